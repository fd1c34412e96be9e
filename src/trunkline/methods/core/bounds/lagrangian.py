"""The iterates of the LP for one set of regions, and the potentials that they average to."""

from functools import partial
from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Floats
from trunkline.base.clock import Clock
from trunkline.base.graph.adjacency import build_graph
from trunkline.base.kernels.jit import kernel
from trunkline.base.kernels.lanes import WIDTH, Table, new_table
from trunkline.base.workers import Workers
from trunkline.methods.ascent.primal_dual_steps import AVERAGE_EVERY, single
from trunkline.methods.core.bounds.commodities import Groups
from trunkline.methods.core.bounds.pieces import Pieces
from trunkline.methods.core.bounds.proof import Proof, Restriction, certify
from trunkline.methods.core.bounds.repair import repaired
from trunkline.methods.core.bounds.step_sizes import StepSizes
from trunkline.methods.core.bounds.steps import (
    FIXED,
    LEAST_LAMBDA,
    LIMIT,
    LOAD,
    MU,
    RATE,
    SHARE,
    SIGN,
    TOP,
    Flows,
    Potentials,
    Scratch,
    move_flows,
    move_potentials,
)
from trunkline.methods.core.bounds.tables import Layout
from trunkline.routing.core.instance import Core

_ROWS_PER_THREAD = 30_000  # with fewer, handing out the work costs more than it saves


class Usage(NamedTuple):
    """By arc, in the LP."""

    share: Floats
    flow: Floats


