"""The positions and lines that a NetworkX graph holds, as OSMnx and the Topology Zoo write them."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from trunkline.base.arrays import Floats, Ints
from trunkline.model.geography import LON_LAT, Bends, Geography, link_geography, off_the_globe
from trunkline.read.graphs.networkx import edge_columns, edges_of

_DEGREES = ("lon", "lat"), ("longitude", "latitude"), ("Longitude", "Latitude"), ("lng", "lat")
_LINE = re.compile(r"\s*LINESTRING[ ZM]*\((.*)\)\s*", re.IGNORECASE | re.DOTALL)
_NAMES_OF_LON_LAT = ("epsg:4326", "+init=epsg:4326", "4326", "ogc:crs84", "wgs84")


def graph_geography(
    graph: Any, tail: Ints, head: Ints, edges: Sequence[Mapping[Any, Any]] | None = None
) -> Geography | None:
    """`edges` are the links' attributes, where their order is not the graph's."""
    crs, xy = _positions(graph)
    if np.isnan(xy).all():
        return None
    edges = [edge[-1] for edge in edges_of(graph)] if edges is None else edges
    columns = edge_columns(edges)
    bends = _bends(edges, xy[tail]) if graph.graph.get("crs") else None
    geography = link_geography(crs, xy, tail, head, columns, bends)
    if "osmid" not in columns:
        return geography
    # OSMnx measures in metres in any projection, and before it simplifies a line.
    stated = np.array([_number(edge.get("length")) for edge in edges])
    length = np.where(np.isnan(stated), geography.length, stated)
    return replace(geography, length=length, osm_credit=True)


def _positions(graph: Any) -> tuple[str | None, Floats]:
    nodes = list(graph.nodes.values())
    present = {name for node in nodes for name in node}

    def read(names: tuple[str, str]) -> Floats:
        xy = np.array([[_number(node.get(name)) for name in names] for node in nodes])
        xy[np.isnan(xy).any(1)] = np.nan
        return xy

    if (crs := graph.graph.get("crs")) and {"x", "y"} <= present:
        return LON_LAT if str(crs).lower() in _NAMES_OF_LON_LAT else str(crs), read(("x", "y"))
    for names in *_DEGREES, ("x", "y"):
        if present.issuperset(names):
            xy = read(names)
            return LON_LAT if names in _DEGREES and not off_the_globe(xy).any() else None, xy
    if "pos" in present:
        return None, np.array([_point(node.get("pos")) for node in nodes])
    return None, np.empty((0, 2))


def _point(position: Any) -> list[float]:
    is_pair = isinstance(position, tuple | list | np.ndarray) and np.shape(position) == (2,)
    return list(map(_number, position)) if is_pair else [math.nan] * 2


def _number(value: Any) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan
    return number if math.isfinite(number) else math.nan


def _bends(edges: Sequence[Mapping[Any, Any]], tail_xy: Floats) -> Bends:
    inner = []
    for edge, tail in zip(edges, tail_xy.tolist(), strict=True):
        line = _line(edge.get("geometry"))
        if line and math.dist(line[-1], tail) < math.dist(line[0], tail):
            line.reverse()  # an undirected graph may list an edge against its line
        inner.append(line[1:-1])
    points = np.array([point for line in inner for point in line], np.float64).reshape(-1, 2)
    return Bends(np.cumsum([0, *map(len, inner)], dtype=np.int64), points)


def _line(geometry: Any) -> list[tuple[float, float]]:
    """A Shapely line's points, or those of its text in a file. Anything else is drawn straight."""
    if getattr(geometry, "geom_type", None) == "LineString":
        return [(point[0], point[1]) for point in geometry.coords]
    if not (isinstance(geometry, str) and (match := _LINE.fullmatch(geometry))):
        return []
    try:
        return [(float(x), float(y)) for x, y, *_ in map(str.split, match[1].split(","))]
    except ValueError:
        return []
