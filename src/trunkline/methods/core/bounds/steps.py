"""One primal-dual step on the LP of the core problem (Chambolle and Pock, over-relaxed).

A commodity has a level at each node and a flow on each piece of an arc, at most the piece's
`share`. Flow grows where the level falls by more than the piece's rate; a level grows where more
flow arrives than leaves. Two more multipliers keep a piece's load within its limit, and the shares
that leave a node within 1. A step is two passes, and within a pass no link or node needs another.
"""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Longs, Rows
from trunkline.base.kernels.jit import inlined, kernel
from trunkline.base.kernels.lanes import (
    WIDTH,
    Table,
    exceeds,
    larger,
    largest,
    load,
    smaller,
    spread,
    store,
    total,
)
from trunkline.methods.settings import FLOOR

SIGN, FIXED, RATE, LIMIT, MASS, SHARE, PRICE, PRICE_AHEAD, TOP, LOAD = range(10)
TOLL, TOLL_AHEAD, TOLL_STEP, LEAST_TOLL = range(4)


class Flows(NamedTuple):
    first: Rows  # by link: its range of rows
    tail: Rows  # by row, as in `Layout`
    head: Rows
    kind: Rows
    weight: Table  # by kind, like the next two
    mass: Table  # the resistance of a flow to change
    pace: Table  # weight over mass
    step: Table  # by link
    net: Table  # by row: the demand that goes from tail to head; then a row for each site's supply
    relaxed: Table  # by row: that as a share of each commodity
    overshoot: Table  # by row: how much more that is than the sum over the pieces
    first_piece: Rows  # by link
    piece: Table  # a row for each, from `SIGN` to `LOAD`; `TOP` is its largest flow
    start: Rows  # by piece: the node that it leaves
    offset: Longs  # by piece: where its rows of `value` begin
    value: Table
    tune: Table


class Levels(NamedTuple):
    node_first: Rows  # as in `Layout`
    original: Rows
    first: Rows  # by row: its range in `flow_row` and `sign`
    flow_row: Rows
    sign: Table  # 1 where that flow arrives, -1 where it leaves
    value: Table
    ahead: Table  # the value, extrapolated
    step: Table
    first_exit: Rows  # by node: its range in `exit`
    exit: Rows  # the pieces that leave it
    toll: Table  # by node, from `TOLL` to `LEAST_TOLL`: the price of leaving it


class Scratch(NamedTuple):
    """Room for the rows of one link or node."""

    fall: Table
    trial: Table
    summed: Table


@kernel
def move_flows(
    flows: Flows, levels: Levels, scratch: Scratch, turn: int, first_link: int, end_link: int
) -> None:
    zero, piece = spread(0.0), flows.piece
    for link in range(max(first_link, 0), end_link):
        start = np.int64(flows.first[link])
        count, step = int(np.int64(flows.first[link + 1]) - start), flows.step[link]
        for k in range(count):
            fall = load(levels.ahead, flows.tail[start + k])
            fall = fall - load(levels.ahead, flows.head[start + k])
            fall = fall * load(flows.pace, flows.kind[start + k]) * spread(step)
            store(scratch.fall, k, fall + load(flows.overshoot, start + k))
            store(scratch.summed, k, zero)
        for each in range(flows.first_piece[link], flows.first_piece[link + 1]):
            is_idle = piece[each, TOP] == 0 and piece[each, SHARE] == 0
            if is_idle and piece[each, LIMIT] != 0 and (turn + link) % int(flows.tune[2]):
                continue
            if is_idle and piece[each, FIXED] == np.inf:
                continue
            budget = piece[each, FIXED] + levels.toll[flows.start[each], TOLL_AHEAD]
            budget = step * (budget - piece[each, PRICE_AHEAD] * abs(piece[each, LIMIT]))
            if is_idle and _pressure(flows, each, start, count, step, scratch) <= budget:
                continue
            _move_piece(flows, each, start, count, step, budget, scratch)
        for k in range(count):
            new = load(scratch.summed, k)
            overshoot = spread(flows.tune[0] - 1) * (new - load(flows.relaxed, start + k)) + spread(
                FLOOR
            )
            store(flows.overshoot, start + k, overshoot)
            store(flows.relaxed, start + k, new + overshoot)
            store(
                flows.net, start + k, (new + overshoot) * load(flows.weight, flows.kind[start + k])
            )


@inlined
def _pressure(
    flows: Flows, each: int, start: int, count: int, step: float, scratch: Scratch
) -> float:
    """What the commodities would pay for an idle piece."""
    zero, sign = spread(0.0), spread(flows.piece[each, SIGN])
    rate, offered = spread(step * (flows.piece[each, RATE] + flows.piece[each, PRICE_AHEAD])), zero
    for k in range(count):
        kind = flows.kind[start + k]
        trial = sign * load(scratch.fall, k) - rate * load(flows.pace, kind)
        offered = offered + load(flows.mass, kind) * larger(trial, zero)
    return total(offered)  # type: ignore[no-any-return]


