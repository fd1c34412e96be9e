"""The first dual ascent. On a large network it goes by halves, and leaves out vast moats."""

from functools import partial

import numpy as np

from trunkline.base.arrays import Bools
from trunkline.base.clock import Clock
from trunkline.base.graph.orders import breadth_first
from trunkline.base.workers import Workers
from trunkline.methods.ascent.dual_ascent import dual_ascent, moat_growth
from trunkline.methods.ascent.prices import Duals, FlowModel, joined, new_prices, sharing

# A vast moat has the area of so many sites, and of so many times the number that share an arc.
_VAST_SITES, _VAST_SHARINGS = 150, 12
_HURRIED = 5e-5  # seconds for each link: with fewer, steps use them better than a finer ascent


def first_ascent(
    model: FlowModel, clock: Clock, by_halves: Workers | None = None
) -> tuple[Duals, int]:
    """Prices, and the number of arcs scanned. It leaves a fifth of the time to prove them."""
    links = len(model.buy) // 2
    growth = moat_growth(links, clock.remaining < _HURRIED * links)
    clock = clock.leaving(0.2 * clock.remaining)
    if by_halves:
        return ascent_by_halves(model, clock, growth, vast_size(model), by_halves)
    return dual_ascent(model, new_prices(model), clock, growth)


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
