"""First iterates for the LP: those of a dual ascent, or those of smaller regions."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Floats, Ints, Longs, indices
from trunkline.base.kernels.jit import inlined, kernel
from trunkline.base.kernels.lanes import WIDTH, Table
from trunkline.methods.core.bounds.ascent import Moats
from trunkline.methods.core.bounds.commodities import Groups
from trunkline.methods.core.bounds.lagrangian import Lagrangian
from trunkline.methods.core.bounds.steps import PRICE, SIGN, TOLL_STEP, TOP, Flows
from trunkline.methods.core.bounds.tables import Layout, position, standing_for


class _Members(NamedTuple):
    place: Ints  # as in `Groups`
    weight: Floats  # by place
    per_unit: float  # the level in the tables, for each unit of a moat's


def start_levels(
    lp: Lagrangian, moats: Sequence[tuple[Ints, Moats]], price: float, scale: float = 1.0
) -> None:
    """From moats, with their owners' places. `price` is that of a unit of the allowance."""
    groups, keys, level = lp.groups, lp.layout.node_keys, lp.levels.value
    count = len(groups.place)
    members = _Members(groups.place, groups.weight.reshape(-1), scale / lp.level_unit)
    for places, each in moats:
        _add_moats(members, lp.layout, places, each, level)
    index, group = np.divmod(keys, count)
    for first, end in reversed(list(pairwise([0, *groups.tiers[:-1]]))):
        rows = indices((first <= group) & (group < end))  # members pay their group's level too
        place = groups.place[group[rows]]
        above = position(keys, index[rows] * count + place // WIDTH)
        level[rows] += np.where(above == NONE, 0, level[above, place % WIDTH])[:, None]
    lp.flows.piece[lp.is_quota, PRICE] = price / lp.level_unit
    for node in lp.flows.start[lp.is_quota]:
        level[slice(*lp.layout.node_first[[2 * node, 2 * node + 2]])] = price / lp.level_unit
    _look_ahead(lp)
    lp.masses.mark()


@kernel
def _add_moats(groups: _Members, layout: Layout, places: Ints, moats: Moats, level: Table) -> None:
    """Where a moat reaches past its owner's region, the next larger commodity pays that part."""
    first = 0
    while first < len(moats.site):
        end, place = first, places[moats.site[first]]
        while end < len(moats.site) and moats.site[end] == moats.site[first]:
            end += 1
        demand, unpaid = groups.weight[place], np.inf
        while unpaid > 0 and place != NONE:
            beyond, share = 0.0, groups.per_unit * demand / groups.weight[place]
            for k in range(first, end):
                if _row_at(layout, len(groups.place), moats.node[k], place // WIDTH) == NONE:
                    beyond = max(beyond, min(moats.level[k], unpaid))
            for k in range(first, end):
                own = min(moats.level[k], unpaid) - beyond
                if own > 0:
                    row = _row_at(layout, len(groups.place), moats.node[k], place // WIDTH)
                    level[row, place % WIDTH] += share * own
            unpaid, place = beyond, groups.place[place // WIDTH]
        first = end


@inlined
def _row_at(layout: Layout, group_count: int, node: int, group: int) -> int:
    """The group's own row at a node, or `NONE`."""
    key, end = 2 * np.int64(node) * group_count + group, layout.node_first[2 * node + 1]
    low, high = layout.node_first[2 * node], end
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if layout.node_keys[middle] < key else (low, middle)
    return int(low) if low < end and layout.node_keys[low] == key else NONE


def copy_levels(lp: Lagrangian, other: Lagrangian) -> None:
    """From the same regions with other pieces."""
    lp.levels.value[:], lp.levels.toll[:] = other.levels.value, other.levels.toll
    lp.flows.piece[lp.is_quota, PRICE] = other.quota_price() / lp.level_unit
    _look_ahead(lp)
    lp.masses.set(other.masses.mass)
    lp.masses.mark()


def inherit(lp: Lagrangian, older: Lagrangian) -> None:
    """A new row starts from the larger commodity that stood for it."""
    groups, old, new = lp.groups, older.layout, lp.layout
    index, group = np.divmod(new.node_keys, len(groups.place))
    place = _places(groups, old.node_keys, index // 2 * 2, group)
    lp.levels.value[:] = np.where(place >= 0, older.levels.value.reshape(-1)[place], 0)
    lp.levels.toll[:, :TOLL_STEP] = older.levels.toll[:, :TOLL_STEP]
    _look_ahead(lp)
    lp.flows.piece[:] = older.flows.piece
    place = _places(groups, old.link_keys, *np.divmod(new.link_keys, len(groups.place)))
    _copy_flows(older.flows, lp.flows, place)
    lp.masses.set(older.masses.mass)
    lp.masses.mark()


def _places(groups: Groups, keys: Longs, item: Longs, group: Longs) -> Longs:
    """By row and lane, in a table with these `keys`. Negative where there is none."""
    count = len(groups.place)
    row = position(keys, item * count + group).astype(np.int64)
    place, absent = WIDTH * row[:, None] + np.arange(WIDTH), row == NONE
    above = standing_for(groups, keys, item[absent], group[absent])
    row = position(keys, item[absent] * count + above // WIDTH).astype(np.int64)
    place[absent] = (WIDTH * row + above % WIDTH)[:, None]
    return place


@kernel
def _copy_flows(old: Flows, new: Flows, place: Longs) -> None:
    for link in range(len(new.step)):
        old_first, first = np.int64(old.first[link]), np.int64(new.first[link])
        for piece in range(new.first_piece[link], new.first_piece[link + 1]):
            for row in range(first, new.first[link + 1] if new.piece[piece, TOP] else first):
                for lane in range(WIDTH):
                    if new.weight[new.kind[row], lane] > 0 and place[row, lane] >= 0:
                        old_row, old_lane = divmod(place[row, lane], WIDTH)
                        flow = old.value[old.offset[piece] + old_row - old_first, old_lane]
                        new.value[new.offset[piece] + row - first, lane] = flow
                        new.relaxed[row, lane] += new.piece[piece, SIGN] * flow


def _look_ahead(lp: Lagrangian) -> None:
    level, original = lp.levels.value, lp.layout.original
    level[: lp.layout.node_first[2]] = 0
    lp.levels.ahead[:] = level
    lp.levels.ahead[original != NONE] = level.reshape(-1)[original[original != NONE], None]
