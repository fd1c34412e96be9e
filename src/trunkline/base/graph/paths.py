"""Shortest paths from a set of origins, and the flows that they carry."""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Floats, Ints
from trunkline.base.graph.adjacency import Graph
from trunkline.base.graph.heap import Heap, new_heap, pop, push
from trunkline.base.kernels.jit import kernel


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
    reached = _search(graph, length, origins, paths, new_heap(len(graph.head) + len(origins)))
    return paths._replace(order=paths.order[:reached])


def link_flows(graph: Graph, paths: Paths, demand: Floats, link_count: int) -> Floats:
    """The flow on each link when every node sends its demand to its origin."""
    flow = np.zeros(link_count)
    _send(graph, paths, demand.copy(), flow)
    return flow


@kernel
def _search(graph: Graph, length: Floats, origins: Ints, paths: Paths, heap: Heap) -> int:
    size = reached = 0
    for origin in origins:
        paths.distance[origin], paths.origin[origin] = 0.0, origin
        size = push(heap, size, 0.0, origin)
    while size > 0:
        distance, node, size = pop(heap, size)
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


@kernel
def _send(graph: Graph, paths: Paths, load: Floats, flow: Floats) -> None:
    for position in range(len(paths.order) - 1, -1, -1):
        node = paths.order[position]
        arc = paths.arc[node]
        if arc != NONE:
            flow[graph.link[arc]] = load[node]
            load[graph.head[arc]] += load[node]
