"""What a competent planner does for two tiers, in steps, with NetworkX. It gives no bound.

1. Cluster. Each home goes to the nearest cabinet along the streets. Starting from all candidates,
   cabinets are closed, or moved within their cluster, while that keeps the limits and saves money.
2. Route each cluster: a Steiner tree, straightened as far as the reach, the drop or the price of
   cable asks for it.
3. Route the feeder as a Steiner tree, in which trenches that are dug cost only the cable.
4. Route the clusters again along the feeder's trenches, and the feeder along theirs. With revenue,
   leave out the branches and cabinets that do not pay.

All this is done for several rules of thumb, and the best plan is kept.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple

import networkx as nx
from networkx.algorithms.approximation import steiner_tree

from benchmarks.limits.trees import Area, Cable, Town, sums
from trunkline.model.problem import ProblemData

# The share of a cluster's digging that counts while clustering. The feeder would dig much of what
# another cabinet saves, so the whole price would open too many.
_DIG_SHARES = 0.0, 0.3
_STRAIGHTENING = 0.01, 0.3, 0.6, 0.8  # what a metre on the Steiner tree counts for in a route
_ROUNDS = 3  # of routing both tiers
_SAME = 1e-9  # relative: a smaller saving is rounding


class Design(NamedTuple):
    areas: list[Area]
    feeder: dict[int, Cable]


def can_plan(problem: ProblemData) -> bool:
    """Two tiers from one given source, with limits on the lower one."""
    sites, limits = problem.demand, problem.limits
    if limits.feeder is None or len(sites.sources) != 1 or sites.choices.sources is not None:
        return False
    is_free = limits.budget == math.inf and not sites.choices.coverage
    return is_free and limits.simultaneity.share == 1


def stepwise_plan(problem: ProblemData) -> dict[str, Any] | None:
    """In the JSON form of a plan. `None` if the nearest candidates cannot keep the limits."""
    town = Town(problem)
    plans = (
        _document(problem, town, design)
        for share in _DIG_SHARES
        if (clusters := _clusters(town, share))
        for design in _designs(town, clusters)
    )
    return min(plans, key=lambda plan: plan["objective"], default=None)


class _Cluster(NamedTuple):
    paths: dict[int, list[int]]  # the shortest, to each of its nodes
    sites: list[int]
    estimate: float  # of its cost on those; `inf` if they cannot keep the limits


def _clusters(town: Town, share: float) -> dict[int, _Cluster] | None:
    @cache
    def estimate(routes: tuple[tuple[int, ...], ...]) -> float:
        paths = {node: route[: at + 1] for route in routes for at, node in enumerate(route)}
        if not (area := town.area(routes[0][0], [route[-1] for route in routes], paths)):
            return math.inf
        return town.cost(area) + share * town.digging(area.cables.values())

    def nearest(cabinets: set[int], nodes: Collection[int]) -> dict[int, _Cluster]:
        def span(_: int, node: int, edge: dict) -> float | None:
            return edge["span"] if node in nodes else None

        members, found = defaultdict(dict), {}
        for node, path in nx.multi_source_dijkstra_path(town.streets, cabinets, None, span).items():
            members[path[0]][node] = path
        for cabinet, paths in members.items():
            sites = sorted(paths.keys() & town.demand.keys())
            routes = tuple(tuple(paths[site]) for site in sites)
            found[cabinet] = _Cluster(paths, sites, estimate(routes) if sites else 0.0)
        return found

    clusters = nearest(set(town.candidates) & set(town.streets), town.streets)
    owner = {node: cabinet for cabinet, cluster in clusters.items() for node in cluster.paths}
    waiting = set(clusters)
    while waiting:
        cabinet = min(waiting, key=lambda each: (len(clusters[each].sites), each))
        waiting.remove(cabinet)
        own = clusters[cabinet].paths
        others = {owner[other] for node in own for other in town.streets[node]} - {cabinet}
        nodes = {node for each in (cabinet, *others) for node in clusters[each].paths}
        now = sum(clusters[each].estimate for each in (cabinet, *others))
        # A cabinet with no homes saves nothing, but closing it lets its neighbours move there.
        trials = [(others, 1 - _SAME if clusters[cabinet].sites else 1 + _SAME)] * bool(others)
        trials += [(others | {n}, 1 - _SAME) for n in own if n in town.candidates and n != cabinet]
        for cabinets, bar in trials:
            trial = nearest(cabinets, nodes)
            if sum(each.estimate for each in trial.values()) < now * bar:
                del clusters[cabinet]
                clusters |= trial
                owner |= {node: c for c, cluster in trial.items() for node in cluster.paths}
                waiting |= cabinets
                break
    if any(cluster.estimate == math.inf for cluster in clusters.values()):
        return None
    return {cabinet: cluster for cabinet, cluster in clusters.items() if cluster.sites}


def _designs(town: Town, clusters: Mapping[int, _Cluster]) -> Iterator[Design]:
    streets = {c: town.streets.subgraph(cluster.paths).copy() for c, cluster in clusters.items()}
    dug, may_leave = set(), min(town.revenue.values()) < math.inf
    for turn in range(_ROUNDS + may_leave):
        areas = [
            _routed(town, streets[cabinet], cabinet, cluster, dug, may_leave and turn > 0)
            for cabinet, cluster in clusters.items()
        ]
        yield (design := _fed(town, [area for area in areas if area.sites]))
        if may_leave and turn > 0:
            dug = {cable.link for cable in design.feeder.values()}
            gains = {area.cabinet: _profit(town, area, dug) for area in design.areas}
            paying = _paying(town, town.source, design.feeder, gains, ())
            yield (design := _fed(town, [area for area in areas if area.cabinet in paying]))
        dug = {cable.link for cable in design.feeder.values()}


def _steiner(town: Town, streets: nx.Graph, ends: list[int], sizes, dug: Collection) -> nx.Graph:
    cable = min(size.fixed + size.per_unit for size in sizes)
    for _, _, edge in streets.edges(data=True):
        link = edge["link"]
        edge["weight"] = cable * town.length[link] + (0.0 if link in dug else town.dig[link])
    if len(set(ends)) == 1:
        return streets.subgraph(ends[:1])
    return steiner_tree(streets, list(dict.fromkeys(ends)), method="mehlhorn")


def _routed(
    town: Town, streets: nx.Graph, cabinet: int, cluster: _Cluster, dug: set[int], may_leave: bool
) -> Area:
    sites, areas = cluster.sites, []
    tree = nx.Graph(_steiner(town, streets, [cabinet, *sites], town.catalogue, dug))

    def straightened(factor: float) -> dict[int, list[int]]:
        def weight(tail: int, head: int, edge: dict) -> float:
            return edge["span"] * (factor if tree.has_edge(tail, head) else 1.0)

        return nx.single_source_dijkstra_path(streets, cabinet, weight=weight)

    for paths in (*map(straightened, _STRAIGHTENING), cluster.paths):
        areas.append(area := town.area(cabinet, sites, paths))
        if area and may_leave:
            gains = {site: town.revenue[site] - town.limits.site_cost for site in sites}
            paying = _paying(town, cabinet, area.cables, gains, dug)
            areas.append(town.area(cabinet, [site for site in sites if site in paying], paths))

    def objective(area: Area) -> float:
        forgone = math.fsum(town.revenue[site] for site in set(sites) - set(area.sites))
        return forgone + town.cost(area) + town.digging(area.cables.values(), dug)

    return min(filter(None, areas), key=objective)


def _profit(town: Town, area: Area, dug: Collection[int]) -> float:
    earned = sum(town.revenue[site] for site in area.sites)
    return earned - town.cost(area) - town.digging(area.cables.values(), dug)


def _paying(
    town: Town, root: int, cables: Mapping[int, Cable], gains: Mapping[int, float], dug: Collection
) -> set[int]:
    """Those of `gains` that are on no branch which costs more than it brings."""
    net, kept = defaultdict(float, gains), {root}
    for node, cable in reversed(cables.items()):
        net[node] -= cable.cost + town.digging([cable], dug)
        net[cable.above] += max(net[node], 0.0)
    for node, cable in cables.items():
        if cable.above in kept and net[node] > 0:
            kept.add(node)
    return {node for node, gain in gains.items() if node in kept and gain > 0}


def _fed(town: Town, areas: list[Area]) -> Design:
    dug = {cable.link for area in areas for cable in area.cables.values()}
    draws = {area.cabinet: town.draw(area) for area in areas}
    tree = _steiner(town, town.streets, [town.source, *draws], town.feeder.catalogue, dug)
    return Design(areas, town.cables(nx.shortest_path(tree, town.source), draws, True))


def _document(problem: ProblemData, town: Town, design: Design) -> dict[str, Any]:
    labels, links, sites, dug = problem.network.labels, [], [], set()
    tiers = [("distribution", area.cables) for area in design.areas] + [("feeder", design.feeder)]
    for tier, cables in tiers:
        for node, (link, above, flow, size, count, cost, drop) in cables.items():
            links.append(
                {"index": link, "from": labels[above], "to": labels[node], "tier": tier}
                | {"action": "buy", "size": size.name, "count": count, "flow": flow, "load": flow}
                | {"length": town.length[link], "drop": 0.0 if tier == "feeder" else drop}
                | {"cost": cost + (0.0 if link in dug else town.dig[link])}
            )
            dug.add(link)
    drawn = math.fsum(map(town.draw, design.areas))
    stations = [(town.source, "source", None, drawn, 0.0)] if design.areas else []
    for cabinet, served, cables, load, size, cost in design.areas:
        stations.append((cabinet, "facility", size.name or None, load, cost))
        route = sums(cabinet, cables, lambda cable: town.span[cable.link])
        drop = sums(cabinet, cables, lambda cable: cable.drop)
        sites += [
            {"node": labels[n], "fed_by": labels[cabinet], "route": route[n], "drop": drop[n]}
            for n in served
        ]
    opened = [
        {"node": labels[node], "kind": kind, "size": size, "flow": load, "load": load, "cost": cost}
        for node, kind, size, load, cost in stations
    ]
    served = {site for area in design.areas for site in area.sites}
    left = [site for site in town.demand if site not in served]
    bought, site_cost = math.fsum(k["cost"] for k in links), town.limits.site_cost * len(served)
    cost = bought + site_cost + math.fsum(each["cost"] for each in opened)
    return (
        {"format": 3, "method": "stepwise", "status": "finished", "seconds": 0.0, "details": {}}
        | dict.fromkeys(["lower_bound", "gap", "guarantee"])
        | {"cost": cost, "buy_cost": bought, "rent_cost": 0.0, "site_cost": site_cost}
        | {"revenue": math.fsum(r for site in served if (r := town.revenue[site]) < math.inf)}
        | {"objective": cost + math.fsum(town.revenue[site] for site in left)}
        | {"sources": [labels[town.source]], "unserved": [labels[site] for site in left]}
        | {"links": links, "opened": opened, "sites": sites}
    )
