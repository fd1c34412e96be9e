"""Makes levels that overshoot into levels that keep every budget.

A proof charges for the excess on every arc, though a site's route uses few of them. So cut each
piece's falls down to its budget, and let the levels be the shortest ways at those fares. Like any
other levels, they prove nothing until they are certified.
"""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Floats, Ints
from trunkline.base.clock import Clock
from trunkline.base.kernels.jit import inlined, kernel
from trunkline.base.kernels.lanes import (
    WIDTH,
    Lanes,
    Table,
    any_exceeds,
    exceeds,
    larger,
    largest,
    load,
    new_table,
    smaller,
    spread,
    store,
    total,
)
from trunkline.methods.core.bounds.steps import FIXED, LIMIT, PRICE, RATE, SIGN, TOLL, Flows, Levels

_MOST_SCALE = 1.2  # on the falls of a piece that has budget to spare
_HEADROOM = 1.1  # times the levels: the search starts there, and only lowers them
_MOST_SWEEPS = 40  # each costs a tenth of a step, and later ones gain next to nothing
_SETTLED = 1e-4  # in the tables' units: a smaller change calls for no further sweep
_CLOSED = 1e30  # a fare: finite, so that 0 times it is 0


class _Ways(NamedTuple):
    level: Table
    original: Ints  # as in `Layout`
    fare: Table  # two rows for each of the links': from tail to head, and back


def repaired(flows: Flows, levels: Levels, level: Floats, clock: Clock) -> Floats:
    """Both `level`, whose copies must agree with it, and the result are in the tables' units."""
    rows = len(flows.kind)
    ways = _Ways(new_table(len(level)), levels.original.view(np.int32), new_table(2 * rows))
    ways.level[:], ways.fare[:] = level, _CLOSED
    _set_fares(flows, levels, ways)
    ways.level[:] *= _HEADROOM
    for sweep in range(_MOST_SWEEPS):
        order = (rows - 1, -1, -1) if sweep % 2 else (0, rows, 1)
        if not _sweep(flows, ways, float(levels.floor.min()), *order) or clock.expired:
            break
    return ways.level.astype(np.float64)


@kernel
def _set_fares(flows: Flows, levels: Levels, ways: _Ways) -> None:
    piece, zero = flows.piece, spread(0.0)
    for link in range(len(flows.step)):
        rows = range(np.int64(flows.first[link]), np.int64(flows.first[link + 1]))
        for each in range(flows.first_piece[link], flows.first_piece[link + 1]):
            if piece[each, FIXED] == np.inf:
                continue
            rate, paid = spread(piece[each, RATE] + piece[each, PRICE]), zero
            for row in rows:
                excess = _excess(flows, ways, each, row, rate)
                paid = paid + load(flows.weight, flows.kind[row]) * excess
            budget = piece[each, FIXED] + levels.toll[flows.start[each], TOLL]
            budget = max(budget - piece[each, PRICE] * abs(piece[each, LIMIT]), 0.0)
            scale = spread(min(budget / (total(paid) + 1e-20), _MOST_SCALE))
            for row in rows:
                is_absent = spread(1.0) - exceeds(load(flows.weight, flows.kind[row]), zero)
                fare = rate + scale * _excess(flows, ways, each, row, rate)
                way = 2 * row + (piece[each, SIGN] < 0)
                fare = smaller(load(ways.fare, way), fare + spread(_CLOSED) * is_absent)
                store(ways.fare, way, fare)


@inlined
def _excess(flows: Flows, ways: _Ways, each: int, row: int, rate: Lanes) -> Lanes:
    fall = load(ways.level, flows.tail[row]) - load(ways.level, flows.head[row])
    return larger(spread(flows.piece[each, SIGN]) * fall - rate, spread(0.0))


@kernel
def _sweep(flows: Flows, ways: _Ways, floor: float, first: int, end: int, step: int) -> bool:
    """A pass of Bellman and Ford's method. Return whether any level fell."""
    has_fallen = False
    for row in range(first, end, step):
        tail, head = _level(ways, flows.tail[row]), _level(ways, flows.head[row])
        new_tail = larger(smaller(tail, head + load(ways.fare, 2 * row)), spread(floor))
        new_head = larger(smaller(head, new_tail + load(ways.fare, 2 * row + 1)), spread(floor))
        has_fallen |= any_exceeds(tail - new_tail + head - new_head, spread(_SETTLED))
        _set_level(ways, flows.tail[row], new_tail)
        _set_level(ways, flows.head[row], new_head)
    return has_fallen


@inlined
def _level(ways: _Ways, row: int) -> Lanes:
    place = ways.original[row]
    if place == NONE:
        return load(ways.level, row)
    return spread(ways.level[place // WIDTH, place % WIDTH])


@inlined
def _set_level(ways: _Ways, row: int, level: Lanes) -> None:
    place = ways.original[row]
    if place == NONE:
        store(ways.level, row, level)
    else:
        ways.level[place // WIDTH, place % WIDTH] = -largest(spread(0.0) - level)
