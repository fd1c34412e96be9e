"""A plan as map layers, which are GeoDataFrames."""

import datetime
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from trunkline.base.arrays import Bools, Ints
from trunkline.base.errors import InputError, counted, quoted, warn
from trunkline.base.extras import require
from trunkline.model.geography import Geography
from trunkline.model.plan import PlanData, contents_of, facilities_of
from trunkline.model.problem import ProblemData
from trunkline.report.bill.service import (
    NO_DEMAND,
    SERVED,
    kinds_of_site,
    site_figures,
    supplier_by_node,
)
from trunkline.report.layers.outlines import outlines
from trunkline.report.loads.stations import Station, stations_of
from trunkline.report.pictures.areas import areas_of
from trunkline.report.pictures.colours import AREAS
from trunkline.report.pictures.scene import scene_of
from trunkline.report.tables.columns import Table, backwards, figures, link_table, with_attributes
from trunkline.report.usage import (
    Usage,
    ends_of,
    has_revenue,
    problem_of,
    revenue_by_node,
    usage_of,
)

_PURPOSE = "A map layer"


def geography_of(problem: ProblemData, *, on_earth: bool = False) -> Geography:
    """`on_earth` asks for coordinates that can be turned into longitude and latitude."""
    geography = problem.geography
    if geography is None:
        raise InputError(
            "A map layer needs coordinates, and this network has none. Give them with `nodes`, "
            "or choose .html, .png or .svg, which lay the network out."
        )
    if on_earth and geography.crs is None:
        raise InputError(
            "GeoJSON holds longitude and latitude, and this network's coordinates have no known "
            "reference system. Choose .gpkg, which keeps them as they are."
        )
    return geography


def layers_of(plan: PlanData) -> list[str]:
    return ["links", "sites", "sources", *["areas"] * (contents_of(plan).format == 3)]


def plan_layer(plan: PlanData, layer: str) -> Any:
    if layer not in (known := layers_of(plan)):
        raise InputError(f"A plan has no layer {quoted(layer)}. Choose from {', '.join(known)}.")
    problem, usage = problem_of(plan), usage_of(plan)
    if layer == "links":
        return link_layer(problem, usage.links, figures(plan), backwards(plan, problem))
    if layer == "areas":
        return _areas(plan, usage)
    if layer == "sources" and contents_of(plan).format == 3:
        return _frame(*_stations(plan, stations_of(plan)), geography_of(problem))
    if contents_of(plan).format == 1:
        return (
            site_layer(problem, {}) if layer == "sites" else node_layer(problem, usage.sources, {})
        )
    return (
        site_layer(problem, _site_figures(plan, usage))
        if layer == "sites"
        else _sources(plan, usage)
    )


def _site_figures(plan: PlanData, usage: Usage) -> dict[str, Mapping[int, Any]]:
    status = {node: name for name, nodes in kinds_of_site(usage).items() for node in nodes.tolist()}
    figures: dict[str, Mapping[int, Any]] = {
        "served": {node: name == SERVED for node, name in status.items()},
        "status": status,
    }
    if has_revenue(problem := problem_of(plan)):
        figures["revenue"] = dict(enumerate(revenue_by_node(problem).tolist()))
    figures["served_from"] = supplier_by_node(plan, usage)
    if contents_of(plan).format == 3:
        fed = site_figures(plan)
        for at, name in enumerate(("station", "route", "drop")):
            figures[name] = {node: values[at] for node, values in fed.items()}
    return figures


def _stations(plan: PlanData, stations: Sequence[Station]) -> tuple[Table, Any]:
    """Their figures and their points."""
    problem = problem_of(plan)
    numbers = problem.network.saved_numbers()
    nodes = np.array([numbers[each.opened.node] for each in stations], np.int32)
    table: Table = {
        "node": problem.network.labels_of(nodes),
        "role": [each.opened.kind for each in stations],
        "sites": [len(each.sites) for each in stations],
    }
    for name in "flow", "cost", "size", "load":
        table[name] = [getattr(each.opened, name) for each in stations]
    for name in "name", "capacity", "loading", "splitters":
        table[name] = [getattr(each, name) for each in stations]
    return table, _points(geography_of(problem), nodes)


def _areas(plan: PlanData, usage: Usage) -> Any:
    geography = geography_of(problem_of(plan))
    areas = areas_of(replace(scene_of(problem_of(plan)), geography=geography), plan, usage)
    table = _stations(plan, areas.stations)[0] | {"colour": [AREAS[at] for at in areas.tints]}
    return _frame(table, outlines(areas), geography)


