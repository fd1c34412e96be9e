"""Elimination by reduced cost: the links that no better plan can use.

Under feasible prices, a plan costs at least the bound, plus the slack of the arcs that it buys,
plus what each site's route costs beyond its radius. So no site of a better plan has a route that,
slack included, is dearer than its radius by more than the gap.
"""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Bools, Floats, Ints, Longs
from trunkline.base.clock import Clock
from trunkline.base.graph.heap import Heap, new_heap, pop, push
from trunkline.base.kernels.jit import inlined, kernel, subkernel
from trunkline.methods.ascent.prices import Duals, FlowModel, entries
from trunkline.methods.ascent.proof import Proof

_SLICE = 1_000_000  # arcs scanned between looks at the clock: about 20 ms
_STATES, _GATES, _ARCS = range(3)
_RENTING, _RIDING = 0, 1  # a state is `2 * node + mode`


class _Routes(NamedTuple):
    fare: Floats  # by arc: its slack, and the present site's price
    outward: Floats  # by state: the cost from the site
    onward: Floats  # by state: the cost to the root
    states: Ints
    gates: Ints  # the root's arcs that the site has reached: all of them could be very many
    counts: Longs  # at `_STATES`, `_GATES` and `_ARCS`
    heap: Heap
    needed: Bools  # by link


def reduced_cost_test(
    model: FlowModel, proof: Proof, cutoff: float | Floats, clock: Clock
) -> Bools:
    """The links in no plan that costs `cutoff` or less. If the clock expires, none is named.

    The cutoff may differ by site, and a site with one of 0 needs no link.
    """
    routes, limit, done = _new_routes(model, proof), _limits(proof, cutoff), 0
    while done < len(limit):
        if clock.expired:
            return np.zeros_like(routes.needed)
        done = _mark_routes(model, proof.prices, proof.slack, limit, routes, done)
    return ~routes.needed


def usable_links(model: FlowModel, proof: Proof, cutoff: float) -> Bools:
    """The same test by site and link: whether a plan within `cutoff` can route it there."""
    routes, limit = _new_routes(model, proof), _limits(proof, cutoff)
    usable = np.zeros((len(limit), len(routes.needed)), np.bool_)
    for site, needed in enumerate(usable):
        own = routes._replace(needed=needed)
        _mark_routes(model, proof.prices, proof.slack, limit[: site + 1], own, site)
    return usable


def _new_routes(model: FlowModel, proof: Proof) -> _Routes:
    arcs, states = len(model.buy), 2 * len(model.graph.first)
    outward, onward = np.full((2, states), np.inf)
    lists = np.empty(states, np.int32), np.empty(arcs, np.int32), np.zeros(3, np.int64)
    scratch = *lists, new_heap(4 * arcs + states)
    needed = np.zeros(model.graph.link.max() + 1, np.bool_)
    return _Routes(proof.slack.copy(), outward, onward, *scratch, needed)


def _limits(proof: Proof, cutoff: float | Floats) -> Floats:
    return proof.distance + (cutoff - proof.bound) + 1e-9 * cutoff


@kernel
def _mark_routes(
    model: FlowModel,
    prices: Duals,
    slack: Floats,
    limit: Floats,
    routes: _Routes,
    first_site: int,
) -> int:
    counts = routes.counts
    counts[_ARCS] = 0
    for site in range(first_site, len(limit)):
        if counts[_ARCS] > _SLICE:
            return site
        counts[_STATES] = counts[_GATES] = 0
        for entry in entries(prices, site):
            routes.fare[prices.arc[entry]] = slack[prices.arc[entry]] + prices.value[entry]
        _search(model, site, limit[site], routes, False)
        _search(model, site, limit[site], routes, True)
        for state in routes.states[: counts[_STATES]]:
            routes.outward[state] = routes.onward[state] = np.inf
        for entry in entries(prices, site):
            routes.fare[prices.arc[entry]] = slack[prices.arc[entry]]
    return len(limit)


@subkernel
def _search(model: FlowModel, site: int, limit: float, routes: _Routes, back: bool) -> None:
    """Search out from the site, or back from the root along routes that stay within the limit."""
    graph, heap, weight = model.graph, routes.heap, model.weight[site]
    distance = routes.onward if back else routes.outward
    start = _RIDING if back else 2 * model.node[site] + _RENTING
    queued, counts = _reach(routes, 0, start, 0.0, limit, back), routes.counts
    while queued > 0:
        reached, state, queued = pop(heap, queued)
        if reached > distance[state]:
            continue
        if not back:
            routes.states[counts[_STATES]] = state
            counts[_STATES] += 1
        node, mode = state >> 1, state & 1
        if mode == (_RIDING if back else _RENTING):
            queued = _reach(routes, queued, state ^ 1, reached, limit, back)
        first = graph.first[node]
        degree = graph.first[node + 1] - first if node else counts[_GATES] if back else 0
        counts[_ARCS] += degree
        for k in range(degree):
            arc = first + k if node else routes.gates[k]
            way = graph.reverse[arc] if back else arc
            if graph.head[arc] == 0 and not back:
                routes.gates[counts[_GATES]] = graph.reverse[arc]
                counts[_GATES] += 1
            step = weight * model.rent[way]
            if mode == _RIDING:
                step = routes.fare[way] if model.rents_first[site] else min(routes.fare[way], step)
            other = 2 * graph.head[arc] + mode
            if back and routes.outward[other] + step + reached <= limit:
                routes.needed[graph.link[way]] = True
            queued = _reach(routes, queued, other, reached + step, limit, back)


@inlined
def _reach(routes: _Routes, queued: int, state: int, cost: float, limit: float, back: bool) -> int:
    distance = routes.onward if back else routes.outward
    if cost >= distance[state] or cost + (routes.outward[state] if back else 0.0) > limit:
        return queued
    distance[state] = cost
    return push(routes.heap, queued, cost, state)
