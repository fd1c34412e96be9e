"""A piece of a supposed optimal Steiner tree, and the reasons why it cannot be one.

The piece is a tree. Its inner nodes are not terminals, and have no further links in the optimum.
"""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Bools, Floats, Ints
from trunkline.base.graph.adjacency import Graph
from trunkline.base.kernels.jit import inlined
from trunkline.base.kernels.walks import one_less
from trunkline.methods.steiner.presolve.distances import Distances, steiner_distance
from trunkline.methods.steiner.presolve.short_links import CLEARLY
from trunkline.methods.steiner.presolve.slack import Slack

ROOM = 64  # nodes in a piece


class Piece(NamedTuple):
    """By position, each after its parent. The caller keeps the size."""

    node: Ints
    parent: Ints
    arc: Ints  # from the parent; at position 0, from position 1
    degree: Ints
    length: Floats  # of the link to the parent
    apart: Floats  # by two positions: the Steiner distance
    inside: Bools  # by node
    run: Floats  # the rest is room for one test
    longest: Floats
    leaves: Ints


def new_piece(node_count: int) -> Piece:
    node, parent, arc, degree, leaves = np.zeros((5, ROOM), np.int32)
    length, run, longest = np.zeros((3, ROOM))
    apart, inside = np.zeros((ROOM, ROOM)), np.zeros(node_count, np.bool_)
    return Piece(node, parent, arc, degree, length, apart, inside, run, longest, leaves)


@inlined
def attach(graph: Graph, length: Floats, piece: Piece, size: int, parent: int, arc: int) -> int:
    """Add a leaf, and return the new size."""
    piece.node[size], piece.parent[size], piece.arc[size] = graph.head[arc], parent, arc
    piece.degree[size], piece.length[size] = 1, length[graph.link[arc]]
    piece.degree[parent] += 1
    piece.inside[graph.head[arc]] = True
    if size == 1:
        piece.arc[0] = graph.reverse[arc]
    return size + 1


@inlined
def cut_back(piece: Piece, size: int, smaller: int) -> int:
    for at in range(smaller, size):
        piece.inside[piece.node[at]] = False
        piece.degree[piece.parent[at]] -= 1
    return smaller


@inlined
def has_shortcut(known: Distances, piece: Piece, size: int, leaf: int) -> bool:
    """The bottleneck test: the way from a leaf to an earlier node has a run longer than their
    Steiner distance. This also fills in the leaf's distances.

    A run has no branches, so it could go, and a shorter stretch would join the two halves.

    With rents at one ratio `M`, and the sites of demand `M` or more as terminals, it holds for a
    piece of one link: no node leaves the tree, and from either end a terminal or a way round is
    nearer than the link is long. It fails for a longer run, to whose nodes sites may rent.
    """
    run, longest = piece.run, piece.longest
    for at in range(size):
        run[at] = NONE
    at, run[leaf], longest[leaf] = leaf, 0.0, 0.0
    left = size
    while at != 0:
        left = one_less(left)
        _go_on(piece, at, piece.parent[at], piece.length[at])
        at = piece.parent[at]
    for at in range(leaf):
        if run[at] == NONE:
            _go_on(piece, piece.parent[at], at, piece.length[at])
        distance = steiner_distance(known, piece.node[leaf], piece.node[at])
        if distance < CLEARLY * longest[at]:
            return True
        piece.apart[leaf, at] = piece.apart[at, leaf] = distance
    return False


@inlined
def _go_on(piece: Piece, here: int, there: int, length: float) -> None:
    piece.run[there] = length + (piece.run[here] if piece.degree[here] == 2 else 0.0)
    piece.longest[there] = max(piece.longest[here], piece.run[there])


@inlined
def has_cheaper_span(piece: Piece, size: int) -> bool:
    """The degree test: in Steiner distances, a tree on the leaves costs less than the piece.

    Without the piece, each part of the optimum has one leaf, and stretches join them for as little.
    It fails with rents, since sites may rent their way to the inner nodes that leave the tree.
    """
    leaves, reach, count, saving = piece.leaves, piece.run, 0, 0.0
    for at in range(size):
        saving += CLEARLY * piece.length[at]
        if piece.degree[at] == 1:
            leaves[count], reach[count], count = at, np.inf, count + 1
    last = leaves[count - 1]
    for left in range(count - 1, 0, -1):  # Prim's rule
        best = 0
        for k in range(left):
            reach[k] = min(reach[k], piece.apart[last, leaves[k]])
            best = k if reach[k] < reach[best] else best
        last, saving = leaves[best], saving - reach[best]
        leaves[best], reach[best] = leaves[left - 1], reach[left - 1]
    return saving > 0


@inlined
def exceeds_gap(graph: Graph, slack: Slack, piece: Piece, size: int) -> bool:
    """The reduced-cost test: some proof finds too much slack, whichever leaf leads to its root.

    Each other leaf has a site behind it, and none of these ways share an arc.

    With rents, a bought tree can end where no site is, and a rented way pays no slack. What holds
    there is the test on whole routes in `reduced_cost.py`.
    """
    turn = piece.run  # what it adds to lead the piece to a position, and not to position 0
    for proof in range(slack.own.shape[1]):
        total, best, turn[0] = 0.0, np.inf, 0.0
        for at in range(size):
            arc = piece.arc[at]
            if at > 0:
                inward = slack.own[graph.reverse[arc], proof]
                total += inward
                turn[at] = turn[piece.parent[at]] + slack.own[arc, proof] - inward
            if piece.degree[at] == 1:
                total += slack.from_site[arc, proof]
                best = min(best, turn[at] + slack.to_root[arc, proof] - slack.from_site[arc, proof])
        if total + best > slack.gap[piece.arc[0], proof]:
            return True
    return False
