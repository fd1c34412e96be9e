"""The relaxation of an instance, and the raising of its bound."""

import math
from functools import partial

import numpy as np

from trunkline.base.arrays import Bools, Floats, Ints, indices
from trunkline.base.clock import Clock
from trunkline.base.workers import Workers
from trunkline.methods.core.limits.bounds.arcs import new_picks
from trunkline.methods.core.limits.bounds.knapsack import new_room
from trunkline.methods.core.limits.bounds.routes import WORK, new_labels, new_routes, purge
from trunkline.methods.core.limits.bounds.setup import arcs_of, multipliers_of, with_third_layer
from trunkline.methods.core.limits.bounds.steps import (
    BOUND,
    FIRST,
    HALVING,
    LAST,
    PARTED,
    PHASES,
    STEPS,
    Means,
    Parts,
    Scratch,
    Task,
    run_phases,
)
from trunkline.methods.core.limits.bounds.tables import FREE, LATEST, MEAN, SERVED, TRENCHES, Case
from trunkline.routing.limits.instance import TIER, TRENCH, Design, Limited

_SLICE = 5_000_000  # work between looks at the clock
_WORTH_THREADS = 300_000  # work in a step: with less, calling threads takes longer than it saves
_MOST_THREADS = 8  # each adds to the phases that one thread does alone
_FIRST_STEP, _HALVING = 0.25, 50  # of the scales; and steps
_OVERSHOT, _SHORTER = 0.05, 0.6  # of the bound: a lap that ends so far below it shortens steps
_LAP = 25  # steps between two looks at the mean
_PURGE_GROWTH = 1.1  # of the steps, between two purges: short steps come to an entry seldom
_STALLED = 0.1  # of the gap: if the latter half of all steps has closed less, branching begins
_FEWEST_STEPS, _MOST_STEPS = 1000, 20_000  # before that


