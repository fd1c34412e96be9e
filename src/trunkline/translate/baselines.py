"""The two simple policies that a plan's savings are measured against. Owned links stay free."""

import math

import numpy as np

from trunkline.base.arrays import Floats, Ints
from trunkline.base.graph.adjacency import build_graph
from trunkline.base.graph.paths import shortest_paths
from trunkline.methods.steiner.forest import steiner_forest
from trunkline.methods.steiner.primal_dual import steiner_tree
from trunkline.model.plan import Baselines
from trunkline.model.problem import ProblemData
from trunkline.routing.pairs.instance import PairInstance
from trunkline.routing.pairs.routes import pair_routes
from trunkline.routing.sites.instance import Instance, root_nodes, site_nodes
from trunkline.translate.instances import own_instance

_QUICK_WORK = 2_000_000  # origins times links: about a fifth of a second


def baselines_of(problem: ProblemData, used: Ints, hurried: bool) -> Baselines:
    """`used` are the links of the plan at hand.

    Pairs take a search from each origin, which a `hurried` caller does not wait for if it is long.
    """
    instance = own_instance(problem)
    searches = len(np.unique(instance.origin)) if isinstance(instance, PairInstance) else 0
    if hurried and searches * len(instance.tail) > _QUICK_WORK:
        return Baselines(None, None)
    costs = renting_cost(instance, instance.rent), _buying_cost(instance, used)
    return Baselines(*(cost if math.isfinite(cost) else None for cost in costs))


def renting_cost(instance: Instance | PairInstance, rent: Floats) -> float:
    """What all demand pays when it rents its cheapest routes at these rents."""
    if isinstance(instance, PairInstance):
        return float((instance.weight * pair_routes(instance, rent).distance).sum())
    sites = site_nodes(instance)
    distance = shortest_paths(instance.graph, rent, root_nodes(instance)).distance
    return float((instance.demand[sites] * distance[sites]).sum())


def _buying_cost(instance: Instance | PairInstance, used: Ints) -> float:
    """The cheaper way to join all demand: the primal-dual tree or forest, or the plan's links."""
    for_sale = np.isfinite(instance.buy)
    if not for_sale[used].all() and renting_cost(instance, instance.buy) == math.inf:
        return math.inf
    graph = build_graph(len(instance.graph.first) - 1, instance.tail, instance.head, for_sale)
    if isinstance(instance, PairInstance):
        links = steiner_forest(graph, instance.buy, instance.origin, instance.destination).links
    else:
        terminals = np.concatenate((root_nodes(instance), site_nodes(instance)))
        links = steiner_tree(graph, instance.buy, terminals)
    return float(min(instance.buy[links].sum(), instance.buy[used].sum()))
