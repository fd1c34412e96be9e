"""Searches within a search: on a part of the network, or on a few of its arcs."""

import math
from collections.abc import Callable, Iterable

import numpy as np

from trunkline.base.arrays import Bools, Floats, indices
from trunkline.base.clock import Clock
from trunkline.methods.core.plans.neighbourhood import neighbourhood, union
from trunkline.methods.core.presolve.flow_bounds import parts_of
from trunkline.methods.incumbent import Incumbent
from trunkline.methods.reduction import Reduction
from trunkline.routing.core.evaluate import CoreRouting, evaluate_core
from trunkline.routing.core.instance import Core

NEIGHBOURHOOD_LINKS = 300  # so many are solved exactly in a fraction of a second
SHORT_WORK = 2e7  # table rows: a neighbourhood or a small part that takes more is given up
_NEAR_ENOUGH = 1e-6  # the gap at which a search that only looks for a plan may stop

Solver = Callable[[Reduction[Core], Incumbent, float, int], float]
"""Improves an incumbent within a budget and with a seed, and returns the work done."""


class Subproblems:
    def __init__(self, core: Core, solver: Solver, granularity: float, clock: Clock) -> None:
        self._core, self._solver, self._granularity, self._clock = core, solver, granularity, clock

    def recombined(
        self, plan: CoreRouting, others: Iterable[Bools], work: float, seed: int
    ) -> CoreRouting:
        """The best plan that a search finds among the arcs of this one and of some `others`."""
        return self._improved(union(self._core, plan, others), plan, work, seed)[0]

    def solved_nearby(
        self, plan: CoreRouting, shares: Floats, work: float, seed: int
    ) -> CoreRouting:
        """The plan after an exact search in one small neighbourhood after another."""
        while work > 0 and not self._clock.expired:
            part = neighbourhood(self._core, plan, shares, NEIGHBOURHOOD_LINKS, seed)
            plan, done = self._improved(part, plan, SHORT_WORK, seed)
            work, seed = work - done, seed + 1
        return plan

    def lesser_parts(self, seed: int) -> tuple[Bools, Bools, float]:
        """Solve small parts apart, so that their cases do not multiply those of the largest.

        Returns the links of those that were solved, the links of their best trees, and the work.
        """
        core, node_part, work = self._core, parts_of(self._core), 0.0
        part = node_part[core.tail]
        links, (solved, used) = np.bincount(part), np.zeros((2, len(part)), np.bool_)
        links[links.argmax()] = 0
        for each in indices((links > 0) & (links < 2 * NEIGHBOURHOOD_LINKS)):
            if self._clock.expired:
                break
            alone = Reduction.identity(core._replace(demand=core.demand * (node_part == each)))
            found = Incumbent(self._granularity, 0.0)
            work += self._solver(alone.without(part != each), found, SHORT_WORK, seed)
            if found.optimal:
                solved, used = solved | (part == each), used | found.tree
        return solved, used, work

    def _improved(
        self, part: Reduction[Core], plan: CoreRouting, budget: float, seed: int
    ) -> tuple[CoreRouting, float]:
        if plan.cost == math.inf or self._clock.expired:
            return plan, budget
        incumbent = Incumbent(self._granularity, _NEAR_ENOUGH)
        incumbent.offer_plan(plan.flow > 0, plan.cost)
        work = self._solver(part, incumbent, budget, seed)
        return evaluate_core(self._core, incumbent.tree), work
