"""The components of four terminals: two forks, of two arms each, and a stem between them.

The proof of loss contraction compares each choice with the components of one best tree among
those whose components have at most `k` terminals. So the list may leave out any component that
such a tree can do without.
"""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Floats, Ints, Longs
from trunkline.base.clock import Clock
from trunkline.base.graph.adjacency import Graph
from trunkline.base.graph.heap import Heap, new_heap, pop, push
from trunkline.base.kernels.jit import kernel, subkernel
from trunkline.methods.steiner.arms import Arms
from trunkline.methods.steiner.components import (
    Components,
    joined,
    loss_per_gain,
    room_for,
    set_row,
)
from trunkline.methods.steiner.spanning import Spanning, bottleneck, saving

_MOST_COMPONENTS = 1 << 21  # 64 bytes each
_MOST_FORKS = 1 << 23  # pairs of arms: more would take gigabytes
_PAIRS_PER_SLICE = 8  # of terminals between looks at the clock: each takes a search


class _Search(NamedTuple):
    """Of each node: the cheapest fork with a stem to it, and that fork's row in the list."""

    cost: Floats
    fork: Ints
    reached: Ints
    heap: Heap


def double_forks(
    graph: Graph, length: Floats, arms: Arms, tree: Spanning, clock: Clock
) -> tuple[Components, bool]:
    """The cheapest for each four terminals, if it gains, and whether there was room for all."""
    found, total = [room_for(0)], 0
    later = arms.first[arms.node + 1] - np.arange(len(arms.node)) - 1
    if later.sum() > _MOST_FORKS:
        return found[0], False
    forks, starts = _forks_by_pair(arms, later, len(tree.above))
    node_count, room = len(arms.first) - 1, room_for(_MOST_COMPONENTS)
    search = _Search(
        np.full(node_count, np.inf),
        np.empty(node_count, np.int32),
        np.empty(node_count, np.int32),
        new_heap(len(graph.head) + node_count),
    )
    complete = True
    for first in range(0, len(starts) - 1, _PAIRS_PER_SLICE):
        some = starts[first : first + _PAIRS_PER_SLICE + 1]
        count = _list_double_forks(graph, length, arms, tree, forks, some, search, room)
        found.append(_cheapest(Components(room.ends[:count], room.lengths[:count])))
        total += len(found[-1].ends)
        if max(count, total) >= _MOST_COMPONENTS or clock.expired:
            complete = False
            break
    return _cheapest(joined(found)), complete


def _forks_by_pair(arms: Arms, later: Longs, terminal_count: int) -> tuple[Ints, Ints]:
    """Each arm with each of the `later` ones of its node, and where each pair's rows start."""
    short = np.repeat(np.arange(len(later)), later)
    long = short + 1 + np.arange(len(short)) - np.repeat(np.cumsum(later) - later, later)
    forks = np.column_stack((short, long)).astype(np.int32)
    pair = np.sort(arms.terminal[forks], axis=1) @ np.array([terminal_count, 1])
    order = np.argsort(pair, kind="stable")
    starts = np.flatnonzero(np.diff(pair[order], prepend=NONE, append=NONE)).astype(np.int32)
    return forks[order], starts


def _cheapest(components: Components) -> Components:
    sets = np.sort(components.ends[:, :4], axis=1)
    order = np.lexsort((components.lengths.sum(axis=1), *sets.T))
    order = order[np.diff(sets[order], axis=0, prepend=NONE).any(axis=1)]
    return Components(components.ends[order], components.lengths[order])


@kernel
def _list_double_forks(
    graph: Graph,
    length: Floats,
    arms: Arms,
    tree: Spanning,
    forks: Ints,
    starts: Ints,
    search: _Search,
    room: Components,
) -> int:
    count = 0
    for pair in range(len(starts) - 1):
        reached = _grow_stems(graph, length, arms, tree, forks, starts[pair : pair + 2], search)
        for node in search.reached[:reached]:
            a, b = forks[search.fork[node], 0], forks[search.fork[node], 1]
            middle = max(0.0, search.cost[node] - (arms.length[a] + arms.length[b]))
            # A component is met from both of its forks. Take it from its lowest terminal's.
            lowest = min(arms.terminal[a], arms.terminal[b])
            for c in range(arms.first[node], arms.first[node + 1]):
                for d in range(c + 1, arms.first[node + 1]):
                    if lowest < min(arms.terminal[c], arms.terminal[d]):
                        set_row(room, count, arms, (a, b, c, d), middle)
                        count += loss_per_gain(tree, room, count) < np.inf
                        if count == len(room.ends):
                            return count
            search.cost[node] = np.inf
    return count


@subkernel
def _grow_stems(
    graph: Graph,
    length: Floats,
    arms: Arms,
    tree: Spanning,
    forks: Ints,
    span: Ints,
    search: _Search,
) -> int:
    """Dijkstra's search from all forks to one pair. Return how many nodes it reached."""
    a, b = arms.terminal[forks[span[0], 0]], arms.terminal[forks[span[0], 1]]
    size = reached = 0
    for fork in range(span[0], span[1]):
        node = arms.node[forks[fork, 0]]
        cost = arms.length[forks[fork, 0]] + arms.length[forks[fork, 1]]
        if cost < _stem_limit(arms, tree, a, b, node):
            search.cost[node], search.fork[node] = cost, fork
            size = push(search.heap, size, cost, node)
    while size > 0:
        cost, node, size = pop(search.heap, size)
        if cost > search.cost[node]:
            continue
        search.reached[reached] = node
        reached += 1
        for arc in range(graph.first[node], graph.first[node + 1]):
            other, further = graph.head[arc], cost + length[graph.link[arc]]
            if further < search.cost[other] and further < _stem_limit(arms, tree, a, b, other):
                search.cost[other], search.fork[other] = further, search.fork[node]
                size = push(search.heap, size, further, other)
    return reached


@subkernel
def _stem_limit(arms: Arms, tree: Spanning, a: int, b: int, node: int) -> float:
    """The most that it costs to do without a fork to `a` and `b` and its stem to the node.

    Cutting them out leaves three parts. If the node's nearest terminal is with `a` or `b`, its
    arm and one edge of the spanning tree join them again, and otherwise two edges do.
    """
    arm = arms.first[node]
    by_arm = arms.length[arm] + bottleneck(tree, a, b)
    return max(by_arm, saving(tree, a, b, arms.terminal[arm], NONE))
