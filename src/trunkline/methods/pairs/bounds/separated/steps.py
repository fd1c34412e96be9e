"""Primal-dual steps on the separated LP (Chambolle and Pock, over-relaxed).

The names are those of the oriented LP. A link is bought to the extent `share`, and each group
splits that into a `turn` for each direction, held to the share by a `toll`. A leg's `flow` pays
rent on what exceeds the turn, at a `price`, and a `level` at each place conserves it. Pairs that
stay whole may use all of the share in both directions.

Lanes hold the eight legs of a bundle. Direction 0 is from tail to head.
"""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Ints, Rows
from trunkline.base.kernels.jit import inlined, kernel, subkernel
from trunkline.base.kernels.lanes import (
    WIDTH,
    Single,
    Table,
    larger,
    load,
    smaller,
    spread,
    store,
    total,
)
from trunkline.methods.ascent.primal_dual_steps import FLOOR, OVER_RELAXATION, over_relax
from trunkline.methods.pairs.bounds.separated.separators import WHOLE


class Links(NamedTuple):
    """The last index of each array is the link."""

    buy: Table
    share: Table
    turn: Table  # group, direction
    ahead: Table  # the turns, extrapolated
    load: Table  # the prices that press on each turn
    toll: Table  # group
    share_step: Table
    turn_step: Table  # group
    toll_step: Table  # group


class Flows(NamedTuple):
    """The fields from `group` to `head` are those of `Bundles`."""

    group: Ints
    weight: Table
    start: Ints
    goal: Ints
    first_place: Rows
    first_row: Rows
    link: Rows
    tail: Rows
    head: Rows
    value: Table  # by row
    price: Table  # by row and direction
    level: Table  # by place; 0 outside
    surplus: Table  # by place; 0 between steps
    rent: Table  # by link
    flow_step: Table  # by link
    price_step: Table  # by link
    level_step: Table  # by place
    size: Table  # by bundle: a factor on each leg's dual steps
    inverse_size: Table  # and on its primal steps


@kernel
def move_links(links: Links, pull: Table) -> None:
    """Move shares, turns and tolls, and empty the loads. `pull` is room for a value by link."""
    zero, one = np.float32(0), np.float32(1)
    for link in range(len(pull)):
        pull[link] = links.load[WHOLE, 0, link] + links.load[WHOLE, 1, link] - links.buy[link]
    for group in range(WHOLE + 1, len(links.toll)):
        for link in range(len(pull)):
            pull[link] += links.toll[group, link]
    for link in range(len(pull)):
        old = links.share[link]
        new = max(zero, min(old + links.share_step[link] * pull[link], one))
        links.share[link] = _relaxed(old, new)
        links.ahead[WHOLE, 0, link] = links.ahead[WHOLE, 1, link] = new + new - old
    for group in range(WHOLE + 1, len(links.toll)):
        _move_turns(links, group)
    links.load[:] = 0


@subkernel
def _move_turns(links: Links, group: int) -> None:
    zero, one = np.float32(0), np.float32(1)
    toll, step, share = links.toll[group], links.turn_step[group], links.ahead[WHOLE, 0]
    for way in range(2):
        turn, ahead, load = links.turn[group, way], links.ahead[group, way], links.load[group, way]
        for link in range(len(toll)):
            old = turn[link]
            new = max(zero, min(old + step[link] * (load[link] - toll[link]), one))
            turn[link], ahead[link] = _relaxed(old, new), new + new - old
    forward, backward, step = links.ahead[group, 0], links.ahead[group, 1], links.toll_step[group]
    for link in range(len(toll)):
        excess = forward[link] + backward[link] - share[link]
        toll[link] = _relaxed(toll[link], max(zero, toll[link] + step[link] * excess))


@inlined
def _relaxed(old: Single, new: Single) -> Single:
    return old + np.float32(OVER_RELAXATION) * (new - old) + np.float32(FLOOR)


@kernel
def move_bundles(flows: Flows, links: Links, ahead: Table, first: int, end: int) -> None:
    """`ahead` is room for one bundle's rows. Different groups write to different memory.

    Short passes are faster than one long one, since the processor overlaps more of their rows.
    """
    for bundle in range(first, end):
        group = flows.group[bundle]
        _move_flows(flows, ahead, bundle)
        for way in range(2):
            _move_prices(flows, ahead, links.ahead[group, way], links.load[group, way], bundle, way)
        _move_levels(flows, bundle)


@subkernel
def _move_flows(flows: Flows, ahead: Table, bundle: int) -> None:
    """Leave the extrapolated flows in `ahead`, and what they add up to in `surplus`."""
    least, most, inverse = spread(-1.0), spread(1.0), load(flows.inverse_size, bundle)
    for at, row in enumerate(range(flows.first_row[bundle], flows.first_row[bundle + 1])):
        tail, head, old = flows.tail[row], flows.head[row], load(flows.value, row)
        price = load(flows.price, 2 * row) - load(flows.price, 2 * row + 1)
        pull = load(flows.level, tail) - load(flows.level, head) - price
        step = inverse * spread(flows.flow_step[flows.link[row]])
        new = larger(least, smaller(old + step * pull, most))
        over_relax(flows.value, row, old, new)
        flow = new + new - old
        store(ahead, at, flow)
        store(flows.surplus, tail, load(flows.surplus, tail) - flow)
        store(flows.surplus, head, load(flows.surplus, head) + flow)


@subkernel
def _move_prices(
    flows: Flows, ahead: Table, turn: Table, loads: Table, bundle: int, way: int
) -> None:
    zero, sign = spread(0.0), spread(1 - 2 * way)
    weight, size = load(flows.weight, bundle), load(flows.size, bundle)
    for at, row in enumerate(range(flows.first_row[bundle], flows.first_row[bundle + 1])):
        link, old = flows.link[row], load(flows.price, 2 * row + way)
        step, rent = size * spread(flows.price_step[link]), weight * spread(flows.rent[link])
        new = old + step * (sign * load(ahead, at) - spread(turn[link]))
        new = larger(zero, smaller(new, rent))
        loads[link] += total(over_relax(flows.price, 2 * row + way, old, new))


@subkernel
def _move_levels(flows: Flows, bundle: int) -> None:
    for lane in range(WIDTH):
        flows.surplus[flows.start[bundle, lane], lane] += 1
        flows.surplus[flows.goal[bundle, lane], lane] -= 1
    size = spread(OVER_RELAXATION) * load(flows.size, bundle)
    for place in range(flows.first_place[bundle], flows.first_place[bundle + 1]):
        rise = size * spread(flows.level_step[place]) * load(flows.surplus, place)
        store(flows.level, place, load(flows.level, place) + rise)
        store(flows.surplus, place, spread(0.0))
