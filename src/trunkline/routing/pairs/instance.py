"""A problem with traffic between pairs of nodes, as the methods see it: bare arrays."""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Bools, Floats, Ints
from trunkline.base.graph.adjacency import Graph
from trunkline.model.pairs import merged_pairs
from trunkline.routing.sites.instance import Instance, build_instance


class PairInstance(NamedTuple):
    """The links are as in `Instance`. A pair has two distinct ends and a positive weight.

    No two pairs have the same ends. Of a pair's ends, the one that more pairs share is its origin,
    and pairs are sorted by origin, so that one search serves as many as it can.
    """

    graph: Graph
    tail: Ints
    head: Ints
    rent: Floats
    buy: Floats
    origin: Ints  # of each pair
    destination: Ints
    weight: Floats


def build_pair_instance(
    node_count: int,
    tail: Ints,
    head: Ints,
    rent: Floats,
    buy: Floats,
    origin: Ints,
    destination: Ints,
    weight: Floats,
) -> PairInstance:
    """Equal and reversed pairs add up, and pairs that need no route are left out."""
    links = build_instance(tail, head, rent, buy, np.zeros(node_count), 0)
    one, other, weight = merged_pairs(origin, destination, weight)
    one, other = np.minimum(one, other), np.maximum(one, other)
    uses = np.bincount(np.concatenate((one, other)), minlength=node_count)
    turned = uses[other] > uses[one]
    origin, destination = np.where(turned, other, one), np.where(turned, one, other)
    order = np.lexsort((destination, origin))
    pairs = origin[order], destination[order], weight[order]
    return PairInstance(links.graph, tail, head, links.rent, links.buy, *pairs)


def may_pay(instance: PairInstance) -> Bools:
    """The links that enough traffic would make cheaper to buy. Some optimum buys no others."""
    return instance.buy < instance.rent * float(instance.weight.sum())


def links_of(instance: PairInstance) -> Instance:
    """The links as an `Instance`, for what looks only at prices and at the size of demands."""
    graph, tail, head, rent, buy, _, destination, weight = instance
    demand = np.bincount(destination, weight, len(graph.first) - 1).astype(np.float64)
    return Instance(graph, tail, head, rent, buy, demand, NONE)
