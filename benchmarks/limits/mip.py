"""The MIP with one flow in each tier, for problems with limits, in HiGHS on one thread.

Each direction of a link, and each size of a station, is a way out of a node with a binary and a
flow. A node takes one way at most, which keeps a tier radial. For a way from i towards j:

    flow <= capacity * count
    route[i] >= route[j] + span - (reach + span) * (1 - used)
    drop[i] >= drop[j] + length * resistance * flow / count - max_drop * (1 - used)

The last is linear because, under a drop, each count is a way of its own. A link's trench is one
more binary, which both tiers share.
"""

import math
from collections import defaultdict

import numpy as np

from benchmarks.designs_mip import Mip
from trunkline.model.choices import Choices
from trunkline.model.limits import Stations, StationSize
from trunkline.model.problem import ProblemData


def can_state(problem: ProblemData) -> bool:
    """Simultaneity and a squared drop are not linear. The rest is in no listed case."""
    network, limits = problem.network, problem.limits
    is_linear = limits.simultaneity.share == 1 and limits.drop_exponent == 1
    is_plain = network.catalogue and network.existing is None and not network.owned.any()
    has_counts = limits.max_drop == math.inf or limits.max_parallel < math.inf
    return bool(is_linear and is_plain and has_counts and not problem.demand.any_source)


class LimitedMip(Mip):
    def __init__(self, problem: ProblemData) -> None:
        super().__init__()
        highs, sites = self._highs, problem.demand
        self._network, self._limits = problem.network, problem.limits
        choices, feeder = sites.choices or Choices(), self._limits.feeder
        self._costs, total = [], float(sites.weights.sum())
        self._most = {"distribution": total, "feeder": total}  # flow in a link
        self._route = defaultdict(lambda: highs.addVariable(ub=self._limits.reach))
        self._drop = defaultdict(lambda: highs.addVariable(ub=self._limits.max_drop))
        if feeder:
            self._add_facilities(choices.facilities)
        self._add_sources(sites, choices, "feeder" if feeder else "distribution")
        for link in np.flatnonzero(self._network.tail != self._network.head).tolist():
            self._add_link(link)
        earned = self._add_sites(sites, choices)
        self._join()
        cost = highs.qsum(self._costs)
        if self._limits.budget < math.inf:
            highs.addConstr(cost <= self._limits.budget)
        highs.setObjective(-earned if self._limits.maximises_demand else cost - earned)

    def _way(self, tail, head, capacity, fixed, per_unit, counts=1):
        """Up to `counts` side by side, from a node to another or to `None`."""
        highs, most = self._highs, self._most[tail[0]]
        flow, used = highs.addVariable(), highs.addBinary()
        count, capacity = used, min(capacity, most)
        if (counts := min(counts, math.ceil(most / capacity))) > 1:
            count = highs.addIntegral(ub=counts)
            highs.addConstr(used <= count)
            highs.addConstr(count <= counts * used)
        highs.addConstr(flow <= capacity * count)
        self._costs += fixed * count, per_unit * flow
        self._net[tail].append(-flow)
        self._exits[tail].append(used)
        if head is not None:
            self._net[head].append(flow)
        return used, flow

    def _station(self, tier, node, open_cost, unit_cost, limits: Stations):
        """Returns the flow that it supplies."""
        own = math.inf if limits.capacity is None else float(limits.capacity[node])
        return self._highs.qsum(
            self._way((tier, node), None, min(own, s.capacity), open_cost + s.cost, unit_cost)[1]
            for s in limits.sizes or [StationSize("", math.inf, 0.0)]
        )

    def _add_sources(self, sites, choices: Choices, tier: str) -> None:
        given = [(node, 0.0, 0.0) for node in sites.sources.tolist()]
        for row in (*given, *zip(*(each.tolist() for each in choices.sources or ()), strict=True)):
            self._station(tier, *row, self._limits.sources)

    def _add_facilities(self, candidates) -> None:
        feeder = self._limits.feeder
        if feeder.split:
            self._most["feeder"] = self._most["feeder"] // feeder.split + len(candidates.nodes)
        for node, *prices in zip(*(each.tolist() for each in candidates), strict=True):
            draw = load = self._station("distribution", node, *prices, feeder.facilities)
            if feeder.split:
                draw = self._highs.addIntegral()
                self._highs.addConstr(load <= feeder.split * draw)
            self._net["feeder", node].append(draw)

    def _offers(self, tier: str):
        """Each size, how many lie side by side as one, and how many of those there may be."""
        limits = self._limits
        if tier == "feeder":
            return [(size, 1, math.inf) for size in limits.feeder.catalogue]
        if limits.max_drop == math.inf:
            return [(size, 1, limits.max_parallel) for size in self._network.catalogue]
        counts = range(1, int(limits.max_parallel) + 1)
        return [(size, count, 1) for size in self._network.catalogue for count in counts]

    def _add_link(self, link: int) -> None:
        network, highs = self._network, self._highs
        ends, length = (int(network.tail[link]), int(network.head[link])), network.length[link]
        if length == math.inf:
            return
        trench = highs.addBinary()
        self._costs.append(float(network.dig[link]) * trench)
        for tier in ("distribution", "feeder") if self._limits.feeder else ("distribution",):
            buried = []
            for tail, head in ends, ends[::-1]:
                ways, drops = [], []
                for size, count, counts in self._offers(tier):
                    prices = length * (size.fixed + size.upkeep) * count, length * size.per_unit
                    used, flow = self._way(
                        (tier, tail), (tier, head), size.capacity * count, *prices, counts
                    )
                    ways.append(used)
                    drops.append(float(length * size.resistance / count) * flow)
                    buried += [] if size.is_lease else [used]
                if tier == "distribution":
                    self._limit_route(link, tail, head, highs.qsum(ways), highs.qsum(drops))
            if buried:
                highs.addConstr(highs.qsum(buried) <= trench)

    def _limit_route(self, link: int, tail: int, head: int, used, drop) -> None:
        reach, max_drop = self._limits.reach, self._limits.max_drop
        if reach < math.inf:
            span = float(self._network.span[link])
            longer = self._route[tail] - self._route[head]
            self._highs.addConstr(longer >= (reach + span) * used - reach)
        if max_drop < math.inf:
            lower = self._drop[tail] - self._drop[head]
            self._highs.addConstr(lower >= drop + max_drop * used - max_drop)

    def _add_sites(self, sites, choices: Choices):
        """Returns what the sites served take off the objective."""
        highs, served, earned = self._highs, [], []
        revenues = np.full(len(sites.nodes), np.nan) if choices.revenue is None else choices.revenue
        for node, weight, revenue in zip(sites.nodes, sites.weights, revenues, strict=True):
            worth = float(weight if self._limits.maximises_demand else np.nan_to_num(revenue))
            is_served = highs.addIntegral(lb=int(np.isnan(revenue)), ub=1)
            served.append(float(weight) * is_served)
            earned.append(worth * is_served)
            self._forgone += worth
            self._costs.append(self._limits.site_cost * is_served)
            self._net["distribution", int(node)].append(served[-1])
            if exits := self._exits["distribution", int(node)]:
                highs.addConstr(highs.qsum(exits) >= is_served)  # or a fraction would do
        if least := choices.coverage * choices.all_demand * (1 - 1e-9):
            highs.addConstr(highs.qsum(served) >= least)
        return highs.qsum(earned)
