"""A plan's money: by what it is spent on, and by when."""

import math
from typing import NamedTuple

from trunkline.model.catalogue import FITS
from trunkline.model.choices import Years
from trunkline.model.plan import PlanData, contents_of, facilities_of
from trunkline.report.bill.listing import Cell, Column, Listing
from trunkline.report.loads.links import has_feeder, upkeeps
from trunkline.report.wording import earns


class Opening(NamedTuple):
    """The prices of a source or a facility. That of each unit is at its present value."""

    open_cost: float
    unit_cost: float


def openings(plan: PlanData) -> list[Opening]:
    """Beside `plan.opened`, for a plan that has its problem."""
    problem = contents_of(plan).problem
    free = Opening(0.0, 0.0)
    if problem is None or (choices := problem.choices) is None:
        return [free] * len(plan.opened)
    numbers, facilities = problem.network.saved_numbers(), set(facilities_of(plan))
    prices = {
        (is_facility, node): Opening(*row)
        for is_facility, offered in ((False, choices.sources), (True, choices.facilities))
        if offered is not None
        for node, *row in zip(*(column.tolist() for column in offered), strict=True)
    }
    for node in getattr(problem.demand, "sources", ()):  # given, even if also a candidate
        prices[False, int(node)] = free
    return [
        prices.get((each in facilities, numbers[each.node]), free) if each.cost else free
        for each in plan.opened
    ]


def years_of(plan: PlanData) -> Years | None:
    problem = contents_of(plan).problem
    return None if problem is None or problem.choices is None else problem.choices.years


def spending(plan: PlanData) -> dict[str, float]:
    """The parts of the cost that are not 0."""
    if contents_of(plan).format == 3:
        return _spending_by_tier(plan)
    dig = math.fsum(link.dig_cost for link in plan.links if not math.isnan(link.dig_cost))
    problem = contents_of(plan).problem
    sized = problem is not None and problem.network.catalogue is not None
    has_facilities = any(each.node not in plan.sources for each in plan.opened)
    parts = {
        "digging": dig,
        "material" if dig or sized else "buying": math.fsum(
            link.cost - (0.0 if math.isnan(link.dig_cost) else link.dig_cost)
            for link in plan.links
            if link.action == "buy"
        ),
        "leases" if sized else "rent": plan.rent_cost,
        "facilities" if has_facilities else "sources": math.fsum(o.cost for o in plan.opened),
    }
    return {name: cost for name, cost in parts.items() if cost}


def _spending_by_tier(plan: PlanData) -> dict[str, float]:
    problem = contents_of(plan).problem
    geography = None if problem is None else problem.geography
    sized = any(link.size != link.action for link in plan.links)
    lower = "distribution" if has_feeder(plan) else "material" if sized else "buying"
    lease = "leases" if sized else "rent"
    names = "digging", "feeder", lower, "connectors", lease, "upkeep", "facilities", "sources"
    parts: dict[str, list[float]] = {name: [] for name in names}
    for link, upkeep in zip(plan.links, upkeeps(plan), strict=True):
        name = "feeder" if link.tier == "feeder" else lower
        if link.action == "rent":
            name = lease
        elif name == lower and geography is not None and geography.connector[link.index]:
            name = "connectors"
        dig = 0.0 if math.isnan(link.dig_cost) else link.dig_cost
        parts["digging"].append(dig)
        parts["upkeep"].append(upkeep)
        parts[name] += [link.cost, -dig, -upkeep]
    for each in plan.opened:
        parts["facilities" if each.kind == "facility" else "sources"].append(each.cost)
    sums = {name: math.fsum(costs) for name, costs in parts.items()} | {"sites": plan.site_cost}
    return {name: cost for name, cost in sums.items() if cost > FITS * plan.cost}


def profit_name(plan: PlanData) -> str:
    return "Profit" if years_of(plan) is None else "Net present value"


def horizon(years: Years) -> str:
    return f"{years.count:,} year{'s' * (years.count != 1)} at {years.discount_rate * 100:.6g}%"


def cash_flow(plan: PlanData) -> Listing | None:
    """What is paid once apart from what recurs. Costs are negative."""
    if (years := years_of(plan)) is None:
        return None
    opened = list(zip(plan.opened, openings(plan), strict=True))
    once = plan.buy_cost + math.fsum(prices.open_cost for _, prices in opened)
    recurring = plan.rent_cost + math.fsum(prices.unit_cost * each.flow for each, prices in opened)
    if contents_of(plan).format == 3:
        kept_up = zip(plan.links, upkeeps(plan), strict=True)
        recurring += math.fsum(upkeep for link, upkeep in kept_up if link.action != "rent")
        once = plan.cost - recurring
    rows: list[list[Cell]] = [
        ["Paid once", 0.0 - once, None, 0.0 - once],
        ["Recurring cost", None, (0.0 - recurring) / years.annuity, 0.0 - recurring],
    ]
    if earns(plan):
        rows.append(["Revenue", None, plan.revenue / years.annuity, plan.revenue])
    yearly = (plan.revenue - recurring) / years.annuity
    rows.append(["Net present value", None, None, plan.revenue - plan.cost])
    note = (
        f"What recurs is paid at the end of each year. Over {horizon(years)}, 1 a year is worth "
        f"{years.annuity:.6g} today."
    )
    if once > 0 and 0 < once / (yearly if yearly > 0 else math.inf) <= years.count:
        note += f" Without discounting, the plan pays back in {once / yearly:.1f} years."
    money = (Column(name, "money") for name in ("At the start", "Each year", "Present value"))
    return Listing("years", f"Over {horizon(years)}", [Column(""), *money], rows, note)
