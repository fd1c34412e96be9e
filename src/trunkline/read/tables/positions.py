"""Places given by their positions: rows of a table, features of a map, or options."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from trunkline.base.arrays import Floats, Longs
from trunkline.base.errors import InputError, Place, counted, listing, quoted
from trunkline.model.geography import LON_LAT, Columns, off_the_globe
from trunkline.read.tables.demands import DEMAND, NODE, Demands, demand_amounts, revenues
from trunkline.read.tables.origins import open_table, table_columns
from trunkline.read.tables.table import Table, plain_title

LON = ("lon", "longitude", "lng", "long")
LAT = ("lat", "latitude")
X, Y = ("x", "easting", "point_x", "xcoord"), ("y", "northing", "point_y", "ycoord")
WKT = ("wkt", "geometry", "geom", "the_geom", "wkt_geom")
_SITE_NAMES = ("site", "node", "node_id", "id", "name")


@dataclass(frozen=True, eq=False)
class Places:
    """`shapes` holds rows of (x, y), which need no GIS library, or else Shapely geometries."""

    labels: Sequence[Hashable]
    shapes: NDArray[Any]
    crs: str | None
    weights: Floats
    place: Place
    columns: Columns = field(default_factory=dict)
    revenue: Floats | None = None  # NaN where a site must be served
    consumers: Floats | None = None

    def at(self, labels: Sequence[Hashable]) -> Demands:
        """As the sites at these nodes."""
        return Demands(labels, self.weights, self.place, self.revenue, None, self.consumers)

    def only(self, rows: Longs) -> "Places":
        return Places(
            [self.labels[row] for row in rows.tolist()],
            self.shapes[rows],
            self.crs,
            self.weights[rows],
            lambda at: self.place(rows[at]),
            {name: values[rows] for name, values in self.columns.items()},
            None if self.revenue is None else self.revenue[rows],
            None if self.consumers is None else self.consumers[rows],
        )


def read_nodes(origin: Any, mark: str | None = None, sources: Sequence[Hashable] = ()) -> Places:
    """Columns `x` and `y` in place of `lon` and `lat` give a drawing with no scale."""
    table = open_table(origin, "nodes", (NODE, (*LON, *X)), "node,lon,lat", None, mark, sources)
    table.warn_if_empty("nodes")
    labels = table.labels(table.column(NODE))
    if table.has(LON) or not table.has(X):
        crs, xy = LON_LAT, _lon_lat(table)
    else:
        crs, xy = None, coordinates(table, X, Y)
    first: dict[Hashable, int] = {}
    for row, label in enumerate(labels):
        if (seen := first.setdefault(label, row)) != row and (xy[seen] != xy[row]).any():
            raise InputError(
                f"{table.row_place(row)}: {quoted(label)} has another position in row "
                f"{table.row_numbers[seen]}. Keep one row."
            )
    rows = list(first.values())
    return Places(
        list(first), xy[rows], crs, np.zeros(len(rows)), lambda at: table.row_place(rows[at])
    )


def position_titles() -> tuple[str, ...]:
    return *LON, *LAT, *X, *Y, *WKT


def table_places(table: Table, noun: str) -> Places:
    return places_at(table, _lon_lat(table), LON_LAT, table_columns(table), noun)


def places_at(
    table: Table, shapes: NDArray[Any], crs: str | None, columns: Columns, noun: str
) -> Places:
    """The rows as places with no demand. Those with no names are numbered after the `noun`."""
    labels = _labels(table, noun)
    return Places(labels, shapes, crs, np.zeros(len(shapes)), table.row_place, columns)


def as_sites(
    places: Places,
    table: Table,
    demand_column: str | None,
    revenue_column: str | None,
    notes: list[str],
) -> Places:
    if demand_column is not None or table.has(DEMAND):
        weights = demand_amounts(table, demand_column)
    else:
        weights = np.ones(len(table.rows))
        names = [name for name in table.header if name.casefold() not in position_titles()]
        others = f" The other columns are {listing(names)}." if names else ""
        notes.append(
            f"Gave {counted(len(weights), 'site')} a demand of 1 each, "
            f"as there is no column 'demand'.{others}"
        )
    return replace(places, weights=weights, revenue=revenues(table, revenue_column))


def source_places(source_at: Any) -> Places:
    """One position or a list of them, each as two numbers or as the text "lon,lat"."""
    given = source_at.tolist() if isinstance(source_at, np.ndarray) else source_at
    is_list = isinstance(given, list | tuple) and not _position(given) and len(given) > 0
    entries = given if is_list else [given]
    for entry in entries:
        if not _position(entry):
            raise InputError(
                f"`source_at` must be a longitude and a latitude in degrees, with points as "
                f"decimal marks, as in 15.61,48.41. It is {quoted(entry if is_list else given)}."
            )
    xy = np.array([_position(entry) for entry in entries])
    _check_degrees(xy, lambda _: "`source_at`")
    labels = ["source"] if len(xy) == 1 else [f"source {at + 1}" for at in range(len(xy))]
    return Places(labels, xy, LON_LAT, np.zeros(len(xy)), lambda _: "`source_at`")


def _position(entry: Any) -> tuple[float, float] | None:
    try:
        lon, lat = map(float, entry.split(",") if isinstance(entry, str) else entry)
    except (TypeError, ValueError):
        return None
    return (lon, lat) if math.isfinite(lon + lat) else None


def _labels(table: Table, noun: str) -> Sequence[Hashable]:
    """The first column of names that tells all rows apart, or else the rows' numbers."""
    for name in _SITE_NAMES:
        for column, title in enumerate(table.header):
            if plain_title(title) == plain_title(name) and None not in (
                cells := table.cells(column)
            ):
                plain = all(isinstance(cell, str | int | float) for cell in cells)
                if plain and len(set(map(str, cells))) == len(set(cells)) == len(cells):
                    return table.labels(column)
    return [f"{noun} {row + 1}" for row in range(len(table.rows))]


def _lon_lat(table: Table) -> Floats:
    xy = coordinates(table, LON, LAT, degrees=True)
    _check_degrees(xy, table.row_place)
    return xy


def coordinates(table: Table, *names: Sequence[str], degrees: bool = False) -> Floats:
    xy = np.column_stack(table.numbers(*map(table.column, names), degrees=degrees))
    if not (known := np.isfinite(xy).all(1)).all():
        raise InputError(
            f"{table.row_place(int(known.argmin()))}: the position is not a pair of finite "
            "numbers. Fill it in or remove the row."
        )
    return xy


def _check_degrees(xy: Floats, place: Place) -> None:
    if (faulty := off_the_globe(xy)).any():
        row = int(faulty.argmax())
        remedy = "Longitude and latitude seem to be swapped: give the longitude as lon, first."
        if off_the_globe(xy[:, ::-1]).any():
            remedy = (
                "Give degrees. In a table, projected positions go in columns x and y, with `crs`."
            )
        raise InputError(
            f"{place(row)}: there is no place at longitude {xy[row, 0]:.10g}, "
            f"latitude {xy[row, 1]:.10g}. {remedy}"
        )
