"""Shortest paths for all sites of a group at once, on a copy of its region that fits the cache."""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Bools, Floats, Ints, Rows
from trunkline.base.kernels.jit import inlined, subkernel
from trunkline.base.kernels.lanes import (
    WIDTH,
    Lanes,
    any_exceeds,
    load,
    smaller,
    spread_double,
    store,
)
from trunkline.base.kernels.walks import one_less
from trunkline.methods.ascent.prices import FlowModel

_WEIGHT, _SURCHARGE = 0, 1


class Patch(NamedTuple):
    """The nodes of a region, then the ring of their other neighbours, which has no arcs."""

    node: Rows  # in the network
    position: Rows  # by node of the network: in `node`, unless that says otherwise
    first: Rows
    head: Rows  # by arc
    arc: Rows  # in the network
    cost: Floats  # by arc and site
    distance: Floats  # by node and site
    sites: Floats  # at `_WEIGHT`, and at `_SURCHARGE`: `inf` for a site that rents first
    is_due: Bools  # by node: its arcs may lower a distance


def new_patch(model: FlowModel) -> Patch:
    """Room for any region. Memory that no region reaches is never touched."""
    nodes, arcs = len(model.graph.first), len(model.buy)
    node, position, first = (np.zeros(nodes, np.uint32) for _ in range(3))
    head, arc = np.empty((2, arcs), np.uint32)
    tables = np.empty((arcs, WIDTH)), np.empty((nodes, WIDTH)), np.empty((2, WIDTH))
    return Patch(node, position, first, head, arc, *tables, np.zeros(nodes, np.bool_))


@subkernel
def rent_out(model: FlowModel, sites: Ints, region: Ints, patch: Patch) -> tuple[int, Lanes]:
    """Copy a region, and find what each site pays to come by rent, or by buying if it may.

    Return the number of nodes, the ring's included, and the distances to the ring.
    """
    graph, size, end = model.graph, len(region), 0
    for k, node in enumerate(region):
        patch.node[k], patch.position[node] = node, k
    for lane, site in enumerate(sites):
        patch.sites[_WEIGHT, lane] = model.weight[site]
        patch.sites[_SURCHARGE, lane] = np.inf if model.rents_first[site] else 0.0
    weight, surcharge = load(patch.sites, _WEIGHT), load(patch.sites, _SURCHARGE)
    for k, node in enumerate(region):
        for arc in range(graph.first[node], graph.first[node + 1]):
            other = graph.head[arc]
            if patch.position[other] >= size or patch.node[patch.position[other]] != other:
                patch.node[size], patch.position[other], size = other, size, size + 1
            rent, buy = weight * spread_double(model.rent[arc]), spread_double(model.buy[arc])
            store(patch.cost, end, smaller(rent, buy + surcharge))
            patch.head[end], patch.arc[end], end = patch.position[other], arc, end + 1
        patch.first[k + 1] = end
    for k in range(size):
        store(patch.distance, k, spread_double(np.inf))
    for lane, site in enumerate(sites):
        if site != NONE:
            patch.distance[patch.position[model.node[site]], lane] = 0.0
    return size, relax(patch, len(region), size)


@inlined
def set_fare(model: FlowModel, patch: Patch, arc: int, price: Lanes) -> None:
    """Let the sites cross an arc of the patch at their prices, or at their rents if they may."""
    rent = load(patch.sites, _WEIGHT) * spread_double(model.rent[patch.arc[arc]])
    store(patch.cost, arc, smaller(price, rent + load(patch.sites, _SURCHARGE)))


@subkernel
def relax(patch: Patch, inside: int, size: int) -> Lanes:
    """Lower the distances until no arc can, in sweeps out and back (Bellman and Ford; Yen).

    Return those to the ring. Distances beyond them may be left too high.
    """
    ring, direction, is_done = spread_double(np.inf), 1, False
    patch.is_due[:inside] = True
    left = size + 1
    while not is_done:
        left = one_less(left)
        is_done = True
        for position in range(inside):
            node = position if direction > 0 else inside - 1 - position
            if patch.is_due[node]:
                patch.is_due[node], is_done, here = False, False, load(patch.distance, node)
                for arc in range(patch.first[node], patch.first[node + 1]):
                    other, further = patch.head[arc], here + load(patch.cost, arc)
                    there = load(patch.distance, other)
                    store(patch.distance, other, smaller(there, further))
                    patch.is_due[other] |= any_exceeds(smaller(there, ring), further)
        for node in range(inside, size):
            ring = smaller(ring, load(patch.distance, node))
        direction = -direction
    return ring
