"""Turns a method's outcome, in node and link numbers, into a plan in the caller's labels."""

import math
from collections.abc import Hashable
from functools import partial
from typing import Any

import numpy as np

from trunkline.base.arrays import NONE, Bools, Floats, Ints, indices
from trunkline.base.clock import Clock
from trunkline.base.graph.adjacency import Graph
from trunkline.model.network import Network
from trunkline.model.pairs import Pairs, pair_keys, pair_labels
from trunkline.model.plan import Contents, Link, PlanData, Route, relative_gap
from trunkline.model.problem import ProblemData
from trunkline.routing.core.evaluate import CoreRouting
from trunkline.routing.limits.evaluate import Sized
from trunkline.routing.outcome import TOLERANCE, AnyOutcome, Outcome, bound_at, check_bound
from trunkline.routing.pairs.evaluate import PairRouting
from trunkline.routing.sites.evaluate import Routing, evaluate, purchases
from trunkline.translate.baselines import baselines_of
from trunkline.translate.core import Translation
from trunkline.translate.designs import design_of
from trunkline.translate.instances import instance_of, pair_instance_of, with_source
from trunkline.translate.limited_plans import fields_of
from trunkline.translate.limits import Layers
from trunkline.translate.sizes import rounding_of


def plan_of(
    problem: ProblemData, outcome: AnyOutcome, method: str, clock: Clock, target: float
) -> PlanData:
    """`target` is the gap at which the method was allowed to stop."""
    network, demand, routing = problem.network, problem.demand, outcome.routing
    bound = _lower_bound(outcome.lower_bound, routing.cost)
    gap = None if bound is None else relative_gap(routing.cost, bound)
    settled = problem
    if isinstance(demand, Pairs):
        sources, routes = [], partial(_routes, network, demand, routing)
    elif demand.any_source:
        sources, routes = [outcome.details["source"]], None
        settled = with_source(network, demand, sources[0])
    else:
        sources, routes = demand.sources.tolist(), None
    used = indices(routing.flow > 0)
    bought = routing.bought[used] | (network.buy[used] == 0)
    status = _status(gap, target, clock)
    links = partial(_links, network, used, bought, routing.flow[used])
    baselines = partial(baselines_of, settled, used, status == "interrupted")
    return PlanData(
        method=method,
        status=status,
        cost=routing.cost,
        buy_cost=routing.buy_cost,
        rent_cost=routing.rent_cost,
        lower_bound=bound,
        gap=gap,
        guarantee=outcome.guarantee,
        seconds=clock.elapsed,
        sources=tuple(network.labels[node] for node in sources),
        skipped=tuple(_labelled(network, demand.skipped)),
        details=_details(network, outcome),
        _contents=Contents(problem, links, baselines, routes),
    )


def designed_plan(
    problem: ProblemData,
    translation: Translation,
    outcome: Outcome[CoreRouting],
    method: str,
    clock: Clock,
    target: float,
) -> PlanData:
    """The same for the core problem. The links are priced again, from the catalogue itself."""
    sites, found = translation.sites, outcome.routing.cost
    fields = design_of(problem, translation, outcome.routing.flow)
    objective = fields["cost"] + fields["_forgone"]
    # The search widens capacities by a rounding, so on that edge a plan may cost more than it saw.
    fuller = outcome.routing.flow * (1 + 2 * rounding_of(sites.weights))
    most = translation.posed.core.prices.costs(fuller).sum()
    if objective > most * (1 + TOLERANCE) or not math.isfinite(found):
        raise RuntimeError(f"Bug in Trunkline: a plan of cost {objective} passed for {found}.")
    return _with_proof(
        problem, fields, objective, outcome.lower_bound or 0.0, method, clock, target
    )


def limited_plan(
    problem: ProblemData,
    layers: Layers,
    sized: Sized,
    bound: float,
    method: str,
    clock: Clock,
    target: float,
) -> PlanData:
    """The same for a problem with limits."""
    fields = fields_of(problem, layers, sized)
    objective = fields["cost"] + fields["_forgone"]
    objective = objective if fields["_unserved_demand"] is None else fields["_unserved_demand"]
    if not math.isclose(objective, sized.objective, rel_tol=TOLERANCE):
        raise RuntimeError(f"Bug in Trunkline: a plan of {objective} passed for {sized.objective}.")
    return _with_proof(problem, fields, objective, bound, method, clock, target)


