"""A set of nodes that holds a site but not the root, and its cut: the arcs that leave it."""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Bools, Ints, Longs
from trunkline.base.graph.adjacency import Graph
from trunkline.base.kernels.jit import inlined


class NodeSet(NamedTuple):
    """The caller keeps the size. Between searches it is empty."""

    nodes: Ints
    inside: Bools


class Cuts(NamedTuple):
    """Cut `k` has the arcs from `first[k]` to `first[k + 1] - 1`."""

    first: Ints
    arc: Ints
    found: Longs  # one number: how many there are
    work: Longs  # one number: the nodes searched


def new_set(graph: Graph) -> NodeSet:
    return NodeSet(np.empty(len(graph.first), np.int32), np.zeros(len(graph.first), np.bool_))


def new_cuts(most: int, entries: int) -> Cuts:
    first, arc = np.zeros(most + 1, np.int32), np.empty(entries, np.int32)
    return Cuts(first, arc, *np.zeros((2, 1), np.int64))


@inlined
def include(members: NodeSet, size: int, node: int) -> int:
    members.nodes[size], members.inside[node] = node, True
    return size + 1


@inlined
def empty(members: NodeSet, size: int) -> None:
    for node in members.nodes[:size]:
        members.inside[node] = False


@inlined
def has_room(graph: Graph, cuts: Cuts) -> bool:
    count = cuts.found[0]
    return bool(count + 1 < len(cuts.first) and cuts.first[count] + len(graph.head) < len(cuts.arc))


@inlined
def record(graph: Graph, members: NodeSet, size: int, cuts: Cuts) -> tuple[int, int]:
    """Add the cut of a set, and return where its arcs lie."""
    count = cuts.found[0]
    end = cuts.first[count]
    for node in members.nodes[:size]:
        for arc in range(graph.first[node], graph.first[node + 1]):
            cuts.arc[end] = arc
            end += not members.inside[graph.head[arc]]
    cuts.first[count + 1], cuts.found[0] = end, count + 1
    cuts.work[0] += size
    return cuts.first[count], end
