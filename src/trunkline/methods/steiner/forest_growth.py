"""The growth of moats for the primal-dual Steiner forest.

A moat stops when it holds both ends of all its pairs, and starts again when another runs into it.
So that neither costs a pass over its boundary, each moat has a clock that runs only while it
grows, and the unpaid part of a link is split between the link's two arcs. An arc falls due by the
clock of the moat at its tail. If the other arc's part is then still unpaid, that is split again.
"""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Bools, Floats, Ints
from trunkline.base.graph.adjacency import Graph
from trunkline.base.graph.pairing_heaps import Heaps, meld, new_heaps, remove
from trunkline.base.kernels.jit import inlined, kernel, subkernel
from trunkline.base.kernels.walks import one_less

_PAID = 1e-13  # a rest this small against the time is rounding


class _Moats(NamedTuple):
    """A moat goes by the number of one of its nodes."""

    of: Ints  # each node
    ring: Ints  # the next node of the same moat
    size: Ints  # in nodes, arcs and ends of pairs: the work of merging it into another
    loose: Ints  # how many pairs have just one end in it
    lag: Floats  # how far its clock was behind the time when it last grew
    stopped: Floats  # when; `inf` while it grows
    boundary: Ints  # its heap in `arcs`
    arcs: Heaps  # by when they fall due
    queue: Heaps  # the growing moats, by the time of their next arc


def grow_moats(graph: Graph, length: Floats, pairs: Graph) -> tuple[Bools, Ints, float]:
    """The links that the moats pay for, each node's last moat, and the sum of the moats' widths.

    `pairs` has a link for each pair, whose ends must be joined by links of finite length.
    """
    node_count, loose = len(graph.first) - 1, np.diff(pairs.first)
    moats = _Moats(
        np.arange(node_count, dtype=np.int32),
        np.arange(node_count, dtype=np.int32),
        np.diff(graph.first) + loose + np.int32(1),
        loose,
        np.zeros(node_count),
        np.where(loose > 0, np.inf, 0.0),
        np.full(node_count, NONE, np.int32),
        new_heaps(length[graph.link] / 2),
        new_heaps(np.zeros(node_count)),
    )
    paid, was_split = np.zeros((2, len(length)), np.bool_)
    widths = _grow(graph, pairs, moats, was_split, paid)
    return paid, moats.of, widths


@kernel
def _grow(graph: Graph, pairs: Graph, moats: _Moats, was_split: Bools, paid: Bools) -> float:
    first, growing, now, widths = NONE, 0, 0.0, 0.0
    for node in range(len(moats.of)):
        for arc in range(graph.first[node], graph.first[node + 1]):
            moats.boundary[node] = meld(moats.arcs, moats.boundary[node], arc)
        first = _enqueue(moats, first, node)
        growing += moats.loose[node] > 0
    while first != NONE:
        moat, arc = first, moats.boundary[first]
        step = max(0.0, moats.queue.key[moat] - now)
        now, widths = now + step, widths + growing * step
        first = remove(moats.queue, first, moat)
        moats.boundary[moat] = remove(moats.arcs, arc, arc)
        other, link = moats.of[graph.head[arc]], graph.link[arc]
        if other != moat:
            both_grow = moats.loose[other] > 0
            if both_grow:
                first = remove(moats.queue, first, other)
            rest = moats.arcs.key[graph.reverse[arc]] - _clock(moats, other, now)
            if rest > _PAID * now:
                # A link may be left to one side once. After that halving bounds its events.
                own = rest / 2 if both_grow or was_split[link] else rest
                was_split[link] = True
                moats.boundary[other] = remove(
                    moats.arcs, moats.boundary[other], graph.reverse[arc]
                )
                _charge(moats, moat, arc, own, now)
                _charge(moats, other, graph.reverse[arc], rest - own, now)
                first = _enqueue(moats, first, other)
            else:
                paid[link] = True
                moat = _merge(graph, pairs, moats, moat, other, now)
                growing -= both_grow + (moats.loose[moat] == 0)
        first = _enqueue(moats, first, moat)
    return widths


@inlined
def _clock(moats: _Moats, moat: int, now: float) -> float:
    reading: float = min(now, moats.stopped[moat]) - moats.lag[moat]
    return reading


@inlined
def _charge(moats: _Moats, moat: int, arc: int, part: float, now: float) -> None:
    moats.arcs.key[arc] = _clock(moats, moat, now) + part
    moats.boundary[moat] = meld(moats.arcs, moats.boundary[moat], arc)


@inlined
def _enqueue(moats: _Moats, first: int, moat: int) -> int:
    if moats.loose[moat] == 0:
        return first
    moats.queue.key[moat] = moats.arcs.key[moats.boundary[moat]] + moats.lag[moat]
    return meld(moats.queue, first, moat)


@subkernel
def _merge(graph: Graph, pairs: Graph, moats: _Moats, large: int, small: int, now: float) -> int:
    """The smaller moat takes the number and the clock of the larger, which is returned."""
    if moats.size[large] < moats.size[small]:
        large, small = small, large
    clock = _clock(moats, large, now)
    shift, node = clock - _clock(moats, small, now), small
    moats.loose[large] += moats.loose[small]
    left = len(moats.ring)
    while True:
        left = one_less(left)
        for arc in range(graph.first[node], graph.first[node + 1]):
            moats.arcs.key[arc] += shift
        for end in range(pairs.first[node], pairs.first[node + 1]):
            moats.loose[large] -= 2 * (moats.of[pairs.head[end]] == large)
        node = moats.ring[node]
        if node == small:
            break
    while moats.of[node] == small:
        moats.of[node], node = large, moats.ring[node]
    moats.ring[large], moats.ring[small] = moats.ring[small], moats.ring[large]
    moats.size[large] += moats.size[small]
    moats.lag[large], moats.stopped[large] = now - clock, np.inf if moats.loose[large] else now
    moats.boundary[large] = meld(moats.arcs, moats.boundary[large], moats.boundary[small])
    return large
