"""First iterates for the LP: those of a dual ascent, or those of smaller regions."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Floats, Ints, Longs, indices, position
from trunkline.base.clock import Clock
from trunkline.base.kernels.jit import inlined, kernel
from trunkline.base.kernels.lanes import WIDTH, Table
from trunkline.base.workers import Workers
from trunkline.methods.ascent.primal_dual_steps import single
from trunkline.methods.core.bounds.ascent import Moats
from trunkline.methods.core.bounds.commodities import Groups
from trunkline.methods.core.bounds.lagrangian import Lagrangian
from trunkline.methods.core.bounds.pieces import one_line_below
from trunkline.methods.core.bounds.steps import LAMBDA_STEP, MU, SIGN, TOP, Flows
from trunkline.methods.core.bounds.tables import Layout, standing_for

_MANY_LIMITS = 10_000  # pieces with one, from which first steps without them repay
_PLAIN_STEPS = (50, 50, 100, 100, 150, 200)  # in those rounds: until far-reaching potentials stand
# Factors on the primal weights, and on the ascents' potentials, where those have far to go.
_FAR_WEIGHT, _FAR_START = 9.0, 1.25  # since a trunk of a larger size raises potentials far from it
_QUOTA_WEIGHT = 3.0  # as the multiplier of a coverage, which starts as a guess, moves them all


class _Members(NamedTuple):
    place: Ints  # as in `Groups`
    demand: Floats  # by place
    per_unit: float  # the potential in the tables, for each unit of a moat's


def start_from_ascents(
    lp: Lagrangian,
    moats: Sequence[tuple[Ints, Moats]],
    price: float,
    clock: Clock,
    workers: Workers,
) -> int:
    """Where limits make steps slow, the first ones are taken without. Return their work."""
    has_trunks = len(moats) > 1
    if np.count_nonzero(lp.pieces.limit) < _MANY_LIMITS:
        start_potentials(lp, moats, price, _FAR_START if has_trunks else 1.0)
        if has_trunks or lp.is_quota.any():
            lp.step_sizes.set((_FAR_WEIGHT if has_trunks else _QUOTA_WEIGHT) * lp.step_sizes.weight)
        return 0
    plain = Lagrangian(
        lp.core, one_line_below(lp.pieces), lp.groups, lp.layout, lp.demand_unit, workers
    )
    start_potentials(plain, moats, price)
    clock = clock.leaving(clock.remaining / 2)
    for steps in _PLAIN_STEPS:
        if not clock.expired:
            plain.advance(steps, clock)
            plain.step_sizes.balance()
    lp.duals.value[:], lp.duals.node[:] = plain.duals.value, plain.duals.node
    lp.flows.piece[lp.is_quota, MU] = plain.quota_price() / lp.rate_unit
    _look_ahead(lp)
    lp.step_sizes.set(plain.step_sizes.weight)
    lp.step_sizes.mark()
    return sum(_PLAIN_STEPS) * plain.size


def start_potentials(
    lp: Lagrangian, moats: Sequence[tuple[Ints, Moats]], price: float, scale: float = 1.0
) -> None:
    """From moats, with their owners' places. `price` is the multiplier of a coverage."""
    groups, keys, potential = lp.groups, lp.layout.node_keys, lp.duals.value
    count = len(groups.place)
    members = _Members(groups.place, groups.demand.reshape(-1), scale / lp.rate_unit)
    for places, each in moats:
        _add_moats(members, lp.layout, places, each, potential)
    index, group = np.divmod(keys, count)
    for first, end in reversed(list(pairwise([0, *groups.tiers[:-1]]))):
        rows = indices((first <= group) & (group < end))  # members pay their group's potential too
        place = groups.place[group[rows]]
        above = position(keys, index[rows] * count + place // WIDTH)
        potential[rows] += np.where(above == NONE, 0, potential[above, place % WIDTH])[:, None]
    lp.flows.piece[lp.is_quota, MU] = mu = single(price / lp.rate_unit)
    for node in lp.flows.start[lp.is_quota]:
        potential[slice(*lp.layout.node_first[[2 * node, 2 * node + 2]])] = mu
    _look_ahead(lp)
    lp.step_sizes.mark()


@kernel
def _add_moats(
    groups: _Members, layout: Layout, places: Ints, moats: Moats, potential: Table
) -> None:
    """Where a moat reaches past its owner's region, the next larger commodity pays that part."""
    first = 0
    while first < len(moats.site):
        end, place = first, places[moats.site[first]]
        while end < len(moats.site) and moats.site[end] == moats.site[first]:
            end += 1
        demand, unpaid = groups.demand[place], np.inf
        while unpaid > 0 and place != NONE:
            beyond, share = 0.0, groups.per_unit * demand / groups.demand[place]
            for k in range(first, end):
                if _row_at(layout, len(groups.place), moats.node[k], place // WIDTH) == NONE:
                    beyond = max(beyond, min(moats.potential[k], unpaid))
            for k in range(first, end):
                own = min(moats.potential[k], unpaid) - beyond
                if own > 0:
                    row = _row_at(layout, len(groups.place), moats.node[k], place // WIDTH)
                    potential[row, place % WIDTH] += share * own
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


def inherit(lp: Lagrangian, older: Lagrangian) -> None:
    """A new row starts from the larger commodity that stood for it."""
    groups, old, new = lp.groups, older.layout, lp.layout
    index, group = np.divmod(new.node_keys, len(groups.place))
    place = _places(groups, old.node_keys, index // 2 * 2, group)
    lp.duals.value[:] = np.where(place >= 0, older.duals.value.reshape(-1)[place], 0)
    lp.duals.node[:, :LAMBDA_STEP] = older.duals.node[:, :LAMBDA_STEP]
    _look_ahead(lp)
    lp.flows.piece[:] = older.flows.piece
    place = _places(groups, old.link_keys, *np.divmod(new.link_keys, len(groups.place)))
    _copy_flows(older.flows, lp.flows, place)
    lp.step_sizes.set(older.step_sizes.weight)
    lp.step_sizes.mark()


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
                    if new.demand[new.kind[row], lane] > 0 and place[row, lane] >= 0:
                        old_row, old_lane = divmod(place[row, lane], WIDTH)
                        flow = old.value[old.offset[piece] + old_row - old_first, old_lane]
                        new.value[new.offset[piece] + row - first, lane] = flow
                        new.relaxed[row, lane] += new.piece[piece, SIGN] * flow


def _look_ahead(lp: Lagrangian) -> None:
    potential, original = lp.duals.value, lp.layout.original
    potential[: lp.layout.node_first[2]] = 0
    lp.duals.ahead[:] = potential
    lp.duals.ahead[original != NONE] = potential.reshape(-1)[original[original != NONE], None]
