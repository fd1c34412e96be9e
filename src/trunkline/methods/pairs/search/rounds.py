"""The search for pairs, which has no proven factor. Here work counts nodes, links and rows."""

from functools import partial

from trunkline.base.arrays import Bools
from trunkline.base.clock import Clock
from trunkline.methods.pairs.bounds.schedule import Bounds
from trunkline.methods.pairs.plans.primal import Primal
from trunkline.methods.pairs.presolve.reduction import Reduction, presolve
from trunkline.methods.paper.boosted import boosted
from trunkline.methods.rounds.incumbent import Incumbent
from trunkline.methods.rounds.scheduler import Rounds
from trunkline.methods.rounds.settings import Means, Settings, SiteSolver, means_of
from trunkline.routing.granularity import cost_granularity
from trunkline.routing.outcome import Outcome, bound_at
from trunkline.routing.pairs.evaluate import PairRouting, evaluate_pairs
from trunkline.routing.pairs.instance import PairInstance, links_of

_BUDGET = 1e8  # of `auto` on a small network: some seconds
_SAMPLES = 5  # of boosted sampling: the local search gains more than further ones would
_FIRST_ROUND, _LONGEST_ROUND = 2e4, 5e6  # work: early results, then few hand-overs


def search(
    instance: PairInstance, clock: Clock, settings: Settings, solver: SiteSolver
) -> Outcome[PairRouting]:
    granularity = cost_granularity(links_of(instance)._replace(demand=instance.weight))
    incumbent = Incumbent(granularity, settings.gap, settings.report)
    budget = settings.budget(_BUDGET * min(1 + len(instance.tail) / 10_000, 6), clock)
    with means_of(clock, settings, budget, 0.0) as means:
        best = _Search(instance, incumbent, means).run(settings.start, solver)
    return Outcome(best, bound_at(best.cost, incumbent.bound))


class _Search(Rounds):
    def __init__(self, instance: PairInstance, incumbent: Incumbent, means: Means) -> None:
        super().__init__(incumbent, means)
        sampling = self.clock.leaving(min(0.9 * self.clock.remaining, 1e6))
        self._instance = instance
        self._best = boosted(instance, sampling, samples=_SAMPLES, seed=means.seed).routing

    def run(self, start: Bools | None, solver: SiteSolver) -> PairRouting:
        self._offer(start)
        if not self.is_over:
            reduction = presolve(self._instance, self._best)
            if len(reduction.instance.weight) == 0:
                self._offer(reduction.bought)
            self.incumbent.offer_bound(reduction.offset)
            if len(reduction.instance.weight) > 0 and not self.is_over:
                self._take_rounds(reduction, solver)
        return self._best

    def _take_rounds(self, reduction: Reduction, solver: SiteSolver) -> None:
        small, clock, incumbent = reduction.instance, self.clock, self.incumbent
        plans = Primal(small, reduction.project(self._best.bought), self.means.seed, clock)
        if plans.begin(solver, self.means):
            self._offer_reduced(reduction, plans.plan)
        bounds = Bounds(small, clock, self.means.workers)
        work, spent, last_gain, plan_quota = _FIRST_ROUND, 0.0, 0.0, 0.0
        offered, priced = None, None
        while not self.stopped:
            work = max(work, bounds.work + bounds.least_work - spent)
            spent += work
            # The local search gets less the longer it has found nothing.
            plan_quota += work * max(0.1, min(1.0, (2 * last_gain + 1e6) / spent) ** 2)
            improve = partial(plans.run, plan_quota, bounds.branching.shares)
            prove = partial(bounds.run, spent, incumbent.cutoff - reduction.offset, plans.plan)
            if self.means.workers.threads == 1:  # the plan goes first, in case time runs out
                improve, prove = prove, improve
            self.run_round(prove, [improve])
            if bounds.branching.plan is not None and bounds.branching.plan is not priced:
                priced = bounds.branching.plan
                plans.offer(priced)
            if plans.plan is not offered:
                offered, last_gain = plans.plan, spent
                self._offer_reduced(reduction, offered)
            incumbent.offer_bound(min(bounds.bound, plans.plan.cost) + reduction.offset)
            work, self.work = min(2 * work, _LONGEST_ROUND), plans.work + bounds.work

    def _offer_reduced(self, reduction: Reduction, plan: PairRouting) -> None:
        """A link whose price the reduction lowered never pays, and must not be expanded."""
        pays = reduction.instance.buy <= reduction.instance.rent * plan.flow
        self._offer(reduction.expand(plan.bought & pays))

    def _offer(self, bought: Bools | None) -> None:
        if bought is not None:
            plan = evaluate_pairs(self._instance, bought)
            self._best = min(self._best, plan, key=lambda each: each.cost)
        self.incumbent.offer_plan(self._best.bought, self._best.cost)
