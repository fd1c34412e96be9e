"""The part of the relaxation in which each site picks its route."""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Floats, Ints, Longs
from trunkline.base.graph.adjacency import Graph
from trunkline.base.graph.heap import Heap, new_heap, pop, push
from trunkline.base.graph.paths import Paths, fill_paths
from trunkline.base.kernels.jit import inlined, kernel, subkernel
from trunkline.methods.core.limits.bounds.tables import (
    BEGIN,
    DIRECTION,
    FIRST_NU,
    FREE,
    GRADIENT,
    KAPPA,
    LATEST,
    LEFT,
    MEAN,
    NODE,
    ROOM,
    THETA,
    TWIN,
    USED,
    Arcs,
    Case,
    Multipliers,
    entries_of,
)
from trunkline.model.catalogue import FITS
from trunkline.routing.limits.instance import DEMAND, TIER, VALUE, Limited

STAMP, WORK = range(2)
_SPREAD = 3  # new entries beyond a site's moat, in one step
_UNITS = 2.0**50  # in all demand. Sums of whole units do not depend on which thread adds them up.
_ARC, _BEFORE = range(2)
_COST, _SPAN, _SETTLED_SPAN = range(3)
_HAS_ENTRY, _LABELLED = range(2)


class Routes(NamedTuple):
    rate: Floats  # by arc: what each unit of demand pays there, with μ_a
    onward: Paths  # to the root at these rates, which routes follow beyond their entries
    root: Ints
    paid: Floats  # by site: its minimum
    saving: Floats  # by site: how much less it pays if it is served than if it is left out
    end: Ints  # by site and layer: where its entries end, or `NONE` if it stays out
    ending: Floats  # by node: the demand whose entries end there
    first_t: Floats  # by arc: the t_ka of a new entry


class Labels(NamedTuple):
    """One thread's search. A label is a route; a node has several where a dearer one is shorter."""

    steps: Ints  # by label: its last arc, and the label before it
    sums: Floats  # by label: its cost and its span
    heap: Heap
    entry: Ints  # by arc: the row of this site's entry, or `NONE`
    price: Floats  # by arc: what that entry adds
    stamps: Longs  # by node: the site's stamp if it has an entry, and if it has a label
    best: Floats  # by node: the sums of its cheapest label, and the least span of a settled one
    flow: Longs  # by arc: the demand on this thread's routes, in `_UNITS`
    counts: Longs  # `STAMP` and `WORK`


def new_routes(limited: Limited, of: Multipliers) -> Routes:
    nodes, sites = len(limited.sites), len(of.sites)
    onward = Paths(np.empty(nodes), *(np.empty(nodes, np.int32) for _ in range(3)))
    root, end = np.array([limited.root], np.int32), np.empty((sites, 2), np.int32)
    rate, paid, saving = np.empty(len(limited.graph.head)), np.zeros(sites), np.zeros(sites)
    return Routes(rate, onward, root, paid, saving, end, np.zeros(nodes), np.zeros(len(rate)))


def new_labels(limited: Limited, flow: Longs) -> Labels:
    arcs, nodes = len(limited.graph.head), len(limited.sites)
    room = 4 * arcs + 1000
    return Labels(
        np.empty((room, 2), np.int32),
        np.empty((room, 2)),
        new_heap(room),
        np.full(arcs, NONE, np.int32),
        np.zeros(arcs),
        np.zeros((nodes, 2), np.int64),
        np.empty((nodes, 3)),
        flow,
        np.zeros(2, np.int64),
    )


@subkernel
def find_onward(
    graph: Graph, arcs: Arcs, case: Case, mu: Floats, routes: Routes, heap: Heap
) -> None:
    for arc in range(len(routes.rate)):
        routes.rate[arc] = arcs.rate[arc] + mu[arc] if case.open[arc] else np.inf
    routes.onward.distance[:], routes.onward.order[:] = np.inf, NONE
    against = Graph(graph.first, graph.head, graph.reverse, graph.reverse)
    fill_paths(against, routes.rate, routes.root, routes.onward, heap)