@inlined
def _move_piece(
    flows: Flows, each: int, start: int, count: int, step: float, budget: float, scratch: Scratch
) -> None:
    """Later pieces of the link see only the fall that this one leaves (Gauss and Seidel)."""
    piece, offset, zero = flows.piece, flows.offset[each], spread(0.0)
    sign = spread(piece[each, SIGN])
    rate = spread(step * (piece[each, RATE] + piece[each, PRICE_AHEAD]))
    for k in range(count):
        push = sign * load(scratch.fall, k) - rate * load(flows.pace, flows.kind[start + k])
        store(scratch.trial, k, load(flows.value, offset + k) + push)
    share, mass = _settle_share(
        flows, start, count, piece[each, SHARE], budget, scratch.trial, piece[each, MASS]
    )
    most, top, carried, yielding = spread(share), zero, zero, zero
    for k in range(count):
        kind, old = flows.kind[start + k], load(flows.value, offset + k)
        new = smaller(larger(load(scratch.trial, k), zero), most)
        demand = new * load(flows.weight, kind)
        store(flows.value, offset + k, new)
        store(scratch.fall, k, load(scratch.fall, k) - sign * (new - old))
        store(scratch.summed, k, load(scratch.summed, k) + sign * new)
        top, carried = larger(top, new), carried + demand
        yielding = yielding + exceeds(new, zero) * load(flows.weight, kind) * load(flows.pace, kind)
    piece[each, SHARE], piece[each, TOP], piece[each, LOAD] = share, largest(top), total(carried)
    if piece[each, LIMIT] != 0:
        _move_price(
            flows,
            piece,
            each,
            step
            * (
                total(yielding)
                + piece[each, LIMIT] ** 2 / (mass if flows.tune[4] else piece[each, MASS])
            ),
        )


@inlined
def _settle_share(
    flows: Flows, start: int, count: int, last: float, budget: float, trial: Table, own
) -> tuple[float, float]:
    """The share above which the trial flows pay the budget, by Newton's method, and their mass."""
    zero = spread(0.0)
    share, mass = max(np.float32(last), np.float32(0)), own
    if budget == np.inf:
        return np.float32(0), own  # type: ignore[return-value]
    for _ in range(12):
        above, masses = zero, zero
        for k in range(count):
            excess, each = load(trial, k) - spread(share), load(flows.mass, flows.kind[start + k])
            above = above + each * larger(excess, zero)
            masses = masses + each * exceeds(excess, zero)
        before, mass = share, total(masses) + own
        share = max(share + (total(above) - budget - own * (share - last)) / mass, np.float32(0))
        if abs(share - before) * mass <= np.float32(0.01) * abs(budget) + np.float32(1e-6):
            break
    return share, mass  # type: ignore[return-value]  # widening them would cost time


@inlined
def _move_price(flows, piece: Table, each: int, response: float) -> None:
    """`response` is the most by which a unit of price can change the overload."""
    limit, old = piece[each, LIMIT], piece[each, PRICE]
    new = old + flows.tune[3] * (piece[each, LOAD] - abs(limit) * piece[each, SHARE]) / response
    change = (max(new, 0.0) if limit > 0 else min(new, 0.0)) - old
    piece[each, PRICE_AHEAD] = old + 2 * change
    piece[each, PRICE] = old + change


@kernel
def move_levels(
    flows: Flows, levels: Levels, scratch: Scratch, first_node: int, end_node: int
) -> None:
    zero, spilled = spread(0.0), scratch.trial
    for node in range(max(first_node, 1), end_node):
        own = np.int64(levels.node_first[2 * node])
        copies, end = levels.node_first[2 * node + 1], levels.node_first[2 * node + 2]
        for row in range(own, copies):
            store(spilled, row - own, zero)
        for row in range(copies, end):
            place = np.int64(levels.original[row])
            spilled[place // WIDTH - own, place % WIDTH] += total(_surplus(flows, levels, row))
        for row in range(own, copies):
            surplus = _surplus(flows, levels, row) + load(spilled, row - own)
            old = load(levels.value, row)
            change = larger(old + load(levels.step, row) * surplus, zero) - old
            store(levels.ahead, row, old + change + change)
            store(levels.value, row, old + spread(flows.tune[0]) * change + spread(FLOOR))
        for row in range(copies, end):
            place = np.int64(levels.original[row])
            store(levels.ahead, row, spread(levels.ahead[place // WIDTH, place % WIDTH]))
        _move_toll(flows, levels, node)


@inlined
def _surplus(flows: Flows, levels: Levels, row: int) -> Table:
    surplus = spread(0.0)
    for k in range(levels.first[row], levels.first[row + 1]):
        surplus = surplus + spread(levels.sign[k]) * load(flows.net, levels.flow_row[k])
    return surplus  # type: ignore[no-any-return]


@inlined
def _move_toll(flows: Flows, levels: Levels, node: int) -> None:
    toll, shares = levels.toll, np.float32(-1)
    for k in range(levels.first_exit[node], levels.first_exit[node + 1]):
        shares += flows.piece[levels.exit[k], SHARE]
    old = toll[node, TOLL]
    change = max(old + toll[node, TOLL_STEP] * shares, toll[node, LEAST_TOLL]) - old
    toll[node, TOLL_AHEAD] = old + 2 * change
    toll[node, TOLL] = old + change
