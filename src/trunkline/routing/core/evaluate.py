"""The evaluator of the core problem: it turns a tree into flows and a price."""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Bools, Floats
from trunkline.base.graph.paths import Paths, link_flows, shortest_paths
from trunkline.routing.core.instance import Core


class CoreRouting(NamedTuple):
    flow: Floats
    paths: Paths
    cost: float  # `inf` if a site has no route, or a flow lies beyond a table


def paths_to_root(core: Core, length: Floats) -> Paths:
    """Over the open arcs, with a `length` for each arc."""
    # The search runs against the flow, so each step is as long as its reverse arc.
    against = core.graph._replace(link=core.graph.reverse)
    root = np.array([core.root], np.int32)
    return shortest_paths(against, np.where(core.open, length, np.inf), root)


def paths_from_sites(core: Core, length: Floats) -> Paths:
    """The same with the flow, from the nearest site."""
    along = core.graph._replace(link=np.arange(len(length), dtype=np.int32))
    sites = np.flatnonzero(core.demand).astype(np.int32)
    return shortest_paths(along, np.where(core.open, length, np.inf), sites)


def follow(core: Core, paths: Paths) -> CoreRouting:
    flow = link_flows(core.graph, paths, core.demand, len(core.tail))
    cost = float(core.prices.costs(flow).sum())
    stranded = np.isinf(paths.distance[core.demand > 0]).any()
    return CoreRouting(flow, paths, np.inf if stranded else cost)


def evaluate_core(core: Core, tree: Bools) -> CoreRouting:
    """Price the plan that uses these links, and others only where they leave a site no way."""
    length = np.where(tree, 1.0, float(len(core.demand)))
    return follow(core, paths_to_root(core, length[core.graph.link]))
