"""Moves for dense graphs: a node changes its branch, and another may come back in its place.

Where capacities are tight, neither half of such a swap gains alone. The two branches hang from one
node, the **fork**. A node goes with its subtree, or leaves its children behind.
"""

from trunkline.base.arrays import NONE, Ints, Longs
from trunkline.base.kernels.jit import inlined, subkernel
from trunkline.base.kernels.random import below, uniform
from trunkline.base.kernels.walks import one_less
from trunkline.methods.core.limits.plans.forest import (
    CHILD,
    NEXT,
    SERVED,
    UP,
    WORK,
    Forest,
    change,
    is_in_use,
)
from trunkline.routing.limits.instance import Limited

_ALONE, _SWAP, _DEEPER = 0.7, 0.7, 0.65  # chances: the last is that of a step down to a partner


@subkernel
def swap(limited: Limited, forest: Forest, random: Longs, node: int, arc: int) -> bool:
    """The `arc` leads to a node in use."""
    nodes, goal, left = forest.nodes, limited.graph.head[arc], forest.nodes[node, UP]
    fork, steps = left, len(nodes)
    while _branch(forest, goal, fork, node) == NONE:
        fork, steps = nodes[fork, UP], one_less(steps)
        if fork == NONE:
            return False
    partner = _branch(forest, goal, fork, node)
    if uniform(random) < _ALONE:
        left = _leave_children(limited, forest, node, fork)
    if partner != fork and uniform(random) < _SWAP:
        while nodes[partner, CHILD] != NONE and uniform(random) < _DEEPER:
            partner = _random_child(nodes, random, partner)
    else:
        partner = NONE
    change(limited, forest, node, arc, nodes[node, SERVED])
    if partner != NONE:
        if uniform(random) < _ALONE:
            _leave_children(limited, forest, partner, fork)
        _join(limited, forest, partner, fork, left, partner)
    return True


@inlined
def _branch(forest: Forest, node: int, fork: int, avoided: int) -> int:
    """The last node before the fork on the way up, or the fork itself. `NONE` if there is none."""
    last, steps = node, len(forest.nodes)
    while node != fork and node != NONE and node != avoided:
        last, node, steps = node, forest.nodes[node, UP], one_less(steps)
    forest.counts[WORK] += (len(forest.nodes) - steps) // 3
    return last if node == fork else NONE


@inlined
def _random_child(nodes: Ints, random: Longs, node: int) -> int:
    child, picked, count = nodes[node, CHILD], NONE, 0
    while child != NONE:
        count += 1
        picked, child = child if below(random, count) == 0 else picked, nodes[child, NEXT]
    return picked


@subkernel
def _leave_children(limited: Limited, forest: Forest, node: int, fork: int) -> int:
    """Return a node of what is left of its branch, or else the fork."""
    child, rest = forest.nodes[node, CHILD], forest.nodes[node, UP]
    while child != NONE:
        after = forest.nodes[child, NEXT]
        if _join(limited, forest, child, fork, rest, node) and rest == fork:
            rest = child
        child = after
    return int(rest)


@subkernel
def _join(limited: Limited, forest: Forest, node: int, fork: int, rest: int, avoided: int) -> bool:
    """Take the cheapest arc to the fork, or to the branch of `rest`, but not behind `avoided`."""
    wanted = _branch(forest, rest, fork, avoided)
    for arc in range(limited.graph.first[node], limited.open_end[node]):
        other = limited.graph.head[arc]
        forest.counts[WORK] += 1
        if other == fork or (
            wanted != NONE
            and is_in_use(forest, other)
            and _branch(forest, other, fork, avoided) == wanted
        ):
            change(limited, forest, node, arc, forest.nodes[node, SERVED])
            return True
    return False
