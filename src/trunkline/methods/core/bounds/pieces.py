"""Each arc's cost as the least of a few straight pieces, which are the options of the LP.

A piece costs `fixed + rate * flow`. It may have a capacity, or else a floor that flow must reach.
"""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Floats, Ints, indices
from trunkline.methods.core.presolve.flow_bounds import flow_bounds
from trunkline.methods.incumbent import granularity
from trunkline.model.catalogue import FITS
from trunkline.routing.core.evaluate import paths_to_root
from trunkline.routing.core.instance import Core
from trunkline.routing.core.tariffs import ALLOWANCE, LENGTH, RENT, SETUP, UNIT

_MOST_PIECES = 24  # of one arc: beyond, a step is small beside the cost, and a line will do
_MOST_IN_ALL = 1_000_000  # pieces: keeps the tables of a large network within about 1 GiB
_PAST = 1 + 1e-12  # times a flow: just beyond it, whatever the rounding


class Pieces(NamedTuple):
    """Sorted by link. Rates are reduced by the fall in `potential` along the arc."""

    arc: Ints
    fixed: Floats
    rate: Floats
    limit: Floats  # a capacity if positive, minus a floor if negative, and else 0
    potential: Floats  # by node: no unit of flow reaches the root for less
    least_rate: Floats  # by arc: the part of the reduced rate that all its pieces share


def pieces_of(core: Core) -> Pieces:
    bounds, graph = flow_bounds(core), core.graph
    arcs = indices(bounds.most > 0)
    arcs = arcs[np.argsort(graph.link[arcs], kind="stable")]
    least, most = bounds.least[arcs, None], bounds.most[arcs, None]
    rent, setup, unit, length, allowance = (
        core.tariffs[graph.link[arcs], column, None]
        for column in (RENT, SETUP, UNIT, LENGTH, ALLOWANCE)
    )
    count = int(np.clip(_MOST_IN_ALL / len(arcs), 6, _MOST_PIECES))
    start, end, fixed, rate, limit = size_pieces(core.sizes, most.max(), count).T
    is_plain = length == 0  # then one piece says all
    fixed, rate = setup + length * fixed, unit + length * rate
    low, high = np.maximum(start, least), np.where(is_plain, most, np.minimum(end, most))
    fits = np.where(is_plain, np.arange(len(start)) == 0, low <= high * _PAST) & np.isfinite(setup)
    with np.errstate(invalid="ignore"):
        saving = [(rent - rate) * flow - fixed for flow in (low, high)]
    builds = fits & (np.maximum(*saving) >= 0)
    rents = (fits & (np.minimum(*saving) < 0)).any(axis=1) | ~fits.any(axis=1)
    limit = np.where(is_plain | ((limit < 0) & (-limit <= least)), 0.0, limit)
    # The lease, or the allowance, is one more piece.
    rent = np.where(allowance > 0, 0.0, rent)
    row, column = np.nonzero(np.column_stack((rents & np.isfinite(rent[:, 0]), builds)))
    fixed, rate, limit = (
        np.column_stack(both)[row, column]
        for both in ((np.zeros(len(arcs)), fixed), (rent, rate), (allowance, limit))
    )
    if step := float(granularity(core.demand) or 0):
        whole = np.floor(limit / step * _PAST) * step * _PAST
        limit = np.where((limit > 0) & (whole > 0), whole, limit)
    return _reduced(core, arcs[row], fixed, rate, limit)


def _reduced(core: Core, arc: Ints, fixed: Floats, rate: Floats, limit: Floats) -> Pieces:
    least = np.full(len(core.open), np.inf)
    # Full cables have a price for each unit, but digging has none.
    material = np.maximum(fixed - core.tariffs[core.graph.link[arc], SETUP], 0.0)
    np.minimum.at(least, arc, rate + material / np.where(limit > 0, limit, np.inf))
    potential = paths_to_root(core, least).distance
    potential[np.isinf(potential)] = 0.0
    fall = potential[core.start] - potential[core.graph.head]
    return Pieces(arc, fixed, rate - fall[arc], limit, potential, least - fall)


def one_line_below(pieces: Pieces) -> Pieces:
    """Leases stay, and each arc's other pieces become one below them, which has no limit."""
    arc, is_lease = pieces.arc, pieces.fixed == 0
    rate = np.where(is_lease, pieces.rate, pieces.least_rate[arc])
    # Only a piece with a capacity can have a rate below the least one.
    fixed = np.maximum(pieces.fixed + np.minimum(pieces.rate - rate, 0) * pieces.limit, 0.0)
    least = np.full(len(pieces.least_rate), np.inf)
    np.minimum.at(least, arc[~is_lease], fixed[~is_lease])
    kept, built = is_lease.copy(), indices(~is_lease)
    kept[built[np.diff(arc[built], prepend=-1) != 0]] = True
    fixed, limit = np.where(is_lease, 0.0, least[arc]), np.maximum(pieces.limit, 0.0) * is_lease
    return pieces._replace(arc=arc[kept], fixed=fixed[kept], rate=rate[kept], limit=limit[kept])


def size_pieces(sizes: Floats, most_flow: float, count: int) -> Floats:
    """For a length of 1, rows of the flows from and to which a piece is cheapest, and the piece."""
    if len(sizes) == 0:
        return np.array([[0.0, np.inf, 0.0, 0.0, 0.0]])
    capacity, fixed, rate = sizes.T
    rows: list[list[float]] = []
    flow, last = 0.0, None
    while flow < most_flow and (len(rows) < count or np.isinf(capacity).all()):
        counts = np.maximum(1, np.ceil(flow / capacity - FITS))
        best = int(np.lexsort((rate, fixed * counts + rate * flow))[0])
        paid, limit = fixed[best] * counts[best], (counts[best] + FITS) * capacity[best] * _PAST
        cheaper = rate < rate[best]
        crossing = (fixed * counts - paid)[cheaper] / (rate[best] - rate[cheaper])
        end = max(min(limit, crossing.min(initial=np.inf)), flow) * _PAST + 1e-300
        if last != (best, paid):
            rows.append([flow, end, paid, rate[best], limit * _PAST if limit < np.inf else 0.0])
        rows[-1][1], flow, last = end, end, (best, paid)
    if flow < most_flow:  # from here on, sizes count as if they came in fractions
        plain = np.isinf(capacity)
        rows += [[flow, np.inf, *size, 0.0] for size in sizes[plain, 1:].tolist()]
        least = (rate + fixed / capacity - FITS * fixed / flow)[~plain].min()
        rows.append([flow, np.inf, 0.0, max(least, 0.0), -flow / _PAST])
    return np.array(rows)
