"""The terminals of a Steiner problem, and the ways to them."""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Bools, Floats, Ints, indices
from trunkline.base.clock import Clock
from trunkline.base.graph.adjacency import Graph
from trunkline.base.graph.heap import Heap, new_heap, pop, push
from trunkline.base.kernels.jit import inlined, kernel
from trunkline.routing.sites.instance import Instance

NEAREST = 3  # terminals known to each node: a fourth seldom gives a better way
_SLICE = 200_000  # arcs scanned between looks at the clock: about 20 ms


class Nearest(NamedTuple):
    """A row for each node, nearest first, filled up with `NONE` and `inf`.

    No way leads through a terminal, so a terminal knows only itself.
    """

    terminal: Ints
    distance: Floats


def is_steiner(instance: Instance) -> bool:
    """Whether each site alone justifies buying any link, so that a plan costs its buy prices."""
    demands = instance.demand[instance.demand > 0]
    return len(demands) > 0 and bool((instance.buy <= instance.rent * demands.min()).all())


def as_steiner(instance: Instance) -> Instance:
    """The same at `M = 1`, where rents and demands no longer hold back any reduction."""
    return instance._replace(rent=instance.buy, demand=np.sign(instance.demand))


def terminals_of(instance: Instance) -> Bools:
    """The root and the sites of a Steiner problem."""
    terminal = instance.demand > 0
    terminal[instance.root] = True
    return terminal


def nearest_terminals(graph: Graph, length: Floats, terminal: Bools, clock: Clock) -> Nearest:
    """If the clock expires, some rows are short."""
    shape = len(terminal), NEAREST
    nearest = Nearest(np.full(shape, NONE, np.int32), np.full(shape, np.inf))
    sources = indices(terminal)
    nearest.terminal[sources, 0], nearest.distance[sources, 0] = sources, 0.0
    heap, queued = new_heap(NEAREST * len(graph.head) + len(sources)), len(sources)
    heap.key[:queued], heap.item[:queued] = 0.0, sources
    settled = np.zeros(len(terminal), np.int32)
    while queued > 0 and not clock.expired:
        queued = _spread(graph, length, terminal, nearest, settled, heap, queued)
    return nearest


@kernel
def _spread(
    graph: Graph,
    length: Floats,
    terminal: Bools,
    nearest: Nearest,
    settled: Ints,
    heap: Heap,
    queued: int,
) -> int:
    """One slice of Dijkstra's search, in which a node is settled once for each of its terminals."""
    work = 0
    while queued > 0 and work < _SLICE:
        distance, node, queued = pop(heap, queued)
        rank = settled[node]
        if rank == NEAREST or nearest.distance[node, rank] != distance:
            continue
        settled[node], origin = rank + 1, nearest.terminal[node, rank]
        for arc in range(graph.first[node], graph.first[node + 1]):
            other, further, work = graph.head[arc], distance + length[graph.link[arc]], work + 1
            if not terminal[other] and _enter(nearest, other, origin, further):
                queued = push(heap, queued, further, other)
    return queued


@inlined
def _enter(nearest: Nearest, node: int, origin: int, distance: float) -> bool:
    """Put a way into a node's row, in place of a longer one to the same terminal or of the last."""
    rank = 0
    while rank < NEAREST - 1 and nearest.terminal[node, rank] != origin:
        rank += 1
    if distance >= nearest.distance[node, rank]:
        return False
    while rank > 0 and nearest.distance[node, rank - 1] > distance:
        nearest.terminal[node, rank] = nearest.terminal[node, rank - 1]
        nearest.distance[node, rank] = nearest.distance[node, rank - 1]
        rank -= 1
    nearest.terminal[node, rank], nearest.distance[node, rank] = origin, distance
    return True
