"""An instance in the paper's terms: one cost on each link, and one ratio `M` for all of them."""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Floats, Ints
from trunkline.base.graph.adjacency import Graph
from trunkline.routing.sites.instance import Instance, common_ratio, site_nodes


class Uniform(NamedTuple):
    """Unless it is `exact`, it only guides the choice of sites, and proves nothing."""

    graph: Graph
    cost: Floats  # of each link; it is rented at this price and bought at `ratio` times as much
    ratio: float
    sites: Ints
    weights: Floats  # of each site
    root: int
    exact: bool


def uniform_view(instance: Instance) -> Uniform:
    """The instance itself where all links share a ratio, and otherwise a likeness of it."""
    sites = site_nodes(instance)
    weights = instance.demand[sites]
    cost, ratio = instance.rent, common_ratio(instance)
    exact = ratio is not None
    if ratio is None:
        ratio = _typical_ratio(instance, weights)
        # The costs shape the tree, so they follow the price of buying wherever there is one.
        cost = np.where(np.isfinite(instance.buy), instance.buy / ratio, instance.rent)
    return Uniform(instance.graph, cost, ratio, sites, weights, instance.root, exact)


def _typical_ratio(instance: Instance, weights: Floats) -> float:
    buyable = (instance.buy > 0) & np.isfinite(instance.buy)
    either_way = buyable & np.isfinite(instance.rent)
    if either_way.any():
        return float(np.median(instance.buy[either_way] / instance.rent[either_way]))
    # No link offers a choice: mark nearly every site if some must be bought, else nearly none.
    if buyable.any():
        return float(weights.min(initial=1.0)) / 100
    return float(weights.sum() + 1.0) * 100
