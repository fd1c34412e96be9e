"""The dual of the problem: a price for each site on each arc.

Give each site a price on each arc, so that an arc's prices add up to at most its buy price. A site
crosses an arc at its own price or at its rent, and the cheapest ways to the root add up to a lower
bound. With one ratio on all links an optimum never rents after it has bought, so a site must rent
first and pay its prices afterwards. That bound is stronger, and far fewer sites share each moat.
"""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Bools, Floats, Ints, Longs
from trunkline.base.graph.adjacency import Graph
from trunkline.base.kernels.jit import inlined, kernel
from trunkline.routing.sites.instance import Instance, common_ratio, site_nodes


class FlowModel(NamedTuple):
    """A presolved instance by arc and by site. Demand travels to node 0."""

    graph: Graph
    rent: Floats
    buy: Floats
    node: Ints
    weight: Floats
    rents_first: Bools


def flow_model(instance: Instance) -> FlowModel:
    graph, sites = instance.graph, site_nodes(instance)
    weight = instance.demand[sites]
    rents_first = weight < (common_ratio(instance) or 0.0)  # heavier sites never gain by renting
    rent, buy = instance.rent[graph.link], instance.buy[graph.link]
    return FlowModel(graph, rent, buy, sites, weight, rents_first)


def sharing(model: FlowModel) -> float:
    """How many sites it typically takes to pay for an arc."""
    return float(np.exp(np.log(np.maximum(model.buy / model.rent / model.weight.mean(), 1)).mean()))


class Duals(NamedTuple):
    """The prices of site `j` are the `length[j]` entries of `arc` and `value` from `start[j]`."""

    start: Longs
    length: Ints
    radius: Floats  # what the site must pay to leave its moat
    size: Ints  # the number of arcs that leave the moat's nodes
    exit: Ints  # the node just outside the moat at which its growth stopped
    arc: Ints
    value: Floats
    end: Longs  # one number: where the free entries begin


def new_prices(model: FlowModel) -> Duals:
    count, size = np.zeros((2, len(model.node)), np.int32)
    start, radius = np.zeros(len(count), np.int64), np.zeros(len(count))
    no_entries = np.empty(0, np.int32), np.empty(0), np.zeros(1, np.int64)
    return Duals(start, count, radius, size, model.node.copy(), *no_entries)


def arcs_in(prices: Duals) -> int:
    """Those of all moats together."""
    return int(prices.size.sum())


@inlined
def entries(prices: Duals, site: int) -> range:
    return range(prices.start[site], prices.start[site] + prices.length[site])


def with_room(prices: Duals, room: int) -> Duals:
    """The same prices, with at least so many free entries. The old object is of no more use."""
    if prices.end[0] + room <= len(prices.arc):
        return prices
    packed, needed = prices, int(prices.length.sum()) + room
    if needed > 0.7 * len(prices.arc):  # else pack in place, for fresh memory is slow to touch
        packed = prices._replace(arc=np.empty(2 * needed, np.int32), value=np.empty(2 * needed))
    _pack(prices, np.argsort(prices.start), packed.arc, packed.value)
    return packed


def copied(prices: Duals) -> Duals:
    """With no free entries."""
    used, by_site = int(prices.length.sum()), (field.copy() for field in prices[:5])
    copy = Duals._make((*by_site, prices.arc, prices.value, prices.end.copy()))
    arc, value = np.empty(used, np.int32), np.empty(used)
    _pack(copy, np.argsort(prices.start), arc, value)
    return copy._replace(arc=arc, value=value)


def blank_part(prices: Duals) -> Duals:
    """Entries of its own for one thread, which writes the other fields of its sites in `prices`."""
    start, length, end = map(np.zeros_like, (prices.start, prices.length, prices.end))
    arc, value = np.empty(0, np.int32), np.empty(0)
    return prices._replace(start=start, length=length, arc=arc, value=value, end=end)


def joined(parts: list[Duals]) -> Duals:
    """The prices of parts that have no site in common. The list is emptied, to free each in turn.

    As many entries again are left free, so that the next ascent need not copy them all.
    """
    room = 2 * sum(int(part.end[0]) for part in parts)
    whole = blank_part(parts[0])._replace(arc=np.empty(room, np.int32), value=np.empty(room))
    while parts:
        part = parts.pop(0)
        start, count = whole.end[0], part.end[0]
        whole.start[part.length > 0] = part.start[part.length > 0] + start
        whole.length[:] += part.length
        whole.arc[start : start + count] = part.arc[:count]
        whole.value[start : start + count] = part.value[:count]
        whole.end[0] += count
    return whole


@kernel
def _pack(prices: Duals, sites: Longs, arc: Ints, value: Floats) -> None:
    end = 0
    for site in sites:
        for entry in entries(prices, site):
            arc[end], value[end] = prices.arc[entry], prices.value[entry]
            end += 1
        prices.start[site] = end - prices.length[site]
    prices.end[0] = end


def arc_loads(model: FlowModel, prices: Duals) -> Floats:
    """The sum of all sites' prices on each arc."""
    load = np.zeros(len(model.buy))
    _add_up(prices, load)
    return load


@kernel
def _add_up(prices: Duals, load: Floats) -> None:
    for site in range(len(prices.start)):
        for entry in entries(prices, site):
            load[prices.arc[entry]] += prices.value[entry]
