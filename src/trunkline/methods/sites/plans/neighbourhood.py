"""Small instances around a plan, for an exact search to improve it in."""

from collections.abc import Iterable

import numpy as np

from trunkline.base.arrays import Bools, Floats
from trunkline.base.graph.paths import shortest_paths
from trunkline.methods.reduction import Reduction
from trunkline.routing.sites.evaluate import Routing
from trunkline.routing.sites.instance import Instance


def neighbourhood(
    instance: Instance, plan: Routing, shares: Floats | None, links: int, seed: int
) -> Reduction[Instance]:
    """Free the `links` nearest to a place where the plan and the LP's `shares` disagree.

    Elsewhere only the plan's links remain, and those that it buys stay bought.
    """
    graph, random = instance.graph, np.random.default_rng(seed)
    doubt = (plan.flow > 0) * 1e-3
    if shares is not None:
        doubt += abs(np.bincount(graph.link, shares) - plan.bought) * plan.bought
    doubt *= instance.buy
    centre = instance.tail[random.choice(len(doubt), 1, p=doubt / doubt.sum())]
    # The root's many links lead to unrelated places.
    length = np.where(instance.head == instance.root, np.inf, instance.rent)
    distance = shortest_paths(graph, length, centre).distance[instance.tail]
    free = np.zeros(len(distance), np.bool_)
    free[np.argsort(distance, kind="stable")[:links]] = True
    fixed = plan.bought & ~free
    reduction = Reduction.identity(instance).without(~free & (plan.flow == 0))
    return reduction.contracted(reduction.project(fixed), float(instance.buy[fixed].sum()))


def union(instance: Instance, plan: Routing, others: Iterable[Bools]) -> Reduction[Instance]:
    """Keep only the links that the plan, or one of some `others`, uses."""
    used = np.logical_or.reduce([plan.flow > 0, *others])
    return Reduction.identity(instance).without(~used)
