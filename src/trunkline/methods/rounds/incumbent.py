"""The best plan and the best bound so far, and what the two prove together."""

import math
from collections.abc import Callable

import numpy as np

from trunkline.base.arrays import Bools
from trunkline.routing.outcome import TOLERANCE, bound_at

PRESOLVE_ERROR = 1e-11  # more than sums of prices and near-equal ratios can be off, relatively


class Incumbent:
    """A plan that undercuts a proven bound is a bug, and raises an error."""

    def __init__(
        self,
        granularity: float,
        gap: float,
        report: Callable[[float, float], None] | None = None,
        taken_off: float = 0.0,
    ) -> None:
        """All costs are multiples of `granularity`, unless that is 0. `gap` is good enough.

        Costs and bounds from which a constant was `taken_off` still have its rounding.
        """
        self.cost, self.bound, self._taken_off = math.inf, 0.0, taken_off
        self.tree: Bools = np.zeros(0, np.bool_)
        self.granularity, self.gap, self._report = granularity, gap, report

    def offer_plan(self, tree: Bools, cost: float) -> None:
        if cost < self.cost * (1 - 1e-13):
            self.tree, self.cost = tree, cost
            self._announce()

    def offer_bound(self, bound: float) -> None:
        """Take a bound on all plans that are cheaper than the best."""
        bound = min(bound, self.cost) * (1 - PRESOLVE_ERROR) - PRESOLVE_ERROR * self._taken_off
        if self.granularity and 0 < bound < math.inf:
            bound = math.ceil(bound / self.granularity) * self.granularity
        if bound > self.bound and not self.optimal:
            self.bound = bound
            self._announce()

    def _announce(self) -> None:
        self.bound = bound_at(self.cost, self.bound)
        if self._report:
            self._report(self.cost, self.bound)

    @property
    def cutoff(self) -> float:
        """A bound above this proves that there is no better plan."""
        margin = 2 * PRESOLVE_ERROR * (self.cost + self._taken_off)
        return min(self.cost - self.granularity + margin, self.cost * (1 - TOLERANCE / 2))

    @property
    def optimal(self) -> bool:
        return self.bound == self.cost

    @property
    def good_enough(self) -> bool:
        return self.cost * (1 - self.gap) <= self.bound
