"""One primal-dual step (Chambolle and Pock, over-relaxed) on the LP of this package's docstring.

It seeks a saddle point of the Lagrangian in which π and λ price flow conservation and the nodes'
rows. The rows of a single piece stay as constraints. A step is two passes:

1. `move_flows` takes a proximal step for each piece, at the extrapolated π and λ. With the link's
   step τ, the primal weight w_k of each commodity, and w of a share, it solves

       z_k = x_k + τ (d_k / w_k) (t_k - r - μ)                    the trial flows
       Σ_k w_k max(z_k - y', 0) = τ (f + λ - μ B) + w (y' - y)    for the new share y' ≥ 0
       x_k' = min(max(z_k, 0), y')

   with μ such that Σ_k d_k x_k' keeps the limit B y'. The `budget` is τ (f + λ). A trial
   also gets the last step's `overshoot`, less what the link's earlier pieces have just taken.
2. `move_potentials` raises π_kv by its step times the flow of k that enters v and does not leave,
   and λ_v by its step times (the shares that leave v) - 1.

Within a pass no link or node needs another, so threads share it. Tables are laid out as in
`tables`, with a commodity in each lane of a row.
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
from trunkline.methods.ascent.primal_dual_steps import FLOOR, OVER_RELAXATION, over_relax

# Of a piece: 1 if it leads from its link's tail and else -1; f, r and the limit as in `Pieces`;
# w, y and μ; and its largest x_k and Σ d_k x_k.
SIGN, FIXED, RATE, LIMIT, WEIGHT, SHARE, MU, TOP, LOAD = range(9)
LAMBDA, LAMBDA_AHEAD, LAMBDA_STEP, LEAST_LAMBDA = range(4)  # of a node; ahead is extrapolated
_IDLE_TURNS = 4  # steps between looks at an idle piece with a limit; half as many without one
_SETTLED = np.float32(1e-3)  # the error, as a share of a budget or a limit, that a step may leave
_MOST_TRIALS = 12  # of Newton's method, which mostly needs one or two
_ZERO = np.float32(0)  # a plain 0.0 would widen a sum to double precision


class Flows(NamedTuple):
    """The primal side. A link row's flow is the sum over its pieces, from tail to head."""

    first: Rows  # by link: its range of rows
    tail: Rows  # by row, as in `Layout`
    head: Rows
    kind: Rows
    demand: Table  # by kind: d
    weight: Table  # by kind: w; more of it moves a flow slower
    response: Table  # by kind: d / w
    step: Table  # by link: τ
    net: Table  # by row: `relaxed` times d; then a row for each site's supply
    relaxed: Table  # by row: its flow, over-relaxed
    overshoot: Table  # by row: what over-relaxing added
    first_piece: Rows  # by link
    piece: Table  # a row for each, from `SIGN` to `LOAD`
    start: Rows  # by piece: the node that it leaves
    offset: Longs  # by piece: where its rows of `value` begin
    value: Table  # x: for each piece, as many rows as its link has


class Potentials(NamedTuple):
    """The dual side."""

    node_first: Rows  # as in `Layout`
    original: Rows
    first: Rows  # by row: its range in `flow_row` and `sign`
    flow_row: Rows
    sign: Table  # 1 where that flow arrives, -1 where it leaves
    value: Table  # π
    ahead: Table  # π, extrapolated
    step: Table
    floor: Table  # by node: no optimum needs a lower potential
    first_exit: Rows  # by node: its range in `exit`
    exit: Rows  # the pieces that leave it
    node: Table  # a row for each, from `LAMBDA` to `LEAST_LAMBDA`


class _Rows(NamedTuple):
    first: int
    end: int


class Scratch(NamedTuple):
    """Room for the rows of one link or node."""

    push: Table  # τ (d / w) t, from tail to head
    trial: Table  # z
    summed: Table  # the new flows


