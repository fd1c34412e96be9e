"""Orders that take linear time, where a heap or a comparison sort would not."""

import numpy as np

from trunkline.base.arrays import NONE, Ints, Longs
from trunkline.base.graph.adjacency import Graph
from trunkline.base.kernels.jit import kernel


def breadth_first(graph: Graph, origins: Ints) -> tuple[Ints, Ints]:
    """The nodes by their number of links from distinct `origins`, and each one's nearest origin."""
    order, origin = np.full((2, len(graph.first) - 1), NONE, np.int32)
    order[: len(origins)] = origin[origins] = origins
    return order[: _visit(graph, len(origins), order, origin)], origin


@kernel
def _visit(graph: Graph, end: int, order: Ints, origin: Ints) -> int:
    position = 0
    while position < end:
        node, position = order[position], position + 1
        for other in graph.head[graph.first[node] : graph.first[node + 1]]:
            if origin[other] == NONE:
                order[end], origin[other], end = other, origin[node], end + 1
    return end


def counting_order(keys: Ints | Longs) -> Ints:
    """A stable `argsort` of small numbers that are not negative."""
    counts, order = np.bincount(keys), np.empty(len(keys), np.int32)
    _place(keys.astype(np.int32, copy=False), np.cumsum(counts) - counts, order)
    return order


@kernel
def _place(keys: Ints, free: Longs, order: Ints) -> None:
    for position, key in enumerate(keys):
        order[free[key]] = position
        free[key] += 1
