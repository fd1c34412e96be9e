"""The tables of `report.bill` as parts of a page."""

import math
from collections.abc import Callable

from trunkline.model.problem import ProblemData
from trunkline.report.bill.assumptions import assumptions
from trunkline.report.bill.listing import Listing
from trunkline.report.page.markup import Markup, facts, joined, section, tag

_COLUMNS_ON_A_PHONE = 3  # with more, each row becomes a block of named figures there
_MOST_CANDIDATES = 16  # that the page lists one by one; the workbook has them all


def listing_table(
    listing: Listing,
    currency: str,
    head: Callable[[int, str], str] = lambda _, text: text,
    *,
    steps: bool = False,
) -> Markup:
    """`head` dresses the first cell of a row. With `steps`, the rows follow a sweep's slider."""
    kinds = [".words" if column.form == "text" else "" for column in listing.columns]
    names = (
        tag(f"th{kind}", c.name, scope="col")
        for kind, c in zip(kinds, listing.columns, strict=True)
    )
    rows, wide = [], len(listing.columns) > _COLUMNS_ON_A_PHONE
    for at, (first, *cells) in enumerate(listing.texts(currency)):
        is_total = at == len(listing.rows)
        heading = tag("th", first if is_total else head(at, first), scope="row")
        rest = (
            tag(f"td{kind}", cell, data_name=wide and column.name)
            for kind, column, cell in zip(kinds[1:], listing.columns[1:], cells, strict=True)
        )
        rows.append(tag("tr" + ".total" * is_total, heading, *rest, data_step=steps and at))
    body = tag(
        "table.listing" + ".wide" * wide,
        tag("thead", tag("tr", *names)),
        tag("tbody", *rows),
        id=listing.key or None,
    )
    return joined((tag("div.scroll", body), tag("p.note", listing.note) if listing.note else None))


def listing_section(listing: Listing | None, currency: str) -> Markup | None:
    if listing is None or not listing.rows:
        return None
    return section(listing.title, listing_table(listing, currency))


def assumed(problem: ProblemData, currency: str, swept: str | None = None) -> Markup:
    parts = []
    for listing in assumptions(problem, currency, swept):
        if listing.key.startswith("candidates") and len(listing.rows) > _MOST_CANDIDATES:
            listing = _price_ranges(listing, currency)
        if any(column.name for column in listing.columns):
            content = listing_table(listing, currency)
        else:
            content = facts({str(name): str(value) for name, value in listing.rows})
        parts.append(tag("div.part", tag("h3", listing.title), content))
    return tag(
        "section.long", tag("h2", "What was assumed"), tag("div.parts", *parts), id="assumed"
    )


def _price_ranges(listing: Listing, currency: str) -> Listing:
    texts, ranges = listing.texts(currency), []
    for at in range(1, len(listing.columns)):
        prices = [math.inf if isinstance(x := row[at], str) else x or 0.0 for row in listing.rows]
        ends = (texts[prices.index(pick(prices))][at] for pick in (min, max))
        ranges.append(" to ".join(dict.fromkeys(ends)))
    rows = [[f"{len(listing.rows):,} candidates", *ranges]]
    return listing._replace(rows=rows, note="The workbook lists each one's prices.")
