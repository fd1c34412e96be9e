"""Dijkstra's search one node at a time, for kernels that stop when they have seen enough."""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Floats, Ints
from trunkline.base.graph.adjacency import Graph
from trunkline.base.graph.heap import Heap, new_heap, pop, push
from trunkline.base.kernels.jit import inlined, subkernel

_QUEUED, _TOUCHED = 0, 1


class Ball(NamedTuple):
    """It can be started again at a cost that depends only on how far it last grew."""

    distance: Floats
    touched: Ints  # the nodes whose distance is finite
    heap: Heap
    sizes: Ints  # at `_QUEUED` and `_TOUCHED`


def new_ball(graph: Graph) -> Ball:
    node_count = len(graph.first) - 1
    return Ball(
        np.full(node_count, np.inf),
        np.empty(node_count + 1, np.int32),
        new_heap(len(graph.head) + 1),
        np.zeros(2, np.int32),
    )


@subkernel
def start_ball(ball: Ball, centre: int) -> None:
    for position in range(ball.sizes[_TOUCHED]):
        ball.distance[ball.touched[position]] = np.inf
    ball.distance[centre], ball.touched[0] = 0.0, centre
    ball.heap.key[0], ball.heap.item[0] = 0.0, centre
    ball.sizes[_QUEUED] = ball.sizes[_TOUCHED] = 1


@inlined
def settle_nearest(ball: Ball) -> int:
    """The nearest node not yet given, or `NONE`. Its `distance` is final."""
    while ball.sizes[_QUEUED] > 0:
        distance, node, ball.sizes[_QUEUED] = pop(ball.heap, ball.sizes[_QUEUED])
        if distance <= ball.distance[node]:
            return node
    return NONE


@inlined
def grow_past(graph: Graph, length: Floats, ball: Ball, node: int) -> None:
    """Let ways lead on through a node that was just settled."""
    for arc in range(graph.first[node], graph.first[node + 1]):
        other, further = graph.head[arc], ball.distance[node] + length[graph.link[arc]]
        if further < ball.distance[other]:
            ball.touched[ball.sizes[_TOUCHED]] = other
            ball.sizes[_TOUCHED] += ball.distance[other] == np.inf
            ball.distance[other] = further
            ball.sizes[_QUEUED] = push(ball.heap, ball.sizes[_QUEUED], further, other)


@subkernel
def next_nearest(graph: Graph, length: Floats, ball: Ball) -> int:
    """Both in turn, for a search that passes through every node."""
    node = settle_nearest(ball)
    if node != NONE:
        grow_past(graph, length, ball, node)
    return node
