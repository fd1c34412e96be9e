"""Packs neighbouring legs of one group into bundles of eight, each with a region of the network.

All nodes outside a region count as one, and so does the group's separator. That only shortens
routes, so regions of any shape are valid.
"""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Bools, Floats, Ints, indices
from trunkline.base.clock import SLICE, Clock
from trunkline.base.graph.adjacency import Graph
from trunkline.base.graph.heap import Heap, new_heap, pop, push
from trunkline.base.graph.paths import Paths, shortest_paths
from trunkline.base.graph.union_find import components
from trunkline.base.kernels.jit import kernel, subkernel
from trunkline.base.kernels.lanes import WIDTH
from trunkline.methods.pairs.bounds.separated.separators import WHOLE, Legs
from trunkline.routing.pairs.instance import PairInstance


class Bundles(NamedTuple):
    """A bundle has a run of places and a run of rows. Its first place is all that is outside."""

    group: Ints  # by bundle, in rising order
    weight: Floats  # by bundle and lane; 0 in a spare lane
    start: Ints  # by bundle and lane: a place
    goal: Ints
    first_place: Ints  # by bundle, and one more
    first_row: Ints
    node: Ints  # by place
    link: Ints  # by row
    tail: Ints  # by row: a place
    head: Ints


class _Ball(NamedTuple):
    """Between searches every distance is `inf` and every place `NONE`."""

    distance: Floats  # by node
    place: Ints  # by node
    heap: Heap


def bundled(instance: PairInstance, legs: Legs, rows: int, clock: Clock) -> Bundles | None:
    """Regions are balls under the rents, with at most so many `rows` in all. `None` if time is up.

    With more rows, a bundle's places and rows begin with those that it had.
    """
    lanes = _lanes(instance, legs)
    count, nodes = len(lanes), len(instance.graph.first) - 1
    limit = min(rows // count, len(instance.buy))
    first_place, first_row = np.zeros((2, count + 1), np.int32)
    bundles = Bundles(
        legs.group[lanes[:, 0]],
        np.where(lanes == NONE, 0.0, legs.weight[lanes]),
        legs.start[lanes],
        legs.goal[lanes],
        first_place,
        first_row,
        np.empty((limit + 1) * count, np.int32),
        *np.empty((3, limit * count), np.int32),
    )
    bundles.start[lanes == NONE] = bundles.goal[lanes == NONE] = NONE
    heap = new_heap(len(instance.graph.head) + 2 * WIDTH)
    ball, done = _Ball(np.full(nodes, np.inf), np.full(nodes, NONE, np.int32), heap), 0
    while done < count:
        done = _lay_out(instance, legs.separator, limit, bundles, ball, done)
        if clock.expired:
            return None
    by_row = (each[: first_row[-1]].copy() for each in bundles[-3:])
    return Bundles(*bundles[:6], bundles.node[: first_place[-1]].copy(), *by_row)


def _lanes(instance: PairInstance, legs: Legs) -> Ints:
    """The legs of each bundle: neighbours in a walk round the tree of ways to their separator."""
    graph, runs = instance.graph, []
    for group in np.unique(legs.group):
        members, roots = indices(legs.group == group), indices(legs.separator[group])
        if group == WHOLE:
            roots = np.unique(components(len(graph.first) - 1, instance.tail, instance.head))
        size, rank = np.ones((2, len(graph.first) - 1), np.int32)
        _rank_depth_first(graph, shortest_paths(graph, instance.rent, roots), size, rank)
        members = members[np.argsort(rank[legs.start[members]], kind="stable")]
        runs.append(np.pad(members, (0, -len(members) % WIDTH), constant_values=NONE))
    return np.concatenate(runs).reshape(-1, WIDTH)


@kernel
def _rank_depth_first(graph: Graph, paths: Paths, size: Ints, rank: Ints) -> None:
    """`size` comes as ones. A node's rank counts down as its children take their ranges."""
    for node in paths.order[::-1]:
        if paths.arc[node] != NONE:
            size[graph.head[paths.arc[node]]] += size[node]
    taken = 0
    for node in paths.order:
        if paths.arc[node] == NONE:
            rank[node] = taken = taken + size[node]
        else:
            parent = graph.head[paths.arc[node]]
            rank[node] = rank[parent]
            rank[parent] -= size[node]


@kernel
def _lay_out(
    instance: PairInstance,
    separator: Bools,
    limit: int,
    bundles: Bundles,
    ball: _Ball,
    first: int,
) -> int:
    """Give regions to the bundles from `first` on, for one slice. Return the next bundle.

    Their starts and goals come as nodes and leave as places.
    """
    for bundle in range(first, len(bundles.group)):
        if 4 * (bundles.first_row[bundle] - bundles.first_row[first]) > SLICE:
            return bundle
        barred = separator[bundles.group[bundle]]
        _grow(instance.graph, barred, instance.rent, limit, bundles, ball, bundle)
        outside = bundles.first_place[bundle]
        for row in range(bundles.first_row[bundle], bundles.first_row[bundle + 1]):
            tail, head = instance.tail[bundles.link[row]], instance.head[bundles.link[row]]
            bundles.tail[row] = max(ball.place[tail], outside)
            bundles.head[row] = max(ball.place[head], outside)
            ball.distance[tail] = ball.distance[head] = np.inf
        for ends in bundles.start[bundle], bundles.goal[bundle]:
            for lane, node in enumerate(ends):
                ends[lane] = outside
                if node != NONE:
                    ends[lane], ball.distance[node] = max(ball.place[node], outside), np.inf
        for node in bundles.node[outside + 1 : bundles.first_place[bundle + 1]]:
            ball.place[node] = NONE
    return len(bundles.group)


@subkernel
def _grow(
    graph: Graph,
    barred: Bools,
    length: Floats,
    limit: int,
    bundles: Bundles,
    ball: _Ball,
    bundle: int,
) -> None:
    """Take in the nodes nearest to the bundle's ends, while all their links fit in `limit` rows."""
    size, place, row = 0, bundles.first_place[bundle] + 1, bundles.first_row[bundle]
    bundles.node[place - 1], end = NONE, row + limit
    for ends in bundles.start[bundle], bundles.goal[bundle]:
        for node in ends:
            if node != NONE and ball.distance[node] > 0:
                ball.distance[node] = 0.0
                size = push(ball.heap, size, 0.0, node)
    while size > 0:
        distance, node, size = pop(ball.heap, size)
        if distance > ball.distance[node] or barred[node]:
            continue
        if row + graph.first[node + 1] - graph.first[node] > end:
            break
        ball.place[node], bundles.node[place] = place, node
        place += 1
        for arc in range(graph.first[node], graph.first[node + 1]):
            other, further = graph.head[arc], distance + length[graph.link[arc]]
            if ball.place[other] == NONE:
                bundles.link[row] = graph.link[arc]
                row += 1
                if further < ball.distance[other]:
                    ball.distance[other] = further
                    size = push(ball.heap, size, further, other)
    bundles.first_place[bundle + 1], bundles.first_row[bundle + 1] = place, row
