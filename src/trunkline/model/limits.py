"""What a plan must keep to, and its second tier. A problem with any of these is of format 3."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from trunkline.base.arrays import Floats
from trunkline.model.catalogue import Size
from trunkline.model.physics import Physics


class StationSize(NamedTuple):
    """A transformer, a boiler or a cabinet."""

    name: str
    capacity: float  # of load; `inf` for none
    cost: float


class Stations(NamedTuple):
    """What limits the sources, or the facilities."""

    capacity: Floats | None = None  # of load, for every node; `inf` for none
    sizes: tuple[StationSize, ...] = ()  # with none, a station has no size to pay for


class Simultaneity(NamedTuple):
    """A load is `share * flow + (1 - share) * peak`, and peaks add up in the norm of `power`."""

    share: float = 1.0
    exponent: float = 1.0
    peaks: Floats | None = None  # beside `Sites.nodes`: (Σ m (d / m)^p)^(1 / p) at that node

    @property
    def power(self) -> float:
        return 1 / (1 - self.exponent) if self.exponent < 1 else math.inf


class Feeder(NamedTuple):
    """The upper tier, which joins `Choices.facilities` to the sources."""

    catalogue: tuple[Size, ...]
    facilities: Stations = Stations()
    split: float | None = None


@dataclass(frozen=True, eq=False)
class Limits:
    """`inf` is no limit. Capacities, here and in the catalogues, are those left to use.

    With a `budget` and no revenue, `Choices.revenue` is 0 for every site, and `maximises_demand`.
    """

    sources: Stations = field(default_factory=Stations)
    max_parallel: float = math.inf
    reach: float = math.inf
    max_drop: float = math.inf
    drop_exponent: int = 1
    simultaneity: Simultaneity = field(default_factory=Simultaneity)
    budget: float = math.inf
    maximises_demand: bool = False
    site_cost: float = 0.0
    feeder: Feeder | None = None
    physics: Physics = Physics()  # noqa: RUF009
