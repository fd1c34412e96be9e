"""Connected facility location. With no opening costs, it is single-source rent-or-buy."""

from collections.abc import Callable, Hashable

import numpy as np

from trunkline.api.facilities import Facilities
from trunkline.api.plan import Plan
from trunkline.api.problem import Problem, data_of
from trunkline.base.errors import InputError
from trunkline.base.graph.adjacency import build_graph
from trunkline.base.graph.paths import shortest_paths
from trunkline.model.network import Network
from trunkline.model.pairs import Pairs
from trunkline.model.plan import Progress, edge_of, upstream_of
from trunkline.model.sites import Sites
from trunkline.model.stated import stated_limits
from trunkline.options.methods import MethodOptions
from trunkline.options.option import picked
from trunkline.routing.sites.instance import common_ratio
from trunkline.tasks.solve import solved
from trunkline.translate.instances import instance_of, with_source


def locate_facilities(
    problem: Problem,
    *,
    method: str = "auto",
    seed: int = 0,
    time_limit: float | None = None,
    gap: float | None = None,
    threads: int | None = None,
    callback: Callable[[Progress], bool | None] | None = None,
) -> Facilities:
    """Open facilities, join them by a tree, and assign each site to one.

    The tree is bought, and each site rents its way to its facility. A problem with `facilities`
    may open those, at their costs. Any other may open every node for nothing, and needs one ratio
    `M`. The problem's source must be open; with `any_source`, no node must.
    The options are those of `solve`. Swamy and Kumar, Algorithmica 40 (2004).

    Raises:
        InputError: The problem is for pairs, or has limits or two tiers; or it has no `facilities`,
            and has a catalogue, dig prices or a choice, or `buy / rent` differs between its links.
    """
    options, data = picked(MethodOptions, locals()), data_of(problem)
    network, sites = data.network, data.demand
    if isinstance(sites, Pairs):
        raise InputError("Facilities serve sites, not `pairs`. Give `demands`, or call solve.")
    if data.limits is not None:
        raise InputError(
            "This form of facility location knows no limits and no second tier. Leave out "
            f"{stated_limits(data)}, or call solve with `facilities` and `feeder_catalogue`: its "
            "plan lists the facilities under opened, and which feeds each site under sites."
        )
    if sites.choices is not None and sites.choices.facilities is not None:
        return _among_candidates(network, sites, solved(data, options, callback=callback))
    if data.format != 1:
        raise InputError(
            "With a catalogue, dig prices or a choice, facilities cannot open at every node. "
            "List the candidates as `facilities`, with rent and buy prices, or call solve."
        )
    if common_ratio(instance_of(with_source(network, sites, 0))) is None:
        raise InputError(
            "Facility location needs one finite ratio of buying to renting, or the links bought "
            "may not form one tree. Price the links with `M`, or call solve."
        )
    plan = solved(data, options, callback=callback)
    upstream = upstream_of(plan)[0]
    on_tree = _tree_nodes(plan, upstream)
    entry: dict[Hashable, Hashable] = {}
    for node, previous in upstream.items():  # each comes after its previous node
        entry[node] = node if node in on_tree else entry[previous]
    assignment = {site: entry[site] for site in network.labels_of(sites.nodes)}
    required = () if sites.any_source else plan.sources
    return Facilities(
        tuple(dict.fromkeys((*required, *assignment.values()))),
        [edge_of(link) for link in plan.links if {link.tail, link.head} <= on_tree],
        assignment,
        plan,
    )


def _among_candidates(network: Network, sites: Sites, plan: Plan) -> Facilities:
    opened = tuple(
        dict.fromkeys((*network.labels_of(sites.sources), *(o.node for o in plan.opened)))
    )
    numbers, rented = network.saved_numbers(), np.zeros(len(network.tail), np.bool_)
    rented[[link.index for link in plan.links if link.action == "rent"]] = True
    graph = build_graph(len(network.labels), network.tail, network.head, rented)
    origins = np.array([numbers[label] for label in opened], np.int32)
    nearest, unserved = shortest_paths(graph, network.rent, origins).origin, set(plan.unserved)
    assignment = {
        site: network.labels[facility]
        for site, facility in zip(network.labels_of(sites.nodes), nearest[sites.nodes], strict=True)
        if site not in unserved
    }
    return Facilities(opened, plan.bought, assignment, plan)


def _tree_nodes(plan: Plan, upstream: dict[Hashable, Hashable | None]) -> set[Hashable]:
    """The sources, and the nodes between them and what the plan pays to buy.

    Flow grows towards the source, so a link on that way is bought, free, or as dear to rent.
    """
    nodes = set(plan.sources)
    for link in plan.links:
        if link.action == "buy" and link.cost > 0:
            for node in link.tail, link.head:
                while node not in nodes:
                    nodes.add(node)
                    node = upstream[node]
    return nodes
