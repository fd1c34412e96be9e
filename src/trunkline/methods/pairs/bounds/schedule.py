"""Shares the work between the separated LP and branching, by which of them rises faster.

Branching wins where pairs share their ends, and the separated LP where they are unrelated.
"""

from bisect import bisect_right

from trunkline.base.clock import Clock
from trunkline.base.workers import Workers
from trunkline.methods.pairs.bounds.branching import Branching
from trunkline.methods.pairs.bounds.separated.stages import Separated
from trunkline.routing.pairs.evaluate import PairRouting
from trunkline.routing.pairs.instance import PairInstance

_LEAD = 4  # times the other's work, at most: a slow starter may still turn out the better

_History = list[tuple[int, float]]  # the work and the bound after each turn


class Bounds:
    """`bound` holds as far as that of the `branching` does."""

    def __init__(self, instance: PairInstance, clock: Clock, workers: Workers) -> None:
        self._clock, self._separated = clock, Separated(instance, clock, workers)
        self.branching = Branching(instance, clock)
        self._of_separated: _History = [(0, 0.0)]
        self._of_branching: _History = [(0, 0.0)]

    @property
    def bound(self) -> float:
        return max(self._separated.bound, self.branching.bound)

    @property
    def work(self) -> int:
        return self._separated.work + self.branching.work

    @property
    def least_work(self) -> int:
        """The work from here to the next proof."""
        return (self.branching if self._branching_is_next() else self._separated).least_work

    def run(self, until: float, cutoff: float, plan: PairRouting) -> None:
        """Go on until so much work is done, or the bound is above the `cutoff`."""
        separated, branching = self._separated, self.branching
        while self.work < until and not separated.finished and not self._clock.expired:
            if self.bound > cutoff:
                return
            if self._branching_is_next():
                branching.run(branching.work + 1, cutoff)
                self._of_branching.append((branching.work, branching.bound))
            else:
                separated.step(plan)
                self._of_separated.append((separated.work, separated.bound))
        branching.run(until - separated.work, cutoff)

    def _branching_is_next(self) -> bool:
        """The turn goes to the one whose bound was higher when both had done the same work."""
        separated, branching = self._separated, self.branching
        if separated.finished or branching.stopped:
            return separated.finished
        if _LEAD * (branching.work + branching.least_work) <= separated.work:
            return True
        if _LEAD * (separated.work + separated.least_work) <= branching.work:
            return False
        work = min(separated.work, branching.work)
        return _bound_at(work, self._of_branching) > _bound_at(work, self._of_separated)


def _bound_at(work: int, history: _History) -> float:
    """Turns are of unequal length, so one that is under way counts in proportion."""
    after = bisect_right(history, work, key=lambda turn: turn[0])
    if after == len(history):
        return history[-1][1]
    (start, low), (end, high) = history[after - 1 : after + 1]
    return low + (high - low) * (work - start) / (end - start)
