"""The bill of quantities: lines of a quantity at a unit price, which add up to the plan's cost."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Bools, Floats
from trunkline.model.plan import PlanData, contents_of, facilities_of
from trunkline.model.problem import ProblemData
from trunkline.model.stated import annuity_of, priced_length, stated_rates
from trunkline.report.bill.accounts import openings, years_of
from trunkline.report.bill.listing import Cell, Column, Listing
from trunkline.report.bill.order import uses_of_cable
from trunkline.report.loads.stations import stations_of
from trunkline.report.loads.units import length_unit
from trunkline.report.names import called
from trunkline.report.usage import Kind, Usage, dug, problem_of
from trunkline.report.wording import legible

QUANTITY, PRICE, FACTOR, AMOUNT = "Quantity", "Unit price", "Present value factor", "Amount"
_ROUTE = "Route"
_GROUPS = (
    *("Digging", "Feeder", "Distribution", "Material", "Buying", "Connectors"),
    *("Lease", "Rent", "Upkeep", "Facilities", "Source", "Sites"),
)
_MOST_PRICES = 12  # that get a line each; more would bury the rest of the bill


class _Line(NamedTuple):
    group: str
    name: str
    quantity: float
    unit: str
    price: float | None  # at its present value; `None` where links have prices of their own
    amount: float
    recurs: bool = False
    route: float | None = None  # beside a length of cable


class Measure(NamedTuple):
    """What the prices of each link in use multiply, and its unit."""

    length: Floats
    unit: str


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
    if is_design := contents_of(plan).format == 3:
        lines += _stations_and_sites(plan)
        lines.sort(key=lambda line: _GROUPS.index(line.group))
    rows: list[list[Cell]] = []
    for line in lines:
        factor = annuity if line.recurs else 1.0
        price = None if line.price is None else line.price / factor
        unit = line.unit + ", each year" * (line.recurs and years_of(plan) is not None)
        figures = [line.route, line.quantity, unit, price, factor, line.amount]
        rows.append([line.group, legible(line.name), *figures])
    columns = [Column("Work"), Column("Item"), Column(_ROUTE, "quantity")]
    columns += [Column(QUANTITY, "quantity"), Column("Unit")]
    columns += [Column(PRICE, "price"), Column(FACTOR, "number"), Column(AMOUNT, "money", True)]
    rounded = any(line.quantity != round(line.quantity, 2) for line in lines)
    notes = ["Amounts come from the quantities before rounding."] * rounded
    if any(link.count > 1 for link in plan.links):
        notes.append("Where several of a size lie side by side, the length of each counts.")
    if len(np.unique(usage.links)) < len(usage.links) and is_design:
        notes.append("A trench that both tiers share is dug once.")
    if measure.unit == "unit":
        notes.append("A unit is one unit of the links' length or cost, as the input gives it.")
    listing = Listing("bill", "Bill of quantities", columns, rows, " ".join(notes))
    if not is_design or all(line.route is None for line in lines):
        listing = listing.without(_ROUTE)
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
    classes, trenches = network.dig_class[usage.links], np.zeros(len(dig), np.bool_)
    built = np.flatnonzero(usage.kind == Kind.BOUGHT)
    built = built[np.argsort(-dig[built], kind="stable")]  # of two tiers, the entry that pays
    trenches[built[np.unique(usage.links[built], return_index=True)[1]]] = True
    for at, (name, price) in enumerate(network.dig_classes):
        among = (classes == at) & trenches
        if math.isnan(price):
            yield from _own_digging(name, measure.length[among], dig[among], measure.unit)
        elif among.any():
            length, amount = math.fsum(measure.length[among]), math.fsum(dig[among])
            stated = None if measure.unit == "link" else price
            if name == "all links" and (trenches & ~among).any():  # connectors have their own line
                name = "streets"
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
    length, unit = measure
    parts = {"Material": np.ones(len(count), np.bool_)}
    if contents_of(plan).format == 3:
        parts = uses_of_cable(plan, usage)
    for at, size in enumerate(usage.catalogue):
        of_size = usage.size == at
        for part, within in parts.items():
            if not (among := of_size & within).any():
                continue
            kept = among & (usage.kind == Kind.KEPT)
            for name, links, price in (
                (size.name, among & ~kept, size.fixed),
                (f"{size.name}, kept", kept, 0.0),
            ):
                if links.any() and not size.is_lease:
                    laid, route = math.fsum((length * count)[links]), math.fsum(length[links])
                    yield _Line(part, name, laid, unit, price, laid * price, route=route)
            if size.is_lease or size.per_unit:
                carried = math.fsum((length * usage.flow)[among])
                group, name = part, f"{size.name}, by flow"
                if size.is_lease:
                    group, name = "Lease", size.name + f", {part.lower()}" * (part != "Material")
                rate, amount = size.per_unit, carried * size.per_unit
                yield _Line(
                    group, name, carried, f"{unit} \u00d7 flow", rate, amount, size.is_lease
                )
        if size.upkeep:
            laid = math.fsum((length * count)[of_size])
            name = size.name + ", feeder" * (at < usage.feeder_sizes)
            yield _Line("Upkeep", name, laid, unit, size.upkeep, laid * size.upkeep, True)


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
    named = {each.opened: each.name for each in stations_of(plan)}
    supplied: dict[float, float] = defaultdict(float)  # by facilities, at each price
    opened_facilities, facilities = set(facilities_of(plan)), list[float]()
    sources, is_long = list[float](), len(named) - len(opened_facilities) > _MOST_PRICES
    for each, name, (open_cost, unit_cost) in zip(plan.opened, names, openings(plan), strict=True):
        if each in opened_facilities:
            facilities += [open_cost] * (open_cost > 0 or not named)
            if unit_cost:
                supplied[unit_cost] += each.flow
            continue
        name = named.get(each, name)
        if open_cost and is_long:
            sources.append(open_cost)
        elif open_cost:
            yield _Line("Source", f"opening {name}", 1, "source", open_cost, open_cost)
        if unit_cost:
            amount = unit_cost * each.flow
            yield _Line("Source", f"supply from {name}", each.flow, "flow", unit_cost, amount, True)
    yield from _opening("Source", "source", sources)
    yield from _opening("Facilities", "facility", facilities)
    for price, flow in sorted(supplied.items()):
        yield _Line("Facilities", "supply", flow, "flow", price, price * flow, True)


def _opening(group: str, unit: str, paid: list[float]) -> Iterator[_Line]:
    """A line for each price, or one at their mean if there are many."""
    groups = [[cost for cost in paid if cost == price] for price in sorted(set(paid))]
    for costs in groups if len(groups) <= _MOST_PRICES else [paid]:
        name, amount = "opening" + ", at its mean" * (len(set(costs)) > 1), math.fsum(costs)
        yield _Line(group, name, len(costs), unit, amount / len(costs), amount)


def _stations_and_sites(plan: PlanData) -> Iterator[_Line]:
    counts = Counter((s.opened.kind, s.size) for s in stations_of(plan) if s.size is not None)
    for (kind, size), count in sorted(counts.items(), key=lambda each: each[0][1].capacity):
        group = "Facilities" if kind == "facility" else "Source"
        yield _Line(group, size.name, count, str(kind), size.cost, count * size.cost)
    if plan.site_cost and (count := len(plan.sites)):
        yield _Line(
            "Sites", "their own cost", count, "site", plan.site_cost / count, plan.site_cost
        )
