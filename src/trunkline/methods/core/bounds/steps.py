"""One primal-dual step on the LP of the core problem (Chambolle and Pock, over-relaxed).

A commodity has a level at each node and a flow on each piece of an arc, at most the piece's
`share`. Flow grows where the level falls by more than the piece's rate; a level grows where more
flow arrives than leaves. A piece's `price` keeps its load within its limit, and a node's `toll`
keeps the shares that leave it within 1.

A step is two passes, and within a pass no link or node needs another.
"""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Longs, Rows
from trunkline.base.kernels.jit import inlined, kernel
from trunkline.base.kernels.lanes import (
    WIDTH,
    Lanes,
    Single,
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
from trunkline.methods.primal_dual_steps import FLOOR, OVER_RELAXATION, over_relax

SIGN, FIXED, RATE, LIMIT, MASS, SHARE, PRICE, TOP, LOAD = range(9)
TOLL, TOLL_AHEAD, TOLL_STEP, LEAST_TOLL = range(4)
_IDLE_TURNS = 4  # steps between two looks at a piece that carries nothing: most never will
_SETTLED = np.float32(1e-3)  # the error, as a share of a budget or a limit, that a step may leave
_MOST_TRIALS = 12  # of Newton's method, which mostly needs one or two
_ZERO = np.float32(0)  # a plain 0.0 would widen a sum to double precision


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


class Levels(NamedTuple):
    node_first: Rows  # as in `Layout`
    original: Rows
    first: Rows  # by row: its range in `flow_row` and `sign`
    flow_row: Rows
    sign: Table  # 1 where that flow arrives, -1 where it leaves
    value: Table
    ahead: Table  # the value, extrapolated
    step: Table
    floor: Table  # by node: the least level
    first_exit: Rows  # by node: its range in `exit`
    exit: Rows  # the pieces that leave it
    toll: Table  # by node, from `TOLL` to `LEAST_TOLL`: the price of leaving it


class _Rows(NamedTuple):
    first: int
    end: int


class Scratch(NamedTuple):
    """Room for the rows of one link or node."""

    fall: Table
    trial: Table
    summed: Table


@kernel
def move_flows(
    flows: Flows, levels: Levels, scratch: Scratch, turn: int, first_link: int, end_link: int
) -> None:
    piece, beyond = flows.piece, spread(OVER_RELAXATION - 1)
    for link in range(max(first_link, 0), end_link):
        rows, step = _Rows(flows.first[link], flows.first[link + 1]), flows.step[link]
        for row in range(rows.first, rows.end):
            fall = load(levels.ahead, flows.tail[row]) - load(levels.ahead, flows.head[row])
            fall = fall * load(flows.pace, flows.kind[row]) * spread(step)
            store(scratch.fall, row - rows.first, fall + load(flows.overshoot, row))
            store(scratch.summed, row - rows.first, spread(0.0))
        for each in range(flows.first_piece[link], flows.first_piece[link + 1]):
            is_idle = piece[each, TOP] == 0 and piece[each, SHARE] == 0
            turns = _IDLE_TURNS if piece[each, LIMIT] else _IDLE_TURNS // 2
            if is_idle and (piece[each, FIXED] == np.inf or (turn + link) & (turns - 1)):
                continue
            budget = step * (piece[each, FIXED] + levels.toll[flows.start[each], TOLL_AHEAD])
            if not is_idle or _offer(flows, each, rows, step, scratch) > budget:
                _move_piece(flows, each, rows, step, budget, scratch)
        for row in range(rows.first, rows.end):
            new = load(scratch.summed, row - rows.first)
            overshoot = beyond * (new - load(flows.relaxed, row)) + spread(FLOOR)
            store(flows.overshoot, row, overshoot)
            store(flows.relaxed, row, new + overshoot)
            store(flows.net, row, (new + overshoot) * load(flows.weight, flows.kind[row]))


@inlined
def _offer(flows: Flows, each: int, rows: _Rows, step: Single, scratch: Scratch) -> Single:
    """What the commodities would pay for an idle piece."""
    piece, zero = flows.piece, spread(0.0)
    sign, rate = spread(piece[each, SIGN]), spread(step * (piece[each, RATE] + piece[each, PRICE]))
    offered = zero
    for row in range(rows.first, rows.end):
        kind = flows.kind[row]
        trial = sign * load(scratch.fall, row - rows.first) - rate * load(flows.pace, kind)
        offered = offered + load(flows.mass, kind) * larger(trial, zero)
    return total(offered) + step * piece[each, PRICE] * abs(piece[each, LIMIT])


@inlined
def _move_piece(
    flows: Flows, each: int, rows: _Rows, step: Single, budget: Single, scratch: Scratch
) -> None:
    """Later pieces of the link see only the fall that this one leaves (Gauss and Seidel)."""
    piece, zero, share = (
        flows.piece,
        spread(0.0),
        _settle_price(flows, each, rows, step, budget, scratch),
    )
    offset, sign = flows.offset[each] - np.int64(rows.first), spread(piece[each, SIGN])
    most, top, carried = spread(share), zero, zero
    for row in range(rows.first, rows.end):
        k, old = row - rows.first, load(flows.value, offset + row)
        new = smaller(larger(load(scratch.trial, k), zero), most)
        store(flows.value, offset + row, new)
        store(scratch.fall, k, load(scratch.fall, k) - sign * (new - old))
        store(scratch.summed, k, load(scratch.summed, k) + sign * new)
        top, carried = larger(top, new), carried + new * load(flows.weight, flows.kind[row])
    piece[each, SHARE], piece[each, TOP], piece[each, LOAD] = share, largest(top), total(carried)


@inlined
def _settle_price(
    flows: Flows, each: int, rows: _Rows, step: Single, budget: Single, scratch: Scratch
) -> Single:
    """Find the price at which the trial flows keep the limit, and return the share there.

    Newton's method, within a bracket. A price that only followed the overload would swing.
    """
    piece, low, high = flows.piece, np.float32(-np.inf), np.float32(np.inf)
    offset, sign = flows.offset[each] - np.int64(rows.first), spread(piece[each, SIGN])
    limit, price, share = piece[each, LIMIT], piece[each, PRICE], piece[each, SHARE]
    for attempt in range(_MOST_TRIALS):
        rate = spread(step * (piece[each, RATE] + price))
        for row in range(rows.first, rows.end):
            k, flow = row - rows.first, load(flows.value, offset + row)
            push = sign * load(scratch.fall, k) - rate * load(flows.pace, flows.kind[row])
            store(scratch.trial, k, flow + push)
        if budget == np.inf:
            return _ZERO
        left = budget - step * price * abs(limit)
        share, mass = _settle_share(flows, each, rows, share, left, scratch.trial)
        if limit == 0 or (share == 0 and attempt > 0):
            break
        over, response = _overload(flows, rows, abs(limit), share, mass, scratch.trial)
        if abs(over) <= _SETTLED * abs(limit) * share or (price == 0 and over * limit < 0):
            break
        low, high = (price, high) if over > 0 else (low, price)
        price += over / (step * response)
        price = (
            price
            if low < price < high or abs(low + high) == np.inf
            else (low + high) / np.float32(2)
        )
        price = max(price, _ZERO) if limit > 0 else min(price, _ZERO)
    piece[each, PRICE] = price
    return share


@inlined
def _settle_share(
    flows: Flows, each: int, rows: _Rows, share: Single, budget: Single, trial: Table
) -> tuple[Single, Single]:
    """The share above which the trial flows pay the budget, by Newton's method, and their mass."""
    zero, last = spread(0.0), flows.piece[each, SHARE]
    mass = own = flows.piece[each, MASS]
    for _ in range(_MOST_TRIALS):
        above, masses = zero, zero
        for row in range(rows.first, rows.end):
            excess = load(trial, row - rows.first) - spread(share)
            above = above + load(flows.mass, flows.kind[row]) * larger(excess, zero)
            masses = masses + load(flows.mass, flows.kind[row]) * exceeds(excess, zero)
        before, mass = share, total(masses) + own
        share = max(share + (total(above) - budget - own * (share - last)) / mass, _ZERO)
        change = abs(share - before)
        if (
            change <= np.float32(0.1) * _SETTLED
            or change * mass <= np.float32(10) * _SETTLED * budget
        ):
            break
    return share, mass


@inlined
def _overload(
    flows: Flows, rows: _Rows, limit: Single, share: Single, mass: Single, trial: Table
) -> tuple[Single, Single]:
    """The load beyond the limit, and how fast that falls as its price rises."""
    zero, most = spread(0.0), spread(share)
    carried, full, yielding, quickest = zero, zero, zero, spread(FLOOR)
    for row in range(rows.first, rows.end):
        flow, weight = load(trial, row - rows.first), load(flows.weight, flows.kind[row])
        is_full, is_used = exceeds(flow, most), exceeds(flow, zero)
        response = weight * load(flows.pace, flows.kind[row])
        carried = carried + weight * smaller(larger(flow, zero), most)
        full, yielding = full + weight * is_full, yielding + response * (is_used - is_full)
        quickest = larger(quickest, response * is_used)
    response = total(yielding) + (limit - total(full)) * (limit - total(full)) / mass
    return total(carried) - limit * share, max(response, np.float32(0.1) * largest(quickest))


@kernel
def move_levels(
    flows: Flows, levels: Levels, scratch: Scratch, first_node: int, end_node: int
) -> None:
    """What arrives at a copy counts for the commodity that it repeats."""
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
            new = larger(old + load(levels.step, row) * surplus, spread(levels.floor[node]))
            change = new - old
            store(levels.ahead, row, old + change + change)
            over_relax(levels.value, row, old, new)
        for row in range(copies, end):
            place = np.int64(levels.original[row])
            store(levels.ahead, row, spread(levels.ahead[place // WIDTH, place % WIDTH]))
        _move_toll(flows, levels, node)


@inlined
def _surplus(flows: Flows, levels: Levels, row: int) -> Lanes:
    surplus = spread(0.0)
    for k in range(levels.first[row], levels.first[row + 1]):
        surplus = surplus + spread(levels.sign[k]) * load(flows.net, levels.flow_row[k])
    return surplus


@inlined
def _move_toll(flows: Flows, levels: Levels, node: int) -> None:
    toll, shares = levels.toll, np.float32(-1)
    for k in range(levels.first_exit[node], levels.first_exit[node + 1]):
        shares += flows.piece[levels.exit[k], SHARE]
    old = toll[node, TOLL]
    change = max(old + toll[node, TOLL_STEP] * shares, toll[node, LEAST_TOLL]) - old
    toll[node, TOLL_AHEAD] = old + 2 * change
    toll[node, TOLL] = old + change
