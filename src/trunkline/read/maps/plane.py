"""A flat working copy of the ground around a network, and true distances on it."""

from functools import lru_cache
from typing import Any

import numpy as np
import pyproj
import shapely
from numpy.typing import NDArray

from trunkline.base.arrays import Floats
from trunkline.base.errors import InputError, quoted
from trunkline.model.geography import LON_LAT

Shapes = NDArray[np.object_]

_ELLIPSOID = pyproj.Geod(ellps="WGS84")


@lru_cache(maxsize=32)
def _transformer(source: str, target: str) -> Any:
    try:
        return pyproj.Transformer.from_crs(source, target, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(
            f"The CRS {quoted(source)} cannot be placed on the globe. Assign the right one."
        ) from None


def reprojected(xy: Floats, source: str, target: str) -> Floats:
    if source == target:
        return xy
    # pyproj would take arrays of one entry for scalars.
    x, y = (xy[:, axis] if len(xy) > 1 else xy[:, axis].tolist() for axis in (0, 1))
    return np.column_stack(_transformer(source, target).transform(x, y))


def reprojected_shapes(shapes: NDArray[Any], source: str, target: str) -> Shapes:
    """`shapes` are geometries, or rows of (x, y)."""
    geometries = shapely.points(shapes) if shapes.ndim == 2 else shapes
    return np.asarray(shapely.transform(geometries, lambda xy: reprojected(xy, source, target)))


def ground_distance(one: Floats, other: Floats) -> Floats:
    """The metres on the ellipsoid between rows of longitude and latitude."""
    columns = (*one.T, *other.T)
    return np.asarray(_ELLIPSOID.inv(*(c if len(c) > 1 else c.tolist() for c in columns))[2])


class Plane:
    """A stereographic projection, in metres, centred on the given points.

    It keeps angles, so what is nearest on it is nearest on the ground, and its scale is within
    1% of the truth for 1,200 km around. Lengths are measured on the ellipsoid all the same.
    """

    def __init__(self, crs: str, xy: Floats) -> None:
        known = xy[np.isfinite(xy[:, 0])]
        lon, lat = np.radians(reprojected(known[:: len(known) // 1000 + 1], crs, LON_LAT)).T
        # A mean of directions, which also suits a map that crosses the date line.
        centre = np.degrees([np.arctan2(np.sin(lon).sum(), np.cos(lon).sum()), lat.mean()])
        self.crs = crs
        self._flat = f"+proj=stere +lon_0={centre[0]:.4f} +lat_0={centre[1]:.4f} +datum=WGS84"

    def flat(self, xy: Floats, crs: str | None = None) -> Floats:
        return reprojected(xy, crs or self.crs, self._flat)

    def flat_shapes(self, shapes: NDArray[Any], crs: str) -> Shapes:
        return reprojected_shapes(shapes, crs, self._flat)

    def back(self, flat: Floats) -> Floats:
        return reprojected(flat, self._flat, self.crs)

    def lon_lat(self, flat: Floats) -> Floats:
        return reprojected(flat, self._flat, LON_LAT)

    def metres(self, one: Floats, other: Floats) -> Floats:
        return ground_distance(self.lon_lat(one), self.lon_lat(other))
