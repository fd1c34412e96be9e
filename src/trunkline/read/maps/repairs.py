"""Finds the junctions that a drawing only suggests: ends that just miss, and crossings."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from trunkline.base.arrays import Bools, Floats, Ints, Longs
from trunkline.base.errors import counted
from trunkline.base.graph.union_find import components
from trunkline.read.files.limits import MOST_CROSSINGS, check_count
from trunkline.read.maps.lines import SAME_SPOT, Lines, apart

TOLERANCE = 1.0
"""An end within this many metres of another street is joined to it, unless `snap` says else."""
_LOOP = 4.0  # tolerances; a line meets itself only where it has run at least so far since
_SEGMENTS_AT_ONCE, _PAIRS_AT_ONCE = 2000, 100_000


def repaired(
    lines: Lines, spot: Ints, level: Bools, known: Bools, snap: float | None, notes: list[str]
) -> tuple[Lines, Ints, Longs]:
    """Points are joined where they have the same `spot`. Also returns where the old points went.

    `level` marks the lines on the ground, and `known` those from OpenStreetMap, which meet only
    where it says so, unless `snap` is given.
    """
    tolerance = max(TOLERANCE if snap is None else snap, SAME_SPOT)
    tree = shapely.STRtree(lines.shapes(lines.segments))
    ends, met, feet = _near_misses(lines, spot, level, tree, tolerance)
    is_drawn = np.bincount(spot, ~known[lines.line])[spot[ends]] > 0
    is_loose = (np.bincount(spot)[spot[ends]] == 1) & (snap is not None)
    kept = is_drawn | ~known[lines.line[met]] | is_loose
    is_bend = (np.bincount(spot) == 2) & (np.bincount(spot, lines.is_end) == 2)
    kept &= ~_only_bends(lines, spot, is_bend, ends, met) | (
        apart(lines.flat[ends], feet) <= SAME_SPOT
    )
    ends, met, feet = ends[kept], met[kept], feet[kept]
    is_bend[spot[ends]] = False
    one, other, crossings = _crossings(lines, spot, level, known, tree)
    kept = np.ones(len(one), np.bool_)
    for line in lines.line[one], lines.line[other]:  # an end that overshoots is joined as an end
        for tip in lines.start[line], lines.start[line + 1] - 1:
            is_clear = apart(crossings, lines.flat[tip]) > max(tolerance - SAME_SPOT, SAME_SPOT)
            kept &= is_clear | is_bend[spot[tip]]
    one, other, crossings = one[kept], other[kept], crossings[kept]
    if len(ends) + len(one) == 0:
        return lines, spot, np.arange(len(spot))
    cut, points, old = lines.cut(
        np.concatenate((met, one, other)), np.concatenate((feet, crossings, crossings))
    )
    at_ends, on_one, on_other = np.split(points, [len(ends), len(ends) + len(one)])
    before = np.arange(len(cut.xy), dtype=np.int32) + (first_new := int(spot.max()) + 1)
    before[old] = spot
    joins = before[np.append(old[ends], on_one)], before[np.append(at_ends, on_other)]
    after = components(first_new + len(before), *joins)[before]
    # A junction lies on the street that runs through it, so that only loose ends move.
    anchor = np.empty(after.max() + 1, np.int64)
    order = np.argsort(cut.is_end, kind="stable")
    junctions, first = np.unique(after[order], return_index=True)
    anchor[junctions] = order[first]
    if len(ends):
        notes.append(
            f"Joined streets at {counted(len(np.unique(after[at_ends])), 'place')} where an end "
            f"lay within {tolerance:g} m of another street. The widest gap was "
            f"{apart(lines.flat[ends], feet).max():.2f} m."
        )
    if len(one):
        notes.append(
            f"Joined streets at {counted(len(np.unique(after[on_one])), 'crossing')}. To keep "
            "a street apart from those it crosses, write yes in a column 'bridge' or 'tunnel'."
        )
    return Lines(cut.plane, cut.xy[anchor[after]], cut.flat[anchor[after]], cut.start), after, old


def _near_misses(
    lines: Lines, spot: Ints, level: Bools, tree: Any, tolerance: float
) -> tuple[Longs, Longs, Floats]:
    """Ends, and for each the segment and the point at which it should meet a line."""
    ends = np.flatnonzero(lines.is_end)
    ends = ends[np.unique(spot[ends], return_index=True)[1]]
    found, segments = tree.query(shapely.points(lines.flat[ends]), "dwithin", tolerance)
    ends, segments = ends[found], lines.segments[segments]
    count, cluster = len(level), _clusters(lines, spot, tolerance).astype(np.int64)
    feet = lines.foot(segments, lines.flat[ends])
    # A line that runs through the end's spot is met already, unless it comes round again.
    key, keys = cluster[ends] * count + lines.line[segments], cluster * count + lines.line
    order = np.argsort(keys, kind="stable")
    low, high = (np.searchsorted(keys[order], key, side) for side in ("left", "right"))
    along = lines.along[segments] + apart(feet, lines.flat[segments])
    passed = lines.along[order[low.clip(max=len(keys) - 1)]]
    is_loop = (high - low == 1) & (np.abs(along - passed) > _LOOP * tolerance)
    is_apart = (low == high) | is_loop
    ends, segments, feet = ends[is_apart], segments[is_apart], feet[is_apart]
    order = np.argsort(apart(feet, lines.flat[ends]), kind="stable")
    nearest = order[np.unique((ends * count + lines.line[segments])[order], return_index=True)[1]]
    ends, segments, feet = ends[nearest], segments[nearest], feet[nearest]
    # Meeting a line close to its end would leave a sliver, so the two ends meet instead.
    line = lines.line[segments]
    first, last = lines.start[line], lines.start[line + 1] - 1
    to_first, to_last = (
        np.where(cluster[tip] == cluster[ends], np.inf, apart(lines.flat[ends], lines.flat[tip]))
        for tip in (first, last)
    )
    at_tip = np.minimum(to_first, to_last) <= tolerance
    feet[at_tip] = lines.flat[np.where(to_first <= to_last, first, last)[at_tip]]
    segments[at_tip] = np.where(to_first <= to_last, first, last - 1)[at_tip]
    kept = at_tip | level[line]  # a street that ends under a bridge does not climb onto it
    return ends[kept], segments[kept], feet[kept]


def _only_bends(lines: Lines, spot: Ints, is_bend: Bools, ends: Longs, met: Longs) -> Bools:
    """Which ends are where a street goes on as another line, beside a street that it forks from.

    Drawn as one line it would not be joined there, and splitting it must not change that.
    """
    tips = np.flatnonzero(lines.is_end & is_bend[spot])
    pairs = lines.line[tips[np.argsort(spot[tips], kind="stable")]].astype(np.int32)
    street = components(len(lines.length), pairs[::2].copy(), pairs[1::2].copy())[lines.line]
    asked = np.flatnonzero(is_bend[spot[ends]])
    is_needed = np.isin(street, street[np.append(ends[asked], met[asked])])
    spots: defaultdict[int, set[int]] = defaultdict(set)
    for each, at in zip(street[is_needed].tolist(), spot[is_needed].tolist(), strict=True):
        spots[each].add(at)
    forks = np.zeros(len(ends), np.bool_)
    for at in asked.tolist():
        forks[at] = not spots[street[ends[at]]].isdisjoint(spots[street[met[at]]])
    return forks


def _clusters(lines: Lines, spot: Ints, tolerance: float) -> Ints:
    """Spots that a line shorter than the tolerance already joins need no repair."""
    segments = lines.segments
    short = segments[lines.length[lines.line[segments]] <= tolerance]
    return components(int(spot.max()) + 1, spot[short], spot[short + 1])[spot]


def _crossings(
    lines: Lines, spot: Ints, level: Bools, known: Bools, tree: Any
) -> tuple[Longs, Longs, Floats]:
    """Pairs of segments of lines on the ground, and the points at which they cross."""
    none = np.empty(0, np.int64)
    found, count = [(none, none, np.empty((0, 2)))], 0
    for pairs in _close_pairs(lines, spot, level, known, tree):
        found.append(_meetings(lines, *pairs))
        count += len(found[-1][0])
        check_count("The layer of streets", count, MOST_CROSSINGS, "crossings to join")
    one, other, at = map(np.concatenate, zip(*found, strict=True))
    return one, other, at


def _close_pairs(
    lines: Lines, spot: Ints, level: Bools, known: Bools, tree: Any
) -> Iterator[list[Longs]]:
    """In batches, since a few thousand long lines can cross millions of times."""
    segments, line = lines.segments, lines.line
    drawn = np.flatnonzero((level & ~known)[line[segments]])
    for start in range(0, len(drawn), _SEGMENTS_AT_ONCE):
        asked, near = tree.query(tree.geometries[drawn[start : start + _SEGMENTS_AT_ONCE]])
        one, other = segments[drawn[start + asked]], segments[near]
        kept = ((one < other) | known[line[other]]) & level[line[other]]
        for here, there in (0, 0), (0, 1), (1, 0), (1, 1):
            kept &= spot[one + here] != spot[other + there]
        pairs = np.stack((one[kept], other[kept]))
        yield from map(list, np.array_split(pairs, pairs.shape[1] // _PAIRS_AT_ONCE + 1, axis=1))


def _meetings(lines: Lines, one: Longs, other: Longs) -> tuple[Longs, Longs, Floats]:
    meetings = shapely.intersection(*(lines.shapes(side) for side in (one, other)))
    kept = (shapely.get_type_id(meetings) == shapely.GeometryType.POINT) & ~shapely.is_empty(
        meetings
    )
    return one[kept], other[kept], shapely.get_coordinates(meetings[kept])