def _sources(plan: PlanData, usage: Usage) -> Any:
    problem, nodes = problem_of(plan), np.concatenate((usage.sources, usage.facilities))
    labels = [*plan.sources, *(each.node for each in facilities_of(plan))]
    opened, sites = (
        {o.node: o for o in plan.opened},
        Counter(supplier_by_node(plan, usage).values()),
    )
    figures: Table = {
        "role": ["source"] * len(usage.sources) + ["facility"] * len(usage.facilities),
        "sites": [sites[label] for label in labels],
        "flow": [opened[label].flow if label in opened else 0.0 for label in labels],
        "cost": [opened[label].cost if label in opened else 0.0 for label in labels],
    }
    return node_layer(problem, nodes, figures)


def link_layer(
    problem: ProblemData, links: Ints, figures: Table, turned: Bools | bool = False
) -> Any:
    network, geography = problem.network, geography_of(problem)
    points, start = geography.lines(links, network.tail, network.head)
    owner = np.repeat(np.arange(len(links)), np.diff(start))
    unplaced = np.unique(owner[np.isnan(points).any(axis=1)])
    if len(unplaced):
        warn(
            f"The layer has no line for {counted(len(unplaced), 'link')}, "
            "because an end has no coordinates."
        )
    moves = (points != points[start[:-1]][owner]).any(axis=1)  # a line of no length is invalid
    lines = np.full(len(links), None, object)
    kept = (
        np.isin(owner, np.setdiff1d(owner[moves], unplaced)) & (geography.length[links] != 0)[owner]
    )
    if kept.any():
        require("shapely", _PURPOSE).linestrings(points[kept], indices=owner[kept], out=lines)
    lines = np.where(turned, require("shapely", _PURPOSE).reverse(lines), lines)
    return _frame(link_table(problem, links, figures, turned), lines, geography)


def site_layer(problem: ProblemData, figures: Mapping[str, Mapping[int, Any]]) -> Any:
    """The rows of the input's own layer of sites if it had one, and else a point for each site.

    `figures` has columns, each with its values by the number of the site's node.
    """
    geography, ends = geography_of(problem), ends_of(problem)
    if (sites := geography.sites) is None:
        nodes = np.concatenate((ends.nodes, ends.left_out))
        demand = [*ends.demand.tolist(), *[None] * len(ends.left_out)]
    else:
        nodes, demand = sites.node, sites.demand.tolist()
    table: Table = {"demand": demand}
    for name, values in {"served": dict.fromkeys(ends.nodes.tolist(), True), **figures}.items():
        none = {"served": False, "status": NO_DEMAND}.get(name)
        rows = zip(nodes.tolist(), demand, strict=True)
        table[name] = [none if amount == 0 else values.get(node, none) for node, amount in rows]
    if sites is None:
        return node_layer(problem, nodes, table)
    table = {"node": problem.network.labels_of(nodes), **table}
    table = with_attributes(table, sites.columns, range(len(nodes)))
    return _frame(table, _valid(sites.wkb), geography)


def _valid(wkb: Any) -> Any:
    """An outline that crosses itself is mended, and a shape that has collapsed is dropped."""
    shapely = require("shapely", _PURPOSE)
    shapes = shapely.from_wkb(wkb)
    broken = ~shapely.is_valid(shapes) & ~shapely.is_missing(shapes)
    mended = shapely.make_valid(shapes[broken], method="structure", keep_collapsed=False)
    shapes[broken] = np.where(shapely.is_empty(mended), None, mended)
    return shapes


def node_layer(problem: ProblemData, nodes: Ints, figures: Table) -> Any:
    geography = geography_of(problem)
    table = {"node": problem.network.labels_of(nodes), **figures}
    return _frame(table, _points(geography, nodes), geography)


def _points(geography: Geography, nodes: Ints) -> Any:
    xy = geography.xy[nodes]
    return np.where(np.isnan(xy[:, 0]), None, require("shapely", _PURPOSE).points(xy))


def _frame(table: Table, shapes: Any, geography: Geography) -> Any:
    geopandas, pandas = require("geopandas", _PURPOSE), require("pandas", _PURPOSE)
    columns = {name: pandas.Series(values, dtype=_dtype(values)) for name, values in table.items()}
    return geopandas.GeoDataFrame(columns, geometry=geopandas.GeoSeries(shapes), crs=geography.crs)


def _dtype(values: list[Any]) -> str | None:
    """Left to itself, pandas makes floats of whole numbers with gaps, which spoils long ids."""
    known = [value for value in values if value is not None]
    kinds, has_gaps = set(map(type, known)), len(known) < len(values)
    if kinds == {int} and all(abs(value) < 2**63 for value in known):
        return "Int64" if has_gaps else "int64"
    if kinds == {bool}:
        return "boolean" if has_gaps else "bool"
    return None if kinds in ({float}, {datetime.datetime}) else "object"
