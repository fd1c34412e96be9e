"""Reductions that keep an optimum. Each takes a `Reduction` one step further."""

from dataclasses import replace

import numpy as np

from trunkline.base.arrays import NONE, Bools, Floats, Ints, indices
from trunkline.base.clock import Clock
from trunkline.base.graph.heap import Heap, new_heap, pop, push
from trunkline.base.kernels.jit import kernel
from trunkline.methods.presolve.reduction import Reduction
from trunkline.methods.presolve.structure import chains_of, renumber, split_blocks
from trunkline.routing.sites.instance import Instance, build_instance

_DETOUR_NODES = 24  # nodes searched for a way round a link: longer ways are seldom as cheap
_WORTH_A_ROUND = 0.97  # the share of links left, above which another round finds too little


def presolve(reduction: Reduction[Instance], clock: Clock) -> Reduction[Instance]:
    """Shrink an instance. The result has its root at node 0 and finite, positive prices."""
    reduction = split_blocks(contract_free_links(reduction))
    while (before := len(reduction.instance.tail)) > 0:
        reduction = merge_chains(reduction)  # saves even a first plan more time than it takes
        for step in drop_links_beside_spokes, drop_dominated_links:
            reduction = reduction if clock.expired else step(reduction)
        reduction = split_blocks(reduction)
        if clock.expired or len(reduction.instance.tail) > _WORTH_A_ROUND * before:
            break
    return renumber(clamp_prices(reduction))


def contract_free_links(reduction: Reduction[Instance]) -> Reduction[Instance]:
    """Owned links, and those that cost nothing to rent, are as good as no distance."""
    return reduction.contracted(reduction.instance.buy == 0, 0.0)


def merge_chains(reduction: Reduction[Instance]) -> Reduction[Instance]:
    """Links that meet at a bare node carry one flow. With one ratio, they are bought together."""
    _, tail, head, rent, buy, demand, root = instance = reduction.instance

    def alike(one: Ints, other: Ints, _: Ints) -> Bools:
        return np.isclose(buy[one] / rent[one], buy[other] / rent[other], rtol=1e-13, atol=0)

    chain, outer = chains_of(instance, alike)
    if len(outer) == len(tail):
        return reduction
    ends = np.concatenate((tail, head))[outer.ravel()]
    rent, buy = (np.bincount(chain, price).astype(np.float64) for price in (rent, buy))
    merged = build_instance(ends[0::2].copy(), ends[1::2].copy(), rent, buy, demand, root)
    return reduction.rebuilt(merged, chain)


def drop_links_beside_spokes(reduction: Reduction[Instance]) -> Reduction[Instance]:
    """No plan needs a link if each of its ends has one to the root that is as cheap both ways.

    Whichever way the flow goes, it can take that spoke instead, and then loads no other link.
    """
    graph, tail, head, rent, buy, demand, root = reduction.instance
    arcs = np.arange(graph.first[root], graph.first[root + 1])
    arcs = arcs[np.argsort(buy[graph.link[arcs]], kind="stable")]
    ends, cheapest = np.unique(graph.head[arcs], return_index=True)
    spoke = np.full(len(demand), NONE, np.int32)
    spoke[ends] = graph.link[arcs[cheapest]]
    dropped = (spoke[tail] != NONE) & (spoke[head] != NONE)
    links = indices(dropped)
    for spokes in spoke[tail[links]], spoke[head[links]]:
        dropped[links] &= (rent[spokes] <= rent[links]) & (buy[spokes] <= buy[links])
    return reduction.without(dropped)


def drop_dominated_links(reduction: Reduction[Instance]) -> Reduction[Instance]:
    """No plan needs a link if a parallel one, or a way round, is as cheap both to rent and buy."""
    instance = reduction.instance
    dropped = np.zeros(len(instance.tail), np.bool_)
    rent_to, buy_to = np.empty((2, len(instance.demand)))
    seen_for = np.full(len(instance.demand), NONE, np.int32)
    _find_dominated(instance, dropped, rent_to, buy_to, seen_for, new_heap(2 * len(dropped)))
    return reduction.without(dropped)


@kernel
def _find_dominated(
    instance: Instance, dropped: Bools, rent_to: Floats, buy_to: Floats, seen_for: Ints, heap: Heap
) -> None:
    graph, rent, buy = instance.graph, instance.rent, instance.buy
    for link in range(len(dropped)):
        start, goal = instance.tail[link], instance.head[link]
        if start == instance.root:  # it can have very many links, so no search scans them
            start, goal = goal, start
        rent_to[start], buy_to[start], seen_for[start] = 0.0, 0.0, link
        size, budget = push(heap, 0, 0.0, start), _DETOUR_NODES
        while size > 0 and budget > 0 and seen_for[goal] != link:
            distance, node, size = pop(heap, size)
            degree = graph.first[node + 1] - graph.first[node]
            if distance > rent_to[node] or node == instance.root or degree > 8 * _DETOUR_NODES:
                continue
            budget -= 1
            for arc in range(graph.first[node], graph.first[node + 1]):
                step, other = graph.link[arc], graph.head[arc]
                rents, buys = distance + rent[step], buy_to[node] + buy[step]
                if step == link or dropped[step] or rents > rent[link] or buys > buy[link]:
                    continue
                if seen_for[other] != link or rents < rent_to[other]:
                    rent_to[other], buy_to[other], seen_for[other] = rents, buys, link
                    size = push(heap, size, rents, other)
        dropped[link] = seen_for[goal] == link


def clamp_prices(reduction: Reduction[Instance]) -> Reduction[Instance]:
    """Cut prices and demands down to where they stop mattering, which removes `inf`.

    A link that all demand together cannot justify is never bought; one that the least demand
    justifies is never rented; and demand beyond the largest ratio changes no link's cost.
    """
    instance = reduction.instance
    if len(instance.tail) == 0:
        return reduction
    largest_ratio = (instance.buy / instance.rent).max()
    demand = np.minimum(instance.demand, largest_ratio) if largest_ratio else instance.demand
    buy = np.minimum(instance.buy, instance.rent * demand.sum())
    rent = np.minimum(instance.rent, buy / demand[demand > 0].min())
    return replace(reduction, instance=instance._replace(rent=rent, buy=buy, demand=demand))
