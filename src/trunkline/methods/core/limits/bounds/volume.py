"""Barahona and Anbil's volume algorithm: steps from the best multipliers so far, along a running
mean of the subgradients. The same mean of the parts' choices approaches a solution of the LP.
"""

from typing import NamedTuple
import os

T = lambda n, d: float(os.environ.get(n, d))

import numpy as np

from trunkline.base.arrays import NONE, Floats
from trunkline.base.kernels.jit import inlined, kernel, subkernel
from trunkline.methods.core.limits.bounds.arcs import Knapsacks, choose_arcs, list_items
from trunkline.methods.core.limits.bounds.routes import Labels, route_sites
from trunkline.methods.core.limits.bounds.tables import (
    BEGIN,
    CENTRE,
    DIRECTION,
    FIRST_NU,
    GAMMA,
    GRADIENT,
    KAPPA,
    SCALE,
    THETA,
    TRIAL,
    USED,
    Arcs,
    Case,
    Multipliers,
)
from trunkline.model.catalogue import FITS
from trunkline.routing.limits.instance import DIG, Limited

# The state: the best bound, the factor on steps, the weight of a new subgradient, the steps since
# one gained, the squared length of the direction, and the number of steps.
BOUND, FACTOR, WEIGHT, FAILURES, NORM, STEPS = range(6)
ROUNDING = 1e-12  # of the sums that cancel in a bound: thousands of roundings
_PATIENCE, _SHORTER, _LONGER, _LONGEST = 10, 0.7, 1.15, 2.0  # for the factor
_LEAST_THETA = 1e-12


class Means(NamedTuple):
    state: Floats
    usage: Floats  # by arc
    service: Floats  # by site
    saving: Floats  # by site, in the latest step: see `route_sites`


class Parts(NamedTuple):
    limited: Limited
    arcs: Arcs
    of: Multipliers
    labels: Labels
    sacks: Knapsacks


@kernel
def ascend(
    parts: Parts, case: Case, means: Means, goals: tuple[float, float, float], work: int, steps: int
) -> None:
    """Take so many steps, or so much work. With no steps yet, or none asked for, try the centre.

    The `goals` are the value that steps aim at, a bound that is enough, and the margin up to which
    each arc's value is exact.
    """
    (target, enough, margin), of, state = goals, parts.of, means.state
    end = parts.labels.counts[1] + work
    for _ in range(max(steps, 1)):
        is_first, step = state[STEPS] == 0, 0.0
        if steps > 0 and not is_first and state[NORM] > 0:
            aim = max(target, state[BOUND] + 0.01 * abs(state[BOUND]))
            step = state[FACTOR] * of.rows[THETA, CENTRE] * (aim - state[BOUND]) / state[NORM]
        _move(parts.limited, of, step)
        bound = _relax(parts, case, means.saving, margin)
        gains = is_first or bound > state[BOUND]
        if gains:
            state[BOUND] = bound
        if steps == 0:
            state[BOUND] = bound
            return
        weight = 1.0 if is_first else state[WEIGHT]
        agrees = _turn(of, state, weight, gains)
        _average(parts, case, means, weight)
        state[STEPS], state[FAILURES] = state[STEPS] + 1, 0 if gains else state[FAILURES] + 1
        if gains and agrees:
            state[FACTOR] = min(state[FACTOR] * _LONGER, _LONGEST)
        elif state[FAILURES] >= state[6]:
            state[FACTOR], state[FAILURES] = state[FACTOR] * _SHORTER, 0
        if state[BOUND] > enough or parts.labels.counts[1] >= end:
            return


@inlined
def _span(of: Multipliers, site: int) -> range:
    """The rows of a site's entries. The site before the first has all that are no entries."""
    if site == NONE:
        return range(np.int64(0), np.int64(of.shared))
    return range(
        np.int64(of.sites[site, BEGIN]), np.int64(of.sites[site, BEGIN] + of.sites[site, USED])
    )


@subkernel
def _move(limited: Limited, of: Multipliers, step: float) -> None:
    rows = of.rows
    for site in range(NONE, len(of.sites)):
        for row in _span(of, site):
            trial = rows[row, CENTRE] + step * rows[row, SCALE] * rows[row, DIRECTION]
            rows[row, TRIAL], rows[row, GRADIENT] = max(trial, 0.0), 0.0
    theta = max(rows[THETA, TRIAL], rows[THETA, CENTRE] / 2, _LEAST_THETA * rows[THETA, SCALE])
    rows[THETA, TRIAL] = min(theta, 1.0) if limited.rules.cost_weight > 0 else theta


@subkernel
def _relax(parts: Parts, case: Case, saving: Floats, margin: float) -> float:
    """The bound at the multipliers on trial, and its subgradient."""
    (limited, arcs, of, labels, sacks), rows, rules = parts, parts.of.rows, parts.limited.rules
    paid = route_sites(limited, arcs, case, of, labels, saving)
    labels.counts[1] += 10 * list_items(limited, case, of, sacks) + 4 * len(case.open)
    chosen, owed = choose_arcs(limited, arcs, case, of, sacks, margin), 0.0
    for row, limit in (KAPPA, rules.allowance * (1 + ROUNDING)), (GAMMA, rules.most_sources):
        if limit < np.inf:
            owed += rows[row, TRIAL] * limit
            rows[row, GRADIENT] -= limit
    for row in range(FIRST_NU, FIRST_NU + len(of.sites)):
        owed += rows[row, TRIAL]
        rows[row, GRADIENT] -= 1.0
    for trench, row in enumerate(range(FIRST_NU + len(of.sites), of.shared, 2)):
        surplus = rows[row, TRIAL] + rows[row + 1, TRIAL] - limited.terms[trench, DIG]
        if surplus >= 0:
            owed += surplus
            rows[row, GRADIENT] -= 1.0
            rows[row + 1, GRADIENT] -= 1.0
    if max(paid, chosen) == np.inf:
        return np.inf
    bound = paid + chosen - owed - ROUNDING * (paid + abs(chosen) + owed)
    if rules.budget < np.inf:
        budget = rules.budget * (1 + 2 * FITS)
        value = (bound - budget) / rows[THETA, TRIAL]
        rows[THETA, GRADIENT] -= value
        if rules.cost_weight == 0:
            return float(value)
        bound += (1 - rows[THETA, TRIAL]) * value - ROUNDING * abs(value)
    return float(bound)


@subkernel
def _turn(of: Multipliers, state: Floats, weight: float, gains: bool) -> bool:
    """Average in the subgradient. Return whether it agreed with the direction."""
    rows, norm, product = of.rows, 0.0, 0.0
    for site in range(NONE, len(of.sites)):
        for row in _span(of, site):
            if gains:
                rows[row, CENTRE] = rows[row, TRIAL]
            before, is_inside = rows[row, DIRECTION], rows[row, CENTRE] > 0
            after = rows[row, DIRECTION] = before + weight * (rows[row, GRADIENT] - before)
            if is_inside or after > 0:
                norm += rows[row, SCALE] * after * after
                product += rows[row, SCALE] * before * rows[row, GRADIENT]
    state[NORM] = norm
    return product >= 0


@subkernel
def _average(parts: Parts, case: Case, means: Means, weight: float) -> None:
    for arc in range(len(means.usage)):
        means.usage[arc] *= 1 - weight
    for arc in parts.sacks.chosen[:-1]:
        if arc != NONE:
            means.usage[arc] += weight
    for site in range(len(means.service)):
        means.service[site] += weight * ((means.saving[site] >= 0) - means.service[site])