class Dual:
    """Its instance has the links and nodes of the given one, and with two tiers a third layer."""

    def __init__(
        self, given: Limited, guide: Design, cost: float, clock: Clock, workers: Workers
    ) -> None:
        """Entries spread along the `guide`, a good design. Its `cost` sets the size of steps."""
        self.given, self.clock, self._workers = given, clock, workers
        self.limited = limited = with_third_layer(given) if given.has_tiers else given
        self.nodes, self._link = indices(given.is_site), limited.graph.link
        arcs, threads = (
            arcs_of(limited, float(cost) / len(self.nodes)),
            min(workers.threads, _MOST_THREADS),
        )
        of, flows = (
            multipliers_of(given, limited, arcs, guide),
            np.zeros((threads, len(self._link)), np.int64),
        )
        parts = new_routes(limited, of), new_picks(limited, of, threads), flows
        self.parts = Parts(limited, arcs, of, *parts, arcs.scale.copy())
        self._own = [
            Scratch(k, threads, new_labels(limited, flow), new_room(len(self.nodes)))
            for k, flow in enumerate(flows)
        ]
        self.start, self._step_work = arcs.start, 10.0 * len(self._link)
        self._purge_at = 0.0
        self._history: list[tuple[float, float]] = []
        self.follow(guide)
        service = np.where(given.is_required[self.nodes], SERVED, FREE).astype(np.int32)
        self.case = self.case_of(limited.open, np.zeros(len(limited.sites), np.bool_), service)
        self.means = self.new_means(_FIRST_STEP, _HALVING)

    @property
    def work(self) -> int:
        return int(sum(own.labels.counts[WORK] for own in self._own))

    @property
    def bound(self) -> float:
        return float(self.means.state[BOUND])

    @property
    def guidance(self) -> tuple[Floats, Bools]:
        return self.guidance_of(self.means)

    def guidance_of(self, means: Means) -> tuple[Floats, Bools]:
        """How much the relaxation uses each given arc, and whom it mostly serves."""
        served = self.given.is_required
        served[self.nodes[means.service > 0.5]] = True
        return means.usage[self._link < len(self.given.links)], served

    def stalled(self, cutoff: float) -> bool:
        """Whether the latter half of all steps has closed little of the gap."""
        steps = self.means.state[STEPS]
        self._history.append((steps, self.bound))
        earlier = [bound for then, bound in self._history if then <= steps / 2]
        gap = min(cutoff, 2 * self.bound) - self.bound
        return steps > _MOST_STEPS or (
            steps > _FEWEST_STEPS and bool(earlier) and self.bound - earlier[-1] <= _STALLED * gap
        )

    def follow(self, guide: Design) -> None:
        limited, used = self.limited, np.zeros(len(self.limited.links), np.bool_)
        used[: len(guide.used)] = guide.used
        is_dug = np.bincount(limited.links[used, TRENCH], minlength=len(used)) > 0
        used |= (limited.links[:, TIER] == TRENCHES) & is_dug[limited.links[:, TRENCH]]
        self._length = self.parts.arcs.scale * np.where(used[self._link], 0.01, 1.0)

    def case_of(self, is_open: Bools, forced: Bools, service: Ints) -> Case:
        limited, forced = self.limited, forced.copy()
        closed = np.where(is_open, 0.0, np.inf)
        paths = limited.paths_to_root(self._length + closed)
        is_open = is_open & np.isfinite(paths.distance[limited.graph.head])
        to_station = paths.distance
        if limited.rules.reach < math.inf:
            to_station = limited.paths_to_root(
                np.maximum(self.parts.arcs.span, 0.0) + closed
            ).distance
        forced[self.nodes[service == SERVED]] = True
        return Case(is_open, forced, service, to_station, paths.arc)

    def new_means(self, first: float, halving: float) -> Means:
        """For steps of the length `first`, which is halved after so many."""
        state = np.zeros(HALVING + 1)
        state[FIRST], state[HALVING] = first, halving
        return Means(state, np.zeros(len(self._link)), np.zeros(len(self.nodes)))

    def improve(self, work: float, enough: float) -> None:
        end, state = self.work + work, self.means.state
        while self.work < end and state[BOUND] <= enough and not self.clock.expired:
            steps = math.ceil(min(end - self.work, _SLICE) / self._step_work)
            self.step(self.case, self.means, int(min(steps, _LAP - state[STEPS] % _LAP)), enough)
            if state[STEPS] % _LAP == 0 and not self.clock.expired:
                # Under a budget the bound swings with θ, whatever the steps.
                is_steady = math.isinf(self.limited.rules.budget)
                if is_steady and state[LAST] < (1 - _OVERSHOT) * state[BOUND]:
                    state[FIRST] *= _SHORTER
                self.try_mean(self.case, self.means)
                if state[STEPS] >= self._purge_at:
                    self._purge_at = state[STEPS] * _PURGE_GROWTH
                    purge(self.limited, self.parts.of)

    def step(self, case: Case, means: Means, steps: int, enough: float) -> None:
        """Take so many, or until the bound is `enough`."""
        work, before = self.work, means.state[STEPS]
        self._run(case, means, Task(LATEST, 0, steps * PHASES, enough, 0.0))
        self._step_work = (self.work - work) / (means.state[STEPS] - before)

    def try_mean(self, case: Case, means: Means, margin: float = 0.0) -> None:
        self._run(case, means, Task(MEAN, 0, PHASES - 1, math.inf, float(margin)))

    def _run(self, case: Case, means: Means, task: Task) -> None:
        run, first = partial(run_phases, self.parts, case, means), self._own[0]
        if len(self._own) == 1 or self._step_work < _WORTH_THREADS:
            run(first._replace(threads=1), task)
            return
        for count in range(task.end):
            if count > 0 and count % PHASES == 0 and means.state[BOUND] > task.enough:
                return
            phase = task._replace(begin=count, end=count + 1)
            sharing = self._own if count % PHASES in PARTED else [first]
            self._workers.run([partial(run, own, phase) for own in sharing])
