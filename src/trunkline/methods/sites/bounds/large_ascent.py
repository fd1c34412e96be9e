"""The first dual ascent on a large network: by halves on two threads, without vast moats."""

from functools import partial

import numpy as np

from trunkline.base.arrays import Bools
from trunkline.base.clock import Clock
from trunkline.base.graph.orders import breadth_first
from trunkline.base.workers import Workers
from trunkline.methods.sites.bounds.dual_ascent import dual_ascent
from trunkline.methods.sites.bounds.prices import Duals, FlowModel, joined, new_prices, sharing

# A vast moat has the area of so many sites, and of so many times the number that share an arc.
_VAST_SITES, _VAST_SHARINGS = 150, 12


def vast_size(model: FlowModel) -> float:
    """The arcs of a moat from which it is vast."""
    return (_VAST_SITES + _VAST_SHARINGS * sharing(model)) * len(model.buy) / len(model.node)


def ascent_by_halves(
    model: FlowModel, clock: Clock, growth: float, largest: float, workers: Workers
) -> tuple[Duals, int]:
    """Each half of the network pays for its own arcs. Then the moats at their border go on."""
    is_near, sizes = _near_half(model), (2.0, largest)
    halves = [
        partial(dual_ascent, model, new_prices(model), clock, growth, sizes, half)
        for half in (is_near, ~is_near)
    ]
    (near, near_arcs), (far, far_arcs) = workers.run(halves)
    sites = ~is_near[model.node]
    near.radius[sites], near.size[sites] = far.radius[sites], far.size[sites]
    near.exit[sites] = far.exit[sites]
    prices, arcs = dual_ascent(model, joined([near, far]), clock, growth, sizes)
    return prices, near_arcs + far_arcs + arcs


def _near_half(model: FlowModel) -> Bools:
    """The nodes around the last one, which is far from the root, that hold half of the sites."""
    is_site, is_near = np.zeros((2, len(model.graph.first) - 1), np.bool_)
    order, _ = breadth_first(model.graph, np.array([len(is_site) - 1], np.int32))
    is_site[model.node] = True
    is_near[order] = np.cumsum(is_site[order]) <= len(model.node) / 2
    return np.asarray(is_near)
