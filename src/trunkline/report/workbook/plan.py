"""The workbook of one plan: summary, assumptions, bill, streets, sites and sources."""

import math
from collections.abc import Iterator

from trunkline.model.plan import PlanData, contents_of, maximises_demand
from trunkline.report import wording
from trunkline.report.bill.accounts import cash_flow, profit_name, spending
from trunkline.report.bill.assumptions import assumptions, reading_notes
from trunkline.report.bill.listing import Cell, Column, Figure, Listing
from trunkline.report.bill.order import cables_of, links_of, trench_length
from trunkline.report.bill.quantities import bill_of, sizes_of
from trunkline.report.bill.service import demand_served, kinds_of_site, sites_of, supply_of
from trunkline.report.bill.stations import limits_of, station_listings, stations_by_size
from trunkline.report.bill.streets import streets_of
from trunkline.report.headline import headline
from trunkline.report.loads.limits import binding, uses_of
from trunkline.report.loads.units import headed, length_unit
from trunkline.report.unchecked import unchecked
from trunkline.report.usage import Usage, problem_of, usage_of
from trunkline.report.workbook.book import Book


def plan_workbook(plan: PlanData, title: str, currency: str = "") -> bytes:
    problem, usage, book = problem_of(plan), usage_of(plan), Book(title, currency)
    sign = wording.legible(currency)
    lead = [wording.legible(title) or "Plan", f"{headline(plan, usage, sign)}."]
    lead.append(f"{wording.claim(plan, sign)} {unchecked(plan)}")
    if problem.geography is not None and problem.geography.osm_credit:
        lead.append(f"Map data {wording.OSM_CREDIT}")
    columns = [Column(""), Column("", "money")]
    figures = Listing("summary", "Summary", columns, list(_figures(plan, usage)))
    is_design = contents_of(plan).format == 3
    sizes = cables_of(plan, usage) if is_design and usage.catalogue else sizes_of(plan, usage)
    parts = figures, cash_flow(plan), sizes, stations_by_size(plan).without("Names")
    book.sheet("Summary", [part for part in parts if part and part.rows], lead)
    book.sheet("Assumptions", [*assumptions(problem, sign), *reading_notes(problem)])
    book.sheet("Bill of quantities", [bill_of(plan, usage)])
    book.sheet("Streets", [streets_of(plan, usage)])
    book.sheet("Sites", [sites := sites_of(plan, usage)])
    if is_design:
        _add_loads(book, plan, sites)
    elif plan.sources:
        book.sheet("Sources", [supply_of(plan, usage)])
    return book.content()


def _add_loads(book: Book, plan: PlanData, sites: Listing) -> None:
    for stations in station_listings(plan):
        book.sheet(stations.title, [stations])
    if plan.links:
        book.sheet("Links", [links_of(plan)])
    if not (limits := limits_of(plan)).rows:
        return
    sheet = book.sheet("Limits", [limits], [binding(uses_of(plan)), unchecked(plan)])
    if any(site.drop for site in plan.sites):
        last = len(sites.columns) - 1  # the drop, which follows the route
        route, drop = (["Sites", 1, at, len(sites.rows), at] for at in (last - 1, last))
        chart, paint = book.book.add_chart({"type": "scatter"}), {"color": "#1456b8"}
        marker = {"type": "circle", "size": 3, "fill": paint, "border": paint}
        chart.add_series({"categories": route, "values": drop, "marker": marker})
        chart.set_title({"name": "Each site's drop against its route", "name_font": {"size": 12}})
        chart.set_x_axis({"name": sites.columns[-2].name, "num_format": "General"})
        chart.set_y_axis({"name": sites.columns[-1].name, "num_format": "General"})
        chart.set_legend({"none": True})
        chart.set_size({"width": 720, "height": 360})
        sheet.insert_chart(len(limits.rows) + 8, 0, chart)


def _figures(plan: PlanData, usage: Usage) -> Iterator[list[Cell]]:
    contents = contents_of(plan)
    yield ["Total cost", plan.cost]
    for name, cost in spending(plan).items():
        yield [f"   of it, {name}", cost]
    if wording.earns(plan):
        yield ["Revenue", plan.revenue]
        yield [profit_name(plan), plan.revenue - plan.cost]
    if contents.routes is not None:
        count = len(contents.routes)
        yield ["Pairs served", Figure(count, "number")]
    else:
        count = len(usage.service.served)
        for name, nodes in kinds_of_site(usage).items():
            yield [f"Sites {name}", Figure(len(nodes), "number")]
        served, whole = demand_served(problem_of(plan), usage)
        yield ["Demand served", Figure(served, "number")]
        if whole > 0 and not math.isnan(whole):
            yield ["Share of demand served", Figure(served / whole, "share")]
    if count:
        yield [f"Mean cost of a served {contents.unit}", plan.cost / count]
    if contents.format == 3 and count:
        yield ["Mean cost of a unit of demand", plan.cost / served]
    if contents.format == 3 and (trench := trench_length(plan, usage)):
        unit = "m" * (length_unit(problem_of(plan)) == "m")
        yield [headed("Route to build, shared links once", unit), Figure(trench, "length")]
    names = "Renting everything", "Buying everything", "Shortest routes"
    for name, baseline in zip(names, contents.baselines, strict=True):
        if baseline is not None:
            yield [f"{name} would cost", baseline]
    if wording.earns(plan):
        yield ["Objective: cost plus revenue forgone", plan.objective]
    if maximises_demand(plan):
        yield ["Objective: demand left unserved", Figure(plan.objective, "number")]
        if plan.lower_bound is not None and plan.gap is not None:
            yield ["Lower bound", Figure(plan.lower_bound, "number")]
            yield ["Gap", Figure(plan.gap, "gap")]
    elif plan.lower_bound is not None and plan.gap is not None:
        yield ["Lower bound", plan.lower_bound]
        yield ["Gap", Figure(plan.gap, "gap")]
        yield ["Gap in money", max(0.0, plan.objective - plan.lower_bound)]
