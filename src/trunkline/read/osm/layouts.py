"""Where GDAL and Geofabrik put the streets and buildings of an extract, among their layers."""

from typing import Any

import numpy as np
import shapely

from trunkline.base.extras import require
from trunkline.read.layers.gdal import Stock

_LINES, _AREAS, _POINTS = "lines", "multipolygons", "points"
_GEOFABRIK = "gis_osm_roads_free", "gis_osm_buildings_a_free"


def usual_layer(stock: Stock, *, streets: bool) -> str | None:
    if has_buildings(stock):
        return _LINES if streets else _AREAS
    named = [name for name in stock if name.startswith(_GEOFABRIK[not streets])]
    return named[0] if len(named) == 1 else None


def has_buildings(stock: Stock) -> bool:
    """Whether these are GDAL's layers of an extract."""
    return _LINES in stock and _AREAS in stock and "osm_id" in stock[_LINES].read()


def with_squares(frame: Any, name: str, stock: Stock) -> Any:
    """A square is a street along its edge, but GDAL files it among the areas."""
    if name != _LINES or not has_buildings(stock):
        return frame
    areas = stock[_AREAS].read()
    if not {"osm_way_id", "other_tags"} <= set(areas.columns):
        return frame
    squares = areas[areas["osm_way_id"].notna() & _tagged(areas, "highway")]
    edges = squares.assign(osm_id=squares["osm_way_id"]).set_geometry(squares.boundary)
    return _appended(frame, edges)


def with_building_nodes(frame: Any, name: str, stock: Stock) -> Any:
    """Some buildings are mapped as a point. One inside an outline stands for that building."""
    if name != _AREAS or _POINTS not in stock or "building" not in frame:
        return frame
    points = stock[_POINTS].read()
    if "other_tags" not in points:
        return frame
    nodes = points[_tagged(points, "building")]
    outlines = np.asarray(frame.geometry.array)[frame["building"].notna().to_numpy()]
    inside = shapely.STRtree(outlines).query(np.asarray(nodes.geometry.array), "intersects")[0]
    return _appended(frame, nodes[~np.isin(np.arange(len(nodes)), inside)])


def _tagged(frame: Any, tag: str) -> Any:
    return frame["other_tags"].fillna("").astype(str).str.contains(f'"{tag}"\\s*(?:=>|:)')


def _appended(frame: Any, more: Any) -> Any:
    if len(more) == 0 or more.crs != frame.crs:
        return frame
    shared = [column for column in more.columns if column in frame.columns]
    return require("pandas", "Reading a map").concat([frame, more[shared]], ignore_index=True)
