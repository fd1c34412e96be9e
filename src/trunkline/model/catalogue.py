"""The sizes of cable or pipe on offer."""

from typing import NamedTuple

FITS = 1e-9  # a flow that exceeds its capacities by this share of one still fits
ROUNDING = 2.0**-50  # and by this share of all of them, which matters from a million side by side


class Size(NamedTuple):
    """Prices are for one unit of length. Those of a lease are at their present value."""

    name: str
    capacity: float  # `inf` for none
    fixed: float
    per_unit: float
    resistance: float = 0.0  # a link drops `length * resistance * (load / count) ** exponent`
    upkeep: float = 0.0  # paid like `fixed`, but also for a size that is kept; its present value

    @property
    def is_lease(self) -> bool:
        return self.fixed == 0
