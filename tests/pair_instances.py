"""Random instances with pairs, and answers for them that share no code with the product."""

import itertools
import math

import numpy as np

from instances import random_instance
from trunkline.routing.pairs.instance import build_pair_instance


def random_pair_instance(seed, nodes=6, extra_links=4, pairs=4, mixed=False):
    """The links of `random_instance`, with at least one pair and at most `pairs`."""
    links = random_instance(seed, nodes, extra_links, mixed)
    rng = np.random.default_rng([seed, 1])
    origin = rng.integers(nodes, size=pairs, dtype=np.int32)
    destination = (origin + rng.integers(1, nodes, size=pairs, dtype=np.int32)) % nodes
    whole = rng.random() < 0.6
    weight = rng.integers(1, rng.choice([2, 5]), pairs) if whole else 3 * rng.random(pairs)
    return build_pair_instance(
        nodes, links.tail, links.head, links.rent, links.buy, origin, destination, weight * 1.0
    )


def plain_distances(instance, length):
    """Each pair's distance, by Floyd-Warshall."""
    nodes = len(instance.graph.first) - 1
    distance = np.where(np.eye(nodes), 0.0, np.inf)
    np.minimum.at(distance, (instance.tail, instance.head), length)
    distance = np.minimum(distance, distance.T)
    for middle in range(nodes):
        distance = np.minimum(distance, distance[:, [middle]] + distance[middle])
    return distance[instance.origin, instance.destination]


def plain_pair_price(instance, bought):
    """The cost of buying the links numbered in `bought` and renting the rest."""
    length = instance.rent.copy()
    length[list(bought)] = 0.0
    rents = instance.weight * plain_distances(instance, length)
    return math.fsum(instance.buy[link] for link in bought) + math.fsum(rents)


def brute_force_pairs(instance):
    """The optimum, over every set of bought links that is small enough to be a forest."""
    links = [link for link, price in enumerate(instance.buy) if 0 < price < math.inf]
    sizes = range(len(instance.graph.first) - 1)
    subsets = (itertools.combinations(links, size) for size in sizes)
    return min(plain_pair_price(instance, bought) for bought in itertools.chain(*subsets))
