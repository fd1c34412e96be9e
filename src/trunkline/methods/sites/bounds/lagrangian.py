"""Improves the prices of the dual ascent by Lagrangian steps, towards the optimum of the LP."""

from functools import partial

import numpy as np

from trunkline.base.arrays import Floats, Ints, Longs
from trunkline.base.clock import Clock
from trunkline.base.kernels.lanes import WIDTH, new_table
from trunkline.base.workers import Workers
from trunkline.methods.settings import AVERAGE_EVERY
from trunkline.methods.sites.bounds.moat import new_moat
from trunkline.methods.sites.bounds.prices import (
    Duals,
    FlowModel,
    blank_part,
    joined,
    new_prices,
    with_room,
)
from trunkline.methods.sites.bounds.regions import Regions
from trunkline.methods.sites.bounds.steps import add_rises, move_flows, move_levels
from trunkline.methods.sites.bounds.tables import build_tables, fill_levels, read_prices
from trunkline.routing.sites.instance import Instance

_ROWS_PER_THREAD = 50_000  # with fewer, handing out the work costs more than it saves
_NODES_PER_THREAD = 10_000  # the same for the nodes of regions


class Lagrangian:
    """The iterates for one set of regions."""

    def __init__(
        self,
        instance: Instance,
        model: FlowModel,
        groups: Ints,
        regions: Regions,
        prices: Duals,
        clock: Clock,
        workers: Workers,
    ) -> None:
        self._workers = workers
        self._group_spans = workers.spans(np.diff(regions.first), _NODES_PER_THREAD)
        self.index, self.flows, self.levels, self._group = build_tables(
            instance, model, groups, regions
        )
        graph = instance.graph
        self._direction = (graph.head == instance.tail[graph.link]).astype(np.intp)
        self.set_model(model)
        workers.run([partial(self._fill, prices, clock, *span) for span in self._group_spans])
        self.levels.ahead[:] = self.levels.value
        self._mean_level, self._mean_share = self.levels.value.copy(), self.flows.share.copy()
        sharing = np.maximum(instance.buy / instance.rent / model.weight.mean(), 1.0)
        self._base_step = np.exp(np.log(sharing).mean()) * (instance.buy / self.index.unit) ** -0.25

    def _fill(self, prices: Duals, clock: Clock, group: int, end: int) -> None:
        moat = new_moat(self.model)
        while group < end and not clock.expired:
            group = fill_levels(self.model, self.index, prices, self.levels, moat, group, end)

    @property
    def size(self) -> int:
        """The rows that one step visits."""
        return len(self.flows.value) + len(self.levels.value)

    def inherit(self, older: "Lagrangian") -> None:
        """Go on from the flows of other regions of the same groups."""
        old_keys, keys = older._row_keys(), self._row_keys()
        old_row = np.minimum(np.searchsorted(old_keys, keys), len(old_keys) - 1)
        shared = np.flatnonzero(old_keys[old_row] == keys)
        old_flows = older.flows.value.reshape(-1, len(old_keys), WIDTH)
        self.flows.value.reshape(-1, len(keys), WIDTH)[:, shared] = old_flows[:, old_row[shared]]
        self.flows.share[:] = older.flows.share

    def _row_keys(self) -> Longs:
        links = np.repeat(np.arange(len(self.flows.step)), np.diff(self.flows.first))
        return np.add(links * len(self.index.groups), self._group, dtype=np.int64)

    def set_model(self, model: FlowModel) -> None:
        """Go on from the present iterates under other buy prices."""
        self.model = model
        self.flows.buy[model.graph.link, self._direction] = model.buy / self.index.unit

    def set_primal_weight(self, primal_weight: float) -> None:
        """A larger one moves flows faster and levels slower. Their product keeps it stable."""
        flows, levels = self.flows, self.levels
        flows.step[:] = primal_weight * self._base_step
        steps = np.repeat(flows.step, np.diff(flows.first))
        around = sum(np.bincount(end, steps, len(levels.step)) for end in (flows.tail, flows.head))
        levels.step[:] = 0.5 * len(steps) / len(flows.value) / around

    def advance(self, steps: int, clock: Clock) -> None:
        """Take so many steps, and keep the mean of the later half of them."""
        flows, levels, workers = self.flows, self.levels, self._workers
        flow_tasks = [
            partial(move_flows, flows, levels.ahead, new_table(len(self.index.groups)), *span)
            for span in workers.spans(np.diff(flows.first), _ROWS_PER_THREAD)
        ]
        level_tasks = [
            partial(move_levels, levels, flows.value, *span)
            for span in workers.spans(np.diff(levels.first), 2 * _ROWS_PER_THREAD)
        ]
        samples = 0
        self._mean_level[:], self._mean_share[:] = 0, 0
        for step in range(steps - 1, -1, -1):
            workers.run(flow_tasks)
            workers.run(level_tasks)
            if clock.expired or (step % AVERAGE_EVERY == 0 and step < steps / 2):
                self._mean_level += levels.value
                self._mean_share += flows.share
                samples += 1
                if clock.expired:
                    break
        self._mean_level /= samples
        self._mean_share /= samples

    def shares(self) -> Floats:
        """How much of each arc the LP buys."""
        return np.asarray(self._mean_share[self.model.graph.link, self._direction], np.float64)

    def estimate(self) -> float:
        return float(self._mean_level[self.levels.inner_rows :].sum(dtype=float)) * self.index.unit

    def prices(self, truncation: float, clock: Clock) -> Duals:
        """Feasible prices: the rises of the mean levels, cut down where they exceed a buy price."""
        model, rises = self.model, np.empty_like(self.flows.buy)
        add_rises(self.flows, self._mean_level, rises)
        load = rises[model.graph.link, self._direction].astype(np.float64) * (1 + 1e-6)
        scale = np.full(len(load), self.index.unit)
        np.divide(model.buy, load, out=scale, where=load * scale > model.buy)
        prices = new_prices(model)

        def read(group: int, end: int) -> Duals:
            part, moat = blank_part(prices), new_moat(model)
            scratch = new_table(len(moat.level)), moat
            while group < end and not clock.expired:
                part = with_room(part, WIDTH * len(load) + 1)
                group = read_prices(
                    model,
                    self.index,
                    self._mean_level,
                    scale,
                    truncation,
                    part,
                    *scratch,
                    group,
                    end,
                )
            return part

        return joined(self._workers.run([partial(read, *span) for span in self._group_spans]))
