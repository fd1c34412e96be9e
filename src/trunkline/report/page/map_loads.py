"""What the map's script knows of a plan with limits: stations, areas, loads and drops."""

import math
from bisect import bisect_left
from typing import Any, NamedTuple

import numpy as np

from trunkline.base.arrays import Ints
from trunkline.model.plan import PlanData, contents_of
from trunkline.model.problem import ProblemData
from trunkline.report.loads.stations import stations_of
from trunkline.report.loads.units import units_of, with_unit
from trunkline.report.names import streets_at
from trunkline.report.pictures.areas import areas_of
from trunkline.report.pictures.colours import AREAS, BANDS
from trunkline.report.pictures.scene import Scene
from trunkline.report.tables.columns import load_figures
from trunkline.report.usage import Usage, problem_of
from trunkline.report.wording import legible, measure


class Scale(NamedTuple):
    """A figure that can colour the links, in the bands of `BANDS`."""

    name: str
    whole: float
    words: list[str]


def scales_of(plan: PlanData) -> dict[str, Scale]:
    """By the column of `load_figures`. They rest on the problem, and so hold for a whole sweep."""
    problem = problem_of(plan)
    if (limits := problem.limits) is None:
        return {}
    units, scales = units_of(problem), {}

    def scale(name: str, whole: float, unit: str) -> Scale:
        ends = [with_unit(measure(whole * share), unit) for share in list(BANDS)[:-1]]
        return Scale(name, whole, [*(f"up to {end}" for end in ends), f"over {ends[-1]}"])

    if any(math.isfinite(size.capacity) for size in problem.network.catalogue or ()):
        scales["loading"] = scale("Loading", 100, "%")._replace(whole=1.0)
    if 0 < limits.reach < math.inf:
        scales["route"] = scale("Route from the station", limits.reach, units.route)
    if math.isfinite(limits.max_drop):
        scales["route_drop"] = scale("Drop from the station", limits.max_drop, units.drop)
    return scales


def limit_data(problem: ProblemData) -> dict[str, Any] | None:
    if (limits := problem.limits) is None:
        return None
    return {
        "units": units_of(problem)._asdict(),
        "reach": _short(limits.reach),
        "drop": _short(limits.max_drop),
        "tiers": limits.feeder is not None,
        "split": limits.feeder is not None and limits.feeder.split is not None,
        "colours": list(BANDS.values()),
    }


def load_data(
    scene: Scene, plan: PlanData, usage: Usage, order: Ints, nodes: Ints
) -> dict[str, Any] | None:
    """The links' columns are in the `order` of drawing, and nodes are places in `nodes`."""
    if contents_of(plan).format < 3:
        return None
    numbers, figures = scene.network.saved_numbers(), load_figures(plan)
    areas, stations = areas_of(scene, plan, usage), stations_of(plan)
    place = {each.name: at for at, each in enumerate(stations)}
    tints = {each.name: AREAS[at] for each, at in zip(areas.stations, areas.tints, strict=True)}
    rows, ends = order.tolist(), list(BANDS)
    links = [plan.links[at] for at in rows]
    streets = streets_at(problem_of(plan), [each.opened.node for each in stations])

    def node(label: object) -> int:
        return int(np.searchsorted(nodes, numbers[label]))

    return {
        "radius": areas.radius,
        "stations": [
            {
                "name": each.name,
                "kind": each.opened.kind,
                "node": node(each.opened.node),
                "street": street,
                "size": None if each.opened.size is None else legible(each.opened.size),
                "sites": [[node(s.node), _short(s.route), _short(s.drop)] for s in each.sites],
                "load": _short(each.opened.load),
                "capacity": _short(each.capacity),
                "splitters": each.splitters,
                "cost": each.opened.cost,
                "tint": tints.get(each.name) if len(tints) > 1 else None,
            }
            for each, street in zip(stations, streets, strict=True)
        ],
        "station": [place.get(figures["station"][at], -1) for at in rows],
        "kept": [at for at, link in enumerate(links) if link.action == "keep"],
        "load": [_short(link.load) for link in links],
        "loading": [_short(figures["loading"][at]) for at in rows],
        "drop": [_short(link.drop) for link in links],
        "bands": {
            key: [
                -1
                if (value := figures[key][at]) is None
                else bisect_left(ends, value / scale.whole)
                for at in rows
            ]
            for key, scale in scales_of(plan).items()
        },
    }


def _short(value: float | None) -> float | None:
    """Six digits are more than the map shows."""
    if value is None or not math.isfinite(value):
        return None
    value = float(f"{value:.6g}")
    return int(value) if value.is_integer() and value < 1e15 else value
