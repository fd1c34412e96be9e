"""Poses prices and choices as the core problem. Each feature adds a few nodes and one-way links.

The network's nodes and links keep their numbers, and the root comes next.
"""

from typing import Any, NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Bools, Floats, Ints, indices
from trunkline.base.errors import InputError
from trunkline.base.graph.adjacency import build_graph
from trunkline.base.graph.blocks import find_blocks
from trunkline.base.graph.paths import shortest_paths
from trunkline.model.catalogue import FITS
from trunkline.model.choices import Candidates, Choices
from trunkline.model.network import Network
from trunkline.model.sites import Sites
from trunkline.routing.core.instance import Posed, build_core
from trunkline.routing.core.sizing import free_up_to
from trunkline.routing.core.tariffs import (
    FIRST,
    OPENING,
    QUOTA,
    RENT,
    SETUP,
    STREET,
    UNIT,
    Prices,
    new_tariffs,
)
from trunkline.translate.instances import node_demand
from trunkline.translate.sizes import rounding_of, street_prices

MOST_ASSIGNMENTS = 2  # of sites to facilities, for each link: beyond, a rented layer is smaller


class Translation(NamedTuple):
    """Besides the core problem, what its links stand for."""

    posed: Posed
    sites: Sites
    private: Ints  # beside `Sites.nodes`: the link that leaves a site unserved, or `NONE`
    openings: Ints  # links that open a source or a facility
    opened: Ints  # beside them: its node


class _Builder:
    def __init__(self, network: Network, prices: Prices) -> None:
        self.root, (tariffs, self.pieces) = len(network.labels), prices
        self.node_count, self.link_count = self.root + 1, len(tariffs)
        self.parts = [(network.tail, network.head, tariffs, np.ones((len(tariffs), 2), np.bool_))]

    def nodes(self, count: int) -> Ints:
        self.node_count += count
        return np.arange(self.node_count - count, self.node_count, dtype=np.int32)

    def table(self, pieces: Floats) -> tuple[int, int]:
        """Return its `rows`, for links to name."""
        self.pieces = np.concatenate((self.pieces, pieces))
        return len(self.pieces) - len(pieces), len(self.pieces)

    def links(self, tail: Any, head: Any, both_ways: bool = False, **prices: Any) -> Ints:
        tail, head = (end.astype(np.int32) for end in np.broadcast_arrays(tail, head))
        ways = np.tile((True, both_ways), (len(tail), 1))
        self.parts.append((tail, head, new_tariffs(len(tail), **prices), ways))
        self.link_count += len(tail)
        return np.arange(self.link_count - len(tail), self.link_count, dtype=np.int32)


def translate(network: Network, sites: Sites) -> Translation:
    choices = sites.choices or Choices()
    prices = street_prices(network, sites.weights)
    revenue = np.full(len(sites.nodes), np.nan) if choices.revenue is None else choices.revenue
    required = choices.coverage * choices.all_demand * (1 - FITS)
    allowance = _allowance(sites.weights, ~np.isnan(revenue), required)
    optional = ~np.isnan(revenue) & (sites.weights <= allowance)
    build, start = _Builder(network, prices), sites.nodes.copy()
    if choices.facilities is None:
        start[optional] = build.nodes(int(optional.sum()))
        build.links(start[optional], sites.nodes[optional])
        openings, opened = _add_sources(build, sites.sources, choices.sources)
    else:
        prices.tariffs[:, RENT] = np.inf
        start = build.nodes(len(start))
        openings, opened = _add_facilities(build, network, sites, choices.facilities, start)
    private = np.full(len(start), NONE, np.int32)
    private[optional] = _add_private_ways(
        build, start[optional], sites.weights[optional], revenue[optional], allowance
    )
    nodes, weights, gates, is_flat = start, sites.weights, openings[:0], False
    if sites.any_source and len(start) > 0:
        is_flat = _is_flat(prices.tariffs, sites) and choices.coverage == 0
        opened = _possible_sources(network, sites, optional, is_flat)
        part = network.parts()
        reach = np.bincount(part[sites.nodes], sites.weights, len(part))[part]
        worth = np.bincount(sites.nodes, np.nan_to_num(revenue), len(part))
        opened = opened[reach[opened] >= min(required, reach[opened].max())]
        opened = opened[np.lexsort((-worth[opened], -reach[opened]))]
        gates, openings, switch = _add_gates(build, opened)
        nodes, weights = np.append(nodes, switch), np.append(weights, np.median(weights))
    tail, head, tariffs, ways = map(np.concatenate, zip(*build.parts, strict=True))
    demand = np.bincount(nodes, weights, build.node_count).astype(np.float64)
    core = build_core(tail, head, Prices(tariffs, build.pieces), ways, demand, build.root)
    return Translation(
        Posed(core, gates, opened[: len(gates)], is_flat), sites, private, openings, opened
    )