@kernel
def move_flows(
    flows: Flows, duals: Potentials, scratch: Scratch, turn: int, first_link: int, end_link: int
) -> None:
    piece, beyond = flows.piece, spread(OVER_RELAXATION - 1)
    for link in range(max(first_link, 0), end_link):  # Numba then knows that no index is negative
        rows, step = _Rows(flows.first[link], flows.first[link + 1]), flows.step[link]
        for row in range(rows.first, rows.end):
            tension = load(duals.ahead, flows.tail[row]) - load(duals.ahead, flows.head[row])
            push = tension * load(flows.response, flows.kind[row]) * spread(step)
            store(scratch.push, row - rows.first, push + load(flows.overshoot, row))
            store(scratch.summed, row - rows.first, spread(0.0))
        for each in range(flows.first_piece[link], flows.first_piece[link + 1]):
            is_idle = piece[each, TOP] == 0 and piece[each, SHARE] == 0
            turns = _IDLE_TURNS if piece[each, LIMIT] else _IDLE_TURNS // 2
            if is_idle and (piece[each, FIXED] == np.inf or (turn + link) & (turns - 1)):
                continue
            budget = step * (piece[each, FIXED] + duals.node[flows.start[each], LAMBDA_AHEAD])
            if not is_idle or _offer(flows, each, rows, step, scratch) > budget:
                _move_piece(flows, each, rows, step, budget, scratch)
        for row in range(rows.first, rows.end):
            new = load(scratch.summed, row - rows.first)
            overshoot = beyond * (new - load(flows.relaxed, row)) + spread(FLOOR)
            store(flows.overshoot, row, overshoot)
            store(flows.relaxed, row, new + overshoot)
            store(flows.net, row, (new + overshoot) * load(flows.demand, flows.kind[row]))


@inlined
def _offer(flows: Flows, each: int, rows: _Rows, step: Single, scratch: Scratch) -> Single:
    """τ times the left side of an idle piece's dual row. Within the budget, it stays idle."""
    piece, zero = flows.piece, spread(0.0)
    sign, rate = spread(piece[each, SIGN]), spread(step * (piece[each, RATE] + piece[each, MU]))
    offered = zero
    for row in range(rows.first, rows.end):
        kind = flows.kind[row]
        trial = sign * load(scratch.push, row - rows.first) - rate * load(flows.response, kind)
        offered = offered + load(flows.weight, kind) * larger(trial, zero)
    return total(offered) + step * piece[each, MU] * abs(piece[each, LIMIT])


@inlined
def _move_piece(
    flows: Flows, each: int, rows: _Rows, step: Single, budget: Single, scratch: Scratch
) -> None:
    """Later pieces of the link see only the push that this one leaves (Gauss and Seidel)."""
    piece, zero = flows.piece, spread(0.0)
    share = _settle_mu(flows, each, rows, step, budget, scratch)
    offset, sign = flows.offset[each] - np.int64(rows.first), spread(piece[each, SIGN])
    most, top, carried = spread(share), zero, zero
    for row in range(rows.first, rows.end):
        k, old = row - rows.first, load(flows.value, offset + row)
        new = smaller(larger(load(scratch.trial, k), zero), most)
        store(flows.value, offset + row, new)
        store(scratch.push, k, load(scratch.push, k) - sign * (new - old))
        store(scratch.summed, k, load(scratch.summed, k) + sign * new)
        top, carried = larger(top, new), carried + new * load(flows.demand, flows.kind[row])
    piece[each, SHARE], piece[each, TOP], piece[each, LOAD] = share, largest(top), total(carried)


@inlined
def _settle_mu(
    flows: Flows, each: int, rows: _Rows, step: Single, budget: Single, scratch: Scratch
) -> Single:
    """Find the μ at which the new flows keep the limit. Leave z in `scratch`, and return y'.

    Newton's method, within a bracket. A μ that only followed the overload would oscillate.
    """
    piece, low, high = flows.piece, np.float32(-np.inf), np.float32(np.inf)
    offset, sign = flows.offset[each] - np.int64(rows.first), spread(piece[each, SIGN])
    limit, mu, share = piece[each, LIMIT], piece[each, MU], piece[each, SHARE]
    for attempt in range(_MOST_TRIALS):
        rate = spread(step * (piece[each, RATE] + mu))
        for row in range(rows.first, rows.end):
            k, flow = row - rows.first, load(flows.value, offset + row)
            push = sign * load(scratch.push, k) - rate * load(flows.response, flows.kind[row])
            store(scratch.trial, k, flow + push)
        if budget == np.inf:  # the piece has been ruled out
            return _ZERO
        left = budget - step * mu * abs(limit)
        share, slope = _settle_share(flows, each, rows, share, left, scratch.trial)
        if limit == 0 or (share == 0 and attempt > 0):
            break
        over, response = _overload(flows, rows, abs(limit), share, slope, scratch.trial)
        if abs(over) <= _SETTLED * abs(limit) * share or (mu == 0 and over * limit < 0):
            break
        low, high = (mu, high) if over > 0 else (low, mu)
        mu += over / (step * response)
        mu = mu if low < mu < high or abs(low + high) == np.inf else (low + high) / np.float32(2)
        mu = max(mu, _ZERO) if limit > 0 else min(mu, _ZERO)
    piece[each, MU] = mu
    return share


