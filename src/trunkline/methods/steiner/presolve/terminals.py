"""The terminals of a Steiner problem, and the ways to and between them."""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Bools, Floats, Ints, indices
from trunkline.base.clock import Clock
from trunkline.base.graph.adjacency import Graph
from trunkline.base.graph.heap import Heap, new_heap, pop, push
from trunkline.base.graph.union_find import find, new_sets, union
from trunkline.base.kernels.jit import inlined, kernel
from trunkline.base.kernels.walks import one_less
from trunkline.routing.sites.instance import Instance

NEAREST = 3  # terminals known to each node: a fourth seldom gives a better way
_SLICE = 200_000  # arcs scanned between looks at the clock: about 20 ms


class Nearest(NamedTuple):
    """A row for each node, nearest first, filled up with `NONE` and `inf`.

    No way leads through a terminal, so a terminal knows only itself.
    """

    terminal: Ints
    distance: Floats


class Bottlenecks(NamedTuple):
    """The terminals in a row, such that the bottleneck of two is the widest gap between them."""

    place: Ints  # by node
    widest: Floats  # at `[k, place]`: of the `2**k` gaps from there on
    level: Ints  # by a number of gaps: the largest `k` that fits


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


def bottlenecks(instance: Instance, length: Floats, nearest: Nearest) -> Bottlenecks:
    """Kruskal's rule on the ways between neighbouring terminals, joining their rows end to end."""
    origin, distance = nearest.terminal[:, 0], nearest.distance[:, 0]
    one, other = origin[instance.tail], origin[instance.head]
    span = distance[instance.tail] + length + distance[instance.head]
    links = indices((one != other) & (span < np.inf))
    links = links[np.argsort(span[links], kind="stable")]
    count = len(origin)
    place, gap = np.zeros(count, np.int32), np.full(count, np.inf)
    first, last = np.tile(np.arange(count, dtype=np.int32), (2, 1))
    following, sources = np.full(count, NONE, np.int32), indices(origin == first)
    rows = _Rows(new_sets(count), first, last, following, gap)
    _line_up(one[links], other[links], span[links], sources, rows, place)
    widest = np.full((len(sources).bit_length(), len(sources)), np.inf)
    widest[0, place[sources]] = gap[sources]
    for k in range(1, len(widest)):
        half = 1 << (k - 1)
        widest[k, :-half] = np.maximum(widest[k - 1, :-half], widest[k - 1, half:])
    return Bottlenecks(place, widest, np.frexp(np.arange(len(sources)))[1].astype(np.int32) - 1)


class _Rows(NamedTuple):
    sets: Ints
    first: Ints  # by leader
    last: Ints
    following: Ints  # by terminal
    gap: Floats  # to the following one


@kernel
def _line_up(one: Ints, other: Ints, span: Floats, sources: Ints, rows: _Rows, place: Ints) -> None:
    sets, first, last, following, gap = rows
    for way in range(len(span)):
        left, right = find(sets, one[way]), find(sets, other[way])
        if union(sets, left, right):
            following[last[left]], gap[last[left]] = first[right], span[way]
            leader = find(sets, left)
            first[leader], last[leader] = first[left], last[right]
    placed = 0
    for source in sources:
        node = first[source] if sets[source] < 0 else NONE
        while node != NONE:
            one_less(len(place) - placed)
            place[node], placed, node = placed, placed + 1, following[node]


@inlined
def through_terminals(nearest: Nearest, between: Bottlenecks, one: int, other: int) -> float:
    """The longest stretch between terminals on the best way that passes at least one."""
    best = np.inf
    for i in range(NEAREST):
        for j in range(NEAREST):
            ends = max(nearest.distance[one, i], nearest.distance[other, j])
            if ends >= best:
                break
            here = between.place[nearest.terminal[one, i]]
            there = between.place[nearest.terminal[other, j]]
            if here != there:
                k = between.level[abs(here - there)]
                ends = max(ends, between.widest[k, min(here, there)])
                ends = max(ends, between.widest[k, max(here, there) - (1 << k)])
            best = min(best, ends)
    return best
