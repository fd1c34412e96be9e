"""The solver: presolve, then improve plan and bound in rounds, and presolve again when possible.

As for rent-or-buy, a round's tasks are fixed before it starts and its length is counted in work.
"""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from trunkline.base.arrays import Bools, indices
from trunkline.base.clock import Clock
from trunkline.base.workers import Workers
from trunkline.methods.core.bounds.branching import Branching
from trunkline.methods.core.bounds.dual import Dual
from trunkline.methods.core.bounds.lagrangian import P
from trunkline.methods.core.plans.neighbourhood import arcs_of, neighbourhood, union
from trunkline.methods.core.plans.primal import Primal
from trunkline.methods.core.presolve.flow_bounds import parts_of
from trunkline.methods.core.presolve.rules import presolve, with_open_arcs, with_trees
from trunkline.methods.incumbent import Incumbent
from trunkline.methods.reduction import Reduction
from trunkline.routing.core.evaluate import CoreRouting, evaluate_core
from trunkline.routing.core.instance import Core

_NODE_WORK = 50  # a node in the local search, in table rows
_LINK_WORK = 1000  # a link in presolve and in setting up a search
_ROUND_WORK = 5e5  # what Python adds to a round
_POLISH = 15  # nodes searched for each link of a new plan: about one pass over all of it
_PLAN_SHARE = P(
    "PS", 0.15
)  # of the bound's work, for each way to improve the plan: plans settle sooner
_NEIGHBOURHOOD_LINKS = 300  # so many are solved exactly in a fraction of a second
_NESTED_WORK = 2e7  # table rows: a neighbourhood or a small part that takes more is given up
_POOL = 6  # donors recombined: more would leave too many links for a short search
_WORTH_A_STAGE = 0.6  # the share of arcs left at which a fresh start repays its steps


@dataclass(frozen=True)
class Means:
    """What a search may use. A `nested` one starts no search for a better plan itself."""

    budget: float  # of work
    seed: int
    clock: Clock
    workers: Workers
    one_source: bool = False
    nested: bool = False


