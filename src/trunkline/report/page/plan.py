"""The report of one plan: the decision, the map, and then where the money goes."""

import numpy as np

from trunkline.base.errors import counted
from trunkline.model.plan import PlanData, contents_of, lacks_baselines, maximises_demand
from trunkline.report import wording
from trunkline.report.bill.accounts import profit_name
from trunkline.report.bill.quantities import bill_of
from trunkline.report.bill.streets import CONNECTORS, has_streets, streets_of
from trunkline.report.headline import headline
from trunkline.report.names import CONNECTOR, called, link_names
from trunkline.report.numbers import amount, most_amount
from trunkline.report.page.design import design_cards, design_lead, service_sections, sizes_section
from trunkline.report.page.frame import (
    glossary,
    left_out,
    masthead,
    page,
    reading_notes,
    signatures,
)
from trunkline.report.page.limits import limit_sections, order_section, station_sections
from trunkline.report.page.listings import assumed, listing_section, listing_table
from trunkline.report.page.map_data import map_data
from trunkline.report.page.map_markup import map_markup, swatch
from trunkline.report.page.markup import Markup, card, facts, joined, row, section, table, tag
from trunkline.report.pictures.scene import scene_of
from trunkline.report.pictures.strokes import PENS, pen_numbers, pens_of
from trunkline.report.unchecked import unchecked
from trunkline.report.usage import Kind, Usage, problem_of, usage_of
from trunkline.report.wording import amounts, extent, has_lengths, length, quantity

_COSTLIEST, _COSTLIEST_STREETS = 10, 15
_ENDINGS = {
    "optimal": "The plan was proven optimal.",
    "gap_reached": "It stopped at the gap that was asked for.",
    "time_limit": "It stopped at its time limit.",
    "interrupted": "It was interrupted, and kept its best plan.",
}
_TERMS = {
    "Renting_everything": "All demand rents its cheapest route. Owned links stay free.",
    "Buying_everything": "The cheapest way found to join all demand with bought links alone. "
    "It costs at most twice the cheapest there is.",
}
_CONNECTOR = {"Connector": "The straight line that joins a site or a source to its street."}


def plan_page(plan: PlanData, title: str, currency: str = "") -> str:
    problem, usage = problem_of(plan), usage_of(plan)
    scene, bill = scene_of(problem), listing_section(bill_of(plan, usage), currency)
    terms = dict(_CONNECTOR if usage.connector.any() else {})
    if contents_of(plan).format == 3:
        kind, lead = "Network plan", design_lead(plan, usage)
        cards = design_cards(plan, usage, currency)
        money = [
            order_section(plan, usage, currency),
            *limit_sections(plan, currency),
            bill,
            *station_sections(plan, currency),
            *service_sections(plan, usage, currency),
        ]
    elif contents_of(plan).format == 2:
        kind, lead = "Network plan", design_lead(plan, usage)
        cards = design_cards(plan, usage, currency)
        money = [
            sizes_section(plan, usage, currency),
            bill,
            *service_sections(plan, usage, currency),
        ]
    else:
        kind, lead = "Rent-or-buy plan", f"This plan serves {wording.scope(problem)}."
        cards, terms = _cards(plan, usage, currency), _TERMS | terms
        halves = (
            section("Where the money goes", _breakdown(plan, usage, currency)),
            section("Against the alternatives", _comparison(plan, currency)),
        )
        money = [tag("div.columns.costs", *halves), bill]
    if "source" in plan.details:
        lead += f" That source is {called(problem, [plan.details['source']])[0]}."
    body = [
        masthead(kind, title, headline(plan, usage, currency), lead),
        left_out(plan),
        tag("div.cards", *cards),
        _proof(plan, currency),
        tag("p.warning", unchecked(plan), id="unchecked"),
        section("Map", map_markup(scene, plan, [usage])),
        *money,
        (_streets if has_streets(plan, usage) else _costliest)(plan, usage, currency),
        assumed(problem, currency),
        reading_notes(problem),
        tag(
            "div.columns",
            section("How the plan was found", _run(plan, currency)),
            glossary([plan], **terms),
        ),
        signatures(),
    ]
    name = f"{title}: {kind.lower()}" if title else kind
    return page(name, body, map_data(scene, [plan], [usage], currency))


