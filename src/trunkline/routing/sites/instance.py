"""A problem as the methods see it: bare arrays, and one root in place of the sources."""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Bools, Floats, Ints, indices
from trunkline.base.graph.adjacency import Graph, build_graph
from trunkline.routing.properties import Property

_SAME_RATIO = 1e-12  # prices that were rounded to floats still count as one ratio


class Instance(NamedTuple):
    """A link that is free either way has both prices 0. Loops and closed links have no arcs."""

    graph: Graph
    tail: Ints
    head: Ints
    rent: Floats
    buy: Floats
    demand: Floats  # of each node; 0 at the root
    root: int

    def costs(self, links: Bools | Ints, flow: Floats) -> Floats:
        return np.minimum(self.buy[links], self.rent[links] * flow)

    def has(self, needs: Property) -> bool:
        """Plain rent-or-buy has all that a reduction can need."""
        return True

    def with_links(
        self, links: Ints, tail: Ints, head: Ints, demand: Floats, root: int
    ) -> "Instance":
        """Only these links, with new ends."""
        return build_instance(tail, head, self.rent[links], self.buy[links], demand, root)


def build_instance(
    tail: Ints, head: Ints, rent: Floats, buy: Floats, demand: Floats, root: int
) -> Instance:
    cheaper = np.minimum(rent, buy)
    graph = build_graph(len(demand), tail, head, np.isfinite(cheaper))
    demand = demand.copy()
    demand[root] = 0.0
    rent, buy = np.where(cheaper == 0, 0.0, rent), np.where(cheaper == 0, 0.0, buy)
    return Instance(graph, tail, head, rent, buy, demand, int(root))


def site_nodes(instance: Instance) -> Ints:
    return indices(instance.demand > 0)


def root_nodes(instance: Instance) -> Ints:
    """The root, in the form that `shortest_paths` takes."""
    return np.array([instance.root], np.int32)


def common_ratio(instance: Instance) -> float | None:
    """The paper's `M`: `buy / rent`, where it is finite, positive and the same on all links."""
    return ratio_among(instance.tail, instance.head, instance.rent, instance.buy)


def ratio_among(tail: Ints, head: Ints, rent: Floats, buy: Floats) -> float | None:
    """The same before there is an instance. Loops, free links and closed ones do not count."""
    cheaper = np.minimum(rent, buy)
    links = (tail != head) & (cheaper > 0) & (cheaper < np.inf)
    if not links.any():
        return 1.0
    ratios = buy[links] / rent[links]
    least, most = float(ratios.min()), float(ratios.max())
    if not 0 < least <= most < np.inf or most > least * (1 + _SAME_RATIO):
        return None
    return float(f"{most:.14g}")  # (M * cost) / cost can miss M by a rounding
