"""The parts of a report that only a plan with limits has: its order, limits and stations."""

from trunkline.model.plan import PlanData
from trunkline.report.bill.order import cables_of
from trunkline.report.bill.service import PLACE
from trunkline.report.bill.stations import (
    has_spacing,
    limits_of,
    station_listings,
    stations_by_size,
)
from trunkline.report.loads.limits import binding, uses_of
from trunkline.report.loads.profile import profile_of
from trunkline.report.page.design import sizes_section
from trunkline.report.page.listings import listing_table
from trunkline.report.page.markup import Markup, section, tag
from trunkline.report.page.profile import drop_chart, route_chart
from trunkline.report.usage import Usage

_MOST_STATIONS = 400  # rows on the page; the workbook has them all


def order_section(plan: PlanData, usage: Usage, currency: str) -> Markup | None:
    listings = stations_by_size(plan), cables_of(plan, usage)
    tables = [listing_table(each, currency) for each in listings if each.rows]
    parts = [tag("section.order", tag("h2", "What to order"), *tables)] if tables else []
    return tag("div", *parts, None if usage.catalogue else sizes_section(plan, usage, currency))


def limit_sections(plan: PlanData, currency: str) -> list[Markup]:
    sections, profile = [], profile_of(plan)
    if (limits := limits_of(plan)).rows:
        words = tag("p", binding(uses_of(plan)), id="binding")
        sections.append(section("Limits", words, listing_table(limits, currency)))
    if profile.sites[:, 1].any():
        sections.append(section("Drop against distance", drop_chart(profile)))
    elif profile.sites[:, 0].any():
        sections.append(section("Sites by the length of their route", route_chart(profile)))
    return sections


def station_sections(plan: PlanData, currency: str) -> list[Markup]:
    def button(_: int, name: str) -> str:
        if " " in name:  # the row that sums up the rest
            return name
        return tag("button.link", name, data_station=name, title="Show on the map")

    sections = []
    for listing in station_listings(plan):
        shown = listing.shortened(_MOST_STATIONS, "stations")
        if has_spacing(plan) and any(column.name == PLACE for column in shown.columns):
            shown = shown.without("Node")
        sections.append(section(listing.title, listing_table(shown, currency, button)))
    return sections
