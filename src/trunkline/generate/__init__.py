"""Seeded street networks of any size, for demonstrations and benchmarks."""

import math
from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Floats, Ints
from trunkline.base.errors import InputError
from trunkline.base.graph.union_find import components

__all__ = ["Town", "street_town"]

_BLOCK_METRES = 90.0
_MAIN_ROAD_EVERY = 8  # blocks; main roads have no missing stretches
_NEIGHBOURHOOD_METRES = 600.0  # the scale on which the density of sites varies
# Together these three give a mean degree of about 2.5, as surveyed streets have.
_CROSSING_SHARE = 0.45
_DEAD_END_SHARE = 0.15
_MISSING_STREET_CHANCE = 0.25


class Town(NamedTuple):
    """Connected streets. Lengths and coordinates are in metres, and each site has demand 1."""

    tail: Ints
    head: Ints
    length: Floats
    source: int
    sites: Ints
    x: Floats
    y: Floats


class _Streets(NamedTuple):
    tail: Ints
    head: Ints
    points: Floats  # one row of x and y for each node


def street_town(nodes: int, sites: int, seed: int) -> Town:
    """Uneven blocks with missing streets, dead ends and bends, and the source in the middle.

    The town has exactly `nodes` nodes and `sites` sites, which cluster in neighbourhoods.
    """
    if nodes < 2 or not 0 <= sites < nodes:
        raise InputError(
            f"A town of {nodes} nodes cannot have {sites} sites. "
            "Ask for at least 2 nodes, and for fewer sites than nodes."
        )
    rng = np.random.default_rng(seed)
    streets = _largest_part(_blocks(math.isqrt(max(1, int(_CROSSING_SHARE * nodes))), rng))
    source = int(np.hypot(*(streets.points - streets.points.mean(axis=0)).T).argmin())
    streets = _add_dead_ends(streets, math.ceil(_DEAD_END_SHARE * nodes), rng)
    while (missing := nodes - len(streets.points)) > 0:
        streets = _add_bends(streets, min(missing, len(streets.tail)), rng)
    tail, head, points = streets
    length = np.maximum(np.hypot(*(points[tail] - points[head]).T).round(1), 0.1)
    x, y = points.T.copy()
    return Town(tail, head, length, source, _clustered_sites(points, source, sites, rng), x, y)


def _blocks(side: int, rng: np.random.Generator) -> _Streets:
    """A square of `side` by `side` crossings."""
    row, column = np.divmod(np.arange(side * side, dtype=np.int32), side)
    east, north = (_BLOCK_METRES * rng.uniform(0.6, 1.4, side).cumsum() for _ in range(2))
    points = np.column_stack((east[column], north[row]))
    points += rng.uniform(-0.22, 0.22, points.shape) * _BLOCK_METRES
    tails, heads = [], []
    for along, across, step in (column, row, 1), (row, column, side):
        main_road = across % _MAIN_ROAD_EVERY == side // 2 % _MAIN_ROAD_EVERY
        built = main_road | (rng.random(len(points)) >= _MISSING_STREET_CHANCE)
        tails.append(np.flatnonzero(built & (along < side - 1)).astype(np.int32))
        heads.append(tails[-1] + step)
    return _Streets(np.concatenate(tails), np.concatenate(heads), points)


def _largest_part(streets: _Streets) -> _Streets:
    tail, head, points = streets
    leader = components(len(points), tail, head)
    kept = leader == np.bincount(leader).argmax()
    number = kept.cumsum(dtype=np.int32) - 1
    return _Streets(number[tail[kept[tail]]], number[head[kept[tail]]], points[kept])


def _add_dead_ends(streets: _Streets, count: int, rng: np.random.Generator) -> _Streets:
    """Short streets that lead from a crossing into a block."""
    tail, head, points = streets
    crossings = rng.integers(len(points), size=count, dtype=np.int32)
    reach = rng.choice([-1, 1], (count, 2)) * rng.uniform(0.15, 0.4, (count, 2)) * _BLOCK_METRES
    ends = np.arange(len(points), len(points) + count, dtype=np.int32)
    return _Streets(
        np.concatenate((tail, crossings)),
        np.concatenate((head, ends)),
        np.concatenate((points, points[crossings] + reach)),
    )


def _add_bends(streets: _Streets, count: int, rng: np.random.Generator) -> _Streets:
    """Split `count` links, each at a point a little to one side."""
    tail, head, points = streets
    split = np.sort(rng.permutation(len(tail))[:count])
    start, span = points[tail[split]], points[head[split]] - points[tail[split]]
    along, aside = rng.uniform(0.25, 0.75, (count, 1)), rng.normal(0, 0.08, (count, 1))
    bend_points = start + along * span + aside * span[:, ::-1] * (1, -1)
    bends = np.arange(len(points), len(points) + count, dtype=np.int32)
    new_head = np.concatenate((head, head[split]))
    new_head[split] = bends
    return _Streets(np.concatenate((tail, bends)), new_head, np.concatenate((points, bend_points)))


def _clustered_sites(points: Floats, source: int, count: int, rng: np.random.Generator) -> Ints:
    """Draw nodes without replacement, with chances that vary smoothly across the town."""
    position = (points - points.min(axis=0)) / _NEIGHBOURHOOD_METRES
    (column, row), (right, up) = position.astype(np.int32).T, (position % 1).T
    field = rng.normal(0, 2.0, (column.max() + 2, row.max() + 2))
    below = (1 - right) * field[column, row] + right * field[column + 1, row]
    above = (1 - right) * field[column, row + 1] + right * field[column + 1, row + 1]
    # Ranking by log-density plus Gumbel noise is sampling in proportion to density.
    rank = (1 - up) * below + up * above + rng.gumbel(size=len(points))
    rank[source] = -np.inf
    return np.sort(np.argpartition(-rank, count)[:count]).astype(np.int32)
