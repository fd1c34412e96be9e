"""Turns a sized design into a plan in the caller's labels, and a start into a design."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from trunkline.base.arrays import NONE, Floats, indices
from trunkline.model.choices import Choices
from trunkline.model.network import Network
from trunkline.model.plan import Baselines, Contents, Link, Opened, PlanData, Served
from trunkline.model.problem import ProblemData
from trunkline.model.sites import Sites
from trunkline.routing.limits.evaluate import Sized, along_routes
from trunkline.routing.limits.instance import (
    DIG,
    DIGS,
    FACILITY,
    FEEDER,
    FIXED,
    LENGTH,
    RATE,
    ROLE,
    SOURCE,
    SPAN,
    STREET,
    TAIL,
    TIER,
    TRENCH,
    Design,
    Limited,
)
from trunkline.translate.instances import named_links
from trunkline.translate.limits import Layers
from trunkline.translate.starts import node_numbers


def fields_of(problem: ProblemData, layers: Layers, sized: Sized) -> dict[str, Any]:
    """The fields of a plan that its design and sizes decide."""
    network, sites, limited = problem.network, problem.demand, layers.limited
    assert isinstance(sites, Sites)
    tree, rules, role = sized.tree, limited.rules, limited.links[sized.tree.link, ROLE]
    sizes, dig = limited.sizes[sized.row], _digging(limited, sized)
    material = sizes[:, FIXED] * sized.counts + sizes[:, RATE] * tree.flow
    cost = dig + limited.terms[tree.link, LENGTH] * material
    streets = indices(role == STREET)
    streets = streets[np.lexsort((tree.link[streets], limited.links[tree.link[streets], TRENCH]))]
    links = tuple(_link(network, layers, sized, k, cost[k], dig[k]) for k in streets.tolist())
    opened = tuple(
        Opened(
            network.labels[tree.node[k] % len(network.labels)],
            float(tree.flow[k]),
            float(cost[k]),
            "source" if kind == SOURCE else "facility",
            layers.offers[sized.row[k]].name,
            float(tree.load[k]),
        )
        for kind in (SOURCE, FACILITY)
        for k in sorted(indices(role == kind).tolist(), key=tree.node.__getitem__)
    )
    served, revenue = sized.design.served[sites.nodes], (sites.choices or Choices()).revenue
    revenue = np.zeros(len(served)) if revenue is None else np.nan_to_num(revenue)
    site_cost = rules.site_cost * int(served.sum())
    return {
        "cost": math.fsum(cost) + site_cost,
        "buy_cost": math.fsum(link.cost for link in links if link.action != "rent"),
        "rent_cost": math.fsum(link.cost for link in links if link.action == "rent"),
        "revenue": math.fsum(revenue[served]),
        "sources": tuple(each.node for each in opened if each.kind == "source"),
        "opened": opened,
        "unserved": tuple(network.labels_of(sites.nodes[~served])),
        "sites": _served(network, limited, sized),
        "site_cost": site_cost,
        "details": {"source": opened[0].node} if sites.any_source and opened else {},
        "_forgone": math.fsum(revenue[~served]),
        "_unserved_demand": None if rules.cost_weight else math.fsum(sites.weights[~served]),
        "_contents": Contents(problem, lambda: links, lambda: Baselines(None, None), format=3),
    }


def _digging(limited: Limited, sized: Sized) -> Floats:
    """A trench is paid for by its distribution link, unless only its feeder link needs it."""
    link, dig = sized.tree.link, np.zeros(len(sized.row))
    digs = indices(limited.sizes[sized.row, DIGS] > 0)
    digs = digs[np.argsort(link[digs])]
    pays = digs[np.unique(limited.links[link[digs], TRENCH], return_index=True)[1]]
    dig[pays] = limited.terms[link[pays], DIG]
    return dig


def _link(network: Network, layers: Layers, sized: Sized, k: int, cost: float, dig: float) -> Link:
    tree, (name, action) = sized.tree, layers.offers[sized.row[k]]
    index, tier = layers.limited.links[tree.link[k], (TRENCH, TIER)].tolist()
    near, far = network.ends(index)
    if network.tail[index] == tree.node[k] % len(network.labels):
        near, far = far, near
    lengths = network.length if network.length is not None else network.span
    assert lengths is not None
    return Link(
        index,
        near,
        far,
        None if network.keys is None else network.keys[index],
        action,
        float(tree.flow[k]),
        float(cost),
        name,
        int(sized.counts[k]),
        float(dig),
        "feeder" if tier == FEEDER else "distribution",
        float(tree.load[k]),
        float(lengths[index]),
        float(sized.drop[k]),
    )


def _served(network: Network, limited: Limited, sized: Sized) -> tuple[Served, ...]:
    tree = sized.tree
    route = along_routes(limited, tree, limited.terms[tree.link, SPAN]).tolist()
    drop, station = along_routes(limited, tree, sized.drop).tolist(), tree.node.tolist()
    for k in indices(limited.links[tree.link, ROLE] == STREET).tolist():
        station[k] = station[tree.above[k]]
    places = indices(sized.design.served[tree.node])
    return tuple(
        Served(network.labels[tree.node[k]], network.labels[station[k]], route[k], drop[k])
        for k in places[np.argsort(tree.node[places])].tolist()
    )


def starting_design(network: Network, limited: Limited, start: PlanData | Iterable[int]) -> Design:
    """Keep to the plan's links and stations, or to these links, wherever a site can."""
    links, count = limited.links, len(network.labels)
    is_street, node = links[:, ROLE] == STREET, links[:, TAIL] % count
    listed = named_links(network, start, ("buy", "rent", "keep"))
    wanted = is_street & np.append(listed, False)[np.where(is_street, links[:, TRENCH], NONE)]
    served = limited.is_site
    if isinstance(start, PlanData):
        if any(link.tier == "feeder" for link in start.links):
            wanted[:] = False
            for link in start.links:
                wanted[link.index + len(listed) * (link.tier == "feeder" and limited.has_tiers)] = (
                    True
                )
        sources = node_numbers(network, start.sources)
        others = [
            each.node
            for each in start.opened
            if each.kind == "facility" or each.node not in start.sources
        ]
        wanted |= (links[:, ROLE] == SOURCE) & np.isin(node, sources)
        wanted |= (links[:, ROLE] == FACILITY) & np.isin(node, node_numbers(network, tuple(others)))
        served[node_numbers(network, start.unserved)] = False
    else:
        touched = np.union1d(network.tail[listed], network.head[listed])
        wanted |= ~is_street & np.isin(node, touched)
        served &= np.isin(np.arange(len(served)), touched)
    length = np.where(wanted, 0.0, 1.0 + limited.terms[:, LENGTH] * is_street)
    paths = limited.paths_to_root((length + 1e-9)[limited.graph.link])
    used = np.zeros(len(links), np.bool_)
    used[limited.graph.link[paths.arc[paths.arc != NONE]]] = True
    return Design(used, (served | limited.is_required) & (paths.arc != NONE))
