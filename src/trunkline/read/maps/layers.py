"""One layer of a GIS file, or a GeoDataFrame: its shapes, its CRS and its attributes."""

import re
import warnings
import zipfile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from trunkline.base.errors import InputError, counted, listing, quoted
from trunkline.base.extras import require
from trunkline.model.geography import LON_LAT, Columns, off_the_globe
from trunkline.read.files.limits import check_zip
from trunkline.read.files.text import read_bytes, read_text
from trunkline.read.maps.plane import Shapes, reprojected
from trunkline.read.request import Request
from trunkline.read.tables.origins import column_table, frame_columns, path_of, refuse_layer
from trunkline.read.tables.positions import Places, places_at
from trunkline.read.tables.table import Table

_WIDEST_GUESS = 3.0  # degrees; a drawing in metres is wider than this, and a town is not
_OPENINGS = {".gpkg": b"SQLite", ".shp": b"\0\0\x27", ".fgb": b"fgb", ".zip": b"PK"}


class Kind(NamedTuple):
    """What a layer is wanted for."""

    role: str
    option: str  # that names the layer, if any does
    shapes: str
    types: tuple[str, ...]  # parts of GDAL's names for the types that fit


STREETS = Kind("streets", "layer", "lines", ("Line", "Curve"))
SITES = Kind("sites", "demand_layer", "points or outlines", ("Point", "Polygon", "Surface"))


class Layer(NamedTuple):
    """Only the features of the wanted kind."""

    table: Table
    columns: Columns
    shapes: Shapes
    crs: str
    hint: str  # names the file's layers of sites


def layer_places(
    origin: Any, name: str | None, kind: Kind, noun: str, request: Request
) -> tuple[Places, Table]:
    layer = read_layer(origin, name, kind, request)
    return places_at(layer.table, layer.shapes, layer.crs, layer.columns, noun), layer.table


def read_layer(origin: Any, name: str | None, kind: Kind, request: Request) -> Layer:
    hint, notes = "", request.notes
    if (path := path_of(origin)) is None:
        title, frame = f"The GeoDataFrame of {kind.role}", origin
        rows = list(map(quoted, frame.index.tolist()))
        if name is not None:
            refuse_layer(title, kind.option)
    else:
        title, frame, hint = _read_file(path, name, kind, notes)
        rows = list(map(str, range(1, len(frame) + 1)))
    shapes = np.asarray(frame.geometry.array, object)
    is_blank = shapely.is_missing(shapes) | shapely.is_empty(shapes)
    fits = ~is_blank & ((shapely.get_dimensions(shapes) == 1) == (kind is STREETS))
    if not fits.any():
        raise InputError(f"{title}: there are no {kind.shapes}. Give a layer of {kind.role}.")
    if kind is not STREETS and is_blank.any():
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
    columns = {name: values[fits] for name, values in frame_columns(frame).items()}
    kept = [rows[row] for row in np.flatnonzero(fits).tolist()]
    table = column_table(title, columns, kept, mark=request.decimal_mark)
    return Layer(
        table, columns, shapes[fits], _crs(table, frame.crs, shapes[fits], kind, notes), hint
    )


def _read_file(path: Path, name: str | None, kind: Kind, notes: list[str]) -> tuple[str, Any, str]:
    require("geopandas", "Reading a map")
    pyogrio = require("pyogrio", "Reading a map")
    source, options = _opened(path)
    errors = pyogrio.errors
    try:
        with warnings.catch_warnings(record=True) as remarks:
            warnings.simplefilter("always", RuntimeWarning)
            if isinstance(source, bytes):  # GeoJSON is one layer, named after its file
                types, layer = {path.stem: "Unknown"}, None
                name = _chosen(path, types, name, kind)
            else:
                types = {title: shape for title, shape in pyogrio.list_layers(source) if shape}
                name = layer = _chosen(path, types, name, kind)
            frame = pyogrio.read_dataframe(source, layer=layer, **options)
    except InputError:
        raise
    except (
        errors.DataSourceError,
        errors.DataLayerError,
        ValueError,
        shapely.errors.GEOSException,
    ) as error:
        needs = " A Shapefile needs its .shx, .dbf and .prj." if path.suffix == ".shp" else ""
        reason = re.sub(r"'?/vsimem/\S*\s*", "", str(error).partition(";")[0])[:300]
        raise InputError(
            f"{path}: this cannot be read as a map ({reason}). "
            f"Check that it is whole, or export it again.{needs}"
        ) from None
    said = dict.fromkeys(str(r.message) for r in remarks if r.category is RuntimeWarning)
    notes += [f"While reading the {kind.role}: {remark[:300]}" for remark in list(said)[:3]]
    others = [other for other in _fitting(types, SITES) if other != name]
    hint = f" Or choose `demand_layer` from {listing(others)}." if others else ""
    return f"{path}, layer {quoted(name)}" if len(types) > 1 else str(path), frame, hint


