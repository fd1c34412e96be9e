"""A plan to start from, as a tree of the core problem."""

from collections.abc import Iterable

import numpy as np

from trunkline.base.arrays import NONE, Bools, Ints
from trunkline.base.errors import InputError
from trunkline.model.choices import Choices
from trunkline.model.network import Network
from trunkline.model.plan import PlanData
from trunkline.model.problem import ProblemData
from trunkline.model.sites import Sites
from trunkline.routing.core.evaluate import follow, paths_to_root
from trunkline.routing.core.tariffs import RENT
from trunkline.translate.core import Translation
from trunkline.translate.instances import named_links


def starting_tree(
    network: Network, translation: Translation, start: PlanData | Iterable[int]
) -> Bools:
    """Keep to the plan's links and choices, or to these links, wherever a site can."""
    core, sites, private = translation.posed.core, translation.sites, translation.private
    has_facilities = (sites.choices or Choices()).facilities is not None
    used = named_links(network, start, ("buy",) if has_facilities else ("buy", "rent"))
    if isinstance(start, PlanData):
        opened = node_numbers(network, (*start.sources, *(each.node for each in start.opened)))
        unserved = np.isin(sites.nodes, node_numbers(network, start.unserved))
    else:
        opened = np.union1d(network.tail[used], network.head[used])
        unserved = ~np.isin(sites.nodes, np.append(opened, sites.sources)) & (not has_facilities)
    wanted = np.append(used, np.ones(len(core.tail) - len(used), np.bool_))
    closed = translation.openings[~np.isin(translation.opened, np.append(opened, sites.sources))]
    ends = np.append(core.tail[closed], core.head[closed])
    wanted[np.isin(core.head, ends[ends > core.root])] = wanted[closed] = False
    is_optional = private != NONE
    wanted[np.isin(core.tail, core.tail[private[is_optional & unserved]])] = False
    wanted[private[is_optional]] = unserved[is_optional]
    # With facilities, each site rents its way to the nearest that is open.
    length = np.nan_to_num(core.tariffs[:, RENT], posinf=0.0)
    length[: len(used)] = 0.0
    length[~wanted] = length.sum() + 1.0
    return follow(core, paths_to_root(core, length[core.graph.link])).flow > 0


def starting_hub(
    problem: ProblemData, start: PlanData | Iterable[int], bought: Bools
) -> int | None:
    """With any source: the plan's own, or else a node of its links. Every site must reach it."""
    network, part = problem.network, problem.network.parts()
    hubs = network.tail[bought]
    if isinstance(start, PlanData):
        hubs = np.append(node_numbers(network, start.sources), hubs)
    assert isinstance(problem.demand, Sites)
    hubs = hubs[np.isin(part[hubs], part[problem.demand.nodes])]
    return int(hubs[0]) if len(hubs) else None


def node_numbers(network: Network, labels: tuple[object, ...]) -> Ints:
    number = network.saved_numbers()
    if not all(label in number for label in labels):
        raise InputError("`start` is a plan for another network: it names other nodes.")
    return np.array([number[label] for label in labels], np.int32)
