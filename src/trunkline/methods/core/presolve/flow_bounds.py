"""What an arc can carry in a tree that uses it."""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Floats, Ints
from trunkline.base.graph.adjacency import Graph
from trunkline.base.graph.union_find import components
from trunkline.base.kernels.jit import kernel
from trunkline.routing.core.evaluate import paths_to_root
from trunkline.routing.core.instance import Core


class FlowBounds(NamedTuple):
    """By arc. `most` is 0 for an arc that no plan uses."""

    least: Floats
    most: Floats


def flow_bounds(core: Core) -> FlowBounds:
    graph, demand, order = core.graph, core.exact_demand, sweep_order(core)
    part = parts_of(core)
    reaches_root = np.zeros(len(demand), np.bool_)
    reaches_root[order] = True
    most = np.bincount(part, demand, len(demand))[part[core.start]] - demand[graph.head]
    most = np.where(core.open & reaches_root[graph.head], most, 0.0)
    limit_by_upstream(graph, order, demand[core.start], most)
    least = np.where(most > 0, demand[demand > 0].min(initial=np.inf), np.inf)
    _raise_by_upstream(graph, order, demand, core.open_end - graph.first[:-1], least)
    return FlowBounds(least, np.where(least <= most, most, 0.0))


def parts_of(core: Core) -> Ints:
    """For each node, a number that it shares with those that it is joined to without the root."""
    inner = core.open & (core.graph.head != core.root)
    return components(len(core.demand), core.start[inner], core.graph.head[inner])


def sweep_order(core: Core) -> Ints:
    """The nodes that reach the root: towards it, away from it, and towards it again.

    An arc straight to the root counts as long, or optional sites would all come first.
    """
    length = np.where(core.graph.head == core.root, 1.0, 0.0) + 1.0
    length[core.is_entry[core.start]] = len(core.demand)
    order = paths_to_root(core, length).order
    return np.concatenate((order[::-1], order, order[::-1]))


@kernel
def limit_by_upstream(graph: Graph, order: Ints, own: Floats, most: Floats) -> None:
    """An arc has at most its `own`, and all that the other links of its tail can bring."""
    for node in order:
        arcs, arriving = range(graph.first[node], graph.first[node + 1]), 0.0
        for arc in arcs:
            arriving += max(most[graph.reverse[arc]], 0.0)
        for arc in arcs:
            most[arc] = min(most[arc], own[arc] + (arriving - max(most[graph.reverse[arc]], 0.0)))


@kernel
def _raise_by_upstream(
    graph: Graph, order: Ints, demand: Floats, exits: Ints, least: Floats
) -> None:
    """It has its tail's demand, and that of neighbours with no other way, or else some inflow."""
    for node in order:
        arcs = range(graph.first[node], graph.first[node + 1])
        sure, smallest = demand[node], np.inf
        for arc in arcs:
            other, inflow = graph.head[arc], least[graph.reverse[arc]]
            smallest = min(smallest, inflow)
            if exits[other] == 1 and demand[other] > 0 and inflow < np.inf:
                sure += inflow
        for arc in arcs:
            least[arc] = max(least[arc], sure if sure > 0 else smallest)
