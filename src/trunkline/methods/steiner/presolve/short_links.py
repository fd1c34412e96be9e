"""Links that every optimum buys, because all other links across some cut are much longer."""

import numpy as np

from trunkline.base.arrays import NONE, Bools, Floats, Ints, indices
from trunkline.base.graph.adjacency import build_graph
from trunkline.base.graph.blocks import Blocks, find_blocks
from trunkline.base.graph.union_find import find, new_sets, union
from trunkline.base.kernels.jit import inlined, kernel
from trunkline.base.kernels.walks import one_less
from trunkline.methods.steiner.presolve.terminals import Nearest
from trunkline.routing.sites.instance import Instance

CLEARLY = 1 - 1e-13  # a sum of prices that is less by this factor is not so by rounding alone


def short_links(instance: Instance, length: Floats, nearest: Nearest) -> Bools:
    """The links on a way between two terminals that is shorter than any other link across a cut.

    A bought tree without the link crosses the cut between those terminals on another, and the way
    could replace that one. No node leaves the tree, so no rent rises: this holds at any one ratio
    `M`, with the sites of demand `M` or more as terminals.

    The best cut for a link is the one that it spans in a minimum spanning tree. This is Duin and
    Volgenant's test of nearest special vertices, which includes nearest vertex and short links.
    """
    tail, head, count = instance.tail, instance.head, len(instance.demand)
    order = np.argsort(length, kind="stable").astype(np.int32)
    spanning = np.zeros(len(length), np.bool_)
    _span(tail, head, order, new_sets(count), spanning)
    tree = find_blocks(build_graph(count, tail, head, spanning), instance.root, np.ones(count))
    second = np.full(count, np.inf)
    _cover(tail, head, length, order[~spanning[order]], tree, new_sets(count), second)

    links = indices(spanning)
    lower = np.where(tree.parent[tail[links]] == head[links], tail[links], head[links])
    way = length[links]
    for end, wanted in (lower, True), (tree.parent[lower], False):
        ahead = tree.rank[nearest.terminal[end]] - tree.rank[lower, None]
        is_below = (ahead >= 0) & (ahead < tree.beyond[lower, None])
        way = way + np.where(is_below == wanted, nearest.distance[end], np.inf).min(axis=1)
    spanning[links] = way < CLEARLY * second[lower]
    return spanning


@kernel
def _span(tail: Ints, head: Ints, order: Ints, sets: Ints, spanning: Bools) -> None:
    for link in order:
        spanning[link] = union(sets, tail[link], head[link])


@kernel
def _cover(
    tail: Ints, head: Ints, length: Floats, chords: Ints, tree: Blocks, sets: Ints, second: Floats
) -> None:
    """For each node, the length of the first of the `chords` that leaves its subtree."""
    for link in chords:
        for start, goal in (tail[link], head[link]), (head[link], tail[link]):
            node = find(sets, start)
            left = len(sets)
            while tree.parent[node] != NONE and not _is_below(tree, goal, node):
                left = one_less(left)
                second[node], sets[node] = length[link], tree.parent[node]
                node = find(sets, node)


@inlined
def _is_below(tree: Blocks, node: int, top: int) -> bool:
    return bool(0 <= tree.rank[node] - tree.rank[top] < tree.beyond[top])
