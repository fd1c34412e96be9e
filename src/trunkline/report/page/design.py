"""The parts of a report that only a plan with sizes or choices has."""

import math

import numpy as np

from trunkline.base.errors import counted
from trunkline.model.plan import PlanData, contents_of, maximises_demand
from trunkline.report import wording
from trunkline.report.bill.accounts import cash_flow, horizon, profit_name, spending, years_of
from trunkline.report.bill.listing import Listing
from trunkline.report.bill.quantities import sizes_of
from trunkline.report.bill.service import (
    DECLINED,
    demand_served,
    reach,
    service_of,
    sites_of,
    supply_of,
)
from trunkline.report.headline import facilities, is_empty
from trunkline.report.loads.limits import binding, uses_of
from trunkline.report.numbers import round_amount
from trunkline.report.page.listings import listing_section, listing_table
from trunkline.report.page.map_markup import swatch
from trunkline.report.page.markup import Markup, card, joined, section, tag
from trunkline.report.pictures.strokes import PENS, pens_of
from trunkline.report.usage import Kind, Usage, problem_of
from trunkline.report.wording import earns, money

_PROFIT = "revenue less the priced costs, if every site served pays"
_MOST_OPENED, _MOST_DECLINED = 20, 8  # rows on the page; the workbook has them all


def design_lead(plan: PlanData, usage: Usage) -> str:
    if is_empty(plan):
        return "The prices and the sites that it weighed are below."
    sources, opened = len(plan.sources), len(usage.facilities)
    words = f"This plan serves {reach(problem_of(plan), usage)}, from "
    words += "one source" if sources == 1 else counted(sources, "source")
    words += f" and {facilities(opened)}." if opened else "."
    if maximises_demand(plan):
        words += " It serves as much demand as it can within the budget."
    if earns(plan):
        words += " It chooses the sites and the routes for the most profit."
    if years := years_of(plan):
        words += f" Sums are present values over {horizon(years)}."
    return f"{words} {binding(uses_of(plan))}".strip()


def design_cards(plan: PlanData, usage: Usage, currency: str) -> list[Markup]:
    def total(value: float) -> str:
        return money(round_amount(value), currency)

    parts = ", ".join(f"{total(cost)} {name}" for name, cost in spending(plan).items())
    cards = [card("cost", "Total cost", total(plan.cost), parts or "nothing is spent")]
    count = len(usage.service.served)
    if earns(plan):
        years = years_of(plan)
        yearly = f"{total(plan.revenue / years.annuity)} a year " if years else ""
        cards += [
            card(
                "revenue", "Revenue", total(plan.revenue), f"{yearly}from {counted(count, 'site')}"
            ),
            card(
                "profit",
                profit_name(plan),
                total(plan.revenue - plan.cost),
                _PROFIT,
            ),
        ]
    served, whole = demand_served(problem_of(plan), usage)
    if count and not math.isnan(whole):
        mean = f"at a mean cost of {total(plan.cost / count)} for a site"
        if contents_of(plan).format == 3 and served:
            mean += f", and {total(plan.cost / served)} for a unit of demand"
        cards.append(card("served", "Demand served", wording.share(served, whole), mean))
    if plan.links and not earns(plan):
        connectors = (usage.kind == Kind.BOUGHT) & usage.connector
        note = f"of {counted(len(plan.links), 'link')} in use"
        if wording.has_lengths(usage):
            note = (
                f"including {wording.length(usage, connectors)} of connectors"
                * connectors.any().item()
            )
        if usage.feeder.any():
            built = usage.kind == Kind.BOUGHT
            upper, lower = (
                wording.extent_of(usage, built & (usage.feeder == t)) for t in (True, False)
            )
            note = f"{upper} with feeder, and {lower} with distribution"
            shared = built & np.isin(usage.links, usage.links[built & usage.feeder]) & ~usage.feeder
            if shared.any():
                note += f", of which {wording.extent_of(usage, shared)} with both"
        cards.append(card("build", "To build", wording.extent(usage, Kind.BOUGHT), note))
    return cards


def against_shortest_routes(plan: PlanData, currency: str) -> Markup | None:
    if (shortest := contents_of(plan).baselines.shortest_routes) is None or not plan.links:
        return None
    share = wording.saving(plan.cost, shortest)
    verdict = f"saves {share:.1%}" if share > 0 else "costs more" if share else "costs the same"
    words = (
        "Serving the same sites by their shortest routes, sized at the same prices, would cost "
        f"{money(round_amount(shortest), currency)}. This plan {verdict}."
    )
    return tag("p.note", words, id="shortest")


def sizes_section(plan: PlanData, usage: Usage, currency: str) -> Markup | None:
    if not (listing := sizes_of(plan, usage)).rows:
        return None
    pens = pens_of(usage)[len(PENS) :]
    kinds = [kind for kind in (Kind.BOUGHT, Kind.RENTED) if (usage.kind == kind).any()]
    pens = [*(pens or [PENS[kind] for kind in kinds]), PENS[Kind.OWNED]]
    table = listing_table(listing, currency, lambda at, name: joined((swatch(pens[at]), name)))
    words = "These are lengths of route. Where several of a size share one, the bill counts each."
    note = tag("p.note", words) if any(link.count > 1 for link in plan.links) else None
    return section("What is to be built", table, note, against_shortest_routes(plan, currency))


def service_sections(plan: PlanData, usage: Usage, currency: str) -> list[Markup | None]:
    supply = supply_of(plan, usage).shortened(_MOST_OPENED, "nodes")
    service = service_of(plan, usage)
    halves = [service, _declined(plan, usage)] if len(service.rows) > 1 else []
    shown = [listing_section(each, currency) for each in halves if each]
    return [
        listing_section(cash_flow(plan), currency),
        tag("div.columns" if len(shown) > 1 else "div", *shown),
        listing_section(supply, currency) if contents_of(plan).format < 3 else None,
    ]


def _declined(plan: PlanData, usage: Usage) -> Listing | None:
    """The largest first, and among equals those that have a name."""
    if len(usage.service.declined) == 0:
        return None
    sites = sites_of(plan, usage)
    names = [column.name for column in sites.columns]
    status, named = names.index("Status"), "Address or name" in names
    worth = names.index("Revenue if served" if "Revenue if served" in names else "Demand")
    rows = [row for row in sites.rows if row[status] == DECLINED]
    rows.sort(key=lambda row: (-float(row[worth] or 0), named and not row[1]))
    title, note = "Sites left out by choice", ""
    if len(rows) > _MOST_DECLINED:
        alike = rows[0][worth] == rows[-1][worth]
        note = f"{_MOST_DECLINED} of {len(rows):,}, "
        note += "which are all of one size. " if alike else "and none of the others is larger. "
        note += "The map has them all, as does the plan's workbook (.xlsx)."
    shown = [[(named and row[1]) or row[0], *row[1:]] for row in rows[:_MOST_DECLINED]]
    columns = [column._replace(summed=False) for column in sites.columns]
    listing = Listing("declined", title, columns, shown, note)
    return listing.without("Address or name", "Status", "Served from").trimmed()
