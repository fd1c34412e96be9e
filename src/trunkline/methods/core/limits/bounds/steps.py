"""The subgradient method, with momentum and with Polyak and Juditsky's mean of its iterates.

A town's parts gain and lose apart, so no step is taken back: the mean evens out their noise. The
same mean of the parts' choices approaches a solution of the LP.

A step is a series of phases. The odd ones are parted among threads, to the same result.
"""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Floats, Longs
from trunkline.base.kernels.jit import inlined, kernel, subkernel
from trunkline.methods.core.limits.bounds.arcs import (
    Picks,
    add_picks,
    list_items,
    pick_arc,
    place_lists,
)
from trunkline.methods.core.limits.bounds.knapsack import Room
from trunkline.methods.core.limits.bounds.routes import (
    WORK,
    Labels,
    Routes,
    add_onward_flows,
    find_onward,
    route_site,
)
from trunkline.methods.core.limits.bounds.tables import (
    DIRECTION,
    FIRST_NU,
    GAMMA,
    GRADIENT,
    KAPPA,
    LATEST,
    MEAN,
    NODE,
    THETA,
    Arcs,
    Case,
    Multipliers,
    entries_of,
    sites_of,
)
from trunkline.model.catalogue import FITS
from trunkline.routing.limits.instance import DEMAND, DIG, VALUE, Limited

_ONWARD, _ROUTES, _PLACES, _ITEMS, _PICKS, _BOUND, _MOVE, PHASES = range(8)
PARTED = _ROUTES, _ITEMS, _PICKS, _MOVE
# The state: the best bound and the latest, the number of steps, the next one's length, the weight
# of its iterate in the mean, the first step's length, and the steps after which that is halved.
BOUND, LAST, STEPS, _LENGTH, _WEIGHT, FIRST, HALVING = range(7)
ROUNDING = 1e-12  # of the sums that cancel in a bound: thousands of roundings
_LATE = 500  # steps, after which their lengths fall as the square of their number
_LATEST_SHARE = 10  # the mean rests on the latest steps, about one in so many
_MOMENTUM = 0.03  # the weight of a new value in a running mean
_DIRECT = 0.12  # the part of a step that follows the latest subgradient, which damps swings
_FEW_SITES, _CROWDING = 6, 0.8  # the steps of more sites on an arc add up, so they get shorter
_FIRST_T = 0.4  # of an arc's usual drop: from 0, a new entry's t_ka would lag behind ν_k
_LEAST_THETA = 1e-12
_BLOCK = 16  # nodes in a row that one thread takes


class Means(NamedTuple):
    state: Floats
    usage: Floats  # by arc
    service: Floats  # by site


class Parts(NamedTuple):
    limited: Limited
    arcs: Arcs
    of: Multipliers
    routes: Routes
    picks: Picks
    flows: Longs  # by thread: the `flow` of its labels
    scale: Floats  # by arc: of the steps for its w_ka, as the sites on it make that


class Scratch(NamedTuple):
    """Of one thread."""

    number: int
    threads: int
    labels: Labels
    room: Room


class Task(NamedTuple):
    column: int  # `LATEST` takes steps, and `MEAN` only finds its bound
    begin: int  # of the phases, counted on through all steps
    end: int
    enough: float  # a bound
    margin: float  # up to which each arc's value is exact


@kernel
def run_phases(parts: Parts, case: Case, means: Means, own: Scratch, task: Task) -> None:
    limited, arcs, of, routes, picks = parts[:5]
    value, places, labels = of.rows[:, task.column], picks.places[own.number], own.labels
    for count in range(task.begin, task.end):
        phase, sites = count % PHASES, sites_of(of, own.number, own.threads)
        if phase == _ONWARD:
            if count > task.begin and means.state[BOUND] > task.enough:
                return
            find_onward(limited.graph, arcs, case, value[of.first_mu :], routes, labels.heap)
            picks.places[:], parts.flows[:] = 0, 0
        elif phase in (_ROUTES, _ITEMS):
            items = picks.items[: 0 if phase == _ROUTES else len(picks.items)]
            for site in sites:
                if phase == _ROUTES:
                    route_site(limited, arcs, case, of, value, routes, labels, site)
                list_items(limited, of, value, site, places, items)
        elif phase == _PLACES:
            labels.counts[WORK] += 7 * place_lists(picks) + 10 * len(case.open)
        elif phase == _PICKS:
            for block in range(own.number * _BLOCK, len(picks.arc) - 1, own.threads * _BLOCK):
                for node in range(block, min(block + _BLOCK, len(picks.arc) - 1)):
                    pick_arc(limited, arcs, case, of, value, picks, own.room, node, task.margin)
        elif phase == _BOUND:
            means.state[LAST] = _bound(parts, value, task.column == LATEST)
            means.state[BOUND] = max(means.state[BOUND], means.state[LAST])
            if task.column == LATEST:
                _move_shared(parts, means)
        elif task.column == LATEST:
            for site in sites:
                _move_site(parts, means.state, site)


