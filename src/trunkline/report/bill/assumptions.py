"""All that a plan rests on: its inputs, prices, choices and rules, as they were given."""

import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePath

import numpy as np

from trunkline.base.errors import counted
from trunkline.model.catalogue import Size
from trunkline.model.choices import Choices
from trunkline.model.pairs import Pairs
from trunkline.model.problem import ProblemData
from trunkline.model.stated import annuity_of, stated_rates
from trunkline.options.option import flag_of, options_of
from trunkline.options.problem import ProblemOptions
from trunkline.report.bill.accounts import horizon
from trunkline.report.bill.listing import Cell, Column, Listing
from trunkline.report.bill.rules import capacity_cell, stated_limits, station_sizes
from trunkline.report.loads.links import feeder_catalogue
from trunkline.report.loads.stations import offer_of
from trunkline.report.loads.units import headed, length_unit, units_of
from trunkline.report.names import called
from trunkline.report.usage import ends_of
from trunkline.report.wording import legible, price, quantity

_INPUTS = {
    "network": "Network",
    "layer": "Its layer",
    "nodes": "Positions of nodes",
    "crs": "Reference system",
    "cost_column": "Column of links' costs",
    "per_metre": "Its prices are for a metre",
    "snap": "Streets joined within (m)",
    "demands": "Sites",
    "pairs": "Pairs",
    "demand_layer": "Layer of sites",
    "demand_column": "Column of demands",
    "area": "Area",
    "source": "Source",
    "source_at": "Source's position",
    "sources": "Candidate sources",
    "facilities": "Candidate facilities",
    "catalogue": "Catalogue",
    "feeder_catalogue": "Feeder's catalogue",
    "source_sizes": "Sizes of sources",
    "facility_sizes": "Sizes of facilities",
    "capacity_column": "Column of capacities",
    "existing_column": "Column of existing sizes",
    "upkeep_column": "Column of upkeep",
    "dig_prices": "Rules for digging",
    "dig_column": "Column of dig prices",
    "decimal_mark": "Decimal mark",
}
_OWN: Cell = "each link's own"
_FACT = [Column(""), Column("")]


def assumptions(problem: ProblemData, currency: str, swept: str | None = None) -> list[Listing]:
    """`swept` is the option that differs from plan to plan, whose one value is left unsaid."""
    unit = {"m": "metre", "unit": "unit of length", "link": "link"}[length_unit(problem)]
    listings = [
        Listing("inputs", "Inputs", _FACT, list(_inputs(problem))),
        Listing("choices", "Choices", _FACT, list(_choices(problem, currency, swept))),
        Listing("stated", "Limits", _FACT, list(stated_limits(problem, currency, swept))),
        *(_catalogues(problem, unit) or [_rates(problem, unit, swept)]),
        *station_sizes(problem),
        _digging(problem, unit),
        _candidates(problem, "source"),
        _candidates(problem, "facility"),
        Listing("rules", "Rules", _FACT, list(_rules(problem))),
    ]
    return [listing for listing in listings if listing.rows]


def notes_of(problem: ProblemData) -> list[str]:
    """What reading repaired or assumed, with each option's flag in place of its keyword."""
    notes = problem.record.notes if problem.geography is None else problem.geography.notes
    flags = {f"`{keyword}`": flag_of(keyword) for keyword in options_of(ProblemOptions)}
    return [re.sub(r"`\w+`", lambda m: flags.get(m[0], m[0]), legible(note)) for note in notes]


def reading_notes(problem: ProblemData) -> list[Listing]:
    rows = [[f"Note {at}", note] for at, note in enumerate(notes_of(problem), 1)]
    return [Listing("notes", "How the input was read", _FACT, rows)] * bool(rows)


def _inputs(problem: ProblemData) -> Iterator[list[Cell]]:
    given, declared = problem.record.options, options_of(ProblemOptions)
    for keyword, name in _INPUTS.items():
        if (value := given.get(keyword)) is not None:
            if declared[keyword].kind is Path or keyword == "area":
                value = PurePath(str(value)).name  # the folders are the planner's own business
            yield [name, "yes" if value is True else legible(value)]
    network, ends = problem.network, ends_of(problem)
    sizes = [counted(len(network.labels), "node"), counted(len(network.tail), "link")]
    if isinstance(demand := problem.demand, Pairs):
        sizes.append(f"{counted(len(demand.ends), 'pair')} with a demand of ")
    else:
        sizes.append(f"{counted(len(ends.nodes), 'site')} with a demand of ")
    yield ["Size", ", ".join(sizes) + quantity(math.fsum(demand.weights))]


