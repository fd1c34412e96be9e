"""The lower bound of one presolved instance, improved round by round."""

from operator import attrgetter

from trunkline.base.arrays import Floats
from trunkline.base.clock import Clock
from trunkline.base.workers import Workers
from trunkline.methods.sites.bounds.dual_ascent import dual_ascent, moat_growth
from trunkline.methods.sites.bounds.lp.lagrangian import Lagrangian
from trunkline.methods.sites.bounds.lp.regions import cover_moats, form_groups
from trunkline.methods.sites.bounds.prices import FlowModel, flow_model, new_prices
from trunkline.methods.sites.bounds.proof import Proof, certify
from trunkline.methods.sites.bounds.steering import Steering
from trunkline.routing.sites.instance import Instance, common_ratio

_ARC_WORK = 6  # an arc in a search, in table rows
_RIM_ARCS = 1_000_000  # in all rims together: beyond this, they cost more time than they gain


class Dual:
    """Begins with a dual ascent. `work` counts table rows visited, or their equal."""

    def __init__(self, instance: Instance, clock: Clock, workers: Workers) -> None:
        self._instance, self._clock, self._workers = instance, clock, workers
        self.model = flow_model(instance)
        self.lagrangian: Lagrangian | None = None
        self.shares: Floats | None = None
        self._steering, self._truncation = Steering(common_ratio(instance) is None), 1.0
        self._growth = moat_growth(len(instance.tail))
        began = clock.elapsed
        ascent_clock = clock.leaving(0.2 * clock.remaining)
        prices, arcs = dual_ascent(self.model, new_prices(self.model), ascent_clock, self._growth)
        self.proof = self.latest = certify(self.model, prices, clock, workers)
        self.work, self._proof_seconds = _ARC_WORK * arcs, clock.elapsed - began

    @property
    def stalled(self) -> bool:
        return self._steering.stalled

    @property
    def round_work(self) -> float:
        """About the work of the next round."""
        size = self.lagrangian.size if self.lagrangian else self.proof.prices.size.sum() / 4
        return float(size) * self._steering.steps

    def improve(self, upper: float) -> None:
        """One round of Lagrangian steps, given the cost of a plan."""
        clock, steering = self._clock.leaving(1.2 * self._proof_seconds), self._steering
        gap = 1 - self.proof.bound / upper
        self._truncation = 1 - 0.1 * gap
        if self.lagrangian is None:
            steering.begin(gap)
        if steering.margin is not None and not clock.expired:
            self._build_tables(steering.margin, clock)
        if self.lagrangian is None or clock.expired:
            return
        self.latest = self.bound_under(self.model, steering.steps)
        self.shares, gain = self.lagrangian.shares(), self.latest.bound - self.proof.bound
        self.proof = max(self.proof, self.latest, key=attrgetter("bound"))
        overshoot = self.lagrangian.estimate() - self.latest.bound
        steering.observe(max(gain, 0.0) / upper, 1 - self.proof.bound / upper, overshoot / upper)

    def bound_under(self, model: FlowModel, steps: int) -> Proof:
        """Take steps under this model's buy prices, and make the result a proof."""
        lagrangian, clock, steering = self.lagrangian, self._clock, self._steering
        assert lagrangian is not None
        lagrangian.set_model(model)
        advance = lagrangian.advance_and_restart if steering.restarts else lagrangian.advance
        steps = advance(steps, steering.primal_weight, clock.leaving(1.1 * self._proof_seconds))
        began = clock.elapsed
        prices = lagrangian.prices(self._truncation, clock)
        ascent_clock = clock.leaving(0.6 * (clock.elapsed - began))
        prices, arcs = dual_ascent(model, prices, ascent_clock, self._growth)
        proof = certify(model, prices, clock, self._workers)
        self._proof_seconds = clock.elapsed - began
        self.work += steps * lagrangian.size + _ARC_WORK * (arcs + 3 * int(prices.size.sum()))
        return proof

    def _build_tables(self, margin: float, clock: Clock) -> None:
        older, model, prices = self.lagrangian, self.model, self.latest.prices
        groups = older.index.groups if older else form_groups(model, prices)
        margin = min(margin, _RIM_ARCS / (1 + int(prices.size.sum())))
        regions = cover_moats(model, groups, prices, margin, clock)
        if regions is not None:
            self.lagrangian = Lagrangian(
                self._instance, model, groups, regions, prices, clock, self._workers
            )
            if older:
                self.lagrangian.inherit(older)
