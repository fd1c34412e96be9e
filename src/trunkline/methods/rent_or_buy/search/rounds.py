"""The search for rent-or-buy: what its stages and rounds do."""

import math
from collections.abc import Callable
from functools import partial

from trunkline.base.arrays import Floats
from trunkline.base.clock import Clock
from trunkline.methods.local_search.primal import NODE_WORK, POLISH, Primal
from trunkline.methods.paper.simple_cfl import sample
from trunkline.methods.presolve.reduction import Reduction
from trunkline.methods.presolve.two_prices import presolve
from trunkline.methods.rent_or_buy.bounds.dual import Dual
from trunkline.methods.rent_or_buy.bounds.schedule import LARGEST_MIP, TIMELY_MIP, Bounds
from trunkline.methods.rent_or_buy.donors import from_flows, from_support
from trunkline.methods.rent_or_buy.search.elimination import Elimination
from trunkline.methods.rent_or_buy.search.subproblems import (
    LINK_WORK,
    NEIGHBOURHOOD_LINKS,
    SiteSubproblems,
)
from trunkline.methods.rounds.incumbent import Incumbent
from trunkline.methods.rounds.scheduler import PLAN_SHARE, ROUND_WORK, WORTH_A_STAGE, Stages
from trunkline.methods.rounds.settings import Means
from trunkline.methods.steiner.trunks import from_shares
from trunkline.routing.sites.evaluate import Routing, evaluate, purchases
from trunkline.routing.sites.instance import Instance

_FIRST_Q = 2.0  # local search prunes a trunk that is too large faster than it grows a small one
_LP_POLISH = 32  # nodes searched for each link of a plan from the LP's support
_LIGHT_POLISH = 8  # the same for a plan that only stands in until that one is made
_LP_PLAN_TIME = 1.9  # how much longer that one takes
_PARTS_WORK = 1e8  # the least that the lesser parts may take when the steps stall: about a second
_POOL = 8  # donors recombined: more would leave too many links for a short search
_LARGE = 20_000  # links, from which the LP's shares give better plans sooner than local search
_ASCENT_GAP = 0.05  # the least that a dual ascent alone proves on a large instance
_WORTH_A_ROUND = 0.8  # the share of the gap left, above which plans need their turn again
_WIDE_GAP = 0.01  # on a large instance, a gap above this is mostly the bound's


