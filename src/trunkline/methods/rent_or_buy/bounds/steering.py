"""Chooses each round's steps from what the last one proved, and says when steps are spent."""

import math

# The primal weight is a factor on flow steps. Flows start from nothing and levels from within the
# gap, so the first weight is a constant over the gap. Rented flows, which own prices need, swing
# more. Each of these is for one ratio on all links, and for own prices.
_WEIGHT_BY_GAP = 0.0006, 0.02
_RISE = 1.4, 2.0  # the factor on the weight after a round in which the levels overshot
_LEAST_WEIGHT, _MOST_WEIGHT = 0.045, 30.0
_MOVING_WEIGHT = 2.0  # the most at which levels can still go far: at the start, and in branching
_LATER = 5  # later weights may fall to that of a gap so many times as large
_FIRST_STEPS, _MOST_STEPS = 150, 1000  # in a round: soon a bound, then few proofs
_FACTOR = 1.4  # on steps and primal weight in a round: gentle, so that neither overshoots
_PROGRESS = 0.05  # the share of the gap that a round must close, or it is idle
_PATIENCE = 3  # idle rounds, after which levels that still overshoot are no excuse

# A region's rim, as a share of its moats' nodes.
_FIRST_MARGIN = 0.4  # the ascent's moats are far from the LP's
_THIN_MARGIN = 0.1  # enough to follow moats that move
_WIDE_MARGIN = 1.0  # the last try before branching, which no narrow region may hold up


class Steering:
    """`margin` is that of the regions to build before the next round, or `None` to keep them."""

    def __init__(self, has_own_prices: bool) -> None:
        self._weight_by_gap, self._rise = _WEIGHT_BY_GAP[has_own_prices], _RISE[has_own_prices]
        self.steps, self.primal_weight = _FIRST_STEPS, _MOVING_WEIGHT
        self.margin: float | None = _FIRST_MARGIN
        self.stalled = False
        self._idle_rounds, self._gain_since_widening = 0, math.inf

    def begin(self, gap: float) -> None:
        self.primal_weight = self._weight_at(gap)

    def observe(self, gain: float, gap: float, overshoot: float) -> None:
        """A round's `gain`, the `gap` left, and what the levels claim beyond the proof.

        All are shares of the plan's cost.
        """
        self.steps = min(int(self.steps * _FACTOR), _MOST_STEPS)
        self._reweigh(gain, gap, overshoot)
        self._idle_rounds = self._idle_rounds + 1 if gain < _PROGRESS * gap else 0
        self._gain_since_widening += gain
        is_settled = abs(overshoot) < 4 * _PROGRESS * gap
        is_spent = self._idle_rounds >= (1 if is_settled else _PATIENCE)
        self.stalled = is_spent and self._gain_since_widening < _PROGRESS * gap
        self.margin = None
        if self.stalled:
            self.primal_weight = min(self.primal_weight, _MOVING_WEIGHT)
        elif is_spent:
            self.margin, self._idle_rounds, self._gain_since_widening = _WIDE_MARGIN, 0, 0.0
        elif overshoot < -_PROGRESS * gap and self._gain_since_widening > _PROGRESS * gap:
            self.margin = _THIN_MARGIN  # the ascent has left the regions, and proved more there

    def _reweigh(self, gain: float, gap: float, overshoot: float) -> None:
        """Levels that overshoot what they prove need flows that follow them faster."""
        swings, weight = overshoot > max(gain, gap / 3), self.primal_weight
        if swings:
            weight *= self._rise
        elif overshoot < min(gain, gap / 3):
            weight /= _FACTOR
        self.primal_weight = min(max(weight, self._weight_at(_LATER * gap)), _MOST_WEIGHT)

    def _weight_at(self, gap: float) -> float:
        return min(max(self._weight_by_gap / max(gap, 1e-9), _LEAST_WEIGHT), _MOVING_WEIGHT)
