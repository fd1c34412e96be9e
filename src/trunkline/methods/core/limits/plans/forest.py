"""A plan as the local search holds it, with its cost and its excess over each limit.

A move calls `change` for a few nodes, and then `update`, which prices again those on their ways to
the root. It ends with `accept` or `undo`. Each node has two rows of sums, so undoing is a swap.

As in PyVRP, an excess is counted where it arises, and the limit itself is passed on.
"""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Floats, Ints, Longs
from trunkline.base.kernels.jit import inlined, subkernel
from trunkline.methods.core.limits.plans.curves import STEPS, add_curve, curve_at, extend_curve
from trunkline.model.catalogue import FITS
from trunkline.routing.limits.instance import (
    CAPACITY,
    DEMAND,
    DIG,
    DIGS,
    END,
    FACILITY,
    FEEDER,
    FIRST,
    LENGTH,
    MOST,
    PEAK,
    ROLE,
    SOURCE,
    SPAN,
    STREET,
    TIER,
    TRENCH,
    VALUE,
    Limited,
)
from trunkline.routing.limits.loads import draw_of, fewest, joint_peak, load_of, price_of

# Of a node. `ARC` leaves it for `UP`, and `CHILD` begins a list that `NEXT` and `BEFORE` link.
ARC, SERVED, UP, CHILD, NEXT, BEFORE, ROW, PENDING, MARK, BEST_ARC, BEST_SERVED, LOGGED = range(12)
# What a node adds to the totals. All but the first two are limited.
COST, FORGONE, OVERLOAD, TOO_FAR, TOO_STEEP, LEFT_OUT, SOURCES = range(7)
# The rest of its row: what it passes on, and the trench that it digs.
IN_USE, FLOW, TOP_PEAK, ROUTE, DROP, DUG = range(7, 13)
TOTALS = 7
CHANGES, TOUCHED, PRICED, LOG, STAMP, WORK = range(6)
_CLEAN, _SEEN, _STALE, _CHANGED = range(4)  # marks
_CURVE_WORK = 6  # a node with a curve takes as long as so many without


class Forest(NamedTuple):
    nodes: Ints
    rows: Floats
    curves: Floats  # beside `rows`, and one more to add up in
    diggers: Ints  # by trench: the links that need it dug
    totals: Floats  # their sums, the count of nodes with a part in each, and both as they were
    changes: Ints  # of this move: the node, and the arc and service that it had
    lists: Ints  # the nodes that this move has `TOUCHED` and `PRICED`, and the `LOG` since the best
    counts: Longs  # from `CHANGES` to `WORK`
    slight: float  # see `extend_curve`


def new_forest(limited: Limited, slight: float) -> Forest:
    """With no node in it. Each must be changed once before the totals hold."""
    count = len(limited.sites)
    nodes, rows = np.full((count, LOGGED + 1), NONE, np.int32), np.zeros((2 * count, DUG + 1))
    nodes[:, (SERVED, PENDING, MARK, LOGGED)], rows[:, DUG] = 0, NONE
    nodes[:, ROW] = 2 * np.arange(count)
    curves = np.zeros((1 + len(rows) * (limited.rules.max_drop < np.inf), STEPS + 1))
    diggers, totals = np.zeros(len(limited.links), np.int32), np.zeros((4, TOTALS))
    changes, lists = np.empty((count, 3), np.int32), np.empty((LOG + 1, count), np.int32)
    return Forest(
        nodes, rows, curves, diggers, totals, changes, lists, np.zeros(6, np.int64), slight
    )


@inlined
def is_in_use(forest: Forest, node: int) -> bool:
    return bool(forest.rows[forest.nodes[node, ROW], IN_USE] > 0)


@inlined
def change(limited: Limited, forest: Forest, node: int, arc: int, served: int) -> None:
    nodes = forest.nodes
    if nodes[node, MARK] != _CHANGED:
        k, nodes[node, MARK] = forest.counts[CHANGES], _CHANGED
        forest.changes[k, 0], forest.changes[k, 1] = node, nodes[node, ARC]
        forest.changes[k, 2], forest.counts[CHANGES] = nodes[node, SERVED], k + 1
    _hang(limited.graph.head, nodes, node, arc)
    nodes[node, SERVED] = served


@inlined
def _hang(head: Ints, nodes: Ints, node: int, arc: int) -> None:
    up = nodes[node, UP]
    if up != NONE:
        before, after = nodes[node, BEFORE], nodes[node, NEXT]
        if before == NONE:
            nodes[up, CHILD] = after
        else:
            nodes[before, NEXT] = after
        if after != NONE:
            nodes[after, BEFORE] = before
    nodes[node, ARC], nodes[node, UP] = arc, NONE
    if arc != NONE:
        nodes[node, UP], first = head[arc], nodes[head[arc], CHILD]
        nodes[node, BEFORE], nodes[node, NEXT], nodes[head[arc], CHILD] = NONE, first, node
        if first != NONE:
            nodes[first, BEFORE] = node


