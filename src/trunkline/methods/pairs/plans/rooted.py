"""A plan from the solver for sites.

Where most pairs are far apart, the bought links of a good plan are nearly one tree, and each end
makes its way to that tree as a site would to its source.
"""

import numpy as np

from trunkline.base.arrays import Bools
from trunkline.base.graph.union_find import components
from trunkline.methods.rounds.settings import Means, Settings, SiteSolver
from trunkline.routing.pairs.evaluate import PairRouting, evaluate_pairs
from trunkline.routing.pairs.instance import PairInstance
from trunkline.routing.sites.instance import build_instance

_GAP = 0.003  # the best plans for sites and for pairs differ by more than this anyway
_LINK_WORK, _MOST_WORK = 1e4, 2e8  # enough for that gap on a town, and at most some seconds
_TIME_SHARE = 0.7  # of the time left, at most: where it needs that much, windows gain far less


def rooted_plan(
    instance: PairInstance, plan: PairRouting, solver: SiteSolver, means: Means
) -> Bools:
    """Join all ends to the busiest link of `plan`, and keep what pays under the pairs' own routes.

    Parts of the network that cannot reach that link keep their purchases.
    """
    graph, tail, head, rent, buy, origin, destination, weight = instance
    nodes, root = len(graph.first) - 1, int(tail[plan.flow.argmax()])
    part = components(nodes, tail, head)
    joined = part == part[root]
    demand = np.bincount(np.concatenate((origin, destination)), np.tile(weight, 2), nodes)
    sites = build_instance(tail, head, rent, buy, np.where(joined, demand, 0.0), root)
    found = solver(
        sites,
        means.clock.leaving((1 - _TIME_SHARE) * means.clock.remaining),
        Settings(means.seed, means.workers.threads, _GAP),
        min(_LINK_WORK * len(tail), _MOST_WORK),
    )
    routed = evaluate_pairs(instance, np.where(joined[tail], found.routing.bought, plan.bought))
    return routed.bought & (buy <= rent * routed.flow)
