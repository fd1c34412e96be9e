"""Whom a plan serves and leaves out, and what each source and facility supplies."""

import math
from collections import Counter
from collections.abc import Hashable

import numpy as np

from trunkline.base.arrays import Floats, Ints
from trunkline.base.errors import counted
from trunkline.model.geography import LON_LAT
from trunkline.model.plan import PlanData, contents_of, upstream_of
from trunkline.model.problem import ProblemData
from trunkline.report.bill.listing import Cell, Column, Listing
from trunkline.report.loads.stations import stations_of
from trunkline.report.loads.units import headed, units_of
from trunkline.report.names import called, site_names
from trunkline.report.usage import Usage, ends_of, problem_of, revenue_by_node
from trunkline.report.wording import earns, legible, share

SERVED, DECLINED, UNREACHABLE = "served", "left out by choice", "unreachable"
PLACE = "Longitude, latitude"
NO_DEMAND = "no demand"  # of a row in the input's layer of sites


def kinds_of_site(usage: Usage) -> dict[str, Ints]:
    return dict(zip((SERVED, DECLINED, UNREACHABLE), usage.service[:3], strict=True))


def demand_by_node(problem: ProblemData) -> Floats:
    """NaN for a skipped site, unless a layer of sites still has its demand."""
    ends, geography = ends_of(problem), problem.geography
    demand = np.full(len(problem.network.labels), np.nan)
    if geography is not None and (rows := geography.sites) is not None:
        demand[rows.node] = np.bincount(rows.node, rows.demand)[rows.node]
    demand[ends.nodes] = ends.demand
    return demand


def demand_served(problem: ProblemData, usage: Usage) -> tuple[float, float]:
    """That and all demand, which is NaN if some is not known."""
    demand = demand_by_node(problem)
    whole = math.fsum(demand[np.concatenate(usage.service[:3])])
    choices = problem.choices
    return math.fsum(demand[usage.service.served]), choices.all_demand if choices else whole


def reach(problem: ProblemData, usage: Usage) -> str:
    """As in "120 of 150 sites, with 85.0% of the demand"."""
    count, every = len(usage.service.served), sum(map(len, usage.service[:3]))
    if count == every:
        return "all " * (count > 2) + counted(count, "site")
    served, whole = demand_served(problem, usage)
    part = "" if math.isnan(whole) else f", with {share(served, whole)} of the demand"
    return f"{count:,} of {counted(every, 'site')}{part}"


def suppliers(plan: PlanData) -> dict[Hashable, Hashable]:
    """For each node that the plan reaches, the facility or else the source that supplies it."""
    start: dict[Hashable, Hashable] = {}
    for node, parent in upstream_of(plan)[0].items():
        start[node] = node if parent is None else start[parent]
    return start


def supplier_by_node(plan: PlanData, usage: Usage) -> dict[int, Hashable]:
    """Of the sites served."""
    numbers, served = problem_of(plan).network.saved_numbers(), set(usage.service.served.tolist())
    starts = {numbers[label]: start for label, start in suppliers(plan).items()}
    return {node: start for node, start in starts.items() if node in served}


def site_figures(plan: PlanData) -> dict[int, tuple[str, float, float]]:
    """In format 3, by node: the name of each served site's station, its route and its drop."""
    numbers = problem_of(plan).network.saved_numbers() if plan.sites else {}
    return {
        numbers[site.node]: (station.name, site.route, site.drop)
        for station in stations_of(plan)
        for site in station.sites
    }