@subkernel
def update(limited: Limited, forest: Forest) -> None:
    """Price the changed nodes, and those above them as far as anything is passed on."""
    nodes, changes, root = forest.nodes, forest.changes, len(forest.nodes) - 1
    for column in range(TOTALS):
        forest.totals[2, column] = forest.totals[0, column]
        forest.totals[3, column] = forest.totals[1, column]
    touched, count = forest.lists[TOUCHED], 0
    for k in range(forest.counts[CHANGES]):
        nodes[changes[k, 0], MARK] = _CLEAN
    for k in range(forest.counts[CHANGES]):
        left = NONE if changes[k, 1] == NONE else limited.graph.head[changes[k, 1]]
        for begin in np.int64(changes[k, 0]), np.int64(nodes[changes[k, 0], UP]), np.int64(left):
            node = begin
            while node != NONE and node != root and nodes[node, MARK] == _CLEAN:
                nodes[node, MARK], touched[count], count = _SEEN, node, count + 1
                node = nodes[node, UP]
                if node != NONE:
                    nodes[node, PENDING] += 1
            if begin != NONE and begin != root:
                nodes[begin, MARK] = _STALE
    done = priced = 0
    for k in range(count):
        node = touched[k]
        while node != NONE and nodes[node, MARK] != _CLEAN and nodes[node, PENDING] == 0:
            up = nodes[node, UP]
            if nodes[node, MARK] == _STALE:
                forest.lists[PRICED, priced], priced = node, priced + 1
                if _price(limited, forest, node) and up != NONE and up != root:
                    nodes[up, MARK] = _STALE
            nodes[node, MARK], done, node = _CLEAN, done + 1, up
            if up != NONE:
                nodes[up, PENDING] -= 1
    if done != count:
        raise RuntimeError("Bug in Trunkline: a move has tied a plan into a cycle.")
    forest.counts[PRICED] = priced
    forest.counts[WORK] += count + 4 * priced * (_CURVE_WORK if len(forest.curves) > 1 else 1)


@subkernel
def accept(limited: Limited, forest: Forest) -> None:
    """Nodes that carry nothing leave the forest. The log notes what each had in the best plan."""
    for k in range(forest.counts[CHANGES]):
        _log(forest, forest.changes[k, 0], forest.changes[k, 1], forest.changes[k, 2])
    for node in forest.lists[PRICED, : forest.counts[PRICED]]:
        if not is_in_use(forest, node):
            _log(forest, node, forest.nodes[node, ARC], 0)
            _hang(limited.graph.head, forest.nodes, node, NONE)
    forest.counts[CHANGES] = 0


@inlined
def _log(forest: Forest, node: int, arc: int, served: int) -> None:
    nodes = forest.nodes
    if not nodes[node, LOGGED]:
        nodes[node, LOGGED], nodes[node, BEST_ARC], nodes[node, BEST_SERVED] = 1, arc, served
        forest.lists[LOG, forest.counts[LOG]] = node
        forest.counts[LOG] += 1


@subkernel
def undo(limited: Limited, forest: Forest) -> None:
    nodes, rows = forest.nodes, forest.rows
    for node in forest.lists[PRICED, : forest.counts[PRICED]]:
        row = nodes[node, ROW]
        nodes[node, ROW] = row ^ 1
        for trench, step in (rows[row, DUG], -1), (rows[row ^ 1, DUG], 1):
            if trench != NONE:
                forest.diggers[int(trench)] += step
    for k in range(forest.counts[CHANGES]):
        _hang(limited.graph.head, nodes, forest.changes[k, 0], forest.changes[k, 1])
        nodes[forest.changes[k, 0], SERVED] = forest.changes[k, 2]
    for column in range(TOTALS):
        forest.totals[0, column] = forest.totals[2, column]
        forest.totals[1, column] = forest.totals[3, column]
    forest.counts[CHANGES] = 0


