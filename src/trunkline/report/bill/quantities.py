"""The bill of quantities: lines of a quantity at a unit price, which add up to the plan's cost."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Bools, Floats
from trunkline.model.plan import PlanData
from trunkline.model.problem import ProblemData
from trunkline.model.stated import annuity_of, priced_length, stated_rates
from trunkline.report.bill.accounts import openings, years_of
from trunkline.report.bill.listing import Cell, Column, Listing
from trunkline.report.names import called
from trunkline.report.usage import Kind, Usage, dug, problem_of
from trunkline.report.wording import legible

QUANTITY, PRICE, FACTOR, AMOUNT = "Quantity", "Unit price", "Present value factor", "Amount"
_MOST_PRICES = 12  # that get a line each; more would bury the rest of the bill


class _Line(NamedTuple):
    group: str
    name: str
    quantity: float
    unit: str
    price: float | None  # at its present value; `None` where links have prices of their own
    amount: float
    recurs: bool = False


class Measure(NamedTuple):
    """What the prices of each link in use multiply, and its unit."""

    length: Floats
    unit: str


def length_unit(problem: ProblemData) -> str:
    """Prices are for a metre, unless a column of the input stands in for the length."""
    length, geography = priced_length(problem), problem.geography
    if length is None:
        return "link"
    paid = (length > 0) & np.isfinite(length)
    if geography is not None and np.allclose(length[paid], geography.length[paid], rtol=1e-6):
        return "m"
    return "unit"


def measure_of(problem: ProblemData, usage: Usage) -> Measure:
    length = priced_length(problem)
    if length is None or not np.isfinite(length[usage.links]).all():
        return Measure(np.ones(len(usage.links)), "link")
    return Measure(length[usage.links], length_unit(problem))


def bill_of(plan: PlanData, usage: Usage) -> Listing:
    problem = problem_of(plan)
    measure, annuity = measure_of(problem, usage), annuity_of(problem)
    equipment = _rent_or_buy if problem.network.catalogue is None else _sizes
    lines = [*_digging(plan, usage, measure), *equipment(plan, usage, measure), *_supply(plan)]
    rows: list[list[Cell]] = []
    for line in lines:
        factor = annuity if line.recurs else 1.0
        price = None if line.price is None else line.price / factor
        unit = line.unit + ", each year" * (line.recurs and years_of(plan) is not None)
        rows.append(
            [line.group, legible(line.name), line.quantity, unit, price, factor, line.amount]
        )
    columns = [Column("Work"), Column("Item"), Column(QUANTITY, "quantity"), Column("Unit")]
    columns += [Column(PRICE, "price"), Column(FACTOR, "number"), Column(AMOUNT, "money", True)]
    rounded = any(line.quantity != round(line.quantity, 2) for line in lines)
    notes = ["Amounts come from the quantities before rounding."] * rounded
    if any(link.count > 1 for link in plan.links):
        notes.append("Where several of a size lie side by side, the length of each counts.")
    if measure.unit == "unit":
        notes.append("A unit is one unit of the links' length or cost, as the input gives it.")
    listing = Listing("bill", "Bill of quantities", columns, rows, " ".join(notes))
    return listing.without(FACTOR) if years_of(plan) is None else listing


def sizes_of(plan: PlanData, usage: Usage) -> Listing:
    """The length of route that has each size, with digging apart from material."""
    problem = problem_of(plan)
    (length, unit), dig = measure_of(problem, usage), dug(plan, usage)
    if not np.isnan(usage.metres).any():
        length, unit = usage.metres, "m"
    groups: list[tuple[str, Bools]] = [
        (legible(size.name), usage.size == at) for at, size in enumerate(usage.catalogue)
    ] or [("bought", usage.kind == Kind.BOUGHT), ("rented", usage.kind == Kind.RENTED)]
    groups.append(("already owned", (usage.kind == Kind.OWNED) & (length > 0)))
    rows: list[list[Cell]] = []
    for name, among in groups:
        if among.any():
            rented = bool((usage.kind[among] == Kind.RENTED).any())
            total, digging = math.fsum(usage.cost[among]), math.fsum(dig[among])
            parts = [None, None, total] if rented else [digging or None, total - digging, None]
            extent = None if unit == "link" else math.fsum(length[among])
            rows.append([name, int(among.sum()), extent, *parts, total])
    columns = [Column("Size"), Column("Links", "number", True)]
    columns.append(Column("Length (m)" if unit == "m" else "Length", "length", True))
    columns += [Column(name, "money", True) for name in ("Digging", "Material", "Rent", "Cost")]
    return Listing("sizes", "Links by size", columns, rows).trimmed()


def _digging(plan: PlanData, usage: Usage, measure: Measure) -> Iterator[_Line]:
    network, dig = problem_of(plan).network, dug(plan, usage)
    if network.dig_class is None or not dig.any():
        return
    classes = network.dig_class[usage.links]
    for at, (name, price) in enumerate(network.dig_classes):
        among = (classes == at) & (usage.kind == Kind.BOUGHT)
        if math.isnan(price):
            yield from _own_digging(name, measure.length[among], dig[among], measure.unit)
        elif among.any():
            length, amount = math.fsum(measure.length[among]), math.fsum(dig[among])
            stated = None if measure.unit == "link" else price
            yield _Line("Digging", name, length, measure.unit, stated, amount)


def _own_digging(name: str, length: Floats, dig: Floats, unit: str) -> Iterator[_Line]:
    """A line for each price in the column, or one at their mean if there are many."""
    length, dig = length[length > 0], dig[length > 0]
    prices = np.array([float(f"{price:.9g}") for price in dig / length])
    distinct = np.unique(prices)
    groups = [prices == price for price in distinct]
    if len(groups) > _MOST_PRICES:
        name, groups = f"{name}, at its mean", [prices >= 0]
    for among in groups:
        quantity, amount = math.fsum(length[among]), math.fsum(dig[among])
        yield _Line("Digging", name, quantity, unit, amount / quantity, amount)


def _sizes(plan: PlanData, usage: Usage, measure: Measure) -> Iterator[_Line]:
    count = np.array([link.count for link in plan.links], np.float64)
    for at, size in enumerate(usage.catalogue):
        among = usage.size == at
        laid = math.fsum((measure.length * count)[among])
        carried = math.fsum((measure.length * usage.flow)[among])
        if not size.is_lease:
            yield _Line("Material", size.name, laid, measure.unit, size.fixed, laid * size.fixed)
        if size.is_lease or size.per_unit:
            group, name = (
                ("Lease", size.name) if size.is_lease else ("Material", f"{size.name}, by flow")
            )
            unit, amount = f"{measure.unit} \u00d7 flow", carried * size.per_unit
            yield _Line(group, name, carried, unit, size.per_unit, amount, size.is_lease)


def _rent_or_buy(plan: PlanData, usage: Usage, measure: Measure) -> Iterator[_Line]:
    problem, (length, unit) = problem_of(plan), measure
    rates = None if unit == "link" else stated_rates(problem)
    if (bought := usage.kind == Kind.BOUGHT).any():
        amount = math.fsum((usage.cost - dug(plan, usage))[bought])
        price = None if rates is None else rates.buy
        yield _Line("Buying", "bought links", math.fsum(length[bought]), unit, price, amount)
    if (rented := usage.kind == Kind.RENTED).any():
        carried, amount = math.fsum((length * usage.flow)[rented]), math.fsum(usage.cost[rented])
        price = None if rates is None else rates.rent * annuity_of(problem)
        yield _Line("Rent", "rented links", carried, f"{unit} \u00d7 flow", price, amount, True)


def _supply(plan: PlanData) -> Iterator[_Line]:
    names = called(problem_of(plan), [each.node for each in plan.opened])
    facilities: list[float] = []
    for each, name, (open_cost, unit_cost) in zip(plan.opened, names, openings(plan), strict=True):
        if each.node not in plan.sources:
            facilities.append(open_cost)
            continue
        if open_cost:
            yield _Line("Source", f"opening {name}", 1, "source", open_cost, open_cost)
        if unit_cost:
            amount = unit_cost * each.flow
            yield _Line("Source", f"supply from {name}", each.flow, "flow", unit_cost, amount, True)
    prices = sorted(set(facilities))
    groups = [[cost for cost in facilities if cost == price] for price in prices]
    for costs in groups if len(groups) <= _MOST_PRICES else [facilities]:
        name, amount = "opening" + ", at its mean" * (len(set(costs)) > 1), math.fsum(costs)
        yield _Line("Facilities", name, len(costs), "facility", amount / len(costs), amount)
