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
    BEGIN,
    DIRECTION,
    FIRST_NU,
    GAMMA,
    GRADIENT,
    KAPPA,
    LATEST,
    MEAN,
    NODE,
    SCALE,
    THETA,
    USED,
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
# The state: the best bound and the latest, the number of steps, the next one's length, and the
# weight of its iterate in the mean.
BOUND, LAST, STEPS, _LENGTH, _WEIGHT, FIRST, HALVING, NORM, POLYAK = range(9)
ROUNDING = 1e-12  # of the sums that cancel in a bound: thousands of roundings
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
    drops: Floats  # by arc: a running mean of its drop when it is picked
    scales: Floats  # by arc: of its w_ka and its t_ka


class Scratch(NamedTuple):
    """Of one thread."""

    number: int
    count: int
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
        phase, sites = count % PHASES, sites_of(of, own.number, own.count)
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
            for block in range(own.number * _BLOCK, len(picks.arc) - 1, own.count * _BLOCK):
                for node in range(block, min(block + _BLOCK, len(picks.arc) - 1)):
                    pick_arc(limited, arcs, case, of, value, picks, own.room, node, task.margin)
        elif phase == _BOUND:
            means.state[LAST] = _bound(parts, value, task.column == LATEST)
            means.state[BOUND] = max(means.state[BOUND], means.state[LAST])
            if task.column == LATEST:
                _move_shared(parts, means, task.enough)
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
    """The steps of a μ_a shrink with the square of the flows that its arc has lately seen."""
    rows, typical = of.rows, arcs.demand / len(of.sites)
    for arc, row in enumerate(range(of.first_mu, of.first_share * is_step)):
        if rows[row, SCALE] > 0:
            inverse = (abs(rows[row, GRADIENT]) + typical) / (arcs.tune[0] * arcs.mu_unit[arc])
            rows[row, SCALE] = 1 / ((1 - arcs.tune[1]) / rows[row, SCALE] + arcs.tune[1] * inverse)


@subkernel
def _move_shared(parts: Parts, means: Means, target: float) -> None:
    (limited, arcs, of, routes, picks), state, rows = parts[:5], means.state, parts.of.rows
    steps, state[STEPS] = state[STEPS], state[STEPS] + 1
    state[_LENGTH] = state[FIRST] / (1 + steps / state[HALVING]) / (1 + steps / arcs.tune[7])
    weight = state[_WEIGHT] = arcs.tune[6] / (steps + arcs.tune[6])
    theta = rows[THETA, LATEST]
    for row in THETA, KAPPA, GAMMA:
        _move(arcs, rows, state, row, 0.0, np.inf)
    least = max(theta / 2, _LEAST_THETA * rows[THETA, SCALE])
    for column in LATEST, MEAN:
        theta = max(rows[THETA, column], least)
        rows[THETA, column] = min(theta, 1.0) if limited.rules.cost_weight > 0 else theta
    for arc, most in enumerate(arcs.most_mu):
        _move(arcs, rows, state, of.first_mu + arc, 0.0, most)
        if steps % 5 == 0:
            count, mass = picks.first[2 * arc + 1] - picks.first[2 * arc], 0.0
            for item in range(picks.first[2 * arc + 1], picks.first[2 * arc + 2]):
                mass += picks.items[item, 1]
            parts.scales[arc, 0] = arcs.scale[arc] * (1 + count / arcs.tune[12]) ** -arcs.tune[9]
            parts.scales[arc, 1] = arcs.drop_scale[arc] / (1 + arcs.tune[10] * mass * arcs.drop_scale[arc] / arcs.scale[arc])
        means.usage[arc] += weight * ((picks.arc[arcs.start[arc]] == arc) - means.usage[arc])
    for row in range(of.first_share, of.first_entry):
        _move(arcs, rows, state, row, 0.0, np.inf)
    for site in range(len(means.service)):
        means.service[site] += weight * ((routes.end[site, 0] != NONE) - means.service[site])
    for arc in picks.arc:
        if arc != NONE:
            parts.drops[arc] += 0.1 * (picks.drop[arc] - parts.drops[arc])


@subkernel
def _move_site(parts: Parts, state: Floats, site: int) -> None:
    of, arcs, rows, nu = parts.of, parts.arcs, parts.of.rows, FIRST_NU + site
    if of.width > 1:
        suffered = 0.0
        for row in entries_of(of, site):
            drop, priced = parts.picks.drop[of.arc[row]], rows[row + 1, LATEST]
            suffered += priced * rows[row + 1, GRADIENT] + min(drop - priced, 0.0)
            rows[row + 1, GRADIENT] -= priced > drop
        rows[nu, GRADIENT] = min(suffered - 1, arcs.tune[8])
        rows[nu, SCALE] = arcs.tune[2] * rows[nu, MEAN] + arcs.tune[3]
        _move(arcs, rows, state, nu, 0.0, np.inf)
    for row in entries_of(of, site):
        rows[row, SCALE] = parts.scales[of.arc[row], 0]
        _move(arcs, rows, state, row, 0.0, np.inf)
        if of.width > 1:
            if rows[row + 1, SCALE] < 0:
                rows[row + 1, LATEST] = rows[row + 1, MEAN] = arcs.tune[11] * parts.drops[of.arc[row]]
            rows[row + 1, SCALE] = parts.scales[of.arc[row], 1]
            _move(arcs, rows, state, row + 1, 0.0, np.inf)


@inlined
def _move(arcs: Arcs, rows: Floats, state: Floats, row: int, least: float, most: float) -> None:
    gradient, direction = rows[row, GRADIENT], rows[row, DIRECTION]
    rows[row, DIRECTION] = direction = direction + arcs.tune[4] * (gradient - direction)
    step = state[_LENGTH] * rows[row, SCALE] * (direction + arcs.tune[5] * (gradient - direction))
    rows[row, LATEST] = latest = min(max(rows[row, LATEST] + step, least), most)
    rows[row, MEAN] += state[_WEIGHT] * (latest - rows[row, MEAN])
