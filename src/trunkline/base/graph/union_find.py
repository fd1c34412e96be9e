"""Disjoint sets in one array: a member holds its parent, a leader minus the size of its set."""

import numpy as np

from trunkline.base.arrays import Ints
from trunkline.base.kernels.jit import inlined, kernel
from trunkline.base.kernels.walks import one_less


def new_sets(count: int) -> Ints:
    return np.full(count, -1, np.int32)


@inlined
def find(sets: Ints, member: int) -> int:
    """The leader of a member's set."""
    left = len(sets)
    while sets[member] >= 0:
        left = one_less(left)
        parent = sets[member]
        if sets[parent] >= 0:
            sets[member] = sets[parent]
        member = parent
    return member


@inlined
def union(sets: Ints, one: int, other: int) -> bool:
    """Merge two members' sets, and say whether they were apart."""
    one, other = find(sets, one), find(sets, other)
    if one == other:
        return False
    if sets[one] > sets[other]:
        one, other = other, one
    sets[one] += sets[other]
    sets[other] = one
    return True


def components(node_count: int, tail: Ints, head: Ints) -> Ints:
    """For each node, the leader of its component in the graph of these links."""
    leader = np.empty(node_count, np.int32)
    _join(new_sets(node_count), tail, head, leader)
    return leader


@kernel
def _join(sets: Ints, tail: Ints, head: Ints, leader: Ints) -> None:
    for link in range(len(tail)):
        union(sets, tail[link], head[link])
    for node in range(len(sets)):
        leader[node] = find(sets, node)
