"""The lower bound of one presolved instance, improved round by round."""

import math
from collections.abc import Callable
from functools import partial
from operator import attrgetter

from trunkline.base.arrays import Floats
from trunkline.base.clock import Clock
from trunkline.base.workers import Workers
from trunkline.methods.ascent.dual_ascent import ARC_WORK, dual_ascent, moat_growth
from trunkline.methods.ascent.first_ascent import first_ascent, vast_size
from trunkline.methods.ascent.prices import Duals, FlowModel, arcs_in, copied, flow_model
from trunkline.methods.ascent.proof import Proof, certify
from trunkline.methods.rent_or_buy.bounds.lp.lagrangian import FROM_AFAR, STEADY, Lagrangian
from trunkline.methods.rent_or_buy.bounds.lp.regions import cover_moats, form_groups
from trunkline.methods.rent_or_buy.bounds.steering import Steering
from trunkline.methods.rounds.timing import Timing
from trunkline.routing.sites.instance import Instance, common_ratio

_LITTLE = 0.025  # of the bound: where demand is spread evenly, vast moats add less
_TRUNCATED = 0.1  # times the gap: the share of each moat that is taken for noise
_WIDEST_ASCENT_GAP = 0.07  # any more of a gap is the plan's
_RIM_ARCS = 400_000  # in all rims together: more cost more time than they gain in a short round
_LONG_RIM_ARCS = 15_000_000  # the same for the only round of a long run, where memory limits them


