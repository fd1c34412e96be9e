"""The evaluator of rent-or-buy: it turns a set of bought links into routes and a price."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np

from trunkline.base.arrays import Bools, Floats, indices
from trunkline.base.graph.paths import Paths, link_flows, shortened_paths, shortest_paths
from trunkline.routing.sites.instance import Instance, root_nodes

_Routes = TypeVar("_Routes")
_Router: TypeAlias = Callable[[Floats], tuple[_Routes, Floats, bool]]
"""From link lengths to the cheapest routes, their flows, and whether they serve all demand."""

_WORTH_MENDING = 2_000  # links: with fewer, a fresh search takes less time than setting that up


class Routing(NamedTuple):
    """A priced plan. Free links count as rented here, whichever of their prices is 0."""

    bought: Bools
    flow: Floats
    paths: Paths
    buy_cost: float
    rent_cost: float

    @property
    def cost(self) -> float:
        return self.buy_cost + self.rent_cost


def evaluate(instance: Instance, bought: Bools) -> Routing:
    """Price the plan that starts from the `bought` links.

    Every site takes its cheapest route with those links free. A link whose rent would exceed its
    price is bought too, until nothing changes, and a bought link that nothing uses is dropped.
    """
    return Routing(*settle(instance.rent, instance.buy, bought, _SiteRouter(instance)))


def settle(
    rent: Floats, buy: Floats, bought: Bools, router: _Router[_Routes]
) -> tuple[Bools, Floats, _Routes, float, float]:
    """The rules of `evaluate` for any kind of demand. Returns the fields of a `Routing`."""
    bought = bought & (buy > 0) & np.isfinite(buy)
    while True:
        routes, flow, serves_all = router(np.where(bought, 0.0, rent))
        if not serves_all:
            bought |= _purchases_that_connect(np.isinf(rent) & ~bought, buy, router)
            routes, flow, _ = router(np.where(bought, 0.0, rent))
        rented = np.flatnonzero((flow > 0) & ~bought)
        rents = rent[rented] * flow[rented]
        dearer = rented[rents > buy[rented]]
        if len(dearer) == 0:
            bought &= flow > 0
            return bought, flow, routes, float(buy[bought].sum()), float(rents.sum())
        bought[dearer] = True


class _SiteRouter:
    """Where links only got shorter since the last call, it mends those routes, and spoils them."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._last: tuple[Floats, Paths] | None = None

    def __call__(self, length: Floats) -> tuple[Paths, Floats, bool]:
        graph, tail, head, _, _, demand, _ = self._instance
        if self._last is None or len(length) < _WORTH_MENDING or (length > self._last[0]).any():
            paths = shortest_paths(graph, length, root_nodes(self._instance))
        else:
            shorter = indices(length < self._last[0])
            ends = np.append(tail[shorter], head[shorter])
            paths = shortened_paths(graph, length, self._last[1], ends)
        self._last = length, paths
        serves_all = len(paths.order) == len(demand) or (paths.distance[demand > 0] < np.inf).all()
        return paths, link_flows(graph, paths, demand, len(length)), bool(serves_all)


def _purchases_that_connect(not_for_lease: Bools, buy: Floats, router: _Router[_Routes]) -> Bools:
    """Links that are not for lease, enough of them for all demand to have a route."""
    _, flow, _ = router(np.where(not_for_lease, buy, 0.0))
    return not_for_lease & (flow > 0)


def purchases(instance: Instance, tree: Bools) -> Bools:
    """The links worth buying when all demand travels on `tree`."""
    paths = shortest_paths(instance.graph, np.where(tree, 1.0, np.inf), root_nodes(instance))
    flow = link_flows(instance.graph, paths, instance.demand, len(tree))
    used = flow > 0
    used[used] = instance.buy[used] < instance.rent[used] * flow[used]
    return used
