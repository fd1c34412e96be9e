"""Small instances around a plan, for an exact search to improve it in."""

from collections.abc import Iterable

import numpy as np

from trunkline.base.arrays import Bools, Floats
from trunkline.base.graph.paths import shortest_paths
from trunkline.methods.core.presolve.rules import with_open_arcs
from trunkline.methods.reduction import Reduction
from trunkline.routing.core.evaluate import CoreRouting
from trunkline.routing.core.instance import Core


def arcs_of(core: Core, plan: CoreRouting) -> Bools:
    arcs = np.zeros(len(core.open), np.bool_)
    arcs[plan.paths.arc[plan.paths.order[1:]]] = True
    return arcs & (plan.flow[core.graph.link] > 0)


def neighbourhood(
    core: Core, plan: CoreRouting, shares: Floats, links: int, seed: int
) -> Reduction[Core]:
    """Free the `links` nearest to a place where the plan and the LP's `shares` disagree."""
    graph, used, random = core.graph, arcs_of(core, plan), np.random.default_rng(seed)
    doubt = (abs(shares - used) + 1e-3) * used
    centre = core.start[random.choice(len(doubt), 1, p=doubt / doubt.sum())]
    # The many links of the root, and of an allowance, lead to unrelated places.
    hubs = np.append(core.tail[core.quota], core.root)
    length = np.where(np.isin(core.head, hubs), np.inf, 1.0)
    distance = shortest_paths(graph, length, centre).distance[core.tail]
    free = np.zeros(len(distance), np.bool_)
    free[np.argsort(distance, kind="stable")[:links]] = True
    return with_open_arcs(Reduction.identity(core), free[graph.link] | (plan.flow[graph.link] > 0))


def union(core: Core, plan: CoreRouting, others: Iterable[Bools]) -> Reduction[Core]:
    """Keep only the arcs that the plan, or one of some `others`, uses."""
    arcs = np.logical_or.reduce([arcs_of(core, plan), *others])
    return with_open_arcs(Reduction.identity(core), arcs)
