"""`auto` and `exact` for a problem with limits: what its rounds do."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from trunkline.base.clock import Clock
from trunkline.methods.core.limits.bounds.branching import Branching
from trunkline.methods.core.limits.bounds.dual import Dual
from trunkline.methods.core.limits.plans.anneal import SPENT
from trunkline.methods.core.limits.plans.makers import FIRST_WORK, Makers
from trunkline.methods.core.limits.plans.primal import Primal, Scored, design_from
from trunkline.methods.core.limits.presolve import Presolved, presolve
from trunkline.methods.rounds.incumbent import Incumbent
from trunkline.methods.rounds.scheduler import ROUND_WORK, Rounds
from trunkline.methods.rounds.settings import Means, Settings, means_of
from trunkline.routing.granularity import limited_granularity
from trunkline.routing.limits.evaluate import Sized, Verdict, evaluate
from trunkline.routing.limits.instance import VALUE, Design, Limited
from trunkline.routing.limits.obstacles import ceiling_of
from trunkline.routing.outcome import TOLERANCE, check_bound

_WORK_PER_SECOND = 1e8  # the scheduler's
_MOVE_WORK = 2.5  # the same for a unit of annealing
_FIRST_SHARE = 0.25  # of the time limit, for the first annealings
# Of the bound's work, for each maker of plans: as a rule, beside branching, which takes one thread,
# and once the latter half of the search has found no better plan.
_SHARE, _BRANCHING_SHARE, _IDLE_SHARE = 0.25, 0.5, 0.1
_NEAR = 0.97  # of the plan: with a bound below this, branching is unlikely to end the search
_CLOSING_SECONDS = 1e-5  # for each link: what it takes to stop the search and size its plan
_LONGEST_ROUND, _NODE_ROUND = 5e7, 1e4  # work: half a second, or so much for each node
_GIVE_UP = 0.15  # of the time limit: with no plan by then, what is left goes to finding the cause


class Found(NamedTuple):
    """Without a plan, a `bound` of `inf` proves that there is none."""

    plan: Sized | None
    bound: float


def search(whole: Limited, clock: Clock, settings: Settings, start: Design | None) -> Found:
    usual, closing = 6e8 + 2e5 * len(whole.links), _CLOSING_SECONDS * len(whole.links)
    with means_of(clock, settings, settings.budget(usual, clock), closing) as means:
        found = Search(presolve(whole), means, settings.gap, settings.report).run(start)
        plan = found.plan
        if plan is None or whole.rules.cost_weight > 0 or found.bound < plan.objective:
            return found
        # No plan serves more, so look for the cheapest that serves as much.
        sites = whole.sites.copy()
        sites[np.isfinite(sites[:, VALUE]), VALUE] = 0.0
        allowance = min(plan.objective * (1 + TOLERANCE / 2), whole.rules.allowance)
        second = whole._replace(sites=sites).with_rules(
            cost_weight=1.0, budget=math.inf, allowance=allowance
        )
        means = means if settings.is_exact else replace(means, budget=usual / 4)
        cheapest = Search(presolve(second), means, settings.gap).run(plan.design).plan
        return Found(
            (cheapest and evaluate(whole, cheapest.design, True).plan) or plan, found.bound
        )


def any_plan(whole: Limited, clock: Clock) -> Sized | None:
    """The first that a short search finds."""
    with means_of(clock, Settings(), 1e7 + 5e3 * len(whole.links), 0.0) as means:
        return Search(presolve(whole), means, 0.0).run(None, True).plan


class Search(Rounds):
    def __init__(
        self,
        presolved: Presolved,
        means: Means,
        gap: float,
        report: Callable[[float, float], None] | None = None,
    ) -> None:
        def announce(cost: float, bound: float) -> None:
            if report and cost < math.inf:
                report(cost, bound)

        super().__init__(Incumbent(limited_granularity(presolved.whole), gap, announce), means)
        self.presolved, self.limited = presolved, presolved.limited
        self._ceiling = ceiling_of(presolved.whole)
        self._best: Sized | None = None
        self._offered: Scored | None = None

    @property
    def cutoff(self) -> float:
        return min(self.incumbent.cutoff, self._ceiling)

    @property
    def _good_enough(self) -> float:
        """A bound above this reaches the gap, however it is rounded."""
        return self.incumbent.cost * (1 - self.incumbent.gap) * (1 + TOLERANCE)

    @property
    def stopped(self) -> bool:
        if self._best is not None:
            return super().stopped or self._takes_any
        return super().stopped or self.clock.remaining < _GIVE_UP * self.clock.limit

    def run(self, start: Design | None, takes_any: bool = False) -> Found:
        self._takes_any, limited = takes_any, self.limited
        if not limited.is_site.any():
            nothing = Design(np.zeros(len(limited.links), np.bool_), limited.is_site)
            return Found(self._size(nothing).plan, 0.0)
        primal = Primal(limited, self.clock)
        self._offer_best(primal)
        if start is not None:
            self._offer(evaluate(self.presolved.whole, start).plan)
            primal.absorb([primal.scored(self.presolved.project(start))])
            self._offer_best(primal)
        if not self.stopped:
            self._cool_first(primal)
        if not self.stopped:
            self._run_rounds(primal)
        is_settled = self.incumbent.optimal or self.clock.expired or takes_any
        if self._best is not None and not is_settled:
            self._offer(evaluate(self.presolved.whole, self._best.design, True).plan)
        return Found(self._best, self.incumbent.bound)

    def _cool_first(self, primal: Primal) -> None:
        """An annealing that the clock cuts short is of little use, so this one fits the limit."""
        usual = FIRST_WORK * self.limited.root * primal.slowness
        work = min(usual, _FIRST_SHARE * self.clock.limit * _WORK_PER_SECOND / _MOVE_WORK)
        makers = primal.first_annealings(work, self.next_seed())
        primal.absorb(self.means.workers.run(makers))
        primal.rescale()
        self._offer_best(primal)
        self.work += len(makers) * _MOVE_WORK * work

    def _run_rounds(self, primal: Primal) -> None:
        guide, cost = design_from(self.limited, primal.best.plan), primal.best.score[SPENT]
        dual = Dual(self.limited, guide, max(cost, primal.scale), self.clock, self.means.workers)
        makers, branching, gained_at = Makers(primal, self.next_seed), None, self.work
        while not (self.stopped or (branching and branching.is_done)):
            score, is_near = primal.best.score, self.incumbent.bound > _NEAR * self.incumbent.cost
            is_idle = self.work > 2 * gained_at and (is_near or not branching)
            share = _IDLE_SHARE if is_idle else _BRANCHING_SHARE if branching else _SHARE
            self._run_round(primal, makers, dual, branching, share)
            gained_at = self.work if primal.best.score[:2] < score[:2] else gained_at
            if branching is None:
                check_bound(dual.bound, self.incumbent.cost)
                dual.follow(design_from(self.limited, primal.best.plan))
                branching = Branching(dual, self._size) if dual.stalled(self.cutoff) else None

    def _run_round(
        self, primal: Primal, makers: Makers, dual: Dual, branching: Branching | None, share: float
    ) -> None:
        """Each of the two makers of plans gets this `share` of the bound's work."""
        longest, bounds = max(_LONGEST_ROUND, _NODE_ROUND * self.limited.root), branching or dual
        work, before = min(max(self.work / 8, 2 * ROUND_WORK), longest), bounds.work
        guided = primal.guided(*bounds.guidance) if dual.work else None
        tasks = makers.for_round(share * work / _MOVE_WORK, guided)
        enough = self.cutoff if branching else min(self.cutoff, self._good_enough)
        _, made = self.run_round(partial(bounds.improve, work, enough), tasks)
        self.work += ROUND_WORK + bounds.work - before + len(tasks) * share * work
        makers.absorb(made)
        for plan in branching.found if branching else ():
            self._offer(plan)
            primal.absorb([primal.scored(self.presolved.project(plan.design))])
        self._offer_best(primal)
        self._offer_bound(bounds.bound)

    def _offer_bound(self, bound: float) -> None:
        """Branching leaves out what lies above the cutoff, so no more than that is proved."""
        if self._best is None and bound > self._ceiling:
            self.incumbent.offer_bound(math.inf)
        else:
            self.incumbent.offer_bound(min(bound, self.incumbent.cutoff))

    def _size(self, design: Design) -> Verdict:
        return evaluate(self.presolved.whole, self.presolved.expand(design), True)

    def _offer_best(self, primal: Primal) -> None:
        if self._offered is None or (primal.best.plan != self._offered.plan).any():
            self._offered, design = primal.best, design_from(self.limited, primal.best.plan)
            self._offer(evaluate(self.presolved.whole, self.presolved.expand(design)).plan)

    def _offer(self, plan: Sized | None) -> None:
        best = self._best
        if plan and (best is None or (plan.objective, plan.cost) < (best.objective, best.cost)):
            self._best = plan
            self.incumbent.offer_plan(plan.design.used, plan.objective)
