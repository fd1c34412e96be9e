"""What the two threads of a round do for the plan.

While the best plan gains quickly, each takes half of it. After that, one of them improves a
**rival**, a plan of another descent, until that stalls too. It may overtake the best, or lend it
the parts that it does better.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from trunkline.base.arrays import Ints
from trunkline.methods.core.limits.plans.anneal import EXCESS, OBJECTIVE, SPENT
from trunkline.methods.core.limits.plans.primal import Primal, Scored

FIRST_WORK = 5000  # for each node: a first annealing, which closes most of the spare stations
_QUICK_GAIN = 3e-4  # of the objective, for the work of a first annealing
_GUIDED_HEAT, _FRESH_HEAT = 0.1, 0.5  # of a node's cost: for a rival from each kind of start
_PATIENCE = 1.5  # times its age at its last gain, at which a rival is given up
_FIRST_RECOMBINATION, _GROWTH = 2e7, 1.3  # work, and its growth until the next: the MIP is dear


class Makers:
    def __init__(self, primal: Primal, next_seed: Callable[[], int]) -> None:
        self._primal, self._next_seed = primal, next_seed
        self._sweep = FIRST_WORK * primal.limited.root * primal.slowness
        self._rival: Scored | None = None
        self._age = self._gained_at = 0.0  # of the rival, in work
        self._spent, self._recombine_at = 0.0, _FIRST_RECOMBINATION
        self._rivals, self._is_gaining = 0, True

    def for_round(self, work: float, guided: Ints | None) -> list[Callable[[], Scored]]:
        """Each takes about this `work`. `guided` is a plan that follows the relaxation."""
        makers, primal = self._annealers(work, guided), self._primal
        if primal.pool and self._spent > self._recombine_at and primal.best.score[SPENT] > 0:
            self._recombine_at = _GROWTH * self._spent + _FIRST_RECOMBINATION
            makers.append(primal.recombination())
        return makers

    def _annealers(self, work: float, guided: Ints | None) -> list[Callable[[], Scored]]:
        primal, seeds = self._primal, (self._next_seed(), self._next_seed())
        self._work, best = work, primal.best.plan
        if self._is_gaining:
            halves = zip(primal.halves(self._next_seed()), seeds, strict=True)
            return [partial(primal.improved, best, half, work, guided, s) for half, s in halves]
        nodes = np.arange(primal.limited.root, dtype=np.int32)
        own = partial(primal.improved, best, nodes, work, guided, seeds[0])
        if self._rival is not None:
            return [own, partial(primal.improved, self._rival.plan, nodes, work, guided, seeds[1])]
        self._rivals += 1
        start, heat = (
            (guided, _GUIDED_HEAT)
            if guided is not None and self._rivals % 2
            else (primal.first, _FRESH_HEAT)
        )
        return [own, partial(primal.cooled, start, max(work, self._sweep / 2), heat, seeds[1])]

    def absorb(self, made: list[Scored]) -> None:
        primal, before = self._primal, self._primal.best.score
        primal.absorb(made)
        self._spent += self._work * len(made)
        if self._is_gaining:
            gain = 1 - primal.best.score[OBJECTIVE] / (before[OBJECTIVE] or 1.0)
            is_mended = primal.best.score[EXCESS] < before[EXCESS]
            self._is_gaining = is_mended or gain > _QUICK_GAIN * self._work / self._sweep
            return
        self._age += self._work
        if self._rival is None or made[1].score[:2] < self._rival.score[:2]:
            self._gained_at = self._age
        self._rival = made[1]
        if self._age > _PATIENCE * self._gained_at or made[1].score <= primal.best.score:
            self._rival, self._age = None, 0.0
