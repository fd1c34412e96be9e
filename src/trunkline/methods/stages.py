"""What the searches for sites share: stages, each on a smaller instance than the last."""

from abc import ABC, abstractmethod
from typing import Generic, TypeVar

import numpy as np

from trunkline.base.arrays import Bools
from trunkline.base.clock import Clock
from trunkline.methods.incumbent import Incumbent
from trunkline.methods.reduction import Reduction
from trunkline.routing.core.instance import Core
from trunkline.routing.sites.instance import Instance

_Instance = TypeVar("_Instance", Instance, Core)


class Stages(ABC, Generic[_Instance]):
    """Improves `incumbent`, a plan and a bound, with at most about `budget` work."""

    def __init__(
        self,
        whole: Reduction[_Instance],
        incumbent: Incumbent,
        budget: float,
        seed: int,
        clock: Clock,
    ) -> None:
        self.reduction: Reduction[_Instance] = whole
        self.incumbent, self.budget, self.clock, self.work = incumbent, budget, clock, 0.0
        self._random = np.random.default_rng(seed)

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
        return self.work

    @property
    def stopped(self) -> bool:
        return self.incumbent.good_enough or self.work >= self.budget or self.clock.expired

    @property
    def cutoff(self) -> float:
        return self.incumbent.cutoff - self.reduction.offset

    def offer(self, used: Bools, cost: float, bound: float) -> None:
        """A plan and a bound of the present reduction."""
        self.incumbent.offer_plan(self.reduction.expand(used), cost + self.reduction.offset)
        self.incumbent.offer_bound(bound + self.reduction.offset)

    def next_seed(self) -> int:
        return int(self._random.integers(2**62))
