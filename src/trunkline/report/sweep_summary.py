"""A sweep as the command prints it."""

import textwrap
from collections.abc import Sequence

from trunkline.base.errors import counted
from trunkline.model.plan import PlanData, contents_of
from trunkline.report.bill.sweep import (
    finding,
    no_plan,
    sweep_listing,
    swept_of,
    value_text,
    with_plans,
)
from trunkline.report.numbers import aligned, cost_cell, gap_cell
from trunkline.report.unchecked import unchecked
from trunkline.report.usage import usage_of, with_always_marked
from trunkline.report.wording import money, wrapped

_WIDTH = 88


def summarize_sweep(
    values: Sequence[float], results: Sequence[PlanData | None], title: str, currency: str
) -> str:
    lacking = no_plan(values, results, currency)
    values, plans = with_plans(values, results)
    table = _rent_or_buy if contents_of(plans[0]).format == 1 else _designs
    heading = f"{title}\n\n" * bool(title)
    notes = "".join(f"{wrapped(words)}\n" for words in (lacking, unchecked(plans[0])) if words)
    return f"{heading}{table(values, plans, currency)}{notes}"


def _rent_or_buy(values: Sequence[float], plans: Sequence[PlanData], currency: str) -> str:
    bought = [{link.index for link in plan.links if link.action == "buy"} for plan in plans]
    noun = swept_of(plans).noun
    rows = [[noun, "cost", "buying", "renting", "links bought", "gap", "status"]]
    for value, plan, links in zip(values, plans, bought, strict=True):
        costs = (money(cost_cell(c), currency) for c in (plan.cost, plan.buy_cost, plan.rent_cost))
        rows.append([f"{value:.10g}", *costs, f"{len(links):,}", gap_cell(plan.gap), plan.status])
    always = counted(len(set.intersection(*bought)), "link")
    return f"{aligned(rows, [6])}\nBought at every {noun}: {always}.\n"


def _designs(values: Sequence[float], plans: Sequence[PlanData], currency: str) -> str:
    usages = with_always_marked([usage_of(plan) for plan in plans])
    listing = sweep_listing(values, plans, usages)
    listing = listing.without("Built (m)", "Cost for a site", "Gap in money", "Gap in demand")
    rows = [[*(column.name.lower() for column in listing.columns), "status"]]
    for value, plan, cells in zip(values, plans, listing.texts(currency), strict=True):
        rows.append([value_text(plans, value, currency), *cells[1:], plan.status])
    rising = sorted(zip(values, plans, usages, strict=True), key=lambda step: step[0])
    values, plans, marked = zip(*rising, strict=True)
    words = textwrap.fill(f"{finding(values, plans, marked, currency)}.", _WIDTH)
    return f"{aligned(rows, [len(listing.columns)])}\n{words}\n"
