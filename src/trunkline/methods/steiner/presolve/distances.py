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
from trunkline.base.graph.heap import Heap, new_heap, pop, push
from trunkline.base.kernels.jit import inlined, kernel
from trunkline.methods.steiner.presolve.terminals import (
    Bottlenecks,
    Nearest,
    bottlenecks,
    nearest_terminals,
    through_terminals,
)
from trunkline.routing.sites.instance import Instance

_MOST_NEIGHBOURS = 64  # no search goes through a node with more: a hub must not make it quadratic
_SLICE = 400_000  # arcs scanned between looks at the clock: about 20 ms
_REMEMBERED = 1 << 14  # pairs of nodes: those around one place, and they fit the second cache
_SCATTER = 40_503  # an odd factor that spreads the pairs of neighbouring nodes over those slots


class Distances(NamedTuple):
    nearest: Nearest
    between: Bottlenecks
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
    heap = new_heap(_MOST_NEIGHBOURS * (close_nodes + 1))
    scratch, done = (np.empty(count), np.full(count, NONE, np.int32), heap), 0
    while done < count and not clock.expired:
        done = _list_close(graph, length, terminal, close, way, *scratch, done)
    memory = np.full(_REMEMBERED, NONE, np.int64), np.empty(_REMEMBERED)
    return Distances(nearest, bottlenecks(instance, length, nearest), close, way, *memory)


@kernel
def _list_close(
    graph: Graph,
    length: Floats,
    terminal: Bools,
    close: Ints,
    way: Floats,
    distance: Floats,
    seen_from: Ints,
    heap: Heap,
    first: int,
) -> int:
    """Ways from or through a terminal are left to `through_terminals`."""
    work = 0
    for start in range(first, len(terminal)):
        if work > _SLICE:
            return start
        distance[start], seen_from[start] = 0.0, start
        queued, listed = 0 if terminal[start] else push(heap, 0, 0.0, start), 0
        while queued > 0 and listed < close.shape[1]:
            reached, node, queued = pop(heap, queued)
            if reached > distance[node]:
                continue
            if node != start:
                close[start, listed], way[start, listed], listed = node, reached, listed + 1
            arcs = range(graph.first[node], graph.first[node + 1])
            if terminal[node] or len(arcs) > _MOST_NEIGHBOURS:
                continue
            for arc in arcs:
                other, further, work = graph.head[arc], reached + length[graph.link[arc]], work + 1
                if seen_from[other] != start or further < distance[other]:
                    distance[other], seen_from[other] = further, start
                    queued = push(heap, queued, further, other)
    return len(terminal)


@inlined
def steiner_distance(known: Distances, one: int, other: int) -> float:
    low, high = min(one, other), max(one, other)
    pair, slot = (low << 32) + high, (low * _SCATTER + high) & (_REMEMBERED - 1)
    if known.pair[slot] != pair:
        best = through_terminals(known.nearest, known.between, low, high)
        for start, goal in (low, high), (high, low):
            for rank in range(known.close.shape[1]):
                if known.way[start, rank] >= best:
                    break
                if known.close[start, rank] == goal:
                    best = known.way[start, rank]
        known.pair[slot], known.answer[slot] = pair, best
    return float(known.answer[slot])
