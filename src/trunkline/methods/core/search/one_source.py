"""The choice of exactly one source: a plan may use only one of the gates to the root."""

import math
from dataclasses import replace

import numpy as np

from trunkline.base.arrays import Bools, Floats, indices
from trunkline.methods.core.search.rounds import Search
from trunkline.methods.core.search.subproblems import SHORT_WORK
from trunkline.methods.presolve.reduction import Reduction
from trunkline.methods.rounds.incumbent import Incumbent
from trunkline.methods.rounds.settings import Means
from trunkline.routing.core.evaluate import evaluate_core
from trunkline.routing.core.instance import Core, Posed
from trunkline.routing.core.tariffs import SETUP

_LOOK = 5_000  # work for each link, in a look at all sources together: an ascent and a plan
_DEAREST_GATE = 16  # times the best plan: the rounding of a dearer one would hide the proof


class OneSource:
    """Gates are named by their place in `Posed.gates`."""

    def __init__(self, posed: Posed, incumbent: Incumbent, means: Means) -> None:
        self._posed, self._incumbent, self._means = posed, incumbent, means
        self._left, self._work = np.ones(len(posed.gates), np.bool_), 0.0

    def run(self, start: Bools | None) -> None:
        first_look = replace(self._means, budget=0.0)
        self._rooted(0, first_look, start=start)
        if self._posed.is_flat:
            self._try_in_turn()
        elif not self._stopped:
            self._rooted(self._centroid(), first_look)
            self._unrooted(self._means, math.inf)

    def _try_in_turn(self) -> None:
        """A tree costs the same from each of its nodes. So once a source has been tried, the
        plans that remain can do without its node, and soon cost too much."""
        clock, links = self._means.clock, len(self._posed.core.tail)
        tried: dict[int, float] = {}
        while self._left.any():
            means = replace(self._means, budget=SHORT_WORK + _LOOK * links + self._work / 4)
            rest = self._unrooted(means, min(tried.values(), default=math.inf))
            if self._stopped:
                return
            if rest.good_enough:
                break
            gate, budget = self._gate_in_plan(), self._means.budget - self._work
            means = replace(self._means, budget=budget, clock=clock.leaving(clock.remaining / 4))
            tried[gate], self._left[gate] = self._rooted(gate, means), False
        beyond = rest.bound if self._left.any() else math.inf
        for gate in reversed(tried):  # go on with those that the clock cut short
            self._left[gate] = True
            others = min([beyond, *(bound for each, bound in tried.items() if each != gate)])
            self._incumbent.offer_bound(min(others, tried[gate]))
            if tried[gate] < self._incumbent.cost * (1 - self._incumbent.gap) and not self._stopped:
                tried[gate] = max(tried[gate], self._rooted(gate, self._means, others))

    @property
    def _stopped(self) -> bool:
        spent = self._work >= 1.2 * self._means.budget
        return self._incumbent.good_enough or spent or self._means.clock.expired

    def _rooted(
        self, gate: int, means: Means, others: float = 0.0, start: Bools | None = None
    ) -> float:
        """Search with only this gate, and return a bound on such plans."""
        whole, closed = self._remaining(0.0), np.zeros(len(self._posed.core.tail), np.bool_)
        closed[np.delete(self._posed.gates, gate)] = True
        return self._search(whole.without(whole.project(closed)), means, others, start).bound

    def _unrooted(self, means: Means, others: float) -> Incumbent:
        """Search with every gate dearer than a whole plan. `others` bounds the plans left out."""
        best = found = self._incumbent
        price = math.inf
        while price > _DEAREST_GATE * best.cost and not self._stopped:
            price = 2.0 ** math.ceil(math.log2(1.01 * best.cost))
            found = self._search(self._remaining(price), means, others, price=price)
        return found

    def _remaining(self, price: float) -> Reduction[Core]:
        posed, tariffs = self._posed, self._posed.core.tariffs.copy()
        tariffs[posed.gates, SETUP], gone = price, posed.sources[~self._left]
        core = posed.core.with_tariffs(tariffs)
        dropped = np.isin(core.tail, gone) | np.isin(core.head, gone)
        dropped[posed.gates[~self._left]] = True
        return replace(Reduction.identity(core).without(dropped), offset=-price)

    def _search(
        self,
        whole: Reduction[Core],
        means: Means,
        others: float,
        start: Bools | None = None,
        price: float = 0.0,
    ) -> Incumbent:
        best, clock = self._incumbent, means.clock.leaving(0.0)

        def hand_on(cost: float, bound: float) -> None:
            if cost < best.cost:  # price it again, without the rounding that a dear gate brings
                best.offer_plan(own.tree, evaluate_core(self._posed.core, own.tree).cost)
            best.offer_bound(min(bound, others))
            if price > _DEAREST_GATE * best.cost:
                clock.interrupt()

        own = Incumbent(best.granularity, best.gap, hand_on, price)
        own.offer_plan(best.tree, best.cost)
        self._work += Search(whole, own, replace(means, clock=clock), price > 0).run(start)
        return own

    def _passing(self) -> Floats:
        """The flow of the best plan through each possible source."""
        core = self._posed.core
        plan = evaluate_core(core, self._incumbent.tree)
        return plan.flow[core.graph.link[plan.paths.arc[self._posed.sources]]]

    def _centroid(self) -> int:
        flow = self._passing()
        return int(np.argmin(np.where(flow >= flow.max() / 2, flow, np.inf)))

    def _gate_in_plan(self) -> int:
        left = indices(self._left)
        return int(left[np.argmax(self._passing()[left] > 0)])
