"""Turns the sites' prices into the levels of the tables, and mean levels back into prices."""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Floats, Ints
from trunkline.base.clock import SLICE
from trunkline.base.kernels.jit import inlined, kernel, subkernel
from trunkline.base.kernels.lanes import (
    WIDTH,
    Table,
    as_double,
    as_single,
    exceeds,
    larger,
    load,
    smaller,
    spread_double,
    store,
)
from trunkline.methods.ascent.moat import Moat, clear, retrace
from trunkline.methods.ascent.prices import Duals, FlowModel
from trunkline.methods.rent_or_buy.bounds.lp.patch import Patch, relax, rent_out, set_fare
from trunkline.methods.rent_or_buy.bounds.lp.steps import Levels
from trunkline.methods.rent_or_buy.bounds.lp.tables import RowIndex

_NODE_WORK = 2 * WIDTH  # a node of a region, in arcs of a slice
_CLOSED = 1e300  # the cost of going on from outside a moat: finite, so that 0 times it is 0


class Reading(NamedTuple):
    """An arc's price is the rise in level, below the site's `top`, times the arc's `scale`."""

    level: Table
    top: Table  # by group
    scale: Floats


@inlined
def _region(index: RowIndex, group: int) -> tuple[Ints, Ints]:
    """Its nodes, and their rows."""
    start, end = index.regions.first[group], index.regions.first[group + 1]
    return index.regions.node[start:end], index.row[start:end]


@kernel
def fill_levels(
    model: FlowModel,
    index: RowIndex,
    prices: Duals,
    levels: Levels,
    patch: Patch,
    moat: Moat,
    first: int,
    end: int,
) -> int:
    """Set ceilings, and the levels that `prices` make, for one slice. Return the next group."""
    work, per_unit = 0, spread_double(1 / index.unit)
    for group in range(first, end):
        if work > SLICE:
            return group
        (nodes, rows), outside = _region(index, group), len(index.row) + group
        _, highest = rent_out(model, index.groups[group], nodes, patch)
        highest = smaller(highest, spread_double(_CLOSED))
        highest = highest * exceeds(spread_double(_CLOSED), highest)  # an empty lane stays at 0
        store(levels.ceiling, outside, as_single(highest * per_unit))
        for k, row in enumerate(rows):
            ceiling = smaller(load(patch.distance, k), highest)
            store(levels.ceiling, row, as_single(ceiling * per_unit))
        for lane, site in enumerate(index.groups[group]):
            if site != NONE:
                extent = retrace(model, site, prices, moat)
                for k, row in enumerate(rows):
                    levels.value[row, lane] = min(moat.level[nodes[k]], extent.radius) / index.unit
                levels.value[outside, lane] = extent.radius / index.unit
                clear(moat, extent)
        work += _NODE_WORK * len(nodes)
    return end


@kernel
def read_prices(
    model: FlowModel,
    index: RowIndex,
    reading: Reading,
    prices: Duals,
    patch: Patch,
    level: Table,
    first: int,
    end: int,
) -> int:
    """Search the moats under the prices of `reading`, for one slice. Return the next group."""
    work, zero = 0, spread_double(0.0)
    for group in range(first, end):
        if work > SLICE or prices.end[0] + WIDTH * len(model.buy) >= len(prices.arc):
            return group
        (nodes, rows), top = _region(index, group), load(reading.top, group)
        size, _ = rent_out(model, index.groups[group], nodes, patch)
        for k in range(size):
            store(level, k, smaller(load(reading.level, rows[k]), top) if k < len(rows) else top)
        for k in range(len(nodes)):
            here = as_double(load(level, k))
            closed = spread_double(_CLOSED) * (spread_double(1.0) - exceeds(as_double(top), here))
            for arc in range(patch.first[k], patch.first[k + 1]):
                rise = larger(as_double(load(level, patch.head[arc])) - here, zero)
                price = rise * spread_double(reading.scale[patch.arc[arc]])
                set_fare(model, patch, arc, price + closed)
        relax(patch, len(nodes), size)
        for lane, site in enumerate(index.groups[group]):
            if site != NONE:
                way_out = _nearest_at_top(patch, level, reading.top[group, lane], size, lane)
                _record(patch, len(nodes), lane, way_out, site, prices)
        work += _NODE_WORK * len(nodes)
    return end


@inlined
def _nearest_at_top(patch: Patch, level: Table, top: float, size: int, lane: int) -> int:
    nearest, least = size - 1, np.inf
    for k in range(size):
        if (patch.distance[k, lane] < least) & (level[k, lane] >= top):
            nearest, least = k, patch.distance[k, lane]
    return nearest


@subkernel
def _record(patch: Patch, inside: int, lane: int, way_out: int, site: int, prices: Duals) -> None:
    """Give a site the least prices that keep up its distances as far as its way out."""
    radius, size = patch.distance[way_out, lane], 0
    prices.start[site] = end = prices.end[0]
    for k in range(inside):
        here = patch.distance[k, lane]
        if here < radius:
            size += patch.first[k + 1] - patch.first[k]
            for arc in range(patch.first[k], patch.first[k + 1]):
                rise = min(patch.distance[patch.head[arc], lane], radius) - here
                prices.arc[end], prices.value[end] = patch.arc[arc], rise
                end += rise > 0
    prices.length[site], prices.end[0] = end - prices.start[site], end
    prices.radius[site], prices.exit[site], prices.size[site] = radius, patch.node[way_out], size
