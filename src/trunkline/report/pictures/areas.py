"""The area of each station: the ground near the links that it feeds."""

from collections import Counter, defaultdict
from itertools import product
from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Floats, Ints, Longs, indices
from trunkline.model.geography import sums
from trunkline.model.plan import PlanData
from trunkline.report.loads.links import far_ends
from trunkline.report.loads.stations import Station, feeding, stations_of
from trunkline.report.pictures.colours import AREAS
from trunkline.report.pictures.scene import Scene
from trunkline.report.usage import Usage

_LONG_LINK = 0.9  # the quantile of the links' lengths by which an area reaches beyond them
_WIDEST = 0.04  # of the plan's width, which bounds that where there are only a few links


class Areas(NamedTuple):
    stations: list[Station]
    owner: Ints  # of each link in use: its place in `stations`, or `NONE` on the feeder
    tints: list[int]  # of each station: its place in `AREAS`
    radius: float  # in units of x
    aspect: float
    points: Floats  # the links' lines, as `Scene.lines` gives them, but with y in units of x
    start: Longs
    centres: Floats  # where the stations stand, in the same units


def areas_of(scene: Scene, plan: PlanData, usage: Usage) -> Areas:
    stations = feeding(stations_of(plan))
    place = {node: at for at, node in enumerate(stations)}
    owner = np.array([place.get(e.station, NONE) if e else NONE for e in far_ends(plan)], np.int32)
    numbers, stretch = scene.network.saved_numbers(), np.array([1, scene.aspect])
    centres = scene.xy[[numbers[node] for node in stations]].reshape(-1, 2) * stretch
    points, start = scene.lines(usage.links)
    points = points * stretch
    lengths = sums(np.hypot(*np.diff(points, axis=0).T), start)
    radius = 0.0
    if len(drawn := lengths[lengths > 0]):
        across = (np.nanmax(points, axis=0) - np.nanmin(points, axis=0)).max()
        radius = float(min(np.quantile(drawn, _LONG_LINK), _WIDEST * across))
    tints = _tints(points, np.repeat(owner, np.diff(start)), len(stations), radius)
    return Areas([*stations.values()], owner, tints, radius, scene.aspect, points, start, centres)


def _tints(points: Floats, owner: Ints, count: int, radius: float) -> list[int]:
    """Greedy colouring, such that areas that touch differ wherever there are colours enough."""
    near = indices((owner >= 0) & ~np.isnan(points).any(axis=1))
    cells = np.floor(points[near] / (2 * radius or 1.0)).astype(np.int64)
    present = defaultdict(set)
    for x, y, area in np.unique(np.column_stack((cells, owner[near])), axis=0).tolist():
        present[x, y].add(area)
    neighbours: dict[int, set[int]] = defaultdict(set)
    for (x, y), areas in present.items():
        for right, up, area in product((-1, 0, 1), (-1, 0, 1), areas):
            neighbours[area] |= present.get((x + right, y + up), set())
    tints: list[int] = []
    for area in range(count):
        taken = Counter(tints[other] for other in neighbours[area] if other < area)
        # Of the colours that the fewest neighbours have, the next in turn.
        tints.append(min(range(len(AREAS)), key=lambda t: (taken[t], (t - area) % len(AREAS))))
    return tints
