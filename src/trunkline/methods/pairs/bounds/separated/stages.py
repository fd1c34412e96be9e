"""Solves the separated LP on small regions first, and widens them for as long as that pays."""

from trunkline.base.clock import Clock
from trunkline.base.kernels.lanes import WIDTH
from trunkline.base.workers import Workers
from trunkline.methods.pairs.bounds.separated.bundles import bundled
from trunkline.methods.pairs.bounds.separated.lagrangian import Lagrangian
from trunkline.methods.pairs.bounds.separated.separators import Legs, cut_pairs, link_visits
from trunkline.routing.pairs.evaluate import PairRouting
from trunkline.routing.pairs.instance import PairInstance, may_pay

_FEWEST_LINKS = 400  # on fewer, branching gains more in the same time
_FIRST_ROWS = 30_000  # in all regions: they fit the cache, and give a bound at once
_FIRST_REGION = 40  # links at least, or a region would hardly hold its legs' ends
_MOST_ROWS = 1_500_000  # this keeps the tables to about 700 MiB while they are widened
_GROWTH = 1.5  # times the rows: little enough for one run of steps to catch up
_FIRST_STEPS, _MOST_STEPS = 60, 400  # in a run: soon a bound, then few proofs
_LENGTHENING = 1.2  # times the steps of a run: the root of the growth, as for a region's width
_BRISK, _STALLED = 0.08, 0.005  # what a run gains, over the gap or the bound if that is smaller
_SETUP_STEPS = 10  # laying out regions and tables takes about as long as so many steps
_CUTTING_SHARE = 0.2  # of the time left, at most: fewer separators are better than no steps


class Separated:
    """`bound` holds for every plan, and `work` counts rows visited."""

    def __init__(self, instance: PairInstance, clock: Clock, workers: Workers) -> None:
        self._instance, self._clock, self._workers = instance, clock, workers
        self._legs: Legs | None = None
        self._lagrangian: Lagrangian | None = None
        self._rows, self._steps, self._widen, self._widest = 0, _FIRST_STEPS, True, False
        self._latest = self.bound = 0.0
        self.finished = len(instance.buy) <= _FEWEST_LINKS or not may_pay(instance).any()
        self.work = 0

    @property
    def least_work(self) -> int:
        """About the work from here to the next proof."""
        return self._lagrangian.work_of(self._steps) if self._lagrangian else 0

    def step(self, plan: PairRouting) -> None:
        """Choose the separators, or go on to the next proof. The `plan` only guides the search."""
        if self._legs is None:
            clock = self._clock.leaving((1 - _CUTTING_SHARE) * self._clock.remaining)
            self._legs = cut_pairs(self._instance, plan, _MOST_ROWS, clock)
            self.work += link_visits(self._instance, self._legs)
            return
        if self._widen:
            self._lay_out(self._legs)
        if self._lagrangian is not None and not self._clock.expired:
            self._decide(self._run(self._lagrangian), min(plan.cost - self.bound, self.bound))

    def _lay_out(self, legs: Legs) -> None:
        count = len(legs.weight) // WIDTH + len(legs.separator)  # of bundles, at most
        links = len(self._instance.buy)
        most = min(_MOST_ROWS, count * links)
        # A step also visits every link for each group, so fewer rows than links save little.
        least = max(_FIRST_ROWS, _FIRST_REGION * count, links)
        self._rows = min(max(int(_GROWTH * self._rows), least), most)
        self._widest = self._rows == most
        bundles = bundled(self._instance, legs, self._rows, self._clock)
        if bundles is not None:
            earlier, self._lagrangian = self._lagrangian, Lagrangian(self._instance, bundles)
            if earlier is not None:
                self._lagrangian.continue_from(earlier)
            self.work += _SETUP_STEPS * self._lagrangian.size

    def _run(self, lagrangian: Lagrangian) -> float:
        """Take a run of steps, and return what that added to the bound of the last."""
        lagrangian.advance(self._steps, lagrangian.stepping_clock(self._clock), self._workers)
        before, self._latest = self._latest, lagrangian.bound(self._clock)
        self.bound = max(self.bound, self._latest)
        self.work += lagrangian.work_of(self._steps)
        self._steps = min(round(_LENGTHENING * self._steps), _MOST_STEPS)
        return self._latest - before

    def _decide(self, gain: float, scale: float) -> None:
        """Widen again after a widening that paid well, and otherwise once the steps stall."""
        # A widening may unsettle the prices at first, so a loss there is no stall.
        stalled = not (abs(gain) if self._widen else gain) > _STALLED * max(scale, 0.0)
        if stalled and (self._widen or self._widest):
            self._lagrangian, self.finished = None, True
        self._widen = not self._widest and (stalled or (self._widen and gain > _BRISK * scale))
