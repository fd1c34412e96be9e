"""A binary min-heap in two arrays. The caller keeps its size and leaves room for every push.

There is no decrease-key: push the item again, and skip the stale entry when it comes out.
"""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Floats, Ints
from trunkline.base.kernels.jit import inlined


class Heap(NamedTuple):
    key: Floats
    item: Ints


def new_heap(capacity: int) -> Heap:
    return Heap(np.empty(capacity + 1), np.empty(capacity + 1, np.int32))


@inlined
def push(heap: Heap, size: int, key: float, item: int) -> int:
    """Add an item and return the new size."""
    hole = size
    while hole > 0:
        parent = (hole - 1) >> 1
        if heap.key[parent] <= key:
            break
        heap.key[hole], heap.item[hole] = heap.key[parent], heap.item[parent]
        hole = parent
    heap.key[hole], heap.item[hole] = key, item
    return size + 1


@inlined
def pop(heap: Heap, size: int) -> tuple[float, int, int]:
    """Remove the least item. Return its key, the item and the new size."""
    least_key, least_item = heap.key[0], heap.item[0]
    size -= 1
    key, item = heap.key[size], heap.item[size]
    hole, child = 0, 1
    while child < size:
        child += heap.key[child + 1] < heap.key[child]  # position `size` still holds `key`
        if key <= heap.key[child]:
            break
        heap.key[hole], heap.item[hole] = heap.key[child], heap.item[child]
        hole, child = child, 2 * child + 1
    heap.key[hole], heap.item[hole] = key, item
    return least_key, least_item, size
