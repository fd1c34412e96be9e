"""The search for a Steiner problem: reductions, dual ascent and the cut LP, each in its turn.

Each stage shrinks the instance, and the general search takes what none of them can shrink.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Bools, Floats, Ints, indices
from trunkline.base.clock import Clock
from trunkline.base.workers import Workers
from trunkline.methods.incumbent import Incumbent
from trunkline.methods.reduction import Reduction
from trunkline.methods.sites.bounds.cuts.ascent import first_cuts
from trunkline.methods.sites.bounds.dual import Dual
from trunkline.methods.sites.bounds.slack import ReducedCosts, by_link
from trunkline.methods.sites.plans.primal import Primal
from trunkline.methods.sites.presolve.parts import each_part, parts_of, rerooted, summed_by_part
from trunkline.methods.sites.presolve.rules import presolve
from trunkline.methods.sites.presolve.steiner import SteinerRules
from trunkline.methods.sites.presolve.terminals import as_steiner, terminals_of
from trunkline.methods.sites.search.branch_and_cut import BranchAndCut
from trunkline.methods.stages import Stages
from trunkline.methods.steiner.primal_dual import steiner_tree
from trunkline.routing.sites.evaluate import evaluate
from trunkline.routing.sites.instance import Instance, build_instance

_ROOTS = 3  # ascents in a stage, each from another root and with other slack
_POLISH = 30  # nodes searched for each link of a new plan: about one pass over all of it
_NODE_WORK = 16  # a node in the local search, in table rows
_WORTH_ASCENTS = 0.7  # the share of links left, below which more ascents gain on the LP
_WORTH_EXCHANGES = 0.9  # the same for the tests that need no bound
_WORTH_AN_LP = 0.75  # the same for solving the LP afresh
_LARGEST_LP = 12_000  # links in a part: beyond this, Lagrangian steps raise the bound faster
_WORTH_A_ROOT = 1_000  # links in a part: a smaller LP is quick from any root
_LP_ROOTS = 10  # tried for such a part: about one in four is good
_BOUND_FIRST = 50_000  # links: reductions then take over a second, so a plan and a bound go first
_ROUNDING = 1e-11  # of a part's cost: more than its sums of prices can be off


class _Proof(NamedTuple):
    rooted: Instance
    slack: Floats  # as in `ReducedCosts`
    bound: Floats  # by part


class SteinerSearch(Stages[Instance]):
    """Improves `incumbent` for a Steiner problem. Afterwards `reduction` is what is left."""

    def __init__(
        self,
        instance: Instance,
        incumbent: Incumbent,
        budget: float,
        seed: int,
        clock: Clock,
        workers: Workers,
    ) -> None:
        super().__init__(Reduction.identity(as_steiner(instance)), incumbent, budget, seed, clock)
        self._workers = workers

    def run(self) -> float:
        """Return the work done."""
        self.reduction = presolve(self.reduction, self.clock)
        if len(self.reduction.instance.tail) > _BOUND_FIRST:
            self._ascend(self._first_plan(), parts_of(self.reduction.instance), 1)
        return self.run_stages(self._exhausted(self.reduction))

    def run_stage(self) -> Reduction[Instance] | None:
        primal, part = self._first_plan(), parts_of(self.reduction.instance)
        proofs = self._ascend(primal, part, _ROOTS)
        if self.stopped:
            return None
        smaller = self._reduced(self.reduction, primal.routing.flow > 0, part, proofs)
        if len(smaller.instance.tail) < _WORTH_ASCENTS * len(part):
            return smaller
        self.reduction = smaller
        part = parts_of(smaller.instance)
        if self.stopped or np.bincount(part).min() > _LARGEST_LP:
            return None
        self.reduction = smaller = replace(smaller, instance=self._well_rooted(part))
        proofs = self._ascend(primal := self._first_plan(), part, 1)
        if self.stopped:
            return None
        plan = self._cut(primal.routing.flow > 0, part, proofs[0])
        if self.stopped:
            return None
        self.reduction = smaller = self._reduced(smaller, plan, part, proofs)
        return smaller if len(smaller.instance.tail) < _WORTH_AN_LP * len(part) else None

    def _first_plan(self) -> Primal:
        """What is left of the best plan, joined up again."""
        instance = self.reduction.instance
        length = instance.buy
        if self.incumbent.cost < math.inf:
            length = length * np.where(self.reduction.project(self.incumbent.tree), 1e-6, 1.0)
        tree = steiner_tree(instance.graph, length, indices(terminals_of(instance)))
        primal = Primal(instance, evaluate(instance, tree), self.clock)
        self.offer(primal.routing.flow > 0, primal.routing.cost, 0.0)
        return primal

    def _ascend(self, primal: Primal, part: Ints, roots: int) -> list[_Proof]:
        """Dual ascents, the first from the root itself. Each guides a donor for the plan."""
        instance, proofs = primal.instance, list[_Proof]()
        while len(proofs) < roots and not (self.incumbent.good_enough or self.clock.expired):
            rooted = rerooted(instance, part, self._random) if proofs else instance
            dual, polish = Dual(rooted, self.clock, self._workers), _POLISH * len(part)
            bound = summed_by_part(rooted, part, dual.proof.distance)
            proofs.append(_Proof(rooted, by_link(rooted, dual.proof.slack), bound))
            self.work += dual.work + _NODE_WORK * polish
            best = np.max([proof.bound for proof in proofs], axis=0).sum() * (1 - _ROUNDING)
            self.incumbent.offer_bound(float(best) + self.reduction.offset)
            if not self.clock.expired:
                guide = Primal(rooted, primal.routing, self.clock)
                donor = guide.from_slack(dual.proof.slack, polish, self.next_seed())
                primal.absorb(evaluate(instance, donor.flow > 0))
                self.offer(primal.routing.flow > 0, primal.routing.cost, 0.0)
            if self.stopped:
                break
        return proofs

    def _well_rooted(self, part: Ints) -> Instance:
        """Root each large part where its first cuts are narrow, which can halve the LP's time."""
        instance = self.reduction.instance
        tail, head = instance.tail.copy(), instance.head.copy()

        def entries(rooted: Instance) -> int:
            cuts, _ = first_cuts(rooted, self.clock)
            self.work += cuts.work[0]
            return int(cuts.first[cuts.found[0]])

        for alone, links, nodes in each_part(instance, part, _LARGEST_LP):
            if len(links) > _WORTH_A_ROOT and not self.clock.expired:
                tried = (
                    rerooted(alone, np.zeros_like(links), self._random) for _ in range(_LP_ROOTS)
                )
                best = min(tried, key=entries)
                tail[links], head[links] = nodes[best.tail], nodes[best.head]
        return build_instance(tail, head, instance.rent, instance.buy, instance.demand, 0)

    def _cut(self, plan: Bools, part: Ints, proof: _Proof) -> Bools:
        """Branch and cut on each part in turn. Improve the proof in place, and return the plan."""
        instance, incumbent = self.reduction.instance, self.incumbent
        total = float(proof.bound.sum()) * (1 - _ROUNDING) + self.reduction.offset
        for alone, links, _ in each_part(instance, part, _LARGEST_LP):
            search = BranchAndCut(alone, plan[links], incumbent.granularity, self.clock)
            own, ascended = search.incumbent, float(proof.bound[part[links[0]]])
            for work in search.rounds(self.next_seed()):
                self.work += work
                incumbent.offer_bound(total + max(own.bound - ascended, 0.0))
                if self.stopped:
                    break
            plan[links], total = own.tree, total + max(own.bound - ascended, 0.0)
            if search.root_bound > ascended:
                proof.slack[links] = by_link(alone, search.slack)
                proof.bound[part[links[0]]] = search.root_bound
            if own.optimal:  # no gap is left, so only the plan's links will stay
                proof.bound[part[links[0]]] = 2 * own.cost
            if self.stopped:
                break
        self.offer(plan, float(instance.buy[plan].sum()), total - self.reduction.offset)
        return plan

    def _reduced(
        self, reduction: Reduction[Instance], plan: Bools, part: Ints, proofs: list[_Proof]
    ) -> Reduction[Instance]:
        """Each part has its own gap, since the plan can be improved in one part alone."""
        cost = np.bincount(part, reduction.instance.buy * plan)
        cutoff = cost * (1 + _ROUNDING) - self.incumbent.granularity
        costs = [ReducedCosts(*proof[:2], (cutoff - proof.bound)[part]) for proof in proofs]
        rules = SteinerRules(self.incumbent.granularity, self.clock)
        smaller = presolve(rules.by_slack(reduction, costs, plan), self.clock)
        self.work += rules.work
        return (
            self._exhausted(smaller)
            if len(smaller.instance.tail) < _WORTH_EXCHANGES * len(plan)
            else smaller
        )

    def _exhausted(self, reduction: Reduction[Instance]) -> Reduction[Instance]:
        """With a time limit, half of what is left stays for plan and bound."""
        if self.stopped:
            return reduction
        rules = SteinerRules(
            self.incumbent.granularity, self.clock.leaving(self.clock.remaining / 2)
        )
        reduction = rules.exhaust(reduction)
        self.work += rules.work
        return reduction
