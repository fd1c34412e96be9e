"""The table or layer of candidate sources, or of facilities."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from trunkline.base.arrays import Floats
from trunkline.base.errors import InputError, Place, listing, warn
from trunkline.model.amounts import checked_demands, checked_prices
from trunkline.options.problem import ProblemOptions
from trunkline.read.limits.unused import warn_if_empty, warn_if_unused
from trunkline.read.tables.demands import NODE
from trunkline.read.tables.positions import Places, position_titles
from trunkline.read.tables.table import Table

_OPEN_COST, _UNIT_COST = ("open_cost", "opening_cost"), ("unit_cost",)
_CAPACITY = "capacity", "max_load", "rating"
_NOUNS = {"sources": "source", "facilities": "facility"}
HEADERS = {"sources": "node,open_cost,unit_cost", "facilities": "node,open_cost"}


class Offers(NamedTuple):
    """Candidates as a file names them. Where they have `places`, those are yet to be joined."""

    option: str  # "sources" or "facilities"
    labels: Sequence[Hashable]
    open_cost: Floats
    unit_cost: Floats
    place: Place
    places: Places | None = None
    capacity: Floats | None = None  # NaN where a row has none

    @property
    def noun(self) -> str:
        return _NOUNS[self.option]


def table_offers(
    option: str, table: Table, places: Places | None, options: ProblemOptions
) -> Offers:
    if not table.rows:
        raise InputError(
            f"{table.path}: there are no candidates. Add a row of {HEADERS[option]} for each, "
            f"or leave out `{option}`."
        )
    columns = [table.find(_OPEN_COST), table.find(_UNIT_COST)]
    limit = None if options.capacity_column is None else table.find([options.capacity_column])
    present = [column for column in (*columns, limit) if column is not None]
    numbers = dict(zip(present, table.numbers(*present, gaps=present), strict=True))
    open_cost, unit_cost = (
        np.zeros(len(table.rows)) if at is None else _costs(numbers[at], table.place(at))
        for at in columns
    )
    capacity = None if limit is None else numbers[limit]
    if limit is None:
        warn_if_unused(table, _CAPACITY, "To limit each one's load to it, give `capacity_column`.")
    else:
        warn_if_empty(table, limit, "capacity_column")
        checked_prices(np.where(np.isnan(numbers[limit]), 0.0, numbers[limit]), table.place(limit))
    if option == "facilities" and options.feeder_catalogue is None:
        _check_facilities(table, columns[0], numbers, unit_cost)
    elif columns[0] is None and (others := _unread(table, present)):
        noun, sizes = _NOUNS[option], getattr(options, f"{_NOUNS[option]}_sizes")
        price = "is free" if sizes is None else "costs only its size"
        warn(
            f"{table.path}: there is no column 'open_cost', so opening a {noun} {price}. "
            f"If one of {listing(others)} is that cost, rename it."
        )
    if places is not None:
        return Offers(option, places.labels, open_cost, unit_cost, places.place, places, capacity)
    node = table.column(NODE)
    labels, place = table.labels(node), table.place(node)
    return Offers(option, labels, open_cost, unit_cost, place, None, capacity)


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
            f"{table.path}: a facility has no 'unit_cost'. Remove the column, give plants "
            "as `sources`, or plan two tiers with `feeder_catalogue`."
        )


def _unread(table: Table, read: list[int]) -> list[str]:
    known = {*NODE, "name", *position_titles()}
    titles = (title for column, title in enumerate(table.header) if column not in read)
    return [title for title in titles if title.casefold() not in known]
