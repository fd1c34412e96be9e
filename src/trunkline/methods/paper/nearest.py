"""Claim 2.1: each site's expected distance to the nearest marked site, as sites are decided.

Site `j` lists the sites in order of distance, itself first. It must walk the `step` from one entry
to the next exactly when all so far are unmarked, so the claim's sum is

    sum over k of  step[k] * miss[0] * ... * miss[k].

The last step leads to the root. A list that is cut short thus overstates the distance, and the sum
is still linear in each `miss`, which is all that the method of conditional expectations needs.
Lists are summed in blocks, so that a decision does not walk through all of every list it is on.
"""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Floats, Ints
from trunkline.base.graph.adjacency import Graph
from trunkline.base.graph.ball import Ball, next_nearest, start_ball
from trunkline.base.kernels.jit import kernel, subkernel
from trunkline.base.kernels.walks import one_less

BLOCK = 16  # entries summed together: an update costs BLOCK + entries / BLOCK


class Lists(NamedTuple):
    """Sites go by their position among the sites. One more, never marked, fills up blocks."""

    miss: Floats  # of each site: the chance that it stays unmarked
    first_block: Ints  # of each site's list, and the end of the last
    last_mention: Ints  # of each site: an entry that names it
    site: Ints  # of each entry
    step: Floats  # of each entry
    earlier_mention: Ints  # of each entry: another that names the same site, or `NONE`
    owner: Ints  # of each block
    passed: Floats  # of each block: the chance that all of it is unmarked
    walked: Floats  # of each block: the expected distance within it, for one who gets there


class Limits(NamedTuple):
    """A list ends at the root, or at the first of these."""

    entries: int
    nodes: int  # searched
    remainder: float  # the expected distance that is charged beyond the list


def new_lists(chances: Floats, limits: Limits) -> Lists:
    blocks = len(chances) * -(-limits.entries // BLOCK)
    return Lists(
        miss=np.append(1 - chances, 1.0),
        first_block=np.zeros(len(chances) + 1, np.int32),
        last_mention=np.full(len(chances), NONE, np.int32),
        site=np.empty(blocks * BLOCK, np.int32),
        step=np.empty(blocks * BLOCK),
        earlier_mention=np.empty(blocks * BLOCK, np.int32),
        owner=np.empty(blocks, np.int32),
        passed=np.empty(blocks),
        walked=np.empty(blocks),
    )


@kernel
def append_list(
    graph: Graph,
    cost: Floats,
    site_at: Ints,
    node: int,
    to_root: float,
    limits: Limits,
    ball: Ball,
    lists: Lists,
) -> tuple[float, float]:
    """List the sites near the next site, which is at `node`.

    Return its expected distance, and the most by which cutting the list has raised that.
    """
    owner = site_at[node]
    start = entry = lists.first_block[owner] * BLOCK
    unmarked, expected, last, radius = 1.0, 0.0, 0.0, 0.0
    start_ball(ball, node)
    for _ in range(limits.nodes):
        reached = next_nearest(graph, cost, ball)
        if reached == NONE or ball.distance[reached] >= to_root:
            radius = to_root
            break
        radius, site = ball.distance[reached], site_at[reached]
        if site != NONE:
            if entry > start:
                lists.step[entry - 1] = radius - last
            lists.site[entry], lists.step[entry] = site, to_root - radius
            lists.earlier_mention[entry], lists.last_mention[site] = lists.last_mention[site], entry
            entry += 1
            expected += unmarked * (radius - last)
            unmarked, last = unmarked * lists.miss[site], radius
        if entry - start == limits.entries or unmarked * (to_root - radius) <= limits.remainder:
            break
    _close_list(lists, owner, entry)
    return expected + unmarked * (to_root - last), unmarked * (to_root - radius)


@kernel
def rent_saved(lists: Lists, weights: Floats, site: int) -> float:
    """The expected rent of all sites if `site` stays unmarked, less that if it is marked."""
    saved = 0.0
    entry = lists.last_mention[site]
    left = len(lists.earlier_mention)
    while entry != NONE:
        left = one_less(left)
        saved += weights[lists.owner[entry // BLOCK]] * _distance_beyond(lists, entry)
        entry = lists.earlier_mention[entry]
    return saved


@kernel
def set_miss(lists: Lists, site: int, miss: float) -> None:
    lists.miss[site] = miss
    entry = lists.last_mention[site]
    left = len(lists.earlier_mention)
    while entry != NONE:
        left = one_less(left)
        _sum_block(lists, entry // BLOCK)
        entry = lists.earlier_mention[entry]


@subkernel
def _distance_beyond(lists: Lists, entry: int) -> float:
    """What the list's owner expects to walk after this entry, if its site is unmarked."""
    home = entry // BLOCK
    owner = lists.owner[home]
    unmarked, distance = 1.0, 0.0
    for block in range(lists.first_block[owner], home):
        unmarked *= lists.passed[block]
        if unmarked == 0:
            return 0.0
    for other in range(home * BLOCK, (home + 1) * BLOCK):
        if other != entry:
            unmarked *= lists.miss[lists.site[other]]
        if other >= entry:
            distance += unmarked * lists.step[other]
    for block in range(home + 1, lists.first_block[owner + 1]):
        distance += unmarked * lists.walked[block]
        unmarked *= lists.passed[block]
    return distance


@subkernel
def _close_list(lists: Lists, owner: int, end: int) -> None:
    while end % BLOCK:
        lists.site[end], lists.step[end] = len(lists.miss) - 1, 0.0
        end += 1
    lists.first_block[owner + 1] = end // BLOCK
    for block in range(lists.first_block[owner], end // BLOCK):
        lists.owner[block] = owner
        _sum_block(lists, block)


@subkernel
def _sum_block(lists: Lists, block: int) -> None:
    unmarked, distance = 1.0, 0.0
    for entry in range(block * BLOCK, (block + 1) * BLOCK):
        unmarked *= lists.miss[lists.site[entry]]
        distance += unmarked * lists.step[entry]
    lists.passed[block], lists.walked[block] = unmarked, distance
