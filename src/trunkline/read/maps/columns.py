"""Positions that a table gives as WKT, or as x and y."""

import re
from typing import Any

import numpy as np
import pyproj
import shapely
from numpy.typing import NDArray

from trunkline.base.errors import InputError, quoted
from trunkline.read.layers.crs import checked_crs, given_crs
from trunkline.read.tables.positions import WKT, X, Y, coordinates
from trunkline.read.tables.table import Table

_SRID = re.compile(r"SRID=(\d{1,9});", re.IGNORECASE)
_SIMPLE = re.compile(r"(?:SRID=\d+;)?\s*(?:MULTI)?(?:POINT|POLYGON)", re.IGNORECASE)


def table_shapes(table: Table, given: str | None, notes: list[str]) -> tuple[NDArray[Any], str]:
    """The shapes, or rows of (x, y), and their reference system."""
    stated = None
    if table.has(X) and (table.has(Y) or not table.has(WKT)):
        shapes = xy = coordinates(table, X, Y)
        row = np.arange(len(xy))
    else:
        shapes, stated = _parsed(table, table.column(WKT))
        xy, row = shapely.get_coordinates(shapes, return_index=True)
    crs = checked_crs(stated, given, xy, table.path, lambda at: table.row_place(row[at]), notes)
    return shapes, crs


def _parsed(table: Table, column: int) -> tuple[NDArray[Any], Any]:
    cells, place = table.texts(column), table.place(column)
    codes = [found and found[1] for found in map(_SRID.match, cells)]
    plain = np.array(
        [_SRID.sub("", cell, 1) if _SIMPLE.match(cell) else "" for cell in cells], object
    )
    with np.errstate(all="ignore"):
        shapes = shapely.from_wkt(plain, on_invalid="ignore")
    fits = np.isin(shapely.get_dimensions(shapes), (0, 2)) & ~shapely.is_empty(shapes)
    if not fits.all():
        row = int(fits.argmin())
        raise InputError(
            f"{place(row)}: {quoted(cells[row])} is no point or outline. "
            "Write one as WKT, such as POINT (15.61 48.41)."
        )
    if len(set(codes)) > 1:
        row = [code == codes[0] for code in codes].index(False)
        raise InputError(f"{place(row)}: this has another SRID than the first row. Use one.")
    return shapes, pyproj.CRS(given_crs(f"EPSG:{codes[0]}")) if any(codes) else None