@subkernel
def _bound(parts: Parts, value: Floats, is_step: bool) -> float:
    """With the multipliers at this `value`. It finds the gradients of all that no site owns."""
    (limited, arcs, of, routes, picks), rules = parts[:5], parts.limited.rules
    gradient, paid, owed = of.rows[:, GRADIENT], 0.0, 0.0
    gradient[: of.first_entry] = 0.0
    flow = gradient[of.first_mu : of.first_share]
    add_onward_flows(limited, arcs, of, routes, parts.flows, flow)
    _rescale(arcs, of, is_step)
    picked = add_picks(limited, of, value, picks)
    _rescale(arcs, of, is_step)
    for site, node in enumerate(of.sites[:, NODE]):
        paid, owed = paid + routes.paid[site], owed + value[FIRST_NU + site]
        if routes.end[site, 0] == NONE and routes.paid[site] < np.inf:
            gradient[THETA] += limited.sites[node, VALUE]
            gradient[KAPPA] += limited.sites[node, DEMAND]
    for row, limit in (KAPPA, rules.allowance * (1 + ROUNDING)), (GAMMA, rules.most_sources):
        if limit < np.inf:
            owed += value[row] * limit
            gradient[row] -= limit
    for trench, row in enumerate(range(of.first_share, of.first_entry, 2)):
        surplus = value[row] + value[row + 1] - limited.terms[trench, DIG]
        if surplus >= 0:
            owed += surplus
            gradient[row], gradient[row + 1] = gradient[row] - 1, gradient[row + 1] - 1
    if max(paid, picked) == np.inf:
        return np.inf
    bound = paid + picked - owed - ROUNDING * (paid + abs(picked) + owed)
    if rules.budget < np.inf:
        forgone = (bound - rules.budget * (1 + 2 * FITS)) / value[THETA]
        gradient[THETA] -= forgone
        if rules.cost_weight == 0:
            return float(forgone)
        bound += (1 - value[THETA]) * forgone - ROUNDING * abs(forgone)
    return float(bound)


@subkernel
def _rescale(arcs: Arcs, of: Multipliers, is_step: bool) -> None:
    """The steps of a μ_a shrink with the flows that its arc has lately seen."""
    typical = arcs.demand / len(of.sites)
    for arc, row in enumerate(range(of.first_mu, of.first_share * is_step)):
        if of.scale[row] > 0:
            inverse = (abs(of.rows[row, GRADIENT]) + typical) / arcs.mu_scale[arc]
            of.scale[row] = 1 / ((1 - _MOMENTUM) / of.scale[row] + _MOMENTUM * inverse)


@subkernel
def _move_shared(parts: Parts, means: Means) -> None:
    (limited, arcs, of, routes, picks), state, rows = parts[:5], means.state, parts.of.rows
    steps, state[STEPS] = state[STEPS], state[STEPS] + 1
    length = state[_LENGTH] = state[FIRST] / (1 + steps / state[HALVING]) / (1 + steps / _LATE)
    weight = state[_WEIGHT] = _LATEST_SHARE / (steps + _LATEST_SHARE)
    least = max(rows[THETA, LATEST] / 2, _LEAST_THETA * of.scale[THETA])
    for row in THETA, KAPPA, GAMMA:
        most = 1.0 if row == THETA and limited.rules.cost_weight > 0 else np.inf
        _move(rows, row, length * of.scale[row], weight, min(least, most) * (row == THETA), most)
    for row in range(of.first_share, of.first_entry):
        _move(rows, row, length * of.scale[row], weight)
    for arc, row in enumerate(range(of.first_mu, of.first_share)):
        _move(rows, row, length * of.scale[row], weight, 0.0, arcs.most_mu[arc])
        is_picked, items = picks.arc[arcs.start[arc]] == arc, picks.first[2 * arc :]
        means.usage[arc] += weight * (is_picked - means.usage[arc])
        if is_picked:
            routes.first_t[arc] += _MOMENTUM * (_FIRST_T * picks.drop[arc] - routes.first_t[arc])
        parts.scale[arc] = arcs.scale[arc] / (1 + (items[1] - items[0]) / _FEW_SITES) ** _CROWDING
    for site in range(len(means.service)):
        means.service[site] += weight * ((routes.end[site, 0] != NONE) - means.service[site])


@subkernel
def _move_site(parts: Parts, state: Floats, site: int) -> None:
    """It finds the gradients of the site's ν_k and t_ka first. Those of the t_ka leave out ν_k."""
    of, rows, nu, suffered = parts.of, parts.of.rows, FIRST_NU + site, 0.0
    length, weight = state[_LENGTH], state[_WEIGHT]
    for row in entries_of(of, site):
        arc = of.arc[row]
        _move(rows, row, length * parts.scale[arc], weight)
        if of.width > 1:
            drop, priced = parts.picks.drop[arc], rows[row + 1, LATEST]
            suffered += priced * rows[row + 1, GRADIENT] + min(drop - priced, 0.0)
            rows[row + 1, GRADIENT] -= priced > drop
            _move(rows, row + 1, length * parts.arcs.drop_scale[arc], weight)
    rows[nu, GRADIENT] = suffered - 1
    _move(rows, nu, length * of.scale[nu], weight)


@inlined
def _move(
    rows: Floats, row: int, length: float, weight: float, least: float = 0.0, most: float = np.inf
) -> None:
    gradient, direction = rows[row, GRADIENT], rows[row, DIRECTION]
    rows[row, DIRECTION] = direction = direction + _MOMENTUM * (gradient - direction)
    step = length * (direction + _DIRECT * (gradient - direction))
    rows[row, LATEST] = latest = min(max(rows[row, LATEST] + step, least), most)
    rows[row, MEAN] += weight * (latest - rows[row, MEAN])
