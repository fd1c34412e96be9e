"""The sources and facilities in use, each under a short name that every output shares."""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from trunkline.model.catalogue import FITS
from trunkline.model.limits import Limits, Stations, StationSize
from trunkline.model.plan import Opened, PlanData, Served, contents_of, upstream_of
from trunkline.model.problem import ProblemData
from trunkline.report.loads.links import has_feeder, loading


class Station(NamedTuple):
    name: str
    opened: Opened
    sites: Sequence[Served]  # a source has none if there are two tiers
    size: StationSize | None  # this and the next two only with the plan's problem
    capacity: float | None  # `None` too where it has none
    splitters: int | None

    @property
    def loading(self) -> float | None:
        return loading(self.opened.load, self.capacity)


def stations_of(plan: PlanData) -> list[Station]:
    """Sources are S1, S2 and so on. Facilities are F1, F2 and so on, in order along the feeder."""
    if contents_of(plan).format < 3:
        return []
    problem, sites = contents_of(plan).problem, defaultdict(list)
    limits = (None if problem is None else problem.limits) or Limits()
    numbers = {} if problem is None else problem.network.saved_numbers()
    nearest = "facility" if has_feeder(plan) else "source"
    for site in plan.sites:
        sites[nearest, site.fed_by].append(site)
    place, stations = _along_the_feeder(plan), []
    for kind in "source", "facility":
        offer = offer_of(problem, kind)
        split = limits.feeder.split if limits.feeder and kind == "facility" else None
        opened = [each for each in plan.opened if each.kind == kind]
        if kind == "facility":
            opened.sort(key=lambda each: place.get(each.node, 0))
        for number, each in enumerate(opened, 1):
            size = next((size for size in offer.sizes if size.name == each.size), None)
            own = math.inf if offer.capacity is None else float(offer.capacity[numbers[each.node]])
            capacity = min(own, math.inf if size is None else size.capacity)
            stations.append(
                Station(
                    f"{kind[0].upper()}{number}",
                    each,
                    sites[kind, each.node],
                    size,
                    capacity if math.isfinite(capacity) else None,
                    math.ceil((each.load or 0.0) / split - FITS) if split else None,
                )
            )
    return stations


def feeding(stations: Sequence[Station]) -> dict[Hashable, Station]:
    """By node, the stations that sites hang from: the facilities, or else the sources."""
    facilities = [each for each in stations if each.opened.kind == "facility"]
    return {each.opened.node: each for each in facilities or stations}


def offer_of(problem: ProblemData | None, kind: str | None) -> Stations:
    if problem is None or (limits := problem.limits) is None:
        return Stations()
    return limits.feeder.facilities if kind == "facility" and limits.feeder else limits.sources


def _along_the_feeder(plan: PlanData) -> dict[Hashable, int]:
    """Depth first, so that neighbours get neighbouring numbers."""
    children = defaultdict(list)
    for node, parent in upstream_of(plan)[-1].items():
        children[parent].append(node)
    place: dict[Hashable, int] = {}
    waiting = children[None][::-1]
    while waiting:
        place[node := waiting.pop()] = len(place)
        waiting += children[node]
    return place
