"""The pieces of the LP: for each arc, a few straight lines that stand for its tariff.

They must cover the arc: for each flow between its `flow_bounds`, some piece allows that flow and
costs no more than the tariff. A piece may be cheaper than the tariff, or allow other flows too.
That weakens the bound, and leaves it true.

A flow x pays the lesser of rent * x and setup + unit * x + length * (`FIXED` + `RATE` * x), by a
table's row with `LEAST` ≤ x ≤ `MOST`. A row whose `COUNT` is 0 pays its `FIXED` for each cable.
"""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Floats, Ints, indices
from trunkline.methods.core.presolve.flow_bounds import flow_bounds
from trunkline.model.catalogue import FITS
from trunkline.routing.core.evaluate import paths_to_root
from trunkline.routing.core.instance import Core
from trunkline.routing.core.tariffs import (
    CAPACITY,
    COUNT,
    END,
    FIRST,
    FIXED,
    LEAST,
    MOST,
    RATE,
    SETUP,
    SIZE,
)
from trunkline.routing.granularity import granularity

_FEWEST, _USUAL = 6, 24  # pieces of an arc: with so many cables, one more changes its cost little
_MOST_IN_ALL = 1_000_000  # pieces: keeps the tables of a large network within about 1 GiB
_CHEAP_IN_ALL = 100_000  # pieces without a capacity, of which a small network may have them all
_PAST = 1 + 1e-12  # times a flow: just beyond it, whatever the rounding


class Pieces(NamedTuple):
    """Sorted by link.

    A unit of flow pays at least its node's `distance` to reach the root. The LP charges that in
    advance, and takes each arc's `descent` off its rates. Along a route the two cancel, so no
    plan's cost changes. Potentials then count from the distance, and stay small.
    """

    arc: Ints
    fixed: Floats  # f
    rate: Floats  # r, before the descent is taken off
    limit: Floats  # U if positive, -L if negative, and 0 for neither
    least_rate: Floats  # by arc: what each unit pays at the least, with its part of a full cable
    distance: Floats  # by node, at those rates
    descent: Floats  # by arc: the distance at its start, less that at its end

    @property
    def reduced_rate(self) -> Floats:
        return self.rate - self.descent[self.arc]


