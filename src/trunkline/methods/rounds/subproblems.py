"""Searches within a search: on a few links around the best plan, or on a part of the network."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Generic, TypeVar

from trunkline.base.arrays import Bools, Floats
from trunkline.base.workers import Workers
from trunkline.methods.presolve.reduction import Reduction
from trunkline.methods.rounds.incumbent import Incumbent
from trunkline.methods.rounds.settings import Means
from trunkline.routing.core.evaluate import CoreRouting
from trunkline.routing.core.instance import Core
from trunkline.routing.sites.evaluate import Routing
from trunkline.routing.sites.instance import Instance

_NEAR_ENOUGH = 1e-6  # the gap at which a search that only looks for a plan may stop

_Instance = TypeVar("_Instance", Instance, Core)
_Plan = TypeVar("_Plan", Routing, CoreRouting)


class Subproblems(ABC, Generic[_Instance, _Plan]):
    """`search` improves an incumbent of an instance, and returns the work that it did."""

    neighbourhood_work: float  # one that takes more is given up
    link_work: float  # what cutting one out takes, for each link of the whole

    def __init__(
        self,
        instance: _Instance,
        search: Callable[[_Instance, Incumbent, Means], float],
        granularity: float,
        means: Means,
    ) -> None:
        self.instance: _Instance = instance
        self._search: Callable[[_Instance, Incumbent, Means], float] = search
        self.granularity, self.clock = granularity, means.clock
        self._means = replace(means, workers=Workers(), nested=True)

    @abstractmethod
    def union(self, plan: _Plan, others: Iterable[Bools]) -> Reduction[_Instance]:
        """Keep only what the plan, or one of some `others`, uses."""

    @abstractmethod
    def neighbourhood(self, plan: _Plan, shares: Floats | None, seed: int) -> Reduction[_Instance]:
        """Free the links around a place where the plan and the LP's `shares` disagree."""

    @abstractmethod
    def priced(self, tree: Bools) -> _Plan: ...

    def solve(self, part: _Instance, incumbent: Incumbent, budget: float, seed: int) -> float:
        return self._search(part, incumbent, replace(self._means, budget=budget, seed=seed))

    def recombined(self, plan: _Plan, others: Iterable[Bools], work: float, seed: int) -> _Plan:
        return self._improved(self.union(plan, others), plan, work, seed)[0]

    def solved_nearby(self, plan: _Plan, shares: Floats | None, work: float, seed: int) -> _Plan:
        """The plan after an exact search in one small neighbourhood after another."""
        while work > 0 and not self.clock.expired:
            part = self.neighbourhood(plan, shares, seed)
            plan, done = self._improved(part, plan, self.neighbourhood_work, seed)
            work, seed = work - done - self.link_work * len(self.instance.tail), seed + 1
        return plan

    def _improved(
        self, part: Reduction[_Instance], plan: _Plan, budget: float, seed: int
    ) -> tuple[_Plan, float]:
        if self.clock.expired:
            return plan, budget
        incumbent, cost = Incumbent(self.granularity, _NEAR_ENOUGH), max(plan.cost - part.offset, 0)
        incumbent.offer_plan(part.project(plan.flow > 0), cost)
        work = self.solve(part.instance, incumbent, budget, seed)
        return self.priced(part.expand(incumbent.tree)) if incumbent.cost < cost else plan, work
