"""A plan in a planner's words."""

import math
from collections import defaultdict
from collections.abc import Sequence

from trunkline.base.errors import counted, listing, quoted
from trunkline.model.plan import PlanData, contents_of, lacks_baselines, maximises_demand
from trunkline.report.bill.accounts import cash_flow, profit_name, spending, years_of
from trunkline.report.bill.listing import Cell, Column, Listing
from trunkline.report.bill.order import cables_of
from trunkline.report.bill.quantities import sizes_of
from trunkline.report.bill.service import PLACE, demand_served, reach, supply_of
from trunkline.report.bill.stations import (
    has_spacing,
    limits_of,
    station_listings,
    stations_by_size,
)
from trunkline.report.headline import is_empty, why_empty
from trunkline.report.loads.limits import binding, uses_of
from trunkline.report.numbers import aligned, amount, decimals_for, gap_percent, times_optimum
from trunkline.report.unchecked import unchecked
from trunkline.report.usage import Usage, usage_of
from trunkline.report.wording import (
    at_stake,
    bound_text,
    claim,
    earns,
    money,
    no_better,
    saving,
    wrapped,
)

_MOST_OPENED = 12  # that get a line each
_ENDINGS = {
    "gap_reached": "stopped at the gap asked for after",
    "time_limit": "stopped at the time limit after",
    "interrupted": "was interrupted, and kept its best plan, after",
}


def summarize(plan: PlanData, title: str = "", currency: str = "") -> str:
    lines = [title, ""] if title else []
    if contents_of(plan).format == 1:
        lines += [*_cost_table(plan, currency), "", *_streets_and_connectors(plan, currency)]
    else:
        lines += _design(plan, currency)
    lines += _proofs(plan, currency)
    if "source" in plan.details:
        lines.append(f"The source chosen is {quoted(plan.details['source'])}.")
    if plan.skipped:
        lacking = "route to a source" if contents_of(plan).unit == "site" else "route"
        lines.append(
            f"Left out {counted(len(plan.skipped), contents_of(plan).unit)} with no {lacking}: "
            f"{listing(plan.skipped)}."
        )
    lines.append(wrapped(unchecked(plan)))
    ending = _ENDINGS.get(plan.status, "finished in")
    lines.append(f"Method {plan.method} {ending} {plan.seconds:.2f} s.")
    return "\n".join(lines)


def _design(plan: PlanData, currency: str) -> list[str]:
    problem = contents_of(plan).problem
    usage = None if problem is None else usage_of(plan)
    rows: list[tuple[str, float | None, str]] = [
        ("Total cost", plan.cost, "at present value" if years_of(plan) else ""),
        *((f"  {name}", cost, "") for name, cost in spending(plan).items()),
    ]
    if earns(plan):
        rows += [("Revenue", plan.revenue, ""), (profit_name(plan), plan.revenue - plan.cost, "")]
    if (shortest := contents_of(plan).baselines.shortest_routes) is not None and plan.links:
        rows.append(("Shortest routes", shortest, _saving(plan, shortest, "on offer")))
    lines = [*_aligned(rows, currency), ""]
    if is_empty(plan):
        return [*lines, f"{why_empty(plan)}."]
    is_design = contents_of(plan).format == 3
    lines += _table(_sizes(plan, usage), currency)
    if years := cash_flow(plan):
        lines += _table(years._replace(columns=[Column(years.title), *years.columns[1:]]), currency)
    if is_design:
        lines += _stations_and_limits(plan, currency)
    elif len(plan.opened) > 1 or any(each.cost for each in plan.opened):
        supply = supply_of(plan, usage).without(PLACE)
        lines += _table(supply.shortened(_MOST_OPENED, "nodes"), currency)
    if problem is None or usage is None:
        return lines + [f"Leaves out {counted(len(plan.unserved), 'site')}."] * bool(plan.unserved)
    lines.append(f"Serves {reach(problem, usage)}.")
    if plan.unserved:
        _, declined, unreachable, _ = map(len, usage.service)
        reasons = [f"{declined:,} by choice"] * (declined > 0)
        reasons += [f"{unreachable:,} that no route reaches"] * (unreachable > 0)
        lines.append(f"Leaves out {', and '.join(reasons)}.")
    if is_design and (served := demand_served(problem, usage)[0]):
        site, unit = (money(amount(plan.cost / n), currency) for n in (len(plan.sites), served))
        lines.append(f"It costs {site} for each site served, and {unit} for each unit of demand.")
    return lines + [wrapped(words) for words in [binding(uses_of(plan))] if words]


def _sizes(plan: PlanData, usage: Usage | None) -> Listing:
    if usage is None:
        return _saved_sizes(plan)
    if contents_of(plan).format < 3 or not usage.catalogue:
        return sizes_of(plan, usage)
    cables = cables_of(plan, usage)
    short = [c._replace(name=c.name.removeprefix("Of it, ")) for c in cables.columns]
    return cables._replace(columns=short)


