"""Random instances, and answers for them that share no code with the product."""

import itertools
import math

import numpy as np

from trunkline.routing.sites.instance import build_instance

RATIOS = (0.5, 1, 2, 2.5, 3, 5, 10, 100)


def random_instance(seed, nodes=6, extra_links=4, mixed=False):
    """A connected multigraph rooted at 0, with ties, loops, free links and odd demands."""
    rng = np.random.default_rng(seed)
    tail = np.concatenate((np.arange(1, nodes), rng.integers(nodes, size=extra_links)))
    nearby = [rng.integers(max(0, node - 6), node) for node in range(1, nodes)]
    head = np.concatenate((nearby, rng.integers(nodes, size=extra_links)))
    count = len(tail)
    if rng.random() < 0.6:
        rent = rng.integers(rng.choice([0, 1]), rng.choice([3, 10, 100]), count).astype(float)
    else:
        rent = rng.random(count) * 10.0 ** rng.integers(-6, 9)
    buy = rent * rng.choice(RATIOS)
    if mixed:
        buy = rent * rng.choice(RATIOS[:-1], count)
        kind = rng.integers(14, size=count)
        buy[kind == 0], buy[kind == 1], rent[kind == 2], rent[kind == 3] = 0, np.inf, np.inf, 0
    whole = rng.random() < 0.6
    weights = rng.integers(1, rng.choice([2, 5]), nodes) if whole else 3 * rng.random(nodes)
    demand = np.where(rng.random(nodes) < rng.choice([0.3, 0.6, 1]), weights, 0).astype(float)
    return build_instance(tail.astype(np.int32), head.astype(np.int32), rent, buy, demand, 0)


def plain_price(instance, bought):
    """The cost of buying the links numbered in `bought` and renting the rest, by Bellman-Ford."""
    length = instance.rent.tolist()
    for link in bought:
        length[link] = 0.0
    links = list(zip(instance.tail.tolist(), instance.head.tolist(), length, strict=True))
    distance = [math.inf] * len(instance.demand)
    distance[instance.root] = 0.0
    changed = True
    while changed:
        changed = False
        for tail, head, step in links:
            for here, there in (tail, head), (head, tail):
                if distance[here] + step < distance[there]:
                    distance[there], changed = distance[here] + step, True
    rents = (w * d for w, d in zip(instance.demand, distance, strict=True) if w > 0)
    return math.fsum(instance.buy[link] for link in bought) + math.fsum(rents)


def brute_force(instance):
    """The optimum, over every set of bought links."""
    links = [link for link, price in enumerate(instance.buy) if 0 < price < math.inf]
    subsets = (itertools.combinations(links, size) for size in range(len(links) + 1))
    return min(plain_price(instance, bought) for bought in itertools.chain(*subsets))
