"""The sizes of cable or pipe on offer, and the cheapest way to equip a link with them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

FITS = 1e-9  # a flow that exceeds its capacities by this share of one still fits


class Size(NamedTuple):
    """Prices are for one unit of length. Those of a lease are at their present value."""

    name: str
    capacity: float  # `inf` for none
    fixed: float
    per_unit: float

    @property
    def is_lease(self) -> bool:
        return self.fixed == 0

    def count(self, flow: float) -> int:
        """How many of this size must lie side by side."""
        return max(1, math.ceil(flow / self.capacity - FITS))

    def price(self, flow: float) -> float:
        return self.fixed * self.count(flow) + self.per_unit * flow


def cheapest_size(catalogue: Sequence[Size], length: float, dig: float, flow: float) -> Size:
    """`dig` is for the whole link. Where all sizes are free, this is the least that is built."""
    if length == 0 and dig == 0:
        return min(catalogue, key=lambda size: (size.is_lease, size.price(flow)))
    return min(catalogue, key=lambda size: length * size.price(flow) + (dig if size.fixed else 0))
