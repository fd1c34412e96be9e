"""The lower bound of one presolved instance, improved round by round."""

import math
from collections.abc import Callable
from functools import partial
from operator import attrgetter

from trunkline.base.arrays import Floats
from trunkline.base.clock import Clock
from trunkline.base.workers import Workers
from trunkline.methods.sites.bounds.dual_ascent import dual_ascent, moat_growth
from trunkline.methods.sites.bounds.large_ascent import large_ascent
from trunkline.methods.sites.bounds.lp.lagrangian import Lagrangian
from trunkline.methods.sites.bounds.lp.regions import cover_moats, form_groups
from trunkline.methods.sites.bounds.prices import Duals, FlowModel, flow_model, new_prices
from trunkline.methods.sites.bounds.proof import Proof, certify
from trunkline.methods.sites.bounds.steering import Steering
from trunkline.routing.sites.instance import Instance, common_ratio

_ARC_WORK = 6  # an arc in a search, in table rows
_PROOF_MARGIN = 1.15  # on the time that the last proof took: one that is cut short proves little
_CHECK_MARGIN = 1.4  # the same for its check, which a task beside it can keep from a thread
_LATER_PROOF = 4.6  # times the first check: steps widen the moats, which are searched thrice
_HURRIED = 5e-5  # seconds for each link: with fewer, steps use them better than a finer ascent
_SHORTEST_ROUND = 2.9  # in proofs on all threads: with less, tables leave no time for steps
_LAST_ROUND = 6  # with time for so few proofs, a second round would cost more than it adds
_TRUNCATED = 0.1  # times the gap: the share of each moat that is taken for noise
_WIDEST_ASCENT_GAP = 0.07  # any more of a gap is the plan's
_RIM_ARCS = 400_000  # in all rims together: beyond this, they cost more time than they gain


