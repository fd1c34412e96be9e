"""The search for the core problem: what its stages and rounds do."""

import math
from collections.abc import Callable
from functools import partial

from trunkline.base.arrays import Bools
from trunkline.methods.core.bounds.branching import Branching
from trunkline.methods.core.bounds.dual import Dual
from trunkline.methods.core.bounds.lagrangian import Usage
from trunkline.methods.core.plans.primal import Primal
from trunkline.methods.core.plans.tree import arcs_of
from trunkline.methods.core.presolve.rules import presolve, with_open_arcs, with_trees
from trunkline.methods.core.search.subproblems import (
    NEIGHBOURHOOD_LINKS,
    SHORT_WORK,
    CoreSubproblems,
)
from trunkline.methods.presolve.reduction import Reduction
from trunkline.methods.rounds.incumbent import Incumbent
from trunkline.methods.rounds.scheduler import PLAN_SHARE, ROUND_WORK, WORTH_A_STAGE, Stages
from trunkline.methods.rounds.settings import Means
from trunkline.routing.core.evaluate import CoreRouting, evaluate_core
from trunkline.routing.core.instance import Core

_NODE_WORK = 50  # the work for a node in the local search
_LINK_WORK = 1000  # a link in presolve and in setting up a search
_POLISH = 15  # nodes searched for each link of a new plan: about one pass over all of it
_MANY_NODES, _LONGER = 20_000, 6  # with more nodes plans settle late, and are annealed so much more
_RECOMBINATION = 8_000  # work for each link that is saved up first: with less it finds nothing
_POOL = 4  # donors recombined: more would leave too many links for a short search
_WORTH_A_PRESOLVE = 0.85  # the share of arcs left, above which presolve finds too little