@inlined
def _settle_share(
    flows: Flows, each: int, rows: _Rows, share: Single, budget: Single, trial: Table
) -> tuple[Single, Single]:
    """Solve for y' by Newton's method. Also return the slope of its equation there."""
    zero, last = spread(0.0), flows.piece[each, SHARE]
    slope = own = flows.piece[each, WEIGHT]
    for _ in range(_MOST_TRIALS):
        above, weights = zero, zero
        for row in range(rows.first, rows.end):
            excess = load(trial, row - rows.first) - spread(share)
            above = above + load(flows.weight, flows.kind[row]) * larger(excess, zero)
            weights = weights + load(flows.weight, flows.kind[row]) * exceeds(excess, zero)
        before, slope = share, total(weights) + own
        share = max(share + (total(above) - budget - own * (share - last)) / slope, _ZERO)
        change = abs(share - before)
        is_tiny = change <= np.float32(0.1) * _SETTLED
        if is_tiny or change * slope <= np.float32(10) * _SETTLED * budget:
            break
    return share, slope


@inlined
def _overload(
    flows: Flows, rows: _Rows, limit: Single, share: Single, slope: Single, trial: Table
) -> tuple[Single, Single]:
    """Σ d x' - B y', and how fast that falls as τ μ rises: by flows below y', and by y' itself."""
    zero, most = spread(0.0), spread(share)
    carried, full, yielding, quickest = zero, zero, zero, spread(FLOOR)
    for row in range(rows.first, rows.end):
        flow, demand = load(trial, row - rows.first), load(flows.demand, flows.kind[row])
        is_full, is_used = exceeds(flow, most), exceeds(flow, zero)
        response = demand * load(flows.response, flows.kind[row])
        carried = carried + demand * smaller(larger(flow, zero), most)
        full, yielding = full + demand * is_full, yielding + response * (is_used - is_full)
        quickest = larger(quickest, response * is_used)
    response = total(yielding) + (limit - total(full)) * (limit - total(full)) / slope
    return total(carried) - limit * share, max(response, np.float32(0.1) * largest(quickest))


@kernel
def move_potentials(
    flows: Flows, duals: Potentials, scratch: Scratch, first_node: int, end_node: int
) -> None:
    """What arrives at a copy counts for the commodity that it repeats."""
    zero, spilled = spread(0.0), scratch.trial
    for node in range(max(first_node, 1), end_node):
        own = np.int64(duals.node_first[2 * node])
        copies, end = duals.node_first[2 * node + 1], duals.node_first[2 * node + 2]
        for row in range(own, copies):
            store(spilled, row - own, zero)
        for row in range(copies, end):
            place = np.int64(duals.original[row])
            spilled[place // WIDTH - own, place % WIDTH] += total(_surplus(flows, duals, row))
        for row in range(own, copies):
            surplus = _surplus(flows, duals, row) + load(spilled, row - own)
            old = load(duals.value, row)
            new = larger(old + load(duals.step, row) * surplus, spread(duals.floor[node]))
            change = new - old
            store(duals.ahead, row, old + change + change)
            over_relax(duals.value, row, old, new)
        for row in range(copies, end):
            place = np.int64(duals.original[row])
            store(duals.ahead, row, spread(duals.ahead[place // WIDTH, place % WIDTH]))
        _move_lambda(flows, duals, node)


@inlined
def _surplus(flows: Flows, duals: Potentials, row: int) -> Lanes:
    surplus = spread(0.0)
    for k in range(duals.first[row], duals.first[row + 1]):
        surplus = surplus + spread(duals.sign[k]) * load(flows.net, duals.flow_row[k])
    return surplus


@inlined
def _move_lambda(flows: Flows, duals: Potentials, node: int) -> None:
    table, shares = duals.node, np.float32(-1)
    for k in range(duals.first_exit[node], duals.first_exit[node + 1]):
        shares += flows.piece[duals.exit[k], SHARE]
    old = table[node, LAMBDA]
    change = max(old + table[node, LAMBDA_STEP] * shares, table[node, LEAST_LAMBDA]) - old
    table[node, LAMBDA_AHEAD], table[node, LAMBDA] = old + 2 * change, old + change