class Dual:
    """Begins with a dual ascent. `work` counts table rows visited, or their equal.

    A `large` instance has its ascent on two threads, and its first steps leave out vast moats.
    """

    def __init__(
        self, instance: Instance, clock: Clock, workers: Workers, large: bool = False
    ) -> None:
        self._instance, self._clock, self._workers = instance, clock, workers
        self.model = flow_model(instance)
        self.lagrangian: Lagrangian | None = None
        self.shares: Floats | None = None
        self._steering, self._truncation = Steering(common_ratio(instance) is None), 1.0
        links, model, began = len(instance.tail), self.model, clock.elapsed
        # A later ascent only fills what the steps left. The first decides where they start.
        self._growth = moat_growth(links, is_hurried=True)
        growth = moat_growth(links, clock.remaining < _HURRIED * links)
        ascent_clock = clock.leaving(0.2 * clock.remaining)
        if large:
            prices, self._moats, arcs = large_ascent(model, ascent_clock, growth, workers)
        else:
            prices, arcs = dual_ascent(model, new_prices(model), ascent_clock, growth)
            self._moats = prices
        ascended = clock.elapsed
        self.proof = self._checked(model, prices)
        self.work, self._proof_seconds = float(_ARC_WORK * arcs), clock.elapsed - began
        if large:
            checking = (clock.elapsed - ascended) * min(workers.threads, 2)
            self._proof_seconds = _LATER_PROOF * checking

    def has_time(self) -> bool:
        """For some steps and their proof."""
        seconds = _SHORTEST_ROUND * self._proof_seconds / min(self._workers.threads, 2)
        return self._clock.remaining > seconds

    @property
    def stalled(self) -> bool:
        return self._steering.stalled

    @property
    def round_work(self) -> float:
        """About the work of the next round."""
        size = self.lagrangian.size if self.lagrangian else self.proof.prices.size.sum() / 4
        return float(size) * self._steering.steps

    def improve(
        self,
        upper: float,
        beside: Callable[[Floats, Clock], object] | None = None,
        seconds_beside: float = 0.0,
    ) -> None:
        """One round of Lagrangian steps, given the cost of a plan.

        `beside` gets the shares and a clock, and runs while the steps are made a proof.
        """
        closing, steering = self._closing_seconds(seconds_beside), self._steering
        clock = self._clock.leaving(closing)
        gap = 1 - self.proof.bound / upper
        if self.shares is None:
            steering.begin(gap)
        if not clock.expired:
            self.build_tables(clock)
        if self.lagrangian is None or clock.expired:
            return
        is_last = beside is not None and clock.remaining < _LAST_ROUND * closing
        taken = self._take_steps(self.model, math.inf if is_last else steering.steps, closing)
        self._truncation = 1 - _TRUNCATED * min(gap, _WIDEST_ASCENT_GAP) * min(
            steering.steps / taken, 1.0
        )
        self.shares = self.lagrangian.shares()
        latest = self._proved(self.model, beside and partial(beside, self.shares))
        self._moats = latest.prices
        gain = max(latest.bound - self.proof.bound, 0.0)
        self.proof = max(self.proof, latest, key=attrgetter("bound"))
        overshoot = self.lagrangian.estimate() - latest.bound
        steering.observe(gain / upper, 1 - self.proof.bound / upper, overshoot / upper)

    def bound_under(self, model: FlowModel, steps: int) -> Proof:
        """Take steps under this model's buy prices, and make the result a proof."""
        self._take_steps(model, steps, self._closing_seconds(0.0))
        return self._proved(model)

    def _closing_seconds(self, seconds_beside: float) -> float:
        """What the steps must leave for their proof, and for the task beside it."""
        threads = min(self._workers.threads, 2) if seconds_beside else 1
        return _PROOF_MARGIN * (self._proof_seconds + seconds_beside) / threads

    def _take_steps(self, model: FlowModel, steps: float, closing_seconds: float) -> int:
        lagrangian, steering = self.lagrangian, self._steering
        assert lagrangian is not None
        lagrangian.set_model(model)
        advance = lagrangian.advance_and_restart if steering.restarts else lagrangian.advance
        taken = advance(steps, steering.primal_weight, self._clock.leaving(closing_seconds))
        self.work += taken * lagrangian.size
        return taken

    def _proved(self, model: FlowModel, beside: Callable[[Clock], object] | None = None) -> Proof:
        assert self.lagrangian is not None
        began = self._clock.elapsed
        prices = self.lagrangian.prices(self._truncation, self._clock)
        clock = self._clock.leaving(_CHECK_MARGIN * self._check_seconds * int(prices.size.sum()))

        def ascend_and_check() -> tuple[Proof, int]:
            raised, arcs = dual_ascent(model, prices, clock, self._growth)
            return self._checked(model, raised), arcs

        if beside is None:
            proof, arcs = ascend_and_check()
        else:  # on another thread it must make way for the check
            until = clock if self._workers.threads > 1 else self._clock
            (proof, arcs), _ = self._workers.both(ascend_and_check, partial(beside, until))
        self.work += _ARC_WORK * (arcs + 3 * int(proof.prices.size.sum()))
        self._proof_seconds = self._clock.elapsed - began
        return proof

    def _checked(self, model: FlowModel, prices: Duals) -> Proof:
        """Also notes the seconds that this took for each arc of the moats."""
        began = self._clock.elapsed
        proof = certify(model, prices, self._clock, self._workers)
        self._check_seconds = (self._clock.elapsed - began) / (1 + int(prices.size.sum()))
        return proof

    def build_tables(self, clock: Clock | None = None) -> None:
        """For the next round, if it needs new ones."""
        clock, margin, self._steering.margin = clock or self._clock, self._steering.margin, None
        if margin is None:
            return
        older, model, prices = self.lagrangian, self.model, self._moats
        groups = older.index.groups if older else form_groups(model, prices)
        margin = min(margin, _RIM_ARCS / (1 + int(prices.size.sum())))
        regions = cover_moats(model, groups, prices, margin, clock)
        if regions is not None:
            self.lagrangian = Lagrangian(
                self._instance, model, groups, regions, prices, clock, self._workers
            )
            if older:
                self.lagrangian.inherit(older)
        self._moats = self.proof.prices  # which frees any that are not a proof's
