"""The small instances of rent-or-buy: around the best plan, and in the lesser parts."""

from collections.abc import Iterable
from itertools import islice

import numpy as np

from trunkline.base.arrays import Bools, Floats
from trunkline.base.graph.paths import shortest_paths
from trunkline.methods.presolve.parts import each_part, parts_of
from trunkline.methods.presolve.reduction import Reduction
from trunkline.methods.rounds.incumbent import Incumbent
from trunkline.methods.rounds.subproblems import Subproblems
from trunkline.routing.sites.evaluate import Routing, evaluate, purchases
from trunkline.routing.sites.instance import Instance

LINK_WORK = 100  # a link in setting up a search or pricing a plan
NEIGHBOURHOOD_LINKS = 600  # so many are solved exactly in a fraction of a second


class SiteSubproblems(Subproblems[Instance, Routing]):
    neighbourhood_work, link_work = 5e6, LINK_WORK

    def union(self, plan: Routing, others: Iterable[Bools]) -> Reduction[Instance]:
        used = np.logical_or.reduce([plan.flow > 0, *others])
        return Reduction.identity(self.instance).without(~used)

    def neighbourhood(self, plan: Routing, shares: Floats | None, seed: int) -> Reduction[Instance]:
        """Elsewhere only the plan's links remain, and those that it buys stay bought."""
        instance, graph, random = self.instance, self.instance.graph, np.random.default_rng(seed)
        doubt = (plan.flow > 0) * 1e-3
        if shares is not None:
            doubt += abs(np.bincount(graph.link, shares) - plan.bought) * plan.bought
        doubt *= instance.buy
        centre = instance.tail[random.choice(len(doubt), 1, p=doubt / doubt.sum())]
        # The root's many links lead to unrelated places.
        length = np.where(instance.head == instance.root, np.inf, instance.rent)
        distance = shortest_paths(graph, length, centre).distance[instance.tail]
        free = np.zeros(len(distance), np.bool_)
        free[np.argsort(distance, kind="stable")[:NEIGHBOURHOOD_LINKS]] = True
        fixed = plan.bought & ~free
        reduction = Reduction.identity(instance).without(~free & (plan.flow == 0))
        return reduction.contracted(reduction.project(fixed), float(instance.buy[fixed].sum()))

    def priced(self, tree: Bools) -> Routing:
        return evaluate(self.instance, purchases(self.instance, tree))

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
            work += self.solve(alone, incumbent, budget / 4, seed)
            needless[links] = incumbent.optimal & ~incumbent.tree
        return needless, work
