"""Rochat and Taillard's recombination: the best choice among all the areas that annealing has met.

An **area** is a subtree whose cost and limits do not depend on the rest of the plan: that of a
source, or a branch at a source that costs nothing and takes any load. With z_A = 1 for those taken:

    minimise  Σ_A c_A z_A
    so that   Σ_{A holds v} z_A = 1 for each site v,  and ≤ 1 for each other node
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Bools, Floats, Ints, indices
from trunkline.base.clock import Clock
from trunkline.base.highs import new_highs, run_highs
from trunkline.methods.core.limits.plans.forest import (
    ARC,
    COST,
    DUG,
    LEFT_OUT,
    OVERLOAD,
    ROW,
    SERVED,
    UP,
    Forest,
)
from trunkline.routing.limits.instance import (
    CAPACITY,
    DIG,
    FIXED,
    RATE,
    ROLE,
    SOURCE,
    TAIL,
    Limited,
)

_MOST_NODES = 1000  # beyond, areas from different plans seldom fit together
_MOST_AREAS = 20_000  # that stay in the pool
_MOST_COLUMNS, _MOST_CASES = 700, 100  # of a MIP that takes a fraction of a second


class Area(NamedTuple):
    key: float  # the same for all areas with these nodes
    cost: float
    nodes: Ints
    arcs: Ints


class Pool:
    """For each set of nodes, its cheapest area."""

    def __init__(self, limited: Limited) -> None:
        self._limited, self._areas = limited, dict[float, Area]()
        self._useless: list[float] = []  # the keys that the latest LP has priced highest
        self._keys = np.random.default_rng(0).integers(2**40, size=len(limited.sites)).astype(float)
        sizes, links = limited.sizes, limited.links
        is_free = (sizes[:, CAPACITY] == np.inf) & ~sizes[:, (FIXED, RATE)].any(axis=1)
        is_free = limited.over_tables(is_free, np.maximum) * (links[:, ROLE] == SOURCE) > 0
        self._is_fork: Bools = np.arange(len(limited.sites)) == limited.root
        self._is_fork[links[is_free, TAIL]] = math.isinf(limited.rules.max_drop)

    def __len__(self) -> int:
        return len(self._areas)

    @staticmethod
    def suits(limited: Limited) -> bool:
        """Tiers share trenches, and a budget or a coverage is shared by all."""
        is_shared = limited.has_tiers or limited.rules.budget < math.inf
        is_shared |= limited.rules.most_sources < math.inf or limited.root > _MOST_NODES
        return not is_shared and bool(limited.is_required.all(where=limited.is_site))

    def areas_in(self, forest: Forest) -> list[Area]:
        """Those that keep their limits."""
        up, rows = forest.nodes[:, UP], forest.rows[forest.nodes[:, ROW]]
        nodes = indices((up != NONE) & ~self._is_fork)
        top = np.where(self._is_fork[up] | (up == NONE), np.arange(len(up)), up)
        for _ in range(len(up).bit_length()):
            top = top[top]
        dug = rows[nodes, DUG].astype(np.intp)
        cost = rows[nodes, COST] + self._limited.terms[dug, DIG] * (dug != NONE)
        excess, top = rows[nodes, OVERLOAD:LEFT_OUT].sum(axis=1), top[nodes]
        keys, costs, faults = (np.bincount(top, each) for each in (self._keys[nodes], cost, excess))
        return [
            Area(keys[k], costs[k], own := nodes[top == k], forest.nodes[own, ARC])
            for k in indices((keys > 0) & (faults == 0)).tolist()
            if self._is_new(keys[k], costs[k])
        ]

    def add(self, areas: Iterable[Area]) -> None:
        self._areas.update((each.key, each) for each in areas if self._is_new(*each[:2]))

    def thin_out(self) -> None:
        for key in self._useless:
            del self._areas[key]
        self._useless = []

    def _is_new(self, key: float, cost: float) -> bool:
        return key not in self._areas or cost < self._areas[key].cost

    def best_choice(self, plan: Ints, cost: float, clock: Clock) -> Ints | None:
        """One with less than the given plan's `cost`, if a short search finds it."""
        areas = list(self._areas.values())
        if (relaxed := self._solve(areas, cost, False, clock)) is None:
            return None
        order = np.argsort(relaxed.reduced, kind="stable")
        self._useless = [areas[k].key for k in order[_MOST_AREAS:]]
        order = order[relaxed.reduced[order] < 1 - relaxed.value][:_MOST_COLUMNS]
        areas = [areas[k] for k in order]
        if not areas or (found := self._solve(areas, cost, True, clock)) is None:
            return None
        plan = plan.copy()
        plan[:, ARC], plan[:, SERVED] = NONE, self._limited.is_site
        forks = indices(
            self._is_fork[self._limited.start] & self._is_fork[self._limited.graph.head]
        )
        forks = forks[self._limited.graph.head[forks] == self._limited.root]
        plan[self._limited.start[forks], ARC] = forks
        for k in indices(found.share > 0.5):
            plan[areas[k].nodes, ARC] = areas[k].arcs
        return plan

    def _solve(
        self, areas: list[Area], cost: float, is_whole: bool, clock: Clock
    ) -> "_Solution | None":
        import highspy

        options = {"mip_max_nodes": _MOST_CASES, "mip_rel_gap": 0.0, "objective_bound": 1.0}
        highs = new_highs(options if is_whole else {"presolve": "off"})
        highs.setOptionValue("time_limit", clock.remaining)
        count, needed = len(areas), self._limited.is_site & ~self._is_fork
        none = np.zeros(len(needed), np.int32)
        highs.addRows(len(needed), needed * 1.0, np.ones(len(needed)), 0, none, none[:0], [])
        rows = np.concatenate([each.nodes for each in areas])
        starts = np.cumsum([0, *(len(each.nodes) for each in areas[:-1])], dtype=np.int32)
        prices = np.array([each.cost for each in areas]) / cost
        bounds = np.zeros(count), np.full(count, np.inf)
        highs.addCols(count, prices, *bounds, len(rows), starts, rows, np.ones(len(rows)))
        if is_whole:
            highs.changeColsIntegrality(count, np.arange(count), np.ones(count, np.uint8))
            highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(clock.expired))
        if not run_highs(highs, clock):
            return None
        info, solution = highs.getInfo(), highs.getSolution()
        if info.primal_solution_status != highspy.kSolutionStatusFeasible:
            return None
        columns = np.array(solution.col_value), np.array(solution.col_dual)
        return _Solution(info.objective_function_value, *columns)


class _Solution(NamedTuple):
    """In shares of the best plan's cost."""

    value: float
    share: Floats
    reduced: Floats
