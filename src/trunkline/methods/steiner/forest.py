"""The primal-dual Steiner forest of Agrawal, Klein and Ravi, and of Goemans and Williamson."""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Bools, Floats, Ints
from trunkline.base.graph.adjacency import Graph, build_graph
from trunkline.base.graph.paths import Paths, shortest_paths
from trunkline.base.graph.union_find import components, find, new_sets
from trunkline.base.kernels.jit import kernel
from trunkline.base.kernels.walks import one_less
from trunkline.methods.steiner.forest_growth import grow_moats


class Forest(NamedTuple):
    links: Bools
    dual: float  # no forest that joins the same pairs is shorter


def steiner_forest(graph: Graph, length: Floats, origin: Ints, destination: Ints) -> Forest:
    """A forest that joins each origin to its destination, where links of finite length can.

    Moats grow round the ends of the pairs and take each link that they have paid for. Links on no
    pair's path are then dropped, which leaves at most twice `dual`. O((m + pairs) log m) for
    lengths of fixed precision. Goemans and Williamson, SIAM J. Comput. 24 (1995).
    """
    node_count = len(graph.first) - 1
    usable = np.isfinite(length[graph.link])
    part = components(node_count, graph.head[graph.reverse][usable], graph.head[usable])
    joinable = part[origin] == part[destination]
    origin, destination = origin[joinable], destination[joinable]
    paid, moat, dual = grow_moats(graph, length, build_graph(node_count, origin, destination))

    trees = shortest_paths(graph, np.where(paid, 1.0, np.inf), np.unique(moat))
    links = np.zeros(len(length), np.bool_)
    _keep_paths(graph, trees, origin, destination, new_sets(node_count), links)
    return Forest(links, dual)


@kernel
def _keep_paths(
    graph: Graph, trees: Paths, origin: Ints, destination: Ints, above: Ints, kept: Bools
) -> None:
    """Climb from both ends of each pair until they meet. `above` skips the links already kept."""
    for pair in range(len(origin)):
        low, high = find(above, origin[pair]), find(above, destination[pair])
        left = len(above)
        while low != high:
            left = one_less(left)
            if trees.distance[low] < trees.distance[high]:
                low, high = high, low
            arc = trees.arc[low]
            kept[graph.link[arc]], above[low] = True, graph.head[arc]
            low = find(above, low)
