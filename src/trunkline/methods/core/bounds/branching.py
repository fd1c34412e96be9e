"""Branch and bound on whether a plan uses an arc, with the weakest open case first."""

import heapq
from itertools import count
from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Bools, Floats, Ints, indices
from trunkline.base.clock import Clock
from trunkline.base.kernels.lanes import Table
from trunkline.methods.core.bounds.dual import Dual
from trunkline.methods.core.bounds.lagrangian import Usage, usual_prices
from trunkline.methods.core.bounds.proof import Proof, Restriction, arc_costs
from trunkline.methods.core.plans import enumeration
from trunkline.routing.core.evaluate import CoreRouting, evaluate_core

_STEPS = 60  # between two proofs of a case, which starts near its optimum
_MOST_PROOFS = 12  # of one case before it is split
_PROMISING = 0.15  # the share of a case's gap that steps must close to be given more
_SITES_FIRST = 5.0  # how much more a site's use of the quota counts than an arc's cost
_CASE_WORK = 1e5  # what Python adds to a proof, in table rows
_CHOICES_FOR_A_CYCLE = 12  # the nodes of a usual cycle of streets, each of which has a second arc
_SAVED_BYTES = 400 << 20  # for iterates to start open cases from; the others start from the root's


class _Case(NamedTuple):
    bound: float
    number: int
    within: Restriction
    start: tuple[Table, ...]


class Branching:
    def __init__(self, dual: Dual, clock: Clock) -> None:
        assert dual.lagrangian is not None
        self._dual, self._lagrangian, self._clock = dual, dual.lagrangian, clock
        self._enumeration, self._numbers = enumeration.Enumeration(dual.core), count()
        self._root_start, self._least_found = self._saved(), np.inf
        self._most_saved = _SAVED_BYTES // sum(table.nbytes for table in self._root_start)
        self._open = [_Case(dual.bound, 0, dual.within, self._root_start)]
        self._price = usual_prices(dual.core, float(dual.core.demand.mean()))[dual.core.graph.link]
        self._is_own, self.usage = dual.core.is_entry[dual.core.start], dual.usage

    @property
    def bound(self) -> float:
        """As for `Dual`, only min(`bound`, the latest cutoff) holds for all plans.

        A closed case has no plan below the cutoff, or its cheapest counts in `_least_found`.
        """
        return min(self._open[0].bound if self._open else np.inf, self._least_found)

    def advance(self, work: float, cutoff: float) -> list[CoreRouting]:
        """Work on cases until one yields a plan below `cutoff`, and return any such plan."""
        until = self._dual.work + work
        while self._open and self._dual.work < until and not self._clock.expired:
            case = heapq.heappop(self._open)
            if case.bound <= cutoff and (links := self._settle(case, cutoff)) is not None:
                tree = np.zeros(len(self._dual.core.tail), np.bool_)
                tree[links] = True
                plan = evaluate_core(self._dual.core, tree)
                self._least_found = min(self._least_found, plan.cost)
                return [plan]
        return []

    def _settle(self, case: _Case, cutoff: float) -> Ints | None:
        """Close a case or split it. Return the links of a plan below `cutoff`, if one is seen."""
        dual, bound, within = self._dual, case.bound, case.within
        for table, saved in zip(self._lagrangian.state, case.start, strict=True):
            table[:] = saved
        last = -np.inf
        for _ in range(_MOST_PROOFS):
            proof, within = dual.bound_within(within, _STEPS, cutoff)
            dual.work += _CASE_WORK
            if proof.bound > cutoff:
                return None
            gain, last, bound = proof.bound - last, proof.bound, max(bound, proof.bound)
            if gain < _PROMISING * (cutoff - last) or self._clock.expired:
                break
        if self._clock.expired:
            heapq.heappush(self._open, case._replace(bound=bound))
            return None
        reduced = arc_costs(dual.core, dual.pieces, np.where(within.allowed, proof.reduced, np.inf))
        finished, links = self._enumerate(reduced, proof, cutoff)
        if not finished:
            self.usage = self._lagrangian.usage()
            start = self._saved() if len(self._open) < self._most_saved else self._root_start
            for part in self._parts(within, self._arc_to_split(reduced, within, self.usage)):
                heapq.heappush(self._open, _Case(bound, -next(self._numbers), part, start))
        return links if len(links) else None

    def _enumerate(self, reduced: Floats, proof: Proof, cutoff: float) -> tuple[bool, Ints]:
        """Whether all the case's trees were tried, and if so its cheapest below `cutoff`."""
        core = self._dual.core
        choices = np.isfinite(reduced).sum() - len(np.unique(core.start[np.isfinite(reduced)]))
        if choices > _CHOICES_FOR_A_CYCLE * enumeration.MOST_CYCLES:
            return False, np.empty(0, np.int32)
        retreats = enumeration.MOST_RETREATS // 4  # steps of backtracking
        self._dual.work += 20 * retreats
        sites = indices(core.demand > 0)
        return self._enumeration.run(sites, cutoff, reduced, cutoff - proof.bound, retreats)

    def _arc_to_split(self, reduced: Floats, within: Restriction, usage: Usage) -> int:
        """One of a node with several, where the LP spends much and is in doubt. Any is valid."""
        core, is_open = self._dual.core, np.isfinite(reduced)
        has_rival = np.bincount(core.start, is_open)[core.start] > 1
        undecided = is_open & (has_rival | ~within.forced[core.start])
        share = np.maximum(usage.share, 1e-6)
        cost = core.costs(core.graph.link, usage.flow / share)
        cost = np.where(np.isfinite(cost), cost, 0.0) + 0.1 * self._price
        own = core.demand[core.start] * self._is_own  # who is left out decides most of the rest
        cost += _SITES_FIRST * own * self._lagrangian.quota_price()
        doubt = np.minimum(share, 1.001 - share) * cost * (has_rival | (abs(share - 0.5) < 0.49))
        return int(np.argmax(np.where(undecided, doubt, -1.0)))

    def _parts(self, within: Restriction, arc: int) -> tuple[Restriction, Restriction]:
        """Plans without the arc, and with it: they pass its ends, and use none of its `rivals`."""
        core, piece_arc = self._dual.core, self._dual.pieces.arc
        node, head = core.start[arc], core.graph.head[arc]
        rivals: Bools = (core.start[piece_arc] == node) | (piece_arc == core.graph.reverse[arc])
        forced = within.forced.copy()
        forced[node], forced[head] = True, head != core.root
        unused = Restriction(within.allowed & (piece_arc != arc), within.forced)
        return unused, Restriction(within.allowed & (~rivals | (piece_arc == arc)), forced)

    def _saved(self) -> tuple[Table, ...]:
        return tuple(table.copy() for table in self._lagrangian.state)
