"""Shortest paths from a set of origins, and the flows that they carry."""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Bools, Floats, Ints
from trunkline.base.graph.adjacency import Graph
from trunkline.base.graph.heap import Heap, new_heap, pop, push
from trunkline.base.kernels.jit import inlined, kernel
from trunkline.base.kernels.prefetch import prefetch

_AHEAD = 24  # nodes: about as many as are handled while one is fetched from memory


class Paths(NamedTuple):
    """Each node's way to its nearest origin. Unreached nodes have `inf` and `NONE`."""

    distance: Floats
    origin: Ints  # the nodes that share one form its region
    arc: Ints  # the first arc of the way, leaving the node; `NONE` at an origin
    order: Ints  # the reached nodes, each after those on its way


def shortest_paths(graph: Graph, length: Floats, origins: Ints) -> Paths:
    """Dijkstra's algorithm from distinct origins, with a `length` for each link. O(m log m)."""
    node_count = len(graph.first) - 1
    paths = Paths(
        np.full(node_count, np.inf), *(np.full(node_count, NONE, np.int32) for _ in range(3))
    )
    reached = fill_paths(graph, length, origins, paths, new_heap(len(graph.head) + len(origins)))
    return paths._replace(order=paths.order[:reached])


def shortened_paths(graph: Graph, length: Floats, paths: Paths, ends: Ints) -> Paths:
    """Mend `paths`, in place, after links got shorter. `ends` are the nodes of those links.

    The search visits only the nodes that come nearer. They go to the end of the `order`.
    """
    ends = np.unique(ends[paths.distance[ends] < np.inf])
    order, is_moved = np.empty(len(paths.arc), np.int32), np.zeros(len(paths.arc), np.bool_)
    heap = new_heap(2 * len(graph.head) + len(ends))
    moved = _mend(graph, length, ends, paths._replace(order=order), is_moved, heap)
    return paths._replace(order=np.append(paths.order[~is_moved[paths.order]], order[:moved]))


def link_flows(graph: Graph, paths: Paths, demand: Floats, link_count: int) -> Floats:
    """The flow on each link when every node sends its demand to its origin."""
    flow = np.zeros(link_count)
    _send(graph, paths, demand.copy(), flow)
    return flow


@kernel
def fill_paths(graph: Graph, length: Floats, origins: Ints, paths: Paths, heap: Heap) -> int:
    """Each `distance` must be `inf` at first. Return how many nodes are reached."""
    size = reached = 0
    for origin in origins:
        paths.distance[origin], paths.origin[origin] = 0.0, origin
        size = push(heap, size, 0.0, origin)
    while size > 0:
        _prefetch_neighbours(graph, length, paths, heap.item[0])
        distance, node, size = pop(heap, size)
        prefetch(graph.head, graph.first[heap.item[0]])
        prefetch(graph.link, graph.first[heap.item[0]])
        if distance > paths.distance[node]:
            continue
        paths.order[reached] = node
        reached += 1
        for arc in range(graph.first[node], graph.first[node + 1]):
            other, further = graph.head[arc], distance + length[graph.link[arc]]
            if further < paths.distance[other]:
                paths.distance[other] = further
                paths.origin[other], paths.arc[other] = paths.origin[node], graph.reverse[arc]
                size = push(heap, size, further, other)
    return reached


@inlined
def _prefetch_neighbours(graph: Graph, length: Floats, paths: Paths, node: int) -> None:
    """With many origins the search jumps about in memory. This overlaps the wait with the heap."""
    for arc in range(graph.first[node], graph.first[node + 1]):
        prefetch(paths.distance, graph.head[arc])
        prefetch(length, graph.link[arc])
    prefetch(graph.reverse, graph.first[node])
    prefetch(paths.distance, node)
    prefetch(paths.origin, node)


@kernel
def _mend(
    graph: Graph, length: Floats, ends: Ints, paths: Paths, is_moved: Bools, heap: Heap
) -> int:
    size = moved = 0
    for end in ends:
        size = push(heap, size, paths.distance[end], ~end)
    while size > 0:
        distance, item, size = pop(heap, size)
        node = max(item, ~item)  # a negative item is one of the `ends`, as it was
        if distance > paths.distance[node] or is_moved[node]:
            continue
        if item >= 0:
            paths.order[moved], is_moved[node], moved = node, True, moved + 1
        for arc in range(graph.first[node], graph.first[node + 1]):
            other, further = graph.head[arc], distance + length[graph.link[arc]]
            # A node follows its parent, even where rounding leaves its distance as it was.
            follows = item >= 0 and paths.arc[other] == graph.reverse[arc]
            if follows or further < paths.distance[other]:
                paths.distance[other] = further
                paths.origin[other], paths.arc[other] = paths.origin[node], graph.reverse[arc]
                size = push(heap, size, further, other)
    return moved


@kernel
def _send(graph: Graph, paths: Paths, load: Floats, flow: Floats) -> None:
    for position in range(len(paths.order) - 1, -1, -1):
        node, soon = paths.order[position], paths.order[max(position - _AHEAD, 0)]
        prefetch(load, soon)
        prefetch(paths.arc, soon)
        arc = paths.arc[paths.order[max(position - _AHEAD // 2, 0)]]
        prefetch(graph.head, arc)
        prefetch(graph.link, arc)
        if load[node] != 0 and paths.arc[node] != NONE:
            arc = paths.arc[node]
            flow[graph.link[arc]] = load[node]
            load[graph.head[arc]] += load[node]
