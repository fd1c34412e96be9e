"""The search for a Steiner problem: reductions, dual ascent and the cut LP, each in its turn.

Each stage shrinks the instance, and the general search takes what none of them can shrink.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Bools, Floats, Ints, indices
from trunkline.base.clock import Clock
from trunkline.methods.ascent.dual_ascent import ARC_WORK
from trunkline.methods.ascent.first_ascent import first_ascent
from trunkline.methods.ascent.prices import flow_model
from trunkline.methods.ascent.proof import certify
from trunkline.methods.local_search.primal import NODE_WORK, POLISH, Primal
from trunkline.methods.presolve.parts import each_part, parts_of, rerooted, summed_by_part
from trunkline.methods.presolve.reduction import Reduction
from trunkline.methods.presolve.two_prices import contract_free_links
from trunkline.methods.rounds.incumbent import PRESOLVE_ERROR, Incumbent
from trunkline.methods.rounds.scheduler import Stages
from trunkline.methods.rounds.settings import Means
from trunkline.methods.steiner.cuts.ascent import first_cuts
from trunkline.methods.steiner.presolve.rules import SteinerRules, tidied
from trunkline.methods.steiner.presolve.slack import ReducedCosts, by_link
from trunkline.methods.steiner.presolve.terminals import as_steiner, is_steiner, terminals_of
from trunkline.methods.steiner.primal_dual import steiner_tree
from trunkline.methods.steiner.search.branch_and_cut import BranchAndCut
from trunkline.routing.sites.evaluate import evaluate
from trunkline.routing.sites.instance import Instance, build_instance

_WORTH_ASCENTS = 0.5  # the share of links left, below which more ascents gain on the LP
_WORTH_EXCHANGES = 0.9  # the same for the tests that need no bound
_WORTH_AN_LP = 0.75  # the same for solving the LP afresh
_LARGEST_LP = 6_000  # links in a part: beyond this, Lagrangian steps raise the bound faster
_SMALL_LP = 1_000  # links: such an LP is quick from any root, and no slower than more reductions
_WIDE_GAP = 8  # times one site's share of a part's cost: with more, slack rules out next to nothing
_LP_ROOTS = 10  # tried for a part beyond `_SMALL_LP`: about one in four is good
_BOUND_FIRST = 50_000  # links: reductions then take over a second, so a plan and a bound go first
_LINK_SECONDS = 4e-5  # with less for each link of such a network, the general search gets further
_WORTH_AN_OFFER = 0.1  # of all links, in a part whose better plans are mapped back at once


def suits(instance: Instance, clock: Clock) -> bool:
    """Whether this is a Steiner problem, with time enough for its reductions to pay."""
    links = len(instance.tail)
    has_time = links <= _BOUND_FIRST or clock.remaining > _LINK_SECONDS * links
    return has_time and is_steiner(instance)


class _Proof(NamedTuple):
    rooted: Instance
    slack: Floats  # as in `ReducedCosts`
    bound: Floats  # by part


class SteinerSearch(Stages[Instance]):
    """Improves `incumbent` for a Steiner problem. Afterwards `reduction` is what is left."""

    def __init__(self, instance: Instance, incumbent: Incumbent, means: Means) -> None:
        super().__init__(Reduction.identity(as_steiner(instance)), incumbent, means)

    def run(self) -> float:
        """Return the work done."""
        self.reduction = tidied(contract_free_links(self.reduction))
        primal = self._first_plan()
        if len(primal.instance.tail) > _BOUND_FIRST:
            self._ascend(primal, parts_of(primal.instance), primal.instance)
        self._exhaust()
        return self.run_stages(self.reduction)

    def run_stage(self) -> Reduction[Instance] | None:
        for step, enough in (self._by_ascents, _WORTH_ASCENTS), (self._by_cuts, _WORTH_AN_LP):
            before = len(self.reduction.instance.tail)
            step(parts_of(self.reduction.instance))
            if len(self.reduction.instance.tail) < enough * before:
                return self.reduction
            if self.stopped:
                break
        return None

    def _by_ascents(self, part: Ints) -> None:
        """Reduce by the slack of dual ascents, unless the LP is as quick or the gap too wide."""
        if len(part) <= _SMALL_LP and not self.stopped:
            return
        primal, instance = self._first_plan(), self.reduction.instance
        proofs = self._ascend(primal, part, instance)
        if self.stopped:
            return
        cost = np.bincount(part, instance.buy * (primal.routing.flow > 0))
        sites = summed_by_part(instance, part, instance.demand[instance.demand > 0])
        is_narrow = cost - proofs[0].bound < _WIDE_GAP * cost / sites
        if is_narrow[part].mean() > 1 - _WORTH_EXCHANGES:
            proofs += self._ascend(primal, part, rerooted(instance, part, self._random))
            self._reduce(primal.routing.flow > 0, part, proofs)

    def _by_cuts(self, part: Ints) -> None:
        """Solve the parts that the LP can, and reduce the others by its slack."""
        if np.bincount(part).min() > _LARGEST_LP:
            return
        self.reduction = replace(self.reduction, instance=self._well_rooted(part))
        primal = self._first_plan()
        proofs = self._ascend(primal, part, primal.instance)
        if not self.stopped:
            self._reduce(self._cut(primal.routing.flow > 0, part, proofs[0]), part, proofs)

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

    def _ascend(self, primal: Primal, part: Ints, rooted: Instance) -> list[_Proof]:
        """A dual ascent, unless the search is over. It also guides a donor for the plan."""
        if self.is_over:
            return []
        model, polish = flow_model(rooted), POLISH * len(part)
        prices, arcs = first_ascent(model, self.clock)
        proof = certify(model, prices, self.clock, self.means.workers)
        self.work += ARC_WORK * arcs + NODE_WORK * polish
        if not self.clock.expired:
            guide = Primal(rooted, primal.routing, self.clock)
            donor = guide.from_slack(proof.slack, polish, self.next_seed())
            primal.absorb(evaluate(primal.instance, donor.flow > 0))
        self.offer(primal.routing.flow > 0, primal.routing.cost, proof.bound)
        bound = summed_by_part(rooted, part, proof.distance)
        return [_Proof(rooted, by_link(rooted, proof.slack), bound)]

    def _well_rooted(self, part: Ints) -> Instance:
        """Root each large part where its first cuts are narrow, which can halve the LP's time."""
        instance = self.reduction.instance
        tail, head = instance.tail.copy(), instance.head.copy()

        def entries(rooted: Instance) -> int:
            cuts, _ = first_cuts(rooted, self.clock)
            self.work += cuts.work[0]
            return int(cuts.first[cuts.found[0]])

        for alone, links, nodes in each_part(instance, part, _LARGEST_LP):
            if len(links) > _SMALL_LP and not self.clock.expired:
                tried = (
                    rerooted(alone, np.zeros_like(links), self._random) for _ in range(_LP_ROOTS)
                )
                best = min(tried, key=entries)
                tail[links], head[links] = nodes[best.tail], nodes[best.head]
        return build_instance(tail, head, instance.rent, instance.buy, instance.demand, 0)

    def _cut(self, plan: Bools, part: Ints, proof: _Proof) -> Bools:
        """Branch and cut on each part in turn. Improve the proof in place, and return the plan."""
        instance, incumbent = self.reduction.instance, self.incumbent
        total = float(proof.bound.sum()) * (1 - PRESOLVE_ERROR) + self.reduction.offset
        for alone, links, _ in each_part(instance, part, _LARGEST_LP):
            search = BranchAndCut(alone, plan[links], incumbent.granularity, self.clock)
            own, ascended = search.incumbent, float(proof.bound[part[links[0]]])
            for work in search.rounds(self.next_seed()):
                self.work += work
                if len(links) > _WORTH_AN_OFFER * len(part) and (plan[links] != own.tree).any():
                    plan[links] = own.tree
                    self.offer(plan, float(instance.buy[plan].sum()), 0.0)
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

    def _reduce(self, plan: Bools, part: Ints, proofs: list[_Proof]) -> None:
        """Each part has its own gap, since the plan can be improved in one part alone."""
        if self.stopped:
            return
        cost = np.bincount(part, self.reduction.instance.buy * plan)
        cutoff = cost * (1 + PRESOLVE_ERROR) - self.incumbent.granularity
        costs = [ReducedCosts(*proof[:2], (cutoff - proof.bound)[part]) for proof in proofs]
        rules = SteinerRules(self.incumbent.granularity, self.clock)
        self.reduction = rules.by_slack(self.reduction, costs, plan)
        self.work += rules.work
        if len(self.reduction.instance.tail) < _WORTH_EXCHANGES * len(plan):
            self._exhaust()

    def _exhaust(self) -> None:
        if not self.stopped:
            rules = SteinerRules(self.incumbent.granularity, self.clock)
            self.reduction = rules.exhaust(self.reduction)
            self.work += rules.work
