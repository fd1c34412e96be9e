"""Seeded Steiner problems with their optima, found by brute force."""

import functools
import itertools
import math

import numpy as np

from methods.optima import covering, seeds
from trunkline.base.clock import Clock
from trunkline.methods.presolve.reduction import Reduction
from trunkline.methods.presolve.structure import renumber, split_blocks
from trunkline.methods.presolve.two_prices import contract_free_links
from trunkline.routing.sites.instance import build_instance


def spanning_cost(instance, nodes, links):
    """Of the cheapest tree on exactly these nodes, by Kruskal's rule."""
    group, cost = {node: node for node in nodes}, 0.0
    columns = (each[links].tolist() for each in (instance.buy, instance.tail, instance.head))
    for price, tail, head in sorted(zip(*columns, strict=True)):
        if tail in group and head in group and group[tail] != group[head]:
            old, new = group[tail], group[head]
            group = {node: new if each == old else each for node, each in group.items()}
            cost += price
    return cost if len(set(group.values())) == 1 else math.inf


def steiner_optimum(instance, links=slice(None)):
    """Over every set of other nodes or, where those are many, every set of sites."""
    sites = np.flatnonzero(instance.demand).tolist()
    others = {*instance.tail.tolist(), *instance.head.tolist()} - {instance.root, *sites}
    if len(others) > len(sites):
        return dreyfus_wagner(instance, sites, links)
    subsets = (itertools.combinations(others, size) for size in range(len(others) + 1))
    trees = ([instance.root, *sites, *more] for more in itertools.chain(*subsets))
    return min(spanning_cost(instance, nodes, links) for nodes in trees)


def all_distances(instance, links=slice(None)):
    apart = np.where(np.eye(len(instance.demand)), 0.0, np.inf)
    np.minimum.at(apart, (instance.tail[links], instance.head[links]), instance.buy[links])
    apart = np.minimum(apart, apart.T)
    for node in range(len(apart)):
        apart = np.minimum(apart, apart[:, [node]] + apart[node])
    return apart


def dreyfus_wagner(instance, sites, links):
    apart = all_distances(instance, links)
    cost = np.zeros((1 << len(sites), len(apart)))  # of joining a set of sites and one node
    for whole in range(1, len(cost)):
        some = np.arange(1, whole)
        some = some[some & whole == some]
        if len(some) == 0:
            cost[whole] = apart[sites[whole.bit_length() - 1]]
        else:
            cost[whole] = ((cost[some] + cost[whole - some]).min(axis=0) + apart).min(axis=1)
    return cost[-1, instance.root]


def random_steiner(seed, nodes, terminals):
    """A grid with chords or a random graph, with ties, free links, loops and parallel links."""
    rng, width = np.random.default_rng(seed), math.isqrt(nodes)
    inner = np.arange(1, nodes)
    if seed % 3:
        across, down = inner[(inner % width > 0) | (inner < width)], inner[inner >= width]
        tail, head = np.append(across, down), np.append(across - 1, down - width)
    else:
        tail, head = np.tile(inner, 2), rng.integers(np.tile(inner, 2))
    more = rng.integers(nodes, size=(2, rng.integers(nodes // 2)))
    tail, head = (
        np.append(*ends).astype(np.int32) for ends in zip((tail, head), more, strict=True)
    )
    least, most = [(1, 2), (1, 3), (0, 10), (5, 10), (1, 100), (100, 120)][rng.integers(6)]
    price = rng.integers(least, most, len(tail)) * rng.choice([1, 1, 0.1, np.pi, 1e-7 / 3, 1e7])
    demand = np.zeros(nodes)
    demand[rng.choice(inner, terminals, replace=False)] = 1.0
    return build_instance(tail, head, price, price, demand, 0)


@functools.cache
def small(seed):
    terminals = 2 + seed % 5
    instance = random_steiner(seed, terminals + 5 + seed % 4, terminals)
    return instance, steiner_optimum(instance)


@functools.cache
def larger(seed):
    """Every other one is a covering problem, whose LP is apt to be fractional."""
    if seed % 2:
        instance = covering(seed, 7 + seed % 3, 14 + seed % 9)
        instance = instance._replace(buy=instance.rent)
    else:
        instance = random_steiner(seed // 2, 30 + seed % 23, 4 + seed % 7)
    return instance, steiner_optimum(instance)


def tidy_cases(kind, count):
    """Each seed, its instance with no more than the blocks split, and the optimum of that."""
    for seed in seeds(count):
        instance, optimum = kind(seed)
        tidy = renumber(split_blocks(contract_free_links(Reduction.identity(instance))))
        if len(tidy.instance.tail) > 0:
            yield seed, tidy.instance, optimum - tidy.offset


class Countdown(Clock):
    """Expires at a certain look."""

    def __init__(self, looks):
        super().__init__()
        self.looks = looks

    @property
    def remaining(self):
        self.looks -= 1
        return math.inf if self.looks >= 0 else 0.0
