"""Lines as arrays of points, which can be cut at new points and split into links."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from trunkline.base.arrays import NONE, Bools, Floats, Ints, Longs
from trunkline.model.geography import Bends
from trunkline.read.maps.plane import Plane, Shapes, ground_distance

SAME_SPOT = 0.01
"""Cuts closer than this, in metres, are one cut."""


class Pieces(NamedTuple):
    """Every line's first piece comes first, so a line that stays whole keeps its number."""

    line: Ints
    tail: Ints
    head: Ints
    bends: Bends
    length: Floats


@dataclass(frozen=True, eq=False)
class Lines:
    """Line i has the points start[i]:start[i + 1]. A segment goes by its first point."""

    plane: Plane
    xy: Floats
    flat: Floats
    start: Longs

    @cached_property
    def line(self) -> Longs:
        """Each point's line."""
        return np.repeat(np.arange(len(self.start) - 1), np.diff(self.start))

    @cached_property
    def is_end(self) -> Bools:
        is_end = np.zeros(len(self.xy), np.bool_)
        is_end[self.start[:-1]] = is_end[self.start[1:] - 1] = True
        return is_end

    @cached_property
    def segments(self) -> Longs:
        return np.flatnonzero(self.line[:-1] == self.line[1:])

    @cached_property
    def travelled(self) -> Floats:
        """The metres to each point on the flat copy, through all earlier lines end to end."""
        steps = apart(self.flat[1:], self.flat[:-1]) * (self.line[1:] == self.line[:-1])
        return np.append(0.0, np.cumsum(steps))

    @cached_property
    def along(self) -> Floats:
        """The metres to each point from the start of its line."""
        return np.asarray(self.travelled - self.travelled[self.start[self.line]])

    @cached_property
    def length(self) -> Floats:
        return np.asarray(self.along[self.start[1:] - 1])

    def only(self, kept: Bools) -> "Lines":
        points, start = kept[self.line], np.append(0, np.cumsum(np.diff(self.start)[kept]))
        return Lines(self.plane, self.xy[points], self.flat[points], start)

    def at(self, line: Longs, share: Floats, rounding: float) -> tuple[Longs, Floats]:
        """The segments and places at these shares of lines, or at a point within `rounding`."""
        goal = self.travelled[self.start[line]] + share * self.length[line]
        segments = np.searchsorted(self.travelled, goal) - 1
        segments = segments.clip(self.start[line], self.start[line + 1] - 2)
        before, after = goal - self.travelled[segments], self.travelled[segments + 1] - goal
        part = before / np.maximum(before + after, 1e-30)
        part = np.where(np.minimum(before, after) <= rounding, after < before, part)[:, None]
        return segments, self.flat[segments] * (1 - part) + self.flat[segments + 1] * part

    def broken(self, points: Longs) -> tuple["Lines", Longs]:
        """The lines in two at each of these points, and the old point that each new one is."""
        breaks = np.unique(points[~self.is_end[points]])
        old = np.sort(np.append(np.arange(len(self.xy)), breaks))
        start = np.append(np.searchsorted(old, self.start), np.searchsorted(old, breaks) + 1)
        return Lines(self.plane, self.xy[old], self.flat[old], np.sort(start)), old

    def shapes(self, segments: Longs) -> Shapes:
        ends = np.stack((self.flat[segments], self.flat[segments + 1]), axis=1)
        return np.asarray(shapely.linestrings(ends))

    def foot(self, segments: Longs, points: Floats) -> Floats:
        """The point of each segment that is nearest to the point beside it."""
        origin = self.flat[segments]
        way = self.flat[segments + 1] - origin
        along = ((points - origin) * way).sum(1) / np.maximum((way * way).sum(1), 1e-30)
        return np.asarray(origin + way * along.clip(0, 1)[:, None])

    def cut(self, segments: Longs, at: Floats) -> tuple["Lines", Longs, Longs]:
        """The lines with a point at each cut, the cuts' points, and where the old points went."""
        along, left = (apart(at, self.flat[segments + end]) for end in (0, 1))
        inside = np.flatnonzero(np.minimum(along, left) > SAME_SPOT)
        inside = inside[np.lexsort((along[inside], segments[inside]))]
        is_new = np.ones(len(inside), np.bool_)
        is_new[1:] = (np.diff(segments[inside]) > 0) | (np.diff(along[inside]) > SAME_SPOT)
        before, added = segments[inside[is_new]] + 1, at[inside[is_new]]
        old = np.arange(len(self.xy) + 1)
        old += np.searchsorted(before, old, "right")
        points = old[segments + (left < along)]
        points[inside] = (before + np.arange(len(before)))[np.cumsum(is_new) - 1]
        xy = np.insert(self.xy, before, self.plane.back(added), axis=0)
        lines = Lines(self.plane, xy, np.insert(self.flat, before, added, axis=0), old[self.start])
        return lines, points, old[:-1]

    def split(self, node: Ints) -> Pieces:
        """`node` has a node for both ends of each line and wherever to split, and else `NONE`."""
        stops = np.flatnonzero(node != NONE)
        lon_lat = self.plane.lon_lat(self.flat)
        steps = np.append(ground_distance(lon_lat[:-1], lon_lat[1:]), 0.0)
        kept = np.flatnonzero(self.line[stops[:-1]] == self.line[stops[1:]])
        kept = kept[np.argsort(~self.is_end[stops[kept]], kind="stable")]
        first, last = stops[kept], stops[kept + 1]
        start = np.append(0, np.cumsum(last - first - 1))
        inner = np.arange(start[-1]) + np.repeat(first + 1 - start[:-1], last - first - 1)
        return Pieces(
            self.line[first].astype(np.int32),
            node[first],
            node[last],
            Bends(start, self.xy[inner]),
            np.add.reduceat(steps, stops)[kept],
        )


def apart(one: Floats, other: Floats) -> Floats:
    return np.asarray(np.hypot(*(one - other).T))


def shares(whole: Ints, length: Floats) -> Floats:
    """Each piece's part of its whole, by length. It is never 0, which times `inf` is no number."""
    length = np.maximum(length, 1e-12)
    return np.asarray(length / np.bincount(whole, length)[whole])
