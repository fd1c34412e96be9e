"""Shrinks an instance without changing its optimum, and leaves every price finite and positive.

Cutting pairs at cut nodes and contracting links also makes more pairs share an end, which
tightens the oriented LP.
"""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Bools, Ints, indices
from trunkline.base.graph.adjacency import build_graph
from trunkline.base.graph.blocks import find_blocks
from trunkline.base.graph.union_find import components
from trunkline.methods.pairs.presolve import rules
from trunkline.methods.pairs.presolve.segments import segments
from trunkline.routing.pairs.evaluate import PairRouting
from trunkline.routing.pairs.instance import PairInstance

_ROUNDS = 8  # of the rules: each rebuilds the instance, and later ones find little


class Reduction(NamedTuple):
    instance: PairInstance
    image: Ints  # of each original link: the link that it is part of, or `NONE`
    bought: Bools  # the original links that are settled as bought
    offset: float  # the cost of all settled links

    def expand(self, bought: Bools) -> Bools:
        expanded: Bools = self.bought | np.append(bought, False)[self.image]
        return expanded

    def project(self, bought: Bools) -> Bools:
        """The links of which some part is bought."""
        parts = self.image[bought & (self.image != NONE)]
        return np.bincount(parts, minlength=len(self.instance.buy)) > 0


def presolve(instance: PairInstance, plan: PairRouting) -> Reduction:
    """Every route of a pair crosses the same blocks, so any `plan` shows which those are."""
    block = _link_blocks(instance)
    crossed = (block != NONE) & np.isin(block, block[plan.flow > 0])
    bridge = crossed & (np.bincount(block + 1)[block + 1] == 1)
    rents = instance.rent[bridge] * plan.flow[bridge]
    bought = bridge.copy()
    bought[bridge] = rents >= instance.buy[bridge]
    offset = float(np.minimum(rents, instance.buy[bridge]).sum())

    merged = bridge | (crossed & (instance.buy == 0))
    pairs = segments(instance, plan.routes, block)
    small, links = contracted(instance, indices(crossed & ~merged), merged, pairs)
    image = rules.positions(links, len(block))
    small = rules.with_finite_prices(small, instance.weight)
    for _ in range(_ROUNDS):
        before = len(small.buy)
        for rule in rules.without_useless_links, rules.with_chains_joined:
            small, successor = rule(small)
            image = np.append(successor, np.int32(NONE))[image]
        if len(small.buy) == before:
            break
    while (small.tail == small.head).any():  # the last chains may have closed into loops
        small, successor = rules.without_useless_links(small)
        image = np.append(successor, np.int32(NONE))[image]
    return Reduction(small, image, bought, offset)


def contracted(
    instance: PairInstance, links: Ints, merged: Bools, pairs: rules.Pairs
) -> tuple[PairInstance, Ints]:
    """The `pairs` on `links` once the `merged` links are nodes, and which `links` remain."""
    leader = components(len(instance.graph.first) - 1, instance.tail[merged], instance.head[merged])
    links = links[leader[instance.tail[links]] != leader[instance.head[links]]]
    ends = leader[instance.tail[links]], leader[instance.head[links]]
    prices = instance.rent[links], instance.buy[links]
    return rules.renumbered(*ends, *prices, (leader[pairs[0]], leader[pairs[1]], pairs[2])), links


def _link_blocks(instance: PairInstance) -> Ints:
    """The block of each link, and `NONE` for loops and closed links."""
    nodes, links = len(instance.graph.first) - 1, np.unique(instance.graph.link)
    tail, head = instance.tail[links], instance.head[links]
    leaders = np.unique(components(nodes, tail, head))  # these hang from one extra node
    rooted = np.append(tail, leaders), np.append(head, np.full_like(leaders, nodes))
    blocks = find_blocks(build_graph(nodes + 1, *rooted), nodes, np.zeros(nodes + 1))
    block = np.full(len(instance.tail), NONE, np.int32)
    block[links] = blocks.block[np.where(blocks.rank[tail] > blocks.rank[head], tail, head)]
    return block
