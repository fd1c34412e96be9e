"""Finds the cuts of which the LP buys too little, by a maximum flow from each site."""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Bools, Floats, Ints
from trunkline.base.clock import SLICE, Clock
from trunkline.base.graph.adjacency import Graph
from trunkline.base.graph.residual import augment
from trunkline.base.kernels.jit import inlined, kernel
from trunkline.methods.steiner.cuts.rows import VIOLATED
from trunkline.methods.steiner.cuts.sets import (
    Cuts,
    NodeSet,
    empty,
    has_room,
    include,
    new_cuts,
    new_set,
    record,
)

_CREEP = 1e-4  # added to each share: it decides only between cuts that are about as violated
_ENTRIES = 20  # for each arc, in the cuts of one round


class _Flow(NamedTuple):
    room: Floats  # by arc: what more it can carry
    sink: Bools  # the root, and the sites that have had their turn
    entry: Ints  # by node: the arc by which the search came
    members: NodeSet


def violated_cuts(graph: Graph, shares: Floats, sites: Ints, clock: Clock) -> Cuts:
    """Most sites have their flow. The others search again with a creep, for cuts of few arcs."""
    wanting = np.ones(len(sites), np.bool_)
    plain = _cuts(graph, shares, sites, wanting, clock)
    narrow = _cuts(graph, shares + _CREEP, sites, wanting, clock)
    plain.work[0] = narrow.work[0] = plain.work[0] + narrow.work[0]
    return narrow if narrow.found[0] > 0 else plain


def _cuts(graph: Graph, shares: Floats, sites: Ints, wanting: Bools, clock: Clock) -> Cuts:
    """Search from the `wanting` sites, and leave those marked that have a cut."""
    cuts = new_cuts(len(sites), _ENTRIES * len(shares))
    sink, entry = np.zeros(len(graph.first), np.bool_), np.empty(len(graph.first), np.int32)
    sink[0] = True
    flow, done = _Flow(shares.copy(), sink, entry, new_set(graph)), 0
    while done < len(sites) and not clock.expired:
        done = _separate(graph, sites, wanting, flow, cuts, done)
    return cuts


@kernel
def _separate(
    graph: Graph, sites: Ints, wanting: Bools, flow: _Flow, cuts: Cuts, first: int
) -> int:
    """A cut around an earlier site was that site's to find, so any of those ends a way.

    Their flows can stay, as in Hao and Orlin's algorithm: they cross a later cut both ways alike.
    """
    pause = cuts.work[0] + SLICE
    for turn in range(first, len(sites)):
        if cuts.work[0] > pause:
            return turn
        site, wanted, found = sites[turn], 1.0 if wanting[turn] else 0.0, False
        # A hub can take a search for each of its links, so a turn may be cut short.
        while wanted > VIOLATED and not found and cuts.work[0] < pause + SLICE:
            size, arrived = _search(graph, flow, site)
            if arrived:
                sink = flow.members.nodes[size - 1]
                wanted -= augment(graph, flow.room, flow.entry, site, sink, wanted)
            elif has_room(graph, cuts):
                record(graph, flow.members, size, cuts)
            found = not arrived
            cuts.work[0] += size
            empty(flow.members, size)
        flow.sink[site], wanting[turn] = True, found
    return len(sites)


@inlined
def _search(graph: Graph, flow: _Flow, site: int) -> tuple[int, bool]:
    """Breadth first. Return the number of nodes reached, and whether the last is a sink."""
    members = flow.members
    position, size = 0, include(members, 0, site)
    while position < size:
        node, position = members.nodes[position], position + 1
        for arc in range(graph.first[node], graph.first[node + 1]):
            other = graph.head[arc]
            if flow.room[arc] > 1e-9 and not members.inside[other]:
                size, flow.entry[other] = include(members, size, other), arc
                if flow.sink[other]:
                    return size, True
    return size, False
