"""A moat: the nodes that a site reaches for less than its radius, under its own prices."""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Bools, Floats, Ints
from trunkline.base.graph.adjacency import Graph
from trunkline.base.graph.heap import Heap, new_heap, pop, push
from trunkline.base.kernels.jit import inlined, subkernel
from trunkline.base.kernels.walks import one_less
from trunkline.methods.ascent.prices import Duals, FlowModel, entries

ROUNDING = 1e-11  # a relative difference this small is not a real one
_RIM = 1e-9  # a level this near to the radius, relatively, is outside: sums of rises drift


class Moat(NamedTuple):
    """Room for one search. Between searches, all is as `new_moat` made it."""

    level: Floats
    rented: Floats  # the cost of coming by rent alone
    own: Floats  # one site's prices, by arc
    outside: Bools  # the nodes that are not in a region
    inside: Ints
    touched: Ints
    heap: Heap


def new_moat(model: FlowModel) -> Moat:
    level, rented = np.full((2, len(model.graph.first) - 1), np.inf)
    inside, touched = np.empty((2, len(level) + 1), np.int32)
    own, outside = np.zeros(len(model.rent)), np.ones(len(level), np.bool_)
    return Moat(level, rented, own, outside, inside, touched, new_heap(2 * len(own) + 1))


class Extent(NamedTuple):
    radius: float
    exit: int
    size: int
    inside: int  # how many entries of `Moat.inside` are filled
    touched: int


@subkernel
def grow(
    model: FlowModel,
    site: int,
    price: Floats,
    barrier: Bools,
    least: float,
    size_limit: int,
    moat: Moat,
) -> Extent:
    """Dijkstra's search from a site. Past radius `least`, a barrier or `size_limit` stops it.

    The root always does, so the radius never exceeds the cost of the site's way there.
    """
    graph, level, rented, heap = model.graph, moat.level, moat.rented, moat.heap
    weight, node = model.weight[site], model.node[site]
    rent_factor = np.inf if model.rents_first[site] else weight
    (rented if model.rents_first[site] else level)[node], moat.touched[0] = 0.0, node
    queued = push(heap, 0, 0.0, ~node if model.rents_first[site] else node)
    size, inside, touched = 0, 0, 1
    while True:
        one_less(queued - 1)  # every site has a way to the root
        reached, item, queued = pop(heap, queued)
        node = max(item, ~item)  # a negative item has come by rent alone
        arcs = range(graph.first[node], graph.first[node + 1])
        is_new = reached < level[node] if item < 0 else reached == level[node]
        if is_new:
            level[node] = reached
            if node == 0 or (reached >= least and (barrier[node] or size + len(arcs) > size_limit)):
                return Extent(reached, node, size, inside, touched)
        if item < 0 and reached == rented[node]:
            for arc in arcs:
                other, further = graph.head[arc], reached + weight * model.rent[arc]
                if further < rented[other]:
                    touched = _touch(moat, touched, other)
                    rented[other], queued = further, push(heap, queued, further, ~other)
        if not is_new:
            continue
        moat.inside[inside] = node
        inside, size = inside + 1, size + len(arcs)
        for arc in arcs:
            other = graph.head[arc]
            further = reached + min(price[arc], rent_factor * model.rent[arc])
            if further < min(level[other], rented[other]):
                touched = _touch(moat, touched, other)
                level[other], queued = further, push(heap, queued, further, other)


@inlined
def _touch(moat: Moat, touched: int, node: int) -> int:
    moat.touched[touched] = node
    return touched + int(min(moat.level[node], moat.rented[node]) == np.inf)


@subkernel
def set_prices(graph: Graph, site: int, moat: Moat, extent: Extent, prices: Duals) -> None:
    """Give a site the least prices that keep up the moat just grown. Room must be left for them."""
    prices.start[site] = end = prices.end[0]
    for node in moat.inside[: extent.inside]:
        for arc in range(graph.first[node], graph.first[node + 1]):
            rise = min(moat.level[graph.head[arc]], extent.radius) - moat.level[node]
            prices.arc[end], prices.value[end] = arc, rise
            end += rise > 0
    prices.length[site], prices.end[0] = end - prices.start[site], end
    prices.radius[site], prices.exit[site] = extent.radius, extent.exit
    prices.size[site] = extent.size


@inlined
def clear(moat: Moat, extent: Extent) -> None:
    for node in moat.touched[: extent.touched]:
        moat.level[node] = moat.rented[node] = np.inf


@subkernel
def regrow(model: FlowModel, site: int, prices: Duals, moat: Moat) -> Extent:
    """Search the moat that a site's recorded prices make."""
    for entry in entries(prices, site):
        moat.own[prices.arc[entry]] = prices.value[entry]
    extent = grow(
        model, site, moat.own, moat.outside, prices.radius[site] * (1 - ROUNDING), 0, moat
    )
    for entry in entries(prices, site):
        moat.own[prices.arc[entry]] = 0.0
    return extent


@subkernel
def retrace(model: FlowModel, site: int, prices: Duals, moat: Moat) -> Extent:
    """What `regrow` finds, but with no search: recorded prices are the rises between levels.

    It trusts the record, so it is no part of a proof.
    """
    graph, level, radius = model.graph, moat.level, prices.radius[site]
    for entry in entries(prices, site):
        moat.own[prices.arc[entry]] = prices.value[entry]
    moat.touched[0], level[model.node[site]] = model.node[site], 0.0
    position, end, size, rim = 0, 1, 0, radius * (1 - _RIM)
    while position < end and size < prices.size[site]:
        node, position = moat.touched[position], position + 1
        size += graph.first[node + 1] - graph.first[node]
        for arc in range(graph.first[node], graph.first[node + 1]):
            other = graph.head[arc]
            there = level[node] + moat.own[arc] - moat.own[graph.reverse[arc]]
            if level[other] == np.inf and there < rim and other != 0:
                moat.touched[end], level[other], end = other, there, end + 1
    for entry in entries(prices, site):
        moat.own[prices.arc[entry]] = 0.0
    return Extent(radius, prices.exit[site], size, 0, end)
