"""For each node, the terminals to which a component that branches there may run an arm.

An arm of length `x` from a node to terminal `s` is needless if the node has one no longer to a
terminal `t`, and the spanning tree joins `s` to `t` by edges of at most `x`. For cut the arm out
of any Steiner tree: if `t` falls on the side of `s`, its arm mends the cut, and otherwise one of
those edges does. What is needless at a node is so at all nodes beyond it, and searches end early.

That leaves a handful at each node of a street network, but all of them where terminals hang on
links far longer than the rest.
"""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Bools, Floats, Ints
from trunkline.base.clock import Clock
from trunkline.base.graph.adjacency import Graph
from trunkline.base.graph.ball import Ball, grow_past, new_ball, settle_nearest, start_ball
from trunkline.base.graph.paths import Paths
from trunkline.base.kernels.jit import kernel
from trunkline.base.kernels.walks import one_less
from trunkline.methods.steiner.spanning import Spanning, bottleneck

_MOST_ARMS = 1 << 24  # about 700 MB while they are sorted
_ARMS_PER_SLICE = 200_000  # between looks at the clock: about 20 ms


class Arms(NamedTuple):
    """Those of node `v` are `first[v]` to `first[v + 1] - 1`, the shortest first."""

    first: Ints
    node: Ints
    terminal: Ints
    length: Floats


class _Search(NamedTuple):
    nearest: Ints  # by node: a terminal
    ball: Ball
    reach: int  # the most nodes that one terminal may visit


def find_arms(
    graph: Graph, length: Floats, terminals: Ints, regions: Paths, tree: Spanning, clock: Clock
) -> tuple[Arms, bool]:
    """The arms, and whether that is all. If they do not fit, each terminal keeps its shortest."""
    node_count = len(regions.origin)
    number = np.zeros(node_count, np.int32)
    number[terminals] = np.arange(len(terminals))
    room = min(_MOST_ARMS, node_count * len(terminals)) + node_count
    node, terminal = np.empty(room, np.int32), np.empty(room, np.int32)
    found = Arms(np.empty(0, np.int32), node, terminal, np.empty(room))
    for reach in node_count, min(node_count, _MOST_ARMS // 4 // len(terminals)):
        search = _Search(number[regions.origin], new_ball(graph), reach)
        done = count = 0
        while done < len(terminals) and count + reach <= room and not clock.expired:
            done, count = _search_some(graph, length, terminals, tree, search, found, done, count)
        if done == len(terminals):
            break
    complete = done == len(terminals) and reach == node_count
    return _by_node(found, count, tree, node_count), complete


@kernel
def _search_some(
    graph: Graph,
    length: Floats,
    terminals: Ints,
    tree: Spanning,
    search: _Search,
    found: Arms,
    terminal: int,
    count: int,
) -> tuple[int, int]:
    """Go on from this terminal and this many arms, and return where to go on from next.

    Each search stops where a node's nearest terminal makes the arm needless.
    """
    enough = min(count + _ARMS_PER_SLICE, len(found.node) - search.reach)
    while terminal < len(terminals) and count <= enough:
        start_ball(search.ball, terminals[terminal])
        last, node = count + search.reach, settle_nearest(search.ball)
        while count < last and node != NONE:
            distance, rival = search.ball.distance[node], search.nearest[node]
            if rival == terminal or bottleneck(tree, terminal, rival) > distance:
                found.node[count], found.terminal[count] = node, terminal
                found.length[count], count = distance, count + 1
                grow_past(graph, length, search.ball, node)
            node = settle_nearest(search.ball)
        terminal += 1
    return terminal, count


def _by_node(found: Arms, count: int, tree: Spanning, node_count: int) -> Arms:
    order = np.lexsort((found.length[:count], found.node[:count]))
    arms = Arms(found.first, found.node[order], found.terminal[order], found.length[order])
    needed, stamp = np.empty(count, np.bool_), np.full(len(tree.above), NONE, np.int32)
    _mark_needed(arms, tree, stamp, np.empty(len(stamp)), needed)
    node = arms.node[needed]
    first = np.searchsorted(node, np.arange(node_count + 1)).astype(np.int32)
    return Arms(first, node, arms.terminal[needed], arms.length[needed])


@kernel
def _mark_needed(arms: Arms, tree: Spanning, stamp: Ints, least: Floats, needed: Bools) -> None:
    """Test each arm against all the shorter ones of its node, in one climb through the merges.

    Where `stamp` is the node, `least` is the least height at which a shorter arm gets there.
    """
    for arm in range(len(needed)):
        node, leader, height = arms.node[arm], arms.terminal[arm], 0.0
        needed[arm] = True
        left = len(stamp)
        while leader != NONE:
            left = one_less(left)
            if stamp[leader] != node:
                stamp[leader], least[leader] = node, np.inf
            if max(height, least[leader]) <= arms.length[arm]:
                needed[arm] = False
            least[leader] = min(least[leader], height)
            leader, height = tree.above[leader], tree.height[leader]
