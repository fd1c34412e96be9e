"""Runs the searches for plans and for bounds side by side, in rounds of counted work.

The two exchange results only between rounds, so threads change nothing but the time.
"""

from functools import partial

from trunkline.base.arrays import Bools
from trunkline.base.clock import Clock
from trunkline.base.workers import Workers
from trunkline.methods.incumbent import Incumbent, cost_granularity
from trunkline.methods.pairs.bounds.schedule import Bounds
from trunkline.methods.pairs.plans.primal import Primal
from trunkline.methods.pairs.presolve.reduction import Reduction, presolve
from trunkline.methods.paper.boosted import boosted
from trunkline.methods.settings import Settings
from trunkline.routing.outcome import Outcome
from trunkline.routing.pairs.evaluate import PairRouting, evaluate_pairs
from trunkline.routing.pairs.instance import PairInstance, links_of

_SAMPLES = 5  # of boosted sampling: the local search gains more than further ones would
_FIRST_ROUND, _LONGEST_ROUND = 2e4, 5e6  # work: early results, then few hand-overs


class Search:
    def __init__(self, instance: PairInstance, clock: Clock, settings: Settings) -> None:
        self._instance, self._clock, self._settings = instance, clock, settings
        granularity = cost_granularity(links_of(instance)._replace(demand=instance.weight))
        self._incumbent = Incumbent(granularity, settings.gap, settings.report)
        sampling = clock.leaving(min(0.9 * clock.remaining, 1e6))
        self._best = boosted(instance, sampling, samples=_SAMPLES, seed=settings.seed).routing
        if settings.start is not None:
            self._keep(settings.start)
        self._incumbent.offer_plan(self._best.bought, self._best.cost)

    def run(self, budget: float) -> Outcome[PairRouting]:
        incumbent = self._incumbent
        if not self._done:
            reduction = presolve(self._instance, self._best)
            if len(reduction.instance.weight) == 0:
                self._offer(reduction.bought)
            incumbent.offer_bound(reduction.offset)
            if len(reduction.instance.weight) > 0 and not self._done:
                with Workers(self._settings.threads) as workers:
                    self._take_rounds(reduction, budget, workers)
        cost = self._best.cost
        return Outcome(self._best, cost if incumbent.optimal else min(incumbent.bound, cost))

    @property
    def _done(self) -> bool:
        return self._incumbent.good_enough or self._clock.expired

    def _take_rounds(self, reduction: Reduction, budget: float, workers: Workers) -> None:
        small, clock, incumbent = reduction.instance, self._clock, self._incumbent
        plans = Primal(small, reduction.project(self._best.bought), self._settings.seed, clock)
        if plans.begin(workers.threads):
            self._offer_reduced(reduction, plans.plan)
        bounds = Bounds(small, clock, workers)
        work, spent, last_gain, plan_quota = _FIRST_ROUND, 0.0, 0.0, 0.0
        offered, priced = None, None
        while not self._done and plans.work + bounds.work < budget:
            work = max(work, bounds.work + bounds.least_work - spent)
            spent += work
            # The local search gets less the longer it has found nothing.
            plan_quota += work * max(0.1, min(1.0, (2 * last_gain + 1e6) / spent) ** 2)
            improve = partial(plans.run, plan_quota, bounds.branching.shares)
            prove = partial(bounds.run, spent, incumbent.cutoff - reduction.offset, plans.plan)
            # Only the calling thread's task can get help from a thread that has finished its own.
            workers.run([prove, improve] if workers.threads > 1 else [improve, prove])
            if bounds.branching.plan is not None and bounds.branching.plan is not priced:
                priced = bounds.branching.plan
                plans.offer(priced)
            if plans.plan is not offered:
                offered, last_gain = plans.plan, spent
                self._offer_reduced(reduction, offered)
            incumbent.offer_bound(min(bounds.bound, plans.plan.cost) + reduction.offset)
            work = min(2 * work, _LONGEST_ROUND)

    def _offer_reduced(self, reduction: Reduction, plan: PairRouting) -> None:
        """A link whose price the reduction lowered never pays, and must not be expanded."""
        pays = reduction.instance.buy <= reduction.instance.rent * plan.flow
        self._offer(reduction.expand(plan.bought & pays))

    def _keep(self, bought: Bools) -> None:
        plan = evaluate_pairs(self._instance, bought)
        self._best = min(self._best, plan, key=lambda each: each.cost)

    def _offer(self, bought: Bools) -> None:
        self._keep(bought)
        self._incumbent.offer_plan(self._best.bought, self._best.cost)
