"""Strong pruning: leave out each branch of a tree that earns less than it costs."""

import math
from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Bools, Floats, Ints, indices
from trunkline.base.graph.paths import Paths
from trunkline.base.kernels.jit import kernel
from trunkline.routing.core.evaluate import CoreRouting, evaluate_core, follow
from trunkline.routing.core.instance import Core
from trunkline.routing.core.tariffs import RENT

_SPAN = 1e-150  # the least price for leaving demand out, over the most: as far as demands differ
_BISECTIONS = 28  # of that span, in logarithms: to a millionth of the price


class _Branches(NamedTuple):
    """By node: the link above it, priced as a line through its cost at the present flow."""

    order: Ints
    parent: Ints
    fixed: Floats
    rate: Floats  # for each unit, all the way to the root


def private_arcs(core: Core) -> Ints:
    """Of each site that has one, the cheapest arc that takes it to the root past all streets."""
    ends = np.concatenate(([core.root], core.tail[core.quota], core.head[core.quota]))
    arcs = indices(core.is_entry[core.start] & core.open & np.isin(core.graph.head, ends))
    arcs = arcs[np.lexsort((core.tariffs[core.graph.link[arcs], RENT], core.start[arcs]))]
    return arcs[indices(np.diff(core.start[arcs], prepend=NONE) != 0)]


def pruned(core: Core, paths: Paths, private: Ints) -> tuple[CoreRouting, float]:
    """The best part of a tree, and the price on the allowance at which that is enough."""
    whole = follow(core, paths)
    if len(private) == 0:
        return whole, 0.0
    graph, sites, branches = core.graph, core.start[private], _branches(core, whole)
    demand, counted = core.demand[sites], graph.head[private] != core.root
    revenue = core.costs(graph.link[private], demand)
    already = paths.arc[sites] == private

    def left_out(price: float) -> Bools:
        worth = np.where(core.demand > 0, np.inf, 0.0)
        worth[sites] = revenue + demand * (price * counted - branches.rate[sites])
        _prune(branches, worth)
        return np.where(already, True, worth[sites] <= 0)

    # Presolve moves the demand of a site that no street reaches to the quota's own node.
    room = core.prices.of(core.quota).greatest_flow - core.demand[core.tail[core.quota]]
    price, allowance = 0.0, room.sum()
    if demand @ (left_out(0.0) & counted) > allowance:
        price = 2 * (branches.rate.max() + branches.fixed.sum() / demand.min()) or 1.0
        low = _SPAN * price
        for _ in range(_BISECTIONS):
            middle = np.sqrt(low) * np.sqrt(price)
            enough = demand @ (left_out(middle) & counted) <= allowance
            low, price = (low, middle) if enough else (middle, price)
    arc, tree = paths.arc.copy(), np.zeros(len(core.tail), np.bool_)
    arc[sites] = np.where(left_out(price), private, arc[sites])
    tree[graph.link[arc[arc != NONE]]] = True
    plan = evaluate_core(core, tree)
    return whole if math.isinf(plan.cost) else plan, float(price)


def _branches(core: Core, whole: CoreRouting) -> _Branches:
    order, count = whole.paths.order[1:], len(core.demand)
    arcs = whole.paths.arc[order]
    links, parent = core.graph.link[arcs], np.zeros(count, np.int32)
    flow = np.where(np.isin(links, core.quota), 0, whole.flow[links])
    cost, (fixed, rate) = core.costs(links, flow), np.zeros((2, count))
    fixed[order] = np.maximum(2 * core.costs(links, flow / 2) - cost, 0.0)
    rate[order] = (cost - fixed[order]) / np.where(flow > 0, flow, 1.0)
    parent[order] = core.graph.head[arcs]
    _add_rates(order, parent, rate)
    return _Branches(order, parent, fixed, rate)


@kernel
def _add_rates(order: Ints, parent: Ints, rate: Floats) -> None:
    for node in order:
        rate[node] += rate[parent[node]]


@kernel
def _prune(branches: _Branches, worth: Floats) -> None:
    """Each node's own worth becomes its branch's, or 0 where that or one above it is dropped."""
    for position in range(len(branches.order) - 1, -1, -1):
        node = branches.order[position]
        worth[node] = max(worth[node] - branches.fixed[node], 0.0)
        worth[branches.parent[node]] += worth[node]
    for node in branches.order:
        if worth[branches.parent[node]] == 0:
            worth[node] = 0.0