def _choices(problem: ProblemData, currency: str, swept: str | None) -> Iterator[list[Cell]]:
    sites, choices, given = problem.demand, problem.choices or Choices(), problem.record.options
    if isinstance(sites, Pairs):
        return
    optional = 0 if choices.revenue is None else int((~np.isnan(choices.revenue)).sum())
    if optional == 0:
        yield ["Sites", "Each must be served."]
    elif optional == len(sites.nodes):
        yield ["Sites", "Any may be left out."]
    else:
        yield ["Sites", f"{optional:,} may be left out, and the others must be served."]
    if "skip_unreachable" in given:
        yield ["Without a route", "A site that no route reaches is left out."]
    yearly = " a year" * (choices.years is not None)
    if swept == "revenues":
        yield ["Revenue", f"Swept, for each unit of demand{yearly}."]
    elif "revenue_column" in given:
        yield [
            "Revenue",
            f"Each site's own{yearly}, in the column {legible(given['revenue_column'])}.",
        ]
    elif "revenue" in given:
        earned = price(float(given["revenue"]), currency)
        once = yearly or ", counted once"
        yield ["Revenue", f"{earned} for each unit of demand served{once}."]
    elif choices.revenue is not None and (choices.revenue > 0).any():
        yield ["Revenue", f"Each site's own prize{yearly}, in the input."]
    if given.get("demand_column") is None and optional and (sites.weights == 1).all():
        yield ["Demand", "1 for each site."]
    if swept == "coverages":
        yield ["Coverage", "Swept: the least share of all demand to serve."]
    elif choices.coverage:
        yield ["Coverage", f"At least {choices.coverage * 100:.10g}% of all demand is served."]
    if sites.any_source:
        yield ["Source", "The plan chooses one node, at no cost."]
    if choices.sources is not None:
        yield ["Sources", f"The plan opens any of {len(choices.sources.nodes):,} candidates."]
    elif len(sites.sources):
        paid = "paid for by size" if offer_of(problem, "source").sizes else "not part of the cost"
        yield ["Source" + "s" * (len(sites.sources) > 1), f"Given, and {paid}."]
    if choices.facilities is not None:
        yield ["Facilities", f"The plan opens any of {len(choices.facilities.nodes):,} candidates."]
    if choices.years is not None:
        recurring = (
            "Rents, leases, unit costs and revenues recur, and count at their present value."
        )
        yield ["Time", f"{horizon(choices.years)} a year. {recurring} All else is paid once."]


def _catalogues(problem: ProblemData, unit: str) -> list[Listing]:
    lower, upper = problem.network.catalogue, feeder_catalogue(problem)
    names = ["Distribution sizes", "Feeder sizes"] if upper else ["Sizes", ""]
    return [
        _catalogue(problem, sizes, key, f"{name}, priced by the {unit}")
        for sizes, key, name in zip((lower, upper), ("catalogue", "feeders"), names, strict=True)
        if sizes
    ]


def _catalogue(problem: ProblemData, catalogue: Sequence[Size], key: str, title: str) -> Listing:
    annuity = annuity_of(problem)
    rows: list[list[Cell]] = [
        [
            legible(size.name),
            capacity_cell(size.capacity),
            "lease" if size.is_lease else size.fixed,
            size.per_unit / (annuity if size.is_lease else 1),
            size.upkeep / annuity or None,
            f"{size.resistance:.4g}" if size.resistance else None,
        ]
        for size in catalogue
    ]
    capacity = headed("Capacity", units_of(problem).load if key == "catalogue" else "")
    columns = [Column("Size"), Column(capacity, "number"), Column("Fixed price", "price")]
    columns.append(Column("For each unit of flow", "price"))
    yearly = ", each year" * bool(problem.choices and problem.choices.years)
    columns += [Column(f"Upkeep{yearly}", "price"), Column("Resistance", "number")]
    note = "A lease pays no digging." * any(size.is_lease for size in catalogue)
    if note and problem.choices and problem.choices.years:
        note += " Its price is for a year."
    listing = Listing(key, title, columns, rows, note).trimmed()
    return listing if any(size.per_unit for size in catalogue) else listing.without(columns[3].name)


