"""Sites in groups, groups in groups, and the region in which each group's members travel apart.

Outside its region a group travels as one commodity, a member of the next larger group. That keeps
the LP near linear in size, and loses little: from afar, neighbours take the same way.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Floats, Ints, Longs, distinct, indices
from trunkline.base.graph.adjacency import Graph
from trunkline.base.graph.heap import Heap, new_heap, pop, push
from trunkline.base.graph.paths import Paths
from trunkline.base.kernels.jit import inlined, kernel
from trunkline.base.kernels.lanes import WIDTH
from trunkline.routing.core.evaluate import paths_to_root
from trunkline.routing.core.instance import Core


class Groups(NamedTuple):
    """A member's place is `WIDTH * group + lane`. Groups come after their members, by tiers."""

    sites: Ints
    site_place: Ints
    place: Ints  # of each group, in the next larger one; `NONE` for the last
    demand: Floats  # by group and lane: the member's demand
    meeting: Ints  # of each group: the node where its members have all met
    tiers: list[int]  # where the groups of each size end


def form_groups(core: Core, tree: Paths) -> Groups:
    """Members of a group are those whose ways in this `tree` meet soonest."""
    sites = indices(core.demand > 0)
    parent = np.where(tree.arc == NONE, 0, core.graph.head[tree.arc]).astype(np.int32)
    nodes, demand, tiers = sites, core.demand[sites], [0]
    places, demands, meetings = list[Ints](), list[Floats](), list[Ints]()
    while len(nodes) > 1 or not places:
        place, following = np.empty((2, len(nodes)), np.int32)
        meeting = np.empty(-(-len(nodes) // WIDTH), np.int32)
        waiting = np.zeros((len(parent), 3), np.int32)
        _gather(tree.order, parent, nodes, waiting, following, place, meeting)
        demands.append(np.zeros((len(meeting), WIDTH)))
        demands[-1].flat[place] = demand
        places.append(place + WIDTH * tiers[-1])
        nodes, demand = meeting, demands[-1].sum(axis=1)
        meetings.append(meeting)
        tiers.append(tiers[-1] + len(meeting))
    place = np.concatenate((*places[1:], [NONE])).astype(np.int32)
    return Groups(
        sites, places[0], place, np.concatenate(demands), np.concatenate(meetings), tiers[1:]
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
    """Members wait in a list at each node (first, last, count), which moves up until it is full."""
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


class _Balls(NamedTuple):
    """By group: its `sites`, from `starts`, and how far the ball around them reaches at least."""

    sites: Ints
    starts: Longs
    least_length: Floats
    radius: float


class _Room(NamedTuple):
    open_end: Ints
    length: Floats
    sites_at: Floats
    seen_by: Ints
    found: Longs
    heap: Heap


def regions_of(core: Core, groups: Groups, tree: Paths, length: Floats, radius: float) -> Longs:
    """Sorted keys `node * group count + group`.

    A region holds its members' regions, and a ball by this `length` of arcs. The ball has `radius`
    sites for each of the group's, and reaches about to where they all meet in `tree`. An entry,
    which is a site that no arc enters, lies only in the region of its smallest group.
    """
    count, graph, is_entry = len(groups.place), core.graph, core.is_entry
    home = np.where(is_entry[groups.sites], graph.head[tree.arc[groups.sites]], groups.sites)
    sites_at = np.bincount(home, minlength=len(is_entry)).astype(np.float64)
    on_tree = np.zeros(len(length), np.bool_)
    on_tree[tree.arc[tree.order[1:]]] = True
    depth = paths_to_root(core, np.where(on_tree, length, np.inf)).distance
    seen_by, found = np.full(len(depth), NONE, np.int32), np.empty(4 * len(depth), np.int64)
    room = _Room(core.open_end, length, sites_at, seen_by, found, new_heap(len(length) + len(home)))
    group, keys = groups.site_place // WIDTH, found[:0]
    regions = [groups.sites.astype(np.int64) * count + group]
    for first, end in pairwise([0, *groups.tiers[:-1]]):
        order, far, parts = np.argsort(group, kind="stable"), np.zeros(count), [keys]
        np.maximum.at(far, group, depth[groups.sites] - depth[groups.meeting[group]])
        starts = np.searchsorted(group[order], np.arange(count + 1))
        balls = _Balls(groups.sites[order], starts, far * math.sqrt(radius) / 2, float(radius))
        while first < end:
            first, size = _search_balls(graph, balls, room, first, end)
            parts.append(found[:size].copy())
        keys = distinct(np.concatenate(parts))
        regions.append(keys := keys[~is_entry[keys // count] & (keys >= count)])
        keys = keys // count * count + groups.place[keys % count] // WIDTH
        group = groups.place[group] // WIDTH
    regions.append(np.flatnonzero(~is_entry)[1:] * count + count - 1)
    return distinct(np.concatenate(regions))


@kernel
def _search_balls(
    graph: Graph, balls: _Balls, room: _Room, first: int, end: int
) -> tuple[int, int]:
    """Return the first group for which there was no room, and the number of keys found."""
    size, heap = 0, room.heap
    for group in range(first, end):
        if size + len(room.seen_by) > len(room.found):
            return group, size
        sites, queued = balls.sites[balls.starts[group] : balls.starts[group + 1]], 0
        for site in sites:
            queued = push(heap, queued, 0.0, site)
        wanted = balls.radius * len(sites)
        while queued > 0 and (wanted > 0 or heap.key[0] <= balls.least_length[group]):
            distance, node, queued = pop(heap, queued)
            if room.seen_by[node] == group or node == 0:
                continue
            room.seen_by[node], wanted = group, wanted - room.sites_at[node]
            room.found[size], size = node * len(balls.least_length) + group, size + 1
            for arc in range(graph.first[node], room.open_end[node]):
                if room.seen_by[graph.head[arc]] != group:
                    queued = push(heap, queued, distance + room.length[arc], graph.head[arc])
    return end, size
