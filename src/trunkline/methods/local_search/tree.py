"""A plan as a tree that can be changed a link at a time, priced incrementally and restored.

In rent-or-buy, above the largest ratio, more flow changes no link's cost. So a node passes on at
most that much, `full`, and a change travels only as far as the first trunk. With tariffs, `full`
is beyond all demand, and a change sizes every link again on its way to the root.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Bools, Floats, Ints, Longs
from trunkline.base.graph.paths import Paths
from trunkline.base.kernels.jit import inlined, kernel, subkernel
from trunkline.base.kernels.walks import one_less
from trunkline.routing.core.tariffs import tariff_cost
from trunkline.routing.sites.instance import Instance


class Tree(NamedTuple):
    """Node 0 is the root. Only the arcs of nodes with a load count; one without an arc is loose."""

    open_end: Ints  # by node: where the arcs that may carry flow end
    head: Ints  # by arc, like the prices
    rent: Floats
    buy: Floats
    tariffs: Floats  # by arc; empty for rent-or-buy, and else `rent` is added for each unit
    pieces: Floats
    full: float
    trunk: float  # a flow that pays for a way of its own
    arc: Ints
    load: Floats
    saved: Bools  # from here on: what `settle` needs
    saved_node: Ints
    saved_arc: Ints
    saved_load: Floats
    saved_count: Longs


def new_tree(instance: Instance, paths: Paths) -> Tree:
    """The tree of these paths to the root of a presolved instance."""
    graph = instance.graph
    full = min(float((instance.buy / instance.rent).max()), float(instance.demand.sum()))
    # On this grid, sums of demands are exact: a load that is taken away again leaves 0.
    grid = 2.0 ** (math.frexp(full)[1] - 32)
    load, full = np.ceil(instance.demand / grid) * grid, math.ceil(full / grid) * grid
    rent, buy = instance.rent[graph.link], instance.buy[graph.link]
    no_tariffs = np.empty((0, 0))
    prices = graph.head, rent, buy, no_tariffs, no_tariffs
    return planted(paths, load, graph.first[1:], *prices, full, full)


def planted(paths: Paths, load: Floats, *prices: Any) -> Tree:
    """`load` is each node's own, and `prices` are the fields of a `Tree` that never change."""
    count = len(load)
    saved_node, saved_arc = np.empty((2, count), np.int32)
    saved = np.zeros(count, np.bool_), saved_node, saved_arc, np.empty(count), np.zeros(1, np.int64)
    tree = Tree._make((*prices, paths.arc.copy(), load, *saved))
    _pass_loads_on(tree, paths.order)
    return tree


@kernel
def _pass_loads_on(tree: Tree, order: Ints) -> None:
    for position in range(len(order) - 1, 0, -1):
        node = order[position]
        tree.load[tree.head[tree.arc[node]]] += min(tree.load[node], tree.full)


def used_arcs(tree: Tree) -> Ints:
    """Each node's arc, or `NONE` where it carries nothing."""
    return np.where(tree.load > 0, tree.arc, NONE)


@inlined
def arc_cost(tree: Tree, arc: int, flow: float) -> float:
    if len(tree.tariffs):
        return tariff_cost(tree.tariffs, tree.pieces, arc, flow) + float(tree.rent[arc]) * flow
    return float(min(tree.buy[arc], tree.rent[arc] * min(flow, tree.full)))


@subkernel
def cut(tree: Tree, node: int) -> float:
    """Make a node loose, and return the change in cost."""
    arc, flow = tree.arc[node], min(tree.load[node], tree.full)
    _save(tree, node)
    tree.arc[node] = NONE
    return 0.0 if arc == NONE else _shift(tree, tree.head[arc], -flow) - arc_cost(tree, arc, flow)


@subkernel
def join(tree: Tree, node: int, arc: int) -> float:
    """Give a loose node an arc that closes no cycle, and return the change in cost."""
    flow = min(tree.load[node], tree.full)
    _save(tree, node)
    tree.arc[node] = arc
    return _shift(tree, tree.head[arc], flow) + arc_cost(tree, arc, flow)


@inlined
def _shift(tree: Tree, node: int, flow: float) -> float:
    change, left = 0.0, len(tree.arc)
    while flow != 0 and node != 0:
        _save(tree, node)
        before, arc, left = tree.load[node], tree.arc[node], one_less(left)
        tree.load[node] = after = before + flow
        if arc == NONE:
            break
        change += arc_cost(tree, arc, after) - arc_cost(tree, arc, before)
        node, flow = tree.head[arc], min(after, tree.full) - min(before, tree.full)
    return change


@inlined
def top(tree: Tree, node: int) -> int:
    """Where a node's arcs lead in the end: the root or a loose node."""
    left = len(tree.arc)
    while tree.arc[node] != NONE:
        node, left = tree.head[tree.arc[node]], one_less(left)
    return node


@inlined
def _save(tree: Tree, node: int) -> None:
    if not tree.saved[node]:
        k = tree.saved_count[0]
        tree.saved_node[k], tree.saved_arc[k] = node, tree.arc[node]
        tree.saved_load[k], tree.saved[node], tree.saved_count[0] = tree.load[node], True, k + 1


@subkernel
def settle(tree: Tree, keep: bool) -> None:
    """Keep or take back all changes since the last call."""
    for k in range(tree.saved_count[0]):
        node = tree.saved_node[k]
        tree.saved[node] = False
        if not keep:
            tree.arc[node], tree.load[node] = tree.saved_arc[k], tree.saved_load[k]
    tree.saved_count[0] = 0
