"""Lower bounds that hold for every choice of hub, from searches at a few.

Here an instance keeps the demand of every node, its root's too.
"""

import numpy as np

from trunkline.base.arrays import NONE, Floats, Ints
from trunkline.base.clock import Clock
from trunkline.base.graph.adjacency import Graph
from trunkline.base.graph.ball import Ball, new_ball, next_nearest, start_ball
from trunkline.base.graph.paths import Paths, shortest_paths
from trunkline.base.kernels.jit import kernel
from trunkline.routing.sites.instance import Instance, common_ratio, site_nodes

_AFFORDABLE = 2e7  # links scanned in searches from the sites: about a second
_CANDIDATES = 2000  # sites tried as the densest: a sample finds the dense part as well
_SAFE = 1 - 1e-11  # covers the rounding in a sum of lengths


class HubBounds:
    """Two tables by node. Each covers some best plan, so the least entry of either is a bound.

    `_as_hub` is for the plans with their hub at the node. With one ratio, any node of the bought
    tree can be the hub, and `_as_entry` is for the plans whose tree is nearest to the first hub
    that was searched at the node.
    """

    def __init__(self, instance: Instance, clock: Clock) -> None:
        self._instance, self._ratio = instance, common_ratio(instance)
        # Moving the hub along a link adds at most this to any plan.
        self._toll = np.minimum(instance.buy, instance.rent * instance.demand.sum())
        self._as_hub = _median_bounds(instance, clock)
        self._as_entry = np.where(np.isinf(self._as_hub), np.inf, 0.0)
        self._first: tuple[Paths, float] | None = None
        self._traced = np.zeros(len(instance.demand), np.bool_)

    @property
    def least(self) -> float:
        return float(max(self._as_hub.min(), self._as_entry.min()))

    def first_hub(self) -> int:
        """Where sites are densest, a best plan's tree cannot be far away."""
        instance = self._instance
        if self._ratio is None or instance.demand.sum() <= 2 * self._ratio:
            return int(self._as_hub.argmin() if self.least else instance.root)
        sites = site_nodes(instance)
        sites = sites[:: 1 + len(sites) // _CANDIDATES].copy()
        ball = new_ball(instance.graph)
        return _densest(instance.graph, instance.rent, instance.demand, sites, self._ratio, ball)

    def add(self, hub: int, bound: float) -> None:
        """Take a bound on the plans with their hub here."""
        origin = np.array([hub], np.int32)
        paths = shortest_paths(self._instance.graph, self._toll, origin)
        moved = _less(bound, paths.distance)
        self._as_hub = np.maximum(self._as_hub, moved)
        self._as_entry = np.maximum(self._as_entry, moved)
        if self._ratio is not None and self._first is None:
            paths = shortest_paths(self._instance.graph, self._instance.rent, origin)
            self._first, reached = (paths, bound), paths.order
            near, weight = paths.distance[reached], self._instance.demand[reached]
            # With the tree at distance r, a site at distance d pays r - d or more. Once the way
            # from the hub to the tree is bought, it pays d at most.
            gaining = np.searchsorted(2 * near, near)
            weights, moments = (
                np.append(0, np.cumsum(x))[gaining] for x in (weight, weight * near)
            )
            self._raise(reached, near, near * weights * _SAFE - 2 * moments)

    def weakest(self, clock: Clock) -> int:
        """The node at which a search would raise the bound."""
        while self._first and not clock.expired:
            node = int(self._as_entry.argmin())
            if self._traced[node]:
                break
            self._trace(node, self._first[0])
        return int(max(self._as_hub, self._as_entry, key=np.min).argmin())

    def _trace(self, entry: int, paths: Paths) -> None:
        """Count the gains for one entry again, with each site's distance to the way itself."""
        instance, way, sites = self._instance, [entry], site_nodes(self._instance)
        while paths.arc[way[-1]] != NONE:
            way.append(instance.graph.head[paths.arc[way[-1]]])
        after = shortest_paths(instance.graph, instance.rent, np.array(way, np.int32)).distance
        before = paths.distance[entry] * _SAFE - paths.distance[sites]
        gain = instance.demand[sites] @ np.maximum(before - after[sites], 0.0)
        self._raise(np.array([entry], np.int32), paths.distance[[entry]], gain)
        self._traced[entry] = True

    def _raise(self, entries: Ints, distance: Floats, gain: Floats) -> None:
        assert self._first and self._ratio
        bound = _less(self._first[1] + gain, self._ratio * distance)
        self._as_entry[entries] = np.maximum(self._as_entry[entries], bound)


def _less(bound: float | Floats, toll: Floats) -> Floats:
    return np.asarray(bound - toll / _SAFE)


def _median_bounds(instance: Instance, clock: Clock) -> Floats:
    """Some best hub is the centroid of its plan, so no link carries more than half the demand."""
    sites = site_nodes(instance)
    length = np.minimum(instance.rent, instance.buy / (instance.demand.sum() / 2))
    bounds = np.zeros(len(instance.demand))
    for done, site in enumerate(sites):
        distance = shortest_paths(instance.graph, length, np.array([site], np.int32)).distance
        bounds += instance.demand[site] * distance * _SAFE
        if clock.expired or done * len(length) > _AFFORDABLE:
            break
    return bounds


@kernel
def _densest(
    graph: Graph, rent: Floats, demand: Floats, sites: Ints, ratio: float, ball: Ball
) -> int:
    """The site at which it is cheapest to gather `ratio` units of demand."""
    least, best = np.inf, sites[0]
    for site in sites:
        start_ball(ball, site)
        wanted, cost, node = ratio, 0.0, next_nearest(graph, rent, ball)
        while wanted > 0 and cost < least and node != NONE:
            cost += min(demand[node], wanted) * ball.distance[node]
            wanted, node = wanted - demand[node], next_nearest(graph, rent, ball)
        if cost < least:
            least, best = cost, site
    return int(best)
