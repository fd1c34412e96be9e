"""Dual ascent: grow the sites' moats, smallest first, until none can grow.

Each round lets moats grow to a larger size. A node from which fully paid arcs already lead to the
root, or to that many other arcs, is a barrier: a moat that takes it in must take in all of those.
A site that stopped at a barrier is passed over without a search. So the few sites that pay for a
large shared moat walk it, and the others never do.
"""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Bools, Floats, Ints, Longs, indices
from trunkline.base.clock import SLICE, Clock
from trunkline.base.kernels.jit import inlined, kernel, subkernel
from trunkline.methods.ascent.moat import ROUNDING, Moat, clear, grow, new_moat, set_prices
from trunkline.methods.ascent.prices import Duals, FlowModel, arc_loads, entries, with_room

ARC_WORK = 6  # an arc in a search, in table rows
_NEIGHBOURS = 1024  # so many sites take their turns together, while their area is in the cache


class _Ascent(NamedTuple):
    slack: Floats
    barrier: Bools
    seen: Bools
    queue: Ints
    work: Longs


def moat_growth(links: int, is_hurried: bool = False) -> float:
    """Fewer, larger rounds cost a little of the bound, and save much time on large networks."""
    return 1.3 if links < 5_000 else 3.0 if is_hurried and links >= 40_000 else 2.0


def dual_ascent(
    model: FlowModel,
    prices: Duals,
    clock: Clock,
    growth: float = 1.3,
    sizes: tuple[float, float] = (2.0, np.inf),
    within: Bools | None = None,
) -> tuple[Duals, int]:
    """Raise feasible prices as far as they go. Return them and the number of arcs scanned.

    The rounds let moats grow from the first of `sizes`, in arcs, to the second. No moat takes in
    a node that is not `within`.
    """
    graph, moat = model.graph, new_moat(model)
    slack = np.maximum(model.buy - arc_loads(model, prices), 0.0)
    barrier, seen, beyond = np.zeros((3, len(graph.first) - 1), np.bool_)
    state = _Ascent(slack, barrier, seen, np.empty(len(seen), np.int32), np.zeros(1, np.int64))
    # By rounding, two sites can undo each other's last paid arc for ever. So the rounds end soon
    # after a moat may take in every arc.
    limit, largest, goals = sizes[0], min(sizes[1], 16.0 * len(slack)), np.zeros(1, np.int32)
    if within is not None:
        leaving = np.repeat(within, np.diff(graph.first)) & ~within[graph.head]
        goals, beyond = np.append(goals, graph.head[leaving]), ~within
        beyond[goals] = False
    while not clock.expired:
        barrier[:] = beyond
        _bar_each(model, state, goals)
        growing = ~barrier[prices.exit]
        if not growing.any() or limit >= largest:
            break
        limit = min(max(limit, prices.size[growing].min() + 1.0) * growth, largest)
        sites = indices(growing & (prices.size < limit))
        sites = sites[np.lexsort((prices.size[sites], sites // _NEIGHBOURS))]
        while len(sites) > 0 and not clock.expired:
            prices = with_room(prices, len(model.buy) + 1)
            done = _raise(model, sites, int(limit), int(limit / growth), prices, state, moat)
            sites = sites[done:]
    return prices, int(state.work[0])


@kernel
def _raise(
    model: FlowModel,
    sites: Ints,
    limit: int,
    large: int,
    prices: Duals,
    state: _Ascent,
    moat: Moat,
) -> int:
    """Grow these sites' moats up to `limit` arcs, for one slice. Return how many are done."""
    graph, slack, pause = model.graph, state.slack, state.work[0] + SLICE
    for done, site in enumerate(sites):
        if state.work[0] > pause or prices.end[0] + len(slack) >= len(prices.arc):
            return done
        if _meets_barrier(model, state, prices.exit[site], large):
            continue
        for entry in entries(prices, site):
            slack[prices.arc[entry]] += prices.value[entry]
        least = prices.radius[site] * (1 - ROUNDING)
        extent = grow(model, site, slack, state.barrier, least, limit, moat)
        set_prices(graph, site, moat, extent, prices)
        clear(moat, extent)
        state.work[0] += extent.size
        for entry in entries(prices, site):
            arc = prices.arc[entry]
            slack[arc] = max(slack[arc] - prices.value[entry], 0.0)
            if state.barrier[graph.head[arc]] and _is_paid(model, slack, arc):
                _bar(model, state, graph.head[graph.reverse[arc]])
    return len(sites)


@inlined
def _is_paid(model: FlowModel, slack: Floats, arc: int) -> bool:
    return bool(slack[arc] <= ROUNDING * model.buy[arc] < np.inf)


@subkernel
def _meets_barrier(model: FlowModel, state: _Ascent, start: int, large: int) -> bool:
    """Whether paid arcs lead from `start` to a barrier or to `large` arcs. If so, bar it."""
    graph, queue = model.graph, state.queue
    queue[0], state.seen[start] = start, True
    position, end, size, met = 0, 1, 0, state.barrier[start]
    while position < end and not met:
        node = queue[position]
        position, size = position + 1, size + graph.first[node + 1] - graph.first[node]
        met = state.barrier[node] or size > large
        for arc in range(graph.first[node], graph.first[node] if met else graph.first[node + 1]):
            if not state.seen[graph.head[arc]] and _is_paid(model, state.slack, arc):
                queue[end], state.seen[graph.head[arc]] = graph.head[arc], True
                end += 1
    for node in queue[:end]:
        state.seen[node] = False
    if met:
        _bar(model, state, start)
    return bool(met)


@kernel
def _bar_each(model: FlowModel, state: _Ascent, nodes: Ints) -> None:
    for node in nodes:
        _bar(model, state, node)


@subkernel
def _bar(model: FlowModel, state: _Ascent, start: int) -> None:
    """Make a barrier of `start` and of every node from which paid arcs lead to it."""
    graph, stack = model.graph, state.queue
    stack[0], height = start, 0 if state.barrier[start] else 1
    state.barrier[start] = True
    while height > 0:
        height -= 1
        node = stack[height]
        for arc in range(graph.first[node], graph.first[node + 1]):
            other = graph.head[arc]
            if not state.barrier[other] and _is_paid(model, state.slack, graph.reverse[arc]):
                stack[height], state.barrier[other] = other, True
                height += 1
