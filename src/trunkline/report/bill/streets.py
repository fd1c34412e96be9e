"""A plan's links gathered into whole streets."""

import math
from collections import defaultdict

import numpy as np

from trunkline.model.plan import PlanData, contents_of
from trunkline.report.bill.listing import Cell, Column, Listing
from trunkline.report.bill.quantities import measure_of
from trunkline.report.loads.links import has_feeder, loadings
from trunkline.report.loads.units import headed, units_of
from trunkline.report.names import CONNECTOR, link_names, street_names
from trunkline.report.usage import Kind, Usage, dug, problem_of
from trunkline.report.wording import legible

CONNECTORS = "Connectors to the streets"
_WAYS = {Kind.BOUGHT: "bought", Kind.RENTED: "rented", Kind.OWNED: "owned", Kind.KEPT: "kept"}


def has_streets(plan: PlanData, usage: Usage) -> bool:
    return any(street_names(problem_of(plan), usage.links))


def streets_of(plan: PlanData, usage: Usage) -> Listing:
    """The costliest first. In a network with no names, each link stands alone."""
    problem, named = problem_of(plan), has_streets(plan, usage)
    (length, unit), dig = measure_of(problem, usage), dug(plan, usage)
    is_design = contents_of(plan).format == 3
    if not np.isnan(usage.metres).any() and not (is_design and unit == "unit"):
        length, unit = usage.metres, "m"
    streets, has_digging = defaultdict(list), dig.any()
    for at, (link, name) in enumerate(
        zip(plan.links, link_names(problem, usage.links), strict=True)
    ):
        if usage.kind[at] == Kind.POINT:
            continue
        if usage.connector[at] and name == CONNECTOR:
            name = CONNECTORS
        elif not (named and name):
            name = legible(f"{link.tail} \u2013 {link.head}")
        streets[name].append(at)
    rows: list[list[Cell]] = []
    full, load = loadings(plan) if is_design else [], units_of(problem).load
    for name, among in sorted(streets.items(), key=lambda street: -usage.cost[street[1]].sum()):
        once = np.array(among)[np.unique(usage.links[among], return_index=True)[1]]
        extent = None if unit == "link" else math.fsum(length[once])
        costs = [math.fsum(usage.cost[among]), math.fsum(dig[among]) if has_digging else None]
        upper, lower = ([at for at in among if usage.feeder[at] == tier] for tier in (True, False))
        figures: list[Cell] = [float(usage.flow[among].max()), None, None]
        if is_design:
            loads = [plan.links[at].load or 0.0 for at in lower]
            shares = [share for at in lower if (share := full[at]) is not None]
            figures = [None, max(loads, default=None), max(shares, default=None)]
        laid = _laid(plan, usage, lower), _laid(plan, usage, upper)
        rows.append([name, *laid, extent, *figures, *costs])
    columns = [
        Column("Street" if named else "Link"),
        Column("Distribution" if has_feeder(plan) else "Sizes" if usage.catalogue else "Decision"),
        Column("Feeder"),
        Column("Length (m)" if unit == "m" else "Length", "length", True),
        Column("Greatest flow", "number"),
        Column(headed("Greatest load", load), "measure"),
        Column("Greatest loading", "share"),
        Column("Cost", "money", True),
        Column("Of it, digging", "money", True),
    ]
    note = "Sizes change along a street, and are listed from the largest." * bool(usage.catalogue)
    if any(link.count > 1 for link in plan.links):
        note += " 2 \u00d7 means two side by side."
    return Listing("streets", "Streets", columns, rows, note * named).trimmed()


def _laid(plan: PlanData, usage: Usage, among: list[int]) -> str:
    """What lies in a street, from the largest size down."""
    found = {(int(usage.size[at]), plan.links[at].count, Kind(usage.kind[at])) for at in among}
    names = (
        _WAYS[kind]
        if size < 0
        else f"{count} \u00d7 " * (count > 1)
        + usage.catalogue[size].name
        + " kept" * (kind == Kind.KEPT)
        for size, count, kind in sorted(found, reverse=True)
    )
    return legible(", ".join(dict.fromkeys(names)))
