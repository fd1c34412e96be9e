"""First iterates for the LP: those of a dual ascent, or those of smaller regions."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from trunkline.base.arrays import NONE, Ints, Longs, indices
from trunkline.base.kernels.jit import kernel
from trunkline.base.kernels.lanes import WIDTH
from trunkline.methods.core.bounds.ascent import Moats
from trunkline.methods.core.bounds.commodities import Groups
from trunkline.methods.core.bounds.lagrangian import Lagrangian
from trunkline.methods.core.bounds.steps import PRICE, SIGN, TOLL_STEP, TOP, Flows
from trunkline.methods.core.bounds.tables import position, standing_for


def start_levels(lp: Lagrangian, moats: Sequence[tuple[Ints, Moats]], price: float) -> None:
    """From moats, with their owners' places. `price` is that of a unit of the allowance."""
    groups, keys, level = lp.groups, lp.layout.node_keys, lp.levels.value
    count = len(groups.place)
    for places, each in moats:
        _add_moats(lp, places, each)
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


def _add_moats(lp: Lagrangian, places: Ints, moats: Moats) -> None:
    """Where a moat reaches past its owner's region, the next larger commodity pays that part."""
    groups, flat, (owner, node, level) = lp.groups, lp.levels.value.reshape(-1), moats
    place = places[owner]
    money, node = level * groups.weight.reshape(-1)[place], node.astype(np.int64)
    while len(owner) > 0:
        row = position(lp.layout.node_keys, 2 * node * len(groups.place) + place // WIDTH)
        beyond, inside = np.zeros(len(places)), row != NONE
        np.maximum.at(beyond, owner[~inside], money[~inside])
        own = (money - beyond[owner]).clip(0) / groups.weight.reshape(-1)[place] / lp.level_unit
        np.add.at(flat, (WIDTH * row + place % WIDTH)[inside], own[inside].astype(np.float32))
        money, place = np.minimum(money, beyond[owner]), groups.place[place // WIDTH]
        left = (money > 0) & (place != NONE)
        owner, node, money, place = owner[left], node[left], money[left], place[left]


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
