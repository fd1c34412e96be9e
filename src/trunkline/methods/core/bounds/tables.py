"""Lays the groups' regions out as tables: a row for each group at a link, and at a node.

A row has a lane for each of its group's members. Outside its region a group has no row, and all
its sites have the potential of its lane in the next larger group. So every site has exactly one
potential at each node, which is all that the proof needs.

Say that rows had two lanes, groups A = (a, b) and B = (c, d) form C = (A, B), and a link leads from
u to v. A's region holds u but not v, B's holds neither, and C's, like any last one, holds both.

    node row  node  group  lanes       original        link row  group  tail  head  demand
       0       u      A    π_a  π_b      NONE             0        A      0     3   d_a  d_b
       1       u      C    π_A  π_B      NONE             1        C      1     2   0    d_c + d_d
       2       v      C    π_A  π_B      NONE
       3       v      A    π_A  π_A      row 2, lane 0

Row 3 is a copy. It lets a and b cross the link in their own lanes, so A's lane in C carries 0.

Rows are found by sorted keys, `item * group count + group`. Regions are nested, so each key that is
looked up here exists. A place in a table is `WIDTH * row + lane`; in `Groups`, the row is a group.
"""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Floats, Ints, Longs, distinct, position
from trunkline.base.kernels.lanes import WIDTH
from trunkline.methods.core.bounds.commodities import Groups
from trunkline.routing.core.instance import Core

_ALL_LANES = (1 << WIDTH) - 1


class Layout(NamedTuple):
    """Together, the lanes of a link's rows hold each site that can use the link exactly once.

    A node has its own rows first, and then its copies. The root, node 0, has no copies.
    """

    link_first: Longs  # by link: its range of rows
    link_keys: Longs  # by link row: `link * group count + group`
    tail: Ints  # by link row: a node row
    head: Ints
    kind: Ints  # by link row: a row of `demand`, which many links share
    demand: Floats  # by kind: a group's demands, with 0 for members that have rows of their own
    kind_group: Ints  # by kind: its group
    node_first: Longs  # at `2 * node` its own rows begin, and at `2 * node + 1` the copies
    node_keys: Longs  # by node row: that index times the group count, plus the group
    original: Ints  # by node row: the place that a copy repeats, in a table of node rows
    supply: Ints  # by site: its place at its node, in such a table


def lay_out(core: Core, groups: Groups, regions: Longs) -> Layout:
    count = len(groups.place)
    link_keys, lanes = _link_rows(core, groups, regions)
    link, group = np.divmod(link_keys, count)
    kinds, kind = np.unique(group << WIDTH | lanes, return_inverse=True)
    demand = groups.demand[kinds >> WIDTH] * (kinds[:, None] >> np.arange(WIDTH) & 1)

    def keys_at(node: Longs, group: Longs) -> Longs:
        is_copy = (position(regions, node * count + group) == NONE) & (node != 0)
        return np.asarray((2 * node + is_copy) * count + group)

    ends = [keys_at(end[link].astype(np.int64), group) for end in (core.tail, core.head)]
    keys = distinct(np.concatenate(ends))
    # The row that a copy repeats must exist too, even if no link row ends at it.
    copies = keys[keys // count % 2 == 1]
    node = copies // count // 2
    place = standing_for(groups, regions, node, copies % count)
    originals = 2 * node * count + place // WIDTH
    keys = distinct(np.concatenate((keys, originals)))
    original = np.full(len(keys), NONE, np.int32)
    original[position(keys, copies)] = WIDTH * position(keys, originals) + place % WIDTH
    supplies = 2 * groups.sites.astype(np.int64) * count + groups.site_place // WIDTH
    return Layout(
        np.searchsorted(link, np.arange(len(core.tail) + 1)),
        link_keys,
        position(keys, ends[0]),
        position(keys, ends[1]),
        kind.astype(np.int32),
        demand,
        (kinds >> WIDTH).astype(np.int32),
        np.searchsorted(keys // count, np.arange(2 * len(core.demand) + 1)),
        keys,
        original,
        WIDTH * position(keys, supplies) + groups.site_place % WIDTH,
    )


def _link_rows(core: Core, groups: Groups, regions: Longs) -> tuple[Longs, Longs]:
    """The keys of the groups with an end of a link in their region, and the lanes that count.

    Lanes are the bits of a mask. A link at an entry, a site that no arc enters, carries only that.
    """
    count, is_entry = len(groups.place), core.is_entry
    first = np.searchsorted(regions // count, np.arange(len(is_entry) + 1))
    parts = []
    for end, other in (core.tail, core.head), (core.head, core.tail):
        rows = np.where(is_entry[other], 0, np.diff(first)[end])
        link = np.repeat(np.arange(len(end)), rows)
        within = np.arange(len(link)) + np.repeat(first[end] - np.cumsum(rows) + rows, rows)
        parts.append(link * count + regions[within] % count)
    keys = distinct(np.concatenate(parts))
    link, group = np.divmod(keys, count)
    # A member with a row of its own at the link travels `apart`, and is left out of its group's.
    own_lane = np.zeros(len(is_entry), np.int64)
    own_lane[groups.sites] = is_entry[groups.sites] << groups.site_place % WIDTH
    own = (own_lane[core.tail] | own_lane[core.head])[link]
    inner = (own == 0) & (groups.place[group] != NONE)
    place = groups.place[group[inner]]
    above = position(keys, link[inner] * count + place // WIDTH)
    apart = np.bincount(above, 1 << place % WIDTH, len(keys)).astype(np.int64)
    members = (groups.demand > 0) @ (1 << np.arange(WIDTH))
    lanes = np.where(own > 0, own, members[group] & (_ALL_LANES ^ apart))
    return keys[lanes > 0], lanes[lanes > 0]


def standing_for(groups: Groups, keys: Longs, item: Longs, group: Longs) -> Ints:
    """The place in the smallest larger group that has a key for the same node or link."""
    count, place = len(groups.place), groups.place[group]
    for _ in groups.tiers[2:]:
        absent = position(keys, item * count + place // WIDTH) == NONE
        place = np.where(absent, groups.place[place // WIDTH], place)
    return place
