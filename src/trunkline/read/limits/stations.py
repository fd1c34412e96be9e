"""The sizes and capacities of sources and facilities."""

import math
from typing import Any

import numpy as np

from trunkline.base.arrays import Floats, Ints
from trunkline.base.errors import InputError
from trunkline.model.amounts import checked_demands
from trunkline.model.limits import Stations, StationSize
from trunkline.read.prices.catalogue import NAME, capacities, size_names
from trunkline.read.tables.origins import open_table

_CAPACITY, _COST = ("capacity",), ("cost", "price")
_HEADER = "name,capacity,cost"


def read_station_sizes(origin: Any, option: str, mark: str | None) -> tuple[StationSize, ...]:
    if origin is None:
        return ()
    table = open_table(origin, option, (NAME, _COST), _HEADER, mark=mark)
    if not table.rows:
        raise InputError(f"{table.path}: there are no sizes. Add a row of {_HEADER} for each.")
    names, remedy = size_names(table), f"Start the table with the header {_HEADER}."
    columns = table.column(_CAPACITY, remedy), table.column(_COST, remedy)
    capacity, cost = table.numbers(*columns, gaps=columns[:1])
    capacity = capacities(capacity, table.place(columns[0]))
    cost = checked_demands(cost, table.place(columns[1]))
    return tuple(map(StationSize, names, capacity.tolist(), cost.tolist()))


def stations_of(
    count: int,
    usual: float | None,
    own: tuple[Ints, Floats] | None,
    sizes: tuple[StationSize, ...],
    usable: float,
) -> Stations:
    """`own` are some of the `count` nodes and their capacities, with NaN for the `usual` one."""
    sizes = tuple(size._replace(capacity=size.capacity * usable) for size in sizes)
    if usual is None and own is None:
        return Stations(None, sizes)
    capacity = np.full(count, math.inf if usual is None else usual)
    if own is not None:
        nodes, stated = own
        capacity[nodes] = np.where(np.isnan(stated), capacity[nodes], stated)
    return Stations(capacity * usable, sizes)
