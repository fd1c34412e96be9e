"""Turns any potentials into a lower bound, trusting nothing else that their maker computed.

Along site k's route, its tensions add up to its own potential π_kk, since that at the root is 0.
So a plan whose piece p carries the sites S_p costs

    Σ_k d_k π_kk + Σ_{p in the plan} (f_p - Σ_{k in S_p} d_k (t_pk - r_p)).

The load of S_p keeps the piece's limit, so μ_p (load - B_p) ≤ 0 for each μ_p of the right sign.
Adding that, and letting S_p be whichever sites gain most, puts each bracket at or above

    remainder_p = f_p - μ_p B_p - Σ_k d_k max(t_pk - r_p - μ_p, 0).

A plan leaves a node by one piece at most. So it pays there at least the least remainder, or 0 if
it need not pass the node. That value is the dual's -λ_v.

The code counts each π_kv from the node's `distance`: it takes `reduced_rate` for r, and adds the
sites' distances to the sum. See `Pieces`. The bound is Σ_k d_k (π_kk + distance_k) - Σ_v λ_v.

The steps' single precision only affects which potentials are tried. The proof is in double
precision, by margins and not by directed rounding: each remainder, and then the bound, is lowered
by `ROUNDING` times the size of its terms. That leaves out what cancels in t - r, which is a few
roundings of what a plan pays at that rate. `Incumbent`, outside this package, covers it by taking a
larger share than `ROUNDING` off every bound.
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

# Some 9,000 roundings of 2^-53. A longer sum relies on its errors not all having the same sign.
ROUNDING = 1e-12


class Proof(NamedTuple):
    bound: float
    reduced: Floats  # by piece: a plan costs at least the bound plus this for each of its pieces


class Restriction(NamedTuple):
    """The plans under study. A bound says nothing of the others."""

    allowed: Bools  # by piece
    forced: Bools  # by node: whether flow must pass it


class _Tensions(NamedTuple):
    """Of the commodities on one link, from its tail to its head."""

    tension: Floats
    demand: Floats
    order: Ints
    heap: Heap


def certify(
    core: Core, pieces: Pieces, groups: Groups, layout: Layout, values: Floats, within: Restriction
) -> Proof:
    """`values` are potentials for the layout's node rows. Root and copies are mended in place."""
    copies, flat = layout.original != NONE, values.reshape(-1)
    values[: layout.node_first[2]] = 0.0
    if not np.isfinite(flat.sum()):  # steps that diverged prove nothing false
        values[:] = 0.0
    values[copies] = flat[layout.original[copies], None]
    link, start = core.graph.link[pieces.arc], core.start[pieces.arc]
    first = np.searchsorted(link, np.arange(len(core.tail) + 1))
    size = WIDTH * int(np.diff(layout.link_first).max())
    room = _Tensions(np.empty(size), np.empty(size), np.empty(size, np.int32), new_heap(size))
    remainder, forward = np.where(within.allowed, pieces.fixed, np.inf), start == core.tail[link]
    _subtract(remainder, layout, values, first, forward, pieces.reduced_rate, pieces.limit, room)
    paid = np.where(within.forced, np.inf, 0.0)  # -λ, by node
    np.minimum.at(paid, start, remainder)
    if (paid == np.inf).any():  # flow must pass a node that it cannot leave
        return Proof(np.inf, remainder)
    own, distance = flat[layout.supply], pieces.distance[groups.sites]
    demand = core.demand[groups.sites]
    error = ROUNDING * (demand @ (abs(own) + distance) + abs(paid).sum())
    return Proof(float(demand @ (own + distance) + paid.sum() - error), remainder - paid[start])


@kernel
def _subtract(
    remainder: Floats,
    layout: Layout,
    values: Floats,
    first: Longs,
    forward: Bools,
    rates: Floats,
    limits: Floats,
    room: _Tensions,
) -> None:
    """Turn each piece's f into its `remainder`. `first` has each link's first piece."""
    for link in range(len(first) - 1):
        count, whole, is_sorted = 0, 0.0, False
        for row in range(layout.link_first[link], layout.link_first[link + 1]):
            tail, head = layout.tail[row], layout.head[row]
            for lane in range(WIDTH):
                room.tension[count] = values[tail, lane] - values[head, lane]
                room.demand[count] = layout.demand[layout.kind[row], lane]
                count, whole = count + (room.demand[count] > 0), whole + room.demand[count]
        for piece in range(first[link], first[link + 1]):
            if remainder[piece] == np.inf:
                continue
            sign, rate, limit, mu = 1 if forward[piece] else -1, rates[piece], limits[piece], 0.0
            # Any μ of the right sign is true. The best is 0 for a capacity that holds all.
            if limit < 0 < count or 0 < limit < whole:
                is_sorted = is_sorted or _sort(room, count)
                mu = _marginal_tension(room, count, sign, abs(limit)) - rate
                mu = max(mu, 0.0) if limit > 0 else min(mu, 0.0)
            gain = 0.0
            for k in range(count):
                gain += room.demand[k] * max(sign * room.tension[k] - rate - mu, 0.0)
            error = ROUNDING * (gain + abs(mu * limit))
            remainder[piece] -= mu * abs(limit) + gain + error


@inlined
def _sort(room: _Tensions, count: int) -> bool:
    size = 0
    for k in range(count):
        size = push(room.heap, size, -room.tension[k], k)
    for k in range(count):
        _, room.order[k], size = pop(room.heap, size)
    return True


@inlined
def _marginal_tension(room: _Tensions, count: int, sign: int, load: float) -> float:
    """That of the last commodity when the arc takes this load, the highest tensions first."""
    item = 0
    for k in range(count):
        item = room.order[k if sign > 0 else count - 1 - k]
        load -= room.demand[item]
        if load < 0:
            break
    return float(sign * room.tension[item])


def arc_costs(core: Core, pieces: Pieces, reduced: Floats) -> Floats:
    """The least of each arc's pieces."""
    least = np.full(len(core.open), np.inf)
    np.minimum.at(least, pieces.arc, reduced)
    return least


def detour_costs(core: Core, reduced: Floats) -> Floats:
    """By arc: the least `reduced` costs of a way to it from a site, and of one on to the root.

    A plan that uses the arc has both ways too, and they share no arc with it or each other.
    """
    before, after = paths_from_sites(core, reduced), paths_to_root(core, reduced)
    around: Floats = before.distance[core.start] + after.distance[core.graph.head]
    return around
