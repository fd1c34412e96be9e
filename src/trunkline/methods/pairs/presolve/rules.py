"""Reductions that keep an optimum. Each gives a smaller instance, and what became of each link."""

import numpy as np

from trunkline.base.arrays import NONE, Floats, Ints, indices
from trunkline.base.graph.union_find import components
from trunkline.model.pairs import pair_keys
from trunkline.routing.pairs.instance import PairInstance, build_pair_instance

_SAME_RATIO = 1e-13  # relative: what this can cost in all rounds is within a bound's margin

Pairs = tuple[Ints, Ints, Floats]


def renumbered(tail: Ints, head: Ints, rent: Floats, buy: Floats, pairs: Pairs) -> PairInstance:
    """The instance without nodes that have no link."""
    needed = pairs[0] != pairs[1]
    origin, destination, weight = (column[needed] for column in pairs)
    nodes = np.unique(np.concatenate((tail, head)))
    ends = [np.searchsorted(nodes, end).astype(np.int32) for end in (tail, head)]
    one, other = (np.searchsorted(nodes, end).astype(np.int32) for end in (origin, destination))
    count = max(len(nodes), 1)
    return build_pair_instance(count, ends[0], ends[1], rent, buy, one, other, weight * 1.0)


def positions(links: Ints, count: int) -> Ints:
    position = np.full(count, NONE, np.int32)
    position[links] = np.arange(len(links))
    return position


def with_finite_prices(instance: PairInstance, weight: Floats) -> PairInstance:
    """Lower the prices that no flow would pay, to twice the point at which some flow might."""
    rent = np.minimum(instance.rent, 2 * instance.buy / weight.min())
    return instance._replace(rent=rent, buy=np.minimum(instance.buy, 2 * rent * weight.sum()))


def _plain_nodes(instance: PairInstance, degree: int) -> Ints:
    """The nodes of this degree at which no pair ends."""
    plain = np.diff(instance.graph.first) == degree
    plain[instance.origin] = plain[instance.destination] = False
    return indices(plain)


def without_useless_links(instance: PairInstance) -> tuple[PairInstance, Ints]:
    """Drop dead ends, loops, and links that a parallel link beats on both prices."""
    graph, tail, head, rent, buy, origin, destination, weight = instance
    useful = tail != head
    useful[graph.link[graph.first[_plain_nodes(instance, 1)]]] = False
    keys = pair_keys(tail, head)
    order = np.lexsort((buy, rent, keys))
    earlier, later = order[:-1], order[1:]
    useful[later[(keys[earlier] == keys[later]) & (buy[earlier] <= buy[later])]] = False
    kept, pairs = indices(useful), (origin, destination, weight)
    smaller = renumbered(tail[kept], head[kept], rent[kept], buy[kept], pairs)
    return smaller, positions(kept, len(tail))


def with_chains_joined(instance: PairInstance) -> tuple[PairInstance, Ints]:
    """Links in a row carry the same flow. Where they share a ratio, all or none are bought."""
    graph, tail, head, rent, buy, origin, destination, weight = instance
    inner = _plain_nodes(instance, 2)
    one, other = graph.link[graph.first[inner]], graph.link[graph.first[inner] + 1]
    ratio = buy / rent
    chain = components(len(tail), one, other)
    # Each link is compared with its chain's leader, so that small differences cannot add up.
    near = np.abs(ratio - ratio[chain]) <= _SAME_RATIO * ratio
    alike = (near[one] & near[other]) | (ratio[one] == ratio[other])
    chain = components(len(tail), one[alike], other[alike])

    nodes, chains = np.concatenate((tail, head)), np.tile(chain, 2)
    outer = ~np.isin(nodes, inner[alike])
    order = np.argsort(chains[outer], kind="stable")
    nodes, kept = nodes[outer][order], chains[outer][order][::2]  # a ring has no ends, and goes
    rent, buy = (np.bincount(chain, price)[kept].astype(np.float64) for price in (rent, buy))
    smaller = renumbered(nodes[::2], nodes[1::2], rent, buy, (origin, destination, weight))
    return smaller, positions(kept, len(tail))[chain]
