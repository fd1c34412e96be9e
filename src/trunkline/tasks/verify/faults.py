"""Re-prices a plan from its problem, trusting none of the plan's figures."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from trunkline.api.plan import Plan
from trunkline.api.problem import Problem, data_of
from trunkline.base.arrays import Bools, Floats, indices
from trunkline.base.errors import counted, listing, quoted, warn
from trunkline.base.graph.adjacency import build_graph
from trunkline.base.graph.paths import link_flows, shortest_paths
from trunkline.base.graph.union_find import components
from trunkline.model.network import Network
from trunkline.model.pairs import Pairs, pair_labels
from trunkline.model.plan import Link, contents_of, relative_gap
from trunkline.model.problem import ProblemData
from trunkline.routing.pairs.instance import PairInstance
from trunkline.routing.sites.instance import Instance, root_nodes
from trunkline.tasks.verify.designs import design_faults
from trunkline.tasks.verify.figures import TOLERANCE, differ, link_name
from trunkline.tasks.verify.limited.findings import Findings
from trunkline.tasks.verify.limited.plan import findings_of
from trunkline.tasks.verify.pairs import listed_flows
from trunkline.translate.baselines import renting_cost
from trunkline.translate.instances import instance_of, pair_instance_of, with_source

_MOST_NAMED = 5  # of the links and stations that are resized


class Verdict(NamedTuple):
    faults: list[str]
    cost: float  # at the sizes listed, where the plan's own figure is for others


def verify(problem: Problem, plan: Plan) -> list[str]:
    """The plan's faults, one sentence each. A sound plan has none.

    A sound plan lists links of the input, serves all demand that it must, and has flows, sizes and
    costs that add up. Its lower bound is checked against its objective, but is not proved again.

    With limits or two tiers, any sizes and counts that keep the limits are sound. Where only those
    were edited, the limits are checked at the new ones, and an `InputWarning` gives the new cost.
    """
    return verdict_of(data_of(problem), plan).faults


def verdict_of(data: ProblemData, plan: Plan) -> Verdict:
    if (version := contents_of(plan).format) != data.format:
        feature = "a catalogue, dig prices or choices"
        fault = (
            f"The plan has format {version}, and plans for this problem have format {data.format}: "
            "only one of the two has "
            f"{'limits or two tiers' if 3 in (version, data.format) else feature}."
        )
        return Verdict([fault], plan.cost)
    faults, cost = list(_listing_faults(data, plan)), plan.cost
    if not faults and version == 3:
        found = findings_of(data, plan)
        faults += [*found.broken, *found.misstated]
        if found.resized:
            cost = math.fsum(found.costs)
            warn(_resizing(found, cost, plan.cost))
    elif not faults and version == 2:
        faults += design_faults(data, plan)
    elif not faults:  # prices and flows mean nothing for links that are not the input's
        faults += _price_faults(data.network, plan)
        faults += _service_faults(data, plan)
    return Verdict([*faults, *_claim_faults(plan)], cost)


def _resizing(found: Findings, cost: float, stated: float) -> str:
    names = list(found.resized)
    more = f" and {len(names) - _MOST_NAMED:,} more" * (len(names) > _MOST_NAMED)
    instead = f", not {stated:,.12g}" * differ(cost, stated)
    drop = f", and its greatest drop is {found.worst_drop}" * bool(found.worst_drop)
    return (
        f"The plan's figures are those of other sizes for {', '.join(names[:_MOST_NAMED])}{more}. "
        f"At the sizes that it lists, which are checked, it costs {cost:,.12g}{instead}{drop}."
    )


def _service_faults(problem: ProblemData, plan: Plan) -> list[str]:
    network, demand = problem.network, problem.demand
    if isinstance(demand, Pairs):
        faults = _pair_faults(network, demand, plan)
        return faults or _route_faults(network, pair_instance_of(network, demand), plan)
    if demand.any_source:
        label = plan.details.get("source")
        if label is None:
            return ["The plan does not say which source it chose, in details.source."]
        if (source := network.saved_numbers().get(label)) is None:
            return [f"The plan's source {quoted(label)} is not a node of the input."]
        problem = with_source(network, demand, source)
    instance = instance_of(problem)
    return _flow_faults(network, instance, plan) or _route_faults(network, instance, plan)


def _listing_faults(problem: ProblemData, plan: Plan) -> Iterator[str]:
    network, seen = problem.network, set()
    layered = problem.choices is not None and problem.choices.facilities is not None
    for link in plan.links:
        use = link.index, link.tier if problem.format == 3 else layered and link.action
        if not 0 <= link.index < len(network.tail):
            last = len(network.tail) - 1
            yield f"{link_name(link)} is not in the input, whose last is link {last}."
        elif not network.has_link(link.index, link.tail, link.head):
            tail, head = map(quoted, network.ends(link.index))
            yield f"{link_name(link)} joins {tail} and {head} in the input."
        elif use in seen:
            yield f"{link_name(link)} is listed twice."
        elif problem.format == 3:
            pass  # what is on offer depends on the tier, and on what lies in the link
        elif link.action == "buy" and network.buy[link.index] == math.inf:
            yield f"{link_name(link)} is bought, but it is not for sale."
        elif link.action == "rent" and network.rent[link.index] == math.inf:
            yield f"{link_name(link)} is rented, but it is not for lease."
        seen.add(use)


def _price_faults(network: Network, plan: Plan) -> Iterator[str]:
    totals = {"buy": 0.0, "rent": 0.0}
    for link in plan.links:
        is_bought = link.action == "buy"
        price = float(network.buy[link.index] if is_bought else network.rent[link.index])
        cost = price if is_bought else price * link.flow
        totals[link.action] += cost
        if differ(link.cost, cost):
            yield f"{link_name(link)} is said to cost {link.cost:.12g}, but costs {cost:.12g}."
    for field, stated, true in (
        ("buy_cost", plan.buy_cost, totals["buy"]),
        ("rent_cost", plan.rent_cost, totals["rent"]),
        ("cost", plan.cost, totals["buy"] + totals["rent"]),
    ):
        if differ(stated, true):
            yield f"The plan's {field} is {stated:.12g}, but its links add up to {true:.12g}."


def _flow_faults(network: Network, instance: Instance, plan: Plan) -> list[str]:
    """The links with flow must form a tree, in which the demands fix every flow."""
    carrying = _mask(network, [link for link in plan.links if link.flow != 0])
    tree = build_graph(len(instance.demand), instance.tail, instance.head, carrying)
    paths = shortest_paths(tree, np.ones(len(carrying)), root_nodes(instance))
    unserved = indices((instance.demand > 0) & np.isinf(paths.distance))
    if len(unserved):
        labels = network.labels_of(unserved)
        return [f"The plan leaves {counted(len(labels), 'site')} unserved: {listing(labels)}."]
    flow = link_flows(tree, paths, instance.demand, len(carrying))
    return _misstated(plan, flow, "the sites beyond it need")


def _misstated(plan: Plan, flow: Floats, reason: str) -> list[str]:
    return [
        f"{link_name(link)} is said to carry {link.flow:.12g}, "
        f"but {reason} {flow[link.index]:.12g}."
        for link in plan.links
        if differ(link.flow, flow[link.index])
    ]


def _pair_faults(network: Network, pairs: Pairs, plan: Plan) -> list[str]:
    """Links with flow may form cycles, so only the plan's own routes can fix every flow."""
    carrying = _mask(network, [link for link in plan.links if link.flow > 0])
    part = components(len(network.labels), network.tail[carrying], network.head[carrying])
    unserved = pair_labels(network, pairs.ends[part[pairs.ends[:, 0]] != part[pairs.ends[:, 1]]])
    if unserved:
        return [f"The plan leaves {counted(len(unserved), 'pair')} unserved: {listing(unserved)}."]
    if (routes := contents_of(plan).routes) is None:
        faults = [f"{link_name(link)} has a negative flow." for link in plan.links if link.flow < 0]
        return faults or _route_faults(network, pair_instance_of(network, pairs), plan, carrying)
    flow, faults = listed_flows(network, pairs, routes.values(), carrying)
    return faults or _misstated(plan, flow, "the routes that take it add up to")


