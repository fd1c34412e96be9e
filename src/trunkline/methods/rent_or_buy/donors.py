"""Donors with a new trunk: from the best plan's flows, or from the few links that the LP buys."""

import numpy as np

from trunkline.base.arrays import Floats
from trunkline.methods.local_search.primal import Primal
from trunkline.methods.local_search.tree import new_tree
from trunkline.methods.presolve.reduction import Reduction
from trunkline.methods.presolve.two_prices import presolve
from trunkline.methods.steiner.trunks import trunk
from trunkline.routing.sites.evaluate import Routing, evaluate, purchases

_SCALE = 1.5  # on the shares, which are all too small before the steps have settled
_LIKELY, _POSSIBLE = 0.72, 0.22  # scaled shares at which a trunk begins
_DISCOUNT = 0.9  # on a link of share 1, so that a trunk follows the LP
_SUPPORTED = 0.05  # a smaller share is noise
_ON_SUPPORT = 0.85  # of the work: a move there spans more, and so gains more
_WARM, _COOL = 0.12, 0.03  # the heats on the support, and afterwards


def from_flows(primal: Primal, work: int, seed: int) -> Routing:
    """The trunk reaches the places where the plan's flows gather."""
    instance, random = primal.instance, np.random.default_rng(seed)
    tree, shares = new_tree(instance, primal.routing.paths), np.zeros(2 * len(instance.buy))
    arcs = tree.arc[1:]
    shares[arcs] = np.minimum(tree.load[1:] * tree.rent[arcs] / tree.buy[arcs], 1.0)
    bought = trunk(instance, shares, random.uniform(0.35, 0.8), random.uniform(0.0, 0.4))
    return primal.polished(evaluate(instance, bought), work, seed)


def from_support(primal: Primal, shares: Floats, work: int, seed: int) -> Routing:
    """Anneal among the supported links, about an eighth of all, and then on the whole network."""
    instance, clock, scaled = primal.instance, primal.clock, np.minimum(_SCALE * shares, 1.0)
    start = evaluate(instance, trunk(instance, scaled, _LIKELY, _DISCOUNT))
    if clock.expired:
        return start
    used = (np.bincount(instance.graph.link, shares) > _SUPPORTED) | (start.flow > 0)
    used |= evaluate(instance, trunk(instance, scaled, _POSSIBLE, _DISCOUNT)).flow > 0
    part = presolve(Reduction.identity(instance).without(~used & (primal.routing.flow == 0)), clock)
    tree, most = np.zeros(0, np.bool_), int(_ON_SUPPORT * work)
    if len(part.instance.tail) > 0:
        first = evaluate(part.instance, part.project(start.bought))
        early = clock.leaving(0.35 * clock.remaining)
        tree = Primal(part.instance, first, early).polished(first, most, seed, _WARM).flow > 0
    plan = evaluate(instance, purchases(instance, part.expand(tree)))
    return primal.polished(plan, work - most, seed, _COOL)
