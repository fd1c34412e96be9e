"""Jain and Vazirani's shares of the minimum spanning tree on a set of terminals and a root.

Let time run, and join two groups of terminals once it reaches the distance between them. Until it
holds the root, each group pays at rate 1, in equal parts. That adds up to the tree's length, and
as more terminals only make groups larger, they never raise a share.
"""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Floats, Ints
from trunkline.base.graph.union_find import find, new_sets, union
from trunkline.base.kernels.jit import kernel
from trunkline.methods.steiner.spanning import Spanning


class _Groups(NamedTuple):
    """Every group that ever exists: the single terminals, then one for each edge of the tree."""

    formed: Floats  # at this time
    into: Ints  # the group that it becomes part of
    paid: Floats  # by each member


def tree_shares(tree: Spanning, root: int) -> Floats:
    """What each terminal pays. The tree must join them all. O(k)."""
    count = len(tree.above)
    formed = np.concatenate((np.zeros(count), tree.length[: count - 1]))
    groups = _Groups(formed, np.empty(len(formed), np.int32), np.zeros(len(formed)))
    _charge(tree, root, new_sets(count), np.arange(count, dtype=np.int32), groups)
    return groups.paid[:count]


@kernel
def _charge(tree: Spanning, root: int, sets: Ints, group_of: Ints, groups: _Groups) -> None:
    count = len(sets)
    for edge in range(count - 1):
        one, other = find(sets, tree.one[edge]), find(sets, tree.other[edge])
        for leader in one, other:
            group = group_of[leader]
            groups.into[group] = count + edge
            if leader != find(sets, root):
                groups.paid[group] = (tree.length[edge] - groups.formed[group]) / -sets[leader]
        union(sets, one, other)
        group_of[find(sets, one)] = count + edge
    for group in range(2 * count - 3, -1, -1):
        groups.paid[group] += groups.paid[groups.into[group]]
