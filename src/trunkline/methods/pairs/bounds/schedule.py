"""The order in which bounds are sought: region by region, then by branching on the whole."""

from trunkline.base.clock import Clock
from trunkline.methods.pairs.bounds.branching import Branching
from trunkline.methods.pairs.bounds.regions import Regions
from trunkline.routing.pairs.instance import PairInstance


class Bounds:
    """`bound` holds as far as that of the `branching` does."""

    def __init__(self, instance: PairInstance, clock: Clock) -> None:
        self._regions, self.branching = Regions(instance, clock), Branching(instance, clock)

    @property
    def bound(self) -> float:
        return max(self._regions.bound, self.branching.bound)

    @property
    def work(self) -> int:
        return self._regions.work + self.branching.work

    @property
    def least_work(self) -> int:
        """The work from here to the next proof."""
        return (self.branching if self._regions.finished else self._regions).least_work

    def run(self, until: float, cutoff: float) -> None:
        if self._regions.finished:
            self.branching.run(until - self._regions.work, cutoff)
        else:
            self._regions.run(until)
