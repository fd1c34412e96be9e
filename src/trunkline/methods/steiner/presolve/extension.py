"""Rules out links and branchings of a Steiner tree, by trying every way in which they could go on.

A leaf of a piece that is not a terminal must go on along some of its other links. If each choice
of them is ruled out, then so is the piece. These are the extended tests of Polzin and Vahdati
Daneshmand, and of Rehfeldt and Koch. What is found holds for all optima at once.

They fail with rents, where a bought tree may end at any node.
"""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Bools, Floats, Longs
from trunkline.base.clock import Clock
from trunkline.base.graph.adjacency import Graph
from trunkline.base.kernels.jit import inlined, kernel, subkernel
from trunkline.methods.steiner.presolve.distances import Distances
from trunkline.methods.steiner.presolve.piece import (
    ROOM,
    Piece,
    attach,
    cut_back,
    exceeds_gap,
    has_cheaper_span,
    has_shortcut,
    new_piece,
)
from trunkline.methods.steiner.presolve.slack import Slack

MOST_LINKS = 5  # of a node at which a piece goes on: the sets of them must fit the bits of a word
UNTESTED = -1  # of a node's choices: all are possible
_BRANCHINGS_FIRST = np.array(sorted(range(1 << MOST_LINKS), key=lambda bits: bits.bit_count() < 3))
_SLICE = 100_000  # pieces tested between looks at the clock: about 20 ms
_PIECES_FOR_A_LEVEL = 40  # tested for one link or branching, before it is given up


class Evidence(NamedTuple):
    graph: Graph
    length: Floats
    terminal: Bools
    known: Distances
    slack: Slack
    plan: Bools  # by link. The slack says nothing against this tree, so all of it stays.


class Findings(NamedTuple):
    """A choice is a set of one node's arcs, as bits."""

    dropped: Bools  # by link
    choices: Longs  # by node, as bits: those that may be all of its arcs in the tree
    work: Longs  # one number: the pieces tested


class _Trail(NamedTuple):
    """By depth: the size of the piece, the leaf that goes on, and its choices that are left."""

    size: Longs
    leaf: Longs
    choices: Longs


def examine(evidence: Evidence, depth: int, clock: Clock) -> Findings:
    """Test every link, and every node of low degree, letting `depth` leaves go on in turn."""
    count = len(evidence.terminal)
    found = Findings(
        np.zeros(len(evidence.length), np.bool_), np.full(count, UNTESTED), np.zeros(1, np.int64)
    )
    piece, trail, done = new_piece(count), _Trail(*np.zeros((3, depth + 1), np.int64)), 0
    while done < len(evidence.graph.head) + count and not clock.expired:
        done = _test(evidence, found, piece, trail, done)
    return found


@kernel
def _test(evidence: Evidence, found: Findings, piece: Piece, trail: _Trail, first: int) -> int:
    """One slice of the turns: first one for each arc, then one for each node.

    A node's branchings are tried first, and only if none is possible, the ways through it.
    """
    graph, pause = evidence.graph, found.work[0] + _SLICE
    arcs, nodes = len(graph.head), len(evidence.terminal)
    for turn in range(first, arcs + nodes):
        if found.work[0] > pause:
            return turn
        if turn < arcs:
            link = graph.link[turn]
            if turn < graph.reverse[turn] and not evidence.plan[link]:
                found.dropped[link] = _is_ruled_out(evidence, found, piece, trail, turn, 1)
            continue
        node = turn - arcs
        arc, degree = _arcs_of(graph, node)
        if evidence.terminal[node] or degree > MOST_LINKS:
            continue
        closed = _among(graph, node, found.dropped)
        planned = _among(graph, node, evidence.plan)
        for choice in _BRANCHINGS_FIRST:
            possible = choice >> degree == 0 and choice & closed == 0 and _count(choice) >= 2
            if possible and choice != planned:
                possible = not _is_ruled_out(evidence, found, piece, trail, arc, choice)
            if not possible:
                found.choices[node] &= ~(1 << choice)
            elif _count(choice) > 2:
                break
    return arcs + nodes


@inlined
def _among(graph: Graph, node: int, links: Bools) -> int:
    """The choice of a node's arcs that lie on these links."""
    choice = 0
    for k in range(graph.first[node + 1] - graph.first[node]):
        choice |= links[graph.link[graph.first[node] + k]] << k
    return choice