class Search(Stages[Instance]):
    """A nested search is given its first plan."""

    def __init__(self, instance: Instance, incumbent: Incumbent, means: Means) -> None:
        super().__init__(Reduction.identity(instance), incumbent, means, _POOL)
        self._instance, self._workers, self._nested = instance, means.workers, means.nested
        self._has_sampled = means.nested
        self.work = ROUND_WORK + LINK_WORK * len(instance.tail)

    def run(self) -> float:
        """Return the work done."""
        return self.run_stages(presolve(self.reduction, self.clock))

    def run_stage(self) -> Reduction[Instance] | None:
        instance, incumbent = self.reduction.instance, self.incumbent
        primal = Primal(instance, self._first_plan(instance), self.clock)
        self._merge(primal, [], 0.0)
        if self.is_over:
            return None
        needs_steps = len(instance.tail) > _LARGE and incumbent.gap < _ASCENT_GAP
        dual = self._follow_the_lp(primal) if needs_steps else self._first_round(primal)
        is_endless = math.isinf(self.means.budget)
        largest_mip = LARGEST_MIP if is_endless and math.isinf(self.clock.limit) else TIMELY_MIP
        bounds = Bounds(instance, dual, self.clock, 0 if self._nested else largest_mip, is_endless)
        elimination = Elimination(instance, dual.model, incumbent.granularity)
        within = SiteSubproblems(instance, _search, incumbent.granularity, self.means)
        lacks_donors, has_tried_parts = dual.shares is None, self._nested
        while not (self.stopped or bounds.exhausted):
            smaller = self._eliminated(elimination, primal.routing, dual)
            if smaller is None and dual.stalled and not has_tried_parts:
                has_tried_parts = True
                smaller = self._without_lesser_parts(within, elimination, primal.routing, dual)
            if smaller is not None:
                return smaller
            if lacks_donors:
                self._add_donors(primal, partial(primal.from_slack, dual.proof.slack), 0.0)
                lacks_donors = False
            elif dual.has_time() or len(instance.tail) <= _LARGE:
                self._run_round(primal, within, dual, bounds)
            else:
                self._anneal_to_the_end(primal)
        return None

    def _eliminated(
        self, elimination: Elimination, plan: Routing, dual: Dual
    ) -> Reduction[Instance] | None:
        """What is left of the instance for better plans, if that is worth a fresh start."""
        needless = elimination.needless(plan, dual.proof, self.cutoff, self.clock)
        if needless is None or self.clock.expired:
            return None
        smaller = presolve(self.reduction.without(needless), self.clock)
        return smaller if len(smaller.instance.tail) < WORTH_A_STAGE * len(needless) else None

    def _without_lesser_parts(
        self, within: SiteSubproblems, elimination: Elimination, plan: Routing, dual: Dual
    ) -> Reduction[Instance] | None:
        """The same after solving each smaller part on its own."""
        needless, work = within.lesser_parts(plan, max(dual.work, _PARTS_WORK), self.next_seed())
        self.work += work
        if not elimination.repays(needless, plan, dual.proof):
            return None
        return presolve(self.reduction.without(needless), self.clock)

    def _first_plan(self, instance: Instance) -> Routing:
        plans = []
        if self.incumbent.cost < math.inf:
            bought = self.reduction.project(purchases(self._instance, self.incumbent.tree))
            plans.append(evaluate(instance, bought))
        if not self._has_sampled:
            draw = sample(instance, self.clock, q=_FIRST_Q, samples=1, seed=self.next_seed())
            plans.append(draw.routing)
        self._has_sampled = True
        return min(plans, key=lambda plan: plan.cost)

    def _first_round(self, primal: Primal) -> Dual:
        instance, links = primal.instance, len(primal.instance.tail)
        polish = POLISH * links * (2 if 5_000 < links <= _LARGE else 1)  # as long as the ascent
        dual, donor = self._workers.both(
            partial(Dual, instance, self.clock, self._workers, large=links > _LARGE),
            partial(primal.annealed, polish, self.next_seed()),
        )
        self.work += dual.work + NODE_WORK * polish
        self._merge(primal, [donor], dual.proof.bound)
        if links > _LARGE:
            self._end_with_ascent(primal, dual)
        return dual

    def _end_with_ascent(self, primal: Primal, dual: Dual) -> None:
        if not self.stopped:
            dual.grow_vast_moats(steps_follow=False)
            self._merge(primal, [], dual.proof.bound)

    def _follow_the_lp(self, primal: Primal) -> Dual:
        """Give all threads to the bound, and make plans only beside what takes one."""
        links, clock, donors = len(primal.instance.tail), self.clock, list[Routing]()
        dual = Dual(primal.instance, clock, self._workers, large=True)
        self._merge(primal, [], dual.proof.bound)
        if self.stopped or not dual.has_time():
            self._end_with_ascent(primal, dual)
            return dual

        def prepare_steps() -> None:
            dual.grow_vast_moats(steps_follow=True)
            if dual.has_time():
                dual.build_tables()

        def time_a_polish() -> float:
            began = clock.elapsed
            donors.append(primal.annealed(_LIGHT_POLISH * links, self.next_seed()))
            return clock.elapsed - began

        def make_donor(shares: Floats, until: Clock) -> None:
            own, began = Primal(primal.instance, primal.routing, until), clock.elapsed
            own.routing = from_support(own, shares, _LP_POLISH * links, self.next_seed())
            seconds = clock.elapsed - began
            while not dual.has_time() and until.remaining > seconds:  # the thread would be idle
                own.absorb(own.annealed(_LP_POLISH * links, self.next_seed()))
            donors.append(own.routing)

        plan_seconds = _LP_PLAN_TIME * self._workers.both(prepare_steps, time_a_polish)[1]
        self._merge(primal, donors, dual.proof.bound)
        last_gap, gap = math.inf, 1 - dual.proof.bound / primal.routing.cost
        while _WIDE_GAP < gap < _WORTH_A_ROUND * last_gap and not self.stopped:
            donors.clear()
            dual.improve(primal.routing.cost, make_donor, plan_seconds)
            self.work += NODE_WORK * _LP_POLISH * links
            self._merge(primal, donors, dual.proof.bound)
            last_gap, gap = gap, 1 - dual.proof.bound / primal.routing.cost
            if not dual.has_time():
                break
        self.work += dual.work + NODE_WORK * _LIGHT_POLISH * links
        return dual

    def _run_round(
        self, primal: Primal, within: SiteSubproblems, dual: Dual, bounds: Bounds
    ) -> None:
        work, before = dual.round_work, dual.work
        share, makers = PLAN_SHARE * work, list[Callable[[], Routing]]()
        makers.append(partial(primal.annealed, int(share / NODE_WORK) + 1, self.next_seed()))
        if not self._nested and len(primal.instance.tail) > 3 * NEIGHBOURHOOD_LINKS:
            plan = primal.routing
            makers += [
                partial(within.recombined, plan, self.pool, 2 * share, self.next_seed()),
                partial(within.solved_nearby, plan, bounds.shares, share / 2, self.next_seed()),
            ]
        raise_bound = partial(bounds.advance, work, primal.routing.cost, self.cutoff)
        bought, donors = self.run_round(raise_bound, makers)
        if bought is not None:
            donors.append(evaluate(primal.instance, bought))
        self.work += ROUND_WORK + dual.work - before + len(makers) * share
        self._merge(primal, donors, bounds.bound)
        if not self.stopped:
            shares = bounds.shares
            maker = partial(from_flows, primal)
            if shares is not None:
                maker = partial(from_shares, primal, shares)
            self._add_donors(primal, maker, share)

    def _anneal_to_the_end(self, primal: Primal) -> None:
        polish = POLISH * len(primal.instance.tail)
        makers = [partial(primal.annealed, polish, self.next_seed()) for _ in range(2)]
        self._merge(primal, self._workers.run(makers), 0.0)

    def _add_donors(
        self, primal: Primal, maker: Callable[[int, int], Routing], work: float
    ) -> None:
        """Make a new plan. On a large instance make two, and more if `work` covers them."""
        polish, makers = POLISH * len(primal.instance.tail), [maker]
        if len(primal.instance.tail) > NEIGHBOURHOOD_LINKS:
            for _ in range(1 + 2 * min(3, int(work / (NODE_WORK * polish)))):
                makers.append(maker if self.next_seed() % 2 else partial(from_flows, primal))
        donors = self._workers.run([partial(make, polish, self.next_seed()) for make in makers])
        self.work += len(makers) * NODE_WORK * polish
        self._merge(primal, donors, 0.0)

    def _merge(self, primal: Primal, donors: list[Routing], bound: float) -> None:
        for donor in donors:
            self.pool.append(donor.flow > 0)
            primal.absorb(donor)
        self.offer(primal.routing.flow > 0, primal.routing.cost, bound)


def _search(instance: Instance, incumbent: Incumbent, means: Means) -> float:
    return Search(instance, incumbent, means).run()
