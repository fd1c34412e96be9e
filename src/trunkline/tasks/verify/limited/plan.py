"""Follows a plan from its sites to its sources, tier by tier."""

import math
from collections import Counter
from collections.abc import Hashable, Mapping

from trunkline.base.errors import listing, quoted
from trunkline.model.catalogue import FITS
from trunkline.model.choices import Choices
from trunkline.model.limits import Limits, Simultaneity
from trunkline.model.network import Network
from trunkline.model.plan import PlanData
from trunkline.model.problem import ProblemData
from trunkline.model.sites import Sites
from trunkline.tasks.verify.designs import coverage_faults, revenue_faults
from trunkline.tasks.verify.figures import BrokenError, differ, disagreement, link_name
from trunkline.tasks.verify.limited.findings import Findings, exceeds
from trunkline.tasks.verify.limited.links import Laid, laid_in, price_links
from trunkline.tasks.verify.limited.stations import check_stations, stations_of
from trunkline.tasks.verify.limited.tiers import Demand, Tier, tier_of

Numbers = Mapping[Hashable, int]


def findings_of(problem: ProblemData, plan: PlanData) -> Findings:
    """The plan's links must be the input's."""
    sites, limits, found = problem.demand, problem.limits, Findings()
    assert isinstance(sites, Sites) and limits is not None  # pairs take no limits
    try:
        _check(problem.network, sites, limits, plan, found)
    except BrokenError as error:
        return Findings([*found.broken, str(error)])
    return found


def _check(network: Network, sites: Sites, limits: Limits, plan: PlanData, found: Findings) -> None:
    numbers = network.saved_numbers()
    named = [*plan.unserved, *plan.sources, *(each.node for each in plan.opened)]
    named += [label for site in plan.sites for label in (site.node, site.fed_by)]
    if strangers := [label for label in named if label not in numbers]:
        raise BrokenError(
            f"The plan names nodes that the input does not have: {listing(strangers)}."
        )
    unserved = {numbers[label] for label in plan.unserved}
    demand = _demand(sites, limits, unserved)
    sources = stations_of(plan, sites, limits, numbers, "source")
    facilities = stations_of(plan, sites, limits, numbers, "facility")
    links = [link for link in plan.links if link.tier == "distribution"]
    feeders = [link for link in plan.links if link.tier == "feeder"]
    if feeders and limits.feeder is None:
        raise BrokenError(f"{link_name(feeders[0])} is a feeder, but the problem has one tier.")

    lower = upper = tier_of(network, links, [*(facilities if limits.feeder else sources)], demand)
    laid = laid_in(network, limits, lower, found)
    _check_sites(network, limits, plan, numbers, demand, lower, laid, found)
    if limits.feeder is not None:
        draws = {node: _draw(lower.load[node], limits.feeder.split) for node in facilities}
        drawn = Demand(draws, {}, Simultaneity(), "facility", "source")
        upper = tier_of(network, feeders, [*sources], drawn)
        laid += laid_in(network, limits, upper, found)
    check_stations(facilities, lower, found)
    check_stations(sources, upper, found)
    price_links(network, laid, found)

    if not {*sources} <= {numbers[n] for n in plan.sources} <= {*sources, *sites.sources.tolist()}:
        found.misstated.append("The plan's sources are not those that it opens.")
    found.broken += coverage_faults(sites.choices or Choices(), demand.amounts)
    found.misstated += revenue_faults(network, sites, plan, unserved, limits.maximises_demand)
    _check_totals(limits, plan, len(demand.amounts), found)


def _demand(sites: Sites, limits: Limits, unserved: set[int]) -> Demand:
    together = limits.simultaneity
    amounts, peaks = (
        {
            n: x
            for n, x in zip(sites.nodes.tolist(), each.tolist(), strict=True)
            if n not in unserved
        }
        for each in (sites.weights, sites.weights if together.peaks is None else together.peaks)
    )
    return Demand(amounts, peaks, together, "site", "facility" if limits.feeder else "source")


def _draw(load: float, split: float | None) -> float:
    """A facility that supplies anything has a splitter, however little that is."""
    return load if split is None or load == 0 else max(1, math.ceil(load / split - FITS))


def _check_sites(
    network: Network,
    limits: Limits,
    plan: PlanData,
    numbers: Numbers,
    demand: Demand,
    tier: Tier,
    laid: list[Laid],
    found: Findings,
) -> None:
    assert network.span is not None
    route = tier.sums(float(network.span[each.link.index]) for each in laid)
    drop = tier.sums(each.drop for each in laid)

    def place(site: int) -> str:
        station = quoted(network.labels[tier.station[site]])
        return f"site {quoted(network.labels[site])}, fed by {station},"

    for sums, limit, what, bar in (
        (route, limits.reach, "route", "the reach is"),
        (drop, limits.max_drop, "drop", "the most allowed is"),
    ):
        beyond = [site for site in demand.amounts if exceeds(sums[site], limit)]
        found.broken += [
            f"The {place(site)} has a {what} of {sums[site]:.12g}, but {bar} {limit:.12g}."
            for site in sorted(beyond, key=lambda site: -sums[site])
        ]
    if demand.amounts and limits.max_drop < math.inf:
        worst = max(demand.amounts, key=drop.__getitem__)
        found.worst_drop = f"{drop[worst]:.6g}, at the site {quoted(network.labels[worst])}"

    listed = Counter(numbers[site.node] for site in plan.sites)
    listed.subtract(demand.amounts.keys())
    if odd := [network.labels[node] for node, surplus in listed.items() if surplus]:
        found.misstated.append(f"The plan's sites are not those served, once each: {listing(odd)}.")
        return
    stated_drop = tier.sums(
        each.link.drop or 0.0 for each in laid
    )  # older, where links are resized
    for site in plan.sites:
        node, name = numbers[site.node], f"The site {quoted(site.node)}"
        if numbers[site.fed_by] != tier.station[node]:
            found.misstated.append(f"The {place(node)} is said to be fed by {quoted(site.fed_by)}.")
        found.misstated += disagreement(f"{name}: its route", site.route, route[node])
        if differ(site.drop, stated_drop[node]):
            found.misstated += disagreement(f"{name}: its drop", site.drop, drop[node])


def _check_totals(limits: Limits, plan: PlanData, served: int, found: Findings) -> None:
    found.costs.append(site_cost := limits.site_cost * served)
    if exceeds(cost := math.fsum(found.costs), limits.budget):
        found.broken.append(f"The plan costs {cost:.12g}, but the budget is {limits.budget:.12g}.")
    bought = math.fsum(link.cost for link in plan.links if link.action != "rent")
    rented = math.fsum(link.cost for link in plan.links if link.action == "rent")
    parts = bought + rented + site_cost + math.fsum(each.cost for each in plan.opened)
    for name, true in (
        ("buy_cost", bought),
        ("rent_cost", rented),
        ("site_cost", site_cost),
        ("cost", parts),
    ):
        found.misstated += disagreement(f"The plan's {name}", getattr(plan, name), true)
