"""Primal-dual steps on the oriented LP (Chambolle and Pock, over-relaxed).

A link is bought to the extent `share`. Each end splits that between the link's two directions: its
`turn`. A pair's `flow` pays rent on what exceeds the turn of either of its ends, and the `price`
of that excess is what the bound is made from. A `toll` ties an end's turns to the share, and a
`level` at each node conserves a pair's flow.

Lanes hold eight links. Ends that belong to one pair gain nothing from a turn, so they all are
end 0, whose turn is the whole share in both directions.
"""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Ints, Rows
from trunkline.base.kernels.jit import inlined, kernel, subkernel
from trunkline.base.kernels.lanes import Lanes, Table, larger, load, smaller, spread, store
from trunkline.methods.ascent.primal_dual_steps import OVER_RELAXATION, over_relax


class Point(NamedTuple):
    """Tables have a run of rows, enough for all links, for each of the things named here."""

    share: Table
    turn: Table  # end, direction: from tail to head first
    toll: Table  # end
    flow: Table  # pair; positive from tail to head
    price: Table  # pair, direction of travel, origin or destination
    level: Table  # a row for each pair, a column for each node


class Model(NamedTuple):
    tail: Rows  # by link, padded with loops
    head: Rows
    nodes: Ints  # by pair: its origin and destination
    ends: Ints  # by pair: the same, numbered as ends
    weight: Table  # by pair
    rent: Table
    buy: Table
    least: Table  # bounds on the share
    most: Table


class Steps(NamedTuple):
    """A step is the product of a factor for the link or node and one for the pair or end."""

    share: Table
    turn: Table
    toll: Table
    flow: Table
    price: Table
    level: Table
    pair_size: Table
    end_size: Table


class Scratch(NamedTuple):
    ahead: Table  # the turns, extrapolated
    load: Table  # the prices that press on each turn
    by_link: Table
    flat: Table  # the same memory in one dimension
    surplus: Table  # by node


@kernel
def iterate(model: Model, steps: Steps, point: Point, scratch: Scratch, count: int) -> None:
    """`scratch.load` must be the load of the point's prices, and is so again afterwards."""
    for _ in range(count):
        for row in range(len(point.share)):
            _move_share(model, steps, point, scratch, row)
        for pair in range(len(model.weight)):
            level = point.level[pair]
            for link in range(len(model.tail)):
                scratch.flat[link] = level[model.head[link]] - level[model.tail[link]]
            _move_flow(model, steps, point, scratch, pair)
            _move_levels(model, steps, level, scratch, pair)


@kernel
def add_load(model: Model, point: Point, loads: Table) -> None:
    rows = len(point.share)
    for pair in range(len(model.weight)):
        for kind in range(4):
            turn = 2 * model.ends[pair, kind & 1] + (kind == 1 or kind == 2)
            for row in range(rows):
                _add(loads, turn * rows + row, load(point.price, (4 * pair + kind) * rows + row))


@inlined
def _add(table: Table, row: int, value: Lanes) -> None:
    store(table, row, load(table, row) + value)


@inlined
def _move_share(model: Model, steps: Steps, point: Point, scratch: Scratch, row: int) -> None:
    """Move the share, turns and tolls of eight links, and empty their loads."""
    rows, zero, most = len(point.share), spread(0.0), load(model.most, row)
    pull = load(scratch.load, row) + load(scratch.load, rows + row) - load(model.buy, row)
    for end in range(1, len(steps.end_size)):
        pull = pull + load(point.toll, end * rows + row)
    old = load(point.share, row)
    new = larger(load(model.least, row), smaller(old + load(steps.share, row) * pull, most))
    over_relax(point.share, row, old, new)
    share = new + new - old
    for at in row, rows + row:
        store(scratch.ahead, at, share)
        store(scratch.load, at, zero)
    for end in range(1, len(steps.end_size)):
        toll, excess = load(point.toll, end * rows + row), zero - share
        step = load(steps.turn, row) * spread(np.float32(1) / steps.end_size[end])
        for at in 2 * end * rows + row, (2 * end + 1) * rows + row:
            old = load(point.turn, at)
            new = larger(zero, smaller(old + step * (load(scratch.load, at) - toll), most))
            over_relax(point.turn, at, old, new)
            store(scratch.ahead, at, new + new - old)
            store(scratch.load, at, zero)
            excess = excess + new + new - old
        step = load(steps.toll, row) * spread(steps.end_size[end])
        over_relax(point.toll, end * rows + row, toll, larger(zero, toll + step * excess))


@inlined
def _move_flow(model: Model, steps: Steps, point: Point, scratch: Scratch, pair: int) -> None:
    """Move a pair's flow and prices. `by_link` comes as rises in level and leaves as flow."""
    rows, zero, one, half = len(point.share), spread(0.0), spread(1.0), spread(0.5)
    size, inverse = spread(steps.pair_size[pair]), spread(np.float32(1) / steps.pair_size[pair])
    origin, destination = 2 * rows * model.ends[pair, 0], 2 * rows * model.ends[pair, 1]
    weight = spread(model.weight[pair])
    for row in range(rows):
        at, price = 4 * pair * rows + row, point.price
        forward = load(price, at) + load(price, at + rows)
        backward = load(price, at + 2 * rows) + load(price, at + 3 * rows)
        old, pull = load(point.flow, pair * rows + row), load(scratch.by_link, row)
        new = old + inverse * load(steps.flow, row) * (pull - forward + backward)
        new = larger(zero - one, smaller(new, one))
        over_relax(point.flow, pair * rows + row, old, new)
        flow = new + new - old
        store(scratch.by_link, row, flow)
        step, rent = size * load(steps.price, row), weight * load(model.rent, row)
        for way in range(2):
            # Seen from the destination, the pair travels the other way.
            out, back = origin + way * rows + row, destination + (1 - way) * rows + row
            old_out, old_back = load(price, at), load(price, at + rows)
            new_out = old_out + step * (flow - load(scratch.ahead, out))
            new_back = old_back + step * (flow - load(scratch.ahead, back))
            excess = larger(zero, half * (new_out + new_back - rent))
            new_out = larger(zero, smaller(new_out - excess, rent))
            new_back = larger(zero, smaller(new_back - excess, rent))
            _add(scratch.load, out, over_relax(price, at, old_out, new_out))
            _add(scratch.load, back, over_relax(price, at + rows, old_back, new_back))
            at, flow = at + 2 * rows, zero - flow


@subkernel
def _move_levels(model: Model, steps: Steps, level: Table, scratch: Scratch, pair: int) -> None:
    surplus = scratch.surplus
    surplus[:] = 0
    surplus[model.nodes[pair, 0]], surplus[model.nodes[pair, 1]] = -1, 1
    for link in range(len(model.tail)):
        flow = scratch.flat[link]
        surplus[model.tail[link]] += flow
        surplus[model.head[link]] -= flow
    size = np.float32(OVER_RELAXATION) * steps.pair_size[pair]
    for node in range(len(level)):
        level[node] += size * steps.level[node] * surplus[node]
