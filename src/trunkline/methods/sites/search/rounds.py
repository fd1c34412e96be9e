"""The solver: presolve, then improve plan and bound in rounds, and presolve again when possible.

A round's tasks are fixed before it starts and merged in a fixed order after it, and its length is
counted in work. So, until the clock expires, the result does not depend on threads or timing.
"""

import math
from collections import deque
from collections.abc import Callable
from functools import partial

from trunkline.base.arrays import Bools, Floats
from trunkline.base.clock import Clock
from trunkline.base.workers import Workers
from trunkline.methods.incumbent import Incumbent
from trunkline.methods.paper.simple_cfl import sample
from trunkline.methods.reduction import Reduction
from trunkline.methods.sites.bounds.dual import Dual
from trunkline.methods.sites.bounds.schedule import LARGEST_MIP, TIMELY_MIP, Bounds
from trunkline.methods.sites.plans.neighbourhood import neighbourhood, union
from trunkline.methods.sites.plans.primal import Primal
from trunkline.methods.sites.plans.support import from_support
from trunkline.methods.sites.presolve.rules import presolve
from trunkline.methods.sites.search.elimination import WORTH_A_STAGE, Elimination
from trunkline.methods.stages import Stages
from trunkline.routing.sites.evaluate import Routing, evaluate, purchases
from trunkline.routing.sites.instance import Instance

_FIRST_Q = 2.0  # local search prunes a trunk that is too large faster than it grows a small one
_NODE_WORK = 16  # a node in the local search, in table rows
_LINK_WORK = 100  # a link in setting up a search or pricing a plan
_ROUND_WORK = 5e5  # what Python adds to a round
_POLISH = 30  # nodes searched for each link of a new plan: about one pass over all of it
_LP_POLISH = 20  # the same for a plan from the LP's support, which starts better
_LP_PLAN_TIME = 1.2  # such a plan takes so many times as long as the first polish
_PLAN_SHARE = 0.15  # of the bound's work, for each way to improve the plan: plans settle sooner
_NEIGHBOURHOOD_LINKS = 600  # so many are solved exactly in a fraction of a second
_NEIGHBOURHOOD_WORK = 5e6  # table rows: a neighbourhood that takes more is given up
_POOL = 8  # donors recombined: more would leave too many links for a short search
_LARGE = 20_000  # links, from which the LP's shares give better plans sooner than local search
_ASCENT_GAP = 0.05  # the least that a dual ascent alone proves on a large instance
_WIDE_GAP = 0.01  # on a large instance, a gap above this is mostly the bound's


