"""Upper bounds on bottleneck Steiner distances.

Terminals cut a way into stretches. The distance of two nodes is the longest stretch on the way
where that is shortest. If a tree on all terminals falls into two pieces, one with each of the
nodes, then some stretch joins the pieces again, for no more than that distance.
"""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Bools, Floats, Ints, Longs
from trunkline.base.clock import Clock
from trunkline.base.graph.adjacency import Graph
from trunkline.base.graph.ball import Ball, grow_past, new_ball, settle_nearest, start_ball
from trunkline.base.graph.paths import Paths
from trunkline.base.kernels.jit import inlined, kernel
from trunkline.methods.steiner.presolve.terminals import NEAREST, Nearest, nearest_terminals
from trunkline.methods.steiner.spanning import Spanning, bottleneck, spanning_tree
from trunkline.routing.sites.instance import Instance

_MOST_NEIGHBOURS = 64  # no search goes through a node with more: a hub must not make it quadratic
_SLICE = 400_000  # arcs scanned between looks at the clock: about 20 ms
_REMEMBERED = 1 << 14  # pairs of nodes: those around one place, and they fit the second cache
_SCATTER = 40_503  # an odd factor that spreads the pairs of neighbouring nodes over those slots


class Distances(NamedTuple):
    nearest: Nearest
    between: Spanning  # of the terminals, by their numbers as nodes
    close: Ints  # a row for each node: the nodes closest to it, in order
    way: Floats  # beside `close`, filled up with `inf`
    pair: Longs  # by slot: the last pair that was asked for
    answer: Floats


def steiner_distances(
    instance: Instance, length: Floats, terminal: Bools, close_nodes: int, clock: Clock
) -> Distances:
    """From the ways through terminals, and the direct ways to each node's `close_nodes`."""
    graph, count = instance.graph, len(terminal)
    nearest = nearest_terminals(graph, length, terminal, clock)
    close, way = np.empty((count, close_nodes), np.int32), np.full((count, close_nodes), np.inf)
    ball, done = new_ball(graph), 0
    while done < count and not clock.expired:
        done = _list_close(graph, length, terminal, close, way, ball, done)
    memory = np.full(_REMEMBERED, NONE, np.int64), np.empty(_REMEMBERED)
    nodes = np.arange(count, dtype=np.int32)
    regions = Paths(nearest.distance[:, 0].copy(), nearest.terminal[:, 0].copy(), nodes, nodes)
    return Distances(nearest, spanning_tree(graph, length, nodes, regions), close, way, *memory)


@kernel
def _list_close(
    graph: Graph, length: Floats, terminal: Bools, close: Ints, way: Floats, ball: Ball, first: int
) -> int:
    """Ways from or through a terminal are left to `_through_terminals`."""
    work = 0
    for start in range(first, len(terminal)):
        if work > _SLICE:
            return start
        start_ball(ball, start)
        listed, node = 0, settle_nearest(ball)
        while listed < close.shape[1] and node != NONE:
            close[start, listed], degree = node, graph.first[node + 1] - graph.first[node]
            if node != start:
                way[start, listed], listed = ball.distance[node], listed + 1
            if not terminal[node] and degree <= _MOST_NEIGHBOURS:
                grow_past(graph, length, ball, node)
                work += degree
            node = settle_nearest(ball)
    return len(terminal)


@inlined
def steiner_distance(known: Distances, one: int, other: int) -> float:
    low, high = min(one, other), max(one, other)
    pair, slot = (low << 32) + high, (low * _SCATTER + high) & (_REMEMBERED - 1)
    if known.pair[slot] != pair:
        best = _through_terminals(known.nearest, known.between, low, high)
        for start, goal in (low, high), (high, low):
            for rank in range(known.close.shape[1]):
                if known.way[start, rank] >= best:
                    break
                if known.close[start, rank] == goal:
                    best = known.way[start, rank]
        known.pair[slot], known.answer[slot] = pair, best
    return float(known.answer[slot])


@inlined
def _through_terminals(nearest: Nearest, between: Spanning, one: int, other: int) -> float:
    """The longest stretch between terminals on the best way that passes at least one."""
    best = np.inf
    for i in range(NEAREST):
        for j in range(NEAREST):
            ends = max(nearest.distance[one, i], nearest.distance[other, j])
            if ends >= best:
                break
            middle = bottleneck(between, nearest.terminal[one, i], nearest.terminal[other, j])
            best = min(best, max(ends, middle))
    return best
