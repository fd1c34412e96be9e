"""The part of the relaxation in which each site picks its route."""

from typing import NamedTuple
import os

T = lambda n, d: float(os.environ.get(n, d))

import numpy as np

from trunkline.base.arrays import NONE, Floats, Ints, Longs
from trunkline.base.graph.heap import Heap, new_heap, pop, push
from trunkline.base.kernels.jit import inlined, subkernel
from trunkline.methods.core.limits.bounds.tables import (
    BEGIN,
    CENTRE,
    DIRECTION,
    FREE,
    GRADIENT,
    KAPPA,
    LEFT,
    NODE,
    ROOM,
    SCALE,
    THETA,
    TRIAL,
    TWIN,
    USED,
    Arcs,
    Case,
    Multipliers,
)
from trunkline.model.catalogue import FITS
from trunkline.routing.limits.instance import (
    DEMAND,
    DISTRIBUTION,
    ROLE,
    SPAN,
    STREET,
    TIER,
    VALUE,
    Limited,
)

_SPREAD = 3  # new entries beyond a site's moat, in one step
_ARC, _BEFORE = range(2)
_COST, _SPAN = range(2)
_HAS_ENTRY, _SETTLED = range(2)


class Labels(NamedTuple):
    """A label is a route from the site. A node has several where a dearer one is shorter."""

    steps: Ints  # by label: its last arc, and the label before it
    sums: Floats  # by label: its cost and its span
    heap: Heap
    entry: Ints  # by arc: the row of this site's entry, or `NONE`
    stamps: Longs  # by node: when it last had an entry, and when it was last settled
    least_span: Floats  # by node: of its settled labels
    counts: Longs  # the latest stamp, and the work


def new_labels(limited: Limited) -> Labels:
    arcs, nodes = len(limited.graph.head), len(limited.sites)
    room = 4 * arcs + 1000
    return Labels(
        np.empty((room, 2), np.int32),
        np.empty((room, 2)),
        new_heap(room),
        np.full(arcs, NONE, np.int32),
        np.zeros((nodes, 2), np.int64),
        np.empty(nodes),
        np.zeros(2, np.int64),
    )


@subkernel
def route_sites(
    limited: Limited, arcs: Arcs, case: Case, of: Multipliers, labels: Labels, saving: Floats
) -> float:
    """The sum of the sites' minima. Each route adds 1 to the gradients of its entries.

    `saving` gets, by site, how much less it pays if it is served than if it is left out.
    """
    rows, total, goals = of.rows, 0.0, (NONE, NONE)
    for site in range(len(of.sites)):
        node, begin = of.sites[site, NODE], of.sites[site, BEGIN]
        demand, value = limited.sites[node, DEMAND], limited.sites[node, VALUE]
        labels.counts[0] += 1
        for row in range(begin, begin + of.sites[site, USED], of.width):
            labels.entry[of.arc[row]] = row
            start = limited.graph.head[limited.graph.reverse[of.arc[row]]]
            labels.stamps[start, _HAS_ENTRY] = labels.counts[0]
        staying_out = rows[THETA, TRIAL] * value + rows[KAPPA, TRIAL] * demand
        cost, used = limited.rules.site_cost if case.service[site] != LEFT else np.inf, 0
        for layer, start in enumerate((node, of.sites[site, TWIN])):
            if start != NONE and cost < np.inf:
                more, goal, used = _search(limited, arcs, case, of, labels, start, demand, used)
                cost, goals = cost + more, (goal, NONE) if layer == 0 else (goals[0], goal)
        saving[site] = staying_out - cost
        if case.service[site] == LEFT or (case.service[site] == FREE and staying_out < cost):
            total += staying_out
            rows[THETA, GRADIENT] += value
            rows[KAPPA, GRADIENT] += demand
        elif cost == np.inf:
            total = np.inf
        else:
            total += cost
            for goal in goals:
                _follow(limited, arcs, case, of, labels, site, goal)
        for row in range(begin, begin + of.sites[site, USED], of.width):
            labels.entry[of.arc[row]] = NONE
        labels.counts[1] += 8 * used + of.sites[site, USED]
    return total


