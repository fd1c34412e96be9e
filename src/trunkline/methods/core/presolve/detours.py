"""Finds arcs that a way round beats at every flow: each term of its tariff adds up to no more."""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Bools, Floats, Ints
from trunkline.base.clock import SLICE, Clock
from trunkline.base.graph.adjacency import Graph
from trunkline.base.graph.heap import Heap, new_heap, pop, push
from trunkline.base.kernels.jit import inlined, kernel
from trunkline.routing.core.instance import Core
from trunkline.routing.core.tariffs import FIRST, QUOTA, ROLE

_TERMS = FIRST  # the columns of a tariff that are prices
_NODES_FOR_AN_ARC = 8  # searched from a node for each of its arcs: longer ways are seldom as cheap


class _Ways(NamedTuple):
    """By node: the way to it from the node `seen_from`."""

    distance: Floats
    terms: Floats
    arc: Ints  # its last
    seen_from: Ints
    heap: Heap


def arcs_without_detours(core: Core, clock: Clock) -> Bools:
    count, links = len(core.demand), core.graph.link
    length = core.costs(links, np.full(len(links), core.demand.max()))
    arc, seen_from = np.full((2, count), NONE, np.int32)
    ways = _Ways(np.empty(count), np.empty((count, _TERMS)), arc, seen_from, new_heap(len(links)))
    # An entry's arcs are judged by its known flow elsewhere. Lengths add up within one table only.
    table = np.where(core.tariffs[:, ROLE] == QUOTA, NONE, core.tariffs[:, FIRST]).astype(np.intp)
    commonest = np.bincount(table[table > 0], minlength=1).argmax()
    usable = core.open & ~core.is_entry[core.start] & np.isin(table, [0, int(commonest)])[links]
    kept: Bools = usable.copy()
    open_end, node = core.open_end, 0
    while node < count and not clock.expired:
        node = _close_arcs(core.graph, open_end, core.tariffs, length, kept, ways, node)
    kept[~usable] = True
    return kept


@kernel
def _close_arcs(
    graph: Graph,
    open_end: Ints,
    tariffs: Floats,
    length: Floats,
    kept: Bools,
    ways: _Ways,
    first: int,
) -> int:
    work = 0
    for node in range(first, len(open_end)):
        if work > SLICE:
            return node
        arcs, farthest, count = range(graph.first[node], open_end[node]), 0.0, 0
        for arc in arcs:
            if kept[arc]:
                farthest, count = max(farthest, length[arc]), count + 1
        if count < 2:
            continue
        budget = _NODES_FOR_AN_ARC * count
        work += _search(graph, open_end, tariffs, length, kept, ways, node, farthest, budget)
        for arc in arcs:
            goal = graph.head[arc]
            is_beaten = ways.seen_from[goal] == node and ways.arc[goal] != arc
            for term in range(_TERMS):
                is_beaten = is_beaten and ways.terms[goal, term] <= tariffs[graph.link[arc], term]
            kept[arc] &= not is_beaten
    return len(open_end)


@inlined
def _search(
    graph: Graph,
    open_end: Ints,
    tariffs: Floats,
    length: Floats,
    kept: Bools,
    ways: _Ways,
    start: int,
    farthest: float,
    budget: int,
) -> int:
    ways.distance[start], ways.seen_from[start] = 0.0, start
    for term in range(_TERMS):
        ways.terms[start, term] = 0.0
    queued, work = push(ways.heap, 0, 0.0, start), 0
    while queued > 0 and budget > 0:
        distance, node, queued = pop(ways.heap, queued)
        degree = open_end[node] - graph.first[node]
        if distance > ways.distance[node] or (degree > 16 * budget and node != start):
            continue
        budget, work = budget - 1, work + degree
        for arc in range(graph.first[node], open_end[node]):
            other, link, further = graph.head[arc], graph.link[arc], distance + length[arc]
            if not kept[arc] or further > farthest:
                continue
            is_new = ways.seen_from[other] != start or further < ways.distance[other]
            # At a tie, prefer the way round to the arc itself.
            is_tie = further == ways.distance[other] and distance < further and node != start
            if is_new or is_tie:
                ways.distance[other], ways.arc[other], ways.seen_from[other] = further, arc, start
                for term in range(_TERMS):
                    ways.terms[other, term] = ways.terms[node, term] + tariffs[link, term]
            if is_new:
                queued = push(ways.heap, queued, further, other)
    return work