class Dual:
    """Begins with a dual ascent. `work` counts table rows visited, or their equal.

    A `large` instance has its ascent on two threads, and gets its vast moats only on request.
    """

    def __init__(
        self, instance: Instance, clock: Clock, workers: Workers, large: bool = False
    ) -> None:
        self._instance, self._clock, self._workers = instance, clock, workers
        self.model = flow_model(instance)
        self.lagrangian: Lagrangian | None = None
        self.shares: Floats | None = None
        self._steering, self._truncation = Steering(common_ratio(instance) is None), 1.0
        self._timing, self._is_large = Timing(clock, workers.threads), large
        # A later ascent only fills what the steps left. The first decides where they start.
        self._growth, began = moat_growth(len(instance.tail), is_hurried=True), clock.elapsed
        prices, arcs = first_ascent(self.model, clock, workers if large else None)
        self._start_from(prices)
        self.work = float(ARC_WORK * arcs)
        if not large:
            self._timing.proof_seconds = clock.elapsed - began

    def _start_from(self, prices: Duals) -> None:
        self._moats, self.proof = prices, self._checked(self.model, prices)
        self._timing.expect_steps_from(arcs_in(prices))

    def grow_vast_moats(self, steps_follow: bool) -> None:
        """A vast moat takes a table row of its own at each node, and steps are slow to improve it.

        So they start without such moats, if those add little. The ascent after them grows these.
        """
        local, clock = self.proof, self._timing.for_ascent(arcs_in(self._moats))
        sizes = vast_size(self.model), math.inf
        prices, arcs = dual_ascent(self.model, copied(local.prices), clock, 2 * self._growth, sizes)
        self.work += ARC_WORK * arcs
        if prices.radius.sum() * (1 - _LITTLE * steps_follow) > local.prices.radius.sum():
            self._start_from(copied(prices))  # the room that the ascent used is as large again
            self.proof = max(local, self.proof, key=attrgetter("bound"))

    def has_time(self) -> bool:
        """For some steps and their proof."""
        return self._timing.allows_steps

    @property
    def stalled(self) -> bool:
        return self._steering.stalled

    @property
    def round_work(self) -> float:
        """About the work of the next round."""
        size = self.lagrangian.size if self.lagrangian else arcs_in(self.proof.prices) / 4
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
        clock, steering = self._timing.for_steps(seconds_beside), self._steering
        gap = 1 - self.proof.bound / upper
        if self.shares is None:
            steering.begin(gap)
        if not clock.expired:
            self.build_tables(clock)
        if self.lagrangian is None or clock.expired:
            return
        if self._is_large and self.shares is None:
            self.lagrangian.scale_levels(1 + min(gap / 2, _WIDEST_ASCENT_GAP))  # they must go there
        is_last = beside is not None and self._timing.is_last_round
        taken = self._take_steps(
            self.model, math.inf if is_last else steering.steps, seconds_beside
        )
        noise = _TRUNCATED * min(gap, _WIDEST_ASCENT_GAP) * min(steering.steps / taken, 1.0)
        self._truncation, self.shares = 1 - noise, self.lagrangian.shares()
        estimate = self.lagrangian.estimate()
        with self._timing.proving():
            latest = self._proved(self.model, beside and partial(beside, self.shares), is_last)
        self._moats = latest.prices
        gain = max(latest.bound - self.proof.bound, 0.0)
        self.proof = max(self.proof, latest, key=attrgetter("bound"))
        overshoot = estimate - latest.bound
        steering.observe(gain / upper, 1 - self.proof.bound / upper, overshoot / upper)

    def bound_under(self, model: FlowModel, steps: int) -> Proof:
        """Take steps under this model's buy prices, and make the result a proof."""
        self._take_steps(model, steps, 0.0)
        with self._timing.proving():
            return self._proved(model)

    def _take_steps(self, model: FlowModel, steps: float, seconds_beside: float) -> int:
        lagrangian, weight = self.lagrangian, self._steering.primal_weight
        assert lagrangian is not None
        lagrangian.set_model(model)
        clock = self._timing.for_steps(seconds_beside)
        is_far = self._is_large and self.shares is None
        taken = lagrangian.advance(steps, weight, clock, FROM_AFAR if is_far else STEADY)
        self.work += taken * lagrangian.size
        return taken

    def _proved(
        self,
        model: FlowModel,
        beside: Callable[[Clock], object] | None = None,
        is_last: bool = False,
    ) -> Proof:
        assert self.lagrangian is not None
        if is_last:  # the prices and the plan need its memory
            self.lagrangian.retire()
        prices = self.lagrangian.prices(self._truncation, self._clock)
        self.lagrangian = None if is_last else self.lagrangian
        clock = self._timing.for_ascent(arcs_in(prices))

        def ascend_and_check() -> tuple[Proof, int]:
            raised, arcs = dual_ascent(model, prices, clock, self._growth)
            return self._checked(model, raised), arcs

        if beside is None:
            proof, arcs = ascend_and_check()
        else:  # on another thread it must make way for the check
            until = clock if self._workers.threads > 1 else self._clock
            (proof, arcs), _ = self._workers.both(ascend_and_check, partial(beside, until))
        self.work += ARC_WORK * (arcs + 3 * arcs_in(proof.prices))
        return proof

    def _checked(self, model: FlowModel, prices: Duals) -> Proof:
        clock = self._timing.for_check(arcs_in(prices))
        proof = certify(model, prices, clock, self._workers)
        self._timing.note_check(clock.elapsed, arcs_in(prices))
        return proof

    def build_tables(self, clock: Clock | None = None) -> None:
        """For the next round, if it needs new ones."""
        clock, margin, self._steering.margin = clock or self._clock, self._steering.margin, None
        older, model, prices = self.lagrangian, self.model, self._moats
        if margin is None:
            return
        groups = older.index.groups if older else form_groups(model, prices)
        is_long = self._is_large and older is None and self._timing.is_long_last_round
        margin = min(margin, (_LONG_RIM_ARCS if is_long else _RIM_ARCS) / (1 + arcs_in(prices)))
        regions = cover_moats(model, groups, prices, margin, clock)
        if regions is not None:
            self.lagrangian = Lagrangian(
                self._instance, model, groups, regions, prices, clock, self._workers
            )
            if older:
                self.lagrangian.inherit(older)
        self._moats = self.proof.prices  # which frees any that are not a proof's
