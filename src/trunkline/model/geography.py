"""Where a problem's nodes, links and sites lie, and what their input said about them.

These are plain arrays, so a problem can be pickled and drawn without any GIS library. Nodes and
links are numbered as in the problem's `Network`.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from trunkline.base.arrays import Bools, Floats, Ints, Longs

LON_LAT = "EPSG:4326"
"""Longitude and latitude in degrees always have exactly this `crs`."""

_EARTH_RADIUS = 6_371_009.0  # the mean, in metres

Columns: TypeAlias = dict[str, NDArray[Any]]
"""The input's attributes by name, with one entry for each of its rows.

Columns of numbers, truth values and dates with no gap keep their NumPy type. A gap is NaN among
floats; any other column holds Python objects, with `None` for a gap. Names and text are the
user's own, and may be anything, including "cost" or "flow".
"""


@dataclass(frozen=True, eq=False)
class Bends:
    """The points inside each link's line, from its tail to its head. A straight link has none."""

    start: Longs  # link i has the rows start[i]:start[i + 1] of `xy`
    xy: Floats

    @classmethod
    def straight(cls, links: int) -> "Bends":
        return cls(np.zeros(links + 1, np.int64), np.empty((0, 2)))


@dataclass(frozen=True, eq=False)
class SiteFeatures:
    """The rows of a layer of sites, including those with no demand and those left out."""

    node: Ints  # the node that stands for each row
    demand: Floats
    wkb: NDArray[np.object_]  # each row's own point or outline as WKB, in the geography's `crs`
    columns: Columns


@dataclass(frozen=True, eq=False)
class Geography:
    """A position is a row (x, y): east then north, whatever order of axes the `crs` declares.

    On a map, one row of the input becomes several links where it is split, and each site is a
    node of its own at the end of a connector, which may have length 0. In a table or a graph,
    each link is one row, there are no connectors, and `sites` is `None`.
    """

    crs: str | None  # as pyproj reads it; `None` for a drawing's coordinates, of no known unit
    xy: Floats  # a row for each node, which is NaN where the input gives no position
    bends: Bends
    length: Floats  # of each link in metres on the ground, or NaN where that is not known
    connector: Bools  # true for a link that was added to join a site or a source to a street
    link_row: Ints  # each link's row in `link_columns`, or `NONE` for a link that was added
    link_columns: Columns = field(default_factory=dict)
    sites: SiteFeatures | None = None
    osm_credit: bool = False  # whether a picture must credit OpenStreetMap's contributors
    notes: tuple[str, ...] = ()  # what reading repaired, dropped or assumed, a sentence each

    def lines(self, links: Ints, tail: Ints, head: Ints) -> tuple[Floats, Longs]:
        """The points of these links' lines, and where each line starts and the last one ends.

        `tail` and `head` are the whole network's. Line i is `points[start[i] : start[i + 1]]`.
        """
        first = self.bends.start[links]
        inner = self.bends.start[links + 1] - first
        start = np.concatenate(([0], np.cumsum(inner + 2))).astype(np.int64)
        points = np.empty((start[-1], 2))
        points[start[:-1]], points[start[1:] - 1] = self.xy[tail[links]], self.xy[head[links]]
        step = np.arange(inner.sum()) - np.repeat(np.cumsum(inner) - inner, inner)
        rows = np.repeat(first, inner) + step
        points[np.repeat(start[:-1] + 1, inner) + step] = self.bends.xy[rows]
        return points, start


def sums(values: Floats, start: Longs) -> Floats:
    """For each line, the sum over its segments. Value i is that from point i to point i + 1."""
    inside = np.append(values, 0.0)
    inside[start[1:] - 1] = 0.0
    return np.add.reduceat(inside, start[:-1]) if len(start) > 1 else np.empty(0)


def great_circle(one: Floats, other: Floats) -> Floats:
    """The metres between rows of longitude and latitude."""
    (lon, lat), (other_lon, other_lat) = np.radians(one).T, np.radians(other).T
    across = np.cos(lat) * np.cos(other_lat) * np.sin((other_lon - lon) / 2) ** 2
    half_chord = np.sqrt(np.minimum(1.0, np.sin((other_lat - lat) / 2) ** 2 + across))
    return np.asarray(2 * _EARTH_RADIUS * np.arcsin(half_chord))


def off_the_globe(xy: Floats) -> Bools:
    """Which rows cannot be a longitude and a latitude. Some maps count longitude up to 360."""
    return np.asarray((xy[:, 0] < -180) | (xy[:, 0] > 360) | (np.abs(xy[:, 1]) > 90))


def link_geography(
    crs: str | None,
    xy: Floats,
    tail: Ints,
    head: Ints,
    columns: Columns,
    bends: Bends | None = None,
) -> Geography:
    """The geography of a table or a graph. Lengths are known only in degrees."""
    count = len(tail)
    links, length = np.arange(count, dtype=np.int32), np.full(count, np.nan)
    bends = bends or Bends.straight(count)
    geography = Geography(crs, xy, bends, length, np.zeros(count, np.bool_), links, columns)
    if crs == LON_LAT:
        points, start = geography.lines(links, tail, head)
        length[:] = sums(great_circle(points[:-1], points[1:]), start)
    return geography


def column_of(values: Sequence[Any]) -> NDArray[Any]:
    """Values as an entry of `Columns`. Whatever is neither a number nor a gap becomes text."""
    plain = [value.item() if isinstance(value, np.generic) else value for value in values]
    kinds = set(map(type, plain))
    if kinds in ({bool}, {int}) and np.array(plain).dtype.kind in "bi":
        return np.array(plain)
    if float in kinds and kinds <= {float, int, type(None)}:
        with suppress(OverflowError):  # a vast integer stays as it is
            return np.array(plain, np.float64)
    kept = (str, int, float, type(None))
    return objects(value if isinstance(value, kept) else str(value) for value in plain)


def objects(values: Iterable[Any]) -> NDArray[np.object_]:
    return np.fromiter(values, object)
