"""Takes out what the tests have ruled out, and replaces nodes at which no tree branches."""

from itertools import combinations

import numpy as np

from trunkline.base.arrays import Bools, Ints, indices
from trunkline.base.graph.adjacency import Graph
from trunkline.base.kernels.jit import kernel
from trunkline.methods.presolve.reduction import Reduction
from trunkline.methods.steiner.presolve.extension import MOST_LINKS, UNTESTED, Findings
from trunkline.methods.steiner.presolve.slack import ways_of
from trunkline.routing.sites.instance import Instance, build_instance

_PAIRS = np.array(list(combinations(range(MOST_LINKS), 2)))
_BRANCHINGS = np.array(  # by degree, as bits: the choices of three arcs or more
    [
        sum(1 << choice for choice in range(1 << degree) if choice.bit_count() > 2)
        for degree in range(MOST_LINKS + 1)
    ]
)


def replaced(
    reduction: Reduction[Instance], found: Findings, spared: Bools
) -> tuple[Reduction[Instance], Ints]:
    """Drop links, and replace nodes by the ways through them, but not the ends of `spared` links.

    A tree that does not branch at a node uses two of its links or none. So one link can stand for
    each pair that is still possible: this is pseudo-elimination. With rents it fails, since a
    site may rent its way to the node on a third link.

    Also returns two rows of `ways_of` arcs: those that each new link takes from its tail to its
    head. A link that stays has the same one twice.
    """
    instance = reduction.instance
    graph, tail, head = instance.graph, instance.tail, instance.head
    gone, arcs = _ways_through(instance, found, spared)
    stay, (one, other) = indices(~(found.dropped | gone[tail] | gone[head])), graph.link[arcs]
    tail, head = np.hstack(((tail[stay], head[stay]), graph.head[arcs]))
    rent, buy = (np.append(p[stay], p[one] + p[other]) for p in (instance.rent, instance.buy))
    smaller = build_instance(tail, head, rent, buy, instance.demand, instance.root)
    onward = ways_of(instance)[np.stack((graph.reverse[arcs[0]], arcs[1]))]
    ways = np.hstack((np.tile(2 * stay + 1, (2, 1)), onward))
    return reduction.spliced(smaller, ways >> 1), ways


def _ways_through(instance: Instance, found: Findings, spared: Bools) -> tuple[Bools, Ints]:
    """The nodes to replace, where that adds no links, and two rows of arcs that become one."""
    graph, degree = instance.graph, np.diff(instance.graph.first)
    nodes = indices((degree >= 2) & (degree <= MOST_LINKS) & (found.choices != UNTESTED))
    nodes = nodes[found.choices[nodes] & _BRANCHINGS[degree[nodes]] == 0]
    possible = (found.choices[nodes, None] >> (1 << _PAIRS).sum(axis=1)) & 1 == 1
    possible &= _PAIRS[:, 1] < degree[nodes, None]
    left = np.bincount(graph.head, ~found.dropped[graph.link], len(degree))[nodes]
    growth = possible.sum(axis=1) - left
    worth = indices((growth <= 0) & ((left >= 3) | (degree[nodes] == 2)))
    best_first = nodes[worth[np.argsort(growth[worth], kind="stable")]]
    gone, barred = np.zeros((2, len(degree)), np.bool_)
    barred[instance.tail[spared]] = barred[instance.head[spared]] = True
    _choose_apart(graph, best_first, barred, gone)
    row, pair = np.nonzero(possible & gone[nodes, None])
    return gone, graph.first[nodes[row]] + _PAIRS[pair].T


@kernel
def _choose_apart(graph: Graph, nodes: Ints, barred: Bools, chosen: Bools) -> None:
    """Choose nodes in turn, but no two neighbours: a new link has only two halves."""
    for node in nodes:
        if not barred[node]:
            chosen[node] = True
            for arc in range(graph.first[node], graph.first[node + 1]):
                barred[graph.head[arc]] = True
