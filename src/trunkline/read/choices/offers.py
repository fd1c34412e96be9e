"""The table or layer of candidate sources, or of facilities."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from trunkline.base.arrays import Floats
from trunkline.base.errors import InputError, Place, listing, warn
from trunkline.model.amounts import checked_demands
from trunkline.read.tables.demands import NODE
from trunkline.read.tables.positions import Places, position_titles
from trunkline.read.tables.table import Table

_OPEN_COST, _UNIT_COST = ("open_cost", "opening_cost"), ("unit_cost",)
HEADERS = {"sources": "node,open_cost,unit_cost", "facilities": "node,open_cost"}


class Offers(NamedTuple):
    """Candidates as a file names them. Where they have `places`, those are yet to be joined."""

    option: str  # "sources" or "facilities"
    labels: Sequence[Hashable]
    open_cost: Floats
    unit_cost: Floats
    place: Place
    places: Places | None = None

    @property
    def noun(self) -> str:
        return "source" if self.option == "sources" else "facility"


def table_offers(option: str, table: Table, places: Places | None) -> Offers:
    if not table.rows:
        raise InputError(
            f"{table.path}: there are no candidates. Add a row of {HEADERS[option]} for each, "
            f"or leave out `{option}`."
        )
    columns = [table.find(_OPEN_COST), table.find(_UNIT_COST)]
    present = [column for column in columns if column is not None]
    numbers = dict(zip(present, table.numbers(*present, gaps=present), strict=True))
    open_cost, unit_cost = (
        np.zeros(len(table.rows)) if at is None else _costs(numbers[at], table.place(at))
        for at in columns
    )
    if option == "facilities":
        _check_facilities(table, columns[0], numbers, unit_cost)
    elif columns[0] is None and (others := _unread(table, present)):
        warn(
            f"{table.path}: there is no column 'open_cost', so opening a source is free. "
            f"If one of {listing(others)} is that cost, rename it."
        )
    if places is not None:
        return Offers(option, places.labels, open_cost, unit_cost, places.place, places)
    node = table.column(NODE)
    return Offers(option, table.labels(node), open_cost, unit_cost, table.place(node))


def _costs(numbers: Floats, place: Place) -> Floats:
    return checked_demands(np.where(np.isnan(numbers), 0.0, numbers), place)


def _check_facilities(
    table: Table, open_cost: int | None, numbers: dict[int, Any], unit_cost: Floats
) -> None:
    if open_cost is None:
        table.column(_OPEN_COST, "Give each facility its cost of opening, which may be 0.")
    elif (gaps := np.isnan(numbers[open_cost])).any():
        raise InputError(
            f"{table.place(open_cost)(int(gaps.argmax()))}: the value is missing. Fill it in, "
            "with 0 for a facility that is free."
        )
    if unit_cost.any():
        raise InputError(
            f"{table.path}: a facility has no 'unit_cost'. Remove the column, or give plants "
            "as `sources`."
        )


def _unread(table: Table, read: list[int]) -> list[str]:
    known = {*NODE, "name", *position_titles()}
    titles = (title for column, title in enumerate(table.header) if column not in read)
    return [title for title in titles if title.casefold() not in known]
