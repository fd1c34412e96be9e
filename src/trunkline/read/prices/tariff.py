"""All the options that price links, and the network that they make of links with costs."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Bools, Floats, Ints
from trunkline.base.errors import InputError, quoted
from trunkline.model.amounts import Rates, rates_of, scaled
from trunkline.model.catalogue import Size
from trunkline.model.choices import years_of
from trunkline.model.network import Network
from trunkline.model.physics import Physics
from trunkline.options.problem import ProblemOptions
from trunkline.read.limits.links import Routes
from trunkline.read.prices.catalogue import read_catalogues
from trunkline.read.prices.digging import Digging, Digs, digging_of
from trunkline.read.tables.table import Table


class Costs(NamedTuple):
    """What an input says of its links: the length that prices multiply, or their own prices."""

    length: Floats | None
    own: tuple[Floats, Floats] | None = None  # to rent and to buy
    owned: Bools | None = None
    span: Floats | None = None  # what each adds to a route, where that is not `length`
    existing: Ints | None = None

    def per_metre(self, metres: Floats) -> float:
        """The median cost of a metre, among the links that have one."""
        assert self.length is not None
        paid = (self.length > 0) & np.isfinite(self.length) & (metres > 0)
        return float(np.median(self.length[paid] / metres[paid])) if paid.any() else 0.0


@dataclass(frozen=True)
class Tariff:
    """`rates` and `catalogue` are at their present value, and `annuity` brings own rents to it."""

    rates: Rates | None
    catalogue: tuple[Size, ...] | None = None
    digging: Digging | None = None
    annuity: float = 1.0
    rents_bought_links: bool = False  # as sites do on their way to a facility
    is_limited: bool = False
    routes: Routes = Routes()  # noqa: RUF009
    feeder: tuple[Size, ...] | None = None
    physics: Physics = Physics()  # noqa: RUF009

    @property
    def by_cost(self) -> bool:
        """Whether each link needs one cost, and not two prices of its own."""
        return self.rates is not None

    @property
    def attributes(self) -> list[str]:
        """The columns of the links that prices and limits depend on."""
        named = filter(None, (self.routes.reach_column, self.routes.existing_column))
        return [*([] if self.digging is None else self.digging.attributes), *named]

    def with_routes(self, costs: Costs, table: Table, cost_column: str | None = None) -> Costs:
        """For a table with one row for each link."""
        span = self.routes.spans(table, cost_column)
        existing = self.routes.existing(table, self.catalogue)
        return costs._replace(span=costs.span if span is None else span, existing=existing)

    def digs(self, table: Table, notes: list[str]) -> Digs | None:
        return None if self.digging is None else self.digging.of_links(table, notes)

    def network(
        self, labels: Sequence[Hashable], tail: Ints, head: Ints, costs: Costs, digs: Digs | None
    ) -> Network:
        network = self._priced(labels, tail, head, costs, digs)
        return self._with_limits(network, costs) if self.is_limited else network

    def _with_limits(self, network: Network, costs: Costs) -> Network:
        count, closed = len(network.tail), np.isinf(np.minimum(network.rent, network.buy))
        owned = np.zeros(count, np.bool_) if costs.own is None else costs.own[1] == 0
        if costs.owned is not None:
            owned = owned | costs.owned
        if (span := costs.length if costs.span is None else costs.span) is None:
            if self.routes.has_reach:
                raise InputError(
                    "`reach` needs each link's length, and these have only prices. Give what each "
                    "adds to a route with `reach_column`."
                )
            span = np.zeros(count)
        if network.dig is None:
            free = Digging().of_links(Table("", ",", [], [()] * count, ()), [])
            classes = Digging().classes
            network = replace(network, dig=free.price, dig_class=free.kind, dig_classes=classes)
        existing = None
        if self.routes.existing_column is not None:
            existing = np.full(count, NONE, np.int32)
            if costs.existing is not None:
                existing[~owned] = costs.existing[~owned]
        network = replace(network, span=span.copy(), owned=owned, existing=existing)
        # Where none may dig, what exists can still be kept, and a feeder leased.
        if existing is not None:
            closed &= existing == NONE
        if any(size.is_lease for size in self.feeder or ()):
            closed[:] = False
        network.close(np.flatnonzero(closed).tolist())
        return network

    def _priced(
        self, labels: Sequence[Hashable], tail: Ints, head: Ints, costs: Costs, digs: Digs | None
    ) -> Network:
        length, own, owned = costs[:3]
        if own is not None:
            rent, buy = own[0] * self.annuity, own[1].copy()
        else:
            assert self.rates is not None and length is not None
            rent, buy = self.rates.prices(length)
        if owned is not None:
            buy[owned] = 0.0
            if self.catalogue or self.rents_bought_links:
                rent[owned] = 0.0
        if digs is None:
            return Network(labels, tail, head, rent, buy)
        assert self.digging is not None and length is not None
        is_free = buy == 0 if own is not None else length == 0
        length = np.where(is_free if owned is None else is_free | owned, 0.0, length)
        dig = scaled(length, digs.price)
        sized = length if self.catalogue or self.feeder else None
        classes = digs.kind, self.digging.classes
        return Network(
            labels, tail, head, rent, buy + dig, None, dig, self.catalogue, sized, *classes
        )


def tariff_of(options: ProblemOptions) -> Tariff:
    rates, years = rates_of(options), years_of(options)
    annuity = 1.0 if years is None else years.annuity
    if options.catalogue is not None and rates is not None:
        other = "`M`" if options.M is not None else "`rent_price` and `buy_price`"
        raise InputError(
            f"`catalogue` takes the place of {other}. Leave one out. In a catalogue, a size "
            "with a fixed price of 0 is rented."
        )
    routes = _routes(options)
    catalogue, feeder, physics = read_catalogues(options, annuity)
    if catalogue is not None:
        rates = Rates(
            min((size.per_unit for size in catalogue if size.is_lease), default=math.inf),
            min((size.fixed for size in catalogue if not size.is_lease), default=math.inf),
        )
    elif rates is not None:
        rates = Rates(rates.rent * annuity, rates.buy)
    rents = options.facilities is not None and feeder is None
    limited = bool(options.limits), routes, feeder, physics
    return Tariff(rates, catalogue, digging_of(options), annuity, rents, *limited)


def _routes(options: ProblemOptions) -> Routes:
    for name in "reach_column", "existing_column", "capacity_column", "upkeep_column":
        if not isinstance(value := getattr(options, name), str | None):
            raise InputError(f"`{name}` must be a column's name, not {quoted(value)}.")
    drops = (name for name in ("max_drop", "voltage", "temperatures") if name in options.limits)
    has_reach = options.reach is not None
    return Routes(options.reach_column, options.existing_column, has_reach, next(drops, None))
