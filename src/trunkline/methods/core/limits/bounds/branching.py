"""Branch and bound on arcs and on sites, weakest case first.

A case ends when its bound passes the cutoff, or when it has one design left, which is then sized.
"""

import heapq
import math
from collections.abc import Callable
from itertools import count
from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Bools, Floats, Ints, indices
from trunkline.base.graph.adjacency import Graph
from trunkline.base.kernels.jit import kernel
from trunkline.methods.core.limits.bounds.arcs import LEAST
from trunkline.methods.core.limits.bounds.dual import Dual
from trunkline.methods.core.limits.bounds.steps import BOUND, LAST, ROUNDING, Means
from trunkline.methods.core.limits.bounds.tables import (
    DIRECTION,
    FREE,
    KAPPA,
    LATEST,
    LEFT,
    MEAN,
    SERVED,
    THETA,
    TRENCHES,
    Case,
)
from trunkline.routing.limits.evaluate import Sized, Verdict
from trunkline.routing.limits.instance import DEMAND, ROLE, SOURCE, TIER, VALUE, Design

_STEPS, _MOST_STEPS = 15, 300  # between looks at a case's progress, and in all
_WORTH_MORE_STEPS = 0.1  # the share of a case's gap that the last steps must have closed
_NARROWEST, _HALVING = 1e-6, 30  # a relative gap that still sets the length of steps; and steps
_CASE_WORK = 100_000  # what Python adds to a case
_MOST_BYTES = 3e8  # in the cases that wait: beyond, the latest is taken first, which adds few


class _Waiting(NamedTuple):
    bound: float
    order: int
    open: Bools
    forced: Bools
    service: Ints
    rows: Ints  # of the parent's multipliers that are not 0
    centre: Floats

    @property
    def size(self) -> int:
        return 500 + self.open.nbytes + self.forced.nbytes + self.centre.nbytes


