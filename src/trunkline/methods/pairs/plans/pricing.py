"""Prices a set of bought links in a few microseconds, for the local search.

The searches are those of `pair_routes`, but only flows are kept and nothing is allocated.
"""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Bools, Floats, Ints, Longs
from trunkline.base.graph.adjacency import Graph
from trunkline.base.graph.heap import Heap, new_heap, pop, push
from trunkline.base.graph.union_find import union
from trunkline.base.kernels.jit import inlined, subkernel
from trunkline.base.kernels.walks import one_less
from trunkline.routing.pairs.instance import PairInstance


class Tree(NamedTuple):
    """Shortest paths from one node. Between searches every distance is `inf`."""

    distance: Floats
    parent: Ints
    link: Ints  # to the parent
    reached: Ints  # the nodes with a distance
    heap: Heap


class Workspace(NamedTuple):
    """Room for the work."""

    length: Floats  # by link
    core: Tree  # from the largest bought part
    rank: Ints  # by node: when the search from the core settled it
    near: Tree  # from an origin
    parts: Ints
    work: Longs  # one counter


def new_space(instance: PairInstance) -> Workspace:
    nodes = len(instance.graph.first) - 1
    core, near = _new_tree(instance.graph), _new_tree(instance.graph)
    rank, parts = np.zeros((2, nodes), np.int32)
    return Workspace(np.empty(len(instance.buy)), core, rank, near, parts, np.zeros(1, np.int64))


def _new_tree(graph: Graph) -> Tree:
    parent, link, reached = np.zeros((3, len(graph.first) - 1), np.int32)
    return Tree(np.full(len(parent), np.inf), parent, link, reached, new_heap(len(graph.head) + 1))


@subkernel
def reprice(
    instance: PairInstance, bought: Bools, flow: Floats, space: Workspace
) -> tuple[float, bool]:
    """Route all pairs with the `bought` links free, then buy exactly the links that pay.

    Returns the cost of those routes, and whether `bought` changed.
    """
    centre = 0
    space.parts[:] = NONE
    for link in range(len(bought)):
        space.length[link], flow[link] = 0.0 if bought[link] else instance.rent[link], 0.0
        if bought[link]:
            union(space.parts, instance.tail[link], instance.head[link])
    for node in range(len(space.parts)):
        centre = node if space.parts[node] < space.parts[centre] else centre
    reached, pair = search(instance, space, space.core, centre, NONE), 0
    while pair < len(instance.weight):
        pair = _route_from_origin(instance, space, pair, flow)
    forget(space.core, reached)

    cost, changed = 0.0, False
    for link in range(len(bought)):
        rent = instance.rent[link] * flow[link]
        pays = rent >= instance.buy[link]
        cost, changed = cost + min(rent, instance.buy[link]), changed | (pays != bought[link])
        bought[link] = pays
    return cost, changed


@subkernel
def search(instance: PairInstance, space: Workspace, tree: Tree, start: int, goal: int) -> int:
    """Dijkstra's algorithm under `space.length`, as far as `goal`. Returns the nodes reached."""
    graph, reached, settled = instance.graph, 1, 0
    tree.distance[start], tree.reached[0] = 0.0, start
    size = push(tree.heap, 0, 0.0, start)
    while size > 0:
        distance, node, size = pop(tree.heap, size)
        if node == goal:
            break
        if distance > tree.distance[node]:
            continue
        space.rank[node], settled = settled, settled + 1
        for arc in range(graph.first[node], graph.first[node + 1]):
            other, further = graph.head[arc], distance + space.length[graph.link[arc]]
            if further < tree.distance[other]:
                reached = _reach(tree, reached, node, graph.link[arc], other, further)
                size = push(tree.heap, size, further, other)
    return reached


@inlined
def _reach(tree: Tree, reached: int, node: int, link: int, other: int, distance: float) -> int:
    if tree.distance[other] == np.inf:
        tree.reached[reached], reached = other, reached + 1
    tree.distance[other], tree.parent[other], tree.link[other] = distance, node, link
    return reached


@subkernel
def forget(tree: Tree, reached: int) -> None:
    for node in tree.reached[:reached]:
        tree.distance[node] = np.inf


@subkernel
def _route_from_origin(instance: PairInstance, space: Workspace, first: int, flow: Floats) -> int:
    """Add the flows of the pair `first` and the next pairs of its origin. Return the pair after."""
    core, near, origin = space.core, space.near, instance.origin[first]
    end, furthest = first, 0.0
    while end < len(instance.origin) and instance.origin[end] == origin:
        end, furthest = end + 1, max(furthest, core.distance[instance.destination[end]])
    reached = _search_past_core(instance, space, origin, furthest)
    for pair in range(first, end):
        one, other, weight = origin, instance.destination[pair], instance.weight[pair]
        left = len(core.parent)
        if near.distance[other] < core.distance[one] + core.distance[other]:
            while other != origin:
                left = one_less(left)
                flow[near.link[other]] += weight
                other = near.parent[other]
        while one != other:
            left = one_less(left)
            one, other = (one, other) if space.rank[one] > space.rank[other] else (other, one)
            flow[core.link[one]] += weight
            one = core.parent[one]
    forget(near, reached)
    space.work[0] += reached + end - first
    return end


@subkernel
def _search_past_core(
    instance: PairInstance, space: Workspace, origin: int, furthest: float
) -> int:
    """Search only where a route could beat the way through the core."""
    graph, tree, to_core, reached = instance.graph, space.near, space.core.distance, 1
    tree.distance[origin], tree.reached[0] = 0.0, origin
    size = push(tree.heap, 0, 0.0, origin) if to_core[origin] > 0 else 0
    while size > 0:
        distance, node, size = pop(tree.heap, size)
        if distance > tree.distance[node]:
            continue
        for arc in range(graph.first[node], graph.first[node + 1]):
            other, further = graph.head[arc], distance + space.length[graph.link[arc]]
            by_core = to_core[origin] + min(to_core[other], furthest)
            if further < min(tree.distance[other], by_core) and to_core[other] > 0:
                reached = _reach(tree, reached, node, graph.link[arc], other, further)
                size = push(tree.heap, size, further, other)
    return reached
