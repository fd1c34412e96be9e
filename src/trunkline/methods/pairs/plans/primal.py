"""Improves a plan by annealing: all of a small network at once, a large one window by window."""

from dataclasses import replace

import numpy as np

from trunkline.base.arrays import NONE, Bools, Floats, indices
from trunkline.base.clock import Clock
from trunkline.base.graph.paths import shortest_paths
from trunkline.methods.pairs.plans.anneal import anneal
from trunkline.methods.pairs.plans.rooted import rooted_plan
from trunkline.methods.pairs.presolve.reduction import contracted
from trunkline.methods.pairs.presolve.segments import segments
from trunkline.methods.rounds.settings import Means, SiteSolver
from trunkline.routing.pairs.evaluate import evaluate_pairs
from trunkline.routing.pairs.instance import PairInstance, may_pay

_WHOLE = 400  # links annealed at once: a move prices them all, so more are too slow
_SMALLEST_WINDOW, _LARGEST_WINDOW = 60, 1000  # nodes: from a junction to a district


class Primal:
    """`plan` is the best so far, and `work` counts nodes and links visited."""

    def __init__(self, instance: PairInstance, start: Bools, seed: int, clock: Clock) -> None:
        self._instance, self._clock, self._random = instance, clock, np.random.default_rng(seed)
        self.plan, self.work = evaluate_pairs(instance, start), 0

    def offer(self, bought: Bools) -> None:
        plan = evaluate_pairs(self._instance, bought)
        self.plan = min(self.plan, plan, key=lambda each: each.cost)
        self.work += 4 * len(bought) + len(plan.routes.link) // 2 + 5_000

    def begin(self, solver: SiteSolver, means: Means) -> bool:
        """Windows change a large plan slowly, so try for a better start. Say if there is one."""
        before = self.plan
        if (
            len(self._instance.buy) > _WHOLE
            and may_pay(self._instance).any()
            and not self._clock.expired
        ):
            means = replace(means, seed=int(self._random.integers(2**62)))
            self.offer(rooted_plan(self._instance, self.plan, solver, means))
        return self.plan is not before

    def run(self, until: float, shares: Floats | None) -> None:
        """Go on until so much work is done. `shares` is how much of each link the LP buys."""
        if shares is not None and not self._clock.expired:
            rounded = shares > self._random.uniform(0.2, 0.6)
            # Early shares buy next to nothing, and such a plan is slow to price.
            if 2 * self._instance.buy[rounded].sum() >= self.plan.buy_cost:
                self.offer(rounded)
        while self.work < until and not self._clock.expired:
            if len(self._instance.buy) <= _WHOLE:
                self._anneal_whole(shares)
            else:
                self._anneal_window()

    def _anneal_whole(self, shares: Floats | None) -> None:
        start = self.plan.bought
        if shares is not None and self._random.random() < 0.5:
            start = shares > self._random.uniform(0.1, 0.7)
        self.offer(self._annealed(self._instance, start, 10))

    def _anneal_window(self) -> None:
        """Outside the window, bought links are contracted and rented ones keep their traffic.

        That leaves a small instance, whose pairs are the stretches of routes that may move.
        """
        instance, plan, random = self._instance, self.plan, self._random
        centre = instance.tail[random.choice(indices(plan.flow > 0), 1)]
        order = shortest_paths(instance.graph, random.random(len(plan.flow)), centre).order
        near = np.zeros(len(instance.graph.first) - 1, np.bool_)
        size = _SMALLEST_WINDOW * (_LARGEST_WINDOW / _SMALLEST_WINDOW) ** random.random()
        near[order[: round(size)]] = True
        inside = near[instance.tail] & near[instance.head]
        label = np.where(inside | plan.bought, 0, NONE).astype(np.int32)
        pairs = segments(instance, plan.routes, label)
        window, links = contracted(instance, indices(inside), plan.bought & ~inside, pairs)
        self.work += 2 * len(label) + len(plan.routes.link) // 10 + 5_000
        if len(window.weight):
            bought = plan.bought & ~inside
            bought[links] = self._annealed(window, plan.bought[links], 1)
            if (bought != plan.bought).any():
                self.offer(bought)

    def _annealed(self, instance: PairInstance, start: Bools, moves_per_link: int) -> Bools:
        heat, seed = self._random.uniform(0.2, 1.0), int(self._random.integers(2**63))
        annealed = anneal(instance, start, moves_per_link * len(start), heat, seed, self._clock)
        self.work += annealed.work
        return annealed.bought
