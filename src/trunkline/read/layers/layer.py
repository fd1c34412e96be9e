"""One layer of a GIS file, or a GeoDataFrame: its shapes, its CRS and its attributes."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from trunkline.base.arrays import Bools, Longs
from trunkline.base.errors import InputError, counted, listing, quoted
from trunkline.model.geography import Columns
from trunkline.read.layers.crs import checked_crs
from trunkline.read.layers.dxf import WHOLE_DRAWING, as_outlines
from trunkline.read.layers.gdal import Stock
from trunkline.read.layers.opening import layers_of
from trunkline.read.maps.plane import Shapes
from trunkline.read.osm.layouts import has_buildings, usual_layer, with_building_nodes, with_squares
from trunkline.read.request import Request
from trunkline.read.tables.origins import column_table, frame_columns, path_of, refuse_layer
from trunkline.read.tables.table import Table


class Kind(NamedTuple):
    """What a layer is wanted for."""

    role: str
    option: str  # that names the layer, if any does
    shapes: str
    types: tuple[str, ...]  # parts of GDAL's names for the types that fit
    dimensions: tuple[int, ...]


STREETS = Kind("streets", "layer", "lines", ("Line", "Curve"), (1,))
SITES = Kind("sites", "demand_layer", "points or outlines", ("Point", "Polygon", "Surface"), (0, 2))
AREA = Kind("area", "", "outlines", ("Polygon", "Surface"), (2,))


class Layer(NamedTuple):
    """Only the features of the wanted kind."""

    table: Table
    columns: Columns
    shapes: Shapes
    crs: str
    hint: str = ""  # names the file's layers of sites
    has_buildings: bool = False  # whether the file is a whole extract, with its sites

    def rows(self, rows: Longs) -> "Layer":
        columns = {name: values[rows] for name, values in self.columns.items()}
        return self._replace(table=self.table.only(rows), columns=columns, shapes=self.shapes[rows])


def read_layer(origin: Any, name: str | None, kind: Kind, request: Request) -> Layer:
    hint, is_extract, notes = "", False, request.notes
    if (path := path_of(origin)) is None:
        title, frame = f"The GeoDataFrame of {kind.role}", origin
        rows = list(map(quoted, frame.index.tolist()))
        if name is not None:
            refuse_layer(title, kind.option)
    else:
        with layers_of(path, kind.role, request.crs is not None, notes) as stock:
            name, frame = _frame(path, stock, name, kind, notes)
            is_extract = has_buildings(stock)
        title = f"{path}, layer {quoted(name)}" if len(stock) > 1 else str(path)
        rows = list(map(str, range(1, len(frame) + 1)))
        others = [other for other in _declared(stock, SITES) if other != name]
        hint = f" Or choose `demand_layer` from {listing(others)}." if others else ""
    shapes = np.asarray(frame.geometry.array, object)
    # The edge of an extract leaves some areas with too few points, which nobody can draw in.
    fits = _kept(title, rows, shapes, kind, notes, is_clipped="osm_way_id" in frame)
    columns = {name: values[fits] for name, values in frame_columns(frame).items()}
    kept = [rows[row] for row in np.flatnonzero(fits).tolist()]
    table = column_table(title, columns, kept, mark=request.decimal_mark)
    xy, row = shapely.get_coordinates(shapes[fits], return_index=True)
    crs = checked_crs(frame.crs, request.crs, xy, title, lambda at: table.row_place(row[at]), notes)
    return Layer(table, columns, shapes[fits], crs, hint, is_extract)


def _fits(shapes: Shapes, kind: Kind) -> Bools:
    has_kind = np.isin(shapely.get_dimensions(shapes), kind.dimensions)
    return np.asarray(has_kind & ~shapely.is_empty(shapes))


def _kept(
    title: str, rows: list[str], shapes: Shapes, kind: Kind, notes: list[str], *, is_clipped: bool
) -> Bools:
    is_blank, fits = shapely.is_missing(shapes) | shapely.is_empty(shapes), _fits(shapes, kind)
    if not fits.any():
        raise InputError(f"{title}: there are no {kind.shapes}. Give a layer of {kind.role}.")
    if 0 in kind.dimensions and is_blank.any() and not is_clipped:
        noun = "site" if kind is SITES else "candidate"
        raise InputError(
            f"{title}, row {rows[int(is_blank.argmax())]}: the {noun} has no position. Draw it, or "
            "remove the row, and check that the file is not cut off."
        )
    for dropped, what in (
        (is_blank, "with no geometry"),
        (~fits & ~is_blank, f"other than {kind.shapes}"),
    ):
        if dropped.any():
            notes.append(
                f"Left out of the {kind.role} {counted(int(dropped.sum()), 'feature')} {what}, "
                f"from row {rows[int(dropped.argmax())]}."
            )
    return fits


def _frame(
    path: Path, stock: Stock, asked: str | None, kind: Kind, notes: list[str]
) -> tuple[str, Any]:
    if asked is not None and asked not in stock:
        raise InputError(
            f"{path}: there is no layer {quoted(asked)}. "
            f"Choose `{kind.option}` from {listing(list(stock), 30)}."
        )
    is_drawing = WHOLE_DRAWING in stock and "Layer" in stock[WHOLE_DRAWING].read()
    name = asked or (WHOLE_DRAWING if is_drawing else _chosen(path, stock, kind))
    frame = stock[name].read()
    if is_drawing:
        frame = frame if kind is STREETS else as_outlines(frame)
        used = frame["Layer"][_fits(np.asarray(frame.geometry.array), kind)].unique().tolist()
        if len(used) > 1:
            remedy = f"Choose one with `{kind.option}`" if kind.option else "Save one by itself"
            notes.append(
                f"Took the {kind.role} from all of the drawing's layers {listing(used)}. "
                f"{remedy}, if the others show something else."
            )
    if kind is STREETS:
        return name, with_squares(frame, name, stock)
    return name, with_building_nodes(frame, name, stock) if kind is SITES else frame


def _declared(stock: Stock, kind: Kind) -> list[str]:
    wanted = (*kind.types, "Unknown", "Collection")
    return [name for name, each in stock.items() if any(part in each.shapes for part in wanted)]


def _chosen(path: Path, stock: Stock, kind: Kind) -> str:
    fitting = _declared(stock, kind)
    if not kind.option:
        fitting = [name for name in fitting if name.casefold() == kind.role] or fitting
    elif (usual := usual_layer(stock, streets=kind is STREETS)) is not None:
        return usual
    if len(fitting) > 1:  # a layer of any shapes shows what it holds only when it is read
        fitting = [name for name in fitting if _may_hold(stock, name, kind)]
    if not fitting:
        raise InputError(f"{path}: there are no {kind.shapes}. Give a layer of {kind.role}.")
    if len(fitting) > 1:
        remedy = f"Choose one with `{kind.option}`." if kind.option else f"Name it {kind.role!r}."
        raise InputError(
            f"{path}: the layers {listing(fitting, 30)} could each hold the {kind.role}. {remedy}"
        )
    return fitting[0]


def _may_hold(stock: Stock, name: str, kind: Kind) -> bool:
    if any(part in stock[name].shapes for part in kind.types):
        return True
    try:
        return bool(_fits(np.asarray(stock[name].read().geometry.array), kind).any())
    except Exception:  # it is then offered by name, and its fault shows only if it is chosen
        return True
