"""Seeded problems of any size: two kinds of streets, a wheel, and districts at random prices."""

import math

import numpy as np

import trunkline
from trunkline.api.problem import data_of
from trunkline.base.graph.paths import shortest_paths
from trunkline.generate import street_town
from trunkline.translate.instances import instance_of


def streets(nodes: int, sites: int, ratio: float) -> trunkline.Problem:
    town = street_town(nodes, sites, seed=0)
    return trunkline.Problem.from_arrays(
        town.tail, town.head, town.length, source=town.source, sites=town.sites, M=ratio
    )


def grid(nodes: int, sites: int, ratio: float) -> trunkline.Problem:
    """Every east-west link and two in five of the others, with lengths of 10 to 120.

    Each site has a demand of 1 to 4, and the source is in the middle.
    """
    side, random = math.isqrt(nodes), np.random.default_rng(0)
    number = np.arange(side * side).reshape(side, side)
    built = random.random((side - 1, side)) < 0.4
    built[np.arange(side - 1), random.integers(side, size=side - 1)] = True  # no row is cut off
    tail = np.append(number[:, :-1], number[:-1][built])
    head = np.append(number[:, 1:], number[1:][built])
    source = int(number[side // 2, side // 2])
    chosen = random.choice(np.delete(number, source), sites, replace=False)
    length, demand = random.integers(10, 121, len(tail)), random.integers(1, 5, sites)
    return trunkline.Problem.from_arrays(
        tail, head, length, source=source, sites=chosen, demands=demand, M=ratio
    )


def wheel(spokes: int, ratio: float) -> trunkline.Problem:
    """The source at the hub, a site on each node of the rim, and lengths of 1 to 9."""
    rim = np.arange(1, spokes + 1)
    tail, head = np.append(rim, rim), np.append(0 * rim, np.roll(rim, 1))
    length = np.random.default_rng(0).integers(1, 10, 2 * spokes)
    return trunkline.Problem.from_arrays(tail, head, length, source=0, sites=rim, M=ratio)


def district(town: trunkline.Problem, seed: int) -> trunkline.Problem:
    """The 450 to 900 nodes nearest to a random site of a town, which becomes the source.

    A link costs 3 to 23 times its rent to buy. One in ten each is owned, not for sale, or not
    for lease.
    """
    instance, random = instance_of(data_of(town)), np.random.default_rng(seed)
    centre = random.choice(np.flatnonzero(instance.demand), 1).astype(np.int32)
    nodes = shortest_paths(instance.graph, instance.rent, centre).order[: random.integers(450, 901)]
    links = np.flatnonzero(np.isin(instance.tail, nodes) & np.isin(instance.head, nodes))
    rent, kind = instance.rent[links], random.integers(10, size=len(links))
    buy = np.select(
        [kind == 0, kind == 1], [0.0, np.inf], (rent * random.uniform(3, 23, len(links))).round(1)
    )
    sites = nodes[1:][instance.demand[nodes[1:]] > 0]
    return trunkline.Problem.from_arrays(
        instance.tail[links],
        instance.head[links],
        rent=np.where(kind == 2, np.inf, rent),
        buy=buy,
        source=int(centre[0]),
        sites=sites,
        demands=instance.demand[sites],
    )
