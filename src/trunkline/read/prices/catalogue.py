"""The table of sizes."""

import math
from typing import Any

import numpy as np

from trunkline.base.errors import InputError, quoted, warn
from trunkline.model.amounts import checked_demands, checked_prices
from trunkline.model.catalogue import Size
from trunkline.read.files.limits import MOST_SIZES, check_count
from trunkline.read.tables.origins import open_table
from trunkline.read.tables.table import Table

_NAME, _CAPACITY, _FIXED, _PER_UNIT = ("name", "size"), ("capacity",), ("fixed",), ("per_unit",)
_HEADER = "name,capacity,fixed,per_unit"


def read_catalogue(origin: Any, mark: str | None) -> tuple[Size, ...]:
    table = open_table(origin, "catalogue", (_NAME, _FIXED), _HEADER, mark=mark)
    if not table.rows:
        raise InputError(
            f"{table.path}: the catalogue has no sizes. Add a row of {_HEADER} for each."
        )
    check_count(table.path, len(table.rows), MOST_SIZES, "sizes", "Keep those that may be laid.")
    name = table.column(_NAME)
    table.check_distinct(names := table.texts(name), table.place(name), "Give each size its own.")
    capacity, fixed, per_unit = _figures(table)
    for row in np.flatnonzero((fixed == 0) & (per_unit == 0))[:1].tolist():
        warn(
            f"{table.row_place(row)}: {quoted(names[row])} costs nothing, so no plan will either. "
            "Give it a price, or remove the row."
        )
    return tuple(map(Size, names, capacity.tolist(), fixed.tolist(), per_unit.tolist()))


def _figures(table: Table) -> tuple[Any, Any, Any]:
    """A column may be absent only where no other could be a misspelling of it."""
    count, known = len(table.rows), (_NAME, _CAPACITY, _FIXED, _PER_UNIT)
    is_plain = len(table.header) == sum(map(table.has, known))
    remedy = f"Start the table with the header {_HEADER}."
    capacity, fixed, per_unit = (
        table.find(names) if is_plain and names is not _FIXED else table.column(names, remedy)
        for names in known[1:]
    )
    present = [column for column in (capacity, fixed, per_unit) if column is not None]
    numbers = dict(zip(present, table.numbers(*present, gaps=[capacity]), strict=True))
    prices = [
        np.zeros(count) if at is None else checked_demands(numbers[at], table.place(at))
        for at in (fixed, per_unit)
    ]
    if capacity is None:
        return np.full(count, math.inf), prices[0], prices[1]
    limits = np.where(np.isnan(numbers[capacity]), math.inf, numbers[capacity])
    if (empty := limits <= 0).any():
        row = int(empty.argmax())
        raise InputError(
            f"{table.place(capacity)(row)}: a capacity of {limits[row]:g} carries "
            "nothing. Give a number above 0, or leave the cell empty for no limit."
        )
    return checked_prices(limits, table.place(capacity)), prices[0], prices[1]
