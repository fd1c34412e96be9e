"""Checks a plan of format 2 against the model's own words. It shares no code with the engine."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from trunkline.base.errors import counted, listing, quoted
from trunkline.model.catalogue import FITS
from trunkline.model.choices import Candidates, Choices
from trunkline.model.network import Network
from trunkline.model.plan import Link, PlanData
from trunkline.model.problem import ProblemData
from trunkline.model.sites import Sites
from trunkline.tasks.verify.figures import BrokenError, differ, disagreement, link_name
from trunkline.tasks.verify.sizes import size_faults

Loads = Mapping[int, float]
"""Demand by the number of its node."""


def design_faults(problem: ProblemData, plan: PlanData) -> list[str]:
    network, sites = problem.network, problem.demand
    assert isinstance(sites, Sites)  # pairs take neither PRICES nor CHOICES
    choices, numbers = sites.choices or Choices(), network.saved_numbers()
    named = [*plan.unserved, *plan.sources, *(each.node for each in plan.opened)]
    if strangers := [label for label in named if label not in numbers]:
        return [f"The plan names nodes that the input does not have: {listing(strangers)}."]
    unserved = {numbers[label] for label in plan.unserved}
    demand = dict(zip(sites.nodes.tolist(), sites.weights.tolist(), strict=True))
    served = {node: weight for node, weight in demand.items() if node not in unserved}
    opened = [numbers[each.node] for each in plan.opened]
    offered = _on_offer(sites, choices, opened)
    faults = [
        fault
        for link in plan.links
        for fault in size_faults(network, link, must_be_cheapest=choices.facilities is None)
    ]
    faults += _total_faults(plan)
    faults += revenue_faults(network, sites, plan, unserved)
    faults += coverage_faults(choices, served)
    if refused := [each.node for each in plan.opened if numbers[each.node] not in offered]:
        return [*faults, f"The plan opens what is not on offer to it: {listing(refused)}."]
    if len(set(opened)) < len(opened):
        return [*faults, "The plan lists a node twice under opened."]
    sources = {*sites.sources.tolist(), *(opened if choices.facilities is None else ())}
    if {numbers[label] for label in plan.sources} != sources:
        faults.append("The plan's sources are not those that it is given or opens.")
    try:
        if choices.facilities is None:
            supplied = _supplied(network, plan.links, opened, served, faults)
        else:
            supplied = _supplied_by_facilities(network, plan, sources, opened, served, faults)
    except BrokenError as error:
        return [*faults, str(error)]
    for each, node in zip(plan.opened, opened, strict=True):
        (open_cost, unit_cost), name = offered[node], quoted(each.node)
        faults += disagreement(f"The flow from {name}", each.flow, supplied[node])
        faults += disagreement(f"The cost of {name}", each.cost, open_cost + unit_cost * each.flow)
    return faults


def _on_offer(sites: Sites, choices: Choices, opened: list[int]) -> dict[int, tuple[float, float]]:
    """The cost of opening each node, and of each unit that it supplies."""
    candidates: Candidates | None = choices.sources or choices.facilities
    rows = [] if candidates is None else zip(*(each.tolist() for each in candidates), strict=True)
    free = opened[:1] if sites.any_source else sites.sources.tolist()
    return {node: (fixed, unit) for node, fixed, unit in rows} | dict.fromkeys(free, (0.0, 0.0))


def _total_faults(plan: PlanData) -> Iterator[str]:
    for action, stated in ("buy", plan.buy_cost), ("rent", plan.rent_cost):
        total = math.fsum(link.cost for link in plan.links if link.action == action)
        yield from disagreement(f"The plan's {action}_cost", stated, total)
    parts = [link.cost for link in plan.links] + [each.cost for each in plan.opened]
    yield from disagreement("The plan's cost", plan.cost, math.fsum(parts))


def revenue_faults(
    network: Network, sites: Sites, plan: PlanData, unserved: set[int], by_demand: bool = False
) -> Iterator[str]:
    given = None if sites.choices is None else sites.choices.revenue
    pairs = [] if given is None else zip(sites.nodes.tolist(), given.tolist(), strict=True)
    revenue = {node: value for node, value in pairs if not math.isnan(value)}
    if bound := [network.labels[node] for node in sorted(unserved - revenue.keys())]:
        yield f"The plan lists as unserved what is not an optional site: {listing(bound)}."
        return
    earned = math.fsum(value for node, value in revenue.items() if node not in unserved)
    yield from disagreement("The plan's revenue", plan.revenue, earned)
    objective = plan.cost + math.fsum(revenue[node] for node in unserved)
    if by_demand:
        demands = zip(sites.nodes.tolist(), sites.weights.tolist(), strict=True)
        objective = math.fsum(weight for node, weight in demands if node in unserved)
    yield from disagreement("The plan's objective", plan.objective, objective)


def coverage_faults(choices: Choices, served: Loads) -> Iterator[str]:
    total, least = math.fsum(served.values()), choices.coverage * choices.all_demand
    if total < least * (1 - FITS) and not math.isclose(total, least * (1 - FITS), rel_tol=1e-12):
        yield f"The plan serves a demand of {total:.12g}, but the coverage asks for {least:.12g}."


def _supplied(
    network: Network, links: Sequence[Link], roots: Iterable[int], loads: Loads, faults: list[str]
) -> dict[int, float]:
    """What each root supplies, if the links are one tree for each. Wrong flows join `faults`."""
    touching = defaultdict(list)
    for link in links:
        tail, head = int(network.tail[link.index]), int(network.head[link.index])
        touching[tail].append((head, link))
        touching[head].append((tail, link))
    above: dict[int, tuple[int, Link] | None] = dict.fromkeys(roots)
    order = list(above)
    for node in order:
        for other, link in touching[node]:
            if other not in above:
                above[other] = node, link
                order.append(other)
    if apart := [
        network.labels[node] for node, load in loads.items() if load and node not in above
    ]:
        raise BrokenError(
            f"The plan does not join {counted(len(apart), 'node')} with demand to what it opens: "
            f"{listing(apart)}."
        )
    in_trees = {step[1].index for step in above.values() if step}
    if spare := [link for link in links if link.index not in in_trees]:
        raise BrokenError(
            f"{link_name(spare[0])} closes a loop, joins two sources or reaches none. "
            "A plan is one tree for each source."
        )
    load = defaultdict(float, loads)
    for node in reversed(order):
        if step := above[node]:
            load[step[0]] += load[node]
            faults += disagreement(f"{link_name(step[1])}: its flow", step[1].flow, load[node])
    return {node: load[node] for node in order if above[node] is None}


def _supplied_by_facilities(
    network: Network,
    plan: PlanData,
    sources: set[int],
    opened: list[int],
    served: Loads,
    faults: list[str],
) -> dict[int, float]:
    rented, bought = ([k for k in plan.links if k.action == way] for way in ("rent", "buy"))
    ends = sorted({*sources, *opened})
    supplied = _supplied(network, rented, ends, served, faults)
    _supplied(network, bought, sources, supplied, faults)
    on_tree = {int(end[link.index]) for link in bought for end in (network.tail, network.head)}
    if apart := [network.labels[node] for node in opened if node not in on_tree | sources]:
        faults.append(f"The bought tree does not reach the facilities {listing(apart)}.")
    import networkx as nx

    graph = nx.MultiGraph()
    graph.add_nodes_from(ends)
    rows = zip(network.tail.tolist(), network.head.tolist(), network.rent.tolist(), strict=True)
    graph.add_weighted_edges_from(row for row in rows if math.isfinite(row[2]))
    distance = nx.multi_source_dijkstra_path_length(graph, ends)
    least = math.fsum(load * distance.get(node, math.inf) for node, load in served.items())
    if differ(paid := math.fsum(link.cost for link in rented), least):
        faults.append(
            f"The sites pay {paid:.12g} in rent, but the ways to their nearest facilities cost "
            f"{least:.12g}."
        )
    return supplied
