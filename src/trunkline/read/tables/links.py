"""The table of links."""

from collections.abc import Callable, Hashable

import numpy as np

from trunkline.base.arrays import Floats, Ints
from trunkline.base.errors import InputError, listing
from trunkline.model.amounts import checked_prices
from trunkline.model.labels import number_nodes
from trunkline.read.prices.tariff import Costs, Tariff
from trunkline.read.spelling import warn_of_lookalikes
from trunkline.read.tables.table import Table

_FROM = ("from", "source", "u", "tail", "from_node")
_TO = ("to", "target", "v", "head", "to_node")
_COST = ("cost", "weight", "length")
LINK_ENDS = _FROM, _TO

GIVE_RATES = (
    "Give `M`, the price of buying a link over that of renting it for one unit of demand, "
    "or give `rent_price` and `buy_price`, or a `catalogue`."
)


def link_ends(table: Table) -> tuple[list[Hashable], Ints, Ints]:
    """The nodes' labels, and each link's tail and head."""
    if not table.rows:
        raise InputError(
            f"{table.path}: there are no links below the header. Add one row for each link."
        )
    labels, ends = number_nodes(table.labels(table.column(_FROM)) + table.labels(table.column(_TO)))
    if not table.keeps_types:
        warn_of_lookalikes(table.path, labels)
    tail, head = np.split(ends, 2)
    return labels, tail, head


def link_costs(
    table: Table,
    tariff: Tariff,
    cost_column: str | None,
    measure: Callable[[], Floats] | None = None,
) -> Costs:
    """`measure` gives the lengths, where no column has a cost."""
    rent, buy = table.find(["rent"]), table.find(["buy"])
    has_own = rent is not None and buy is not None

    def lengths(remedy: str) -> Floats:
        names = [cost_column] if cost_column else _COST
        if measure is not None and cost_column in (None, "length") and not table.has(names):
            return measure()
        cost = table.column(names, remedy)
        return checked_prices(table.numbers(cost)[0], table.place(cost))

    if tariff.by_cost:
        given = "`catalogue`" if tariff.catalogue else "`M`, `rent_price` and `buy_price`"
        own_remedy = f"To use its own prices, leave out {given}."
        return Costs(lengths(own_remedy if has_own else "Name the right one with `cost_column`."))
    if cost_column is not None and not (has_own and tariff.digging):
        raise InputError(f"`cost_column` gives each link one cost, not two prices. {GIVE_RATES}")
    own = own_prices(table)
    remedy = "Digging is priced by length: name the column of lengths with `cost_column`."
    return Costs(lengths(remedy) if tariff.digging else None, own)


def link_lengths(table: Table) -> Floats | None:
    """The column 'length', if there is one."""
    if (column := table.find(["length"])) is None:
        return None
    return checked_prices(table.numbers(column)[0], table.place(column))


def own_prices(table: Table) -> tuple[Floats, Floats]:
    rent, buy = table.find(["rent"]), table.find(["buy"])
    if rent is None or buy is None:
        raise InputError(
            f"{table.path}: the columns {listing(table.header, 20) or '(none)'} do not include "
            f"both 'rent' and 'buy'. {GIVE_RATES}"
        )
    rents, buys = table.numbers(rent, buy)
    return checked_prices(rents, table.place(rent)), checked_prices(buys, table.place(buy))