def service_of(plan: PlanData, usage: Usage) -> Listing:
    problem = problem_of(plan)
    demand, revenue = demand_by_node(problem), revenue_by_node(problem)
    whole = demand_served(problem, usage)[1]
    rest = whole - math.fsum(demand[np.concatenate(usage.service[:2])])
    rows: list[list[Cell]] = []
    for name, nodes in kinds_of_site(usage).items():
        if len(nodes) or name == SERVED:
            total = rest if name == UNREACHABLE else math.fsum(demand[nodes])
            figures = [None if math.isnan(x) else x for x in (total, total / (whole or 1))]
            worth = float(np.nansum(revenue[nodes])) if earns(plan) else None
            rows.append([name.capitalize(), len(nodes), *figures, worth])
    columns = [Column(""), Column("Sites", "number", True), Column("Demand", "number", True)]
    columns += [Column("Share", "share"), Column("Revenue if served", "money", True)]
    columns[2] = columns[2]._replace(summed=not math.isnan(whole))
    return Listing("service", "Who is served", columns, rows).trimmed()


def sites_of(plan: PlanData, usage: Usage) -> Listing:
    problem = problem_of(plan)
    demand, revenue = demand_by_node(problem), revenue_by_node(problem)
    starts = supplier_by_node(plan, usage)
    fed, units, rows = site_figures(plan), units_of(problem), list[list[Cell]]()
    drops = any(site.drop for site in plan.sites)
    for status, nodes in kinds_of_site(usage).items():
        names = site_names(problem, nodes) or [""] * len(nodes)
        for node, name in zip(nodes.tolist(), names, strict=True):
            figures = [None if math.isnan(x) else float(x) for x in (demand[node], revenue[node])]
            start = legible(starts[node]) if node in starts else None
            rows.append([legible(problem.network.labels[node]), name, status, *figures, start])
            station, route, drop = fed.get(node, (None, None, None))
            rows[-1] += [station, route, drop if drops else None]
    columns = [Column("Site" if contents_of(plan).unit == "site" else "End of a pair")]
    columns += [Column("Address or name"), Column("Status"), Column("Demand", "number", True)]
    columns += [Column("Revenue if served", "money", True), Column("Served from")]
    columns += [Column("Station"), Column(headed("Route", units.route), "length")]
    columns.append(Column(headed("Drop", units.drop), "measure"))
    listing = Listing("sites", "Sites", columns, rows).trimmed()
    return listing if earns(plan) else listing.without("Revenue if served")


def supply_of(plan: PlanData, usage: Usage | None) -> Listing:
    """A saved plan that lacks its problem has no `usage`, and cannot count its sites."""
    problem = contents_of(plan).problem
    starts = {} if usage is None else supplier_by_node(plan, usage)
    sites, flows = Counter(starts.values()), dict.fromkeys(plan.sources, 0.0)
    if problem is not None:
        demand = demand_by_node(problem)
        for node, start in starts.items():
            flows[start] = flows.get(start, 0.0) + float(demand[node])
    costs = {each.node: each.cost for each in plan.opened}
    flows |= {each.node: each.flow for each in plan.opened}
    labels = sorted(flows, key=lambda label: (label not in plan.sources, -flows[label]))
    has_facilities = len(labels) > len(plan.sources)
    places = {} if problem is None else places_of(problem, labels)
    rows: list[list[Cell]] = [
        [
            legible(name),
            ("source" if label in plan.sources else "facility") if has_facilities else None,
            places.get(label),
            None if usage is None else sites[label],
            flows[label],
            costs.get(label, 0.0) if any(costs.values()) else None,
        ]
        for label, name in zip(labels, called(problem, labels), strict=True)
    ]
    columns = [Column("Node"), Column("Role"), Column(PLACE)]
    columns.append(Column("Sites", "number", True))
    columns += [Column("Demand", "number", True), Column("Cost", "money", True)]
    title = "Sources and facilities" if has_facilities else "Sources"
    return Listing("sources", title, columns, rows).trimmed()


def places_of(problem: ProblemData, labels: list[Hashable]) -> dict[Hashable, str]:
    """To about a metre."""
    if (geography := problem.geography) is None or geography.crs != LON_LAT:
        return {}
    numbers = problem.network.saved_numbers()
    spots = {label: geography.xy[numbers[label]] for label in labels}
    return {label: f"{x:.5f}, {y:.5f}" for label, (x, y) in spots.items() if not math.isnan(x)}
