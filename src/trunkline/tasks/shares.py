"""Shares the cost of a network among its sites."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from trunkline.api.problem import Problem, data_of
from trunkline.api.shares import Shares
from trunkline.base.arrays import Floats
from trunkline.base.errors import InputError, counted, listing, quoted, warn
from trunkline.methods.paper.cost_shares import fixed_marks, moulin
from trunkline.methods.paper.uniform import uniform_view
from trunkline.model.amounts import checked_bids
from trunkline.model.labels import NodeFinder
from trunkline.model.network import Network
from trunkline.model.problem import ProblemData
from trunkline.model.sites import Sites
from trunkline.model.stated import stated_limits
from trunkline.options.methods import MethodOptions
from trunkline.options.option import checked
from trunkline.options.tasks import ShareOptions
from trunkline.tasks.solve import solved
from trunkline.translate.instances import instance_of, sites_of


def shares(
    problem: Problem,
    *,
    bids: Mapping[Any, float] | None = None,
    seed: int = 0,
    samples: int = 200,
    time_limit: float | None = None,
) -> Shares:
    """Say what each site pays, by shares that never rise when another site joins.

    A share is the mean, over `samples` random markings, of a site's rent plus its part of the tree
    bought on the marked sites, divided by 4.6. Shares add up to at least the optimum over 4.6 and,
    in expectation, to at most the optimum. Each sample takes O(m log m), in each round of bids.
    Gupta, Srinivasan and Tardos, "Cost-sharing mechanisms for network design", APPROX 2004.

    Args:
        bids: The most that each site would pay. The Moulin mechanism then serves the largest
            group in which everyone's share is within the bid. Without bids, all are served.
        seed: With a site's label and demand, this fixes its marks.
        samples: More give shares closer to their expectation.
        time_limit: Seconds for the plan, which sets the bills. The shares do not depend on it.

    Raises:
        InputError: The problem has no given source, `buy / rent` differs by link, it has a
            catalogue, dig prices, a choice or a limit, or a bid is missing or unusable.
    """
    data, options = data_of(problem), checked(MethodOptions(seed=seed, time_limit=time_limit))
    samples = checked(ShareOptions(samples=samples)).samples
    if data.limits is not None:
        raise InputError(
            "Shares are for rent and buy prices, and know no limits and no second tier. Leave "
            f"out {stated_limits(data)}, or call solve, which keeps them and gives the cost for "
            "each site."
        )
    if data.format != 1:
        raise InputError(
            "Shares are for rent and buy prices, with every site served from a given source. Leave "
            "out the catalogue, dig prices, years and choices, and give `M`; to choose sites, give "
            "`bids`. To plan with those options, call solve."
        )
    network, sites = data.network, sites_of(data)
    uniform = uniform_view(instance_of(data))
    if not uniform.exact:
        raise InputError(
            "Shares need the price of buying to be the same multiple of the rent on every link "
            "that is not free, and here it differs or is not finite. Give each link one cost, and "
            "price it with `M`, or with `rent_price` and `buy_price`."
        )
    limits = _bid_of_nodes(network, sites, bids)
    marks = fixed_marks(uniform, network.labels, options.seed, samples)
    served, paid = moulin(uniform, marks, limits)
    stays = served[sites.nodes]
    remaining = replace(sites, nodes=sites.nodes[stays], weights=sites.weights[stays])
    return Shares(
        plan=solved(ProblemData(network, remaining), options),
        share={network.labels[node]: float(paid[node]) for node in remaining.nodes.tolist()},
        dropped=tuple(network.labels_of(sites.nodes[~stays])),
        samples=samples,
        seed=options.seed,
    )


def _bid_of_nodes(network: Network, sites: Sites, bids: Mapping[Any, float] | None) -> Floats:
    limits = np.full(len(network.labels), np.inf)
    if bids is None:
        return limits
    if not hasattr(bids, "items"):
        raise InputError(
            f"`bids` must map each site to its bid, as in {{'a': 12}}, not {quoted(bids)}."
        )
    by_label: dict[Hashable, float] = dict(bids.items())
    labels = list(by_label)
    nodes = NodeFinder(network.labels).find(labels, lambda _: "`bids`")
    limits[nodes] = checked_bids(
        list(by_label.values()), lambda i: f"The bid of {quoted(labels[i])}"
    )
    # A site at a source costs nothing to serve, so it needs no bid.
    if silent := network.labels_of(np.setdiff1d(sites.nodes, np.append(nodes, sites.sources))):
        raise InputError(
            f"`bids` has no bid for {counted(len(silent), 'site')}: {listing(silent)}. "
            "Give each site one, with inf for a site that must be served."
        )
    if idle := network.labels_of(np.setdiff1d(nodes, np.append(sites.nodes, sites.skipped))):
        message = f"`bids` names nodes with no demand, whose bids have no effect: {listing(idle)}."
        warn(message)
    return limits