@subkernel
def route_site(
    limited: Limited,
    arcs: Arcs,
    case: Case,
    of: Multipliers,
    value: Floats,
    routes: Routes,
    labels: Labels,
    site: int,
) -> None:
    """With the multipliers at this `value`. The gradients of its entries become their x_ka."""
    node, nu = of.sites[site, NODE], value[FIRST_NU + site]
    demand, stamp = limited.sites[node, DEMAND], labels.counts[STAMP] + 1
    labels.counts[STAMP], gradient = stamp, of.rows[:, GRADIENT]
    for row in entries_of(of, site):
        arc, gradient[row], gradient[row + of.width - 1] = of.arc[row], 0.0, 0.0
        labels.entry[arc], labels.price[arc] = row, value[row] + nu * value[row + of.width - 1]
        labels.stamps[arcs.start[arc], _HAS_ENTRY] = stamp
    staying_out = value[THETA] * limited.sites[node, VALUE] + value[KAPPA] * demand
    cost = limited.rules.site_cost if case.service[site] != LEFT else np.inf
    used, goals = 0, (NONE, NONE)
    for layer, start in enumerate((node, of.sites[site, TWIN])):
        if start != NONE and cost < np.inf:
            more, goal, used = _search(limited, arcs, case, routes, labels, start, demand, used)
            cost, goals = cost + more, (goal, NONE) if layer == 0 else (goals[0], goal)
    stays_out = case.service[site] == LEFT or (case.service[site] == FREE and staying_out < cost)
    routes.paid[site], routes.saving[site] = staying_out if stays_out else cost, staying_out - cost
    for layer, goal in enumerate(goals):
        routes.end[site, layer] = NONE
        if goal != NONE and not stays_out and cost < np.inf:
            routes.end[site, layer] = _follow(limited, arcs, case, of, routes, labels, site, goal)
    for row in entries_of(of, site):
        arc, start = of.arc[row], arcs.start[of.arc[row]]
        labels.entry[arc], labels.price[arc] = NONE, 0.0
        if labels.stamps[start, _LABELLED] == stamp:
            of.is_met[row] |= labels.best[start, _SETTLED_SPAN] < np.inf
    labels.counts[WORK] += 8 * used + 2 * of.sites[site, USED]


@inlined
def _search(
    limited: Limited,
    arcs: Arcs,
    case: Case,
    routes: Routes,
    labels: Labels,
    start: int,
    demand: float,
    used: int,
) -> tuple[float, int, int]:
    """A* with labels. Return a lower bound on the route's cost, its label, and the labels used.

    It ends at a node without an entry, from which only the rates are counted.
    """
    graph, steps, sums, stamps = limited.graph, labels.steps, labels.sums, labels.stamps
    stamp, reach = labels.counts[STAMP], limited.rules.reach * (1 + 2 * FITS)
    distance, best = routes.onward.distance, labels.best
    steps[used, _ARC], steps[used, _BEFORE] = ~start, NONE
    sums[used, _COST] = sums[used, _SPAN] = best[start, _COST] = best[start, _SPAN] = 0.0
    stamps[start, _LABELLED], best[start, _SETTLED_SPAN] = stamp, np.inf
    size, used = push(labels.heap, 0, demand * distance[start], used), used + 1
    least, goal = np.inf, NONE
    while size > 0:
        key, label, size = pop(labels.heap, size)
        node, span = _end_of(limited, labels, label), sums[label, _SPAN]
        if key >= least:
            break
        if best[node, _SETTLED_SPAN] <= span:
            continue
        is_full = used + limited.open_end[node] - graph.first[node] >= len(steps) - 2
        if is_full or stamps[node, _HAS_ENTRY] != stamp:
            return key, label, used
        best[node, _SETTLED_SPAN] = span
        for arc in range(graph.first[node], limited.open_end[node]):
            other, further = graph.head[arc], span + arcs.span[arc] if arcs.span[arc] >= 0 else 0.0
            cost = sums[label, _COST] + demand * routes.rate[arc] + labels.price[arc]
            key = cost + demand * distance[other]
            if key >= least or further + case.to_station[other] > reach:
                continue
            steps[used, _ARC], steps[used, _BEFORE] = arc, label
            sums[used, _COST], sums[used, _SPAN] = cost, further
            if stamps[other, _HAS_ENTRY] != stamp:
                least, goal, used = key, used, used + 1
                continue
            if stamps[other, _LABELLED] != stamp:
                stamps[other, _LABELLED] = stamp
                best[other, _COST] = best[other, _SETTLED_SPAN] = np.inf
            if cost < best[other, _COST]:
                best[other, _COST], best[other, _SPAN] = cost, further
            elif further >= min(best[other, _SPAN], best[other, _SETTLED_SPAN]):
                continue
            size, used = push(labels.heap, size, key, used), used + 1
    return least, goal, used