@subkernel
def _is_ruled_out(
    evidence: Evidence,
    found: Findings,
    piece: Piece,
    trail: _Trail,
    first_arc: int,
    choice: int,
) -> bool:
    """A depth-first search from these arcs of a node, for a piece against which nothing speaks."""
    graph = evidence.graph
    node = graph.head[graph.reverse[first_arc]]
    piece.node[0], piece.degree[0], piece.inside[node] = node, 0, True
    depth, deepest = 0, len(trail.leaf) - 1
    limit = found.work[0] + _PIECES_FOR_A_LEVEL * deepest * deepest
    size, ruled_out = _grown(evidence, found, piece, 1, 0, first_arc, choice)
    while not ruled_out and deepest > 0:
        is_last = depth == deepest - 1 or size + 2 * MOST_LINKS > ROOM or found.work[0] > limit
        leaf, choices = _tightest_leaf(
            evidence, found, piece, size, 1 if is_last else 1 << MOST_LINKS
        )
        if leaf == NONE:
            break
        trail.size[depth], trail.leaf[depth], trail.choices[depth] = size, leaf, choices
        while depth >= 0 and trail.choices[depth] == 0:
            depth -= 1
        ruled_out = depth < 0
        if not ruled_out:
            leaf, choices = trail.leaf[depth], trail.choices[depth]
            choice, trail.choices[depth] = _count(~choices & (choices - 1)), choices & (choices - 1)
            size = cut_back(piece, size, trail.size[depth])
            first_arc, _ = _arcs_of(graph, piece.node[leaf])
            size, _ = _grown(evidence, found, piece, size, leaf, first_arc, choice)
            depth += 1
    cut_back(piece, size, 1)
    piece.inside[node] = False
    return ruled_out


@subkernel
def _tightest_leaf(
    evidence: Evidence, found: Findings, piece: Piece, size: int, fewest: int
) -> tuple[int, int]:
    """The leaf with the fewest choices that pass, if that is less than `fewest`, and those."""
    graph, best, best_choices = evidence.graph, NONE, 0
    for leaf in range(size):
        node = piece.node[leaf]
        arc, degree = _arcs_of(graph, node)
        if piece.degree[leaf] > 1 or evidence.terminal[node] or degree > MOST_LINKS:
            continue
        usable, entry = 0, 1 << (graph.reverse[piece.arc[leaf]] - arc)
        for k in range(degree):
            is_closed = found.dropped[graph.link[arc + k]] or piece.inside[graph.head[arc + k]]
            usable |= (not is_closed) << k
        choice, choices, count = usable & -usable, 0, 0
        while choice != 0 and count < fewest:
            if found.choices[node] >> (choice | entry) & 1:
                larger, ruled_out = _grown(evidence, found, piece, size, leaf, arc, choice)
                cut_back(piece, larger, size)
                if not ruled_out:
                    choices, count = choices | 1 << choice, count + 1
            choice = (choice - usable) & usable  # the next subset
        if count < fewest:
            best, best_choices, fewest = leaf, choices, count
        if fewest == 0:
            break
    return best, best_choices


@subkernel
def _grown(
    evidence: Evidence,
    found: Findings,
    piece: Piece,
    size: int,
    leaf: int,
    first_arc: int,
    choice: int,
) -> tuple[int, bool]:
    """Go on from a leaf. Return the new size, and whether something speaks against the piece."""
    graph, before = evidence.graph, size
    found.work[0] += 1
    for k in range(MOST_LINKS):
        if choice >> k & 1:
            if piece.inside[graph.head[first_arc + k]]:
                return size, True
            size = attach(graph, evidence.length, piece, size, leaf, first_arc + k)
    if exceeds_gap(graph, evidence.slack, piece, size):
        return size, True
    for new in range(before, size):
        if has_shortcut(evidence.known, piece, size, new):
            return size, True
    return size, has_cheaper_span(piece, size)


@inlined
def _count(bits: int) -> int:
    count = 0
    while bits != 0:
        bits, count = bits & (bits - 1), count + 1
    return count


@inlined
def _arcs_of(graph: Graph, node: int) -> tuple[int, int]:
    """The first, and their number. In 64 bits, lest a step be compiled for each width."""
    return int(np.int64(graph.first[node])), graph.first[node + 1] - graph.first[node]
