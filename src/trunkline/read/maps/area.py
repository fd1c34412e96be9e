"""The district whose sites are kept. Routes may leave it."""

from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from trunkline.base.arrays import Bools
from trunkline.base.errors import InputError, counted, quoted
from trunkline.model.geography import LON_LAT, off_the_globe
from trunkline.options.checks import box_of
from trunkline.read.formats import is_layer
from trunkline.read.layers.layer import AREA, read_layer
from trunkline.read.maps.plane import reprojected
from trunkline.read.request import Request


class Area:
    def __init__(self, given: Any, request: Request) -> None:
        self._notes = request.notes
        if is_layer(given):
            layer = read_layer(given, None, AREA, request)
            self._shapes, self._crs = shapely.make_valid(layer.shapes), layer.crs
            return
        shape = given if isinstance(given, shapely.Geometry) else _box(given)
        self._shapes, self._crs = np.array([shape], object), LON_LAT
        if off_the_globe(shapely.get_coordinates(shape)).any():
            if request.crs is None:
                raise InputError(
                    "`area` is not in degrees. Give longitudes and latitudes as W,S,E,N, or name "
                    "its reference system with `crs`."
                )
            self._crs = request.crs

    def holds(self, shapes: NDArray[Any], crs: str) -> Bools:
        """An outline lies where its centre does, so that it belongs to one district only."""
        xy = shapes if shapes.ndim == 2 else shapely.get_coordinates(shapely.centroid(shapes))
        points = shapely.points(reprojected(xy, crs, self._crs))
        inside = np.zeros(len(xy), np.bool_)
        inside[shapely.STRtree(points).query(self._shapes, "intersects")[1]] = True
        if len(xy) and not inside.any():
            (west, south), (east, north) = (
                f(reprojected(xy, crs, LON_LAT), 0) for f in (np.min, np.max)
            )
            raise InputError(
                f"`area` holds none of the {counted(len(xy), 'site')}, which lie within "
                f"{west:.5f},{south:.5f},{east:.5f},{north:.5f}. Check its place, and that "
                "longitudes come first."
            )
        self._notes.append(
            f"The area holds {int(inside.sum()):,} of {counted(len(xy), 'site')}, and the rest "
            "are not planned."
        )
        return inside


def _box(given: Any) -> Any:
    box = box_of(given)
    if box is None or not (box[0] < box[2] and box[1] < box[3]):
        raise InputError(
            "`area` must be a map of outlines, or four numbers W,S,E,N with west below east and "
            f"south below north, as in 15.59,48.40,15.62,48.42. It is {quoted(str(given))}."
        )
    return shapely.box(*box)
