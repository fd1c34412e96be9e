"""Groups of neighbouring sites, and the part of the network in which each group has prices.

Outside its region a site travels free. That only lowers the bound, so it stays true, and it keeps
the Lagrangian as sparse as the moats.
"""

import math
from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Floats, Ints, Longs
from trunkline.base.clock import Clock
from trunkline.base.graph.heap import Heap, new_heap, pop, push
from trunkline.base.kernels.jit import inlined, kernel
from trunkline.base.kernels.lanes import WIDTH
from trunkline.methods.ascent.moat import Moat, clear, new_moat, retrace
from trunkline.methods.ascent.prices import Duals, FlowModel

_MOST_NODES, _MOST_ARCS = 9_000_000, 34_000_000  # in all regions: about 2 GiB of tables
_SEARCH_FOR_SITES = 60  # sites in the area that a group comes from: farther ones share little
_MOST_NEIGHBOURS = 256  # of one node, in that search: a hub must not make it quadratic
_SLICE = 200_000  # nodes placed between looks at the clock: about 20 ms


class Regions(NamedTuple):
    """The nodes of group `t` are `node[first[t]:first[t + 1]]`. The root is in no region."""

    first: Longs
    node: Ints


def form_groups(model: FlowModel, prices: Duals) -> Ints:
    """Rows of `WIDTH` sites whose moats are likely to overlap, filled up with `NONE`."""
    node_count, site_count = len(model.graph.first) - 1, len(model.node)
    free_site, seen_by = np.full((2, node_count), NONE, np.int32)
    free_site[model.node] = np.arange(site_count)
    groups = np.full((site_count, WIDTH), NONE, np.int32)
    area = 1.0 + prices.size * (node_count / len(model.rent))
    leaders = np.argsort(-area, kind="stable").astype(np.int32)
    scratch = free_site, seen_by, np.empty(WIDTH), new_heap(len(model.rent))
    _gather(model, leaders, area, _SEARCH_FOR_SITES * node_count / site_count, groups, *scratch)
    return groups.compress(groups[:, 0] != NONE, axis=0)


@kernel
def _gather(
    model: FlowModel,
    leaders: Ints,
    area: Floats,
    reach: float,
    groups: Ints,
    free_site: Ints,
    seen_by: Ints,
    overlap: Floats,
    heap: Heap,
) -> None:
    """The site with the largest moat takes the free sites that are largest and nearest to it."""
    graph = model.graph
    for leader in leaders:
        if free_site[model.node[leader]] == NONE:
            continue
        group, queued, seen = groups[leader], push(heap, 0, 0.0, model.node[leader]), 0
        overlap[:] = -np.inf
        while queued > 0 and seen < max(area[leader], reach if group[-1] == NONE else 0.0):
            distance, node, queued = pop(heap, queued)
            if seen_by[node] == leader or node == 0:
                continue
            site, seen_by[node], seen = free_site[node], leader, seen + 1
            if site != NONE:
                nearness = 1 - math.sqrt((seen - 1) / area[leader])
                _rank(group, overlap, site, area[site] * nearness if nearness > 0 else nearness)
            first = graph.first[node]
            for arc in range(first, min(graph.first[node + 1], first + _MOST_NEIGHBOURS)):
                if seen_by[graph.head[arc]] != leader:
                    queued = push(heap, queued, distance + model.rent[arc], graph.head[arc])
        for site in group:
            if site != NONE:
                free_site[model.node[site]] = NONE


@inlined
def _rank(best: Ints, scores: Floats, item: int, score: float) -> None:
    """Insert an item into a short list that is sorted by falling score."""
    for k in range(len(best)):
        if score > scores[k]:
            best[k], item, scores[k], score = item, best[k], score, scores[k]


def cover_moats(
    model: FlowModel, groups: Ints, prices: Duals, margin: float, clock: Clock
) -> Regions | None:
    """Each group's moats, with a rim of at least one link and `margin` times as many nodes.

    `None` if their tables would be too large, or if the clock expires.
    """
    moat = new_moat(model)
    regions = Regions(np.zeros(len(groups) + 1, np.int64), np.empty(0, np.int32))
    member_of, done = np.full(len(moat.level), NONE, np.int32), 0
    while done < len(groups):
        if clock.expired or regions.first[done] > _MOST_NODES:
            return None
        if len(regions.node) < (needed := regions.first[done] + len(member_of)):
            regions = regions._replace(node=np.resize(regions.node, 2 * needed))
        done = _cover(model, groups, prices, margin, regions, member_of, moat, done)
    nodes = regions.node[: regions.first[-1]].copy()
    if np.diff(model.graph.first)[nodes].sum() > _MOST_ARCS:
        return None
    return regions._replace(node=nodes)


@kernel
def _cover(
    model: FlowModel,
    groups: Ints,
    prices: Duals,
    margin: float,
    regions: Regions,
    member_of: Ints,
    moat: Moat,
    first_group: int,
) -> int:
    graph, pause = model.graph, regions.first[first_group] + _SLICE
    for group in range(first_group, len(groups)):
        start = end = regions.first[group]
        if start > pause or start + len(member_of) > len(regions.node):
            return group
        member_of[0] = group
        for site in groups[group]:
            if site != NONE:
                extent = retrace(model, site, prices, moat)
                clear(moat, extent)
                for node in moat.touched[: extent.touched]:
                    end = _admit(regions, member_of, group, end, node)
        position, core = start, end
        while position < end and (position < core or end - core < margin * (core - start)):
            node, position = regions.node[position], position + 1
            for arc in range(graph.first[node], graph.first[node + 1]):
                end = _admit(regions, member_of, group, end, graph.head[arc])
        regions.first[group + 1] = end
    return len(groups)


@inlined
def _admit(regions: Regions, member_of: Ints, group: int, end: int, node: int) -> int:
    if member_of[node] == group:
        return end
    regions.node[end], member_of[node] = node, group
    return end + 1
