"""A network and its sites from OpenStreetMap. Streets meet only where they share a node."""

from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from trunkline.base.errors import InputError, counted
from trunkline.model.geography import LON_LAT, Columns, objects
from trunkline.read.files.kinds import JSON
from trunkline.read.maps.drawing import Drawing
from trunkline.read.maps.lines import Lines
from trunkline.read.maps.plane import Plane
from trunkline.read.maps.streets import street_network
from trunkline.read.osm.buildings import building_demands
from trunkline.read.osm.elements import Element, Extract
from trunkline.read.osm.file import read_osm_file
from trunkline.read.osm.overpass import read_overpass
from trunkline.read.osm.vocabulary import BUILDING_TAGS, STREET_TAGS, note_left_out, on_the_level
from trunkline.read.request import Reading, Request
from trunkline.read.tables.demands import revenues
from trunkline.read.tables.origins import column_table
from trunkline.read.tables.positions import Places
from trunkline.read.tables.table import Table


def osm_streets(path: Path, request: Request) -> Reading:
    extract = _extract(path, streets=True, buildings=request.wants_demand)
    drawing = _drawing(path, extract, request)
    if request.snap is not None:
        drawing = drawing.mended(request.snap, request.notes)
    reading = street_network(drawing, request)
    note_left_out(extract.left_out, request.notes)
    return replace(reading, demand=_buildings(path, extract, request))


def osm_sites(origin: Any, request: Request) -> Places:
    path = Path(origin)
    sites = _buildings(path, _extract(path, streets=False, buildings=True), request)
    if sites is None:
        raise InputError(f"{path}: there are no buildings. Give a table or a layer of sites.")
    return sites


def _extract(path: Path, *, streets: bool, buildings: bool) -> Extract:
    read = read_overpass if path.suffix.lower() in JSON else read_osm_file
    return read(path, streets=streets, buildings=buildings)


def _drawing(path: Path, extract: Extract, request: Request) -> Drawing:
    """A way that leaves the extract and comes back is two lines, and not one with a shortcut."""
    positions, runs, rows = extract.positions, [], []
    for row, street in enumerate(extract.streets):
        for is_known, nodes in groupby(street.ways[0], positions.__contains__):
            if is_known and len(run := [node for node, _ in groupby(nodes)]) > 1:
                runs.append(run)
                rows.append(row)
    if not runs:
        raise InputError(
            f"{path}: there are no streets. Give an extract that has the ways tagged highway, "
            "and their nodes."
        )
    clipped = sum(not all(map(positions.__contains__, s.ways[0])) for s in extract.streets)
    if clipped:
        request.notes.append(f"Cut short {counted(clipped, 'street')} with nodes not in the file.")
    nodes_in_turn = [node for run in runs for node in run]
    ids, spot = np.unique(nodes_in_turn, return_inverse=True)
    xy = np.array([positions[node] for node in nodes_in_turn])
    plane = Plane(LON_LAT, xy)
    lines = Lines(plane, xy, plane.flat(xy), np.cumsum([0, *map(len, runs)]))
    asked = [request.cost_column, *request.tariff.attributes]
    table, columns = _tags(path, extract.streets, STREET_TAGS, asked, request)
    of_line, named = np.array(rows, np.int32), dict(enumerate(ids.tolist()))
    level = on_the_level(columns, len(table.rows), request.notes)[of_line]
    known = np.ones(len(rows), np.bool_)
    return Drawing(lines, spot.astype(np.int32), of_line, table, columns, level, known, True, named)


def _buildings(path: Path, extract: Extract, request: Request) -> Places | None:
    shapes = objects(_outline(building, extract) for building in extract.buildings)
    kept = ~shapely.is_missing(shapes)
    if lost := int((~kept).sum()):
        request.notes.append(f"Left out {counted(lost, 'building')} with no node in the file.")
    # A node inside a building's outline stands for the same building.
    is_node = np.array([building.kind == "node" for building in extract.buildings], np.bool_)
    within = shapely.STRtree(shapes[~is_node]).query(shapes[is_node], "intersects")[0]
    kept[np.flatnonzero(is_node)[within]] = False
    if request.area is not None and kept.any():
        kept[kept] = request.area(shapes[kept], LON_LAT)
    buildings = [extract.buildings[row] for row in np.flatnonzero(kept).tolist()]
    if not buildings:
        return None
    asked = [request.demand_column, request.revenue_column, request.consumers_column]
    table, columns = _tags(path, buildings, BUILDING_TAGS, asked, request)
    weights = building_demands(table, request.demand_column, request.notes)
    labels = [f"{building.kind}/{building.id}" for building in buildings]
    revenue = revenues(table, request.revenue_column)
    figures = revenue, request.consumers(table, weights)
    return Places(labels, shapes[kept], LON_LAT, weights, table.row_place, columns, *figures)


def _outline(building: Element, extract: Extract) -> Any:
    """Of a building that the extract's edge cuts, the hull of what is left."""
    positions = extract.positions
    ways = [[positions[node] for node in way if node in positions] for way in building.ways]
    if not any(ways):
        return None
    if len(ways) == 1 and len(ways[0]) > 3 and ways[0][0] == ways[0][-1]:
        return shapely.polygons(ways[0])
    if len(ways) > 1 and all(
        len(w) == len(ids) > 1 for w, ids in zip(ways, building.ways, strict=True)
    ):
        area = shapely.build_area(shapely.MultiLineString(ways))
        if not area.is_empty:
            return area
    return shapely.multipoints([point for way in ways for point in way]).convex_hull


def _tags(
    path: Path,
    elements: list[Element],
    tags: tuple[str, ...],
    asked: list[str | None],
    request: Request,
) -> tuple[Table, Columns]:
    columns: Columns = {"osm_id": np.array([element.id for element in elements], np.int64)}
    for tag in dict.fromkeys((*tags, *filter(None, asked))):
        if any(values := [element.tags.get(tag) for element in elements]):
            columns[tag] = objects(values)
    rows = [f"{element.kind}/{element.id}" for element in elements]
    table = column_table(str(path), columns, rows, "element", request.decimal_mark)
    return replace(table, unused=tags), columns