def _with_proof(
    problem: ProblemData,
    fields: dict[str, Any],
    objective: float,
    bound: float,
    method: str,
    clock: Clock,
    target: float,
) -> PlanData:
    """A plan of these `fields`, with the gap and the status that its bound gives it."""
    bound = bound_at(objective, bound)
    gap = relative_gap(objective, bound)
    return PlanData(
        method=method,
        status=_status(gap, target, clock),
        lower_bound=bound,
        gap=gap,
        guarantee=None,
        seconds=clock.elapsed,
        skipped=tuple(_labelled(problem.network, problem.demand.skipped)),
        **fields,
    )


def with_chosen_source(
    network: Network, translation: Translation, outcome: Outcome[CoreRouting]
) -> Outcome[Routing]:
    """What the core problem found for rent-or-buy with any source, as that problem's outcome."""
    flow, bound = outcome.routing.flow, outcome.lower_bound or 0.0
    source = int(translation.opened[flow[translation.openings].argmax()])
    instance = instance_of(with_source(network, translation.sites, source))
    routing = evaluate(instance, purchases(instance, flow[: len(network.tail)] > 0))
    return Outcome(routing, bound_at(routing.cost, bound), None, {"source": source})


def _lower_bound(bound: float | None, cost: float) -> float | None:
    if bound is None:
        return 0.0 if cost == 0 else None
    check_bound(bound, cost)
    return min(float(bound), cost)


def _status(gap: float | None, target: float, clock: Clock) -> str:
    if gap == 0:
        return "optimal"
    if clock.interrupted:
        return "interrupted"
    if gap is not None and gap <= target:
        return "gap_reached"
    return "time_limit" if clock.expired else "finished"


def _details(network: Network, outcome: AnyOutcome) -> dict[str, Any]:
    details = dict(outcome.details)
    if "marked" in details:
        details["marked"] = _labelled(network, np.array(details["marked"], np.int32))
    if "source" in details:
        details["source"] = network.labels[details["source"]]
    return details


def _labelled(network: Network, nodes: Ints) -> list[Hashable]:
    """Sites as their labels, and pairs, which are rows, as tuples of two."""
    return list(pair_labels(network, nodes) if nodes.ndim == 2 else network.labels_of(nodes))


def _links(network: Network, used: Ints, bought: Bools, flow: Floats) -> tuple[Link, ...]:
    cost = np.where(bought, network.buy[used], network.rent[used] * flow)
    ends = network.labels_of(network.tail[used]), network.labels_of(network.head[used])
    keys = [None if network.keys is None else network.keys[link] for link in used.tolist()]
    actions = np.where(bought, "buy", "rent").tolist()
    return tuple(map(Link, used.tolist(), *ends, keys, actions, flow.tolist(), cost.tolist()))


def _routes(network: Network, pairs: Pairs, routing: Routing | PairRouting) -> tuple[Route, ...]:
    """The routes in the caller's order and direction, which the instance does not keep."""
    if isinstance(routing, PairRouting):
        instance = pair_instance_of(network, pairs)
        keys = pair_keys(instance.origin, instance.destination)
        order = np.argsort(keys)
        found = order[np.searchsorted(keys[order], pair_keys(*pairs.ends.T))]
        starts, ways = instance.origin[found], [routing.routes.of(pair).tolist() for pair in found]
    else:
        rooted = instance_of(ProblemData(network, pairs))
        starts = pairs.ends[pairs.ends != rooted.root]
        ways = [_way_to_root(rooted.graph, routing, site) for site in starts]
    forward = starts == pairs.ends[:, 0]
    return tuple(
        Route(*ends, weight, tuple(way if is_forward else way[::-1]))
        for ends, weight, way, is_forward in zip(
            pair_labels(network, pairs.ends), pairs.weights.tolist(), ways, forward, strict=True
        )
    )


def _way_to_root(graph: Graph, routing: Routing, node: int) -> list[int]:
    links = []
    while (arc := routing.paths.arc[node]) != NONE:
        links.append(int(graph.link[arc]))
        node = graph.head[arc]
    return links
