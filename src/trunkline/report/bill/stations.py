"""The tables of a plan with limits: its stations, and what it uses of each limit."""

import math
from collections import defaultdict
from collections.abc import Hashable
from itertools import groupby

from trunkline.model.plan import PlanData, contents_of
from trunkline.model.problem import ProblemData
from trunkline.report.bill.listing import Cell, Column, Figure, Form, Listing
from trunkline.report.bill.rules import derating
from trunkline.report.bill.service import PLACE, places_of
from trunkline.report.loads.limits import NEAR, uses_of
from trunkline.report.loads.links import has_feeder
from trunkline.report.loads.stations import Station, stations_of
from trunkline.report.loads.units import headed, units_of
from trunkline.report.names import called, streets_at
from trunkline.report.wording import legible

_PLURALS = {"source": "Sources", "facility": "Facilities"}


def station_listings(plan: PlanData) -> list[Listing]:
    """The facilities, and then the sources."""
    stations = stations_of(plan)
    kinds = {
        kind: [s for s in stations if s.opened.kind == kind] for kind in ("facility", "source")
    }
    return [_stations(plan, kind, among) for kind, among in kinds.items() if among]


def has_spacing(plan: PlanData) -> bool:
    """Its stations then stand at the map's own nodes, whose labels tell a reader nothing."""
    problem = contents_of(plan).problem
    return problem is not None and "spacing" in problem.record.options


def _stations(plan: PlanData, kind: str, stations: list[Station]) -> Listing:
    problem, labels = contents_of(plan).problem, [each.opened.node for each in stations]
    units, is_upper = units_of(problem), kind == "source" and has_feeder(plan)
    places: dict[Hashable, str] = {} if problem is None else places_of(problem, labels)
    streets = [""] * len(labels) if problem is None else streets_at(problem, labels)
    simultaneous = any(not math.isclose(s.opened.flow, s.opened.load or 0.0) for s in stations)
    drops = any(site.drop for site in plan.sites)
    rows: list[list[Cell]] = [
        [
            each.name,
            legible(label),
            street,
            places.get(each.opened.node),
            None if each.opened.size is None else legible(each.opened.size),
            None if is_upper else len(each.sites),
            each.opened.flow if simultaneous else None,
            each.opened.load,
            each.capacity,
            each.loading,
            each.splitters,
            max((site.route for site in each.sites), default=None),
            max((site.drop for site in each.sites if drops), default=None),
            each.opened.cost if any(s.opened.cost for s in stations) else None,
        ]
        for each, label, street in zip(stations, called(problem, labels), streets, strict=True)
    ]
    is_split = is_upper and _split_of(problem) is not None
    load = "" if is_split else units.load
    columns = [Column(name) for name in ("Name", "Node", "Street", PLACE, "Size")]
    columns += [Column("Sites", "number", True), Column("Demand", "measure", True)]
    columns += [Column(headed(name, load), "measure") for name in ("Load", "Capacity")]
    columns += [Column("Loading", "share"), Column("Splitters", "number", True)]
    columns.append(Column(headed("Longest route", units.route), "length"))
    columns += [
        Column(headed("Greatest drop", units.drop), "measure"),
        Column("Cost", "money", True),
    ]
    note = "A source's load is the number of splitters that it feeds." * is_split
    if problem is not None and problem.limits and any(each.capacity for each in stations):
        note = f"{note} {derating(problem.limits.physics)}".strip()
    title = _PLURALS[kind]
    return Listing(title.lower(), title, columns, rows, note).trimmed()


def _split_of(problem: ProblemData | None) -> float | None:
    feeder = problem and problem.limits and problem.limits.feeder
    return feeder.split if feeder else None


def stations_by_size(plan: PlanData) -> Listing:
    """How many to order of each size, from the smallest. Those with no size are not listed."""
    groups = defaultdict(list)
    for each in sorted(stations_of(plan), key=lambda s: s.size.capacity if s.size else 0.0):
        if each.opened.size is not None:
            groups[str(each.opened.kind), legible(each.opened.size)].append(each)
    rows: list[list[Cell]] = [
        [
            size,
            kind,
            len(among),
            sum(each.splitters or 0 for each in among) or None,
            math.fsum(each.opened.cost for each in among),
            _runs([each.name for each in among]),
        ]
        for (kind, size), among in sorted(groups.items(), key=lambda group: group[0][0])
    ]
    columns = [Column("Station"), Column("Role"), Column("To order", "number", True)]
    columns += [Column("Splitters", "number", True), Column("Cost", "money", True), Column("Names")]
    return Listing("equipment", "Stations to order", columns, rows).trimmed()


def _runs(names: list[str]) -> str:
    """As in "F1, F3 to F6"."""
    letter, numbers = names[0][0], sorted(int(name[1:]) for name in names)
    parts = []
    for _, group in groupby(enumerate(numbers), key=lambda each: each[1] - each[0]):
        run = [f"{letter}{number}" for _, number in group]
        parts += run if len(run) < 3 else [f"{run[0]} to {run[-1]}"]
    return ", ".join(parts)


def limits_of(plan: PlanData) -> Listing:
    rows: list[list[Cell]] = []
    for use in uses_of(plan):
        form: Form = "money" if use.name == "Budget" else "measure"
        figures = [Figure(value, form) for value in (use.allowed, use.used)]
        verdict = "broken" if use.is_broken else "yes" if use.near else "no"
        share = use.share if math.isfinite(use.share) else None
        near = None if use.name == "Budget" else use.near
        rows.append([headed(use.name, use.unit), *figures, share, verdict, near, use.where])
    columns = [Column("Limit"), Column("Allowed", "measure"), Column("Used", "measure")]
    columns += [Column("Share", "share"), Column("Binds"), Column("Places", "number")]
    note = (
        "Each row is for the station, link or site that uses most of its limit. A limit binds "
        f"where at least {NEAR:.0%} of it is used, and Places counts those. One that does not "
        "bind may still have ruled out a better plan."
    )
    return Listing("limits", "Limits", [*columns, Column("Tightest at")], rows, note).trimmed()
