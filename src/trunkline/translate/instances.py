"""Turns a problem into the instance that the methods work on, with the same numbering."""

from collections.abc import Container, Iterable
from dataclasses import replace

import numpy as np

from trunkline.base.arrays import Bools, Floats
from trunkline.base.errors import InputError, quoted
from trunkline.model.network import Network
from trunkline.model.pairs import Pairs
from trunkline.model.plan import PlanData
from trunkline.model.problem import ProblemData
from trunkline.model.sites import Sites
from trunkline.options.checks import is_whole
from trunkline.routing.pairs.instance import PairInstance, build_pair_instance
from trunkline.routing.sites.instance import Instance, build_instance


def sites_of(problem: ProblemData) -> Sites:
    """The demand as sites with given sources. Pairs that all share one end count as such."""
    demand = problem.demand
    if isinstance(demand, Sites) and not demand.any_source:
        return demand
    if isinstance(demand, Pairs) and (source := demand.shared_end) is not None:
        return Sites(
            np.array([source], np.int32), demand.ends[demand.ends != source], demand.weights
        )
    raise InputError(
        "This needs sites with a given source. Give `demands` and `source` in place of "
        f"`{'pairs' if isinstance(demand, Pairs) else 'any_source'}`."
    )


def instance_of(problem: ProblemData) -> Instance:
    """Move all sources' links to the first source."""
    network, sites = problem.network, sites_of(problem)
    merged = np.arange(len(network.labels), dtype=np.int32)
    merged[sites.sources] = root = sites.sources[0]
    demand = node_demand(network, sites)
    demand[sites.sources] = 0.0
    tail, head = merged[network.tail], merged[network.head]
    return build_instance(tail, head, network.rent, network.buy, demand, root)


def pair_instance_of(network: Network, pairs: Pairs) -> PairInstance:
    links = network.tail, network.head, network.rent, network.buy
    origin, destination = pairs.ends.T
    return build_pair_instance(len(network.labels), *links, origin, destination, pairs.weights)


def node_demand(network: Network, sites: Sites) -> Floats:
    demand = np.zeros(len(network.labels))
    demand[sites.nodes] = sites.weights
    return demand


def with_source(network: Network, sites: Sites, source: int) -> ProblemData:
    """The problem that is left once the source is chosen."""
    return ProblemData(network, replace(sites, sources=np.array([source], np.int32)))


def own_instance(problem: ProblemData) -> Instance | PairInstance:
    """The instance of the problem's own kind, even where its pairs share an end."""
    if isinstance(problem.demand, Pairs):
        return pair_instance_of(problem.network, problem.demand)
    return instance_of(problem)


def unrooted_instance(problem: ProblemData) -> Instance:
    """For a choice of source. The root is the heaviest site for now, and keeps its demand."""
    network, sites = problem.network, problem.demand
    assert isinstance(sites, Sites)
    weights = node_demand(network, sites)
    return instance_of(with_source(network, sites, int(weights.argmax())))._replace(demand=weights)


def starting_links(network: Network, start: PlanData | Iterable[int]) -> Bools:
    """The links that `start` buys, less those that this network does not offer for sale."""
    return named_links(network, start, ("buy",)) & np.isfinite(network.buy)


def named_links(
    network: Network, start: PlanData | Iterable[int], actions: Container[str]
) -> Bools:
    """The links that `start` lists, or that it uses in one of these ways."""
    if isinstance(start, PlanData):
        for link in start.links:
            if not network.has_link(link.index, link.tail, link.head):
                raise InputError(
                    f"`start` is a plan for another network: this one has no link {link.index} "
                    f"from {quoted(link.tail)} to {quoted(link.head)}."
                )
        start = [link.index for link in start.links if link.action in actions]
    links = list(start) if isinstance(start, Iterable) else None
    if links is None or not all(is_whole(link, 0, len(network.buy) - 1) for link in links):
        raise InputError(
            "`start` must be a plan, or the indexes of links to buy, "
            f"from 0 to {len(network.buy) - 1}."
        )
    bought = np.zeros(len(network.buy), np.bool_)
    bought[links] = True
    return bought