def _rates(problem: ProblemData, unit: str, swept: str | None) -> Listing:
    yearly = ", each year" * bool(problem.choices and problem.choices.years)
    rates = stated_rates(problem)
    rent, buy = [_OWN, _OWN] if rates is None else map(_offer, rates)
    if swept in ("ratios", "buy_prices"):
        buy = "swept"
    rows = [["Buying, once", buy], [f"Renting, for each unit of flow{yearly}", rent]]
    return Listing("prices", f"Prices, by the {unit}", [Column(""), Column("Price", "price")], rows)


def _offer(value: float) -> Cell:
    return value if math.isfinite(value) else "not allowed"


def _digging(problem: ProblemData, unit: str) -> Listing:
    """Every rule, such as "highway = steps", and those other classes that some link has."""
    network = problem.network
    present = set() if network.dig_class is None else set(np.unique(network.dig_class).tolist())
    classes = [
        each for at, each in enumerate(network.dig_classes) if at in present or " = " in each.name
    ]
    rows: list[list[Cell]] = [
        [legible(name), _OWN if math.isnan(value) else _offer(value)]
        for name, value in classes
        if any(each.price != 0 for each in classes)
    ]
    note = "The first row that fits a link sets its price." * (len(rows) > 1)
    columns = [Column("Where"), Column("Price", "price")]
    return Listing("digging", f"Digging, priced by the {unit}", columns, rows, note)


def _candidates(problem: ProblemData, kind: str) -> Listing:
    choices, rows = problem.choices or Choices(), list[list[Cell]]()
    if offered := choices.sources if kind == "source" else choices.facilities:
        names = called(problem, problem.network.labels_of(offered.nodes))
        unit_costs = (offered.unit_cost / annuity_of(problem)).tolist()
        own = offer_of(problem, kind).capacity
        capacities = [None] * len(names) if own is None else map(capacity_cell, own[offered.nodes])
        prices = zip(names, offered.open_cost.tolist(), unit_costs, capacities, strict=True)
        rows = [[legible(name), *figures] for name, *figures in prices]
        if problem.limits and not any(x not in (None, 0, "unlimited") for r in rows for x in r[1:]):
            rows = []  # they are all alike, and "Choices" has their number
    unit = "For each unit supplied" + ", each year" * (choices.years is not None)
    columns = [Column("Node"), Column("Opening", "price"), Column(unit, "price")]
    columns.append(Column("Capacity", "measure"))
    title = "Candidate sources" if kind == "source" else "Candidate facilities"
    key = "candidates" + "-2" * (kind == "facility" and choices.sources is not None)
    listing = Listing(key, title, columns, rows).trimmed()
    return listing if any(row[2] for row in rows) else listing.without(unit)


def _rules(problem: ProblemData) -> Iterator[list[Cell]]:
    network, geography, choices = problem.network, problem.geography, problem.choices or Choices()
    if isinstance(problem.demand, Pairs):
        yield ["Routes", "Each pair has one route, and no spare one."]
    elif choices.facilities is None:
        yield ["Routes", "One tree for each source. Each site has one route, and no spare one."]
    elif feeder_catalogue(problem):
        words = "A link may carry both tiers, and is dug once. No site has a spare route."
        yield [
            "Routes",
            f"A feeder joins each facility to a source, and each has one tree of sites. {words}",
        ]
    else:
        words = "Each site rents its way to the nearest facility or to the source."
        yield ["Routes", f"A bought tree joins the facilities to the source. {words}"]
    if network.catalogue is not None:
        words = "Each link takes its cheapest size, and as many side by side as its flow needs."
        if problem.limits is not None:
            words = "Each link takes a size, and a number side by side, that keep the limits."
        has_spare = problem.limits is not None and problem.limits.physics.spare > 0
        reserve = ", and no reserve is added" * (not has_spare)
        yield ["Sizes", f"{words} Sizes are not mixed on a link{reserve}."]
    if geography is not None and geography.connector.any():
        yield [
            "Connectors",
            "A straight line joins each site to a street, and is priced as a link.",
        ]
    has_length = geography is None or geography.length != 0
    if owned := int(((network.buy == 0) & has_length).sum()):
        yield ["Owned", f"{counted(owned, 'link')} of the input cost{'s' * (owned == 1)} nothing."]
    upkeep = ", upkeep" * (not any(size.upkeep for size in network.catalogue or ()))
    limits = problem.limits
    splitters = "splitters, " * bool(limits and limits.feeder and limits.feeder.split)
    others = f"{splitters}joints, planning{upkeep} or tax"
    yield ["Not counted", f"Any cost with no price here, such as {others}."]