def _allowance(weights: Floats, optional: Bools, required: float) -> float:
    """The demand that may be left out, where so much is `required`. Rounding only adds to it."""
    rounding, offered = rounding_of(weights), float(weights[optional].sum())
    lacking = required * (1 - rounding) - float(weights[~optional].sum())
    if lacking <= 0 or offered == 0:
        return np.inf
    # However little is lacking, it takes a whole site.
    lacking = max(lacking, float(weights[optional].min()) * (1 - FITS))
    if lacking < 4 * rounding * offered:
        raise InputError(
            f"`coverage` asks for a further demand of {lacking:.3g}, which is lost in the rounding "
            f"of the total, {offered:.3g}. Ask for more, or leave `coverage` out."
        )
    return max(offered * (1 + rounding) - lacking, 0.0)


def _add_sources(build: _Builder, free: Ints, candidates: Candidates | None) -> tuple[Ints, Ints]:
    """A source is a link to the root, at its prices for opening and for each unit."""
    links = build.links(free, build.root)
    if candidates is None:
        return links, free
    nodes, open_cost, unit_cost = (each[~np.isin(candidates.nodes, free)] for each in candidates)
    others = build.links(nodes, build.root, setup=open_cost, unit=unit_cost, role=OPENING)
    return np.append(links, others), np.append(free, nodes)


def _add_private_ways(
    build: _Builder, start: Ints, weights: Floats, revenue: Floats, allowance: float
) -> Ints:
    """An optional site may pay its revenue to go straight to the root.

    With coverage these ways meet first, at a link that takes no more than the `allowance`.
    """
    goal = np.array([build.root], np.int32)
    if allowance < weights.sum():
        goal = build.nodes(1)
        build.links(goal, build.root, rows=build.table(free_up_to(allowance)), role=QUOTA)
    return build.links(start, goal, rent=revenue / weights, setup=np.inf)


def _add_facilities(
    build: _Builder, network: Network, sites: Sites, facilities: Candidates, start: Ints
) -> tuple[Ints, Ints]:
    """The streets are the bought layer. Sites rent their way to a link into it at a facility.

    They do so on a second layer of the streets or, where that is smaller, by a link to each.
    """
    others = ~np.isin(facilities.nodes, sites.sources)
    nodes = np.append(sites.sources, facilities.nodes[others])
    open_cost = np.append(np.zeros(len(sites.sources)), facilities.open_cost[others])
    build.links(sites.sources, build.root)
    inlet = build.nodes(len(nodes))
    openings = build.links(
        inlet, nodes, setup=open_cost, role=np.where(open_cost > 0, OPENING, STREET)
    )
    if len(nodes) * len(start) > MOST_ASSIGNMENTS * len(network.tail):
        layer = build.nodes(len(network.labels))
        build.links(layer[network.tail], layer[network.head], True, rent=network.rent, setup=np.inf)
        build.links(start, layer[sites.nodes])
        build.links(layer[nodes], inlet)
        return openings, nodes
    graph = build_graph(len(network.labels), network.tail, network.head)
    rent = np.array(
        [shortest_paths(graph, network.rent, node).distance[sites.nodes] for node in nodes[:, None]]
    )
    # No site goes further than to a facility that it could open and join by itself.
    alone = open_cost + shortest_paths(graph, network.buy, sites.sources).distance[nodes]
    reach = (rent + alone[:, None] / sites.weights).min(axis=0)
    facility, site = np.nonzero((rent <= reach) & np.isfinite(rent))
    build.links(start[site], inlet[facility], rent=rent[facility, site], setup=np.inf)
    return openings, nodes


def _add_gates(build: _Builder, nodes: Ints) -> tuple[Ints, Ints, Ints]:
    """Each possible source has a gate to the root, which the search makes too dear to use twice.

    One more site can use any gate and nothing else, so that the empty plan pays for one too.
    Returns the gates, the links from the sources to them, and that site.
    """
    before, switch = build.nodes(len(nodes)), build.nodes(1)
    build.links(switch, before)
    return build.links(before, build.root, role=OPENING), build.links(nodes, before), switch


def _is_flat(tariffs: Floats, sites: Sites) -> bool:
    """Whether flow changes no link's cost."""
    is_bought = tariffs[:, RENT] * sites.weights.min() >= tariffs[:, SETUP]
    return bool(is_bought.all() and not tariffs[:, (UNIT, FIRST)].any())


def _possible_sources(network: Network, sites: Sites, optional: Bools, is_flat: bool) -> Ints:
    """The centroid of a plan's tree is as good a source as any, and is a site or a junction.

    Where flow changes no link's cost, every node of the tree is.
    """
    count, usable = len(network.labels), np.isfinite(np.minimum(network.rent, network.buy))
    graph = build_graph(count, network.tail, network.head, usable)
    demand = node_demand(network, sites)
    possible = demand > 0
    if not is_flat:
        possible |= np.diff(graph.first) > 2
    elif not optional.all():
        return sites.nodes[~optional][:1]
    if optional.all():
        return indices(possible)
    anchor = sites.nodes[~optional][0]
    block, _, cut_node, beyond = find_blocks(graph, anchor, demand)
    central = block != NONE
    if not optional.any():  # no branch of the centroid holds more than half of the demand
        central &= beyond[block] >= demand.sum() / 2 * (1 - FITS)
    central[cut_node[block[central]]] = True
    central[anchor] = True
    return indices(possible & central)
