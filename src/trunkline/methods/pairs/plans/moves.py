"""One random change to the bought links: add, drop or swap a path, or rebuild a junction."""

import numpy as np

from trunkline.base.arrays import NONE, Bools, Ints, Longs
from trunkline.base.kernels.jit import subkernel
from trunkline.base.kernels.random import below, uniform
from trunkline.base.kernels.walks import one_less
from trunkline.methods.pairs.plans.pricing import Workspace, forget, search
from trunkline.routing.pairs.instance import PairInstance

LOOSE_ENDS = 12  # room for the nodes that one move joins up


@subkernel
def change(
    instance: PairInstance, bought: Bools, loose: Ints, space: Workspace, random: Longs
) -> None:
    """Take some links away, and join the nodes that this leaves loose under noisy prices."""
    kind, link, barred = uniform(random), below(random, len(bought)), NONE
    for _ in range(20 if kind < 0.75 else 0):
        link = link if bought[link] else below(random, len(bought))
    loose[0], loose[1], count = instance.tail[link], instance.head[link], 2
    if bought[link] and kind < 0.75:
        bought[link], barred = False, link if uniform(random) < 0.8 else NONE
        count = _widen_gap(instance, bought, loose, random)
    elif kind > 0.9:
        pair = below(random, len(instance.weight))
        loose[0], loose[1] = instance.origin[pair], instance.destination[pair]
    if uniform(random) < 0.4:
        loose[count] = _wander(instance, loose[below(random, count)], random)
        count += 1

    noise = 1.5 * uniform(random) ** 2
    for link in range(len(bought)):
        space.length[link] = (
            0.0 if bought[link] else instance.buy[link] * (1 + noise * uniform(random))
        )
    if barred != NONE:
        space.length[barred] = np.inf
    for position in range(count):
        other = position + below(random, count - position)
        loose[position], loose[other] = loose[other], loose[position]
        if position > 0 and uniform(random) < 0.85:
            _join(instance, bought, space, loose[position], loose[0])


@subkernel
def _widen_gap(instance: PairInstance, bought: Bools, loose: Ints, random: Longs) -> int:
    """Give up more links at the two `loose` nodes, and return how many nodes are then loose."""
    graph, count, position = instance.graph, 2, 0
    along, across = min(1.0, 0.4 + uniform(random)), 0.6 * uniform(random) ** 2
    while position < count:
        arcs = range(graph.first[loose[position]], graph.first[loose[position] + 1])
        degree = 0
        for arc in arcs:
            degree += bought[graph.link[arc]]
        if 0 < degree < len(loose) - count and uniform(random) < (along if degree == 1 else across):
            for arc in arcs:
                if bought[graph.link[arc]]:
                    bought[graph.link[arc]], loose[count] = False, graph.head[arc]
                    count += 1
            count -= 1
            loose[position] = loose[count]
        else:
            position += 1
    return count


@subkernel
def _wander(instance: PairInstance, node: int, random: Longs) -> int:
    first = instance.graph.first
    for _ in range(1 + below(random, 12)):
        node = instance.graph.head[first[node] + below(random, first[node + 1] - first[node])]
    return node


@subkernel
def _join(instance: PairInstance, bought: Bools, space: Workspace, start: int, goal: int) -> None:
    tree = space.near
    reached = search(instance, space, tree, start, goal)
    left = len(tree.parent)
    while goal != start and tree.distance[goal] < np.inf:
        left = one_less(left)
        bought[tree.link[goal]], space.length[tree.link[goal]] = True, 0.0
        goal = tree.parent[goal]
    forget(tree, reached)
    space.work[0] += reached
