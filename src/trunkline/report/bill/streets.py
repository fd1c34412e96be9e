"""A plan's links gathered into whole streets."""

import math
from collections import defaultdict

import numpy as np

from trunkline.model.plan import PlanData
from trunkline.report.bill.listing import Cell, Column, Listing
from trunkline.report.bill.quantities import measure_of
from trunkline.report.names import CONNECTOR, link_names, street_names
from trunkline.report.usage import Kind, Usage, dug, problem_of
from trunkline.report.wording import legible

CONNECTORS = "Connectors to the streets"
_WAYS = {Kind.BOUGHT: "bought", Kind.RENTED: "rented", Kind.OWNED: "owned"}


def has_streets(plan: PlanData, usage: Usage) -> bool:
    return any(street_names(problem_of(plan), usage.links))


def streets_of(plan: PlanData, usage: Usage) -> Listing:
    """The costliest first. In a network with no names, each link stands alone."""
    problem, named = problem_of(plan), has_streets(plan, usage)
    (length, unit), dig = measure_of(problem, usage), dug(plan, usage)
    if not np.isnan(usage.metres).any():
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
    for name, among in sorted(streets.items(), key=lambda street: -usage.cost[street[1]].sum()):
        once = np.array(among)[np.unique(usage.links[among], return_index=True)[1]]
        extent = None if unit == "link" else math.fsum(length[once])
        costs = [math.fsum(usage.cost[among]), math.fsum(dig[among]) if has_digging else None]
        rows.append(
            [name, _laid(plan, usage, among), extent, float(usage.flow[among].max()), *costs]
        )
    columns = [
        Column("Street" if named else "Link"),
        Column("Sizes" if usage.catalogue else "Decision"),
        Column("Length (m)" if unit == "m" else "Length", "length", True),
        Column("Greatest flow", "number"),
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
        _WAYS[kind] if size < 0 else f"{count} \u00d7 " * (count > 1) + usage.catalogue[size].name
        for size, count, kind in sorted(found, reverse=True)
    )
    return legible(", ".join(dict.fromkeys(names)))