def pieces_of(core: Core) -> Pieces:
    (least, most), link = flow_bounds(core), core.graph.link
    arcs = indices(most > 0)
    count = int(np.clip(_MOST_IN_ALL / len(arcs), _FEWEST, _USUAL))
    counts, parts = (count, max(count, _CHEAP_IN_ALL // len(arcs))), []
    for first in np.unique(core.tariffs[link[arcs], FIRST]):
        own = arcs[core.tariffs[link[arcs], FIRST] == first]
        table = core.prices.pieces[int(first) : int(core.tariffs[link[own[0]], END])]
        lines = lines_below(table, least[own].min(), most[own].max(), *counts)
        row, *prices = _scaled(lines, core.tariffs[link[own]], least[own, None], most[own, None])
        parts.append((own[row], *prices))
    arc, fixed, rate, limit = map(np.concatenate, zip(*parts, strict=True))
    if step := float(granularity(core.demand) or 0):  # every flow is a multiple of this
        whole = np.floor(limit / step * _PAST) * step * _PAST
        limit = np.where((limit > 0) & (whole > 0), whole, limit)
    order = np.lexsort((arc, link[arc]))
    return _with_distances(core, arc[order], fixed[order], rate[order], limit[order])


def lines_below(table: Floats, least: float, most: float, exact: int, chords: int) -> Floats:
    """Covers a table from `least` to `most`, in rows of two flows, `fixed`, `rate` and `limit`.

    A row covers the table between its flows. The first `exact` pieces with a capacity stay as they
    are, and one line stands for the later ones. Those without one become at most so many `chords`.
    """
    table = table[(table[:, LEAST] <= most * _PAST) & (table[:, MOST] * _PAST >= least)]
    is_capped = table[:, CAPACITY] < np.inf
    is_exact = is_capped & (table[:, COUNT] > 0) & (np.cumsum(is_capped) <= exact)
    lines = [table[is_exact][:, (LEAST, MOST, FIXED, RATE, CAPACITY)]]
    lines.append(_chords(table[~is_capped], least, most, chords))
    if len(later := table[is_capped & ~is_exact]) > 0:
        # A row's `FIXED` holds at most its `CAPACITY`, so a flow x pays x FIXED / CAPACITY or more.
        # With a `COUNT` of 0 it is paid ceil(x / CAPACITY - FITS) times, and x ≥ begin. Such a
        # line is far too cheap for small flows, so it gets the least flow L = begin.
        begin = later[:, LEAST].min()
        paid = later[:, FIXED] * (1 / later[:, CAPACITY] - FITS / begin * (later[:, COUNT] == 0))
        rate = (later[:, RATE] + np.maximum(paid, 0.0)).min()
        lines.append(np.array([[begin, later[:, MOST].max(), 0.0, rate, -begin / _PAST]]))
    whole = np.concatenate(lines)
    return whole[np.argsort(whole[:, 0], kind="stable")]


def _chords(table: Floats, least: float, most: float, count: int) -> Floats:
    """The least of some lines is concave, so a chord lies below it between the chord's ends."""
    # A size that comes back after another is still one line, from its first row to its last.
    # `intersect1d` gives first occurrences, so `last` counts rows from the table's end.
    _, first, last = np.intersect1d(table[:, SIZE], table[::-1, SIZE], return_indices=True)
    first, last = np.sort(first), last[np.argsort(first)]
    (begin, fixed, rate), end = table[first][:, (LEAST, FIXED, RATE)].T, table[::-1][last, MOST]
    if len(rate) <= count:
        return np.column_stack((begin, end, fixed, rate, 0 * rate))
    begin, end, chords = np.maximum(begin, least), np.minimum(end, most), []
    # A chord's error grows with its width times the bend that it spans. Make those about equal.
    bend = abs(np.gradient(rate)) * np.maximum(end - begin, 0.0) / (fixed + rate * end)
    way = np.cumsum(np.sqrt(bend))
    for rows in np.split(np.arange(len(way)), np.searchsorted(way, np.linspace(0, way[-1], count))):
        if len(rows) > 0:
            ends = np.array([begin[rows].min(), end[rows].max()])
            low, high = (fixed[rows, None] + rate[rows, None] * ends).min(axis=0)
            slope = (high - low) / (ends[1] - ends[0]) if ends[1] > ends[0] else 0.0
            slope = np.clip(slope, 0.0, low / ends[0])  # by rounding alone
            chords.append([*ends, max(low - slope * ends[0], 0.0), slope, 0.0])
    return np.array(chords)


def _scaled(
    lines: Floats, tariffs: Floats, least: Floats, most: Floats
) -> tuple[Ints, Floats, Floats, Floats]:
    """Each piece's row in `tariffs`, `fixed`, `rate` and `limit`. A lease is one more piece.

    `flow_bounds` keeps `least` above 0, so an infinite rent saves `inf`, and never `inf * 0`.
    """
    rent, setup, unit, length = tariffs[:, :FIRST].T[:, :, None]
    begin, end, fixed, rate, limit = lines.T
    fixed, rate = setup + length * fixed, unit + length * rate
    low, high = np.maximum(begin, least), np.minimum(end, most)
    is_met = (low <= high * _PAST) & np.isfinite(setup)
    # Two lines cross once at most, so the ends of a range say whether either is needless there.
    with np.errstate(invalid="ignore"):
        saving = [(rent - rate) * flow - fixed for flow in (low, high)]
    builds = is_met & (np.maximum(*saving) >= 0)
    rents = (is_met & (np.minimum(*saving) < 0)).any(axis=1) | ~is_met.any(axis=1)
    rents = (rents | (most[:, 0] > end.max(initial=0.0))) & np.isfinite(rent[:, 0])
    limit = np.where((limit < 0) & (-limit <= least), 0.0, limit)
    row, column = np.nonzero(np.column_stack((rents, builds)))
    none = np.zeros(len(rent))
    fixed, rate, limit = (
        np.column_stack(both)[row, column] for both in ((none, fixed), (rent, rate), (none, limit))
    )
    return row.astype(np.int32), fixed, rate, limit


def _with_distances(core: Core, arc: Ints, fixed: Floats, rate: Floats, limit: Floats) -> Pieces:
    least = np.full(len(core.open), np.inf)
    # `proof` holds for any distances. Spreading the cable's price, but not `SETUP`, starts best.
    material = np.maximum(fixed - core.tariffs[core.graph.link[arc], SETUP], 0.0)
    np.minimum.at(least, arc, rate + material / np.where(limit > 0, limit, np.inf))
    distance = paths_to_root(core, least).distance
    distance[np.isinf(distance)] = 0.0
    descent = distance[core.start] - distance[core.graph.head]
    return Pieces(arc, fixed, rate, limit, least, distance, descent)


def one_line_below(pieces: Pieces) -> Pieces:
    """Pieces with f = 0 stay, less any L. An arc's others become one at its least rate."""
    arc, is_lease = pieces.arc, pieces.fixed == 0
    rate = np.where(is_lease, pieces.rate, pieces.least_rate[arc])
    # A piece with a lower rate has a capacity. The line must stay below it when it is full.
    fixed = np.maximum(pieces.fixed + np.minimum(pieces.rate - rate, 0) * pieces.limit, 0.0)
    least = np.full(len(pieces.least_rate), np.inf)
    np.minimum.at(least, arc[~is_lease], fixed[~is_lease])
    kept, built = is_lease.copy(), indices(~is_lease)
    kept[built[np.diff(arc[built], prepend=-1) != 0]] = True
    fixed, limit = np.where(is_lease, 0.0, least[arc]), np.maximum(pieces.limit, 0.0) * is_lease
    return pieces._replace(arc=arc[kept], fixed=fixed[kept], rate=rate[kept], limit=limit[kept])
