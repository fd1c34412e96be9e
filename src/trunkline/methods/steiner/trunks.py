"""Plans for rent-or-buy whose bought links are a Steiner tree along what an LP buys."""

import numpy as np

from trunkline.base.arrays import Bools, Floats, indices
from trunkline.methods.local_search.primal import Primal
from trunkline.methods.steiner.primal_dual import steiner_tree
from trunkline.routing.sites.evaluate import Routing, evaluate
from trunkline.routing.sites.instance import Instance


def trunk(instance: Instance, shares: Floats, threshold: float, discount: float) -> Bools:
    """A Steiner tree, cheaper where shares are high, on the nodes where high shares begin."""
    graph, count = instance.graph, len(instance.demand)
    leaving, entering = np.bincount(graph.head[graph.reverse], shares, count), np.zeros(count)
    np.maximum.at(entering, graph.head, shares)
    begins = (leaving >= threshold) & (entering < threshold)
    begins |= instance.demand >= (instance.buy / instance.rent).max()
    begins[0] = True
    share = np.minimum(np.bincount(graph.link, shares), 1.0)
    return steiner_tree(graph, instance.buy * (1 - discount * share), indices(begins))


def from_shares(primal: Primal, shares: Floats, work: int, seed: int) -> Routing:
    """A donor that starts from such a trunk."""
    instance, random = primal.instance, np.random.default_rng(seed)
    # Early shares are all too small, so scale them until they buy about as much as the plan.
    order = np.argsort(-shares, kind="stable")
    spent = np.cumsum(instance.buy[instance.graph.link[order[:-1]]])
    least = shares[order[np.searchsorted(spent, primal.routing.buy_cost)]]
    scaled = np.minimum(shares / np.clip(2 * least, 0.05, 1.0), 1.0)
    bought = trunk(instance, scaled, random.uniform(0.35, 0.75), 0.95)
    return primal.polished(evaluate(instance, bought), work, seed)
