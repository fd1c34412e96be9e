"""A priced network from the lines of a map."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
import shapely

from trunkline.base.arrays import NONE, Bools, Floats, Ints, Longs
from trunkline.base.errors import InputError, counted, quoted
from trunkline.model.geography import Columns, Geography
from trunkline.read.maps.layers import STREETS, read_layer
from trunkline.read.maps.lines import Lines, Pieces, shares
from trunkline.read.maps.plane import Plane
from trunkline.read.maps.repairs import repaired
from trunkline.read.prices.tariff import Costs
from trunkline.read.request import Reading, Request, Streets
from trunkline.read.tables.levels import on_the_level
from trunkline.read.tables.links import link_costs, own_prices
from trunkline.read.tables.table import Table

_OSM_COLUMNS = ("osm_id", "osmid", "@id")
_YES = {"yes", "y", "true", "t", "1", "1.0"}
_NO = {"no", "n", "false", "f", "0", "0.0", "none"}


class Drawing(NamedTuple):
    """Lines that are joined wherever their points have the same `spot`."""

    lines: Lines
    spot: Ints
    row: Ints  # of each line, in `table` and `columns`
    table: Table
    columns: Columns
    is_osm: bool
    ids: Longs | None = None  # of each spot, where the file names its nodes


def layer_streets(origin: Any, request: Request) -> Reading:
    table, columns, shapes, crs, hint = read_layer(origin, request.layer, STREETS, request)
    xy, start, row = _lines(shapes)
    if len(row) == 0:
        raise InputError(f"{table.path}: no line has any length. Give a layer of streets.")
    if points := len(shapes) - len(np.unique(row)):
        request.notes.append(f"Left out {counted(points, 'street')} of no length.")
    plane = Plane(crs, xy)
    lines = Lines(plane, xy, plane.flat(xy), start)
    spot = np.unique(xy[:, 0] + 1j * xy[:, 1], return_inverse=True)[1].astype(np.int32)
    is_osm, level = table.has(_OSM_COLUMNS), on_the_level(table)[row]
    # In OpenStreetMap's data, lines that cross with no common point are on different levels.
    lines, spot = repaired(lines, spot, level & (not is_osm), request.notes)
    return street_network(Drawing(lines, spot, row, table, columns, is_osm), request, hint)


def street_network(drawing: Drawing, request: Request, hint: str = "") -> Reading:
    lines, spot, table = drawing.lines, drawing.spot, drawing.table
    uses = np.bincount(spot)
    uses[spot[lines.is_end]] += 1
    stops = np.flatnonzero(uses[spot] > 1)
    # Nodes are numbered as the lines reach them, which is the same in every CRS.
    points = stops[np.sort(np.unique(spot[stops], return_index=True)[1])]
    number = np.full(len(uses), NONE, np.int32)
    number[spot[points]] = np.arange(len(points))
    pieces = lines.split(number[spot])
    labels: list[Hashable] = (
        junction_labels(0, len(points))
        if drawing.ids is None
        else drawing.ids[spot[points]].tolist()
    )
    row = drawing.row[pieces.line]
    costs, digs = _costs(table, row, pieces, request), request.tariff.digs(table, request.notes)
    network = request.tariff.network(labels, pieces.tail, pieces.head, costs, digs and digs.of(row))
    geography = Geography(
        lines.plane.crs,
        lines.xy[points],
        pieces.bends,
        pieces.length,
        np.zeros(len(row), np.bool_),
        row,
        drawing.columns,
        osm_credit=drawing.is_osm,
    )
    by_length = request.tariff.by_cost and request.cost_column is None
    streets = Streets(on_the_level(table)[row], costs.per_metre(pieces.length), by_length)
    return Reading(str(table.path), network, geography, streets, hint=hint)


def junction_labels(first: int, count: int) -> list[Hashable]:
    return [f"junction {node + 1}" for node in range(first, first + count)]


def _lines(shapes: Any) -> tuple[Floats, Longs, Ints]:
    """The points with no repeats, where each line starts, and the row that it is a part of."""
    row = np.arange(len(shapes), dtype=np.int32)
    while (shapely.get_type_id(shapes) >= shapely.GeometryType.MULTIPOINT).any():
        shapes, whole = shapely.get_parts(shapes, return_index=True)
        row = row[whole]
    has_length = shapely.length(shapes) > 0
    xy, line = shapely.get_coordinates(shapes[has_length], return_index=True)
    moves = np.ones(len(xy), np.bool_)
    moves[1:] = (line[1:] != line[:-1]) | (xy[1:] != xy[:-1]).any(1)
    return xy[moves], np.append(0, np.cumsum(np.bincount(line[moves]))), row[has_length]


def _costs(table: Table, row: Ints, pieces: Pieces, request: Request) -> Costs:
    """A feature's own prices are for the whole of it, so its pieces share them by length."""
    tariff, share = request.tariff, shares(row, pieces.length)
    length, own, owned = pieces.length, None, None
    if request.cost_column is not None:
        whole, own, _ = link_costs(table, tariff, request.cost_column)
        length = length if whole is None else whole[row] * share
    elif not tariff.by_cost:
        own = own_prices(table)
    elif table.has(["rent"]) and table.has(["buy"]):
        request.notes.append("Streets are priced by length, not by the columns rent and buy.")
    if (column := table.find(["owned"])) is not None:
        owned = _flags(table, column)
        request.notes.append(
            f"Took {counted(int(owned.sum()), 'street')} as already owned, by the column 'owned'."
        )
    own = own and (own[0][row] * share, own[1][row] * share)
    return Costs(length, own, None if owned is None else owned[row])


def _flags(table: Table, column: int) -> Bools:
    words = [str(cell).casefold() for cell in table.cells(column)]
    for row, word in enumerate(words):
        if word not in _YES and word not in _NO:
            raise InputError(
                f"{table.place(column)(row)}: {quoted(word)} is neither yes nor no. "
                "Write one of them, or rename the column."
            )
    return np.array([word in _YES for word in words])
