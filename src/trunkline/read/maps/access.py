"""Where each site or source meets the streets."""

from typing import NamedTuple

import numpy as np
import shapely

from trunkline.base.arrays import Bools, Floats, Longs
from trunkline.read.maps.lines import SAME_SPOT, Lines, apart
from trunkline.read.maps.plane import Shapes

REACH = 500.0
"""The longest connector, in metres."""

_TOUCHING = 0.05  # metres; rounding and reprojection move a point by less than this


class Access(NamedTuple):
    """For each shape, the way from its `door` to the `foot` on a segment, on the flat copy."""

    segment: Longs
    door: Floats
    foot: Floats
    metres: Floats


class Frontage:
    """The streets that may be joined, in a spatial index."""

    def __init__(self, lines: Lines, joinable: Bools) -> None:
        self._lines = lines
        self._segments = lines.segments[joinable[lines.line[lines.segments]]]
        self._tree = shapely.STRtree(lines.shapes(self._segments))

    def access(self, shapes: Shapes) -> Access:
        centres = shapely.get_coordinates(shapely.centroid(shapes))
        # Asked strip by strip, neighbours find the same part of the index in the cache.
        order = np.lexsort((centres[:, 1], centres[:, 0] // REACH))
        found = np.empty(len(shapes), np.int64)
        found[order] = self._tree.query_nearest(shapes[order], all_matches=False)[1]
        segment = self._segments[found]
        way = _ends(shapely.shortest_line(shapes, self._tree.geometries[found]))
        # All of a wall along a street is equally near, and rounding must not choose the door.
        foot = self._lines.foot(segment, centres)
        middle = _ends(shapely.shortest_line(shapes, shapely.points(foot)))
        least = apart(way[:, 0], way[:, 1])
        as_near = apart(middle[:, 0], middle[:, 1]) <= _TOUCHING + least * (least > _TOUCHING)
        way[as_near] = middle[as_near]
        door, foot = way[:, 0], way[:, 1]
        metres = self._lines.plane.metres(door, foot)
        touching = metres <= _TOUCHING
        door[touching], metres[touching] = foot[touching], 0.0
        return Access(segment, door, foot, metres)

    def within_reach(self, shapes: Shapes) -> tuple[Longs, Longs]:
        """Pairs of a shape's number and a line that it could join."""
        shape, found = self._tree.query(shapes, "dwithin", REACH)
        return shape, self._lines.line[self._segments[found]]

    def through(self, points: Floats) -> tuple[Longs, Longs]:
        """Pairs of a point's number and a segment that it lies on."""
        point, found = self._tree.query(shapely.points(points), "dwithin", SAME_SPOT)
        return point, self._segments[found]


def _ends(lines: Shapes) -> Floats:
    return np.asarray(shapely.get_coordinates(lines)).reshape(-1, 2, 2)
