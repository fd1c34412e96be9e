"""The search of every engine: stages on ever smaller instances, each a series of rounds.

In a round, one task raises the bound while others make donors for the plan. The tasks are fixed
before it starts and merged in a fixed order after it, and its length is counted in work. So, until
the clock expires, the result does not depend on threads or timing.

A unit of work is one row of the LP's tables in one step, which takes about 10 ns.
"""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Sequence
from functools import partial
from typing import Generic, TypeVar

import numpy as np

from trunkline.base.arrays import Bools
from trunkline.methods.presolve.reduction import Reduction
from trunkline.methods.rounds.incumbent import Incumbent
from trunkline.methods.rounds.settings import Means
from trunkline.routing.core.instance import Core
from trunkline.routing.outcome import check_bound
from trunkline.routing.sites.instance import Instance

ROUND_WORK = 5e5  # what Python adds to a round
PLAN_SHARE = 0.15  # of the bound's work, for each way to improve the plan: plans settle sooner
WORTH_A_STAGE = 0.6  # the share of an instance that is left when a fresh start repays its ascent

_Instance = TypeVar("_Instance", Instance, Core)
_Proved = TypeVar("_Proved")
_Donor = TypeVar("_Donor")


class Rounds:
    """Improves `incumbent`, a plan and a bound, as far as the `means` allow."""

    def __init__(self, incumbent: Incumbent, means: Means) -> None:
        self.incumbent, self.means, self.clock, self.work = incumbent, means, means.clock, 0.0
        self._random = np.random.default_rng(means.seed)

    @property
    def is_over(self) -> bool:
        """A search that has only spent its budget still makes a first plan and a first bound."""
        return self.incumbent.good_enough or self.clock.expired

    @property
    def stopped(self) -> bool:
        return self.is_over or self.work >= self.means.budget

    def next_seed(self) -> int:
        return int(self._random.integers(2**62))

    def run_round(
        self, prove: Callable[[], _Proved], makers: Sequence[Callable[[], _Donor]]
    ) -> tuple[_Proved, list[_Donor]]:
        """The calling thread proves, for only its task gets help from those that finish early."""
        workers = self.means.workers
        return workers.both(prove, partial(workers.run, makers))


class Stages(Rounds, ABC, Generic[_Instance]):
    """The incumbent is a plan for the instance that `whole` is a reduction of."""

    def __init__(
        self, whole: Reduction[_Instance], incumbent: Incumbent, means: Means, pool: int = 0
    ) -> None:
        super().__init__(incumbent, means)
        self.reduction: Reduction[_Instance] = whole
        self.pool: deque[Bools] = deque(maxlen=pool)  # what the stage's latest donors use

    @abstractmethod
    def run_stage(self) -> Reduction[_Instance] | None:
        """Work on the present reduction. Return a smaller one, if elimination yields it."""

    def run_stages(self, reduction: Reduction[_Instance] | None) -> float:
        """From a presolved instance on. Return the work done."""
        while reduction is not None:
            self.reduction = reduction
            if len(reduction.instance.tail) == 0:
                self.offer(np.zeros(0, np.bool_), 0.0, 0.0)
                break
            reduction = self.run_stage()
            self.pool.clear()
        return self.work

    @property
    def cutoff(self) -> float:
        return self.incumbent.cutoff - self.reduction.offset

    def offer(self, used: Bools, cost: float, bound: float) -> None:
        """A plan of the present reduction, and a bound on all its plans."""
        offset = self.reduction.offset
        check_bound(bound + max(offset, 0.0), cost + max(offset, 0.0))
        self.incumbent.offer_plan(self.reduction.expand(used), max(cost + offset, 0.0))
        self.incumbent.offer_bound(bound + offset)