class Search:
    """Improves `incumbent`, a plan and a bound for the instance that `whole` is a reduction of."""

    def __init__(self, whole: Reduction[Core], incumbent: Incumbent, means: Means) -> None:
        self._reduction, self._incumbent, self._means = whole, incumbent, means
        self._random, self._clock = np.random.default_rng(means.seed), means.clock
        self._pool: deque[Bools] = deque(maxlen=_POOL)
        self._work = _ROUND_WORK + _LINK_WORK * len(whole.instance.tail)
        self._start: Bools | None = None

    def run(self, start: Bools | None = None) -> float:
        """Return the work done. The links of a `start` need not be those of a valid plan."""
        self._start = start
        reduction: Reduction[Core] | None = presolve(self._reduction, self._clock)
        while reduction is not None:
            reduction = self._run_stage(reduction)
        return self._work

    @property
    def _stopped(self) -> bool:
        spent = self._work >= self._means.budget
        return self._incumbent.good_enough or spent or self._clock.expired

    @property
    def _cutoff(self) -> float:
        return self._incumbent.cutoff - self._reduction.offset

    def _run_stage(self, reduction: Reduction[Core]) -> Reduction[Core] | None:
        """Work on one presolved instance. Return a smaller one, if elimination yields it."""
        self._reduction, core, incumbent = reduction, reduction.instance, self._incumbent
        if P("V", 0) and not self._means.nested:
            print(
                f"stage {self._clock.elapsed:.2f}s links {len(core.tail)} arcs {core.open.sum()} sites {(core.demand > 0).sum()} {incumbent.cost} {incumbent.bound}"
            )
        if len(core.tail) == 0:
            incumbent.offer_plan(reduction.expand(np.zeros(0, np.bool_)), reduction.offset)
            incumbent.offer_bound(reduction.offset)
            return None
        primal = self._first_plans(core)
        if incumbent.good_enough or self._clock.expired:
            return None
        if (smaller := self._without_small_parts(primal)) is not None:
            return smaller
        dual, branching = self._first_round(primal), None
        arcs = core.open.sum()
        while not self._stopped:
            dual.eliminate_by_ascent(self._cutoff)
            # The plan's own arcs stay, so that every site can still reach the root.
            needed = dual.open_arcs | arcs_of(core, primal.routing)
            if branching is None and needed.sum() < (0.97 if dual.stalled else 0.85) * arcs:
                arcs, smaller = (
                    needed.sum(),
                    presolve(with_open_arcs(reduction, needed), self._clock),
                )
                self._work += _LINK_WORK * len(core.tail)
                if (
                    smaller.instance.open.sum()
                    < (0.8 if dual.stalled else _WORTH_A_STAGE) * core.open.sum()
                ):
                    return smaller
            if dual.stalled and branching is None:
                branching = Branching(dual, self._clock)
            self._run_round(primal, dual, branching)
        return None

    def _first_plans(self, core: Core) -> Primal:
        primal = Primal(core, self._means.one_source, self._clock)
        self._pool.clear()
        known = [self._incumbent.tree] if self._incumbent.cost < math.inf else []
        starts = [evaluate_core(core, self._reduction.project(tree)) for tree in known]
        if self._start is not None:
            start = evaluate_core(core, self._reduction.project(self._start))
            starts.append(primal.polished(start, _POLISH * len(core.tail), self._seed()))
        self._start = None
        self._merge(primal, starts, 0.0)
        return primal

    def _without_small_parts(self, primal: Primal) -> Reduction[Core] | None:
        """Solve the lesser parts apart, so that their cases do not multiply those of the largest."""
        core, used = primal.core, primal.routing.flow > 0
        part = parts_of(core)[core.tail]
        links = np.bincount(part)
        links[links.argmax()] = 0
        solved = np.zeros(len(part), np.bool_)
        for each in indices((links > 0) & (links < 2 * _NEIGHBOURHOOD_LINKS)):
            if self._stopped:
                break
            alone = Reduction.identity(core._replace(demand=core.demand * (parts_of(core) == each)))
            found, work = self._nested(
                alone.without(part != each), used, math.inf, self._seed(), 0.0
            )
            self._work += work
            if found.optimal:
                solved |= part == each
                used = np.where(part == each, found.tree, used)
        return with_trees(self._reduction, solved, used) if solved.any() else None

    def _first_round(self, primal: Primal) -> Dual:
        core, means = primal.core, self._means
        polish = _POLISH * len(core.tail)
        self._merge(primal, [primal.annealed(polish, self._seed())], 0.0)
        for _ in range(2 * bool(primal.quota)):  # a better tree says better what coverage costs
            primal.reprice()
            self._merge(primal, [primal.annealed(polish, self._seed())], 0.0)
        dual, donor = means.workers.both(
            partial(
                Dual, core, *primal.ways_of_all(), primal.quota.price, self._clock, means.workers
            ),
            partial(primal.annealed, polish, self._seed()),
        )
        dual.quiet = means.nested
        self._work += dual.work + 3 * _NODE_WORK * polish
        self._merge(primal, [donor], dual.bound)
        if not self._stopped and not means.nested:
            self._merge(
                primal, [primal.from_slack(dual.ascent.proof.slack, polish, self._seed())], 0.0
            )
        is_paid = dual.ascent.proof.slack <= 1e-9 * np.minimum(dual.ascent.model.buy, 1e300)
        if not (self._stopped or means.nested) and 4 * is_paid.sum() < core.open.sum() > 3 * len(
            core.demand
        ):
            # In a dense graph, the few arcs that the ascent has paid for hold a very good plan.
            self._pool.append(is_paid | core.is_entry[core.start])
            self._merge(
                primal, [self._recombined(primal, _NESTED_WORK + dual.work, self._seed())], 0.0
            )
        return dual

    def _run_round(self, primal: Primal, dual: Dual, branching: Branching | None) -> None:
        work, before, links = (
            max(dual.round_work, 2 * _ROUND_WORK),
            dual.work,
            len(primal.core.tail),
        )
        usage, share = (branching or dual).usage, _PLAN_SHARE * work
        nodes, makers = int(share / _NODE_WORK) + 1, list[Callable[[], CoreRouting]]()
        makers.append(partial(primal.annealed, nodes, self._seed()))
        if primal.has_choices:
            makers.append(partial(primal.regrown, max(nodes, 2 * links), self._seed()))
        if usage and not self._means.nested and links > 3 * _NEIGHBOURHOOD_LINKS:
            makers += [
                partial(self._recombined, primal, 2 * share, self._seed()),
                partial(self._solved_nearby, primal, usage.share, share, self._seed()),
            ]
        raise_bound: Callable[[], list[CoreRouting] | None]
        if branching is None:
            raise_bound = partial(dual.improve, primal.routing.cost, self._cutoff)
        else:
            raise_bound = partial(branching.advance, work, self._cutoff)
        workers = self._means.workers
        found, donors = workers.both(raise_bound, partial(workers.run, makers))
        self._work += _ROUND_WORK + dual.work - before + len(makers) * share
        self._merge(primal, donors + (found or []), (branching or dual).bound)
        if not self._stopped and (usage := (branching or dual).usage) and dual.lagrangian:
            if branching is None and (price := dual.lagrangian.quota_price()) > 0:
                primal.quota.price = price
            count, polish = 1 + (links > _NEIGHBOURHOOD_LINKS), min(nodes, _POLISH * links)
            make = partial(primal.from_shares, usage.share, polish)
            self._merge(
                primal, workers.run([partial(make, self._seed()) for _ in range(count)]), 0.0
            )
            self._work += count * _NODE_WORK * polish

    def _recombined(self, primal: Primal, work: float, seed: int) -> CoreRouting:
        """The best plan that a search finds among the arcs of the latest donors."""
        plan = primal.routing
        part = union(primal.core, plan, self._pool)
        found, _ = self._nested(part, plan.flow > 0, plan.cost, seed, 1e-6, work)
        return evaluate_core(primal.core, found.tree)

    def _solved_nearby(self, primal: Primal, shares, work: float, seed: int) -> CoreRouting:
        """The plan after an exact search in one small neighbourhood after another."""
        core, plan = primal.core, primal.routing
        while work > 0 and not self._clock.expired:
            part = neighbourhood(core, plan, shares, _NEIGHBOURHOOD_LINKS, seed)
            found, done = self._nested(part, plan.flow > 0, plan.cost, seed, 1e-6)
            plan, work, seed = evaluate_core(core, found.tree), work - done, seed + 1
        return plan

    def _nested(
        self,
        part: Reduction[Core],
        tree: Bools,
        cost: float,
        seed: int,
        gap: float,
        budget: float = _NESTED_WORK,
    ) -> tuple[Incumbent, float]:
        incumbent = Incumbent(0.0 if self._means.one_source else self._incumbent.granularity, gap)
        incumbent.offer_plan(tree, cost)
        means = replace(self._means, budget=budget, seed=seed, workers=Workers(), nested=True)
        return incumbent, Search(part, incumbent, means).run(tree if cost == math.inf else None)

    def _merge(self, primal: Primal, donors: list[CoreRouting], bound: float) -> None:
        self._pool.extend(arcs_of(primal.core, donor) for donor in donors)
        primal.absorb(donors, self._seed())
        if P("V", 0) > 1 and not self._means.nested:
            print(
                "      ",
                *(f"{primal.quota.merit(d) + self._reduction.offset:.1f}" for d in donors),
                "->",
                primal.quota.price,
                primal.quota.merit(primal._leading) + self._reduction.offset,
                primal.routing.cost + self._reduction.offset,
            )
        reduction, routing = self._reduction, primal.routing
        self._incumbent.offer_plan(
            reduction.expand(routing.flow > 0), routing.cost + reduction.offset
        )
        self._incumbent.offer_bound(bound + reduction.offset)

    def _seed(self) -> int:
        return int(self._random.integers(2**62))
