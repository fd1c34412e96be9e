"""The columns of the links that limits read: what each adds to a route, and what lies in it."""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Floats, Ints
from trunkline.base.errors import InputError, listing, quoted
from trunkline.model.amounts import checked_demands
from trunkline.model.catalogue import Size
from trunkline.read.limits.unused import warn_if_empty, warn_if_unused
from trunkline.read.tables.table import Table
from trunkline.read.tables.values import plain_value

_SPANS = "hops", "delay", "latency", "attenuation"


class Routes(NamedTuple):
    """What the options ask of the links' columns."""

    reach_column: str | None = None
    existing_column: str | None = None
    has_reach: bool = False
    drops_by: str | None = None  # the option for which costs must be lengths

    def spans(self, table: Table, cost_column: str | None = None) -> Floats | None:
        """`None` where no column is named."""
        if self.reach_column is None:
            if self.has_reach:
                unread = [name for name in _SPANS if name != cost_column]
                warn_if_unused(table, unread, "To count it in `reach`, give `reach_column`.")
            return None
        column = table.column([self.reach_column], "Name the right one with `reach_column`.")
        return checked_demands(table.numbers(column)[0], table.place(column))

    def existing(self, table: Table, catalogue: tuple[Size, ...] | None) -> Ints | None:
        if catalogue is None:
            return None
        if self.existing_column is None:
            remedy = "To keep the sizes that it names, give `existing_column`."
            warn_if_unused(table, ("existing", "existing_size"), remedy)
            return None
        column = table.column([self.existing_column], "Name the right one with `existing_column`.")
        warn_if_empty(table, column, "existing_column")
        names = [size.name for size in catalogue]
        exact = {name: at for at, name in enumerate(names)}
        loose = {_loosely(name): at for at, name in enumerate(names)}
        found = np.full(len(table.rows), NONE, np.int32)
        for row, cell in enumerate(table.cells(column)):
            if cell is None:
                continue
            found[row] = exact.get(str(cell), loose.get(_loosely(str(cell)), NONE))
            if found[row] == NONE:
                raise InputError(
                    f"{table.place(column)(row)}: the catalogue has no size {quoted(cell)}, only "
                    f"{listing(names)}. Name one of those, add this one to `catalogue`, or leave "
                    "the cell empty where nothing lies."
                )
        return found

    def refuse_other_costs(self, name: object) -> None:
        """For links whose costs are known not to be their lengths."""
        if self.drops_by is not None:
            raise InputError(
                f"{name}: with `{self.drops_by}`, a link's cost must be its length. Leave out "
                "`cost_column` and `per_metre`, and give each link's own price with `dig_column`."
            )


def _loosely(name: str) -> str:
    """One spelling for DN 50 and dn50, and for 50 and 50.0."""
    return plain_value("".join(name.split()))
