"""Improves the prices of the dual ascent by Lagrangian steps, towards the optimum of the LP."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Floats, Ints, Longs, position
from trunkline.base.clock import Clock
from trunkline.base.kernels.lanes import WIDTH, new_table
from trunkline.base.workers import Workers
from trunkline.methods.ascent.moat import new_moat
from trunkline.methods.ascent.prices import (
    Duals,
    FlowModel,
    blank_part,
    joined,
    new_prices,
    with_room,
)
from trunkline.methods.ascent.primal_dual_steps import AVERAGE_EVERY, single
from trunkline.methods.rent_or_buy.bounds.lp.levels import Reading, fill_levels, read_prices
from trunkline.methods.rent_or_buy.bounds.lp.patch import new_patch
from trunkline.methods.rent_or_buy.bounds.lp.regions import Regions
from trunkline.methods.rent_or_buy.bounds.lp.steps import Pace, add_rises, move_outsides, move_parts
from trunkline.methods.rent_or_buy.bounds.lp.tables import build_tables
from trunkline.routing.sites.instance import Instance

_ROWS_PER_THREAD = 25_000  # with fewer, handing out the work costs more than it saves
_NODES_PER_THREAD = 10_000  # the same for the nodes of regions


class Course(NamedTuple):
    rise: float  # the factor by which the primal weight grows over a round
    averaged: float  # the share of a round, at its end, whose iterates count


STEADY = Course(1.0, 0.5)
FROM_AFAR = Course(4.0, 0.2)  # levels travel first, and then flows bring them within the budgets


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
        self.index, self.flows, self.levels = build_tables(instance, model, groups, regions)
        graph, levels = instance.graph, self.levels
        self._position = np.empty(len(self.index.link), np.int32)
        self._position[self.index.link] = np.arange(len(self._position))
        # Of each arc: its place in the flattened tables that go by link and direction.
        self._slot = 2 * self._position[graph.link] + (graph.head == instance.tail[graph.link])
        self.set_model(model)
        workers.run([partial(self._fill, prices, clock, *span) for span in self._group_spans])
        self._outsides, copies = slice(*levels.part_first[-3:-1]), slice(*levels.part_first[-2:])
        levels.value[copies] = levels.value[self._outsides][levels.group[copies]]
        self._mean_share, self._samples = self.flows.share.copy(), 1
        rows = np.diff(self.flows.first[self.flows.part_first[:-1]])
        self._between, spans = len(rows), workers.spans(rows, _ROWS_PER_THREAD)
        self._shifts = [(new_table(len(groups)), *span) for span in spans]  # one for each thread

    def _fill(self, prices: Duals, clock: Clock, group: int, end: int) -> None:
        scratch = new_patch(self.model), new_moat(self.model)
        while group < end and not clock.expired:
            group = fill_levels(self.model, self.index, prices, self.levels, *scratch, group, end)

    @property
    def size(self) -> int:
        """The rows that one step visits."""
        return len(self.flows.value) + len(self.flows.rented) + len(self.levels.value)

    def inherit(self, older: "Lagrangian") -> None:
        """Go on from the flows of other regions of the same groups."""
        old_keys, keys = older._row_keys(), self._row_keys()
        order = np.argsort(old_keys, kind="stable")
        old_row = order[position(old_keys[order], keys)]
        shared = np.flatnonzero(old_keys[old_row] == keys)
        self.flows.value[shared] = older.flows.value[old_row[shared]]
        if len(self.flows.rented):
            self.flows.rented[shared] = older.flows.rented[old_row[shared]]
        self.flows.share[self._position] = older.flows.share[older._position]

    def _row_keys(self) -> Longs:
        links = np.repeat(self.index.link, np.diff(self.flows.first))
        return np.add(links * len(self.index.groups), self.levels.group[self.flows.tail])

    def set_model(self, model: FlowModel) -> None:
        """Go on from the present iterates under other buy prices."""
        self.model = model
        buy = np.where(np.isinf(model.buy), np.inf, single(model.buy / self.index.unit))
        self.flows.buy.reshape(-1)[self._slot] = buy

    def scale_levels(self, factor: float) -> None:
        self.levels.value[:] *= factor

    def advance(
        self, steps: float, primal_weight: float, clock: Clock, course: Course = STEADY
    ) -> int:
        """Take so many steps, or as many as the clock allows, and return their number."""
        self._samples, self.levels.mean[:], self._mean_share[:], taken = 0, 0, 0, 0
        while taken < steps and not (self._samples and clock.expired):
            taken += 1
            by_steps, by_time = taken / steps, min(clock.elapsed / max(clock.limit, 1e-9), 1.0)
            is_late = max(by_steps, by_time) > 1 - course.averaged
            progress = by_time if math.isinf(steps) else by_steps
            weight = primal_weight * course.rise ** (progress - 0.5)
            is_last = taken >= steps or clock.expired
            pace = Pace(weight, is_last or (is_late and taken % AVERAGE_EVERY == 0))
            self._step(pace)
            if pace.is_sampled:
                self._mean_share += self.flows.share
                self._samples += 1
        return taken

    def _step(self, pace: Pace) -> None:
        move, between = partial(move_parts, self.flows, self.levels, pace), self._between
        if between > 1:
            move(self._shifts[0][0], between, between + 1)
        self._workers.run([partial(move, *shift) for shift in self._shifts])
        move_outsides(self.levels, pace)

    def retire(self) -> None:
        """Free the tables that only steps need. Prices can still be read."""
        none = new_table(0)
        self.flows = self.flows._replace(value=none, rented=none, rent=none)
        self.levels = self.levels._replace(value=none, surplus=none, ceiling=none)

    def shares(self) -> Floats:
        """How much of each arc the LP buys."""
        return np.asarray(self._mean_share.reshape(-1)[self._slot] / self._samples, np.float64)

    def estimate(self) -> float:
        radii = float(self.levels.mean[self._outsides].sum(dtype=float))
        return radii * self.index.unit / self._samples

    def prices(self, truncation: float, clock: Clock) -> Duals:
        """Feasible prices: the rises of the mean levels, cut down where they exceed a buy price.

        A moat ends at `truncation` times the level outside. Above lies a wide plateau of noise.
        """
        model, flows, levels = self.model, self.flows, self.levels
        top, rises = np.float32(truncation) * levels.mean[self._outsides], np.empty_like(flows.buy)
        spans = self._workers.spans(np.diff(flows.first), _ROWS_PER_THREAD)
        self._workers.run([partial(add_rises, flows, levels, top, rises, *span) for span in spans])
        load = rises.reshape(-1)[self._slot].astype(np.float64) * (1 + 1e-6)
        scale = np.full(len(load), self.index.unit / self._samples)
        np.divide(model.buy, load, out=scale, where=load * scale > model.buy)
        prices, reading = new_prices(model), Reading(levels.mean, top, scale)
        nodes = len(model.graph.first)

        def read(group: int, end: int) -> Duals:
            part, scratch = blank_part(prices), (new_patch(model), new_table(nodes))
            while group < end and not clock.expired:
                part = with_room(part, WIDTH * len(load) + 1)
                group = read_prices(model, self.index, reading, part, *scratch, group, end)
            return part

        return joined(self._workers.run([partial(read, *span) for span in self._group_spans]))
