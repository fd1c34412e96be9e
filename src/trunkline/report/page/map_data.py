"""What the map's script draws from: columns of plain values, with nodes and links renumbered."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from trunkline.base.arrays import Floats, Ints
from trunkline.model.plan import PlanData, contents_of
from trunkline.model.problem import ProblemData
from trunkline.report.names import link_names, site_names
from trunkline.report.page.map_loads import limit_data, load_data
from trunkline.report.pictures.colours import CLOSED, DECLINED, FACILITY, INK, LEFT_OUT, UNUSED
from trunkline.report.pictures.scene import Scene
from trunkline.report.pictures.strokes import GRADES, grades, pen_numbers, pens_of, trails, width
from trunkline.report.usage import Usage, candidates_of, dug, ends_of, problem_of, revenue_by_node
from trunkline.report.wording import legible, money

_GRID = 2**21  # steps across the drawing: a centimetre each, for a town of 20 km
_ALL_NAMED = 60  # up to this many nodes, the map names even those that no plan uses


def map_data(
    scene: Scene, plans: Sequence[PlanData], usages: Sequence[Usage], currency: str = ""
) -> dict[str, Any]:
    """Only the links that some plan uses have figures. Their lines come first."""
    problem, network = problem_of(plans[0]), scene.network
    ends = ends_of(problem)
    keys, first = np.unique(np.concatenate([_keys(plan) for plan in plans]), return_index=True)
    links = keys // 2
    named = [network.tail[links], network.head[links], ends.nodes, ends.left_out]
    named.append(candidates_of(problem))
    if len(network.labels) <= _ALL_NAMED:
        named.append(np.arange(len(network.labels), dtype=np.int32))
    nodes = scene.placed(np.unique(np.concatenate(named + [usage.sources for usage in usages])))
    points, start = scene.lines(np.concatenate((links, scene.unused(links))))
    grid, step = _on_grid(np.concatenate((scene.xy[nodes], points)), scene.aspect)
    demand = np.bincount(ends.nodes, ends.demand, len(network.labels)).astype(np.float64)
    metres = np.concatenate([usage.metres for usage in usages])[first].round(2).tolist()
    return {
        "metres": scene.metres and scene.metres * step,
        "step": step,
        "longHaul": usages[0].long_haul,
        "roughScale": scene.rough_scale,
        "colours": {
            "unused": UNUSED,
            "ink": INK,
            "leftOut": LEFT_OUT,
            "declined": DECLINED,
            "closed": CLOSED,
            "facility": FACILITY,
        },
        "limits": limit_data(problem),
        "currency": legible(money("", currency)),
        "pens": [
            {**pen._asdict(), "widths": [width(pen, grade) for grade in range(GRADES)]}
            for pen in pens_of(usages[0])
        ],
        "lines": {
            "sizes": np.diff(start).tolist(),
            "steps": np.diff(grid[len(nodes) :], axis=0, prepend=0).ravel().tolist(),
        },
        "nodes": {
            "label": [legible(network.labels[node]) for node in nodes.tolist()],
            "name": site_names(problem, nodes),
            "x": grid[: len(nodes), 0].tolist(),
            "y": grid[: len(nodes), 1].tolist(),
            "demand": _numbers(demand[nodes]),
            "leftOut": np.searchsorted(nodes, scene.placed(usages[0].service.unreachable)).tolist(),
            "revenue": _revenues(problem, nodes),
        },
        "links": {
            "index": links.tolist(),
            "toFacility": np.flatnonzero(keys % 2).tolist(),
            "tail": np.searchsorted(nodes, network.tail[links]).tolist(),
            "head": np.searchsorted(nodes, network.head[links]).tolist(),
            "metres": [None if np.isnan(length) else length for length in metres],
            "name": link_names(problem, links),
        },
        "plans": [
            _plan_data(scene, plan, usage, keys, nodes, usages)
            for plan, usage in zip(plans, usages, strict=True)
        ],
    }


def _plan_data(
    scene: Scene, plan: PlanData, usage: Usage, keys: Ints, nodes: Ints, usages: Sequence[Usage]
) -> dict[str, Any]:
    """The links are in the order of drawing. One to be drawn backwards is given as `~link`."""
    grade = grades(usage, usages)
    steps = np.array([i for trail in trails(scene.network, usage, grade) for i in trail], np.int32)
    order = np.maximum(steps, ~steps)
    link = np.searchsorted(keys, _keys(plan)[order])
    sized = (
        [plan.links[at] for at in order.tolist()]
        if scene.network.catalogue or usage.catalogue
        else []
    )
    numbers = scene.network.saved_numbers() if plan.opened else {}
    return {
        "steps": np.where(steps < 0, ~link, link).tolist(),
        "kind": pen_numbers(usage)[order].tolist(),
        "grade": grade[order].tolist(),
        "flow": _numbers(usage.flow[order]),
        "cost": _numbers(usage.cost[order]),
        "sources": np.searchsorted(nodes, usage.sources).tolist(),
        "size": [legible(each.size) for each in sized],
        "count": [each.count for each in sized],
        "dig": [] if scene.network.dig is None else _numbers(dug(plan, usage)[order]),
        "facilities": np.searchsorted(nodes, usage.facilities).tolist(),
        "declined": np.searchsorted(nodes, usage.service.declined).tolist(),
        "closed": np.searchsorted(nodes, usage.service.closed).tolist(),
        "opened": [
            [int(np.searchsorted(nodes, numbers[each.node])), each.flow, each.cost]
            for each in plan.opened
        ],
        "pairs": _pairs(scene, plan, keys // 2, nodes),
        "loads": load_data(scene, plan, usage, order, nodes),
    }


def _keys(plan: PlanData) -> Ints:
    """Twice each link's index, plus 1 on the way to a facility, where it may be bought as well."""
    if contents_of(plan).format == 3:
        return np.array([2 * k.index + (k.tier != "feeder") for k in plan.links], np.int32)
    choices = problem_of(plan).choices
    layered = choices is not None and choices.facilities is not None
    return np.array([2 * k.index + (layered and k.action == "rent") for k in plan.links], np.int32)


def _revenues(problem: ProblemData, nodes: Ints) -> list[float] | None:
    revenue = revenue_by_node(problem)
    return _numbers(np.nan_to_num(revenue[nodes])) if (revenue > 0).any() else None


def _pairs(scene: Scene, plan: PlanData, links: Ints, nodes: Ints) -> list[dict[str, Any]] | None:
    if (routes := contents_of(plan).routes) is None:
        return None
    numbers = scene.network.saved_numbers()
    return [
        {
            "ends": np.searchsorted(nodes, [numbers[end] for end in route[:2]]).tolist(),
            "demand": route.demand,
            "links": np.searchsorted(links, route.links).tolist(),
        }
        for route in routes.values()
    ]


def _on_grid(points: Floats, aspect: float) -> tuple[Ints, float]:
    """Whole numbers with y downwards, and the length of their step in units of x."""
    points = points * (1, -aspect)
    if len(points):
        points -= points.min(axis=0)
    step = float(points.max(initial=0) or 1.0) / _GRID
    return np.rint(points / step).astype(np.int32), step


def _numbers(values: Floats) -> list[float]:
    """Twelve digits drop the noise of floating point, which would double the file."""
    rounded = (float(f"{value:.12g}") for value in values.tolist())
    return [int(value) if value.is_integer() and value < 1e15 else value for value in rounded]
