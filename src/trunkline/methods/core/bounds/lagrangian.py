"""The iterates of the LP for one set of regions, and the levels that they average to."""

import os
from functools import partial
from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Floats, Longs, indices
from trunkline.base.clock import Clock
from trunkline.base.graph.adjacency import build_graph
from trunkline.base.kernels.jit import kernel
from trunkline.base.kernels.lanes import WIDTH, Table, new_table
from trunkline.base.workers import Workers
from trunkline.methods.core.bounds import steps
from trunkline.methods.core.bounds.commodities import Groups
from trunkline.methods.core.bounds.pieces import Pieces
from trunkline.methods.core.bounds.proof import Proof, Restriction, certify
from trunkline.methods.core.bounds.steps import Flows, Levels, Scratch, move_flows, move_levels
from trunkline.methods.core.bounds.tables import Layout
from trunkline.methods.settings import AVERAGE_EVERY
from trunkline.routing.core.instance import Core


def P(k, d):
    return float(os.environ.get(k, d))


_ROWS_PER_THREAD = 40_000  # with fewer, handing out the work costs more than it saves


class Usage(NamedTuple):
    """By arc, in the LP."""

    share: Floats
    flow: Floats


class Lagrangian:
    """Tables count money and demand in units near their usual size, to suit single precision."""

    def __init__(
        self, core: Core, pieces: Pieces, groups: Groups, layout: Layout, workers: Workers
    ) -> None:
        self.core, self.pieces, self.groups = core, pieces, groups
        self.layout, self._workers, self._turn = layout, workers, 0
        self._demand_unit = float(np.exp(np.log(core.demand[groups.sites]).mean()))
        price = usual_prices(core, self._demand_unit)
        self._money_unit = float(np.exp(np.log(price).mean()))
        self.level_unit = self._money_unit / self._demand_unit
        self._base_step = (price / self._money_unit) ** -P("LP", 0.25)
        self.flows = self._new_flows()
        self.levels = self._new_levels()
        self._mean_level = np.zeros(self.levels.value.shape)
        self._mean_use = np.zeros((len(pieces.arc), 2))
        self.is_quota = np.isin(core.graph.link[pieces.arc], core.quota)
        self.flows.piece[self.is_quota, steps.SHARE] = 1  # and it stays, for its mass is so great
        weight = np.where(groups.weight > 0, groups.weight / self._demand_unit, 1.0)
        self.set_masses(weight ** P("WP", 0.4) / P("PW", 0.3))

    @property
    def size(self) -> int:
        """About the rows that one step visits."""
        rows = np.diff(self.layout.link_first)[self.core.graph.link[self.pieces.arc]]
        visits = rows @ np.where(self.pieces.limit == 0, 0.5, 0.15)
        return int(len(self.layout.kind) + len(self.levels.value) + visits + 2 * len(rows))

    def _new_flows(self) -> Flows:
        core, pieces, layout = self.core, self.pieces, self.layout
        weight, mass, pace = (new_table(len(layout.weight)) for _ in range(3))
        weight[:] = layout.weight / self._demand_unit
        link, start = core.graph.link[pieces.arc], core.start[pieces.arc]
        piece = np.zeros((len(link), steps.LOAD + 1), np.float32)
        piece[:, steps.SIGN] = np.where(start == core.tail[link], 1, -1)
        piece[:, steps.FIXED] = pieces.fixed / self._money_unit
        piece[:, steps.RATE] = pieces.rate * self._demand_unit / self._money_unit
        piece[:, steps.LIMIT] = pieces.limit / self._demand_unit
        offset = np.append(0, np.cumsum(np.diff(layout.link_first)[link]))
        net, sites = new_table(len(layout.kind) + len(layout.supply)), self.groups.sites
        supply = len(layout.kind) + np.arange(len(sites)), layout.supply % WIDTH
        net[supply] = core.demand[sites] / self._demand_unit
        by_row = layout.link_first, layout.tail, layout.head, layout.kind
        first_piece = np.searchsorted(link, np.arange(len(core.tail) + 1))
        return Flows(
            *(each.astype(np.uint32) for each in by_row),
            *(weight, mass, pace, self._base_step.astype(np.float32), net),
            *(new_table(len(layout.kind)), new_table(len(layout.kind))),
            *(first_piece.astype(np.uint32), piece, start.astype(np.uint32)),
            *(offset, new_table(offset[-1])),
            np.array([P("OR", 1.8), P("SM", 1), P("IT", 4), P("MU", 0.001), P("NI", 12)], np.float32),
        )

    def _new_levels(self) -> Levels:
        layout, rows, nodes = self.layout, len(self.layout.original), len(self.core.demand)
        tail = np.append(layout.tail, np.full(len(layout.supply), rows, np.int32))
        incidence = build_graph(rows + 1, tail, np.append(layout.head, layout.supply // WIDTH))
        sign = np.where(incidence.head == tail[incidence.link], np.float32(1), np.float32(-1))
        exits = np.argsort(self.flows.start, kind="stable")
        first_exit = np.searchsorted(self.flows.start[exits], np.arange(nodes + 1))
        by_row = layout.node_first, layout.original, incidence.first, incidence.link
        return Levels(
            *(each.astype(np.uint32) for each in by_row),
            *(sign, new_table(rows), new_table(rows), new_table(rows)),
            *(first_exit.astype(np.uint32), exits.astype(np.uint32)),
            np.zeros((nodes, steps.LEAST_TOLL + 1), np.float32),
        )

    def set_masses(self, mass: Floats) -> None:
        """By group and lane. More mass moves a commodity's flows slower and its levels faster.

        The levels get the largest steps that keep that stable, by the rule of Pock and Chambolle.
        """
        flows, levels, layout, core = self.flows, self.levels, self.layout, self.core
        self.mass, flows.mass[:] = mass, mass[layout.kind_group] * (flows.weight > 0)
        np.divide(flows.weight, flows.mass, out=flows.pace, where=flows.weight > 0)
        response = levels.step
        response[:] = 0
        _add_responses(flows, flows.weight * flows.pace, response)
        copies = indices(layout.original != NONE)
        spilled = np.bincount(layout.original[copies], response[copies].sum(axis=1), response.size)
        response += spilled.reshape(response.shape)
        np.divide(0.5, response, out=response, where=response > 0)
        usual = np.exp(np.log(mass.reshape(-1)[self.groups.site_place]).mean())
        flows.piece[:, steps.MASS] = np.where(
            self.is_quota,
            1e8,
            P("SM", 2) * usual * np.maximum(1, abs(flows.piece[:, steps.LIMIT])) ** P("MP", 0),
        )
        around = np.bincount(core.start, flows.step[core.graph.link] * core.open, len(core.demand))
        levels.toll[1:, steps.TOLL_STEP] = P("TS", 0.1) * P("SM", 2) * usual / around[1:]

    def balance(self) -> None:
        """Give each commodity the mass at which its flows and levels have moved equally far."""
        flows, levels, layout = self.flows, self.levels, self.layout
        count, (old_flow, old_level) = len(self.mass), self._balanced_at
        by_flow, by_level = np.zeros((2, count, WIDTH))
        row_step = np.repeat(flows.step, np.diff(layout.link_first))
        around = sum(
            np.bincount(end, row_step, len(old_level)) for end in (layout.tail, layout.head)
        )
        around *= layout.original == NONE
        _add_squares(
            flows.relaxed, old_flow, 1 / row_step.astype(float), layout.link_keys % count, by_flow
        )
        _add_squares(levels.value, old_level, around, layout.node_keys % count, by_level)
        by_flow *= self.mass
        by_level *= (self.groups.weight / self._demand_unit) ** 2 / self.mass
        by_level *= P("BAL", 0.35)
        floor = P("FL", 0.05) * (by_flow + by_level).mean() + 1e-30
        overall = by_level.sum() / (by_flow.sum() + 1e-30)
        ratio = (by_level + floor * overall / (1 + overall)) / (by_flow + floor / (1 + overall))
        factor = (ratio ** (P("TH", 0.5) / 2)).clip(1 / P("CL", 3), P("CL", 3))
        self.set_masses((self.mass * factor).clip(1e-2, 1e5))

    def restrict(self, within: Restriction) -> None:
        fixed = self.pieces.fixed / self._money_unit
        self.flows.piece[:, steps.FIXED] = np.where(within.allowed, fixed, np.inf)
        is_free = within.forced & (self.core.demand == 0)  # a site's own flow forces it anyway
        self.levels.toll[:, steps.LEAST_TOLL] = np.where(is_free, -np.inf, 0.0)

    @property
    def state(self) -> tuple[Table, ...]:
        """All that the steps change. The net flows follow from it."""
        flows, levels = self.flows, self.levels
        return (
            flows.value,
            flows.relaxed,
            flows.overshoot,
            flows.piece,
            levels.value,
            levels.ahead,
            levels.toll,
        )

    def advance(self, count: int, clock: Clock) -> None:
        """Take so many steps, and keep the mean of the later half of them."""
        flows, levels, workers = self.flows, self.levels, self._workers
        if self._turn == 0:
            self._balanced_at = flows.relaxed.copy(), levels.value.copy()
        rows_at = np.diff(self.layout.node_first[::2])
        room = max(np.diff(flows.first).max(), rows_at.max())
        link_spans = workers.spans(
            np.diff(flows.offset[flows.first_piece]) // 2 + np.diff(flows.first),
            2 * _ROWS_PER_THREAD,
        )
        node_spans = workers.spans(rows_at, _ROWS_PER_THREAD)
        rooms = [Scratch(*(new_table(room) for _ in range(3))) for _ in link_spans + node_spans]
        samples, self._mean_level[:], self._mean_use[:] = 0, 0, 0
        for left in range(-(-count // AVERAGE_EVERY) - 1, -1, -1):
            if len(rooms) == 2:
                _take_steps(flows, levels, rooms[0], self._turn, AVERAGE_EVERY)
            for turn in range(self._turn, self._turn + AVERAGE_EVERY * (len(rooms) > 2)):
                workers.run(
                    [
                        partial(move_flows, flows, levels, room, turn, *span)
                        for room, span in zip(rooms, link_spans, strict=False)
                    ]
                )
                workers.run(
                    [
                        partial(move_levels, flows, levels, room, *span)
                        for room, span in zip(rooms, node_spans, strict=False)
                    ]
                )
            self._turn += AVERAGE_EVERY
            if clock.expired or 2 * AVERAGE_EVERY * left < count:
                _add_sample(
                    levels.value.reshape(-1),
                    flows.piece,
                    self._mean_level.reshape(-1),
                    self._mean_use,
                )
                samples += 1
                if clock.expired:
                    break
        self._mean_level *= self.level_unit / samples
        self._mean_use /= samples

    def proof(self, within: Restriction) -> Proof:
        parts = self.core, self.pieces, self.groups, self.layout
        return certify(*parts, self._mean_level, within)

    def usage(self) -> Usage:
        arc, count = self.pieces.arc, len(self.core.open)
        share, flow = (np.bincount(arc, each, count).clip(0) for each in self._mean_use.T)
        return Usage(np.minimum(share, 1.0), flow * self._demand_unit)

    def quota_price(self) -> float:
        """The multiplier of the allowance, for a unit of demand."""
        price = self.flows.piece[self.is_quota, steps.PRICE].sum()
        return float(price) * self.level_unit


def usual_prices(core: Core, flow: float) -> Floats:
    """Each link's cost at this flow, kept within reach of the median and above 0."""
    price = core.costs(np.ones(len(core.tail), np.bool_), np.full(len(core.tail), flow))
    real = price[(price > 0) & (price < np.inf)]
    median = float(np.median(real)) if len(real) else 1.0
    return np.where(price == 0, median, price.clip(median / 100, median * 1e4))


@kernel
def _take_steps(flows: Flows, levels: Levels, scratch: Scratch, turn: int, count: int) -> None:
    for each in range(turn, turn + count):
        move_flows(flows, levels, scratch, each, np.int64(0), len(flows.step))
        move_levels(flows, levels, scratch, np.int64(0), len(levels.toll))


@kernel
def _add_sample(level: Table, piece: Table, level_sum: Floats, use_sum: Floats) -> None:
    for k in range(len(level)):
        level_sum[k] += level[k]
    for k in range(len(piece)):
        use_sum[k, 0] += piece[k, steps.TOP]
        use_sum[k, 1] += piece[k, steps.LOAD]


@kernel
def _add_squares(new: Table, old: Table, factor: Floats, group: Longs, squares: Floats) -> None:
    """Add up each commodity's squared changes, and make the new values the old ones."""
    for row in range(len(old)):
        for lane in range(WIDTH):
            squares[group[row], lane] += factor[row] * (new[row, lane] - old[row, lane]) ** 2
            old[row, lane] = new[row, lane]


@kernel
def _add_responses(flows: Flows, by_kind: Table, response: Table) -> None:
    for link in range(len(flows.step)):
        for row in range(flows.first[link], flows.first[link + 1]):
            for lane in range(WIDTH):
                each = flows.step[link] * by_kind[flows.kind[row], lane]
                response[flows.tail[row], lane] += each
                response[flows.head[row], lane] += each