def _stations_and_limits(plan: PlanData, currency: str) -> list[str]:
    lines = _table(stations_by_size(plan).without("Names"), currency)
    for stations in station_listings(plan):
        wide = [c.name for c in stations.columns if c.name.startswith(("Longest", "Greatest"))]
        is_named = "Street" in (column.name for column in stations.columns) and has_spacing(plan)
        brief = stations.without(PLACE, "Node" if is_named else "Street", *wide).shortened(
            _MOST_OPENED, "stations"
        )
        lines += _table(
            brief._replace(columns=[Column(stations.title), *brief.columns[1:]]), currency
        )
    return lines + _table(limits_of(plan).without("Places"), currency)


def _saved_sizes(plan: PlanData) -> Listing:
    """Without its problem, a plan knows no lengths."""
    costs = defaultdict(list)
    for link in plan.links:
        costs[
            f"{link.size}"
            + ", feeder" * (link.tier == "feeder")
            + ", kept" * (link.action == "keep")
        ].append(link.cost)
    columns = [Column("Size"), Column("Links", "number"), Column("Cost", "money")]
    rows: list[list[Cell]] = [[name, len(each), math.fsum(each)] for name, each in costs.items()]
    return Listing("sizes", "", columns, rows)


def _table(listing: Listing, currency: str) -> list[str]:
    if not listing.rows:
        return []
    rows = [[column.name for column in listing.columns], *listing.texts(currency)]
    words = [at for at, column in enumerate(listing.columns) if column.form == "text"]
    return [*aligned(rows[: len(listing.rows) + 1], words).splitlines(), ""]


def _cost_table(plan: PlanData, currency: str) -> list[str]:
    bought = sum(link.action == "buy" for link in plan.links)
    renting, buying, _ = contents_of(plan).baselines
    rows = [
        ("Total cost", plan.cost, ""),
        ("  bought", plan.buy_cost, counted(bought, "link")),
        ("  rented", plan.rent_cost, counted(len(plan.links) - bought, "link")),
        ("Renting everything", renting, _saving(plan, renting, "for lease")),
        ("Buying everything", buying, _saving(plan, buying, "for sale")),
    ]
    return _aligned(rows, currency)


def _aligned(rows: Sequence[tuple[str, float | None, str]], currency: str) -> list[str]:
    """Rows of a name, a cost and a note."""
    decimals = decimals_for([cost for _, cost, _ in rows if cost is not None])
    cells = [(a, "-" if b is None else money(amount(b, decimals), currency), c) for a, b, c in rows]
    width = max(len(figure) for _, figure, _ in cells)
    return [f"{name:<20}{figure:>{width}}   {note}".rstrip() for name, figure, note in cells]


def _streets_and_connectors(plan: PlanData, currency: str) -> list[str]:
    problem = contents_of(plan).problem
    geography = None if problem is None else problem.geography
    if problem is None or geography is None or not geography.connector.any():
        return []
    rows = []
    for name, is_connector in ("Streets", False), ("Connectors", True):
        links = [link for link in plan.links if geography.connector[link.index] == is_connector]
        metres = {"bought": 0.0, "rented": 0.0, "owned": 0.0}
        for link in links:
            way = "bought" if problem.network.buy[link.index] > 0 else "owned"
            metres["rented" if link.action == "rent" else way] += geography.length[link.index]
        lengths = [f"{total:,.0f} m {way}" for way, total in metres.items() if total > 0]
        rows.append((name, math.fsum(link.cost for link in links), ", ".join(lengths)))
    return [*_aligned(rows, currency), ""]


def _saving(plan: PlanData, baseline: float | None, offer: str) -> str:
    cost = plan.cost
    if lacks_baselines(plan):
        return "not known: the run was interrupted"
    if baseline is None:
        return f"not possible: some links that are needed are not {offer}"
    if (share := saving(cost, baseline)) < 0:
        return f"this plan costs {amount(cost - baseline)} more"
    return f"this plan saves {share:.1%}" if share else "the same as this plan"


def _proofs(plan: PlanData, currency: str) -> list[str]:
    if plan.status == "optimal":
        return [f"This plan is proven optimal: {no_better(plan)} (gap 0%)."]
    if plan.lower_bound is None or plan.gap is None:
        lines = ["No lower bound was computed, so the gap to the best plan is not known."]
    elif maximises_demand(plan):
        share = f"That is {gap_percent(plan.gap)} (the gap) of the demand left unserved."
        lines = [claim(plan), share]
    elif earns(plan):
        lines = [
            claim(plan, currency),
            f"That is {gap_percent(plan.gap)} (the gap) of the cost plus the revenue forgone.",
        ]
    else:
        gap = gap_percent(plan.gap)
        if contents_of(plan).format > 1:
            gap += f", or {at_stake(plan, currency)},"
        lines = [
            f"No plan can cost less than {bound_text(plan, currency)} (the lower bound),",
            f"so none is more than {gap} cheaper than this one (the gap).",
        ]
    if plan.guarantee is not None:
        factor = times_optimum(plan.guarantee)
        if plan.details.get("guarantee_in_expectation"):
            lines.append(f"The method's guarantee of {factor} holds in expectation:")
            lines.append("on average over seeds, and not for each plan.")
        else:
            lines.append(f"The method guarantees at most {factor}.")
    return lines


def left_out(plan: PlanData) -> str:
    return f"{counted(len(plan.skipped), contents_of(plan).unit)}: {listing(plan.skipped)}"