class Branching:
    """Only the lesser of `bound` and the latest cutoff holds for all plans."""

    def __init__(self, dual: Dual, size: Callable[[Design], Verdict]) -> None:
        self._dual, self._size, self._order = dual, size, count()
        self._floor, self._bytes, self._extra_work = math.inf, 0, 0.0
        self._heap: list[_Waiting] = []
        self._stack: list[_Waiting] = []
        self.found: list[Sized] = []
        self._latest, links = dual.means, dual.limited.links[dual.limited.graph.link]
        self._is_source = (links[:, ROLE] == SOURCE) & (links[:, TIER] != TRENCHES)
        self._add(dual.bound, dual.case, self._multipliers())

    @property
    def bound(self) -> float:
        return min([self._floor, *(each.bound for each in self._heap[:1] + self._stack)])

    @property
    def guidance(self) -> tuple[Floats, Bools]:
        return self._dual.guidance_of(self._latest)

    @property
    def is_done(self) -> bool:
        return not (self._heap or self._stack)

    @property
    def work(self) -> float:
        return self._dual.work + self._extra_work

    def improve(self, work: float, cutoff: float) -> None:
        """Stop early on a plan below the `cutoff`, which is then in `found`."""
        end, self.found = self.work + work, []
        while not (self.is_done or self.found or self.work >= end or self._dual.clock.expired):
            waiting = self._stack.pop() if self._stack else heapq.heappop(self._heap)
            self._bytes -= waiting.size
            if waiting.bound <= cutoff:
                self._extra_work += _CASE_WORK
                self._solve(waiting, cutoff)

    def _solve(self, waiting: _Waiting, cutoff: float) -> None:
        dual, bound = self._dual, waiting.bound
        if (case := self._propagated(waiting.open, waiting.forced, waiting.service)) is None:
            return
        if not self._is_decided(case):
            rows = dual.parts.of.rows
            rows[:, (LATEST, DIRECTION)], rows[waiting.rows, LATEST] = 0.0, waiting.centre
            means = self._latest = self._ascent(case, bound, cutoff)
            if (bound := max(bound, means.state[BOUND])) > cutoff or bound == math.inf:
                return
            if (case := self._fixed(case, means, cutoff)) is None:
                return
            if not self._is_decided(case):
                multipliers = self._multipliers()
                for child in self._children(case, means):
                    self._add(bound, child, multipliers)
                return
        plan, floor = self._size(self._design(case))
        self._floor = min(self._floor, max(floor, bound))
        if plan is not None and plan.objective <= cutoff:
            self.found.append(plan)

    def _ascent(self, case: Case, bound: float, cutoff: float) -> Means:
        """The wider the gap, the longer the steps."""
        arcs, rows = self._dual.parts.arcs, self._dual.parts.of.rows
        gap = rows[THETA, LATEST] * (cutoff - bound) / (arcs.site_cost * len(case.service))
        first = math.sqrt(min(max(gap, _NARROWEST), 1.0))
        means, before = self._dual.new_means(first, _HALVING), -math.inf
        for _ in range(_MOST_STEPS // _STEPS):
            self._dual.step(case, means, _STEPS, cutoff)
            bound = means.state[BOUND]
            if bound > cutoff or bound == math.inf or self._dual.clock.expired:
                break
            if bound - before <= _WORTH_MORE_STEPS * (min(cutoff, 2 * bound) - bound):
                break
            before = bound
        return means

    def _fixed(self, case: Case, means: Means, cutoff: float) -> Case | None:
        """Rule out each choice that alone would lift the bound past the cutoff."""
        dual, theta = self._dual, self._dual.parts.of.rows[THETA, MEAN]
        margin = theta * (cutoff - means.state[BOUND])
        dual.try_mean(case, means, 4 * margin)
        if means.state[BOUND] > cutoff or means.state[BOUND] == math.inf:
            return None
        value, least = dual.parts.picks.value, dual.parts.picks.choice[:, LEAST]
        # Each value has the rounding of the gains that cancel in it.
        margin = theta * (cutoff - means.state[LAST]) + 1e-10 * abs(least).max()
        is_open = case.open & (value - least[dual.start] <= margin)
        service = case.service.copy()
        service[(case.service == FREE) & (dual.parts.routes.saving > margin)] = SERVED
        service[(case.service == FREE) & (dual.parts.routes.saving < -margin)] = LEFT
        return self._propagated(is_open, case.forced | (-least > margin), service)

    def _propagated(self, is_open: Bools, forced: Bools, service: Ints) -> Case | None:
        dual, is_open, forced = self._dual, is_open.copy(), forced.copy()
        rules, demand = dual.limited.rules, dual.limited.sites[dual.nodes, DEMAND]
        if rules.allowance < math.inf:
            room = rules.allowance * (1 + ROUNDING) - math.fsum(demand[service == LEFT])
            if room < 0:
                return None
            service = np.where((service == FREE) & (demand > room), np.int32(SERVED), service)
        forced[dual.nodes[service == SERVED]] = True
        _follow_only_ways(dual.limited.graph, is_open, forced)
        if rules.most_sources < math.inf:
            is_opened = is_open & self._is_source & forced[dual.start]
            is_opened &= np.bincount(dual.start[is_open], minlength=len(forced))[dual.start] == 1
            if is_opened.sum() > rules.most_sources:
                return None
            is_open &= is_opened | ~self._is_source | (is_opened.sum() < rules.most_sources)
        case = dual.case_of(is_open, forced, service)
        _follow_only_ways(dual.limited.graph, case.open, case.forced)
        is_stuck = case.forced[:-1] & (self._ways(case)[:-1] == 0)
        return None if is_stuck.any() else case

    def _ways(self, case: Case) -> Ints:
        return np.bincount(self._dual.start[case.open], minlength=len(case.forced)).astype(np.int32)

    def _undecided(self, case: Case) -> Bools:
        """By node. The third layer has no say in a design."""
        undecided = case.forced & (self._ways(case) > 1)
        undecided[self._dual.given.root :] = False
        return undecided

    def _is_decided(self, case: Case) -> bool:
        return not (self._undecided(case).any() or (case.service == FREE).any())

    def _design(self, case: Case) -> Design:
        dual = self._dual
        used, served = np.zeros(len(dual.limited.links), np.bool_), dual.given.is_site
        used[dual.limited.graph.link[case.open & case.forced[dual.start]]] = True
        served[dual.nodes[case.service == LEFT]] = False
        return Design(used[: len(dual.given.links)], served)

    def _children(self, case: Case, means: Means) -> tuple[Case, Case]:
        """Split on the arc or site where the relaxation spends most in doubt. Any is valid."""
        dual, rows, usage = self._dual, self._dual.parts.of.rows, means.usage
        is_choice = ~case.forced[dual.start] | (self._ways(case)[dual.start] > 1)
        is_choice &= case.open & (dual.start < dual.given.root)
        # Where there is no doubt, this still leads to a design.
        doubt = usage * (1 - usage) + 0.01 * usage * self._undecided(case)[dual.start]
        doubt += 1e-9 * self._undecided(case)[dual.start]
        by_arc = np.where(is_choice, doubt * dual.parts.arcs.scale, -1.0)
        demand, value = dual.limited.sites[dual.nodes][:, (DEMAND, VALUE)].T
        stake = rows[THETA, MEAN] * value + rows[KAPPA, MEAN] * demand
        doubt = means.service * (1 - means.service) + 0.01
        by_site = np.where(
            case.service == FREE, doubt * (stake + 1e-9 * by_arc.max(initial=0)), -1.0
        )
        if by_site.max() >= by_arc.max(initial=-1.0):
            is_it = np.arange(len(by_site)) == by_site.argmax()
            one, other = (np.where(is_it, np.int32(way), case.service) for way in (LEFT, SERVED))
            return case._replace(service=one), case._replace(service=other)
        arc = int(by_arc.argmax())
        without, only, forced = case.open.copy(), case.open.copy(), case.forced.copy()
        without[arc] = only[dual.start == dual.start[arc]] = False
        only[arc] = forced[dual.start[arc]] = True
        return case._replace(open=without), case._replace(open=only, forced=forced)

    def _multipliers(self) -> tuple[Ints, Floats]:
        centre = self._dual.parts.of.rows[:, MEAN]
        rows = indices(centre > 0)
        return rows, centre[rows]

    def _add(self, bound: float, case: Case, multipliers: tuple[Ints, Floats]) -> None:
        waiting = _Waiting(bound, -next(self._order), *case[:3], *multipliers)
        self._bytes += waiting.size
        if self._bytes > _MOST_BYTES:
            self._stack.append(waiting)
        else:
            heapq.heappush(self._heap, waiting)


@kernel
def _follow_only_ways(graph: Graph, is_open: Bools, forced: Bools) -> None:
    """A forced node with one open arc forces that arc's head, and closes the way back."""
    for begin in range(len(forced) - 1):
        node, is_new = begin, forced[begin]
        while is_new:
            only, ways = NONE, 0
            for arc in range(graph.first[node], graph.first[node + 1]):
                if is_open[arc]:
                    only, ways = arc, ways + 1
            if ways != 1:
                break
            node = graph.head[only]
            is_new = is_open[graph.reverse[only]] or not forced[node]
            is_open[graph.reverse[only]], forced[node] = False, True