class Lagrangian:
    """Tables count money and demand in units near their usual size, to suit single precision."""

    def __init__(
        self,
        core: Core,
        pieces: Pieces,
        groups: Groups,
        layout: Layout,
        demand_unit: float,
        workers: Workers,
    ) -> None:
        self.core, self.pieces, self.groups, self.layout = core, pieces, groups, layout
        self._workers, self._turn = workers, 0
        self.demand_unit = demand_unit
        price = usual_prices(core, self.demand_unit)
        self._money_unit = float(np.exp(np.log(price).mean()))
        self.rate_unit = self._money_unit / self.demand_unit
        self.is_quota = np.isin(core.graph.link[pieces.arc], core.quota)
        # A link's step goes as this power of its price, between equal steps and relative ones.
        self.flows = self._new_flows((price / self._money_unit) ** -0.25)
        self.duals = self._new_potentials()
        demand = single(groups.demand / self.demand_unit).astype(np.float64)
        self.step_sizes = StepSizes(self.flows, self.duals, layout, demand, self.is_quota)
        self._mean = np.zeros(self.duals.value.shape)
        self._mean_use = np.zeros((len(pieces.arc), 2))
        rows = np.diff(self.flows.offset)
        # A piece is mostly idle, and more so with a limit, so its rows count for less.
        visits = rows @ np.where(pieces.limit == 0, 0.5, 0.15) + 2 * len(rows)
        self.size = int(len(layout.kind) + len(layout.original) + visits)  # rows in one step

    def _new_flows(self, step: Floats) -> Flows:
        core, pieces, layout = self.core, self.pieces, self.layout
        demand, weight, response = (new_table(len(layout.demand)) for _ in range(3))
        demand[:] = single(layout.demand / self.demand_unit)
        link, start = core.graph.link[pieces.arc], core.start[pieces.arc]
        piece = np.zeros((len(link), LOAD + 1), np.float32)
        piece[:, SIGN], piece[:, SHARE] = np.where(start == core.tail[link], 1, -1), self.is_quota
        piece[:, FIXED] = single(pieces.fixed / self._money_unit)
        piece[:, RATE] = single(pieces.reduced_rate / self.rate_unit)
        piece[:, LIMIT] = single(pieces.limit / self.demand_unit)
        rows, sites = len(layout.kind), self.groups.sites
        net, offset = new_table(rows + len(sites)), np.append(0, np.diff(layout.link_first)[link])
        supply = single(core.demand[sites] / self.demand_unit)
        net[rows + np.arange(len(sites)), layout.supply % WIDTH] = supply
        return Flows(
            first=layout.link_first.astype(np.uint32),
            tail=layout.tail.view(np.uint32),
            head=layout.head.view(np.uint32),
            kind=layout.kind.view(np.uint32),
            demand=demand,
            weight=weight,
            response=response,
            step=step.astype(np.float32),
            net=net,
            relaxed=new_table(rows),
            overshoot=new_table(rows),
            first_piece=np.searchsorted(link, np.arange(len(step) + 1)).astype(np.uint32),
            piece=piece,
            start=start.view(np.uint32),
            offset=np.cumsum(offset),
            value=new_table(offset.sum()),
        )

    def _new_potentials(self) -> Potentials:
        layout, rows, nodes = self.layout, len(self.layout.original), len(self.core.demand)
        tail = np.append(layout.tail, np.full(len(layout.supply), rows, np.int32))
        incidence = build_graph(rows + 1, tail, np.append(layout.head, layout.supply // WIDTH))
        # A site that fills spare capacity pays less than its distance, so its potential is < 0.
        has_limits = self.pieces.limit[~self.is_quota].any()
        floor = -self.pieces.distance / self.rate_unit * has_limits
        exits = np.argsort(self.flows.start, kind="stable")
        return Potentials(
            node_first=layout.node_first.astype(np.uint32),
            original=layout.original.view(np.uint32),
            first=incidence.first.view(np.uint32),
            flow_row=incidence.link.view(np.uint32),
            sign=np.where(incidence.head == tail[incidence.link], np.float32(1), np.float32(-1)),
            value=new_table(rows),
            ahead=new_table(rows),
            step=new_table(rows),
            floor=single(floor),
            first_exit=np.searchsorted(self.flows.start[exits], range(nodes + 1)).astype(np.uint32),
            exit=exits.astype(np.uint32),
            node=np.zeros((nodes, LEAST_LAMBDA + 1), np.float32),
        )

    def restrict(self, within: Restriction) -> None:
        fixed = single(self.pieces.fixed / self._money_unit)
        self.flows.piece[:, FIXED] = np.where(within.allowed, fixed, np.inf)
        is_free = within.forced & (self.core.demand == 0)  # a site's own flow forces it anyway
        self.duals.node[:, LEAST_LAMBDA] = np.where(is_free, -np.inf, 0.0)

    @property
    def state(self) -> tuple[Table, ...]:
        """All that the steps change. The net flows follow from it."""
        flows, duals = self.flows, self.duals
        by_link = flows.value, flows.relaxed, flows.overshoot, flows.piece
        return *by_link, duals.value, duals.ahead, duals.node

    def advance(self, count: int, clock: Clock) -> None:
        """Take so many steps, and keep the mean of the later half of them."""
        flows, duals, workers = self.flows, self.duals, self._workers
        link_rows, node_rows = np.diff(self.layout.link_first), np.diff(self.layout.node_first[::2])
        visits = link_rows + np.diff(flows.offset[flows.first_piece]) // 2
        link_spans = workers.spans(visits, 2 * _ROWS_PER_THREAD)
        node_spans = workers.spans(node_rows, _ROWS_PER_THREAD)
        size = max(link_rows.max(), node_rows.max())
        rooms = [Scratch(*map(new_table, [size] * 3)) for _ in max(link_spans, node_spans, key=len)]
        # A small table takes several steps in one call, or Python would take as long as they do.
        stride = AVERAGE_EVERY if self.size < 2 * _ROWS_PER_THREAD and len(rooms) == 1 else 1
        samples, self._mean[:], self._mean_use[:] = 0, 0, 0
        for left in range(-(-count // AVERAGE_EVERY) * AVERAGE_EVERY - stride, -1, -stride):
            if stride > 1:
                _take_steps(flows, duals, rooms[0], self._turn, stride)
            else:
                links, nodes = (zip(rooms, each, strict=False) for each in (link_spans, node_spans))
                workers.run(
                    [partial(move_flows, flows, duals, r, self._turn, *s) for r, s in links]
                )
                workers.run([partial(move_potentials, flows, duals, r, *s) for r, s in nodes])
            self._turn += stride
            if (is_late := clock.expired) or (left % AVERAGE_EVERY == 0 and 2 * left < count):
                _add_sample(duals.value, flows.piece, self._mean, self._mean_use)
                samples += 1
                if is_late:
                    break
        self._mean *= self.rate_unit / samples
        self._mean_use /= samples

    def proof(self, within: Restriction) -> Proof:
        return certify(self.core, self.pieces, self.groups, self.layout, self._mean, within)

    def repaired_proof(self, within: Restriction, clock: Clock) -> Proof:
        """After `proof`. It is the better one while the potentials still swing."""
        potential = repaired(self.flows, self.duals, self._mean / self.rate_unit, clock)
        potential *= self.rate_unit
        return certify(self.core, self.pieces, self.groups, self.layout, potential, within)

    def usage(self) -> Usage:
        arc, count = self.pieces.arc, len(self.core.open)
        use = np.nan_to_num(self._mean_use.T, posinf=0.0)  # steps can diverge
        share, flow = (np.bincount(arc, each, count) for each in use)
        return Usage(np.minimum(share, 1.0), flow.astype(np.float64) * self.demand_unit)

    def quota_price(self) -> float:
        """The multiplier μ of the quota."""
        return float(self.flows.piece[self.is_quota, MU].sum()) * self.rate_unit


def usual_prices(core: Core, flow: float) -> Floats:
    """Each link's cost at this flow, kept within reach of the median and above 0."""
    price = core.costs(np.ones(len(core.tail), np.bool_), np.full(len(core.tail), flow))
    real = price[(price > 0) & (price < np.inf)]
    median = float(np.median(real)) if len(real) else 1.0
    return np.where(price == 0, median, price.clip(median / 100, median * 1e4))


@kernel
def _take_steps(flows: Flows, duals: Potentials, scratch: Scratch, turn: int, count: int) -> None:
    first = turn - turn  # a plain 0 would compile both passes once more, for that constant
    for each in range(turn, turn + count):
        move_flows(flows, duals, scratch, each, first, len(flows.step))
        move_potentials(flows, duals, scratch, first, len(duals.node))


@kernel
def _add_sample(potential: Table, piece: Table, potential_sum: Floats, use_sum: Floats) -> None:
    for row in range(len(potential)):
        for lane in range(WIDTH):
            potential_sum[row, lane] += potential[row, lane]
    for each in range(len(piece)):
        use_sum[each, 0] += piece[each, TOP]
        use_sum[each, 1] += piece[each, LOAD]
