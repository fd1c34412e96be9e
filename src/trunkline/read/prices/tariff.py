"""All the options that price links, and the network that they make of links with costs."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Bools, Floats, Ints
from trunkline.base.errors import InputError
from trunkline.model.amounts import Rates, rates_of, scaled
from trunkline.model.catalogue import Size
from trunkline.model.choices import years_of
from trunkline.model.network import Network
from trunkline.options.problem import ProblemOptions
from trunkline.read.prices.catalogue import read_catalogue
from trunkline.read.prices.digging import Digging, Digs, digging_of
from trunkline.read.tables.table import Table


class Costs(NamedTuple):
    """What an input says of its links: the length that prices multiply, or their own prices."""

    length: Floats | None
    own: tuple[Floats, Floats] | None = None  # to rent and to buy
    owned: Bools | None = None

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

    @property
    def by_cost(self) -> bool:
        """Whether each link needs one cost, and not two prices of its own."""
        return self.rates is not None

    @property
    def attributes(self) -> list[str]:
        """The columns of the links that prices depend on."""
        return [] if self.digging is None else self.digging.attributes

    def digs(self, table: Table, notes: list[str]) -> Digs | None:
        return None if self.digging is None else self.digging.of_links(table, notes)

    def network(
        self, labels: Sequence[Hashable], tail: Ints, head: Ints, costs: Costs, digs: Digs | None
    ) -> Network:
        length, own, owned = costs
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
        sized = None if self.catalogue is None else length
        classes = digs.kind, self.digging.classes
        return Network(
            labels, tail, head, rent, buy + dig, None, dig, self.catalogue, sized, *classes
        )


def tariff_of(options: ProblemOptions) -> Tariff:
    rates, years, catalogue = rates_of(options), years_of(options), None
    annuity = 1.0 if years is None else years.annuity
    if options.catalogue is not None:
        if rates is not None:
            other = "`M`" if options.M is not None else "`rent_price` and `buy_price`"
            raise InputError(
                f"`catalogue` takes the place of {other}. Leave one out. In a catalogue, a size "
                "with a fixed price of 0 is rented."
            )
        catalogue = tuple(
            size._replace(per_unit=size.per_unit * annuity) if size.is_lease else size
            for size in read_catalogue(options.catalogue, options.decimal_mark)
        )
        rates = Rates(
            min((size.per_unit for size in catalogue if size.is_lease), default=math.inf),
            min((size.fixed for size in catalogue if not size.is_lease), default=math.inf),
        )
    elif rates is not None:
        rates = Rates(rates.rent * annuity, rates.buy)
    return Tariff(rates, catalogue, digging_of(options), annuity, options.facilities is not None)