class Search(Stages[Core]):
    """With `one_source`, donors open exactly one."""

    def __init__(
        self, whole: Reduction[Core], incumbent: Incumbent, means: Means, one_source: bool = False
    ) -> None:
        super().__init__(whole, incumbent, means, _POOL)
        self._one_source = one_source
        self.work = ROUND_WORK + _LINK_WORK * len(whole.instance.tail)
        self._start: Bools | None = None
        self._saved_work, self._arcs_at_presolve = 0.0, 0

    def run(self, start: Bools | None = None) -> float:
        """Return the work done. The links of a `start` need not be those of a valid plan."""
        self._start = start
        return self.run_stages(presolve(self.reduction, self.clock))

    def run_stage(self) -> Reduction[Core] | None:
        reduction, core, incumbent = self.reduction, self.reduction.instance, self.incumbent
        primal = self._first_plans(core)
        if self.is_over:
            return None
        granularity = 0.0 if self._one_source else incumbent.granularity
        within = CoreSubproblems(core, self._solve_nested, granularity, self.means)
        solved, used, work = within.lesser_parts(self.next_seed())
        self.work += work
        if solved.any():
            return with_trees(reduction, solved, used)
        dual, branching = self._first_round(primal, within), None
        self._arcs_at_presolve = int(core.open.sum())
        while not self.stopped:
            if branching is None:
                if (smaller := self._eliminated(primal, dual)) is not None:
                    return smaller
                branching = Branching(dual, self.clock) if dual.stalled else None
            self._run_round(primal, within, dual, branching)
        return None

    def _eliminated(self, primal: Primal, dual: Dual) -> Reduction[Core] | None:
        """What is left of the instance for better plans, if that is worth a fresh start.

        It is sooner so before branching, where each link counts many times over.
        """
        core, power = primal.core, 0.4 if dual.stalled else 1.0
        dual.eliminate_by_ascent(self.cutoff)
        # The plan's own arcs stay, so that every site can still reach the root.
        needed = dual.open_arcs | arcs_of(core, primal.routing)
        if needed.sum() >= _WORTH_A_PRESOLVE**power * self._arcs_at_presolve:
            return None
        self._arcs_at_presolve = int(needed.sum())
        self.work += _LINK_WORK * len(core.tail)
        smaller = presolve(with_open_arcs(self.reduction, needed), self.clock)
        is_worth_it = smaller.instance.open.sum() < WORTH_A_STAGE**power * core.open.sum()
        return smaller if is_worth_it else None

    def _first_plans(self, core: Core) -> Primal:
        primal = Primal(core, self._one_source, self.clock)
        known = [self.incumbent.tree] if self.incumbent.cost < math.inf else []
        starts = [evaluate_core(core, self.reduction.project(tree)) for tree in known]
        if self._start is not None:
            start = evaluate_core(core, self.reduction.project(self._start))
            starts.append(primal.polished(start, _POLISH * len(core.tail), self.next_seed()))
        self._start = None
        self._merge(primal, starts)
        return primal

    def _first_round(self, primal: Primal, within: CoreSubproblems) -> Dual:
        core, means, polish = primal.core, self.means, _POLISH * len(primal.core.tail)
        self._add_donors(primal, primal.annealed, polish)
        for _ in range(2 * bool(primal.quota)):  # a better tree says better what coverage costs
            primal.reprice()
            self._add_donors(primal, primal.annealed, polish)
        ways = primal.ways_of_all()
        dual, donor = means.workers.both(
            partial(Dual, core, *ways, primal.quota.price, self.clock, means.workers),
            partial(primal.annealed, polish, self.next_seed()),
        )
        self.work += dual.work + _NODE_WORK * polish
        self._merge(primal, [donor], dual.bound)
        if means.nested or self.incumbent.good_enough:
            return dual
        self._add_donors(primal, partial(primal.from_slack, dual.ascent.proof.slack), polish)
        is_paid, arcs = dual.ascent.paid_arcs, core.open.sum()
        if arcs > max(4 * is_paid.sum(), 3 * len(core.demand)) and not self.stopped:
            # In a dense graph, the few arcs that the ascent has paid for hold a very good plan.
            others, work = [is_paid | core.is_entry[core.start]], SHORT_WORK + dual.work
            self._merge(primal, [within.recombined(primal.routing, others, work, self.next_seed())])
        return dual

    def _run_round(
        self, primal: Primal, within: CoreSubproblems, dual: Dual, branching: Branching | None
    ) -> None:
        work, before, bounds = max(dual.round_work, 2 * ROUND_WORK), dual.work, branching or dual
        links, share = len(primal.core.tail), PLAN_SHARE * work / (2 if branching else 1)
        makers = self._makers(primal, within, bounds.usage, share)
        raise_bound: Callable[[], list[CoreRouting] | None]
        if branching is None:
            raise_bound = partial(dual.improve, primal.routing.cost, self.cutoff)
        else:
            raise_bound = partial(branching.advance, work, self.cutoff)
        found, donors = self.run_round(raise_bound, makers)
        self.work += ROUND_WORK + dual.work - before + len(makers) * share
        # The bound leaves out plans that are proved to lie above the cutoff.
        self._merge(primal, donors + (found or []), min(bounds.bound, self.cutoff))
        if bounds.usage and dual.lagrangian and not self.stopped:
            if branching is None and 0 < (price := dual.lagrangian.quota_price()) < math.inf:
                primal.quota.price = price
            polish = min(int(share / _NODE_WORK), _POLISH * links)
            self._add_donors(primal, partial(primal.from_shares, bounds.usage.share), polish)

    def _makers(
        self, primal: Primal, within: CoreSubproblems, usage: Usage | None, work: float
    ) -> list[Callable[[], CoreRouting]]:
        """The ways to improve the plan while the bound is raised, each with about this `work`."""
        nodes, links, plan = int(work / _NODE_WORK) + 1, len(primal.core.tail), primal.routing
        longer = _LONGER if len(primal.core.demand) > _MANY_NODES else 1
        self.work += (longer - 1) * work
        makers: list[Callable[[], CoreRouting]] = [
            partial(primal.annealed, longer * nodes, self.next_seed())
        ]
        if primal.has_choices:
            makers.append(partial(primal.regrown, max(nodes, 2 * links), self.next_seed()))
        if usage and not self.means.nested and links > NEIGHBOURHOOD_LINKS:
            self._saved_work += 2 * work
            if self._saved_work > _RECOMBINATION * links:
                others, saved = [*self.pool, usage.share > 0.2], self._saved_work
                makers.insert(0, partial(within.recombined, plan, others, saved, self.next_seed()))
                self._saved_work, self.work = 0.0, self.work + saved - work
            elif links > 3 * NEIGHBOURHOOD_LINKS:
                makers.append(
                    partial(within.solved_nearby, plan, usage.share, work, self.next_seed())
                )
        return makers

    def _add_donors(
        self, primal: Primal, maker: Callable[[int, int], CoreRouting], polish: int
    ) -> None:
        """Make a new plan, or two at once on a large instance."""
        if not self.clock.expired:
            count = 1 + (len(primal.core.tail) > 2 * NEIGHBOURHOOD_LINKS)
            makers = [partial(maker, polish, self.next_seed()) for _ in range(count)]
            self._merge(primal, self.means.workers.run(makers))
            self.work += count * _NODE_WORK * polish

    def _solve_nested(self, part: Core, incumbent: Incumbent, means: Means) -> float:
        return Search(Reduction.identity(part), incumbent, means, self._one_source).run()

    def _merge(self, primal: Primal, donors: list[CoreRouting], bound: float = 0.0) -> None:
        self.pool.extend(arcs_of(primal.core, donor) for donor in donors)
        primal.absorb(donors, self.next_seed())
        self.offer(primal.routing.flow > 0, primal.routing.cost, bound)
