"""Finds the dead ends that miss another street by a little more than the tolerance."""

import math

import numpy as np
import shapely

from trunkline.base.arrays import Bools, Ints
from trunkline.base.errors import counted
from trunkline.options.problem import WIDEST_SNAP
from trunkline.read.maps.lines import Lines, apart
from trunkline.read.maps.repairs import TOLERANCE

_NEAR = 5.0  # metres; a wider gap is more likely a true dead end than a slip of the hand
_DETOUR = 3.0  # a way round that is under so many times the widest gap makes it harmless
_SHOWN = 5


def note_gaps(
    lines: Lines, spot: Ints, level: Bools, known: Bools, tolerance: float, notes: list[str]
) -> None:
    uses, reach = np.bincount(spot), max(_NEAR, 2 * tolerance)
    ends = np.flatnonzero(lines.is_end & (uses[spot] == 1))
    if len(ends) == 0:
        return
    tree = shapely.STRtree(lines.shapes(lines.segments))
    # OpenStreetMap has many true dead ends near other ways, so there only a slip is suspect.
    widest = np.where(known[lines.line[ends]], TOLERANCE, reach)
    found, near = tree.query(shapely.points(lines.flat[ends]), "dwithin", widest)
    ends, segments = ends[found], lines.segments[near]
    feet = lines.foot(segments, lines.flat[ends])
    own, other = lines.line[ends], lines.line[segments]
    along = lines.along[segments] + apart(feet, lines.flat[segments])
    at_tip = np.minimum(along, lines.length[other] - along) <= reach
    is_far = np.abs(along - lines.along[ends]) > _DETOUR * reach
    is_gap = np.where(own == other, is_far, level[other] | at_tip)
    is_gap &= (own == other) | ~_joined_nearby(lines, spot, ends, other, _DETOUR * reach)
    gap = apart(feet, lines.flat[ends])[is_gap]
    order = np.argsort(gap, kind="stable")
    ends, first = np.unique(ends[is_gap][order], return_index=True)
    if len(ends) == 0:
        return
    gap = gap[order][first]
    lon_lat = lines.plane.lon_lat(lines.flat[ends[:_SHOWN]]).tolist()
    spots = "; ".join(f"{lon:.6f}, {lat:.6f}" for lon, lat in lon_lat)
    notes.append(
        f"Did not join {counted(len(ends), 'end')} within {gap.max():.1f} m of another street, "
        f"{'such as ' * (len(ends) > _SHOWN)}at {spots} (longitude, latitude). "
        f"To close such gaps, give `snap` {min(math.floor(gap.max() + 1.05), WIDEST_SNAP)}."
    )


def _joined_nearby(lines: Lines, spot: Ints, ends: Ints, other: Ints, within: float) -> Bools:
    """For each end, whether its line meets the `other` line within so many metres of it."""
    count, own = len(lines.start), lines.line[ends]
    junctions = np.flatnonzero(np.bincount(spot)[spot] > 1)
    meetings = spot[junctions].astype(np.int64) * count + lines.line[junctions]
    position, reach = lines.travelled[junctions], lines.travelled[ends]
    low, high = (np.searchsorted(position, reach + side * within) for side in (-1, 1))
    pair = np.repeat(np.arange(len(ends)), high - low)
    near = junctions[np.arange(len(pair)) + np.repeat(high - np.cumsum(high - low), high - low)]
    meets = np.isin(spot[near].astype(np.int64) * count + other[pair], meetings)
    return np.bincount(pair, meets & (lines.line[near] == own[pair]), len(ends)) > 0
