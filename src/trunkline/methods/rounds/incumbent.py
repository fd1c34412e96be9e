"""The best plan and the best bound so far, and what the two prove together."""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from trunkline.base.arrays import Bools, Floats
from trunkline.routing.outcome import TOLERANCE, bound_at
from trunkline.routing.sites.instance import Instance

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


def cost_granularity(instance: Instance) -> float:
    """The largest decimal that divides the cost of every plan, or 0 where none is evident."""
    return common_granularity((instance.buy,), (instance.rent, instance.demand))


def common_granularity(*terms: tuple[Floats, ...]) -> float:
    """The same for sums of `terms`, each a product of one value from each of its arrays."""
    common = Fraction(0)
    for term in terms:
        factors = [granularity(values) for values in term]
        if 0 in factors:
            continue
        if None in factors:
            return 0.0
        each = math.prod(filter(None, factors), start=Fraction(1))
        whole = math.gcd(common.numerator * each.denominator, each.numerator * common.denominator)
        common = Fraction(whole, common.denominator * each.denominator)
    return float(common)


def granularity(values: Floats) -> Fraction | None:
    values = values[np.isfinite(values) & (values > 0)]
    for digits in range(7):
        scaled = values * 10**digits
        whole = np.rint(scaled)
        if (whole < 2**50).all() and (abs(scaled - whole) <= 1e-15 * whole).all():
            return Fraction(int(np.gcd.reduce(whole.astype(np.int64))), 10**digits)
    return None
