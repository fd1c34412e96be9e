"""Sites in groups, groups in groups, and the region in which each group's members travel apart.

Outside its region a group travels as one commodity, a member of the next larger group. That keeps
the LP near linear in size, and loses little: from afar, neighbours take the same way.
"""

import os
from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Floats, Ints, Longs, indices
from trunkline.base.graph.adjacency import Graph
from trunkline.base.graph.heap import Heap, new_heap, pop, push
from trunkline.base.graph.paths import Paths
from trunkline.base.kernels.jit import inlined, kernel
from trunkline.base.kernels.lanes import WIDTH
from trunkline.methods.core.bounds.ascent import Ascent


def P(k, d):
    return float(os.environ.get(k, d))


from trunkline.routing.core.evaluate import paths_to_root
from trunkline.routing.core.instance import Core


class Groups(NamedTuple):
    """A member's place is `WIDTH * group + lane`. Groups come after their members."""

    sites: Ints
    site_place: Ints
    place: Ints  # of each group, in the next larger one; `NONE` for the last
    weight: Floats  # by group and lane: the member's demand
    meeting: Ints  # of each group: the node where its members have all met
    tiers: list[int]  # where the groups of each size end


def form_groups(core: Core, tree: Paths) -> Groups:
    """Members of a group are those whose ways in this `tree` meet soonest."""
    sites = indices(core.demand > 0)
    parent = np.where(tree.arc == NONE, 0, core.graph.head[tree.arc]).astype(np.int32)
    nodes, weight, places, weights, tiers = sites, core.demand[sites], [], [], [0]
    meetings = []
    while len(nodes) > 1 or not places:
        place, following = np.empty((2, len(nodes)), np.int32)
        meeting = np.empty(-(-len(nodes) // WIDTH), np.int32)
        waiting = np.zeros((len(parent), 3), np.int32)
        _gather(tree.order, parent, nodes, waiting, following, place, meeting)
        weights.append(np.bincount(place, weight, WIDTH * len(meeting)).reshape(-1, WIDTH))
        places.append(place + WIDTH * tiers[-1])
        nodes, weight = meeting, weights[-1].sum(axis=1)
        meetings.append(meeting)
        tiers.append(tiers[-1] + len(meeting))
    place = np.concatenate((*places[1:], [NONE])).astype(np.int32)
    return Groups(
        sites, places[0], place, np.concatenate(weights), np.concatenate(meetings), tiers[1:]
    )


@kernel
def _gather(
    order: Ints,
    parent: Ints,
    nodes: Ints,
    waiting: Ints,
    following: Ints,
    place: Ints,
    meeting: Ints,
) -> None:
    """Members wait in a list at each node (first, last, count) that moves up until it is full."""
    for member, node in enumerate(nodes):
        _append(waiting, following, node, member, member, 1)
    groups = 0
    for position in range(len(order) - 1, -1, -1):
        node = order[position]
        first, last, count = waiting[node, 0], waiting[node, 1], waiting[node, 2]
        while count >= WIDTH or (position == 0 and count > 0):
            for lane in range(min(count, WIDTH)):
                place[first], first = WIDTH * groups + lane, following[first]
            meeting[groups], groups, count = node, groups + 1, count - WIDTH
        if count > 0:
            _append(waiting, following, parent[node], first, last, count)


@inlined
def _append(waiting: Ints, following: Ints, node: int, first: int, last: int, count: int) -> None:
    if waiting[node, 2] == 0:
        waiting[node, 1] = last
    following[last], waiting[node, 0] = waiting[node, 0], first
    waiting[node, 2] += count


class _Ball(NamedTuple):
    seen_by: Ints
    found: Longs
    heap: Heap


def regions_of(
    core: Core, groups: Groups, tree: Paths, length: Floats, ascent: Ascent, reach: float
) -> Longs:
    """Sorted keys `node * group count + group`. An entry lies only in its own group's region.

    A region holds its members' moats and regions, and the nodes around it, by this `length` of
    arcs, until there are `reach` sites for each of its own.
    """
    count, graph, is_entry = len(groups.place), core.graph, core.is_entry
    home = np.where(is_entry[groups.sites], graph.head[tree.arc[groups.sites]], groups.sites)
    sites_at = np.bincount(home, minlength=len(is_entry)).astype(np.float64)
    ball = _Ball(
        np.full(len(is_entry), NONE, np.int32),
        np.empty(4 * len(is_entry), np.int64),
        new_heap(len(length) + len(home)),
    )
    group, open_end = groups.site_place // WIDTH, core.open_end
    keys = ascent.moats.node.astype(np.int64) * count + group[ascent.moats.site]
    on_tree = np.zeros(len(length), np.bool_)
    on_tree[tree.arc[tree.order[1:]]] = True
    depth = paths_to_root(core, np.where(on_tree, length, np.inf)).distance
    regions, first = [groups.sites.astype(np.int64) * count + group], 0
    for end in groups.tiers[:-1]:
        order = np.argsort(group, kind="stable")
        starts = np.searchsorted(group[order], np.arange(count + 1))
        radius = np.zeros(count)
        np.maximum.at(radius, group, depth[groups.sites] - depth[groups.meeting[group]])
        radius *= P("RAD", 0.5) * reach**0.5
        parts, around = (
            [keys],
            (graph, open_end, length, sites_at, groups.sites[order], starts, radius),
        )
        while first < end:
            first, size = _search_balls(*around, reach, ball, first, end)
            parts.append(ball.found[:size].copy())
        keys = distinct(np.concatenate(parts))
        keys = keys[~is_entry[keys // count] & (keys >= count)]
        regions.append(keys)
        keys = keys // count * count + groups.place[keys % count] // WIDTH
        group = groups.place[group] // WIDTH
    regions.append(np.flatnonzero(~is_entry)[1:] * count + count - 1)
    return distinct(np.concatenate(regions))


def distinct(keys: Longs) -> Longs:
    """`np.unique`, which is several times slower."""
    keys = np.sort(keys)
    return keys[np.diff(keys, prepend=-1) > 0]


@kernel
def _search_balls(
    graph: Graph,
    open_end: Ints,
    length: Floats,
    sites_at: Floats,
    sites: Ints,
    starts: Longs,
    radius: Floats,
    reach: float,
    ball: _Ball,
    first: int,
    end: int,
) -> tuple[int, int]:
    """Return the first group for which there was no room, and the number of keys found."""
    size = 0
    for group in range(first, end):
        if size + len(sites_at) > len(ball.found):
            return group, size
        queued, wanted = 0, reach * (starts[group + 1] - starts[group])
        for site in sites[starts[group] : starts[group + 1]]:
            queued = push(ball.heap, queued, 0.0, site)
        while queued > 0 and (wanted > 0 or ball.heap.key[0] < radius[group]):
            distance, node, queued = pop(ball.heap, queued)
            if ball.seen_by[node] == group or node == 0:
                continue
            ball.seen_by[node], wanted = group, wanted - sites_at[node]
            ball.found[size], size = node * (len(starts) - 1) + group, size + 1
            for arc in range(graph.first[node], open_end[node]):
                if ball.seen_by[graph.head[arc]] != group:
                    queued = push(ball.heap, queued, distance + length[arc], graph.head[arc])
    return end, size
