"""One primal-dual step on the Lagrangian of the flow model (Chambolle and Pock, over-relaxed).

A site has a level at each node of its region and a flow on each link. Flow grows where the level
rises along a link; a level grows where more flow leaves than enters. An arc carries no site's flow
beyond its `share`, the fraction of it that is bought, which settles where the sites' pressure on
the arc equals its buy price. The rises of the levels converge to optimal prices.

The over-relaxed iterate also stands in for the extrapolated one, which saves a table.

Each table row holds one group. Nodes are cut into parts that share no row, so that threads can
step them at once. The links between parts go first, and the levels outside the regions last.
"""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Ints, Longs, Rows
from trunkline.base.kernels.jit import inlined, kernel, subkernel
from trunkline.base.kernels.lanes import (
    Single,
    Table,
    exceeds,
    larger,
    load,
    smaller,
    spread,
    store,
    total,
)
from trunkline.methods.ascent.primal_dual_steps import over_relax

_NEWTON_STEPS = 8  # at most, on a link's shares; most links need one or two
_SETTLED = 5e-4  # a change in the shares that ends them: at 0.003 a bound can stall


class Flows(NamedTuple):
    """Links in the order of their parts. Positive is from tail to head."""

    part_first: Longs  # of each part: its links; the last part holds those between parts
    first: Rows  # of each link: its rows
    tail: Rows  # of each row: a row of `Levels`
    head: Rows
    value: Table
    step: Table  # by link
    buy: Table  # by link and direction
    share: Table  # by link and direction
    rented: Table  # by row, where sites may rent anywhere: the rented flow; else empty
    rent: Table  # by row of rented flow: the rent for the site's whole demand


class Levels(NamedTuple):
    """A row for each node of each region, then one for each group: all outside its region.

    After those come copies of them, one for each part in which the group has flows.
    """

    part_first: Longs  # of each part: its rows; then the outsides, then their copies
    group: Ints
    value: Table
    surplus: Table  # of the flow that leaves over the flow that enters
    ceiling: Table  # the cost of coming by rent alone
    step: Table
    mean: Table


class Pace(NamedTuple):
    primal_weight: float  # a larger one moves flows faster and levels slower
    is_sampled: bool  # the new levels are added to `mean`


@kernel
def move_parts(
    flows: Flows, levels: Levels, pace: Pace, trial: Table, first_part: int, end_part: int
) -> None:
    for part in range(first_part, end_part):
        for link in range(max(flows.part_first[part], 0), flows.part_first[part + 1]):
            _move_link(flows, levels, link, np.float32(pace.primal_weight), trial)
        if part < len(flows.part_first) - 2:
            _move_levels(levels, pace, levels.part_first[part], levels.part_first[part + 1])


@inlined
def _move_link(flows: Flows, levels: Levels, link: int, weight: Single, trial: Table) -> None:
    start = np.int64(flows.first[link])
    count, step = int(np.int64(flows.first[link + 1]) - start), weight * flows.step[link]
    for k in range(count):
        rise = load(levels.value, flows.head[start + k]) - load(levels.value, flows.tail[start + k])
        store(trial, k, load(flows.value, start + k) + spread(step) * rise)
    _settle_shares(flows, link, step, trial, count)
    most, least = spread(flows.share[link, 0]), spread(-flows.share[link, 1])
    for k in range(count):
        row, new = int(start + k), larger(least, smaller(load(trial, k), most))
        flow = over_relax(flows.value, row, load(flows.value, row), new)
        tail, head = flows.tail[row], flows.head[row]
        if len(flows.rent):
            old, toll = load(flows.rented, row), spread(step) * load(flows.rent, row)
            rented = old + spread(step) * (load(levels.value, head) - load(levels.value, tail))
            rented = rented - larger(spread(0.0) - toll, smaller(rented, toll))
            flow = flow + over_relax(flows.rented, row, old, rented)
        store(levels.surplus, tail, load(levels.surplus, tail) + flow)
        store(levels.surplus, head, load(levels.surplus, head) - flow)


@inlined
def _settle_shares(flows: Flows, link: int, step: Single, trial: Table, count: int) -> None:
    """The shares above which the trial flows add up to each arc's price. Newton's method.

    Its error is one-sided, and counts once for each site that pays. So it must be small, or the
    prices of a trunk stay above their budget for ever.
    """
    zero, none, one = spread(0.0), np.float32(0), np.float32(1)
    forward, backward = flows.share[link, 0], flows.share[link, 1]
    for _ in range(_NEWTON_STEPS):
        most, least = spread(forward), spread(-backward)
        above, below, sites_above, sites_below = zero, zero, zero, zero
        for k in range(count):
            flow = load(trial, k)
            above, sites_above = (
                above + larger(flow - most, zero),
                sites_above + exceeds(flow, most),
            )
            below = below + larger(least - flow, zero)
            sites_below = sites_below + exceeds(least, flow)
        up = (total(above) - step * flows.buy[link, 0]) / max(total(sites_above), one)
        down = (total(below) - step * flows.buy[link, 1]) / max(total(sites_below), one)
        up, down = max(up, none - forward), max(down, none - backward)
        forward, backward = forward + up, backward + down
        if abs(up) + abs(down) <= np.float32(_SETTLED):
            break
    flows.share[link, 0], flows.share[link, 1] = forward, backward


@subkernel
def _move_levels(levels: Levels, pace: Pace, first_row: int, end_row: int) -> None:
    zero, slowness = spread(0.0), np.float32(1 / pace.primal_weight)
    for row in range(max(first_row, 0), end_row):
        rise = spread(slowness * levels.step[row]) * load(levels.surplus, row)
        old = load(levels.value, row)
        new = larger(smaller(old + rise, load(levels.ceiling, row)), zero)
        level = over_relax(levels.value, row, old, new)
        store(levels.surplus, row, zero)
        if pace.is_sampled:
            store(levels.mean, row, load(levels.mean, row) + level)


@kernel
def move_outsides(levels: Levels, pace: Pace) -> None:
    outsides, copies, end = levels.part_first[-3], levels.part_first[-2], levels.part_first[-1]
    for row in range(copies, end):
        outside = outsides + levels.group[row]
        store(levels.surplus, outside, load(levels.surplus, outside) + load(levels.surplus, row))
        store(levels.surplus, row, spread(0.0))
    for row in range(outsides, copies):  # a unit must leave each region
        store(levels.surplus, row, load(levels.surplus, row) + spread(1.0))
    _move_levels(levels, pace, outsides, copies)
    for row in range(copies, end):
        store(levels.value, row, load(levels.value, outsides + levels.group[row]))


@kernel
def add_rises(flows: Flows, levels: Levels, top: Table, rises: Table, first: int, end: int) -> None:
    """For each link and direction, the sum over all sites of the rise in mean level below `top`."""
    zero, outsides = spread(0.0), levels.part_first[-3]
    for link in range(first, end):
        forward, backward = zero, zero
        for row in range(flows.first[link], flows.first[link + 1]):
            tail, head = flows.tail[row], flows.head[row]
            start = finish = load(top, levels.group[tail])
            if tail < outsides:
                start = smaller(load(levels.mean, tail), start)
            if head < outsides:
                finish = smaller(load(levels.mean, head), finish)
            rise = finish - start
            forward, backward = forward + larger(rise, zero), backward - smaller(rise, zero)
        rises[link, 0], rises[link, 1] = total(forward), total(backward)
