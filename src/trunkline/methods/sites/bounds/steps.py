"""One primal-dual step on the Lagrangian of the flow model (Chambolle and Pock, over-relaxed).

A site has a level at each node of its region and a flow on each link. Flow grows where the level
rises along a link; a level grows where more flow leaves than enters. An arc carries no site's flow
beyond its `share`, the fraction of it that is bought, which settles where the sites' pressure on
the arc equals its buy price. The rises of the levels converge to optimal prices.

Each table row holds one group. A step is two passes, and within a pass no row depends on another.
"""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Rows
from trunkline.base.kernels.jit import inlined, kernel
from trunkline.base.kernels.lanes import (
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
from trunkline.methods.settings import FLOOR, OVER_RELAXATION


class Flows(NamedTuple):
    """The rows of link `e` are `first[e]` to `first[e + 1] - 1`. Positive is from tail to head."""

    first: Rows
    tail: Rows  # of each row: a row of `Levels`
    head: Rows
    value: Table  # these rows, then as many for rented flow where sites may rent anywhere
    step: Table  # by link
    buy: Table  # by link and direction
    share: Table  # by link and direction
    rent: Table  # by row of rented flow: the rent for the site's whole demand


class Levels(NamedTuple):
    """A row for each node of each region, then one for each group: all outside its region."""

    first: Rows  # of each row: its range in `flow_row` and `sign`
    flow_row: Rows
    sign: Table  # 1 where that flow leaves, -1 where it enters
    value: Table
    ahead: Table  # the value, extrapolated
    ceiling: Table  # the cost of coming by rent alone
    step: Table
    inner_rows: int


@kernel
def move_flows(flows: Flows, ahead: Table, trial: Table, first_link: int, end_link: int) -> None:
    zero, relaxation, floor = spread(0.0), spread(OVER_RELAXATION), spread(FLOOR)
    for link in range(max(first_link, 0), end_link):
        start = np.int64(flows.first[link])
        count = int(np.int64(flows.first[link + 1]) - start)
        step, forward, backward = spread(flows.step[link]), zero, zero
        for k in range(count):
            rise = load(ahead, flows.head[start + k]) - load(ahead, flows.tail[start + k])
            flow = load(flows.value, start + k) + step * rise
            store(trial, k, flow)
            forward, backward = forward + larger(flow, zero), backward - smaller(flow, zero)
        most = spread(_settle_share(flows, link, 0, total(forward), trial, count))
        least = spread(-_settle_share(flows, link, 1, total(backward), trial, count))
        for k in range(count):
            old, new = load(flows.value, start + k), larger(least, smaller(load(trial, k), most))
            store(flows.value, start + k, old + relaxation * (new - old) + floor)
        for row in range(start, start + count if len(flows.rent) else start):
            old, toll = load(flows.value, len(flows.rent) + row), step * load(flows.rent, row)
            flow = old + step * (load(ahead, flows.head[row]) - load(ahead, flows.tail[row]))
            new = flow - larger(zero - toll, smaller(flow, toll))
            store(flows.value, len(flows.rent) + row, old + relaxation * (new - old) + floor)


@inlined
def _settle_share(
    flows: Flows, link: int, direction: int, whole_flow: float, trial: Table, count: int
) -> float:
    """The share above which the trial flows add up to the arc's price. Newton's method."""
    allowed, share = flows.step[link] * flows.buy[link, direction], np.float32(0.0)
    if whole_flow > allowed:
        share, sign, zero = flows.share[link, direction], spread(1 - 2 * direction), spread(0.0)
        for _ in range(12):
            above, number, top = zero, zero, zero
            for k in range(count):
                flow = sign * load(trial, k)
                above = above + larger(flow - spread(share), zero)
                number, top = number + exceeds(flow, spread(share)), larger(top, flow)
            surplus, sites = total(above) - allowed, total(number)
            share = max(share + surplus / sites if sites else largest(top) - allowed, np.float32(0))
            if abs(surplus) <= np.float32(0.005) * allowed:
                break
    flows.share[link, direction] = share
    return share  # type: ignore[return-value]  # widening it would cost time


@kernel
def move_levels(levels: Levels, flow: Table, first_row: int, end_row: int) -> None:
    zero, relaxation, floor = spread(0.0), spread(OVER_RELAXATION), spread(FLOOR)
    for row in range(max(first_row, 0), end_row):
        surplus = zero if row < levels.inner_rows else spread(1.0)  # a unit leaves the region
        for k in range(levels.first[row], levels.first[row + 1]):
            surplus = surplus + spread(levels.sign[k]) * load(flow, levels.flow_row[k])
        old = load(levels.value, row)
        new = smaller(old + spread(levels.step[row]) * surplus, load(levels.ceiling, row))
        change = larger(new, zero) - old
        store(levels.ahead, row, old + change + change)
        store(levels.value, row, old + relaxation * change + floor)


@kernel
def add_rises(flows: Flows, level: Table, rises: Table) -> None:
    """For each link and direction, the sum over all sites of the rise in level."""
    zero = spread(0.0)
    for link in range(len(rises)):
        forward, backward = zero, zero
        for row in range(flows.first[link], flows.first[link + 1]):
            rise = load(level, flows.head[row]) - load(level, flows.tail[row])
            forward, backward = forward + larger(rise, zero), backward - smaller(rise, zero)
        rises[link, 0], rises[link, 1] = total(forward), total(backward)
