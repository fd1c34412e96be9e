"""A shortest route for every pair, with no table of pairs by nodes.

Once links are bought, most routes cross the largest free part of the network, the core. One search
from the core finds all of those. Each origin then searches only for routes that beat the way
through the core, which keeps its search close to home.
"""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Bools, Floats, Ints, Longs, indices
from trunkline.base.graph.adjacency import Graph
from trunkline.base.graph.heap import Heap, new_heap, pop, push
from trunkline.base.graph.paths import Paths, shortest_paths
from trunkline.base.graph.union_find import new_sets, union
from trunkline.base.kernels.jit import kernel, subkernel
from trunkline.base.kernels.walks import one_less
from trunkline.routing.pairs.instance import PairInstance


class PairRoutes(NamedTuple):
    """Each pair's links in order, from its origin. A pair with no route has none, and `inf`."""

    distance: Floats
    first: Longs  # pair `p` takes `link[first[p] : first[p + 1]]`
    link: Ints

    def of(self, pair: int) -> Ints:
        return self.link[self.first[pair] : self.first[pair + 1]]


class _Search(NamedTuple):
    """An entry counts only where its mark is that of the present search, so none is ever reset."""

    distance: Floats
    arc: Ints  # towards the origin
    reached: Ints  # marks
    wanted: Ints  # marks
    heap: Heap


def pair_routes(instance: PairInstance, length: Floats) -> PairRoutes:
    """The routes under a `length` for each link. Together they use no cycle of free links."""
    graph, pair_count = instance.graph, len(instance.weight)
    node_count = len(graph.first) - 1
    length, centre = _without_free_cycles(instance, length)
    core = shortest_paths(graph, length, np.array([centre], np.int32))
    rank = np.empty(node_count, np.int32)
    rank[core.order] = np.arange(len(core.order))
    arc, reached, wanted = (np.empty(node_count, np.int32) for _ in range(3))
    search = _Search(np.empty(node_count), arc, reached, wanted, new_heap(len(graph.head) + 1))
    routes = PairRoutes(np.empty(pair_count), np.zeros(pair_count + 1, np.int64), graph.link[:0])
    done = 0
    while done < pair_count:
        room = np.empty(len(routes.link) + 4 * node_count, np.int32)
        routes = routes._replace(link=np.concatenate((routes.link, room)))
        search.reached[:] = search.wanted[:] = NONE
        done = _route_pairs(instance, length, core, rank, search, routes, done)
    return routes._replace(link=routes.link[: routes.first[-1]].copy())


def route_flows(routes: PairRoutes, weight: Floats, link_count: int) -> Floats:
    loads = np.repeat(weight, np.diff(routes.first))
    return np.bincount(routes.link, loads, link_count).astype(np.float64, copy=False)


def _without_free_cycles(instance: PairInstance, length: Floats) -> tuple[Floats, int]:
    """Close the link of each free cycle that is dearest to buy. Also give a node of the core."""
    free = indices(length == 0)
    free = free[np.argsort(instance.buy[free], kind="stable")]
    parts, spare = new_sets(len(instance.graph.first) - 1), np.zeros(len(length), np.bool_)
    _join_parts(instance.tail, instance.head, free, parts, spare)
    return np.where(spare, np.inf, length), int(parts.argmin())


@kernel
def _join_parts(tail: Ints, head: Ints, links: Ints, parts: Ints, spare: Bools) -> None:
    for link in links:
        spare[link] = not union(parts, tail[link], head[link])


@kernel
def _route_pairs(
    instance: PairInstance,
    length: Floats,
    core: Paths,
    rank: Ints,
    search: _Search,
    routes: PairRoutes,
    start: int,
) -> int:
    """Route the pairs from `start` on, and return the first for which there may be no room."""
    graph, mark = instance.graph, start
    for pair in range(start, len(instance.origin)):
        origin, destination = instance.origin[pair], instance.destination[pair]
        free = routes.link[routes.first[pair] :]
        if len(free) < len(rank):
            return pair
        if pair == start or origin != instance.origin[pair - 1]:
            mark = pair
            _search_past_core(instance, length, core.distance, search, pair)
        distance, count = core.distance[origin] + core.distance[destination], 0
        if search.reached[destination] == mark and search.distance[destination] < distance:
            distance = search.distance[destination]
            count = _trace_search(graph, search.arc, destination, free)
        elif distance < np.inf:
            count = _trace_core(graph, core.arc, rank, origin, destination, free)
        routes.distance[pair], routes.first[pair + 1] = distance, routes.first[pair] + count
    return len(instance.origin)


@subkernel
def _search_past_core(
    instance: PairInstance, length: Floats, to_core: Floats, search: _Search, mark: int
) -> None:
    """Search from the origin of the pair `mark`, for it and the next pairs of that origin."""
    graph, origin = instance.graph, instance.origin[mark]
    waiting, furthest = 0, 0.0
    while mark + waiting < len(instance.origin) and instance.origin[mark + waiting] == origin:
        destination = instance.destination[mark + waiting]
        search.wanted[destination], furthest = mark, max(furthest, to_core[destination])
        waiting += 1
    search.distance[origin], search.arc[origin], search.reached[origin] = 0.0, NONE, mark
    size = push(search.heap, 0, 0.0, origin)
    while size > 0 and waiting > 0:
        distance, node, size = pop(search.heap, size)
        if distance > search.distance[node]:
            continue
        waiting -= search.wanted[node] == mark
        for arc in range(graph.first[node], graph.first[node + 1]):
            other, further = graph.head[arc], distance + length[graph.link[arc]]
            if search.reached[other] == mark and further >= search.distance[other]:
                continue
            # The core is as good a way to `other`, or to every destination by way of `other`.
            if to_core[other] == 0 or further >= to_core[origin] + min(to_core[other], furthest):
                continue
            search.distance[other], search.arc[other] = further, graph.reverse[arc]
            search.reached[other] = mark
            size = push(search.heap, size, further, other)


@subkernel
def _trace_search(graph: Graph, towards_origin: Ints, node: int, route: Ints) -> int:
    count = 0
    left = len(route) - 1
    while towards_origin[node] != NONE:
        left = one_less(left)
        route[count], node = graph.link[towards_origin[node]], graph.head[towards_origin[node]]
        count += 1
    for step in range(count // 2):
        route[step], route[count - 1 - step] = route[count - 1 - step], route[step]
    return count


@subkernel
def _trace_core(
    graph: Graph, towards_core: Ints, rank: Ints, origin: int, destination: int, route: Ints
) -> int:
    """Climb from both ends until they meet. The destination's half waits at the far end."""
    count, waiting = 0, len(route)
    left = len(route) - 1
    while origin != destination:
        left = one_less(left)
        if rank[origin] > rank[destination]:
            arc = towards_core[origin]
            route[count], origin = graph.link[arc], graph.head[arc]
            count += 1
        else:
            arc, waiting = towards_core[destination], waiting - 1
            route[waiting], destination = graph.link[arc], graph.head[arc]
    for step in range(waiting, len(route)):
        route[count] = route[step]
        count += 1
    return count
