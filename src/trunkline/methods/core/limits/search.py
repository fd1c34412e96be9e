"""`auto` and `exact` for a problem with limits: what its rounds do."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple
import os

T = lambda n, d: float(os.environ.get(n, d))

import numpy as np

from trunkline.base.arrays import Ints
from trunkline.base.clock import Clock
from trunkline.methods.core.limits.bounds.branching import Branching
from trunkline.methods.core.limits.bounds.dual import Dual
from trunkline.routing.limits.obstacles import ceiling_of
from trunkline.methods.core.limits.plans.anneal import OBJECTIVE, SPENT
from trunkline.methods.core.limits.plans.primal import Primal, Scored, design_from
from trunkline.methods.core.limits.presolve import Presolved, presolve
from trunkline.methods.rounds.incumbent import Incumbent
from trunkline.methods.rounds.scheduler import ROUND_WORK, Rounds
from trunkline.methods.rounds.settings import Means, Settings, means_of
from trunkline.routing.granularity import limited_granularity
from trunkline.routing.limits.evaluate import Sized, Verdict, evaluate
from trunkline.routing.limits.instance import VALUE, Design, Limited
from trunkline.routing.outcome import TOLERANCE, check_bound

_MOVE_WORK, _DUAL_WORK = 2.5, 0.5  # the scheduler's work for a unit of annealing, and of the dual
_CLOSING_SECONDS = 1e-5  # for each link: what it takes to stop the search and size its plan
_FIRST_WORK = 5000  # for each node: a first annealing, which closes most of the spare stations
_LONGEST_ROUND = 5e7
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
    def stopped(self) -> bool:
        if self._best is not None:
            return super().stopped or self._takes_any
        return super().stopped or self.clock.remaining < _GIVE_UP * self.clock.limit

    def run(self, start: Design | None, takes_any: bool = False) -> Found:
        self._takes_any = takes_any
        if not self.limited.is_site.any():
            return Found(
                self._size(
                    Design(np.zeros(len(self.limited.links), np.bool_), self.limited.is_site)
                ).plan,
                0.0,
            )
        primal, nodes = Primal(self.limited, self.clock), self.limited.root
        self._merge(primal, [])
        if start is not None:
            self._offer(evaluate(self.presolved.whole, start).plan)
            self._merge(primal, [primal.scored(self.presolved.project(start))])
        if not self.stopped:
            work = _FIRST_WORK * nodes * primal.slowness
            makers = [
                partial(primal.cooled, primal.first, work, heat, self.next_seed())
                for heat in (0.3, 0.6)
            ]
            self._merge(primal, self.means.workers.run(makers))
            self.work += 2 * _MOVE_WORK * work
        if not self.stopped:
            self._run_rounds(primal)
        if self._best is not None and not (
            self.incumbent.optimal or self.clock.expired or takes_any
        ):
            self._offer(evaluate(self.presolved.whole, self._best.design, True).plan)
        return Found(self._best, self.incumbent.bound)

    def _run_rounds(self, primal: Primal) -> None:
        guide = design_from(self.limited, primal.best.plan)
        dual = Dual(self.limited, guide, primal.best.score[SPENT] or primal.scale, self.clock)
        branching: Branching | None = None
        idle = 0.0
        while not self.stopped:
            work = min(
                max(self.work / 8, 2 * ROUND_WORK), max(_LONGEST_ROUND, 2e3 * self.limited.root)
            )
            before, score = (branching or dual).work, primal.best.score
            # Plans get less while they have not improved for most of the search.
            share = 0.5 if idle < self.work / 2 else 0.1
            makers = [
                partial(
                    primal.improved, centres, share * work / _MOVE_WORK, self.next_seed(), donor
                )
                for donor in [primal.guided(*dual.guidance) if dual.work else None]
                for centres in primal.halves(self.next_seed())
            ]
            goals = work / _DUAL_WORK, self._target(primal), self.cutoff
            _, donors = self.run_round(
                partial(branching.advance if branching else dual.improve, *goals), makers
            )
            spent = ROUND_WORK + _DUAL_WORK * ((branching or dual).work - before) + 2 * share * work
            self.work += spent
            for plan in branching.found if branching else ():
                self._offer(plan)
                donors.append(primal.scored(self.presolved.project(plan.design)))
            self._merge(primal, donors)
            idle = 0.0 if primal.best.score[:2] < score[:2] else idle + spent
            self._offer_bound((branching or dual).bound)
            if branching is not None and branching.is_done:
                return
            if branching is None:
                check_bound(dual.bound, self.incumbent.cost)
                dual.follow(design_from(self.limited, primal.best.plan))
                branching = Branching(dual, self._size) if dual.stalled(self.cutoff) else None

    def _offer_bound(self, bound: float) -> None:
        """Branching leaves out what lies above the cutoff, so no more than that is proved."""
        if self._best is None and bound > self._ceiling:
            self.incumbent.offer_bound(math.inf)
        else:
            self.incumbent.offer_bound(min(bound, self.incumbent.cutoff))

    def _target(self, primal: Primal) -> float:
        if self._best is not None:
            return self._best.objective
        return min(2 * max(primal.best.score[OBJECTIVE], self.incumbent.bound), 2 * self._ceiling)

    def _size(self, design: Design) -> Verdict:
        return evaluate(self.presolved.whole, self.presolved.expand(design), True)

    def _merge(self, primal: Primal, donors: list[Scored]) -> None:
        primal.absorb(donors)
        if self._offered is None or (primal.best.plan != self._offered.plan).any():
            self._offered, design = primal.best, design_from(self.limited, primal.best.plan)
            self._offer(evaluate(self.presolved.whole, self.presolved.expand(design)).plan)

    def _offer(self, plan: Sized | None) -> None:
        best = self._best
        if plan and (best is None or (plan.objective, plan.cost) < (best.objective, best.cost)):
            self._best = plan
            self.incumbent.offer_plan(plan.design.used, plan.objective)
