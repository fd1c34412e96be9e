"""Turns any prices into a lower bound, in double precision, trusting nothing about their origin.

Fix a plan, and break ties so that every two nodes have one shortest route. The routes from one end
then form a tree, which crosses each link in one direction only. So on a bought link, the prices
that pairs pay in the name of one end add up to no more than that end's heavier direction. Summed
over ends, that is the link's `load`, and

    cost >= sum of the pairs' distances under min(rent, price) + sum over bought links (buy - load).
"""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Bools, Floats, Ints
from trunkline.base.clock import SLICE, Clock
from trunkline.base.graph.heap import Heap, new_heap, pop, push
from trunkline.base.kernels.jit import inlined, kernel
from trunkline.base.kernels.lanes import Table
from trunkline.routing.pairs.instance import PairInstance

_EPSILON = float(np.finfo(np.float64).eps)


class Proof(NamedTuple):
    bound: float
    slack: Floats  # by link: buying it adds this much to the bound or, if negative, not buying it


def link_loads(ends: Ints, price: Table, link_count: int) -> Floats:
    """`price` is by pair, kind and link. End 0 stands for many, so both its directions count."""
    loads = np.zeros((ends.max() + 1, 2, link_count))
    _add_loads(ends, price, loads)
    total: Floats = loads[0].sum(axis=0) + loads[1:].max(axis=1).sum(axis=0)
    return total


def certify(
    instance: PairInstance,
    price: Table,
    load: Floats,
    scale: Floats,
    bought: Bools,
    allowed: Bools,
    clock: Clock,
) -> Proof:
    """A bound on plans that buy all of `bought` and only of `allowed`, from `price * scale`.

    A pair that the clock leaves no time for counts as 0.
    """
    if not np.isfinite(load).all():
        return Proof(0.0, np.zeros(len(load)))
    graph, pairs = instance.graph, len(instance.weight)
    distance, by_node = np.zeros(pairs), np.empty(len(graph.first) - 1)
    heap, stride = new_heap(len(graph.head) + 1), 1 + SLICE // len(graph.head)
    for first in range(0, pairs, stride):
        _measure(instance, price, scale, allowed, by_node, heap, distance[: first + stride], first)
        if clock.expired:
            break
    margin = 4 * _EPSILON * (len(graph.head) + pairs + 4)  # more than all rounding can add
    slack = instance.buy * (1 - margin) - load * scale * (1 + margin)
    bound = distance.sum() * (1 - margin) + slack[bought | (allowed & (slack < 0))].sum()
    return Proof(float(bound), slack)


@inlined
def paid_price(price: float) -> float:
    """In double precision. What is negative or not a number counts as 0."""
    return np.float64(price) if price > 0 else 0.0


@kernel
def _add_loads(ends: Ints, price: Table, loads: Floats) -> None:
    for pair in range(len(ends)):
        for kind in range(4):
            load = loads[ends[pair, kind & 1], int(kind == 1 or kind == 2)]
            for link in range(len(load)):
                load[link] += paid_price(price[pair, kind, link])


@kernel
def _measure(
    instance: PairInstance,
    price: Table,
    scale: Floats,
    allowed: Bools,
    by_node: Floats,
    heap: Heap,
    distances: Floats,
    first: int,
) -> None:
    graph = instance.graph
    for pair in range(first, len(distances)):
        by_node[:] = np.inf
        by_node[instance.origin[pair]] = 0.0
        size = push(heap, 0, 0.0, instance.origin[pair])
        while size > 0:
            distance, node, size = pop(heap, size)
            if node == instance.destination[pair]:
                break
            if distance > by_node[node]:
                continue
            for arc in range(graph.first[node], graph.first[node + 1]):
                other, link = graph.head[arc], graph.link[arc]
                length = instance.weight[pair] * instance.rent[link]
                if allowed[link]:
                    kind = 2 * (other == instance.tail[link])
                    out, back = price[pair, kind, link], price[pair, kind + 1, link]
                    length = min(length, scale[link] * (paid_price(out) + paid_price(back)))
                if distance + length < by_node[other]:
                    by_node[other] = distance + length
                    size = push(heap, size, distance + length, other)
        distances[pair] = by_node[instance.destination[pair]]
