"""Opens, closes and swaps facilities: nodes that many sites can reach by an arc of their own."""

import math

import numpy as np

from trunkline.base.arrays import NONE, Bools, Ints
from trunkline.base.clock import SLICE, Clock
from trunkline.base.graph.adjacency import Graph
from trunkline.base.kernels.jit import inlined, kernel
from trunkline.base.kernels.random import uniform
from trunkline.methods.local_search.moves import WORK, Workspace, new_space, reattach
from trunkline.methods.local_search.tree import Tree, arc_cost, cut, join, settle
from trunkline.routing.core.instance import Core


def facilities_of(core: Core) -> Ints:
    is_own = core.is_entry[core.start] & core.open
    has_choice = np.bincount(core.start[is_own], minlength=len(core.demand)) > 2
    nodes = core.graph.head[is_own & has_choice[core.start]]
    return np.setdiff1d(nodes, np.append(core.tail[core.quota], core.root)).astype(np.int32)


def exchange_facilities(
    core: Core, facilities: Ints, tree: Tree, work: int, heat: float, seed: int, clock: Clock
) -> None:
    """Change the tree in place. A move that adds `heat` passes with probability 1/e at first."""
    space, is_entry = new_space(core.graph, seed), core.is_entry
    tree.load[0], slices = tree.full, 4 + 8 * work // SLICE
    for done in range(1, slices + 1):
        if not clock.expired:
            now = heat * (1 - done / slices) ** 2
            _exchange(core.graph, is_entry, facilities, tree, now, work * done // slices, space)


@kernel
def _exchange(
    graph: Graph,
    is_entry: Bools,
    facilities: Ints,
    tree: Tree,
    heat: float,
    until: int,
    space: Workspace,
) -> None:
    while space.counter[WORK] < until:
        node = facilities[int(uniform(space.random) * len(facilities)) % len(facilities)]
        space.counter[WORK] += 1 + (graph.first[node + 1] - graph.first[node]) // 4
        if tree.load[node] > 0:
            change = _close(graph, is_entry, tree, node, space)
        else:
            change, rival = _open(graph, is_entry, tree, node, space)
            if rival > 0 and change < np.inf and uniform(space.random) < 0.7:
                change += _close(graph, is_entry, tree, rival, space)
        settle(tree, change <= -heat * math.log(uniform(space.random)))


@inlined
def _open(
    graph: Graph, is_entry: Bools, tree: Tree, node: int, space: Workspace
) -> tuple[float, int]:
    """Take the sites that gain. Return the change in cost, and a facility that lost one."""
    change, rival, taken = cut(tree, node), NONE, 0
    for arc in range(tree.open_end[node], graph.first[node + 1]):
        site, way = graph.head[arc], graph.reverse[arc]
        flow = tree.load[site]
        if is_entry[site] and arc_cost(tree, way, flow) < arc_cost(tree, tree.arc[site], flow):
            taken += 1
            if uniform(space.random) * taken <= 1:
                rival = graph.head[tree.arc[site]]
            change += cut(tree, site) + join(tree, site, way)
    space.counter[WORK] += taken
    if taken:
        change += reattach(graph, tree, node, tree.load[node], 1, 0.0, space)
    return change, rival


@inlined
def _close(graph: Graph, is_entry: Bools, tree: Tree, node: int, space: Workspace) -> float:
    """Send each of its sites to the cheapest other facility in use."""
    change = 0.0
    for arc in range(tree.open_end[node], graph.first[node + 1]):
        site = graph.head[arc]
        if not is_entry[site] or tree.arc[site] != graph.reverse[arc]:
            continue
        least, best = np.inf, NONE
        for way in range(graph.first[site], tree.open_end[site]):
            if tree.load[graph.head[way]] > 0 and graph.head[way] != node:
                cost = arc_cost(tree, way, tree.load[site])
                least, best = (cost, way) if cost < least else (least, best)
        if best == NONE:
            return np.inf
        change += cut(tree, site) + join(tree, site, best)
        space.counter[WORK] += 1 + (tree.open_end[site] - graph.first[site]) // 16
    return change
