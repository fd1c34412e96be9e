"""Tries every tree: each site in turn walks every way until it meets the tree so far."""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Bools, Floats, Ints, indices
from trunkline.base.clock import Clock
from trunkline.base.graph.adjacency import Graph
from trunkline.base.kernels.jit import kernel, subkernel
from trunkline.base.kernels.walks import one_less
from trunkline.methods.core.presolve.flow_bounds import parts_of
from trunkline.routing.core.instance import Core
from trunkline.routing.core.tariffs import Prices, tariff_cost

MOST_CYCLES = 6  # in a part that is enumerated: more have too many trees
MOST_RETREATS = 20_000  # steps back before an enumeration is given up: a few milliseconds


class _Walk(NamedTuple):
    """By depth: the node that chooses an arc, and the state before it does."""

    node: Ints
    site: Ints  # the place in `sites` of the one that is walking
    cost: Floats
    excess: Floats  # the sum of reduced costs


class _Tree(NamedTuple):
    """By node. A load is always added up afresh: taking a large one away could lose a small one."""

    open_end: Ints
    demand: Floats
    load: Floats
    arc: Ints
    walker: Ints  # the place in `sites` of the one that gave the node its arc
    child: Ints  # the latest that joined it
    sibling: Ints  # the one that joined its parent before it


class Enumeration:
    def __init__(self, core: Core) -> None:
        self._core, count = core, len(core.demand)
        pointers = np.full((4, count), NONE, np.int32)
        self._tree = _Tree(core.open_end, core.demand, core.demand.copy(), *pointers)
        self._walk = _Walk(*np.empty((2, count + 1), np.int32), *np.empty((2, count + 1)))
        self._best = np.empty(count, np.int32)

    def run(
        self, sites: Ints, cutoff: float, reduced: Floats, gap: float, retreats: int
    ) -> tuple[bool, Ints]:
        """Whether all trees were tried, and the links of the best one below `cutoff`, if any.

        Trees whose `reduced` costs, by arc, add up to more than `gap` are passed over.
        """
        graph, prices, limits = self._core.graph, self._core.prices, (cutoff, gap)
        retreats += len(self._best)  # the way back from the last tree
        size, finished = _try_trees(
            graph, prices, self._tree, sites, reduced, *limits, retreats, self._walk, self._best
        )
        return finished, graph.link[self._best[:size]]


def best_trees_of_small_parts(core: Core, clock: Clock) -> tuple[Bools, Bools]:
    """The links of the parts that were solved, and those of their best trees."""
    part = parts_of(core)
    link_part = part[np.where(core.tail == core.root, core.head, core.tail)]
    links = np.bincount(link_part, minlength=len(part))
    small = indices((links > 0) & (links - np.bincount(part, minlength=len(part)) <= MOST_CYCLES))
    is_solved, used = np.zeros(len(part), np.bool_), np.zeros(len(core.tail), np.bool_)
    if len(small) > 0:
        enumeration, no_costs = Enumeration(core), np.zeros(len(core.open))
        sites = indices(core.demand > 0)
        sites = sites[np.argsort(part[sites], kind="stable")]
        spans = (np.searchsorted(part[sites], small, side).tolist() for side in ("left", "right"))
        for each, first, end in zip(small.tolist(), *spans, strict=True):
            if first < end and not clock.expired:
                finished, tree = enumeration.run(
                    sites[first:end], np.inf, no_costs, 0.0, MOST_RETREATS
                )
                is_solved[each], used[tree] = finished and len(tree) > 0, True
    return is_solved[link_part], used


@kernel
def _try_trees(
    graph: Graph,
    prices: Prices,
    tree: _Tree,
    sites: Ints,
    reduced: Floats,
    cutoff: float,
    gap: float,
    retreats: int,
    walk: _Walk,
    best: Ints,
) -> tuple[int, bool]:
    """Costs only grow as a tree does, so a part that reaches the cutoff ends the walk."""
    walk.node[0], walk.site[0], walk.cost[0], walk.excess[0] = sites[0], 0, 0.0, 0.0
    depth = size = 0
    while depth >= 0:
        node, site = walk.node[depth], walk.site[depth]
        arc = graph.first[node] if tree.arc[node] == NONE else tree.arc[node] + 1
        if tree.arc[node] != NONE:
            parent, tree.arc[node] = graph.head[tree.arc[node]], NONE
            tree.child[parent], tree.walker[node] = tree.sibling[node], NONE
            _load_again(graph, prices, tree, parent)
        while arc < tree.open_end[node] and (
            walk.excess[depth] + reduced[arc] > gap or tree.walker[graph.head[arc]] == site
        ):
            arc += 1
        if arc == tree.open_end[node] or retreats < 0:
            depth, retreats = depth - 1, retreats - 1
            continue
        parent, tree.arc[node], tree.walker[node] = graph.head[arc], arc, site
        tree.child[parent], tree.sibling[node] = node, tree.child[parent]
        cost = tariff_cost(prices.tariffs, prices.pieces, graph.link[arc], tree.load[node])
        cost = walk.cost[depth] + cost + _load_again(graph, prices, tree, parent)
        if not cost < cutoff:
            continue
        node = graph.head[arc]
        while (node == 0 or tree.arc[node] != NONE) and site + 1 < len(sites):
            site += 1
            node = sites[site]
        if node == 0 or tree.arc[node] != NONE:
            cutoff, size = cost, depth + 1
            for k in range(size):
                best[k] = tree.arc[walk.node[k]]
        else:
            walk.excess[depth + 1], depth = walk.excess[depth] + reduced[arc], depth + 1
            walk.node[depth], walk.site[depth], walk.cost[depth] = node, site, cost
    return size, retreats >= 0


@subkernel
def _load_again(graph: Graph, prices: Prices, tree: _Tree, node: int) -> float:
    """From a node whose children have changed, to the root. Return the change in cost."""
    change, left = 0.0, len(tree.arc)
    while node != 0:
        before, load, child = tree.load[node], tree.demand[node], tree.child[node]
        while child != NONE:
            load, child, left = load + tree.load[child], tree.sibling[child], one_less(left)
        tree.load[node] = load
        if tree.arc[node] == NONE:
            break
        link, node = graph.link[tree.arc[node]], graph.head[tree.arc[node]]
        after = tariff_cost(prices.tariffs, prices.pieces, link, load)
        change += after - tariff_cost(prices.tariffs, prices.pieces, link, before)
    return change
