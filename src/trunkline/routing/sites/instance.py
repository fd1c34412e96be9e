"""A problem as the methods see it: bare arrays, and one root in place of the sources."""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Bools, Floats, Ints, indices
from trunkline.base.graph.adjacency import Graph, build_graph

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

    def with_links(
        self, links: Ints, tail: Ints, head: Ints, demand: Floats, root: int
    ) -> "Instance":
        """Only these links, with new ends."""
        return build_instance(tail, head, self.rent[links], self.buy[links], demand, root)


class Unrooted(NamedTuple):
    """The root is to be chosen. For now it is a site, which keeps its demand."""

    instance: Instance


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
    links = np.zeros(len(instance.rent), np.bool_)
    links[instance.graph.link] = True
    links &= instance.rent > 0
    if not links.any():
        return 1.0
    ratios = instance.buy[links] / instance.rent[links]
    least, most = float(ratios.min()), float(ratios.max())
    if not 0 < least <= most < np.inf or most > least * (1 + _SAME_RATIO):
        return None
    return float(f"{most:.14g}")  # (M * cost) / cost can miss M by a rounding
