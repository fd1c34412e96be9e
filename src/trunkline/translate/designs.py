"""Turns the flows of the core problem into a plan of format 2, in the caller's labels."""

import math
from collections.abc import Hashable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Floats, Ints, indices
from trunkline.base.graph.adjacency import build_graph
from trunkline.base.graph.paths import link_flows, shortest_paths
from trunkline.model.catalogue import Size
from trunkline.model.choices import Choices
from trunkline.model.network import Network
from trunkline.model.plan import Baselines, Contents, Link, Opened
from trunkline.model.problem import ProblemData
from trunkline.model.sites import Sites
from trunkline.routing.core.tariffs import RENT, SETUP, UNIT
from trunkline.translate.core import Translation
from trunkline.translate.sizes import sizes_for, street_prices


class _Flows(NamedTuple):
    built: Floats  # by link; with facilities, those of the bought tree
    rented: Floats | None  # with facilities
    supplied: Floats  # beside `Translation.opened`


def design_of(problem: ProblemData, translation: Translation, flow: Floats) -> dict[str, Any]:
    """The fields of a plan that these flows, on the links of the core problem, decide."""
    network, sites = problem.network, translation.sites
    choices = sites.choices or Choices()
    served = (translation.private == NONE) | (np.append(flow, 0.0)[translation.private] == 0)
    demand = np.bincount(sites.nodes, sites.weights * served, len(network.labels)).astype(float)
    flows = _Flows(flow[: len(network.tail)], None, flow[translation.openings])
    if choices.facilities is not None:
        flows = _nearest_facilities(network, sites, translation, flows, demand)
    tariffs = translation.posed.core.tariffs[translation.openings]
    costs = tariffs[:, SETUP] + tariffs[:, UNIT] * flows.supplied
    in_use = flows.supplied > 0
    if choices.facilities is not None:
        in_use[: len(sites.sources)] = True
    nodes, links = translation.opened[in_use], _links(network, flows)
    supplies = network.labels_of(nodes), flows.supplied[in_use].tolist(), costs[in_use].tolist()
    opened = tuple(map(Opened, *supplies))
    sources = sites.sources if choices.facilities is not None else np.union1d(sites.sources, nodes)
    revenue = np.zeros(len(served)) if choices.revenue is None else np.nan_to_num(choices.revenue)
    baselines = partial(_baselines, network, choices, sources, demand, translation)
    return {
        "cost": math.fsum(each.cost for group in (links, opened) for each in group),
        "buy_cost": math.fsum(link.cost for link in links if link.action == "buy"),
        "rent_cost": math.fsum(link.cost for link in links if link.action == "rent"),
        "revenue": math.fsum(revenue[served]),
        "sources": tuple(network.labels_of(sources)),
        "opened": opened,
        "unserved": tuple(network.labels_of(sites.nodes[~served])),
        "details": {"source": opened[0].node} if sites.any_source and opened else {},
        "_forgone": math.fsum(revenue[~served]),
        "_contents": Contents(problem, lambda: links, baselines, format=2),
    }


def _nearest_facilities(
    network: Network, sites: Sites, translation: Translation, flows: _Flows, demand: Floats
) -> _Flows:
    """Each site rents its way to the nearest facility, and the tree carries what they gather."""
    count, graph = len(demand), build_graph(len(demand), network.tail, network.head)
    origins = np.union1d(sites.sources, translation.opened[flows.supplied > 0])
    paths = shortest_paths(graph, network.rent, origins)
    gathered = np.bincount(paths.origin[demand > 0], demand[demand > 0], count).astype(np.float64)
    tree = shortest_paths(graph, np.where(flows.built > 0, 1.0, np.inf), sites.sources)
    built = link_flows(graph, tree, gathered, len(network.tail))
    return _Flows(built, link_flows(graph, paths, demand, len(built)), gathered[translation.opened])


def _links(network: Network, flows: _Flows) -> tuple[Link, ...]:
    if network.catalogue is not None:
        used = indices(flows.built > 0)
        laid = zip(used.tolist(), sizes_for(network, used, flows.built[used]), strict=True)
        return tuple(_sized(network, k, float(flows.built[k]), *size) for k, size in laid)
    ways: list[tuple[Floats, str | None]] = [(flows.built, None)]
    if flows.rented is not None:
        ways = [(flows.built, "buy"), (flows.rented, "rent")]
    links = [
        _link(network, link, float(flow[link]), action)
        for flow, action in ways
        for link in indices(flow > 0).tolist()
    ]
    return tuple(sorted(links, key=lambda link: link.index))


def _link(network: Network, link: int, flow: float, action: str | None) -> Link:
    """Without an `action`, the link takes its cheapest."""
    rent, buy = float(network.rent[link]) * flow, float(network.buy[link])
    if action == "buy" or (action is None and buy <= rent):
        return Link(*_named(network, link), "buy", flow, buy, "buy", 1, _dig(network, link))
    return Link(*_named(network, link), "rent", flow, rent, "rent")


def _sized(network: Network, link: int, flow: float, size: Size, count: int) -> Link:
    assert network.length is not None
    dig = 0.0 if size.is_lease else _dig(network, link)
    cost = dig + float(network.length[link]) * (size.fixed * count + size.per_unit * flow)
    named = _named(network, link)
    return Link(*named, "rent" if size.is_lease else "buy", flow, cost, size.name, count, dig)


def _named(network: Network, link: int) -> tuple[int, Hashable, Hashable, Hashable]:
    return link, *network.ends(link), None if network.keys is None else network.keys[link]


def _dig(network: Network, link: int) -> float:
    return 0.0 if network.dig is None or network.buy[link] == 0 else float(network.dig[link])


def _baselines(
    network: Network, choices: Choices, sources: Ints, demand: Floats, translation: Translation
) -> Baselines:
    """The sites served, each on its shortest route from a source in use, at the same prices."""
    if choices.facilities is not None or len(sources) == 0:
        return Baselines(None, None)
    prices = street_prices(network, demand[demand > 0])
    on_offer = np.isfinite(np.minimum(prices.tariffs[:, RENT], prices.tariffs[:, SETUP]))
    length = np.minimum(network.rent, network.buy) if network.length is None else network.length
    graph = build_graph(len(demand), network.tail, network.head, on_offer)
    paths = shortest_paths(graph, length, sources)
    cost = prices.costs(link_flows(graph, paths, demand, len(length))).sum()
    supplied = np.bincount(paths.origin[demand > 0], demand[demand > 0], len(demand))
    cost += translation.posed.core.costs(
        translation.openings, supplied[translation.opened].astype(float)
    ).sum()
    return Baselines(None, None, float(cost))