def _cards(plan: PlanData, usage: Usage, currency: str) -> list[Markup]:
    total, buying, renting = amounts([plan.cost, plan.buy_cost, plan.rent_cost], currency)
    bought = usage.kind == Kind.BOUGHT
    note = f"of {len(usage.links):,} in use"
    if has_lengths(usage):
        note = f"in {counted(int(bought.sum()), 'link')}"
        if (connectors := bought & usage.connector).any():
            note = f"including {length(usage, connectors)} of connectors"
    baselines = contents_of(plan).baselines
    return [
        card("cost", "Total cost", total, f"{buying} to buy, {renting} to rent"),
        _saving("renting", plan, baselines.rent_everything, "for lease", currency),
        _saving("buying", plan, baselines.buy_everything, "for sale", currency),
        card("build", "To build", extent(usage, Kind.BOUGHT), note),
    ]


def _saving(
    policy: str, plan: PlanData, baseline: float | None, offer: str, currency: str
) -> Markup:
    heading, cost = f"Against {policy} everything", plan.cost
    if lacks_baselines(plan):
        return card(policy, heading, "Not known", "the run was interrupted")
    if baseline is None:
        return card(policy, heading, "Not possible", f"some links that are needed are not {offer}")
    share, note = (
        wording.saving(cost, baseline),
        f"which would cost {amounts([baseline], currency)[0]}",
    )
    if share < 0:
        return card(policy, heading, f"{amounts([cost - baseline], currency)[0]} more", note)
    return card(policy, heading, f"Saves {share:.1%}" if share else "The same", note)


def _proof(plan: PlanData, currency: str) -> Markup:
    proven, reason = plan.gap is not None, None
    if proven and plan.status != "optimal" and wording.earns(plan):
        profit, name = plan.revenue - plan.cost, profit_name(plan).lower()
        most = profit + plan.objective - (plan.lower_bound or 0.0)
        low, high = (wording.money(x, currency) for x in (amount(profit), most_amount(most)))
        reason = f" It is proven that the best possible {name} lies between {low} and {high}."
    elif proven and plan.status != "optimal" and maximises_demand(plan):
        reason = f" It is proven that each leaves at least {wording.bound_text(plan)} unserved."
    elif proven and plan.status != "optimal":
        reason = (
            f" It is proven that every plan costs at least {wording.bound_text(plan, currency)}."
        )
        if contents_of(plan).format > 1:
            reason += f" That is at most {wording.at_stake(plan, currency)} less."
    limit = (
        " The proof is for the inputs and prices assumed below, and is only as good as they are."
    )
    words = tag("strong", wording.claim(plan, currency))
    return tag("p.proof" if proven else "p.warning", words, reason, limit * proven, id="proof")


def _breakdown(plan: PlanData, usage: Usage, currency: str) -> Markup:
    groups = []
    for kind in Kind.BOUGHT, Kind.RENTED, Kind.OWNED:
        for is_connector, noun in (False, " streets"), (True, " connectors"):
            if (among := (usage.kind == kind) & (usage.connector == is_connector)).any():
                name = PENS[kind].name + noun * bool(usage.connector.any())
                groups.append((joined((swatch(PENS[kind]), name)), among))
    if (among := usage.kind == Kind.POINT).any():
        groups.append((joined((swatch(PENS[Kind.POINT]), "Links of no length")), among))
    groups.append((Markup("Total"), np.ones(len(usage.links), np.bool_)))
    costs = [*(float(usage.cost[among].sum()) for _, among in groups[:-1]), plan.cost]
    measured = has_lengths(usage)
    rows = [
        row(
            name,
            f"{among.sum():,}",
            *[length(usage, among)] * measured,
            text,
            f"{cost / plan.cost:.1%}" if plan.cost else "-",
        )
        for (name, among), cost, text in zip(groups, costs, amounts(costs, currency), strict=True)
    ]
    return table("breakdown", ["", "Links", *["Length"] * measured, "Cost", "Share"], rows)