@inlined
def _price(limited: Limited, forest: Forest, node: int) -> bool:
    """Fill the node's other row. Return whether it passes on anything new."""
    nodes, rows, sites, rules = forest.nodes, forest.rows, limited.sites, limited.rules
    old, served = nodes[node, ROW], nodes[node, SERVED]
    new = nodes[node, ROW] = old ^ 1
    flow, peak, route, drop = sites[node, DEMAND] * served, sites[node, PEAK] * served, 0.0, 0.0
    in_use, child = served > 0, nodes[node, CHILD]
    while child != NONE:
        row, child = nodes[child, ROW], nodes[child, NEXT]
        in_use |= rows[row, IN_USE] > 0
        flow, peak = flow + rows[row, FLOW], joint_peak(peak, rows[row, TOP_PEAK], rules.power)
        route, drop = max(route, rows[row, ROUTE]), max(drop, rows[row, DROP])
    for column in range(DUG):
        rows[new, column] = 0.0
    rows[new, DUG], has_curve = NONE, False
    if served:
        rows[new, COST] = rules.site_cost
    else:
        rows[new, FORGONE], rows[new, LEFT_OUT] = sites[node, VALUE], sites[node, DEMAND]
    if in_use:
        rows[new, IN_USE], rows[new, FLOW], rows[new, TOP_PEAK] = 1.0, flow, peak
        rows[new, ROUTE], rows[new, DROP] = route, drop
        has_curve = _price_link(limited, forest, node, new)
    for column in range(TOTALS):
        forest.totals[0, column] += rows[new, column] - rows[old, column]
        forest.totals[1, column] += int(rows[new, column] > 0) - int(rows[old, column] > 0)
    if rows[old, DUG] != rows[new, DUG]:
        for trench, step in (int(rows[old, DUG]), -1), (int(rows[new, DUG]), 1):
            if trench != NONE:
                forest.diggers[trench] += step
                if forest.diggers[trench] == (step > 0):
                    forest.totals[0, COST] += step * limited.terms[trench, DIG]
    for column in range(IN_USE, DUG):
        has_curve |= abs(rows[new, column] - rows[old, column]) > 1e-13 * rows[new, column]
    return has_curve


@inlined
def _price_link(limited: Limited, forest: Forest, node: int, new: int) -> bool:
    """Carry the sums in the row `new` over the node's link. Return whether it has a curve."""
    rows, rules, link = forest.rows, limited.rules, limited.graph.link[forest.nodes[node, ARC]]
    flow, role = rows[new, FLOW], limited.links[link, ROLE]
    is_lower = limited.links[link, TIER] != FEEDER
    load = load_of(rules, flow, rows[new, TOP_PEAK]) if is_lower else flow
    cost, digs, rows[new, OVERLOAD] = _cheapest(limited, link, flow, load)
    rows[new, COST] += cost
    if digs:
        rows[new, DUG] = limited.links[link, TRENCH]
    has_curve = is_lower and len(forest.curves) > 1
    if has_curve:
        curves, total = forest.curves, len(forest.curves) - 1
        curves[total], child = 0.0, forest.nodes[node, CHILD]
        while child != NONE:
            row, child = forest.nodes[child, ROW], forest.nodes[child, NEXT]
            if rows[row, IN_USE] > 0:
                shift = (rows[new, DROP] - rows[row, DROP]) * STEPS / rules.max_drop
                add_curve(curves, total, row, shift)
        if role == STREET:
            cost += digs * limited.terms[link, DIG]
            amounts = flow, (load - rows[new, OVERLOAD]) * (1 - 1e-15), cost, forest.slight
            drop = rows[new, DROP] + extend_curve(
                limited, link, amounts, curves[total], curves[new]
            )
            rows[new, DROP], rows[new, TOO_STEEP] = _clipped(drop, rules.max_drop)
        else:
            rows[new, COST] += curve_at(
                curves, total, max(1 - rows[new, DROP] / rules.max_drop, 0) * STEPS
            )
    if role != STREET:
        rows[new, SOURCES], rows[new, ROUTE], rows[new, DROP] = role == SOURCE, 0.0, 0.0
        rows[new, FLOW], rows[new, TOP_PEAK] = draw_of(rules, load) * (role == FACILITY), 0.0
    elif rules.reach < np.inf:
        route = rows[new, ROUTE] + limited.terms[link, SPAN]
        rows[new, ROUTE], rows[new, TOO_FAR] = _clipped(route, rules.reach)
    return bool(has_curve and role == STREET)


@inlined
def _clipped(amount: float, limit: float) -> tuple[float, float]:
    return (amount, 0.0) if amount <= limit * (1 + FITS) else (limit, amount - limit)


@inlined
def _cheapest(limited: Limited, link: int, flow: float, load: float) -> tuple[float, float, float]:
    """The cost without digging, whether that size digs, and the load that no size can hold."""
    sizes, length, dig = limited.sizes, limited.terms[link, LENGTH], limited.terms[link, DIG]
    least, cheapest, digs, overload = np.inf, np.inf, 0.0, np.inf
    for row in range(limited.links[link, FIRST], limited.links[link, END]):
        held = sizes[row, CAPACITY] * sizes[row, MOST]
        excess = 0.0 if load <= held * (1 + FITS) else load - held
        if excess <= overload:
            count = sizes[row, MOST] if excess > 0 else fewest(sizes, row, load)
            cost = length * price_of(sizes, row, count, flow)
            if excess < overload or cost + dig * sizes[row, DIGS] < least:
                least, cheapest = cost + dig * sizes[row, DIGS], cost
                digs, overload = sizes[row, DIGS], excess
    return cheapest, digs, overload
