"""The evaluator's rules, applied to traffic between pairs."""

from functools import partial
from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Bools, Floats
from trunkline.routing.pairs.instance import PairInstance
from trunkline.routing.pairs.routes import PairRoutes, pair_routes, route_flows
from trunkline.routing.sites.evaluate import settle


class PairRouting(NamedTuple):
    """A priced plan, as `Routing` is for one source. Its bought links form a forest."""

    bought: Bools
    flow: Floats
    routes: PairRoutes
    buy_cost: float
    rent_cost: float

    @property
    def cost(self) -> float:
        return self.buy_cost + self.rent_cost


def evaluate_pairs(instance: PairInstance, bought: Bools) -> PairRouting:
    """Price the plan that starts from the `bought` links, by the rules of `evaluate`."""
    router = partial(_cheapest_routes, instance)
    return PairRouting(*settle(instance.rent, instance.buy, bought, router))


def _cheapest_routes(instance: PairInstance, length: Floats) -> tuple[PairRoutes, Floats, bool]:
    routes = pair_routes(instance, length)
    flow = route_flows(routes, instance.weight, len(length))
    return routes, flow, bool(np.isfinite(routes.distance).all())