class Search(Stages[Instance]):
    """Improves `incumbent`, a plan and a bound for `instance`, with at most about `budget` work.

    A `nested` search is given its first plan by another, and starts no search itself.
    """

    def __init__(
        self,
        instance: Instance,
        incumbent: Incumbent,
        budget: float,
        seed: int,
        clock: Clock,
        workers: Workers,
        nested: bool = False,
    ) -> None:
        super().__init__(Reduction.identity(instance), incumbent, budget, seed, clock)
        self._instance, self._workers, self._nested = instance, workers, nested
        self._pool: deque[Bools] = deque(maxlen=_POOL)
        self._polish_seconds = 0.0
        self.work = _ROUND_WORK + _LINK_WORK * len(instance.tail)

    def run(self) -> float:
        """Return the work done."""
        return self.run_stages(presolve(self.reduction, self.clock))

    def run_stage(self) -> Reduction[Instance] | None:
        reduction, instance, incumbent = self.reduction, self.reduction.instance, self.incumbent
        primal = Primal(instance, self._first_plan(instance), self.clock)
        self._pool.clear()
        self._merge(primal, [], 0.0)
        if incumbent.good_enough or self.clock.expired:
            return None
        dual = self._first_round(primal)
        if len(instance.tail) > _LARGE:
            self._follow_the_lp(primal, dual)
        patient = math.isinf(min(self.budget, self.clock.limit))
        largest_mip = 0 if self._nested else LARGEST_MIP if patient else TIMELY_MIP
        bounds = Bounds(instance, dual, self.clock, largest_mip)
        elimination = Elimination(instance, dual.model, incumbent.granularity)
        lacks_donors = dual.shares is None
        while not (self.stopped or bounds.exhausted):
            needless = elimination.needless(primal.routing, dual.proof, self.cutoff, self.clock)
            if needless is not None and not self.clock.expired:
                smaller = presolve(reduction.without(needless), self.clock)
                if len(smaller.instance.tail) < WORTH_A_STAGE * len(needless):
                    return smaller
            if lacks_donors:
                self._add_donors(primal, partial(primal.from_slack, dual.proof.slack), 0.0)
                lacks_donors = False
            elif dual.has_time() or len(instance.tail) <= _LARGE:
                self._run_round(primal, dual, bounds)
            else:
                self._anneal_to_the_end(primal)
        return None

    def _first_plan(self, instance: Instance) -> Routing:
        plans = []
        if self.incumbent.cost < math.inf:
            bought = self.reduction.project(purchases(self._instance, self.incumbent.tree))
            plans.append(evaluate(instance, bought))
        if not self._nested and not self._pool:
            draw = sample(instance, self.clock, q=_FIRST_Q, samples=1, seed=self.next_seed())
            plans.append(draw.routing)
        return min(plans, key=lambda plan: plan.cost)

    def _first_round(self, primal: Primal) -> Dual:
        instance, links = primal.instance, len(primal.instance.tail)
        polish = _POLISH * links * (2 if 5_000 < links <= _LARGE else 1)  # as long as the ascent
        is_local, seed = links > _LARGE and self.incumbent.gap < _ASCENT_GAP, self.next_seed()

        def annealed() -> Routing:
            began = self.clock.elapsed
            plan = primal.annealed(polish, seed)
            self._polish_seconds = self.clock.elapsed - began
            return plan

        ascend = partial(Dual, instance, self.clock, self._workers, is_local)
        dual, donor = self._workers.both(ascend, annealed)
        self.work += dual.work + _NODE_WORK * polish
        self._merge(primal, [donor], dual.proof.bound)
        return dual

    def _follow_the_lp(self, primal: Primal, dual: Dual) -> None:
        """Give all threads to the steps, and make one plan beside each proof, while that pays."""
        polish, gap, donors = _LP_POLISH * len(primal.instance.tail), math.inf, list[Routing]()

        def make_donor(shares: Floats) -> None:
            donors.append(from_support(primal, shares, polish, self.next_seed(), self.clock))

        plan_seconds = _LP_PLAN_TIME * self._polish_seconds
        while dual.has_time(plan_seconds) and not self.stopped:
            last_gap, gap = gap, 1 - dual.proof.bound / primal.routing.cost
            if not _WIDE_GAP < gap < 0.9 * last_gap:
                break
            before, donors = dual.work, []
            dual.improve(primal.routing.cost, make_donor, plan_seconds)
            self.work += dual.work - before + _NODE_WORK * polish
            self._merge(primal, donors, dual.proof.bound)

    def _run_round(self, primal: Primal, dual: Dual, bounds: Bounds) -> None:
        work, before = dual.round_work, dual.work
        share, makers = _PLAN_SHARE * work, list[Callable[[], Routing]]()
        makers.append(partial(primal.annealed, int(share / _NODE_WORK) + 1, self.next_seed()))
        if not self._nested and len(primal.instance.tail) > 3 * _NEIGHBOURHOOD_LINKS:
            makers += [
                partial(self._recombined, primal, 2 * share, self.next_seed()),
                partial(self._solved_nearby, primal, bounds.shares, share / 2, self.next_seed()),
            ]
        raise_bound = partial(bounds.advance, work, primal.routing.cost, self.cutoff)
        bought, donors = self._workers.both(raise_bound, partial(self._workers.run, makers))
        if bought is not None:
            donors.append(evaluate(primal.instance, bought))
        self.work += _ROUND_WORK + dual.work - before + len(makers) * share
        self._merge(primal, donors, bounds.bound)
        if not self.stopped:
            shares = bounds.shares
            maker = primal.from_flows if shares is None else partial(primal.from_shares, shares)
            self._add_donors(primal, maker, share)

    def _anneal_to_the_end(self, primal: Primal) -> None:
        polish = _POLISH * len(primal.instance.tail)
        makers = [partial(primal.annealed, polish, self.next_seed()) for _ in range(2)]
        self._merge(primal, self._workers.run(makers), 0.0)

    def _add_donors(
        self, primal: Primal, maker: Callable[[int, int], Routing], work: float
    ) -> None:
        """Make a new plan. On a large instance make two, and more if `work` covers them."""
        polish, makers = _POLISH * len(primal.instance.tail), [maker]
        if len(primal.instance.tail) > _NEIGHBOURHOOD_LINKS:
            for _ in range(1 + 2 * min(3, int(work / (_NODE_WORK * polish)))):
                makers.append(maker if self.next_seed() % 2 else primal.from_flows)
        donors = self._workers.run([partial(make, polish, self.next_seed()) for make in makers])
        self.work += len(makers) * _NODE_WORK * polish
        self._merge(primal, donors, 0.0)

    def _recombined(self, primal: Primal, work: float, seed: int) -> Routing:
        """The best plan that a search finds among the links of the latest donors."""
        part = union(primal.instance, primal.routing, self._pool)
        return self._solved_in(part, primal.instance, primal.routing, work, seed)[0]

    def _solved_nearby(
        self, primal: Primal, shares: Floats | None, work: float, seed: int
    ) -> Routing:
        """The plan after an exact search in one small neighbourhood after another."""
        instance, plan = primal.instance, primal.routing
        while work > 0 and not self.clock.expired:
            part = neighbourhood(instance, plan, shares, _NEIGHBOURHOOD_LINKS, seed)
            plan, done = self._solved_in(part, instance, plan, _NEIGHBOURHOOD_WORK, seed)
            work, seed = work - done - _LINK_WORK * len(instance.tail), seed + 1
        return plan

    def _solved_in(
        self, part: Reduction[Instance], instance: Instance, plan: Routing, budget: float, seed: int
    ) -> tuple[Routing, float]:
        incumbent, cost = Incumbent(self.incumbent.granularity, 1e-6), plan.cost - part.offset
        incumbent.offer_plan(part.project(plan.flow > 0), cost)
        work = Search(
            part.instance, incumbent, budget, seed, self.clock, Workers(), nested=True
        ).run()
        if incumbent.cost < cost:
            plan = evaluate(instance, purchases(instance, part.expand(incumbent.tree)))
        return plan, work

    def _merge(self, primal: Primal, donors: list[Routing], bound: float) -> None:
        for donor in donors:
            self._pool.append(donor.flow > 0)
            primal.absorb(donor)
        self.offer(primal.routing.flow > 0, primal.routing.cost, bound)
