"""A plan as map layers, which are GeoDataFrames."""

import datetime
from typing import Any

import numpy as np

from trunkline.base.arrays import Ints
from trunkline.base.errors import InputError, counted, quoted, warn
from trunkline.base.extras import require
from trunkline.model.geography import Geography
from trunkline.model.plan import PlanData
from trunkline.model.problem import ProblemData
from trunkline.report.tables.columns import Table, figures, link_table, with_attributes
from trunkline.report.usage import ends_of, problem_of, usage_of

LAYERS = ("links", "sites", "sources")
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


def plan_layer(plan: PlanData, layer: str) -> Any:
    if layer not in LAYERS:
        raise InputError(f"A plan has no layer {quoted(layer)}. Choose from {', '.join(LAYERS)}.")
    problem, usage = problem_of(plan), usage_of(plan)
    if layer == "links":
        return link_layer(problem, usage.links, figures(plan))
    return site_layer(problem) if layer == "sites" else node_layer(problem, usage.sources, {})


def link_layer(problem: ProblemData, links: Ints, figures: Table) -> Any:
    network, geography = problem.network, geography_of(problem)
    points, start = geography.lines(links, network.tail, network.head)
    owner = np.repeat(np.arange(len(links)), np.diff(start))
    unplaced = np.unique(owner[np.isnan(points).any(axis=1)])
    if len(unplaced):
        warn(
            f"The layer has no line for {counted(len(unplaced), 'link')}, "
            "because an end has no coordinates."
        )
    lines, kept = np.full(len(links), None, object), ~np.isin(owner, unplaced)
    if kept.any():
        require("shapely", _PURPOSE).linestrings(points[kept], indices=owner[kept], out=lines)
    return _frame(link_table(problem, links, figures), lines, geography)


def site_layer(problem: ProblemData) -> Any:
    """The rows of the input's own layer of sites if it had one, and else a point for each site."""
    geography, ends = geography_of(problem), ends_of(problem)
    if (sites := geography.sites) is None:
        table: Table = {
            "demand": [*ends.demand.tolist(), *[None] * len(ends.left_out)],
            "served": [True] * len(ends.nodes) + [False] * len(ends.left_out),
        }
        return node_layer(problem, np.concatenate((ends.nodes, ends.left_out)), table)
    table = {
        "node": problem.network.labels_of(sites.node),
        "demand": sites.demand.tolist(),
        "served": (np.isin(sites.node, ends.nodes) & (sites.demand > 0)).tolist(),
    }
    table = with_attributes(table, sites.columns, range(len(sites.node)))
    return _frame(table, require("shapely", _PURPOSE).from_wkb(sites.wkb), geography)


def node_layer(problem: ProblemData, nodes: Ints, figures: Table) -> Any:
    geography = geography_of(problem)
    xy = geography.xy[nodes]
    points = np.where(np.isnan(xy[:, 0]), None, require("shapely", _PURPOSE).points(xy))
    return _frame({"node": problem.network.labels_of(nodes), **figures}, points, geography)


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
