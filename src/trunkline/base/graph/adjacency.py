"""Compressed adjacency lists (CSR) of an undirected multigraph."""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Bools, Ints, indices
from trunkline.base.kernels.jit import kernel


class Graph(NamedTuple):
    """Each link is two arcs. Those that leave node `v` are `first[v]` to `first[v + 1] - 1`."""

    first: Ints
    head: Ints  # of each arc
    link: Ints  # of each arc
    reverse: Ints  # the same link's other arc


def build_graph(node_count: int, tail: Ints, head: Ints, usable: Bools | None = None) -> Graph:
    """The graph of the `usable` links (by default all), without loops. Links keep their numbers."""
    links = indices(tail != head if usable is None else usable & (tail != head))
    degree = np.bincount(np.concatenate((tail[links], head[links])), minlength=node_count)
    first = np.zeros(node_count + 1, np.int32)
    np.cumsum(degree, out=first[1:])
    graph = Graph(first, *(np.empty(2 * len(links), np.int32) for _ in range(3)))
    _place_arcs(graph, first.copy(), links, tail, head)
    return graph


@kernel
def _place_arcs(graph: Graph, free: Ints, links: Ints, tail: Ints, head: Ints) -> None:
    for link in links:
        forward, backward = free[tail[link]], free[head[link]]
        free[tail[link]] += 1
        free[head[link]] += 1
        graph.head[forward], graph.head[backward] = head[link], tail[link]
        graph.link[forward] = graph.link[backward] = link
        graph.reverse[forward], graph.reverse[backward] = backward, forward
