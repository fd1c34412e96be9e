"""The small instances of the core problem: around the best plan, and in the lesser parts."""

from collections.abc import Iterable

import numpy as np

from trunkline.base.arrays import Bools, Floats, indices
from trunkline.base.graph.paths import shortest_paths
from trunkline.methods.core.plans.tree import arcs_of
from trunkline.methods.core.presolve.flow_bounds import parts_of
from trunkline.methods.core.presolve.rules import with_open_arcs
from trunkline.methods.presolve.reduction import Reduction
from trunkline.methods.rounds.incumbent import Incumbent
from trunkline.methods.rounds.subproblems import Subproblems
from trunkline.routing.core.evaluate import CoreRouting, evaluate_core
from trunkline.routing.core.instance import Core

NEIGHBOURHOOD_LINKS = 300  # so many are solved exactly in a fraction of a second
SHORT_WORK = 2e7  # a neighbourhood or a small part that takes more is given up


class CoreSubproblems(Subproblems[Core, CoreRouting]):
    neighbourhood_work, link_work = SHORT_WORK, 0.0  # a search counts all the links that it gets

    def union(self, plan: CoreRouting, others: Iterable[Bools]) -> Reduction[Core]:
        arcs = np.logical_or.reduce([arcs_of(self.instance, plan), *others])
        return with_open_arcs(Reduction.identity(self.instance), arcs)

    def neighbourhood(self, plan: CoreRouting, shares: Floats | None, seed: int) -> Reduction[Core]:
        core, random = self.instance, np.random.default_rng(seed)
        graph, used = core.graph, arcs_of(core, plan)
        doubt = (abs(used - (1.0 if shares is None else shares)) + 1e-3) * used
        centre = core.start[random.choice(len(doubt), 1, p=doubt / doubt.sum())]
        # The many links of the root, and of the quota, lead to unrelated places.
        length = np.where(np.isin(core.head, [*core.tail[core.quota], core.root]), np.inf, 1.0)
        distance = shortest_paths(graph, length, centre).distance[core.tail]
        kept = plan.flow > 0
        kept[np.argsort(distance, kind="stable")[:NEIGHBOURHOOD_LINKS]] = True
        return with_open_arcs(Reduction.identity(core), kept[graph.link])

    def priced(self, tree: Bools) -> CoreRouting:
        return evaluate_core(self.instance, tree)

    def lesser_parts(self, seed: int) -> tuple[Bools, Bools, float]:
        """Solve small parts apart, so that their cases do not multiply those of the largest.

        Returns the links of those that were solved, the links of their best trees, and the work.
        """
        core, node_part, work = self.instance, parts_of(self.instance), 0.0
        part = node_part[core.tail]
        links, (solved, used) = np.bincount(part), np.zeros((2, len(part)), np.bool_)
        links[links.argmax()] = 0
        for each in indices((links > 0) & (links < 2 * NEIGHBOURHOOD_LINKS)):
            if self.clock.expired:
                break
            alone = Reduction.identity(core._replace(demand=core.demand * (node_part == each)))
            alone, found = alone.without(part != each), Incumbent(self.granularity, 0.0)
            work += self.solve(alone.instance, found, SHORT_WORK, seed)
            if found.optimal:
                solved, used = solved | (part == each), used | alone.expand(found.tree)
        return solved, used, work
