"""The report of a sweep: how the cost and the bought network change with the price ratio."""

from collections.abc import Sequence

from trunkline.base.errors import counted
from trunkline.model.plan import PlanData
from trunkline.report import wording
from trunkline.report.numbers import amount, gap_percent
from trunkline.report.page.curve import cost_curve
from trunkline.report.page.frame import glossary, left_out, masthead, page, reading_notes
from trunkline.report.page.map_data import map_data
from trunkline.report.page.map_markup import map_markup
from trunkline.report.page.markup import Markup, card, row, section, table, tag
from trunkline.report.pictures.scene import scene_of
from trunkline.report.usage import Kind, Usage, problem_of, usage_of, with_always_marked
from trunkline.report.wording import amounts, extent, quantity

_RATIO = "The price of buying a link over the price of renting it for one unit of demand."


def sweep_page(ratios: Sequence[float], plans: Sequence[PlanData], title: str) -> str:
    order = sorted(range(len(ratios)), key=ratios.__getitem__)
    ratios, plans = [ratios[i] for i in order], [plans[i] for i in order]
    problem, usages = problem_of(plans[0]), with_always_marked([usage_of(p) for p in plans])
    scene = scene_of(problem)
    span = " to ".join(dict.fromkeys((quantity(ratios[0]), quantity(ratios[-1]))))
    headline = "No link is bought at every ratio"
    if (usages[0].kind == Kind.ALWAYS).any():
        headline = f"Every plan buys the same {wording.link_extent(usages[0], Kind.ALWAYS)}"
    lead = (
        f"What if buying costs {span} times as much as renting for one unit of demand? "
        f"Here is a plan for each of {counted(len(ratios), 'ratio')}, "
        f"serving {wording.scope(problem)}."
    )
    body = [
        masthead("Price sweep", title, headline, lead),
        left_out(plans[0]),
        tag("div.cards", *_cards(ratios, plans, usages)),
        _proof(plans),
        section("Cost at each ratio", cost_curve(ratios, plans)),
        section("Map", _slider(ratios, plans, usages), map_markup(scene, plans[0], usages)),
        section("All plans", _table(ratios, plans, usages)),
        reading_notes(problem),
        glossary(Ratio=_RATIO),
    ]
    name = f"{title}: price sweep" if title else "Price sweep"
    return page(name, body, map_data(scene, plans, usages))


def _cards(ratios: Sequence[float], plans: Sequence[PlanData], usages: list[Usage]) -> list[Markup]:
    cards = [
        card(
            name,
            f"Total cost at ratio {quantity(ratios[step])}",
            amount(plans[step].cost),
            f"with {_built(usages[step])} to build",
        )
        for name, step in [("first", 0), ("last", -1)][: len(plans)]
    ]
    always = extent(usages[0], Kind.ALWAYS)
    return [*cards, card("always", "Bought at every ratio", always, "marked on the map")]


def _proof(plans: Sequence[PlanData]) -> Markup:
    gaps = [plan.gap for plan in plans if plan.gap is not None]
    if len(gaps) < len(plans):
        words = "Not every plan has a lower bound, so much cheaper plans may exist."
        return tag("p.warning", tag("strong", words), id="proof")
    words = f"At each ratio, no plan can be more than {gap_percent(max(gaps))} cheaper."
    if all(plan.status == "optimal" for plan in plans):
        words = "Each plan is proven optimal at its ratio."
    return tag("p.proof", tag("strong", words), id="proof")


def _slider(ratios: Sequence[float], plans: Sequence[PlanData], usages: list[Usage]) -> Markup:
    readings = [
        tag(
            "p.reading",
            tag("b", f"Ratio {quantity(ratio)}"),
            tag("span", f"Total cost {amount(plan.cost)}"),
            tag("span", f"Buy {_built(usage)}, rent {extent(usage, Kind.RENTED)}"),
            tag("span", wording.claim(plan)),
            data_step=step,
        )
        for step, (ratio, plan, usage) in enumerate(zip(ratios, plans, usages, strict=True))
    ]
    limits = {"min": 0, "max": len(ratios) - 1, "value": 0, "autocomplete": "off"}
    control = tag(
        "div.track",
        tag("span", "Buying is cheap"),
        tag("input", id="ratio", type="range", aria_label="Price ratio", **limits),
        tag("span", "Buying is dear"),
    )
    return tag("div.slider", control, tag("div.readings", *readings))


def _table(ratios: Sequence[float], plans: Sequence[PlanData], usages: list[Usage]) -> Markup:
    costs = amounts([cost for p in plans for cost in (p.cost, p.buy_cost, p.rent_cost)])
    chosen = "source" in plans[0].details
    rows = [
        row(
            tag("button.link", quantity(ratio), title="Show on the map"),
            costs[3 * step],
            wording.bound_text(plan),
            wording.gap_text(plan),
            *costs[3 * step + 1 : 3 * step + 3],
            _built(usage),
            extent(usage, Kind.RENTED),
            *[str(plan.details.get("source"))] * chosen,
            data_step=step,
        )
        for step, (ratio, plan, usage) in enumerate(zip(ratios, plans, usages, strict=True))
    ]
    columns = ["Ratio", "Total cost", "Lower bound", "Gap", "Cost to buy", "Cost to rent"]
    columns += ["Bought", "Rented"]
    return table("plans", columns + ["Source"] * chosen, rows)


def _built(usage: Usage) -> str:
    return extent(usage, Kind.BOUGHT, Kind.ALWAYS)