def _opened(path: Path) -> tuple[Path | bytes, dict[str, str]]:
    """What GDAL is to read, and its options."""
    if path.suffix.lower() in (".geojson", ".json"):  # GDAL knows only UTF-8
        text = read_text(path).lstrip()
        if not text.startswith(("{", "\x1e")):
            raise _another_format(path)
        return text.encode(), {"DATE_AS_STRING": "YES"}
    # GDAL takes a name that is no file for an address, and a Shapefile's lost tail for blanks.
    header = read_bytes(path, 28)
    stated = 2 * int.from_bytes(header[24:], "big")
    if path.suffix.lower() == ".shp" and path.stat().st_size < stated:
        raise InputError(f"{path}: the file is cut off, or no Shapefile. Copy or export it again.")
    # GDAL goes by the content, and some of its formats are pointers to other files and addresses.
    if not header.startswith(_OPENINGS[path.suffix.lower()]):
        raise _another_format(path)
    if path.suffix.lower() == ".zip":
        _check_archive(path)
    return path.resolve(), {}


def _check_archive(path: Path) -> None:
    try:
        with zipfile.ZipFile(path) as archive:
            check_zip(path, archive, path.stat().st_size)
    except (zipfile.BadZipFile, NotImplementedError, UnicodeError):
        raise _another_format(path) from None


def _another_format(path: Path) -> InputError:
    return InputError(
        f"{path}: this cannot be read as a map, as it is not the kind of file that its name says. "
        "Check that it is whole, or export it again."
    )


def _fitting(types: dict[str, str], kind: Kind) -> list[str]:
    wanted = (*kind.types, "Unknown", "Collection")
    return [name for name, shape in types.items() if any(part in shape for part in wanted)]


def _chosen(path: Path, types: dict[str, str], name: str | None, kind: Kind) -> str:
    if name is not None:
        if name not in types:
            raise InputError(
                f"{path}: there is no layer {quoted(name)}. "
                f"Choose `{kind.option}` from {listing(list(types), 30)}."
            )
        return name
    fitting = _fitting(types, kind)
    if not kind.option:
        fitting = [name for name in fitting if name.casefold() == kind.role] or fitting
    if not fitting:
        raise InputError(f"{path}: there are no {kind.shapes}. Give a layer of {kind.role}.")
    if len(fitting) > 1:
        raise InputError(
            f"{path}: the layers {listing(fitting, 30)} could each hold the {kind.role}. "
            + (f"Choose one with `{kind.option}`." if kind.option else f"Name it {kind.role!r}.")
        )
    return fitting[0]


def _crs(table: Table, crs: Any, shapes: Shapes, kind: Kind, notes: list[str]) -> str:
    xy, rows = shapely.get_coordinates(shapes, return_index=True)
    if crs is None or not (crs.is_geographic or crs.is_projected):
        if off_the_globe(xy).any() or np.ptp(xy, axis=0).max() > _WIDEST_GUESS:
            raise InputError(
                f"{table.path}: there is no coordinate reference system (CRS), so lengths and "
                "positions are not known. Assign one, or keep a Shapefile's .prj beside it."
            )
        notes.append(f"The {kind.role} state no CRS, and were taken as longitude and latitude.")
        name = LON_LAT
    elif crs.to_2d().equals(LON_LAT, ignore_axis_order=True):
        name = LON_LAT
    else:
        code = crs.to_authority(min_confidence=100)
        name = ":".join(code) if code else crs.to_wkt()
    lon_lat = reprojected(xy, name, LON_LAT)
    faulty = off_the_globe(lon_lat) | ~np.isfinite(lon_lat).all(1)
    if faulty.any():
        first = int(faulty.argmax())
        remedy = "Assign the CRS that the coordinates are really in."
        if name == LON_LAT and np.isfinite(xy).all() and not off_the_globe(xy[:, ::-1]).any():
            remedy = "Longitude and latitude seem to be swapped: the longitude comes first."
        raise InputError(
            f"{table.row_place(rows[first])}: there is no place at {xy[first, 0]:.10g}, "
            f"{xy[first, 1]:.10g} in the layer's CRS, {quoted(crs.name)}. {remedy}"
        )
    return name