@inlined
def _end_of(limited: Limited, labels: Labels, label: int) -> int:
    arc = labels.steps[label, _ARC]
    return int(limited.graph.head[arc] if arc >= 0 else ~arc)


@inlined
def _follow(
    limited: Limited,
    arcs: Arcs,
    case: Case,
    of: Multipliers,
    routes: Routes,
    labels: Labels,
    site: int,
    goal: int,
) -> int:
    """Go back along the route to a `goal`, and then a little way on from there. Return its node."""
    label, spread = goal, 0
    node = end = _end_of(limited, labels, goal)
    units = int(limited.sites[of.sites[site, NODE], DEMAND] / arcs.demand * _UNITS)
    while spread < _SPREAD:
        arc = labels.steps[label, _ARC]
        if arc >= 0:
            label = labels.steps[label, _BEFORE]
            labels.flow[arc] += units
        elif case.way[node] == NONE or labels.stamps[node, _HAS_ENTRY] == labels.counts[STAMP]:
            break
        else:
            arc = case.way[node]
            node, spread = limited.graph.head[arc], spread + 1
        row, room = labels.entry[arc], ROOM + limited.links[limited.graph.link[arc], TIER]
        if row == NONE and of.sites[site, room] > 0:
            row = of.sites[site, BEGIN] + of.sites[site, USED]
            of.arc[row], of.is_met[row], of.rows[row : row + of.width] = arc, True, 0.0
            if of.width > 1:
                of.rows[row + 1, LATEST] = of.rows[row + 1, MEAN] = routes.first_t[arc]
            of.sites[site, USED] += of.width
            of.sites[site, room] -= 1
        for each in range(row, row + of.width * (row != NONE)):
            of.rows[each, GRADIENT] += 1.0
    return end


@subkernel
def add_onward_flows(
    limited: Limited, arcs: Arcs, of: Multipliers, routes: Routes, units: Longs, flow: Floats
) -> None:
    """Fill `flow` with the `units` of all threads, and with what goes on beyond the entries."""
    for arc in range(len(flow)):
        flow[arc] = units[:, arc].sum() * (arcs.demand / _UNITS)
    routes.ending[:] = 0.0
    for site, node in enumerate(routes.end[:, 0]):
        if node != NONE:
            routes.ending[node] += limited.sites[of.sites[site, NODE], DEMAND]
    for node in routes.onward.order[:0:-1]:
        if node != NONE:
            flow[routes.onward.arc[node]] += routes.ending[node]
            routes.ending[limited.graph.head[routes.onward.arc[node]]] += routes.ending[node]


@kernel
def purge(limited: Limited, of: Multipliers) -> None:
    """Drop the entries that no search has come to. They add to no route, and slow each step."""
    for site in range(len(of.sites)):
        kept = of.sites[site, BEGIN]
        for row in entries_of(of, site):
            if not of.is_met[row]:
                of.sites[site, ROOM + limited.links[limited.graph.link[of.arc[row]], TIER]] += 1
                continue
            for k in range(of.width):
                for column in range(DIRECTION + 1):
                    of.rows[kept + k, column] = of.rows[row + k, column]
            of.arc[kept], of.is_met[kept], kept = of.arc[row], False, kept + of.width
        of.sites[site, USED] = kept - of.sites[site, BEGIN]
