"""The report of a sweep: how the cost and the network change with what is swept."""

from collections.abc import Sequence

from trunkline.base.errors import counted
from trunkline.model.plan import PlanData, contents_of, maximises_demand
from trunkline.report import wording
from trunkline.report.bill.service import reach
from trunkline.report.bill.sweep import (
    finding,
    no_plan,
    sweep_listing,
    swept_of,
    value_text,
    with_plans,
)
from trunkline.report.numbers import gap_percent, round_amount
from trunkline.report.page.curve import cost_curve
from trunkline.report.page.frame import glossary, left_out, masthead, page, reading_notes
from trunkline.report.page.listings import assumed, listing_table
from trunkline.report.page.map_data import map_data
from trunkline.report.page.map_markup import map_markup
from trunkline.report.page.markup import Markup, card, row, section, table, tag
from trunkline.report.pictures.scene import scene_of
from trunkline.report.unchecked import unchecked
from trunkline.report.usage import Kind, Usage, problem_of, usage_of, with_always_marked
from trunkline.report.wording import amounts, extent

_RATIO = "The price of buying a link over the price of renting it for one unit of demand."
_QUESTIONS = {
    "ratios": "What if buying costs {} times as much as renting for one unit of demand?",
    "buy_prices": "What if buying one unit of length costs {}?",
    "revenues": "What if each unit of demand earns {}?",
    "coverages": "What does it cost to serve {} of the demand?",
    "budgets": "What can be built for {}?",
}


def sweep_page(
    values: Sequence[float], results: Sequence[PlanData | None], title: str, currency: str = ""
) -> str:
    (ratios, plans), lacking = with_plans(values, results), no_plan(values, results, currency)
    order = sorted(range(len(ratios)), key=ratios.__getitem__)
    ratios, plans = [ratios[i] for i in order], [plans[i] for i in order]
    problem, swept, contents = problem_of(plans[0]), swept_of(plans), contents_of(plans[0])
    usages = with_always_marked([usage_of(plan) for plan in plans], swept.noun)
    scene, at = scene_of(problem), [value_text(plans, value, currency) for value in ratios]
    span = " to ".join(dict.fromkeys((at[0], at[-1])))
    lead = (
        f"{_QUESTIONS[contents.swept].format(span)} Here is a plan for each of "
        f"{counted(len(ratios), swept.noun)}, for {wording.scope(problem)}."
    )
    kind = {"coverages": "Coverage sweep", "budgets": "Budget sweep"}.get(
        contents.swept, "Price sweep"
    )
    plotted = "Demand served" if maximises_demand(plans[0]) else "Cost"
    if contents.format == 1:
        all_plans = _table(at, plans, usages, currency)
    else:
        all_plans = listing_table(
            sweep_listing(ratios, plans, usages),
            currency,
            lambda step, _: tag("button.link", at[step], title="Show on the map"),
            steps=True,
        )
    body = [
        masthead(kind, title, finding(ratios, plans, usages, currency), lead),
        left_out(plans[0]),
        tag("p.warning", lacking, id="no-plan") if lacking else None,
        tag("div.cards", *_cards(at, plans, usages, currency)),
        _proof(plans, currency),
        tag("p.warning", unchecked(plans[0]), id="unchecked"),
        section(f"{plotted} at each {swept.noun}", cost_curve(ratios, plans, currency)),
        section("Map", _slider(at, plans, usages, currency), map_markup(scene, plans[0], usages)),
        section("All plans", all_plans),
        assumed(problem, currency, contents.swept),
        reading_notes(problem),
        glossary(plans, **({"Ratio": _RATIO} if contents.swept == "ratios" else {})),
    ]
    name = f"{title}: {kind.lower()}" if title else kind
    return page(name, body, map_data(scene, plans, usages, currency))


def _cards(
    at: list[str], plans: Sequence[PlanData], usages: list[Usage], currency: str
) -> list[Markup]:
    noun = swept_of(plans).noun
    cards = [
        card(
            name,
            f"Total cost at {noun} {at[step]}",
            wording.money(round_amount(plans[step].cost), currency),
            f"with {_built(usages[step])} to build",
        )
        for name, step in [("first", 0), ("last", -1)][: len(plans)]
    ]
    always = extent(usages[0], Kind.ALWAYS)
    return [*cards, card("always", f"Bought at every {noun}", always, "marked on the map")]


def _proof(plans: Sequence[PlanData], currency: str) -> Markup:
    gaps = [plan.gap for plan in plans if plan.gap is not None]
    if len(gaps) < len(plans):
        words = "Not every plan has a lower bound, so much cheaper plans may exist."
        return tag("p.warning", tag("strong", words), id="proof")
    noun = swept_of(plans).noun
    words = f"At each {noun}, no plan can be more than {gap_percent(max(gaps))} cheaper."
    worst = max(plans, key=lambda plan: plan.objective - (plan.lower_bound or 0))
    if maximises_demand(worst):
        most = wording.at_stake(worst)
        words = f"At each {noun}, no plan can serve over {most} more units of demand."
    elif any(map(wording.earns, plans)):
        most = wording.at_stake(worst, currency)
        words = f"At each {noun}, no plan's profit can be more than {most} higher."
    if all(plan.status == "optimal" for plan in plans):
        words = f"Each plan is proven optimal at its {noun}."
    return tag("p.proof", tag("strong", words), id="proof")


def _slider(at: list[str], plans: Sequence[PlanData], usages: list[Usage], currency: str) -> Markup:
    swept, readings = swept_of(plans), []
    for step, (value, plan, usage) in enumerate(zip(at, plans, usages, strict=True)):
        decision = f"Buy {_built(usage)}, rent {extent(usage, Kind.RENTED)}"
        if contents_of(plan).format > 1:
            decision = f"Build {_built(usage)} for {reach(problem_of(plan), usage)}"
        words = f"Total cost {amounts([plan.cost], currency)[0]}", decision
        spans = (tag("span", each) for each in (*words, wording.claim(plan, currency)))
        name = tag("b", f"{swept.noun.capitalize()} {value}")
        readings.append(tag("p.reading", name, *spans, data_step=step))
    limits = {"min": 0, "max": len(at) - 1, "value": 0, "autocomplete": "off"}
    control = tag(
        "div.track",
        tag("span", swept.low),
        tag("input", id="ratio", type="range", aria_label=swept.meaning, **limits),
        tag("span", swept.high),
    )
    return tag("div.slider", control, tag("div.readings", *readings))


def _table(at: list[str], plans: Sequence[PlanData], usages: list[Usage], currency: str) -> Markup:
    costs = amounts([cost for p in plans for cost in (p.cost, p.buy_cost, p.rent_cost)], currency)
    chosen = "source" in plans[0].details
    rows = [
        row(
            tag("button.link", value, title="Show on the map"),
            costs[3 * step],
            wording.bound_text(plan, currency),
            wording.gap_text(plan),
            *costs[3 * step + 1 : 3 * step + 3],
            _built(usage),
            extent(usage, Kind.RENTED),
            *[str(plan.details.get("source"))] * chosen,
            data_step=step,
        )
        for step, (value, plan, usage) in enumerate(zip(at, plans, usages, strict=True))
    ]
    columns = [swept_of(plans).noun.capitalize(), "Total cost", "Lower bound", "Gap"]
    columns += ["Cost to buy", "Cost to rent", "Bought", "Rented"]
    return table("plans", columns + ["Source"] * chosen, rows)


def _built(usage: Usage) -> str:
    return extent(usage, Kind.BOUGHT, Kind.ALWAYS)
