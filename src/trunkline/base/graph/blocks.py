"""The blocks (2-connected parts) of a graph, as they hang from a root."""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Floats, Ints
from trunkline.base.graph.adjacency import Graph
from trunkline.base.kernels.jit import kernel


class Blocks(NamedTuple):
    """A block is named after its first node, and does not count the cut node that it hangs from.

    All arrays are by node. `block` is `NONE` at the root and where the root is out of reach.
    """

    block: Ints
    rank: Ints  # in depth-first order; a link lies in the block of its higher-ranked end
    parent: Ints  # of a block's first node: the cut node
    beyond: Floats  # of a block's first node: the weight in the block and all that hangs from it


def find_blocks(graph: Graph, root: int, weight: Floats) -> Blocks:
    """Hopcroft and Tarjan's depth-first search. O(n + m)."""
    block, rank, parent, low, order = np.full((5, len(weight)), NONE, np.int32)
    blocks = Blocks(block, rank, parent, weight.copy())
    _search(graph, root, blocks, graph.first.copy(), low, order)
    return blocks


@kernel
def _search(
    graph: Graph, root: int, blocks: Blocks, next_arc: Ints, low: Ints, order: Ints
) -> None:
    block, rank, parent, beyond = blocks
    node, seen = root, 1
    rank[root] = low[root] = 0
    while node != root or next_arc[root] < graph.first[root + 1]:
        if next_arc[node] == graph.first[node + 1]:
            low[parent[node]] = min(low[parent[node]], low[node])
            beyond[parent[node]] += beyond[node]
            node = parent[node]
            continue
        other = graph.head[next_arc[node]]
        next_arc[node] += 1
        if rank[other] == NONE:
            rank[other] = low[other] = seen
            parent[other], order[seen] = node, other
            node, seen = other, seen + 1
        else:
            low[node] = min(low[node], rank[other])
    for node in order[1:seen]:
        block[node] = node if low[node] >= rank[parent[node]] else block[parent[node]]
