"""What an arc can carry in a tree that uses it."""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Floats, Ints
from trunkline.base.graph.adjacency import Graph
from trunkline.base.graph.union_find import components
from trunkline.base.kernels.jit import kernel
from trunkline.model.catalogue import FITS
from trunkline.routing.core.evaluate import paths_to_root
from trunkline.routing.core.instance import Core


class FlowBounds(NamedTuple):
    """By arc. `most` is 0 for an arc that no plan uses."""

    least: Floats
    most: Floats


def flow_bounds(core: Core) -> FlowBounds:
    """They are sums of demands, and as exact as those. Capacities leave room for that rounding."""
    graph, demand, order = core.graph, core.demand, sweep_order(core)
    part = parts_of(core)
    reaches_root = np.zeros(len(demand), np.bool_)
    reaches_root[order] = True
    total = np.bincount(part, demand, len(demand))[part]
    # A head with most of its part's demand would cancel the rest, so that is added up apart.
    is_most = demand > 0.75 * total
    rest = np.bincount(part, demand * ~is_most, len(demand))[part[core.start]]
    most = np.where(is_most[graph.head], rest, total[core.start] - demand[graph.head])
    most = np.where(core.open & reaches_root[graph.head], most, 0.0)
    limit_by_upstream(graph, order, demand[core.start], most)
    least = np.where(most > 0, demand[demand > 0].min(initial=np.inf), np.inf)
    _raise_by_upstream(graph, order, demand, core.open_end - graph.first[:-1], least)
    # A table's end must not lower `most`: a flow would then pass for known, and lose its limit.
    is_possible = (least <= most * (1 + FITS)) & (least <= core.prices.greatest_flow[graph.link])
    return FlowBounds(least, np.where(is_possible, np.maximum(least, most), 0.0))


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
        # The largest inflow is kept apart, since taking it off a sum could cancel the others.
        arcs, largest, others = range(graph.first[node], graph.first[node + 1]), 0.0, 0.0
        for arc in arcs:
            inflow = max(most[graph.reverse[arc]], 0.0)
            largest, others = max(largest, inflow), others + min(largest, inflow)
        for arc in arcs:
            inflow = max(most[graph.reverse[arc]], 0.0)
            most[arc] = min(most[arc], own[arc] + (others + (largest - inflow)))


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
