"""What the reader of any kind of network is given, and what it returns."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from numpy.typing import NDArray

from trunkline.base.arrays import Bools, Floats
from trunkline.model.geography import Columns, Geography
from trunkline.model.network import Network
from trunkline.read.choices.offers import Offers
from trunkline.read.limits.loads import consumer_counts
from trunkline.read.prices.tariff import Tariff
from trunkline.read.tables.demands import Demands, Traffic
from trunkline.read.tables.positions import Places
from trunkline.read.tables.table import Table


@dataclass(frozen=True)
class Request:
    """The options that bear on a network. Readers add what they repair or assume to `notes`."""

    tariff: Tariff
    cost_column: str | None
    demand_column: str | None
    layer: str | None
    nodes: Places | None
    wants_demand: bool  # false where another file or layer replaces the network's own demand
    notes: list[str]
    decimal_mark: str | None
    sources: Sequence[Hashable]  # as the options name them
    revenue_column: str | None = None
    consumers_column: str | None = None
    is_simultaneous: bool = False
    crs: str | None = None  # of whatever states none
    snap: float | None = None
    per_metre: bool = False
    area: Callable[[NDArray[Any], str], Bools] | None = None  # which shapes in a CRS it holds

    def consumers(self, table: Table, weights: Floats) -> Floats | None:
        return consumer_counts(table, weights, self.consumers_column, self.is_simultaneous)


class Streets(NamedTuple):
    """Marks a network whose links are lines on the ground, which a site may join anywhere."""

    level: Bools  # false for a bridge or a tunnel, which no site joins
    cost_per_metre: float  # of the median street, which a connector's is taken to be
    by_length: bool  # whether the options give the prices of a metre


@dataclass(frozen=True)
class Reading:
    """A network, with the source and the demand where its format has them."""

    name: str
    network: Network
    geography: Geography | None = None
    streets: Streets | None = None
    root: Hashable | None = None
    demand: Demands | Traffic | Places | None = None
    aliases: Mapping[str, int] = field(default_factory=dict)
    hint: str = ""  # where else the sites might be found
    has_buildings: bool = False  # in another layer of its file, which are then the sites
    columns: Columns = field(default_factory=dict)  # of the links, where there is no geography


class Wanted(NamedTuple):
    """All that is to lie on a network, by label or by position."""

    demand: Demands | Traffic | Places
    sources: list[Hashable] | None
    spots: Places | None  # the positions of sources
    offers: tuple[Offers, ...] = ()  # of sources, of facilities, or of both
