"""The sources and facilities that a plan opens: whether it may, what they hold and their cost."""

import math
from collections.abc import Hashable, Mapping
from typing import NamedTuple

from trunkline.base.errors import listing, quoted
from trunkline.model.choices import Candidates, Choices
from trunkline.model.limits import Limits, Stations, StationSize
from trunkline.model.plan import Opened, PlanData
from trunkline.model.sites import Sites
from trunkline.tasks.verify.figures import BrokenError, differ, disagreement
from trunkline.tasks.verify.limited.findings import Findings, exceeds
from trunkline.tasks.verify.limited.tiers import Tier


class Station(NamedTuple):
    entry: Opened
    open_cost: float
    unit_cost: float
    limits: Stations


def stations_of(
    plan: PlanData, sites: Sites, limits: Limits, numbers: Mapping[Hashable, int], kind: str
) -> dict[int, Station]:
    """Those of one kind, by node."""
    entries = [each for each in plan.opened if each.kind == kind]
    nodes, choices = [numbers[each.node] for each in entries], sites.choices or Choices()
    if kind == "source":
        free = nodes[:1] if sites.any_source else sites.sources.tolist()
        offered, held = _prices(choices.sources) | dict.fromkeys(free, (0.0, 0.0)), limits.sources
    else:
        offered = _prices(choices.facilities)
        held = Stations() if limits.feeder is None else limits.feeder.facilities
    if refused := [each.node for each in entries if numbers[each.node] not in offered]:
        raise BrokenError(f"The plan opens a {kind} that is not on offer: {listing(refused)}.")
    if len(set(nodes)) < len(nodes):
        raise BrokenError(f"The plan lists a {kind} twice under opened.")
    pairs = zip(nodes, entries, strict=True)
    return {node: Station(entry, *offered[node], held) for node, entry in pairs}


def _prices(candidates: Candidates | None) -> dict[int, tuple[float, float]]:
    rows = [] if candidates is None else zip(*(each.tolist() for each in candidates), strict=True)
    return {node: (fixed, unit) for node, fixed, unit in rows}


def check_stations(stations: Mapping[int, Station], tier: Tier, found: Findings) -> None:
    for node, (entry, open_cost, unit_cost, limits) in stations.items():
        name, flow, load = f"{entry.kind} {quoted(entry.node)}", tier.flow[node], tier.load[node]
        size = _size(name, entry, limits)
        capacity = math.inf if limits.capacity is None else float(limits.capacity[node])
        has = f"The {name} has a load of {load:.12g}, but"
        if exceeds(load, capacity):
            found.broken.append(f"{has} its capacity is {capacity:.12g}.")
        if exceeds(load, size.capacity):
            found.broken.append(f"{has} its size {quoted(size.name)} holds {size.capacity:.12g}.")
        found.misstated += disagreement(f"The flow from the {name}", entry.flow, flow)
        found.misstated += disagreement(f"The load of the {name}", entry.load or 0.0, load)
        base = open_cost + unit_cost * flow
        found.costs.append(cost := base + size.cost)
        others = (each for each in limits.sizes if not exceeds(load, each.capacity))
        if differ(entry.cost, cost) and any(not differ(entry.cost, base + o.cost) for o in others):
            found.resized[f"the {name}"] = None
        else:
            found.misstated += disagreement(f"The cost of the {name}", entry.cost, cost)


def _size(name: str, entry: Opened, limits: Stations) -> StationSize:
    if entry.size is None and not limits.sizes:
        return StationSize("", math.inf, 0.0)
    if (size := next((each for each in limits.sizes if each.name == entry.size), None)) is None:
        offered = listing([each.name for each in limits.sizes]) or "none"
        has = "no size" if entry.size is None else f"the size {quoted(entry.size)}"
        raise BrokenError(f"The {name} has {has}, and those on offer are {offered}.")
    return size
