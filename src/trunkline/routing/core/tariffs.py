"""What a link of the core problem costs at a given flow. All methods read that here.

Each link has a table of **pieces**: straight lines, each for a range of flows. Links with the same
sizes share the table's rows, so a link's **tariff** names its rows, `FIRST` up to `END`, and says
how they are scaled. A flow `x > 0` in the range of a piece costs

    min(RENT * x, SETUP + UNIT * x + LENGTH * (FIXED + RATE * x))

Cables for 12 and for 48 fibres, at 2 and 3 for a metre, make this table for flows up to 96:

    LEAST  MOST  FIXED  RATE  CAPACITY  COUNT  SIZE
        0    12      2     0        12      1     0
       12    48      3     0        48      1     1
       48    96      6     0        96      2     1

A table may end, as that of a coverage does at the demand that may be left out. Each unit beyond
its end costs `OVERLOAD`, which is `inf` except in the local search.

Flows may need more rows than a table can list. Its last rows then have a `COUNT` of 0, one for
each size, and all hold for the same flows: `FIXED` is paid for each `CAPACITY` that is begun.

A piece must also be on offer below its range, so that no tariff falls as its flow grows.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from trunkline.base.arrays import NONE, Bools, Floats, Ints
from trunkline.base.kernels.jit import inlined, kernel
from trunkline.model.catalogue import FITS

RENT, SETUP, UNIT, LENGTH, FIRST, END, OVERLOAD, ROLE = range(8)
LEAST, MOST, FIXED, RATE, CAPACITY, COUNT, SIZE = range(7)
STREET, OPENING, QUOTA = range(3)  # roles: most links, one that opens a candidate, a coverage

PLAIN = np.array([[0.0, np.inf, 0.0, 0.0, np.inf, 1.0, NONE]])
"""The first table of every instance. With it, a tariff is just its own prices."""


class Prices(NamedTuple):
    tariffs: Floats  # a row for each link, from `RENT` to `ROLE`
    pieces: Floats  # the rows of all tables, from `LEAST` to `SIZE`

    def of(self, links: Bools | Ints) -> "Prices":
        return Prices(self.tariffs[links], self.pieces)

    def costs(self, flow: Floats) -> Floats:
        costs = np.empty(len(flow))
        _price_all(self.tariffs, self.pieces, flow, costs)
        return costs

    def chosen(self, flow: Floats) -> tuple[Ints, Floats]:
        """The piece that each link would build for its flow, and how many times."""
        piece, times = np.empty(len(flow), np.int32), np.empty(len(flow))
        _choose_all(self.tariffs, self.pieces, flow, piece, times)
        return piece, times

    def least(self, column: int) -> Floats:
        """By link: the least value in a column of its table."""
        begins = self.pieces[:, LEAST] == 0
        least = np.minimum.reduceat(self.pieces[:, column], np.flatnonzero(begins))
        return np.asarray(least[np.cumsum(begins) - 1][self.tariffs[:, FIRST].astype(np.intp)])

    @property
    def greatest_flow(self) -> Floats:
        end = self.pieces[self.tariffs[:, END].astype(np.intp) - 1, MOST]
        return np.where(self.tariffs[:, RENT] < np.inf, np.inf, end)

    @property
    def least_fixed(self) -> Floats:
        """What a link costs at the least if it carries anything."""
        fixed = self.tariffs[:, SETUP] + self.tariffs[:, LENGTH] * self.least(FIXED)
        return np.where(self.tariffs[:, RENT] < np.inf, 0.0, fixed)

    @property
    def least_rate(self) -> Floats:
        """What one more unit of flow adds at the least, whatever a link carries already."""
        rent, setup, unit, length = self.tariffs[:, :FIRST].T
        built = np.where(setup < np.inf, unit + length * self.least(RATE), np.inf)
        return np.asarray(np.minimum(rent, built))

    @property
    def is_free(self) -> Bools:
        """Whether a link takes any flow for nothing."""
        free: Bools = (self.tariffs[:, RENT] == 0) | ~self.tariffs[:, SETUP:END].any(axis=1)
        return free


def new_tariffs(
    count: int,
    *,
    rent: ArrayLike = np.inf,
    setup: ArrayLike = 0.0,
    unit: ArrayLike = 0.0,
    length: ArrayLike = 0.0,
    rows: tuple[ArrayLike, ArrayLike] = (0, 1),
    role: ArrayLike = STREET,
) -> Floats:
    tariffs = np.empty((count, ROLE + 1))
    for column, values in enumerate((rent, setup, unit, length, *rows, np.inf, role)):
        tariffs[:, column] = values
    return tariffs


@inlined
def side_by_side(flow: float, capacity: float) -> float:
    """How many of one size a flow needs."""
    return float(max(np.ceil(flow / capacity - FITS), 1.0))


@inlined
def _cheapest_piece(pieces: Floats, first: int, end: int, flow: float) -> tuple[int, float]:
    """Its row, and its cost for a length of 1. Beyond a table's end, that is the last row."""
    row, last = first, end - 1
    if flow <= pieces[row, MOST]:
        last = row
    while row < last:
        middle = (row + last) >> 1
        row, last = (middle + 1, last) if pieces[middle, MOST] < flow else (row, middle)
    if pieces[row, COUNT] > 0:
        return row, pieces[row, FIXED] + pieces[row, RATE] * min(flow, pieces[row, MOST])
    best, least = row, np.inf
    for each in range(row, end):
        cost = pieces[each, FIXED] * side_by_side(flow, pieces[each, CAPACITY])
        cost += pieces[each, RATE] * flow
        best, least = (each, cost) if cost < least else (best, least)
    return best, least


@inlined
def tariff_cost(tariffs: Floats, pieces: Floats, link: int, flow: float) -> float:
    if flow <= 0:
        return 0.0
    built = tariffs[link, SETUP] + tariffs[link, UNIT] * flow
    if tariffs[link, FIRST] > 0:
        first, end = int(tariffs[link, FIRST]), int(tariffs[link, END])
        row, cost = _cheapest_piece(pieces, first, end, flow)
        built += tariffs[link, LENGTH] * cost
        if flow > pieces[row, MOST]:
            built += tariffs[link, OVERLOAD] * (flow - pieces[row, MOST])
    return float(min(built, tariffs[link, RENT] * flow))


@kernel
def _price_all(tariffs: Floats, pieces: Floats, flow: Floats, costs: Floats) -> None:
    for link in range(len(flow)):
        costs[link] = tariff_cost(tariffs, pieces, link, flow[link])


@kernel
def _choose_all(tariffs: Floats, pieces: Floats, flow: Floats, piece: Ints, times: Floats) -> None:
    for link in range(len(flow)):
        first, end = int(tariffs[link, FIRST]), int(tariffs[link, END])
        piece[link] = row = _cheapest_piece(pieces, first, end, flow[link])[0]
        times[link] = pieces[row, COUNT] or side_by_side(flow[link], pieces[row, CAPACITY])
