"""Instances whose LP leaves a gap, and the seeds to test.

Set TRUNKLINE_ALL_CASES to run 30 times as many.
"""

import os

import numpy as np

from pair_instances import random_pair_instance
from trunkline.methods.pairs.presolve.reduction import presolve
from trunkline.routing.pairs.evaluate import evaluate_pairs
from trunkline.routing.pairs.instance import build_pair_instance


def seeds(count):
    return range(count * (30 if os.environ.get("TRUNKLINE_ALL_CASES") else 1))


def tiny(seed):
    """Small enough for brute force, with ties, loops, parallel links and prices of 0 and `inf`."""
    nodes, pairs = 4 + seed % 4, 1 + seed % 11
    return random_pair_instance(seed, nodes, 11 - nodes, pairs, mixed=seed % 3 > 0)


def grid(seed, rows, columns, pairs):
    """Cycles everywhere, so presolve does little. Seeds vary ties, prices and weights."""
    rng = np.random.default_rng(seed)
    node = np.arange(rows * columns, dtype=np.int32).reshape(rows, columns)
    tail = np.concatenate((node[:, :-1].ravel(), node[:-1].ravel()))
    head = np.concatenate((node[:, 1:].ravel(), node[1:].ravel()))
    count = len(tail)
    rent = (rng.integers(2, 4, count), rng.integers(5, 30, count), 1 + rng.random(count))[seed % 3]
    rent = rent.astype(float)
    buy = rent * (rng.choice([1, 1.5, 2, 3]) if seed % 2 else rng.choice([1, 2, 3.5], count))
    if seed % 4 == 0:
        kind = rng.integers(15, size=count)
        buy[kind == 0], buy[kind == 1], rent[kind == 2] = 0, np.inf, np.inf
    ends = np.array([rng.choice(node.ravel(), 2, replace=False) for _ in range(pairs)])
    weight = np.ones(pairs) if seed % 5 < 3 else 0.2 + 2 * rng.random(pairs)
    return build_pair_instance(node.size, tail, head, rent, buy, ends[:, 0], ends[:, 1], weight)


def reduced(instance):
    return presolve(instance, evaluate_pairs(instance, np.zeros(len(instance.buy), bool)))


def from_lists(links, pairs):
    """Links are `(tail, head, rent, buy)` and pairs `(origin, destination, weight)`."""
    links, pairs = np.array(links, float).T.copy(), np.array(pairs, float).reshape(-1, 3).T.copy()
    nodes, ends = links[:2].astype(np.int32), pairs[:2].astype(np.int32)
    return build_pair_instance(nodes.max() + 1, *nodes, *links[2:], *ends, pairs[2])
