"""Inequalities that every Steiner tree meets when its arcs lead to the root, which is node 0."""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Bools, Floats, Ints, Longs, indices
from trunkline.base.graph.adjacency import Graph
from trunkline.methods.steiner.cuts.sets import Cuts

VIOLATED = 1e-6  # a row that falls short by less is within the LP's tolerances
_MOST_NEIGHBOURS = 64  # of a node with a row for each arc: a hub must not make them quadratic


class Rows(NamedTuple):
    """Each row has `size` entries, and its arcs' shares times their signs add up to `least`."""

    least: Floats
    size: Longs
    arc: Ints
    sign: Floats

    @property
    def row(self) -> Longs:
        """Of each entry."""
        return np.repeat(np.arange(len(self.size)), self.size)

    def only(self, kept: Bools) -> "Rows":
        entries = np.repeat(kept, self.size)
        return Rows(self.least[kept], self.size[kept], self.arc[entries], self.sign[entries])


def stacked(*parts: Rows) -> Rows:
    return Rows(*map(np.concatenate, zip(*parts, strict=True)))


def cut_rows(cuts: Cuts) -> Rows:
    """Some arc leaves each set that holds a site but not the root."""
    first = cuts.first[: cuts.found[0] + 1].astype(np.int64)
    return Rows(np.ones(len(first) - 1), np.diff(first), cuts.arc[: first[-1]], np.ones(first[-1]))


def leaving_rows(graph: Graph, nodes: Ints) -> Rows:
    """What leaves each of these nodes: at least 0, or 1 once it is known to be on the tree."""
    size = (graph.first[nodes + 1] - graph.first[nodes]).astype(np.int64)
    arc = np.arange(size.sum()) + np.repeat(graph.first[nodes] - np.cumsum(size) + size, size)
    return Rows(np.zeros(len(nodes)), size, arc.astype(np.int32), np.ones(len(arc)))


def violated_balances(graph: Graph, terminal: Bools, shares: Floats) -> Rows:
    """Only terminals are leaves of an optimum, so no other node is left more than it is entered."""
    surplus = np.bincount(graph.head, shares[graph.reverse] - shares, len(terminal))
    least, size, arc, _ = leaving_rows(graph, indices(~terminal & (surplus > VIOLATED)))
    both_ways = np.column_stack((graph.reverse[arc], arc)).ravel()
    return Rows(least, 2 * size, both_ways, np.tile([1.0, -1.0], len(arc)))


def violated_passages(graph: Graph, terminal: Bools, shares: Floats) -> Rows:
    """An arc into a node that is no terminal goes on along another of its links."""
    back = shares[graph.reverse]
    onward = np.bincount(graph.head, back, len(terminal))[graph.head] - back
    passed = ~terminal & (np.diff(graph.first) <= _MOST_NEIGHBOURS)
    arcs = indices(passed[graph.head] & (shares > onward + VIOLATED))
    rows = leaving_rows(graph, graph.head[arcs])
    is_back = rows.arc == graph.reverse[arcs][rows.row]
    rows.arc[is_back], rows.sign[is_back] = arcs, -1.0
    return rows
