"""Mends potentials that break the dual's rows, which a proof would charge for on every arc.

Scale each piece's tensions until its row just holds, and take them as arc lengths. The shortest
ways to the root are the new potentials. Like any others, they prove nothing until certified.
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
from trunkline.methods.core.bounds.steps import (
    FIXED,
    LAMBDA,
    LIMIT,
    MU,
    RATE,
    SIGN,
    Flows,
    Potentials,
)

_MOST_SCALE = 1.2  # on the tensions of a piece that has budget to spare
_HEADROOM = 1.1  # times the potentials: the search starts there, and only lowers them
_MOST_SWEEPS = 40  # each costs a tenth of a step, and later ones gain next to nothing
_SETTLED = 1e-4  # in the tables' units: a smaller change calls for no further sweep
_CLOSED = 1e30  # a length: finite, so that 0 times it is 0


class _Ways(NamedTuple):
    potential: Table
    original: Ints  # as in `Layout`
    length: Table  # two rows for each of the links': from tail to head, and back


def repaired(flows: Flows, duals: Potentials, potential: Floats, clock: Clock) -> Floats:
    """In the tables' units. The copies in `potential` must agree with their originals."""
    rows = len(flows.kind)
    ways = _Ways(new_table(len(potential)), duals.original.view(np.int32), new_table(2 * rows))
    ways.potential[:], ways.length[:] = potential, _CLOSED
    _set_lengths(flows, duals, ways)
    ways.potential[:] *= _HEADROOM
    for sweep in range(_MOST_SWEEPS):
        order = (rows - 1, -1, -1) if sweep % 2 else (0, rows, 1)
        if not _sweep(flows, ways, float(duals.floor.min()), *order) or clock.expired:
            break
    return ways.potential.astype(np.float64)


@kernel
def _set_lengths(flows: Flows, duals: Potentials, ways: _Ways) -> None:
    piece, zero = flows.piece, spread(0.0)
    for link in range(len(flows.step)):
        rows = range(np.int64(flows.first[link]), np.int64(flows.first[link + 1]))
        for each in range(flows.first_piece[link], flows.first_piece[link + 1]):
            if piece[each, FIXED] == np.inf:
                continue
            rate, paid = spread(piece[each, RATE] + piece[each, MU]), zero
            for row in rows:
                excess = _excess(flows, ways, each, row, rate)
                paid = paid + load(flows.demand, flows.kind[row]) * excess
            budget = piece[each, FIXED] + duals.node[flows.start[each], LAMBDA]
            budget = max(budget - piece[each, MU] * abs(piece[each, LIMIT]), 0.0)
            scale = spread(min(budget / (total(paid) + 1e-20), _MOST_SCALE))
            for row in rows:
                is_absent = spread(1.0) - exceeds(load(flows.demand, flows.kind[row]), zero)
                length = rate + scale * _excess(flows, ways, each, row, rate)
                way = 2 * row + (piece[each, SIGN] < 0)
                length = smaller(load(ways.length, way), length + spread(_CLOSED) * is_absent)
                store(ways.length, way, length)


@inlined
def _excess(flows: Flows, ways: _Ways, each: int, row: int, rate: Lanes) -> Lanes:
    tension = load(ways.potential, flows.tail[row]) - load(ways.potential, flows.head[row])
    return larger(spread(flows.piece[each, SIGN]) * tension - rate, spread(0.0))


@kernel
def _sweep(flows: Flows, ways: _Ways, floor: float, first: int, end: int, step: int) -> bool:
    """A pass of Bellman and Ford's method. Return whether any potential fell."""
    has_fallen = False
    for row in range(first, end, step):
        tail, head = _potential(ways, flows.tail[row]), _potential(ways, flows.head[row])
        new_tail = larger(smaller(tail, head + load(ways.length, 2 * row)), spread(floor))
        new_head = larger(smaller(head, new_tail + load(ways.length, 2 * row + 1)), spread(floor))
        has_fallen |= any_exceeds(tail - new_tail + head - new_head, spread(_SETTLED))
        _set_potential(ways, flows.tail[row], new_tail)
        _set_potential(ways, flows.head[row], new_head)
    return has_fallen


@inlined
def _potential(ways: _Ways, row: int) -> Lanes:
    place = ways.original[row]
    if place == NONE:
        return load(ways.potential, row)
    return spread(ways.potential[place // WIDTH, place % WIDTH])


@inlined
def _set_potential(ways: _Ways, row: int, potential: Lanes) -> None:
    place = ways.original[row]
    if place == NONE:
        store(ways.potential, row, potential)
    else:
        ways.potential[place // WIDTH, place % WIDTH] = -largest(spread(0.0) - potential)