def _route_faults(
    network: Network, instance: Instance | PairInstance, plan: Plan, within: Bools | None = None
) -> list[str]:
    """The rent paid must be that of the cheapest routes, over all links or those `within`."""
    bought = _mask(network, [link for link in plan.links if link.action == "buy"])
    rented = [link for link in plan.links if link.action == "rent"]
    paid = math.fsum(network.rent[link.index] * link.flow for link in rented)
    rent = np.where(bought, 0.0, instance.rent)
    least = renting_cost(instance, rent if within is None else np.where(within, rent, np.inf))
    if differ(paid, least):
        return [
            f"The plan's routes pay {paid:.12g} in rent, but with the same links bought "
            f"the cheapest routes{'' if within is None else ' over its links'} pay {least:.12g}."
        ]
    return []


def _claim_faults(plan: Plan) -> Iterator[str]:
    bound, value = plan.lower_bound, plan.objective
    name = "cost" if value == plan.cost else "objective"
    gap = None if bound is None else relative_gap(value, bound)
    if bound is not None and bound > value and differ(bound, value):
        yield f"The lower bound of {bound:.12g} is above the plan's own {name} of {value:.12g}."
    if plan.gap is not None and gap is None:
        yield "The plan states a gap, but has no lower bound."
    if plan.gap is not None and gap is not None and abs(plan.gap - gap) > TOLERANCE:
        yield f"The plan's gap is {plan.gap:.6g}, but its {name} and lower bound give {gap:.6g}."
    if plan.status == "optimal" and (gap is None or gap > TOLERANCE):
        yield f"The plan is called optimal, but it has no lower bound that reaches its {name}."


def _mask(network: Network, links: list[Link]) -> Bools:
    mask = np.zeros(len(network.tail), np.bool_)
    mask[[link.index for link in links]] = True
    return mask
