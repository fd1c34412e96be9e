"""The primal-dual Steiner tree of Agrawal, Klein and Ravi, and of Goemans and Williamson.

That algorithm grows a moat round every terminal at the same speed, takes each link when the moats
have paid for it, and at last drops the links that no terminal needs. For a tree, no moat stops
before all have merged, so every event's time is known in advance. With `d` for the distance to the
nearest terminal:

- node `v` is swallowed at time `d(v)`, through the first link of its shortest path;
- a link `uv` between two moats is paid from both ends, at time `(d(u) + length + d(v)) / 2`.

Dijkstra's search gives the first kind of event, and Kruskal's rule on the links between the
terminals' regions replays the second in order. What survives the pruning is each merging link
with the two paths from its ends to their terminals.
"""

import numpy as np

from trunkline.base.arrays import NONE, Bools, Floats, Ints
from trunkline.base.graph.adjacency import Graph
from trunkline.base.graph.paths import Paths, shortest_paths
from trunkline.base.graph.union_find import new_sets, union
from trunkline.base.kernels.jit import kernel


def steiner_tree(graph: Graph, length: Floats, terminals: Ints) -> Bools:
    """The links of a tree that joins the terminals, or a tree for each group that can be joined.

    Its length is at most twice the optimum of the cut LP, the paper's (Buy). O(m log m).
    Goemans and Williamson, SIAM J. Comput. 24 (1995): the paper's reference 5.
    """
    tree = np.zeros(len(length), np.bool_)
    terminals = np.unique(terminals).astype(np.int32, copy=False)
    if len(terminals) < 2:
        return tree
    regions = shortest_paths(graph, length, terminals)
    arcs, _ = collisions(graph, length, regions)
    _merge_moats(graph, regions, arcs, new_sets(len(regions.distance)), tree)
    return tree


def collisions(graph: Graph, length: Floats, regions: Paths) -> tuple[Ints, Floats]:
    """One arc of each link between two regions and the time at which it is paid for, in order."""
    arcs, times = np.empty(len(length), np.int32), np.empty(len(length))
    count = _find_collisions(graph, length, regions, arcs, times)
    order = np.argsort(times[:count], kind="stable")
    return arcs[order], times[order]


@kernel
def _find_collisions(
    graph: Graph, length: Floats, regions: Paths, arcs: Ints, times: Floats
) -> int:
    count = 0
    for node in range(len(regions.origin)):
        for arc in range(graph.first[node], graph.first[node + 1]):
            other = graph.head[arc]
            if regions.origin[node] < regions.origin[other]:
                span = regions.distance[node] + length[graph.link[arc]] + regions.distance[other]
                if span < np.inf:
                    arcs[count], times[count] = arc, span / 2
                    count += 1
    return count


@kernel
def _merge_moats(graph: Graph, regions: Paths, arcs: Ints, moats: Ints, tree: Bools) -> None:
    for arc in arcs:
        ends = graph.head[arc], graph.head[graph.reverse[arc]]
        if union(moats, regions.origin[ends[0]], regions.origin[ends[1]]):
            tree[graph.link[arc]] = True
            for end in ends:
                step = regions.arc[end]
                while step != NONE and not tree[graph.link[step]]:
                    tree[graph.link[step]] = True
                    step = regions.arc[graph.head[step]]