@inlined
def _search(
    limited: Limited,
    arcs: Arcs,
    case: Case,
    of: Multipliers,
    labels: Labels,
    start: int,
    demand: float,
    used: int,
) -> tuple[float, int, int]:
    """A* with labels. Return a lower bound on the route's cost, its label, and the labels used.

    It stops at the first node without an entry, from which only the `distance` is counted.
    """
    graph, steps, sums, stamps = limited.graph, labels.steps, labels.sums, labels.stamps
    stamp, reach = labels.counts[0], limited.rules.reach * (1 + 2 * FITS)
    steps[used, _ARC], steps[used, _BEFORE] = ~start, NONE
    sums[used, _COST] = sums[used, _SPAN] = 0.0
    size, used = push(labels.heap, 0, demand * case.distance[start], used), used + 1
    while size > 0:
        key, label, size = pop(labels.heap, size)
        node, span = _end_of(limited, labels, label), sums[label, _SPAN]
        if stamps[node, _SETTLED] == stamp and labels.least_span[node] <= span:
            continue
        is_full = used + limited.open_end[node] - graph.first[node] >= len(steps) - 2
        if stamps[node, _HAS_ENTRY] != stamp or is_full:
            return key, label, used
        stamps[node, _SETTLED], labels.least_span[node] = stamp, span
        for arc in range(graph.first[node], limited.open_end[node]):
            other, link, further = graph.head[arc], graph.link[arc], 0.0
            if reach < np.inf and limited.links[link, ROLE] == STREET:
                if limited.links[link, TIER] == DISTRIBUTION:
                    further = span + limited.terms[link, SPAN]
                if further + case.to_station[other] > reach:
                    continue
            is_beaten = stamps[other, _SETTLED] == stamp and labels.least_span[other] <= further
            if is_beaten or not case.open[arc]:
                continue
            cost = sums[label, _COST] + demand * arcs.rate[arc]
            row = labels.entry[arc]
            if row != NONE:
                cost += of.rows[row, TRIAL] + (of.rows[row + 1, TRIAL] if of.width > 1 else 0.0)
            steps[used, _ARC], steps[used, _BEFORE] = arc, label
            sums[used, _COST], sums[used, _SPAN] = cost, further
            size, used = (
                push(labels.heap, size, cost + demand * case.distance[other], used),
                used + 1,
            )
    return np.inf, NONE, used


@inlined
def _end_of(limited: Limited, labels: Labels, label: int) -> int:
    arc = labels.steps[label, _ARC]
    return int(limited.graph.head[arc] if arc >= 0 else ~arc)


@inlined
def _follow(
    limited: Limited, arcs: Arcs, case: Case, of: Multipliers, labels: Labels, site: int, goal: int
) -> None:
    """Go back along the route to a `goal`, and then a little way on from there."""
    if goal == NONE:
        return
    label, node, spread = goal, _end_of(limited, labels, goal), 0
    while spread < _SPREAD:
        arc = labels.steps[label, _ARC]
        if arc >= 0:
            label = labels.steps[label, _BEFORE]
        elif case.way[node] == NONE or labels.stamps[node, _HAS_ENTRY] == labels.counts[0]:
            return
        else:
            arc = case.way[node]
            node, spread = limited.graph.head[arc], spread + 1
        row, room = labels.entry[arc], ROOM + limited.links[limited.graph.link[arc], TIER]
        if row == NONE and of.sites[site, room] > 0:
            row = of.sites[site, BEGIN] + of.sites[site, USED]
            of.arc[row] = arc
            of.sites[site, USED] += of.width
            of.sites[site, room] -= 1
            for new in range(row, row + of.width):
                of.rows[new, CENTRE] = of.rows[new, TRIAL] = of.rows[new, DIRECTION] = 0.0
                of.rows[new, GRADIENT], of.rows[new, SCALE] = 0.0, arcs.scale[arc]
            if of.width > 1:
                of.rows[row + 1, SCALE] *= (room == ROOM) * _U_SCALE
        for each in range(row, row + of.width * (row != NONE)):
            of.rows[each, GRADIENT] += 1.0


_U_SCALE = T("US", 0.3)
