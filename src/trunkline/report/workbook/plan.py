"""The workbook of one plan: summary, assumptions, bill, streets, sites and sources."""

import math
from collections.abc import Iterator

from trunkline.model.plan import PlanData, contents_of
from trunkline.report import wording
from trunkline.report.bill.accounts import cash_flow, profit_name, spending
from trunkline.report.bill.assumptions import assumptions, reading_notes
from trunkline.report.bill.listing import Cell, Column, Listing
from trunkline.report.bill.quantities import bill_of, sizes_of
from trunkline.report.bill.service import demand_served, kinds_of_site, sites_of, supply_of
from trunkline.report.bill.streets import streets_of
from trunkline.report.headline import headline
from trunkline.report.unchecked import unchecked
from trunkline.report.usage import Usage, problem_of, usage_of
from trunkline.report.workbook.book import Book, Figure


def plan_workbook(plan: PlanData, title: str, currency: str = "") -> bytes:
    problem, usage, book = problem_of(plan), usage_of(plan), Book(title, currency)
    sign = wording.legible(currency)
    lead = [wording.legible(title) or "Plan", f"{headline(plan, usage, sign)}."]
    lead.append(f"{wording.claim(plan, sign)} {unchecked(plan)}")
    if problem.geography is not None and problem.geography.osm_credit:
        lead.append(f"Map data {wording.OSM_CREDIT}")
    columns = [Column(""), Column("", "money")]
    figures = Listing("summary", "Summary", columns, list(_figures(plan, usage)))
    parts = figures, cash_flow(plan), sizes_of(plan, usage)
    book.sheet("Summary", [part for part in parts if part and part.rows], lead)
    book.sheet("Assumptions", [*assumptions(problem, sign), *reading_notes(problem)])
    book.sheet("Bill of quantities", [bill_of(plan, usage)])
    book.sheet("Streets", [streets_of(plan, usage)])
    book.sheet("Sites", [sites_of(plan, usage)])
    if plan.sources:
        book.sheet("Sources", [supply_of(plan, usage)])
    return book.content()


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
    names = "Renting everything", "Buying everything", "Shortest routes"
    for name, baseline in zip(names, contents.baselines, strict=True):
        if baseline is not None:
            yield [f"{name} would cost", baseline]
    if wording.earns(plan):
        yield ["Objective: cost plus revenue forgone", plan.objective]
    if plan.lower_bound is not None and plan.gap is not None:
        yield ["Lower bound", plan.lower_bound]
        yield ["Gap", Figure(plan.gap, "gap")]
        yield ["Gap in money", max(0.0, plan.objective - plan.lower_bound)]
