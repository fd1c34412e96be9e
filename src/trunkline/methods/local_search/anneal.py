"""Local search: cut a few neighbouring subtrees loose, reattach them, and accept by annealing."""

import math

import numpy as np

from trunkline.base.arrays import NONE, Floats, Ints, indices
from trunkline.base.clock import Clock
from trunkline.base.graph.adjacency import Graph
from trunkline.base.kernels.jit import inlined, kernel, subkernel
from trunkline.base.kernels.random import uniform
from trunkline.methods.local_search.moves import STAMP, WORK, Workspace, new_space, reattach
from trunkline.methods.local_search.tree import Tree, cut, settle
from trunkline.routing.core.instance import Core
from trunkline.routing.sites.instance import Instance

_SLICE = 200_000  # nodes searched between looks at the clock: about 20 ms
_STAGES = 8  # temperatures; each passes over all sites once, in their order in memory
_IN_TIME = 0.7  # of the time left, the most that is planned: a plan must cool, and be priced
_WINDOW = 256  # sites among which a move begins, so that its area is still in the cache
_MOST_CUTS = 24  # subtrees in a move: enough to rebuild a few junctions at once
_REACH = 60  # nodes from which a subtree may hang, which keeps most moves local
_MOST_NEIGHBOURS = 64  # of a junction: one with more stands for a choice, and is only sampled
_NOISE = 0.25  # the most that is added to a link's cost, as a share: it varies near ties only
_VARIED = 0.7  # the share of moves with noise, and with inflated flows; the rest are greedy


def anneal(
    instance: Instance | Core, tree: Tree, work: int, heat: float, seed: int, clock: Clock
) -> float:
    """Change the tree in place until about `work` nodes are searched. Return the change in cost.

    A move that adds `heat` times the cost of one of its cuts passes with probability 1/e at first.
    The heat then falls to nothing, and sooner where the time would not suffice.
    """
    graph, space = instance.graph, new_space(instance.graph, seed)
    sites = indices(instance.demand > 0)
    tree.load[0], loose, change = tree.full, np.empty(_MOST_CUTS + 1, np.int32), 0.0
    slices = _STAGES * max(math.ceil(work / _SLICE / _STAGES), 1)
    began = clock.elapsed
    for done in range(slices):
        if clock.expired:
            break
        if done == 1 and (needed := slices * (clock.elapsed - began)) > _IN_TIME * clock.remaining:
            work = int(work * _IN_TIME * clock.remaining / needed)
        now = heat * (1 - (done * _STAGES // slices + 1) / _STAGES) ** 2
        until, pace = work * (done + 1) // slices, _STAGES * len(sites) / max(work, 1)
        change += _moves(graph, instance.demand, sites, pace, tree, now, until, loose, space)
    return change


@kernel
def _moves(
    graph: Graph,
    demand: Floats,
    sites: Ints,
    pace: float,
    tree: Tree,
    heat: float,
    until: int,
    loose: Ints,
    space: Workspace,
) -> float:
    total, window = 0.0, min(_WINDOW, len(sites))
    while space.counter[WORK] < until:
        turn = pace * space.counter[WORK] + uniform(space.random) * window
        centre = sites[int(turn) % len(sites)]
        for _ in range(int(uniform(space.random) ** -0.7) - 1):
            if tree.arc[centre] == NONE or graph.head[tree.arc[centre]] == 0:
                break
            centre = graph.head[tree.arc[centre]]
        wanted = 1 + int(uniform(space.random) ** 2 * _MOST_CUTS)
        count = _choose_cuts(graph, demand, tree, centre, loose[:wanted], space)
        saving = 0.0
        for node in loose[:count]:
            saving -= cut(tree, node)
        change = _rebuild(graph, tree, loose[:count], space) - saving
        keep = change <= -heat * saving / count * math.log(uniform(space.random))
        settle(tree, keep)
        total += change if keep else 0.0
    return total


@inlined
def _choose_cuts(
    graph: Graph, demand: Floats, tree: Tree, centre: int, chosen: Ints, space: Workspace
) -> int:
    """The centre, and the sites and junctions of the tree that are fewest links from it."""
    space.counter[STAMP] += 1
    queue, stamp = space.queue, space.counter[STAMP]
    queue[0], space.reached[centre], space.reached[0] = centre, stamp, stamp
    position, end, count = 0, 1, 0
    while position < end and count < len(chosen):
        node, position, children = queue[position], position + 1, 0
        first, degree = graph.first[node], graph.first[node + 1] - graph.first[node]
        is_hub = degree > _MOST_NEIGHBOURS and len(tree.tariffs) > 0
        if is_hub:
            first, degree = first + int(uniform(space.random) * (degree - 8)), 8
        for arc in range(first, first + degree):
            other = graph.head[arc]
            children += tree.arc[other] == graph.reverse[arc] and tree.load[other] > 0
            if space.reached[other] != stamp:
                queue[end], space.reached[other], end = other, stamp, end + 1
        space.counter[WORK] += degree >> 3
        if node == centre or demand[node] > 0 or (children > 1 and not is_hub):
            chosen[count], count = node, count + 1
    space.counter[WORK] += 1 + (position >> 2)
    return count


@subkernel
def _rebuild(graph: Graph, tree: Tree, loose: Ints, space: Workspace) -> float:
    """Reattach the loose subtrees, mostly the heaviest first, some as if they carried more."""
    noise = _NOISE if uniform(space.random) < _VARIED else 0.0
    inflated, change = uniform(space.random) < _VARIED, 0.0
    for first in range(len(loose)):
        highest = 0.0
        for k in range(first, len(loose)):
            rank = min(tree.load[loose[k]], tree.trunk) * uniform(space.random)
            if rank > highest:
                highest, loose[first], loose[k] = rank, loose[k], loose[first]
        node = loose[first]
        if tree.arc[node] == NONE and tree.load[node] > 0 and change < np.inf:
            # A branch that is routed as if it carried more can gather its neighbours and pay.
            flow = tree.load[node] + (tree.trunk * uniform(space.random) ** 2 if inflated else 0.0)
            reach = int(_REACH / uniform(space.random))
            change += reattach(graph, tree, node, flow, reach, noise, space)
            inflated = inflated and uniform(space.random) < 0.3
    return change
