"""Cross-monotone shares of the cost of SimpleCFL, and the Moulin mechanism on them.

Gupta, Srinivasan and Tardos, APPROX 2004: the paper's reference 9.
"""

import hashlib
from collections.abc import Hashable, Sequence

import numpy as np
from numpy.typing import NDArray

from trunkline.base.arrays import Bools, Floats, Ints
from trunkline.base.graph.paths import shortest_paths
from trunkline.methods.paper.uniform import Uniform
from trunkline.methods.steiner.spanning import spanning_tree
from trunkline.methods.steiner.tree_shares import tree_shares

BUDGET_BALANCE = 4.6  # shares recover the optimum over this (Gupta, Srinivasan and Tardos)
SHARES_Q = 1.3  # the rate of marking in that proof
"""The rate of marking at which `paper_factor` is `BUDGET_BALANCE`."""


def fixed_marks(
    uniform: Uniform, labels: Sequence[Hashable], seed: int, samples: int
) -> list[Ints]:
    """The sites marked in each sample. A site's marks follow from its own label and demand.

    So the chance has one form here: that of `marking_chances` depends on the others' demands.
    """
    chances = -np.expm1(-SHARES_Q * uniform.weights / uniform.ratio)
    state = np.array([_digest(seed, labels[site]) for site in uniform.sites.tolist()], np.uint64)
    return [uniform.sites[_draw(state) < chances] for _ in range(samples)]


def _digest(seed: int, label: Hashable) -> int:
    text = f"{seed}:{label}".encode(errors="backslashreplace")
    return int.from_bytes(hashlib.blake2b(text, digest_size=8).digest())


def _draw(state: NDArray[np.uint64]) -> Floats:
    """Step each site's own generator, a SplitMix64, and return its number in [0, 1)."""
    state += np.uint64(0x9E3779B97F4A7C15)
    bits = (state ^ (state >> 30)) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> 27)) * np.uint64(0x94D049BB133111EB)
    numbers: Floats = ((bits ^ (bits >> 31)) >> 11).astype(np.float64) / 2.0**53
    return numbers


def cost_shares(uniform: Uniform, marks: Sequence[Ints], served: Bools) -> Floats:
    """Each node's share when only the `served` nodes take part. O(m log m) for each sample."""
    demand = np.zeros(len(served))
    demand[uniform.sites] = uniform.weights
    sites = uniform.sites[served[uniform.sites]]
    total = np.zeros(len(served))
    for marked in marks:
        terminals = np.append(marked[served[marked]], np.int32(uniform.root))
        regions = shortest_paths(uniform.graph, uniform.cost, terminals)
        tree = spanning_tree(uniform.graph, uniform.cost, terminals, regions)
        total[sites] += demand[sites] * regions.distance[sites]
        total[terminals] += uniform.ratio * tree_shares(tree, len(terminals) - 1)
    return total / (len(marks) * BUDGET_BALANCE)


def moulin(uniform: Uniform, marks: Sequence[Ints], bids: Floats) -> tuple[Bools, Floats]:
    """The largest set of nodes in which each bids at least its share, and those shares.

    A share only rises as others leave, so all who bid too little can leave in the same round.
    """
    served = np.ones(len(bids), np.bool_)
    while True:
        shares = cost_shares(uniform, marks, served)
        leaving = shares > bids
        if not leaving.any():
            return served, shares
        served &= ~leaving
