"""Wong's dual ascent, cut by cut. Each pays for one arc, so together they are a first basis."""

import numpy as np

from trunkline.base.arrays import NONE, Bools, Floats, Ints
from trunkline.base.clock import SLICE, Clock
from trunkline.base.graph.adjacency import Graph
from trunkline.base.graph.heap import Heap, new_heap, pop, push
from trunkline.base.kernels.jit import inlined, kernel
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
from trunkline.routing.sites.instance import Instance, site_nodes

_ENTRIES = 100  # for each arc, in all cuts: streets need a tenth of it, and more slows the LP
_OVERGROWTH = 1.25  # times the next cut's size, at which a site gives way: each turn costs a search


def first_cuts(instance: Instance, clock: Clock) -> tuple[Cuts, Ints]:
    """The cuts, and the arc that each has paid for."""
    graph, sites, cost = instance.graph, site_nodes(instance), instance.buy[instance.graph.link]
    cuts, paid = new_cuts(len(cost), _ENTRIES * len(cost)), np.empty(len(cost), np.int32)
    growing = np.zeros(len(graph.first), np.bool_)
    growing[sites] = growing[0] = True
    heap, queued = new_heap(len(sites)), len(sites)
    heap.key[:queued], heap.item[:queued] = 0.0, sites
    slack, members = cost.copy(), new_set(graph)
    while queued > 0 and not clock.expired:
        queued = _ascend(graph, slack, growing, members, cuts, paid, heap, queued)
    return cuts, paid[: cuts.found[0]]


@kernel
def _ascend(
    graph: Graph,
    slack: Floats,
    growing: Bools,
    members: NodeSet,
    cuts: Cuts,
    paid: Ints,
    heap: Heap,
    queued: int,
) -> int:
    """For one slice, raise the smallest cut. A site stops when it meets the root or another."""
    pause = cuts.work[0] + SLICE
    while queued > 0 and cuts.work[0] < pause:
        _, site, queued = pop(heap, queued)
        size, met = _flood(graph, slack, growing, members, 0, site)
        while not met and has_room(graph, cuts):
            begin, end = record(graph, members, size, cuts)
            arcs = cuts.arc[begin:end]
            least = arcs[0]
            for arc in arcs:
                least = arc if slack[arc] < slack[least] else least
            paid[cuts.found[0] - 1], rise = least, slack[least]
            for arc in arcs:
                slack[arc] -= rise
            slack[least] = NONE  # one that ties stays in the next cut, which gives it a row
            size, met = _flood(graph, slack, growing, members, size, graph.head[least])
            if not met and queued > 0 and len(arcs) > _OVERGROWTH * heap.key[0]:
                queued = push(heap, queued, float(len(arcs)), site)
                break
        growing[site] = not met
        cuts.work[0] += size
        empty(members, size)
    return queued


@inlined
def _flood(
    graph: Graph, slack: Floats, growing: Bools, members: NodeSet, size: int, start: int
) -> tuple[int, bool]:
    """Take in all that paid arcs reach from `start`, unless that meets another growing site."""
    position, size = size, include(members, size, start)
    while position < size:
        node = members.nodes[position]
        if position > 0 and growing[node]:
            return size, True
        position += 1
        for arc in range(graph.first[node], graph.first[node + 1]):
            if slack[arc] < 0 and not members.inside[graph.head[arc]]:
                size = include(members, size, graph.head[arc])
    return size, False
