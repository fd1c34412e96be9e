"""The stepwise planner's sums: the cables, the drop and the cabinet for a tree that is given."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from operator import attrgetter
from typing import NamedTuple

import networkx as nx

from trunkline.model.catalogue import Size
from trunkline.model.limits import StationSize
from trunkline.model.problem import ProblemData

Paths = Mapping[int, list[int]]  # to each node, from the tree's root


class Cable(NamedTuple):
    """What one tier has in a link."""

    link: int
    above: int  # the end nearer the root
    flow: float
    size: Size
    count: int
    cost: float  # without digging
    drop: float


class Area(NamedTuple):
    """A cabinet and its tree. `cables` has the cable above each node, the upper ones first."""

    cabinet: int
    sites: list[int]
    cables: dict[int, Cable]
    load: float
    size: StationSize
    cabinet_cost: float


class Town:
    """Of parallel links, the streets have the cheapest. All are joined to the source."""

    def __init__(self, problem: ProblemData) -> None:
        network, sites, self.limits = problem.network, problem.demand, problem.limits
        self.source, self.feeder = int(sites.sources[0]), self.limits.feeder
        self.catalogue, self.span = network.catalogue, network.span.tolist()
        self.length, self.dig = network.length.tolist(), network.dig.tolist()
        nodes, choices = sites.nodes.tolist(), sites.choices
        self.demand = dict(zip(nodes, sites.weights.tolist(), strict=True))
        self.revenue = dict.fromkeys(nodes, math.inf)  # for a site that must be served
        if choices.revenue is not None:
            stated = zip(nodes, choices.revenue.tolist(), strict=True)
            self.revenue |= {node: each for node, each in stated if not math.isnan(each)}
        rows = zip(*(each.tolist() for each in choices.facilities), strict=True)
        self.candidates = {node: (fixed, unit) for node, fixed, unit in rows}
        self.streets = nx.Graph()
        for link in (-network.buy).argsort().tolist():
            ends = int(network.tail[link]), int(network.head[link])
            if ends[0] != ends[1] and self.length[link] < math.inf:
                self.streets.add_edge(*ends, link=link, span=self.span[link])
        reached = nx.node_connected_component(self.streets, self.source)
        self.streets.remove_nodes_from(set(self.streets) - reached)

    def digging(self, cables: Iterable[Cable], dug: Collection[int] = ()) -> float:
        return math.fsum(self.dig[link] for link in {c.link for c in cables} if link not in dug)

    def cost(self, area: Area) -> float:
        """Without digging."""
        cables = math.fsum(cable.cost for cable in area.cables.values())
        return cables + area.cabinet_cost + self.limits.site_cost * len(area.sites)

    def draw(self, area: Area) -> float:
        return math.ceil(area.load / self.feeder.split - 1e-9) if self.feeder.split else area.load

    def cables(self, paths: Paths, demand: Mapping[int, float], is_feeder: bool) -> dict | None:
        """The cheapest that hold the flows."""
        flow, above = defaultdict(float), {}
        for node, amount in demand.items():
            for upper, lower in nx.utils.pairwise(paths[node]):
                flow[lower] += amount
                above[lower] = upper
        sizes = self.feeder.catalogue if is_feeder else self.catalogue
        most, cables = math.inf if is_feeder else self.limits.max_parallel, {}
        for node, upper in above.items():
            link = self.streets[upper][node]["link"]
            counts = ((size, max(1, math.ceil(flow[node] / size.capacity))) for size in sizes)
            fitting = [self._cable(link, upper, flow[node], *c) for c in counts if c[1] <= most]
            if not fitting:
                return None
            cables[node] = min(fitting, key=lambda cable: cable.cost)
        return cables

    def _cable(self, link: int, above: int, flow: float, size: Size, count: int) -> Cable:
        length = self.length[link]
        cost = length * ((size.fixed + size.upkeep) * count + size.per_unit * flow)
        drop = length * size.resistance * (flow / count) ** self.limits.drop_exponent
        return Cable(link, above, flow, size, count, cost, drop)

    def area(self, cabinet: int, sites: list[int], paths: Paths) -> Area | None:
        """`None` where no sizes keep the limits on these routes."""
        load, held = math.fsum(self.demand[site] for site in sites), self.feeder.facilities
        own = math.inf if held.capacity is None else held.capacity[cabinet]
        offered = held.sizes or [StationSize("", math.inf, 0.0)]
        if not (sizes := [size for size in offered if load <= min(own, size.capacity)]):
            return None
        cables = self.cables(paths, {site: self.demand[site] for site in sites}, False)
        if cables is None:
            return None
        if max(sums(cabinet, cables, lambda c: self.span[c.link]).values()) > self.limits.reach:
            return None
        if not self._enlarge(cabinet, cables, paths):
            return None
        size, (fixed, unit) = min(sizes, key=lambda size: size.cost), self.candidates[cabinet]
        return Area(cabinet, sites, cables, load, size, fixed + unit * load + size.cost)

    def _enlarge(self, cabinet: int, cables: dict[int, Cable], paths: Paths) -> bool:
        """On the worst route, buy the cheapest fall in drop, until every route is within it."""
        if self.limits.max_drop == math.inf:
            return True
        larger = {}
        while True:
            drop = sums(cabinet, cables, attrgetter("drop"))
            if (excess := drop[worst := max(drop, key=drop.get)] - self.limits.max_drop) <= 0:
                return True
            route = paths[worst][1:]
            larger |= {node: self._larger(cables[node]) for node in route if node not in larger}
            offers = (
                (dearer / (fall if fall < excess else excess), node, cable)
                for node in route
                for dearer, fall, cable in larger[node]
            )
            if (best := min(offers, default=None)) is None:
                return False
            _, node, cables[node] = best
            larger[node] = self._larger(cables[node])

    def _larger(self, old: Cable) -> list[tuple[float, float, Cable]]:
        """The cables with less drop, each with what it adds to the cost and takes off the drop."""
        counts = range(1, int(min(self.limits.max_parallel, old.count + 1)) + 1)
        ways = ((s, n) for s in self.catalogue for n in counts if old.flow <= s.capacity * n)
        cables = (self._cable(old.link, old.above, old.flow, *way) for way in ways)
        return [(c.cost - old.cost, old.drop - c.drop, c) for c in cables if c.drop < old.drop]


def sums(root: int, cables: Mapping[int, Cable], added) -> dict[int, float]:
    """For each node, the sum on its route of what the cables add."""
    total = {root: 0.0}
    for node, cable in cables.items():
        total[node] = total[cable.above] + added(cable)
    return total
