"""Joins a loose subtree back to the tree at the least marginal cost.

The subtree may be turned to hang from any of its nodes, and the new path may take over the
branches that it crosses. After one cut this is key-path exchange; after all cuts around a junction
it is key-node exchange.
"""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Floats, Ints, Longs
from trunkline.base.graph.adjacency import Graph
from trunkline.base.graph.heap import Heap, new_heap, pop, push
from trunkline.base.kernels.jit import inlined, subkernel
from trunkline.base.kernels.random import uniform
from trunkline.base.kernels.walks import one_less
from trunkline.methods.local_search.tree import Tree, arc_cost, cut, join

_OWN = -1.0  # in place of a marginal cost: the node is in the loose subtree itself
STAMP, WORK = range(2)


class Workspace(NamedTuple):
    """Room for one search. An entry counts only while its stamp is the present one."""

    distance: Floats
    arc: Ints  # by which the search came
    reached: Longs
    marginal: Floats  # the cost of sending the subtree's flow on from a node
    priced: Longs
    queue: Ints
    heap: Heap
    counter: Longs  # at `STAMP` and `WORK`
    random: Longs


def new_space(graph: Graph, seed: int) -> Workspace:
    count = len(graph.first) - 1
    (distance, marginal), (arc, queue) = np.empty((2, count)), np.empty((2, count), np.int32)
    reached, priced = np.zeros((2, count), np.int64)
    heap, states = new_heap(len(graph.head) + count), (np.zeros(2, np.int64), np.array([seed]))
    return Workspace(distance, arc, reached, marginal, priced, queue, heap, *states)


@subkernel
def reattach(
    graph: Graph, tree: Tree, loose: int, flow: float, reach: int, noise: float, space: Workspace
) -> float:
    """Return the change in cost, or `inf` if no way was found.

    The search prices the subtree as if it carried `flow`, makes each link up to `noise` dearer,
    and tries the `reach` nodes nearest to `loose` as the one to hang it from.
    """
    space.counter[STAMP] += 1
    stamp, heap, heavy = space.counter[STAMP], space.heap, tree.load[loose] >= tree.full
    queued, best, end = _seed(graph, tree, loose, reach, space), np.inf, NONE
    while queued > 0:
        distance, node, queued = pop(heap, queued)
        if distance >= best:
            break
        if distance > space.distance[node]:
            continue
        for arc in range(graph.first[node], tree.open_end[node]):
            other = graph.head[arc]
            further = distance + arc_cost(tree, arc, flow) * (1 + noise * uniform(space.random))
            if further >= (space.distance[other] if space.reached[other] == stamp else best):
                continue
            if tree.load[other] > 0:
                onward = _marginal(tree, other, flow, heavy, space)
                if onward == _OWN:
                    continue
                if further + onward < best:
                    best, end = further + onward, other
                elif other == end:
                    # A way that ties by rounding may pass a node above `end`, and close a cycle.
                    continue
            space.distance[other], space.arc[other], space.reached[other] = further, arc, stamp
            if further < best:
                queued = push(heap, queued, further, other)
        space.counter[WORK] += 1 + ((tree.open_end[node] - graph.first[node]) >> 3)
    return np.inf if end == NONE else _follow(graph, tree, loose, end, space)


@inlined
def _seed(graph: Graph, tree: Tree, loose: int, reach: int, space: Workspace) -> int:
    """Start the search at nodes of the subtree, each at the cost of turning it to hang there."""
    queue, stamp, from_above = space.queue, space.counter[STAMP], space.marginal
    queue[0], space.distance[loose], from_above[loose] = loose, 0.0, 0.0
    done, end = 0, 1
    while done < end:
        node = queue[done]
        whole = from_above[node] + tree.load[node]
        for arc in range(graph.first[node], graph.first[node + 1]):
            child, back = graph.head[arc], graph.reverse[arc]
            if tree.arc[child] == back and tree.load[child] > 0 and end < min(reach, len(queue)):
                from_above[child] = min(whole - min(tree.load[child], tree.full), tree.full)
                turned = arc_cost(tree, arc, from_above[child])
                turned -= arc_cost(tree, back, tree.load[child])
                space.distance[child], space.arc[child] = space.distance[node] + turned, arc
                queue[end], end = child, end + 1
        space.marginal[node], space.priced[node], space.reached[node] = _OWN, stamp, stamp
        done = push(space.heap, done, space.distance[node], node)
    return end


@inlined
def _marginal(tree: Tree, start: int, flow: float, heavy: bool, space: Workspace) -> float:
    """What `flow` adds on the way from a node of the tree to the root.

    A light subtree holds no full node, so for it the way ends at the first. The end of another
    loose subtree is free if that is heavy, for it will buy its way on, and closed if it is light.
    """
    stamp, node, length, cost = space.counter[STAMP], start, 0, 0.0
    while space.priced[node] != stamp:
        full = node == 0 or tree.load[node] >= tree.full
        if tree.arc[node] == NONE or (full and not heavy):
            space.marginal[node], space.priced[node] = 0.0 if full else np.inf, stamp
        else:
            one_less(len(tree.arc) - 1 - length)
            space.queue[length], length = node, length + 1
            node = tree.head[tree.arc[node]]
    cost = space.marginal[node]
    space.counter[WORK] += length >> 3
    for k in range(length - 1, -1, -1):
        node = space.queue[k]
        if cost != _OWN:
            arc, load = tree.arc[node], tree.load[node]
            # If a node were cheaper than one above it, a way through that could close a cycle.
            cost += max(arc_cost(tree, arc, load + flow) - arc_cost(tree, arc, load), 0.0)
        space.marginal[node], space.priced[node] = cost, stamp
    return float(cost)


@inlined
def _follow(graph: Graph, tree: Tree, loose: int, end: int, space: Workspace) -> float:
    """Lay the path that the search found from `loose` to `end`."""
    node, length, change = end, 0, 0.0
    while node != loose:
        one_less(len(tree.arc) - 1 - length)
        space.queue[length], length = space.arc[node], length + 1
        node = graph.head[graph.reverse[space.arc[node]]]
        change += cut(tree, node)
    for k in range(length - 1, -1, -1):
        change += join(tree, node, space.queue[k])
        node = graph.head[space.queue[k]]
    return change
