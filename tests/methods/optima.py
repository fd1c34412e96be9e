"""Seeded instances with their optima, from solvers that share no code with the search."""

import functools
import os

import numpy as np

from benchmarks.peers import flow_mip
from instances import brute_force, random_instance
from trunkline.base.clock import Clock
from trunkline.generate import street_town
from trunkline.methods.choose import run
from trunkline.methods.presolve.reduction import Reduction
from trunkline.methods.presolve.two_prices import presolve
from trunkline.options.methods import MethodOptions
from trunkline.routing.sites.instance import build_instance

ABOVE = 1 + 1e-8  # the MIP's own tolerance
# Set TRUNKLINE_SEEDS=30 to try thirty times as many instances.
_MULTIPLE = int(os.environ.get("TRUNKLINE_SEEDS", "1"))


def seeds(count):
    return range(count * _MULTIPLE)


@functools.cache
def tiny(seed):
    """Few enough links for brute force. Every other one has prices that differ by link."""
    instance = random_instance(seed, nodes=4 + seed % 3, extra_links=4, mixed=seed % 2 == 1)
    return instance, brute_force(instance)


@functools.cache
def medium(seed):
    """For the MIP. Every third is a covering problem, whose LP is apt to be fractional."""
    if seed % 3 == 2:
        instance = covering(seed)
    else:
        instance = random_instance(seed, 14 + seed % 17, 10 + seed % 23, mixed=seed % 2 == 1)
    return instance, flow_mip(instance)[0]


def covering(seed, hubs=7, sites=12):
    """Each site is next to two or three hubs, and each hub is next to the root."""
    rng = np.random.default_rng(seed)
    near = [rng.choice(hubs, rng.integers(2, 4), replace=False) + 1 for _ in range(sites)]
    tail = np.concatenate(
        (np.zeros(hubs), np.repeat(np.arange(sites) + hubs + 1, [*map(len, near)]))
    )
    head = np.concatenate((np.arange(hubs) + 1, *near))
    rent = rng.integers(100, 112, len(tail)) * rng.choice([1, np.pi])
    buy = rent * (rng.choice([1, 1.5, 2]) if seed % 2 else rng.uniform(1, 1.3, len(tail)))
    demand = np.append(np.zeros(hubs + 1), np.ones(sites))
    return build_instance(tail.astype(np.int32), head.astype(np.int32), rent, buy, demand, 0)


def both_kinds(count):
    """`count` instances for brute force, and a third as many for the MIP."""
    for seed in seeds(count):
        yield f"tiny({seed})", *tiny(seed)
    for seed in seeds(count // 3):
        yield f"medium({seed})", *medium(seed)


def presolved(cases):
    for name, instance, optimum in cases:
        reduction = presolve(Reduction.identity(instance), Clock())
        if len(reduction.instance.tail):
            yield name, reduction.instance, optimum - reduction.offset


def town(nodes, sites, ratio=12, seed=3):
    streets = street_town(nodes, sites, seed)
    demand, length = np.bincount(streets.sites, minlength=nodes).astype(float), streets.length
    return build_instance(
        streets.tail, streets.head, length, ratio * length, demand, streets.source
    )


def solved(instance, clock, settings, engine="sites"):
    return run(engine, instance, MethodOptions(), clock, settings)
