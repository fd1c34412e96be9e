"""Augmenting paths in a residual network, which has some `room` on each arc."""

from trunkline.base.arrays import Floats, Ints
from trunkline.base.graph.adjacency import Graph
from trunkline.base.kernels.jit import subkernel
from trunkline.base.kernels.walks import one_less


@subkernel
def augment(graph: Graph, room: Floats, entry: Ints, start: int, end: int, most: float) -> float:
    """Send up to `most`, and return how much. `entry` has the path's arc into each of its nodes."""
    node, left = end, len(entry)
    while node != start:
        most, left = min(most, room[entry[node]]), one_less(left)
        node = graph.head[graph.reverse[entry[node]]]
    node = end
    while node != start:
        room[entry[node]] -= most
        room[graph.reverse[entry[node]]] += most
        node = graph.head[graph.reverse[entry[node]]]
    return most
