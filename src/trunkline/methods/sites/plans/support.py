"""A plan from the LP's support: the few links that it buys, and the ways to rent to them."""

import numpy as np

from trunkline.base.arrays import Floats
from trunkline.methods.reduction import Reduction
from trunkline.methods.sites.plans.primal import Primal
from trunkline.methods.sites.presolve.rules import presolve
from trunkline.routing.sites.evaluate import Routing, evaluate, purchases

_SCALE = 1.5  # on the shares, which are all too small before the steps have settled
_LIKELY, _POSSIBLE = 0.72, 0.22  # scaled shares at which a trunk begins
_DISCOUNT = 0.9  # on a link of share 1, so that a trunk follows the LP
_SUPPORTED = 0.05  # a smaller share is noise
_ON_SUPPORT = 0.85  # of the work: a move there spans more, and so gains more
_WARM, _COOL = 0.12, 0.03  # the heats on the support, and afterwards


def from_support(primal: Primal, shares: Floats, work: int, seed: int) -> Routing:
    """Anneal among the supported links, about an eighth of all, and then on the whole network."""
    instance, clock, scaled = primal.instance, primal.clock, np.minimum(_SCALE * shares, 1.0)
    start = evaluate(instance, primal.trunk(scaled, _LIKELY, _DISCOUNT))
    if clock.expired:
        return start
    used = (np.bincount(instance.graph.link, shares) > _SUPPORTED) | (start.flow > 0)
    used |= evaluate(instance, primal.trunk(scaled, _POSSIBLE, _DISCOUNT)).flow > 0
    part = presolve(Reduction.identity(instance).without(~used & (primal.routing.flow == 0)), clock)
    tree, most = np.zeros(0, np.bool_), int(_ON_SUPPORT * work)
    if len(part.instance.tail) > 0:
        first = evaluate(part.instance, part.project(start.bought))
        early = clock.leaving(0.35 * clock.remaining)
        tree = Primal(part.instance, first, early).polished(first, most, _WARM, seed).flow > 0
    plan = evaluate(instance, purchases(instance, part.expand(tree)))
    return primal.polished(plan, work - most, _COOL, seed)
