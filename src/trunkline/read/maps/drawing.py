"""The lines of a layer of streets, and the points at which they are joined."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import shapely

from trunkline.base.arrays import Bools, Floats, Ints, Longs
from trunkline.base.errors import InputError, counted
from trunkline.model.geography import Columns
from trunkline.read.layers.layer import Layer
from trunkline.read.maps.lines import Lines
from trunkline.read.maps.plane import Plane
from trunkline.read.maps.repairs import repaired
from trunkline.read.osm.osmnx import ends_only, has_node_ids, node_ids
from trunkline.read.osm.overture import is_overture, stretches, with_connectors
from trunkline.read.osm.vocabulary import (
    STREET_TAGS,
    on_the_level,
    streets_among,
    surveyed,
    with_tags,
)
from trunkline.read.request import Request
from trunkline.read.tables.origins import column_table
from trunkline.read.tables.table import Table


@dataclass(frozen=True, eq=False)
class Drawing:
    """Lines that are joined wherever their points have the same `spot`."""

    lines: Lines
    spot: Ints
    row: Ints  # of each line, in `table` and `columns`
    table: Table
    columns: Columns
    level: Bools  # of each line: false for a bridge or a tunnel
    known: Bools  # of each line: whether OpenStreetMap has it, with all its junctions
    is_osm: bool
    ids: dict[int, Hashable] = field(default_factory=dict)  # by spot, where the file names nodes
    feature: Ints | None = None  # of each row, where one feature became several rows

    def mended(self, snap: float | None, notes: list[str]) -> "Drawing":
        lines, spot, old = repaired(self.lines, self.spot, self.level, self.known, snap, notes)
        now = dict(zip(self.spot.tolist(), spot[old].tolist(), strict=True)) if self.ids else {}
        ids = {now[before]: name for before, name in self.ids.items() if before in now}
        return replace(self, lines=lines, spot=spot, ids=ids)


def layer_drawing(layer: Layer, request: Request) -> Drawing:
    table, columns, notes = layer.table, layer.columns, request.notes
    xy, start, row = _lines(layer.shapes)
    if len(row) == 0:
        raise InputError(f"{table.path}: no line has any length. Give a layer of streets.")
    if points := len(layer.shapes) - len(np.unique(row)):
        notes.append(f"Left out {counted(points, 'street')} of no length.")
    plane = Plane(layer.crs, xy)
    lines = Lines(plane, xy, plane.flat(xy), start)
    spot = np.unique(xy[:, 0] + 1j * xy[:, 1], return_inverse=True)[1].astype(np.int32)
    ids: dict[int, Hashable] = {}
    feature, numbers = None, table.row_numbers
    if is_overture(columns):
        lines, spot, feature, columns, ids = stretches(lines, spot, row, columns, table.row_place)
        row, numbers = (
            np.arange(len(feature), dtype=np.int32),
            [numbers[at] for at in feature.tolist()],
        )
        known: Bools | None = with_connectors(columns)
    elif (known := surveyed(columns)) is not None:
        asked = filter(None, (request.cost_column, *request.tariff.attributes))
        columns = with_tags(columns, (*STREET_TAGS, *asked))
        if has_node_ids(columns):
            ids, spot = node_ids(lines, spot, row, columns), ends_only(lines, spot, known[row])
    level, ids = on_the_level(columns, len(numbers), notes), {int(spot[p]): ids[p] for p in ids}
    if known is None:
        return Drawing(lines, spot, row, table, columns, level[row], row < 0, False)
    if not (kept := streets_among(columns, known, notes))[row].any():
        raise InputError(
            f"{table.path}: none of these ways is a street to dig along. Give the layer of roads; "
            "or, to use these lines all the same, remove the column of their ids."
        )
    rows, stay = np.flatnonzero(kept), kept[row]
    columns = {name: values[rows] for name, values in columns.items()}
    table = column_table(str(table.path), columns, [numbers[at] for at in rows.tolist()])
    table = replace(table, decimal_mark=request.decimal_mark, unused=STREET_TAGS)
    return Drawing(
        lines.only(stay),
        np.asarray(spot[stay[lines.line]]),
        np.searchsorted(rows, row[stay]).astype(np.int32),
        table,
        columns,
        level[row[stay]],
        known[row[stay]],
        True,
        ids,
        None if feature is None else feature[rows],
    )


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
