"""Short searches in small instances: around the best plan, and in the lesser parts."""

from collections.abc import Callable, Iterable
from itertools import islice
from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Bools, Floats
from trunkline.base.clock import Clock
from trunkline.methods.incumbent import Incumbent
from trunkline.methods.reduction import Reduction
from trunkline.methods.sites.plans.neighbourhood import neighbourhood, union
from trunkline.methods.sites.presolve.parts import each_part, parts_of
from trunkline.routing.sites.evaluate import Routing, evaluate, purchases
from trunkline.routing.sites.instance import Instance

LINK_WORK = 100  # a link in setting up a search or pricing a plan, in table rows
NEIGHBOURHOOD_LINKS = 600  # so many are solved exactly in a fraction of a second
_NEIGHBOURHOOD_WORK = 5e6  # table rows: a neighbourhood that takes more is given up


class Subproblems(NamedTuple):
    """`search` takes an instance, its incumbent, a budget and a seed, and returns its work."""

    instance: Instance
    search: Callable[[Instance, Incumbent, float, int], float]
    granularity: float
    clock: Clock

    def recombined(self, plan: Routing, others: Iterable[Bools], work: float, seed: int) -> Routing:
        """The best plan that a search finds among the links of these plans."""
        return self._solved_in(union(self.instance, plan, others), plan, work, seed)[0]

    def solved_nearby(
        self, plan: Routing, shares: Floats | None, work: float, seed: int
    ) -> Routing:
        """The plan after an exact search in one small neighbourhood after another."""
        while work > 0 and not self.clock.expired:
            part = neighbourhood(self.instance, plan, shares, NEIGHBOURHOOD_LINKS, seed)
            plan, done = self._solved_in(part, plan, _NEIGHBOURHOOD_WORK, seed)
            work, seed = work - done - LINK_WORK * len(self.instance.tail), seed + 1
        return plan

    def lesser_parts(self, plan: Routing, budget: float, seed: int) -> tuple[Bools, float]:
        """Links that an optimum does without, from solving each part but the largest by itself.

        Steps on all parts at once suit only one scale of prices, and branching multiplies their
        searches. Also returns the work done.
        """
        instance, part = self.instance, parts_of(self.instance)
        needless, work = np.zeros(len(part), np.bool_), 0.0
        for alone, links, _ in islice(each_part(instance, part, len(part)), int(part.max())):
            if work >= budget or self.clock.expired:
                break
            incumbent, used = Incumbent(self.granularity, 0.0), plan.flow[links] > 0
            incumbent.offer_plan(used, float(alone.costs(used, plan.flow[links][used]).sum()))
            work += self.search(alone, incumbent, budget / 4, seed)
            needless[links] = incumbent.optimal & ~incumbent.tree
        return needless, work

    def _solved_in(
        self, part: Reduction[Instance], plan: Routing, budget: float, seed: int
    ) -> tuple[Routing, float]:
        incumbent, cost = Incumbent(self.granularity, 1e-6), plan.cost - part.offset
        incumbent.offer_plan(part.project(plan.flow > 0), cost)
        work = self.search(part.instance, incumbent, budget, seed)
        if incumbent.cost < cost:
            plan = evaluate(self.instance, purchases(self.instance, part.expand(incumbent.tree)))
        return plan, work
