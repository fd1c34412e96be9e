"""Lays the groups' regions out as the tables of `steps`."""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Ints, Longs
from trunkline.base.kernels.jit import inlined, kernel
from trunkline.base.kernels.lanes import Table, new_table
from trunkline.methods.ascent.prices import FlowModel, sharing
from trunkline.methods.ascent.primal_dual_steps import single
from trunkline.methods.rent_or_buy.bounds.lp.regions import Regions
from trunkline.methods.rent_or_buy.bounds.lp.steps import Flows, Levels
from trunkline.routing.sites.instance import Instance, common_ratio

_ROWS_PER_PART = 25_000  # with fewer, handing a part to a thread costs more than it saves
_ROWS_PER_SPLIT = 200_000  # for parts beyond two, whose borders are left to one thread
_MOST_PARTS = 8
_STABLE = 0.55  # a level's step times its links' steps: it diverges at 2 / OVER_RELAXATION²
_NO_GROUP = 1 << 62


class RowIndex(NamedTuple):
    groups: Ints
    regions: Regions
    row: Ints  # of each entry of `regions.node`, in `Levels`
    link: Longs  # of the instance, for each link of `Flows`
    unit: float  # tables count money in these, to suit single precision


class _Rows(NamedTuple):
    first: Longs  # of each node: its rows of levels
    group: Ints  # of each row of levels
    outside: Ints  # of each group: its row in the present part, or `NONE`
    end: Longs  # one number: the rows of levels so far


def build_tables(
    instance: Instance, model: FlowModel, groups: Ints, regions: Regions
) -> tuple[RowIndex, Flows, Levels]:
    """Tables with their steps set, and nothing else. Rows go by node or link, then by group."""
    inner_rows, count = len(regions.node), len(groups)
    groups_at = np.bincount(regions.node, minlength=len(instance.demand))
    first_row = np.append(0, np.cumsum(groups_at))
    node_cuts = _cut_nodes(first_row)
    links, link_cuts = _links_by_part(instance, node_cuts)

    group = np.empty(inner_rows + count * (1 + len(node_cuts)), np.int32)
    group[inner_rows : inner_rows + count] = np.arange(count)
    rows = _Rows(first_row, group, np.empty(count, np.int32), np.array([inner_rows + count]))
    row = np.empty(inner_rows, np.int32)
    _place_rows(regions, first_row.copy(), row, group)

    tail, head = instance.tail[links], instance.head[links]
    first = np.zeros(len(links) + 1, np.uint32)
    ends = np.empty((2, groups_at[tail].sum() + groups_at[head].sum()), np.uint32)
    unit = float(np.exp(np.log(instance.buy).mean()))
    step = sharing(model) * (instance.buy[links] / unit) ** -0.25
    buy, share = np.zeros((2, len(links), 2), np.float32)
    none, steps = new_table(0), step.astype(np.float32)
    flows = Flows(link_cuts, first, ends[0], ends[1], none, steps, buy, share, none, none)
    around = np.zeros(len(group), np.float32)
    _pair_rows(tail, head, rows, flows, around)
    size, end = int(first[-1]), int(rows.end[0])
    flows = flows._replace(tail=ends[0, :size], head=ends[1, :size], value=new_table(size))

    around[inner_rows : inner_rows + count] = np.bincount(
        group[inner_rows:end], around[inner_rows:end]
    )
    if not common_ratio(instance):
        flows = flows._replace(rented=new_table(size), rent=new_table(size))
        weight = np.append(model.weight, 0.0)[groups][group[flows.tail]]
        rent = np.repeat(instance.rent[links] / unit, np.diff(first))
        flows.rent[:] = single(weight * rent[:, None])
        around *= 2
    row_cuts = np.append(first_row[node_cuts], (inner_rows + count, end))
    value, surplus, ceiling, mean = (new_table(end) for _ in range(4))
    levels = Levels(row_cuts, group[:end], value, surplus, ceiling, _STABLE / around[:end], mean)
    return RowIndex(groups, regions, row, links, unit), flows, levels


def _cut_nodes(first_row: Longs) -> Longs:
    """Where each part begins. The parts fix the order of sums, so threads have no say in them."""
    rows = first_row[-1]
    parts = 1 if rows < 2 * _ROWS_PER_PART else 2
    while parts < _MOST_PARTS and rows >= 2 * parts * _ROWS_PER_SPLIT:
        parts *= 2
    return np.asarray(np.searchsorted(first_row, np.arange(parts + 1) * rows // parts))


def _links_by_part(instance: Instance, node_cuts: Longs) -> tuple[Longs, Longs]:
    nodes, between = np.arange(len(instance.demand)), len(node_cuts) - 1
    part_of = np.searchsorted(node_cuts[1:-1], nodes, side="right").astype(np.uint8)
    near, far = np.minimum(instance.tail, instance.head), np.maximum(instance.tail, instance.head)
    part = np.where((near == 0) | (part_of[near] == part_of[far]), part_of[far], between)
    cuts = np.append(0, np.cumsum(np.bincount(part, minlength=between + 1)))
    return np.argsort(part, kind="stable"), cuts


@kernel
def _place_rows(regions: Regions, free: Longs, row: Ints, group_at: Ints) -> None:
    for group in range(len(regions.first) - 1):
        for k in range(regions.first[group], regions.first[group + 1]):
            row[k] = free[regions.node[k]]
            group_at[row[k]], free[regions.node[k]] = group, row[k] + 1


@kernel
def _pair_rows(tail: Ints, head: Ints, rows: _Rows, flows: Flows, around: Table) -> None:
    """Merge the sorted groups at each link's ends into its rows, and add up the steps `around`."""
    end = 0
    for part in range(len(flows.part_first) - 1):
        rows.outside[:] = NONE
        for link in range(flows.part_first[part], flows.part_first[part + 1]):
            at_tail, tail_end = rows.first[tail[link]], rows.first[tail[link] + 1]
            at_head, head_end = rows.first[head[link]], rows.first[head[link] + 1]
            while at_tail < tail_end or at_head < head_end:
                tail_group = rows.group[at_tail] if at_tail < tail_end else _NO_GROUP
                head_group = rows.group[at_head] if at_head < head_end else _NO_GROUP
                group = min(tail_group, head_group)
                flows.tail[end] = at_tail if tail_group == group else _outside(rows, group)
                flows.head[end] = at_head if head_group == group else _outside(rows, group)
                around[flows.tail[end]] += flows.step[link]
                around[flows.head[end]] += flows.step[link]
                at_tail, at_head = at_tail + (tail_group == group), at_head + (head_group == group)
                end += 1
            flows.first[link + 1] = end


@inlined
def _outside(rows: _Rows, group: int) -> int:
    if rows.outside[group] == NONE:
        rows.outside[group], rows.group[rows.end[0]] = rows.end[0], group
        rows.end[0] += 1
    return int(rows.outside[group])
