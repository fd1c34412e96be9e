"""Pairing heaps, which can be melded. Many share one set of arrays, and each is known by its root.

An empty heap is `NONE`. To change an item's key, remove the item and meld it in again.
"""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Floats, Ints
from trunkline.base.kernels.jit import inlined, subkernel
from trunkline.base.kernels.walks import one_less


class Heaps(NamedTuple):
    key: Floats
    child: Ints  # the first
    after: Ints  # the next sibling
    before: Ints  # the previous sibling, or the parent of a first child


def new_heaps(key: Floats) -> Heaps:
    """Each item starts as a heap of its own."""
    return Heaps(key, *(np.full(len(key), NONE, np.int32) for _ in range(3)))


@inlined
def meld(heaps: Heaps, one: int, other: int) -> int:
    """Join two heaps and return the root."""
    if one == NONE or other == NONE:
        return max(one, other)
    if heaps.key[other] < heaps.key[one]:
        one, other = other, one
    first = heaps.child[one]
    heaps.child[one], heaps.before[other], heaps.after[other] = other, one, first
    if first != NONE:
        heaps.before[first] = other
    return one


@subkernel
def remove(heaps: Heaps, root: int, item: int) -> int:
    """Take an item out of its heap, and return the root of the rest. O(log n), amortized."""
    children = _meld_siblings(heaps, heaps.child[item])
    heaps.child[item] = NONE
    if item == root:
        return children
    before, after = heaps.before[item], heaps.after[item]
    if heaps.child[before] == item:
        heaps.child[before] = after
    else:
        heaps.after[before] = after
    if after != NONE:
        heaps.before[after] = before
    return meld(heaps, root, children)


@subkernel
def _meld_siblings(heaps: Heaps, first: int) -> int:
    """Meld them in twos from the front, and then all those from the back."""
    stack = root = NONE
    left = 2 * len(heaps.after)
    while first != NONE:
        left = one_less(left)
        second = heaps.after[first]
        following = NONE if second == NONE else heaps.after[second]
        top = meld(heaps, first, second)
        heaps.after[top] = stack
        stack, first = top, following
    while stack != NONE:
        left = one_less(left)
        top, stack = stack, heaps.after[stack]
        root = meld(heaps, root, top)
    return root