def _comparison(plan: PlanData, currency: str) -> Markup:
    renting, buying, _ = contents_of(plan).baselines
    total, bought, rented = amounts([plan.cost, buying or 0, renting or 0], currency)
    bars = [("This plan", total, {"buy": plan.buy_cost, "rent": plan.rent_cost})]
    if plan.lower_bound is not None:
        bars.append(
            ("Lower bound", wording.bound_text(plan, currency), {"bound": plan.lower_bound})
        )
    if buying is not None:
        bars.append(("Buying everything", bought, {"buy": buying}))
    if renting is not None:
        bars.append(("Renting everything", rented, {"rent": renting}))
    most = max(plan.cost, renting or 0, buying or 0) or 1.0
    items = []
    for name, figure, parts in bars:
        fill = (tag(f"i.{part}", style=f"width:{cost / most:.2%}") for part, cost in parts.items())
        items.append(tag("li", tag("span", name), tag("b", figure), tag("div.bar", *fill)))
    return tag("ul.bars", *items, id="comparison")


def _streets(plan: PlanData, usage: Usage, currency: str) -> Markup:
    streets = streets_of(plan, usage)
    listing = streets.shortened(_COSTLIEST_STREETS, "streets")
    known = set(link_names(problem_of(plan), usage.links))

    def button(_: int, name: str) -> str:
        street = CONNECTOR if name == CONNECTORS else name
        if street not in known:
            return name
        return tag("button.link", name, data_street=street, title="Show on the map")

    heading = "Streets" if len(listing.rows) == len(streets.rows) else "The costliest streets"
    return section(heading, listing_table(listing, currency, button))


def _costliest(plan: PlanData, usage: Usage, currency: str) -> Markup | None:
    order = np.argsort(-usage.cost, kind="stable")[:_COSTLIEST]
    order = order[usage.cost[order] > 0]
    if len(order) == 0:
        return None
    measured, pens, rows = has_lengths(usage), pens_of(usage), []
    names, costs = link_names(problem_of(plan), usage.links[order]), usage.cost[order].tolist()
    for position, name, cost in zip(order.tolist(), names, amounts(costs, currency), strict=True):
        link, pen = plan.links[position], pens[pen_numbers(usage)[position]]
        ends = f"{link.tail} \u2013 {link.head}"
        button = tag("button.link", name or ends, data_link=link.index, title="Show on the map")
        rows.append(
            row(
                joined((button, tag("small", ends) if name else None)),
                joined((swatch(pen), f"{link.count} \u00d7 " * (link.count > 1) + pen.name)),
                *[length(usage, position)] * measured,
                quantity(link.flow),
                cost,
            )
        )
    columns = [
        "Link",
        "Size" if usage.catalogue else "Decision",
        *["Length"] * measured,
        "Flow",
        "Cost",
    ]
    return section("The costliest links", table("costliest", columns, rows))


def _run(plan: PlanData, currency: str) -> Markup:
    network = problem_of(plan).network
    ending = _ENDINGS.get(plan.status, "It ran to its end.")
    values = {
        "Network": f"{counted(len(network.labels), 'node')}, {counted(len(network.tail), 'link')}",
        "Method": f"{plan.method}, for {plan.seconds:,.2f} s. {ending}",
        **({"Objective": amounts([plan.objective], currency)[0]} if wording.earns(plan) else {}),
        **({"Demand unserved": quantity(plan.objective)} if maximises_demand(plan) else {}),
        "Lower bound": wording.bound_text(plan, currency),
        "Gap": "0%" if plan.status == "optimal" else wording.gap_text(plan),
    }
    if plan.guarantee is not None:
        values["Guarantee"] = wording.guarantee(plan)
    return facts(values)
