"""The minimum spanning tree of the terminals' distances, and the longest edge on its paths.

Terminals are numbered by their position in the caller's array.
"""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Floats, Ints
from trunkline.base.graph.adjacency import Graph
from trunkline.base.graph.paths import Paths
from trunkline.base.kernels.jit import inlined, kernel, subkernel
from trunkline.base.kernels.walks import one_less
from trunkline.methods.steiner.primal_dual import collisions

_SPARE_EDGES = 3  # what one component of four terminals adds


class Spanning(NamedTuple):
    """The edges, shortest first, and the merges that Kruskal's rule makes of them.

    The smaller set's leader is put under the larger's, so a chain of merges is O(log k) long.
    """

    edge_count: Ints  # of one element, so that a kernel can change it
    one: Ints
    other: Ints
    length: Floats
    above: Ints  # of each terminal: the leader that it was put under, or `NONE`
    height: Floats  # the length of the edge that put it there, or `inf`
    size: Ints  # of its set at that moment


def spanning_tree(graph: Graph, length: Floats, terminals: Ints, regions: Paths) -> Spanning:
    """`regions` are the shortest paths from the terminals. O(m log m), with no distance table."""
    arcs, times = collisions(graph, length, regions)
    number = np.empty(len(regions.origin), np.int32)
    number[terminals] = np.arange(len(terminals))
    one, other = (
        np.pad(number[regions.origin[graph.head[ends]]], (0, _SPARE_EDGES))
        for ends in (arcs, graph.reverse[arcs])
    )
    tree = Spanning(
        np.array([len(arcs)], np.int32),
        one,
        other,
        np.pad(2 * times, (0, _SPARE_EDGES)),
        np.empty(len(terminals), np.int32),
        np.empty(len(terminals)),
        np.empty(len(terminals), np.int32),
    )
    drop_cycles(tree)
    return tree


@subkernel
def add_edge(tree: Spanning, one: int, other: int, length: float) -> None:
    """Put an edge in its place in the order. Call `drop_cycles` before the next query."""
    hole = tree.edge_count[0]
    while hole > 0 and tree.length[hole - 1] > length:
        tree.one[hole], tree.other[hole] = tree.one[hole - 1], tree.other[hole - 1]
        tree.length[hole] = tree.length[hole - 1]
        hole -= 1
    tree.one[hole], tree.other[hole], tree.length[hole] = one, other, length
    tree.edge_count[0] += 1


@kernel
def drop_cycles(tree: Spanning) -> None:
    """Keep the edges that Kruskal's rule takes, and record its merges."""
    for terminal in range(len(tree.above)):
        tree.above[terminal], tree.height[terminal], tree.size[terminal] = NONE, np.inf, 1
    kept = 0
    for edge in range(tree.edge_count[0]):
        small, large = _leader(tree, tree.one[edge]), _leader(tree, tree.other[edge])
        if small == large:
            continue
        if tree.size[small] > tree.size[large]:
            small, large = large, small
        tree.above[small], tree.height[small] = large, tree.length[edge]
        tree.size[large] += tree.size[small]
        tree.one[kept], tree.other[kept] = tree.one[edge], tree.other[edge]
        tree.length[kept] = tree.length[edge]
        kept += 1
    tree.edge_count[0] = kept


@inlined
def _leader(tree: Spanning, terminal: int) -> int:
    left = len(tree.above)
    while tree.above[terminal] != NONE:
        terminal, left = tree.above[terminal], one_less(left)
    return terminal


@subkernel
def bottleneck(tree: Spanning, one: int, other: int) -> float:
    """The longest edge between two terminals, or `inf` if no path joins them. O(log k)."""
    longest, left = 0.0, len(tree.above)
    while one != other and longest < np.inf:
        # Sets grow up a chain, so the terminal with the smaller one is not above the other.
        if tree.size[one] > tree.size[other]:
            one, other = other, one
        longest, one, left = max(longest, tree.height[one]), tree.above[one], one_less(left)
    return longest


@subkernel
def saving(tree: Spanning, a: int, b: int, c: int, d: int) -> float:
    """How much shorter the tree gets when these terminals become one. `d` may be `NONE`."""
    saved = bottleneck(tree, a, b) + min(bottleneck(tree, c, a), bottleneck(tree, c, b))
    if d != NONE:
        saved += min(bottleneck(tree, d, a), bottleneck(tree, d, b), bottleneck(tree, d, c))
    return saved
