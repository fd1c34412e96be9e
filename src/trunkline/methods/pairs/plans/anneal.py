"""Simulated annealing over the bought links of a small instance with finite prices."""

import math
from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Bools, Floats, Ints, Longs
from trunkline.base.clock import SLICE, Clock
from trunkline.base.kernels.jit import kernel, subkernel
from trunkline.base.kernels.random import uniform
from trunkline.methods.pairs.plans.moves import LOOSE_ENDS, change
from trunkline.methods.pairs.plans.pricing import Workspace, new_space, reprice
from trunkline.routing.pairs.instance import PairInstance

_STAGES = 8  # temperatures: few, as a window gets only a few moves for each link
_COOLING = 10.0  # the first temperature over the last, at which hardly a worse move passes


class _Walk(NamedTuple):
    present: Bools
    best: Bools
    cost: Floats  # of these two
    trial: Bools
    flow: Floats
    loose: Ints
    random: Longs


class Annealed(NamedTuple):
    bought: Bools
    cost: float  # of routes that pay for exactly these links; the evaluator may find cheaper ones
    work: int


def anneal(
    instance: PairInstance, start: Bools, moves: int, heat: float, seed: int, clock: Clock
) -> Annealed:
    """The best plan seen. `heat` is the first temperature, in units of a typical link's cost."""
    loose, random = np.zeros(LOOSE_ENDS, np.int32), np.array([seed])
    costs, flow, space = np.full(2, np.inf), np.zeros(len(start)), new_space(instance)
    walk = _Walk(start.copy(), start.copy(), costs, start.copy(), flow, loose, random)
    _walk(instance, walk, space, 1, 0.0, 0.0)
    typical = costs[0] / np.count_nonzero(flow)
    for stage in range(_STAGES):
        temperature, left = heat * typical * _COOLING ** (-stage / (_STAGES - 1)), moves // _STAGES
        while left and not clock.expired:
            left = _walk(instance, walk, space, left, temperature, typical)
    return Annealed(walk.best, float(costs[1]), int(space.work[0]))


@kernel
def _walk(
    instance: PairInstance,
    walk: _Walk,
    space: Workspace,
    moves: int,
    temperature: float,
    near: float,
) -> int:
    """Make some moves, and return how many are left. The very first only prices the start."""
    pause = space.work[0] + SLICE
    while moves > 0 and space.work[0] < pause:
        moves -= 1
        if walk.cost[0] < np.inf:
            _copy(walk.present, walk.trial)
            change(instance, walk.trial, walk.loose, space, walk.random)
            if _same(walk.trial, walk.present):
                space.work[0] += len(walk.trial) >> 2
                continue
        limit, cost = walk.cost[0] - temperature * math.log(uniform(walk.random)), np.inf
        for _ in range(4):  # new purchases draw new routes, which is worth following if it is close
            cost, changed = reprice(instance, walk.trial, walk.flow, space)
            space.work[0] += len(walk.trial)
            if not changed or cost > limit + near or _same(walk.trial, walk.present):
                break
        if cost <= limit:
            _copy(walk.trial, walk.present)
            walk.cost[0] = cost
        if cost < walk.cost[1]:
            _copy(walk.trial, walk.best)
            walk.cost[1] = cost
    return moves


@subkernel
def _copy(source: Bools, target: Bools) -> None:
    for link in range(len(source)):
        target[link] = source[link]


@subkernel
def _same(one: Bools, other: Bools) -> bool:
    differences = 0
    for link in range(len(one)):
        differences += one[link] != other[link]
    return differences == 0
