"""The workbook of a sweep: a row and a point of a curve for each plan, then each plan's bill."""

from collections.abc import Sequence
from typing import Any

from trunkline.model.plan import PlanData, contents_of, maximises_demand
from trunkline.report.bill.assumptions import assumptions, reading_notes
from trunkline.report.bill.listing import Listing
from trunkline.report.bill.quantities import bill_of
from trunkline.report.bill.sweep import (
    finding,
    no_plan,
    sweep_listing,
    swept_of,
    value_text,
    with_plans,
)
from trunkline.report.unchecked import unchecked
from trunkline.report.usage import problem_of, usage_of, with_always_marked
from trunkline.report.wording import OSM_CREDIT, legible
from trunkline.report.workbook.book import Book

_COLOURS = {"Total cost": "#1456b8", "Revenue": "#0b7a5b"}


def sweep_workbook(
    values: Sequence[float], results: Sequence[PlanData | None], title: str, currency: str = ""
) -> bytes:
    lacking = no_plan(values, results, legible(currency))
    values, plans = with_plans(values, results)
    order = sorted(range(len(values)), key=values.__getitem__)
    values, plans = [values[at] for at in order], [plans[at] for at in order]
    problem, usages = problem_of(plans[0]), [usage_of(plan) for plan in plans]
    book, sign, noun = Book(title, currency), legible(currency), swept_of(plans).noun
    lead = [
        legible(title) or "Sweep",
        f"{finding(values, plans, with_always_marked(usages), sign)}. {unchecked(plans[0])}",
        *filter(None, [lacking]),
    ]
    if problem.geography is not None and problem.geography.osm_credit:
        lead.append(f"Map data {OSM_CREDIT}")
    listing = sweep_listing(values, plans, usages)
    curves = {"Demand served": "#1456b8"} if maximises_demand(plans[0]) else _COLOURS
    _add_curve(book, book.sheet("Summary", [listing], lead), listing, len(lead) + 2, curves)
    assumed = assumptions(problem, sign, contents_of(plans[0]).swept)
    book.sheet("Assumptions", [*assumed, *reading_notes(problem)])
    bills = [
        bill_of(plan, usage)._replace(title=f"At the {noun} {value_text(plans, value, sign)}")
        for value, plan, usage in zip(values, plans, usages, strict=True)
    ]
    book.sheet("Bills of quantities", bills)
    return book.content()


def _add_curve(
    book: Book, sheet: Any, listing: Listing, header: int, colours: dict[str, str]
) -> None:
    """`header` is the row of the table's column names."""
    chart = book.book.add_chart({"type": "scatter", "subtype": "straight_with_markers"})
    first, last = header + 1, header + len(listing.rows)
    for at, column in enumerate(listing.columns):
        if colour := colours.get(column.name):
            paint = {"color": colour}
            series = {
                "name": column.name,
                "categories": [sheet.name, first, 0, last, 0],
                "values": [sheet.name, first, at, last, at],
                "line": {**paint, "width": 2},
                "marker": {"type": "circle", "fill": paint, "border": paint},
            }
            chart.add_series(series)
    chart.set_title({"none": True})
    swept = listing.columns[0]
    chart.set_x_axis(
        {"name": swept.name, **({"num_format": "0%", "max": 1} if swept.form == "share" else {})}
    )
    grid = {"visible": True, "line": {"color": "#dde2e8"}}
    form = next(column.form for column in listing.columns if column.name in colours)
    chart.set_y_axis({"num_format": book.number_format(form, 1), "major_gridlines": grid})
    chart.set_legend({"position": "top"})
    chart.set_size({"width": 720, "height": 360})
    sheet.insert_chart(last + 2, 0, chart)
