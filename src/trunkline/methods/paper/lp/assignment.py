"""The best `x` of (CFL) for a given `z`, one site at a time, and the cut that proves it best.

A site may assign to a set of nodes only as much as they can send to the root within the
capacities `z`. Those limits form a polymatroid, so greed is optimal: take the nodes nearest
first, and let each send all that it still can, until one unit has arrived.
"""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Floats, Ints, Longs
from trunkline.base.graph.adjacency import Graph
from trunkline.base.graph.ball import Ball, next_nearest, start_ball
from trunkline.base.graph.residual import augment
from trunkline.base.kernels.jit import kernel, subkernel

_EMPTY = 1e-12  # less room than this is a rounding error
_UNSEEN = -2


class Flow(NamedTuple):
    """The working arrays of `assign`."""

    room: Floats  # left on each arc
    level: Floats  # the radius at which each node was cut off from the root
    arrival: Ints  # the arc by which the current search reached each node
    queue: Ints
    visits: Longs  # one number: the nodes searched so far, as a measure of work


def new_flow(graph: Graph) -> Flow:
    node_count = len(graph.first) - 1
    return Flow(
        np.empty(len(graph.head)),
        np.empty(node_count),
        np.full(node_count, _UNSEEN, np.int32),
        np.empty(node_count, np.int32),
        np.zeros(1, np.int64),
    )


@kernel
def assign(
    graph: Graph, cost: Floats, z: Floats, site: int, root: int, ball: Ball, flow: Flow
) -> float:
    """The least `sum_i d(i, site) x_i` that `z` allows. The site must be able to reach the root.

    No node's `level` ends above its distance from the site. So under any other `z'` the site pays
    at least `level[root] - sum_uv |level[u] - level[v]| z'_uv`, and under `z` exactly that.
    """
    for arc in range(len(flow.room)):
        flow.room[arc] = z[graph.link[arc]]
    for node in range(len(flow.level)):
        flow.level[node] = np.inf
    start_ball(ball, site)
    unassigned, paid, radius = 1.0, 0.0, 0.0
    while unassigned > _EMPTY:
        node = next_nearest(graph, cost, ball)
        paid += unassigned * (ball.distance[node] - radius)
        radius = ball.distance[node]
        flow.visits[0] += 1
        if node == root:
            break
        while unassigned > _EMPTY and flow.level[node] == np.inf:
            unassigned -= _augment(graph, flow, node, root, unassigned, radius)
    for node in range(len(flow.level)):
        if flow.level[node] > radius:
            flow.level[node] = radius
    return paid


@subkernel
def _augment(graph: Graph, flow: Flow, start: int, root: int, most: float, radius: float) -> float:
    """Send up to `most` along a path to the root. With no path, cut off all that was searched."""
    flow.queue[0], flow.arrival[start] = start, NONE
    searched, found = 0, 1
    while searched < found and flow.arrival[root] == _UNSEEN:
        node = flow.queue[searched]
        searched += 1
        for arc in range(graph.first[node], graph.first[node + 1]):
            other = graph.head[arc]
            is_new = flow.arrival[other] == _UNSEEN and flow.level[other] == np.inf
            if is_new and flow.room[arc] > _EMPTY:
                flow.queue[found], flow.arrival[other] = other, arc
                found += 1
    flow.visits[0] += found
    arrived = flow.arrival[root] != _UNSEEN
    sent = augment(graph, flow.room, flow.arrival, start, root, most) if arrived else 0.0
    for position in range(found):
        flow.arrival[flow.queue[position]] = _UNSEEN
        if not arrived:
            flow.level[flow.queue[position]] = radius
    return sent
