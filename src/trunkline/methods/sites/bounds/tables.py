"""Lays the groups' regions out as the tables of `steps`, and moves prices in and out of them."""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Floats, Ints, Longs
from trunkline.base.clock import SLICE
from trunkline.base.graph.adjacency import build_graph
from trunkline.base.kernels.jit import inlined, kernel
from trunkline.base.kernels.lanes import WIDTH, Table, load, new_table, store
from trunkline.methods.sites.bounds.moat import Moat, clear, grow, regrow, set_prices
from trunkline.methods.sites.bounds.prices import Duals, FlowModel
from trunkline.methods.sites.bounds.regions import Regions
from trunkline.methods.sites.bounds.steps import Flows, Levels
from trunkline.routing.sites.instance import Instance, common_ratio

_NO_LIMIT = 1 << 62


class RowIndex(NamedTuple):
    groups: Ints
    regions: Regions
    row: Ints  # of each entry of `regions.node`, in `Levels`
    unit: float  # tables count money in these, to suit single precision


def build_tables(
    instance: Instance, model: FlowModel, groups: Ints, regions: Regions
) -> tuple[RowIndex, Flows, Levels, Ints]:
    """Empty tables, and the group of each row of flows. Rows go by node or link, then by group."""
    unit = float(np.exp(np.log(instance.buy).mean()))
    inner_rows, link_count = len(regions.node), len(instance.buy)
    order = np.argsort(regions.node, kind="stable")
    row = np.empty(inner_rows, np.int32)
    row[order] = np.arange(inner_rows)
    group_at = np.repeat(np.arange(len(groups), dtype=np.int32), np.diff(regions.first))[order]
    groups_at = np.bincount(regions.node, minlength=len(instance.demand))
    first_row = np.append(0, np.cumsum(groups_at))

    first = np.zeros(link_count + 1, np.int64)
    rows = np.empty((3, (groups_at[instance.tail] + groups_at[instance.head]).sum()), np.int32)
    _pair_rows(instance.tail, instance.head, first_row, group_at, first, rows)
    tail, head, group = rows[:, : first[-1]].copy()
    layers = 1 if common_ratio(instance) else 2
    rent = new_table(len(group) * (layers - 1))
    if layers == 2:
        weight = np.append(model.weight, 0.0)[groups]
        rent[:] = weight[group] * np.repeat(instance.rent / unit, np.diff(first))[:, None]
    step, (buy, share) = np.ones(link_count, np.float32), np.zeros((2, link_count, 2), np.float32)
    ends = first.astype(np.uint32), tail.view(np.uint32), head.view(np.uint32)
    flows = Flows(*ends, new_table(len(group) * layers), step, buy, share, rent)

    size, head = inner_rows + len(groups), np.tile(head, layers)
    incidence = build_graph(size, np.tile(tail, layers), head)
    sign = np.where(incidence.head == head[incidence.link], np.float32(1), np.float32(-1))
    tables = new_table(size), new_table(size), new_table(size), np.ones(size, np.float32)
    flows_at = incidence.first.view(np.uint32), incidence.link.view(np.uint32)
    levels = Levels(*flows_at, sign, *tables, inner_rows)
    return RowIndex(groups, regions, row, unit), flows, levels, group


@kernel
def _pair_rows(
    tail: Ints, head: Ints, first_row: Longs, group_at: Ints, first: Longs, rows: Ints
) -> None:
    """Merge the sorted groups at a link's two ends into its rows: tail, head and group."""
    outside, end = len(group_at), 0
    for link in range(len(tail)):
        at_tail, tail_end = first_row[tail[link]], first_row[tail[link] + 1]
        at_head, head_end = first_row[head[link]], first_row[head[link] + 1]
        while at_tail < tail_end or at_head < head_end:
            tail_group = group_at[at_tail] if at_tail < tail_end else _NO_LIMIT
            head_group = group_at[at_head] if at_head < head_end else _NO_LIMIT
            group = rows[2, end] = min(tail_group, head_group)
            rows[0, end] = at_tail if tail_group == group else outside + group
            rows[1, end] = at_head if head_group == group else outside + group
            at_tail, at_head = at_tail + (tail_group == group), at_head + (head_group == group)
            end += 1
        first[link + 1] = end


@inlined
def _mark_region(index: RowIndex, group: int, moat: Moat, outside: bool) -> None:
    for node in index.regions.node[index.regions.first[group] : index.regions.first[group + 1]]:
        moat.outside[node] = outside


@inlined
def _copy_levels(
    index: RowIndex, group: int, lane: int, moat: Moat, radius: float, table: Table
) -> None:
    for k in range(index.regions.first[group], index.regions.first[group + 1]):
        table[index.row[k], lane] = min(moat.level[index.regions.node[k]], radius) / index.unit
    table[len(index.row) + group, lane] = radius / index.unit


@kernel
def fill_levels(
    model: FlowModel,
    index: RowIndex,
    prices: Duals,
    levels: Levels,
    moat: Moat,
    first: int,
    end: int,
) -> int:
    """Set ceilings, and the levels that `prices` make, for one slice. Return the next group."""
    work = 0
    for group in range(first, end):
        if work > SLICE:
            return group
        for lane in range(WIDTH):
            site = index.groups[group, lane]
            if site == NONE:
                break
            extent = regrow(model, site, prices, moat)
            _copy_levels(index, group, lane, moat, extent.radius, levels.value)
            clear(moat, extent)
            _mark_region(index, group, moat, False)
            extent = grow(model, site, model.buy, moat.outside, 0.0, _NO_LIMIT, moat)
            _mark_region(index, group, moat, True)
            _copy_levels(index, group, lane, moat, extent.radius, levels.ceiling)
            clear(moat, extent)
            work += 2 * extent.size
    return end


@kernel
def read_prices(
    model: FlowModel,
    index: RowIndex,
    level: Table,
    scale: Floats,
    truncation: float,
    prices: Duals,
    by_node: Table,
    moat: Moat,
    first: int,
    end: int,
) -> int:
    """Price each arc at the rise in `level` times its `scale`, for one slice of groups.

    A moat ends at `truncation` times the level outside. Above that lies a wide plateau of noise.
    """
    graph, regions, work = model.graph, index.regions, 0
    for group in range(first, end):
        if work > SLICE or prices.end[0] + WIDTH * len(scale) >= len(prices.arc):
            return group
        nodes = regions.node[regions.first[group] : regions.first[group + 1]]
        for k in range(regions.first[group], regions.first[group + 1]):
            store(by_node, regions.node[k], load(level, index.row[k]))
        for lane in range(WIDTH):
            site, top = index.groups[group, lane], truncation * level[len(index.row) + group, lane]
            if site == NONE:
                break
            for node in nodes:
                moat.outside[node] = by_node[node, lane] >= top
            for node in nodes:
                if moat.outside[node]:
                    continue
                for arc in range(graph.first[node], graph.first[node + 1]):
                    there = top if moat.outside[graph.head[arc]] else by_node[graph.head[arc], lane]
                    moat.own[arc] = max(there - by_node[node, lane], 0.0) * scale[arc]
            extent = grow(model, site, moat.own, moat.outside, 0.0, _NO_LIMIT, moat)
            set_prices(graph, site, moat, extent, prices)
            clear(moat, extent)
            work += extent.size + len(nodes)
        _mark_region(index, group, moat, True)
    return end
