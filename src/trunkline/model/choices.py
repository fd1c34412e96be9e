"""What a plan may choose besides its links: its customers, its sources and its facilities."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from trunkline.base.arrays import Floats, Ints
from trunkline.base.errors import InputError
from trunkline.options.problem import ProblemOptions


class Candidates(NamedTuple):
    """Distinct nodes that a plan may open. Without a feeder, a facility has no `unit_cost`."""

    nodes: Ints
    open_cost: Floats
    unit_cost: Floats


class Years(NamedTuple):
    """Rents, leases, unit costs and revenues recur at the end of each year."""

    count: int  # type: ignore[assignment]
    discount_rate: float

    @property
    def annuity(self) -> float:
        """The present value of 1 a year."""
        rate = self.discount_rate
        return -math.expm1(-self.count * math.log1p(rate)) / rate if rate else float(self.count)


def years_of(options: ProblemOptions) -> Years | None:
    if options.years is not None:
        return Years(options.years, options.discount_rate or 0.0)
    if options.discount_rate is not None:
        raise InputError("`discount_rate` is for what recurs. Give `years` too, or leave it out.")
    return None


@dataclass(frozen=True, eq=False)
class Choices:
    """All that recurs is at its present value, here and in the network."""

    revenue: Floats | None = None  # beside `Sites.nodes`; NaN for a site that must be served
    coverage: float = 0.0  # the least share of `all_demand` to serve
    all_demand: float = 0.0  # that of skipped sites too
    sources: Candidates | None = None  # besides `Sites.sources`, which cost nothing
    facilities: Candidates | None = None
    years: Years | None = None
