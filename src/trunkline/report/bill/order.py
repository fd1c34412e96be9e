"""The cable or pipe that a plan of format 3 lays, in the lengths to order."""

import math
from collections import defaultdict

import numpy as np

from trunkline.base.arrays import Bools
from trunkline.model.catalogue import Size
from trunkline.model.plan import PlanData
from trunkline.report.bill.listing import Cell, Column, Listing
from trunkline.report.loads.links import has_feeder, upkeeps
from trunkline.report.loads.units import headed, length_unit, units_of
from trunkline.report.names import link_names
from trunkline.report.tables.columns import load_figures
from trunkline.report.usage import Kind, Usage, problem_of
from trunkline.report.wording import legible


def uses_of_cable(plan: PlanData, usage: Usage) -> dict[str, Bools]:
    """The links of each part of the works. With one tier and no connectors there is one part."""
    lower, has_parts = ~usage.feeder, has_feeder(plan)
    return {
        "Feeder": usage.feeder,
        "Distribution" if has_parts else "Material": lower & ~usage.connector,
        "Connectors": lower & usage.connector,
    }


def trench_length(plan: PlanData, usage: Usage) -> float:
    built = zip(plan.links, usage.kind == Kind.BOUGHT, strict=True)
    return math.fsum({link.index: link.length or 0.0 for link, is_new in built if is_new}.values())


def links_of(plan: PlanData) -> Listing:
    """A row for each link in each tier."""
    problem, figures = problem_of(plan), load_figures(plan)
    units, unit = units_of(problem), "m" * (length_unit(problem) == "m")
    names = link_names(problem, np.array([link.index for link in plan.links], np.int32))
    drops, tiers = any(link.drop for link in plan.links), has_feeder(plan)
    rows: list[list[Cell]] = [
        [
            *(legible(link.tail), legible(link.head), name, link.tier if tiers else None),
            *(station, link.action, legible(link.size), link.count, link.length, link.flow),
            *(link.load, loading, link.drop if drops else None, link.cost),
        ]
        for link, name, station, loading in zip(
            plan.links, names, figures["station"], figures["loading"], strict=True
        )
    ]
    columns = [
        Column(name) for name in ("From", "To", "Street", "Tier", "Station", "Action", "Size")
    ]
    columns += [Column("Count", "number"), Column(headed("Route", unit), "length")]
    columns += [Column("Flow", "measure"), Column("Load", "measure"), Column("Loading", "share")]
    columns += [Column(headed("Drop", units.drop), "measure"), Column("Cost", "money", True)]
    return Listing("links", "Links", columns, rows).trimmed()


def cables_of(plan: PlanData, usage: Usage) -> Listing:
    """A size that both catalogues offer alike has one row, since it is one order."""
    length = np.array([link.length or 0.0 for link in plan.links], np.float64)
    laid = length * [link.count for link in plan.links]
    material = usage.cost - [link.dig_cost for link in plan.links] - upkeeps(plan)
    parts = uses_of_cable(plan, usage)
    places: dict[Size, list[int]] = defaultdict(list)
    for at, size in enumerate(usage.catalogue):
        places[size._replace(resistance=0.0, upkeep=0.0)].append(at)
    names, rows = [size.name for size in places], list[list[Cell]]()
    for size, numbers in sorted(places.items(), key=lambda each: (each[0].fixed, each[0].capacity)):
        among = np.isin(usage.size, numbers)
        new, kept = among & (usage.kind != Kind.KEPT), among & (usage.kind == Kind.KEPT)
        once = np.flatnonzero(new)[np.unique(usage.links[new], return_index=True)[1]]
        name = legible(size.name) + ", leased" * size.is_lease
        if names.count(size.name) > 1 and usage.feeder[among].any():
            name += ", for the feeder"
        lengths = [
            laid[new],
            *(laid[new & part] for part in parts.values()),
            length[once],
            laid[kept],
        ]
        rows.append(
            [name, *(math.fsum(each) or None for each in lengths), math.fsum(material[among])]
        )
    unit = "m" * (length_unit(problem_of(plan)) == "m")
    shares = [f"Of it, {'in streets' if name == 'Material' else name.lower()}" for name in parts]
    columns = [Column("Size"), Column(headed("To order", unit), "length", True)]
    columns += [Column(name, "length", True) for name in shares]
    columns += [
        Column(headed("Route", unit), "length"),
        Column(headed("Kept", unit), "length", True),
    ]
    note = (
        "To order is the length of route, times the number that lie side by side. "
        + "Route counts a link once, even if both tiers lay that size in it. " * has_feeder(plan)
        + "Nothing is added for slack, joints or waste."
    )
    listing = Listing(
        "sizes", "Cable or pipe to order", [*columns, Column("Cost", "money", True)], rows, note
    )
    several = sum((part & (usage.size >= 0)).any() for part in parts.values()) > 1
    return (listing if several else listing.without(*shares)).trimmed()
