"""The lower bound of one presolved instance, improved round by round."""

import math
from operator import attrgetter

from trunkline.base.arrays import Floats
from trunkline.base.clock import Clock
from trunkline.base.workers import Workers
from trunkline.methods.sites.bounds.dual_ascent import dual_ascent, moat_growth
from trunkline.methods.sites.bounds.lp.lagrangian import Lagrangian
from trunkline.methods.sites.bounds.prices import FlowModel, flow_model, new_prices
from trunkline.methods.sites.bounds.proof import Proof, certify
from trunkline.methods.sites.bounds.lp.regions import cover_moats, form_groups
from trunkline.routing.sites.instance import Instance, common_ratio

_ARC_WORK = 6  # an arc in a search, in table rows
_FIRST_STEPS, _MOST_STEPS = 150, 1000  # in a round: soon a bound, then few proofs
# The primal weight is a factor on flow steps. Flows start from nothing, and levels from within the
# gap, so the first weight is this over the gap: with one ratio on all links, and with own prices.
_WEIGHT_BY_GAP = 0.005, 0.02
_LEAST_WEIGHT, _MOST_WEIGHT = 0.04, 30.0
_PATIENCE = 3  # rounds without progress, after which levels that still overshoot are no excuse
_FACTOR = 1.4  # on steps and primal weight in a round: gentle, so that neither overshoots
_STALLED = 0.05  # the share of the gap that a round must close to count as progress
_LARGE = 5_000_000  # arcs in all moats: beyond this, a thin rim gains more in time than it loses


class Dual:
    """Begins with a dual ascent. `work` counts table rows visited, or their equal."""

    def __init__(self, instance: Instance, clock: Clock, workers: Workers) -> None:
        self._instance, self._clock, self._workers = instance, clock, workers
        self.model = flow_model(instance)
        self.lagrangian: Lagrangian | None = None
        self.shares: Floats | None = None
        self.stalled = False
        self._primal_weight = self._truncation = 1.0
        self._steps, self._widen, self._idle_rounds = _FIRST_STEPS, True, 0
        self._growth = moat_growth(len(instance.tail))
        began = clock.elapsed
        ascent_clock = clock.leaving(0.2 * clock.remaining)
        prices, arcs = dual_ascent(self.model, new_prices(self.model), ascent_clock, self._growth)
        self.proof = self.latest = certify(self.model, prices, clock, workers)
        self.work, self._proof_seconds = _ARC_WORK * arcs, clock.elapsed - began
        self._bound_at_build = -math.inf

    @property
    def round_work(self) -> float:
        """About the work of the next round."""
        size = self.lagrangian.size if self.lagrangian else self.proof.prices.size.sum() / 4
        return float(size) * self._steps

    def improve(self, upper: float) -> None:
        """One round of Lagrangian steps, given the cost of a plan."""
        clock = self._clock.leaving(1.2 * self._proof_seconds)
        gap = max(1 - self.proof.bound / upper, 1e-9)
        self._truncation = 1 - 0.1 * gap
        if self.lagrangian is None:
            self._set_weight(min(_WEIGHT_BY_GAP[common_ratio(self._instance) is None] / gap, 2.0))
        if self._widen and not clock.expired:
            self._build_tables(clock)
        if self.lagrangian is None or clock.expired:
            self.stalled = True
            return
        self.latest = self.bound_under(self.model, self._steps)
        self.shares, gain = self.lagrangian.shares(), self.latest.bound - self.proof.bound
        self.proof = max(self.proof, self.latest, key=attrgetter("bound"))
        self._steer(gain, upper - self.proof.bound, self.lagrangian.estimate() - self.latest.bound)

    def bound_under(self, model: FlowModel, steps: int) -> Proof:
        """Take steps under this model's buy prices, and make the result a proof."""
        lagrangian, clock = self.lagrangian, self._clock
        assert lagrangian is not None
        lagrangian.set_model(model)
        lagrangian.advance(steps, self._primal_weight, clock.leaving(1.1 * self._proof_seconds))
        began = clock.elapsed
        prices = lagrangian.prices(self._truncation, clock)
        ascent_clock = clock.leaving(0.6 * (clock.elapsed - began))
        prices, arcs = dual_ascent(model, prices, ascent_clock, self._growth)
        proof = certify(model, prices, clock, self._workers)
        self._proof_seconds = clock.elapsed - began
        self.work += steps * lagrangian.size + _ARC_WORK * (arcs + 3 * int(prices.size.sum()))
        return proof

    def _build_tables(self, clock: Clock) -> None:
        older, model, prices = self.lagrangian, self.model, self.latest.prices
        groups = older.index.groups if older else form_groups(model, prices)
        margin = 0.1 if older else 0.0 if prices.size.sum() > _LARGE else 0.4
        regions = cover_moats(model, groups, prices, margin, clock)
        if regions is not None:
            self.lagrangian = Lagrangian(
                self._instance, model, groups, regions, prices, clock, self._workers
            )
            if older:
                self.lagrangian.inherit(older)
        self._widen, self._idle_rounds = False, 0
        if older or regions is None:  # the first regions, from the ascent alone, never end the steps
            self._bound_at_build = self.proof.bound

    def _steer(self, gain: float, gap: float, overshoot: float) -> None:
        """Levels that overshoot what they prove need flows that follow them faster."""
        if overshoot > max(gain, gap / 3):
            self._set_weight(self._primal_weight * _FACTOR**2)
        elif overshoot < min(gain, gap / 3):
            self._set_weight(self._primal_weight / _FACTOR)
        self._steps = min(int(self._steps * _FACTOR), _MOST_STEPS)
        self._idle_rounds = self._idle_rounds + 1 if gain < _STALLED * gap else 0
        is_settled = abs(overshoot) / 4 < _STALLED * gap or self._idle_rounds >= _PATIENCE
        is_spent = self._idle_rounds > 0 and is_settled
        self.stalled = is_spent and self.proof.bound - self._bound_at_build < _STALLED * gap
        # Where the ascent proves more than the levels claim, it has left their regions.
        self._widen = (is_spent or overshoot < -_STALLED * gap) and not self.stalled

    def _set_weight(self, weight: float) -> None:
        self._primal_weight = min(max(weight, _LEAST_WEIGHT), _MOST_WEIGHT)
