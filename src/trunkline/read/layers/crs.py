"""Names the reference system of shapes, and checks that they lie on the globe in it."""

from typing import Any

import numpy as np
import pyproj

from trunkline.base.arrays import Floats
from trunkline.base.errors import InputError, Place, quoted
from trunkline.model.geography import LON_LAT, off_the_globe
from trunkline.read.maps.plane import reprojected

_WIDEST_GUESS = 3.0  # degrees; a drawing in metres is wider than this, and a town is not


def given_crs(value: Any) -> str:
    """The option `crs`, by the name that a `Geography` has for it."""
    try:
        crs = pyproj.CRS.from_user_input(value)
    except (pyproj.exceptions.CRSError, TypeError, ValueError):
        crs = None
    if crs is None or not _is_on_earth(crs):
        raise InputError(
            f"`crs` must name a reference system, as EPSG:25832 does, and {quoted(value)} does not."
        )
    return _name(crs)


def checked_crs(
    stated: Any, given: str | None, xy: Floats, name: object, place: Place, notes: list[str]
) -> str:
    """The `stated` system, or else the one `given` as an option, or else degrees if they fit."""
    if stated is not None and _is_on_earth(stated):
        crs = _name(stated)
    elif given is not None:
        crs = given
    elif len(xy) and (off_the_globe(xy).any() or np.ptp(xy, axis=0).max() > _WIDEST_GUESS):
        raise InputError(
            f"{name}: there is no coordinate reference system (CRS), so lengths and positions are "
            "not known. Name it with `crs`, as in EPSG:25832, or keep a Shapefile's .prj beside it."
        )
    else:
        notes.append(f"{name} states no CRS, and was taken as longitude and latitude.")
        crs = LON_LAT
    lon_lat = reprojected(xy, crs, LON_LAT)
    faulty = off_the_globe(lon_lat) | ~np.isfinite(lon_lat).all(1)
    if faulty.any():
        first = int(faulty.argmax())
        remedy = "Assign the CRS that the coordinates are really in"
        remedy += ", or give `crs` for a file that states none."
        if crs == LON_LAT and np.isfinite(xy).all() and not off_the_globe(xy[:, ::-1]).any():
            remedy = "Longitude and latitude seem to be swapped: the longitude comes first."
        raise InputError(
            f"{place(first)}: there is no place at {xy[first, 0]:.10g}, {xy[first, 1]:.10g} in "
            f"its CRS, {quoted(pyproj.CRS(crs).name)}. {remedy}"
        )
    return crs


def _is_on_earth(crs: Any) -> bool:
    """A GeoPackage marks a missing system by one of two whose names say so."""
    return bool(crs.is_geographic or crs.is_projected) and not crs.name.startswith("Undefined")


def _name(crs: Any) -> str:
    if crs.to_2d().equals(LON_LAT, ignore_axis_order=True):
        return LON_LAT
    code = crs.to_authority(min_confidence=100)
    return ":".join(code) if code else str(crs.to_wkt())
