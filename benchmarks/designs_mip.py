"""The MIP with one flow for all sites, as planning tools write it, in HiGHS on one thread.

Each direction of a link has a binary for each size, a whole number of cables where capacity
matters, and a flow. A node has one way out at most, which keeps the plan radial.
"""

import math
import time
from collections import defaultdict

import highspy
import numpy as np

from trunkline.model.choices import Choices
from trunkline.model.problem import ProblemData


class Mip:
    """Flows run from the sites to the sources, between nodes that are named (layer, number)."""

    def __init__(self) -> None:
        highspy.Highs.resetGlobalScheduler(True)  # it keeps the thread count of its first use
        self._highs = highspy.Highs()
        self._highs.silent()
        self._net, self._exits = defaultdict(list), defaultdict(list)
        self._forgone = 0.0

    def _join(self) -> None:
        for terms in self._net.values():
            self._highs.addConstr(self._highs.qsum(terms) == 0)
        for exits in self._exits.values():
            self._highs.addConstr(self._highs.qsum(exits) <= 1)

    def solve(self, seconds: float) -> tuple[float, float, float]:
        """The best objective, a bound, and the time, which leaves out building the model."""
        options = {"threads": 1, "mip_rel_gap": 0.0, "time_limit": float(seconds)}
        for option, value in options.items():
            self._highs.setOptionValue(option, value)
        began = time.perf_counter()
        self._highs.run()
        took, info = time.perf_counter() - began, self._highs.getInfo()
        found = info.objective_function_value + self._forgone
        return found, max(0.0, info.mip_dual_bound + self._forgone), min(took, seconds)


class FlowMip(Mip):
    def __init__(self, problem: ProblemData) -> None:
        super().__init__()
        self._network, sites = problem.network, problem.demand
        choices, self._total = sites.choices or Choices(), float(sites.weights.sum())
        layer = "rented" if choices.facilities else "built"
        self._add_links(choices.facilities is not None)
        self._add_sources(sites, choices, layer)
        self._add_sites(sites, choices, layer)
        self._join()

    def _way(self, tail, head, setup, per_unit, capacity=math.inf, fixed=0.0):
        """A flow from a node of one layer to another, or to `None`. Returns its binary."""
        highs = self._highs
        flow, used = highs.addVariable(obj=per_unit), highs.addBinary(obj=setup + fixed)
        highs.addConstr(flow <= self._total * used)
        if capacity < self._total:
            more = highs.addIntegral(ub=math.ceil(self._total / capacity) - 1, obj=fixed)
            highs.addConstr(flow <= capacity * used + capacity * more)
            highs.addConstr(more <= math.ceil(self._total / capacity) * used)
        self._net[tail].append(-flow)
        self._exits[tail].append(used)
        if head is not None:
            self._net[head].append(flow)
        return used

    def _offers(self, link: int, has_facilities: bool):
        """The arguments of `_way` for each size."""
        network = self._network
        rent, buy = float(network.rent[link]), float(network.buy[link])
        if rent < math.inf and not has_facilities:
            yield 0.0, rent
        if buy < math.inf and network.catalogue is None:
            yield buy, 0.0
        elif buy < math.inf:
            length, dig = float(network.length[link]), float(network.dig[link])
            for size in network.catalogue:
                if size.fixed > 0:
                    yield dig, length * size.per_unit, size.capacity, length * size.fixed

    def _add_links(self, has_facilities: bool) -> None:
        network, highs = self._network, self._highs
        for link, ends in enumerate(zip(network.tail.tolist(), network.head.tolist(), strict=True)):
            used = []
            for tail, head in (ends, ends[::-1]) if ends[0] != ends[1] else ():
                offers = self._offers(link, has_facilities)
                used += [self._way(("built", tail), ("built", head), *each) for each in offers]
                if has_facilities and network.rent[link] < math.inf:
                    flow = highs.addVariable(obj=float(network.rent[link]))
                    self._net["rented", tail].append(-flow)
                    self._net["rented", head].append(flow)
            if used:
                highs.addConstr(highs.qsum(used) <= 1)

    def _add_sources(self, sites, choices: Choices, layer: str) -> None:
        for node in sites.sources.tolist():
            for each in {"built", layer}:
                self._way((each, node), None, 0.0, 0.0)
        for node, open_cost, unit_cost in zip(*choices.sources or ((),) * 3, strict=True):
            self._way(("built", int(node)), None, float(open_cost), float(unit_cost))
        for node, open_cost, _ in zip(*choices.facilities or ((),) * 3, strict=True):
            self._way(("rented", int(node)), ("built", int(node)), float(open_cost), 0.0)
        if sites.any_source:
            nodes = range(len(self._network.labels))
            opened = [self._way(("built", node), None, 0.0, 0.0) for node in nodes]
            self._highs.addConstr(self._highs.qsum(opened) <= 1)

    def _add_sites(self, sites, choices: Choices, layer: str) -> None:
        highs, served = self._highs, []
        revenues = np.full(len(sites.nodes), np.nan) if choices.revenue is None else choices.revenue
        for node, weight, revenue in zip(sites.nodes, sites.weights, revenues, strict=True):
            earns = float(np.nan_to_num(revenue))
            is_served = highs.addIntegral(lb=int(np.isnan(revenue)), ub=1, obj=-earns)
            self._net[layer, int(node)].append(float(weight) * is_served)
            self._forgone += earns
            served.append(float(weight) * is_served)
            if layer == "built" and (exits := self._exits[layer, int(node)]):
                highs.addConstr(highs.qsum(exits) >= is_served)  # or a fraction would do
        if choices.coverage:
            highs.addConstr(
                highs.qsum(served) >= choices.coverage * choices.all_demand * (1 - 1e-9)
            )
