"""Turns levels into a lower bound, trusting nothing else that their maker computed.

Along a site's route its level falls to 0. So a plan costs the sum of the sites' levels, plus, on
each of its arcs, the arc's cost less the fall of all that it carries. No node has two arcs, and so
the least such remainder at each node, over all loads, gives a bound for any levels.
"""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Bools, Floats, Ints, Longs
from trunkline.base.graph.heap import Heap, new_heap, pop, push
from trunkline.base.kernels.jit import inlined, kernel
from trunkline.base.kernels.lanes import WIDTH
from trunkline.methods.core.bounds.commodities import Groups
from trunkline.methods.core.bounds.pieces import Pieces
from trunkline.methods.core.bounds.tables import Layout
from trunkline.routing.core.evaluate import paths_from_sites, paths_to_root
from trunkline.routing.core.instance import Core

_ROUNDING = 1e-12  # of the terms' size: more than double precision can lose in these sums


class Proof(NamedTuple):
    bound: float
    reduced: Floats  # by piece: what a plan that uses it costs beyond the bound


class Restriction(NamedTuple):
    """The plans under study."""

    allowed: Bools  # by piece
    forced: Bools  # by node: whether flow must pass it


class _Falls(NamedTuple):
    """Of the commodities on one link."""

    fall: Floats
    weight: Floats
    order: Ints
    heap: Heap


def certify(
    core: Core, pieces: Pieces, groups: Groups, layout: Layout, level: Floats, within: Restriction
) -> Proof:
    """`level` has a row for each of the layout's node rows, and is changed to agree with it."""
    copies, flat = layout.original != NONE, level.reshape(-1)
    level[: layout.node_first[2]] = 0.0
    if not np.isfinite(flat.sum()):  # steps that diverged prove nothing false
        level[:] = 0.0
    level[copies] = flat[layout.original[copies], None]
    link, start = core.graph.link[pieces.arc], core.start[pieces.arc]
    first = np.searchsorted(link, np.arange(len(core.tail) + 1))
    room = WIDTH * int(np.diff(layout.link_first).max())
    falls = _Falls(np.empty(room), np.empty(room), np.empty(room, np.int32), new_heap(room))
    remainder = np.where(within.allowed, pieces.fixed, np.inf)
    _subtract_falls(layout, level, pieces, first, start == core.tail[link], remainder, falls)
    least = np.where(within.forced, np.inf, 0.0)
    np.minimum.at(least, start, remainder)
    paid = core.demand[groups.sites] @ (flat[layout.supply] + pieces.potential[groups.sites])
    if (least == np.inf).any():
        return Proof(np.inf, remainder)
    bound = paid + least.sum() - _ROUNDING * (abs(paid) + abs(least).sum())
    return Proof(float(bound), remainder - least[start])


@kernel
def _subtract_falls(
    layout: Layout,
    level: Floats,
    pieces: Pieces,
    first: Longs,
    forward: Bools,
    remainder: Floats,
    falls: _Falls,
) -> None:
    for link in range(len(first) - 1):
        count, is_sorted = 0, False
        for row in range(layout.link_first[link], layout.link_first[link + 1]):
            for lane in range(WIDTH):
                falls.fall[count] = level[layout.tail[row], lane] - level[layout.head[row], lane]
                falls.weight[count] = layout.weight[layout.kind[row], lane]
                count += falls.weight[count] > 0
        for piece in range(first[link], first[link + 1]):
            if remainder[piece] == np.inf:
                continue
            sign, rate, limit = 1 if forward[piece] else -1, pieces.rate[piece], pieces.limit[piece]
            if limit != 0:  # any multiplier of the right sign is true, and this one is the best
                is_sorted = is_sorted or _sort(falls, count)
                price = _marginal_fall(falls, count, sign, abs(limit)) - rate
                price = max(price, 0.0) if limit > 0 else min(price, 0.0)
                remainder[piece], rate = remainder[piece] - price * abs(limit), rate + price
            gain = 0.0
            for k in range(count):
                gain += falls.weight[k] * max(sign * falls.fall[k] - rate, 0.0)
            remainder[piece] -= gain


@inlined
def _sort(falls: _Falls, count: int) -> bool:
    size = 0
    for k in range(count):
        size = push(falls.heap, size, -falls.fall[k], k)
    for k in range(count):
        _, falls.order[k], size = pop(falls.heap, size)
    return True


@inlined
def _marginal_fall(falls: _Falls, count: int, sign: int, load: float) -> float:
    """That of the last commodity when the arc takes this load, steepest first."""
    item = 0
    for k in range(count):
        item = falls.order[k if sign > 0 else count - 1 - k]
        load -= falls.weight[item]
        if load < 0:
            break
    return float(sign * falls.fall[item])


def arc_costs(core: Core, pieces: Pieces, reduced: Floats) -> Floats:
    """The least of each arc's pieces."""
    least = np.full(len(core.open), np.inf)
    np.minimum.at(least, pieces.arc, reduced)
    return least


def detour_costs(core: Core, reduced: Floats) -> Floats:
    """By arc: the `reduced` costs of the way to it from a site, and of the way on to the root."""
    before, after = paths_from_sites(core, reduced), paths_to_root(core, reduced)
    around: Floats = before.distance[core.start] + after.distance[core.graph.head]
    return around
