"""The lower bound of one presolved instance, improved round by round."""

import numpy as np

from trunkline.base.arrays import Bools, Floats
from trunkline.base.clock import Clock
from trunkline.base.graph.paths import Paths
from trunkline.base.workers import Workers
from trunkline.methods.core.bounds.ascent import Ascent
from trunkline.methods.core.bounds.commodities import form_groups, regions_of
from trunkline.methods.core.bounds.lagrangian import Lagrangian, P, Usage
from trunkline.methods.core.bounds.pieces import pieces_of
from trunkline.methods.core.bounds.proof import Proof, Restriction, arc_costs, detour_costs
from trunkline.methods.core.bounds.start import inherit, start_levels
from trunkline.methods.core.bounds.tables import lay_out
from trunkline.routing.core.instance import Core

_FIRST_STEPS, _MOST_STEPS = 50, 500  # in a round: soon a bound, then few proofs
_FIRST_REACH = 4.0  # sites in a region for each of its own: enough for most of the bound
_WIDER = 3.0  # the factor on that when the bound stalls
_DENSE_ROWS = 6_000  # up to so many, regions are everywhere from the start
_MOST_ROWS = 3_000_000  # about 1 GiB of tables
_STALLED = 0.05  # the share of the gap that a round must close to count as progress


class Dual:
    """Begins with a dual ascent. `work` counts table rows visited, or their equal."""

    def __init__(
        self, core: Core, ways: Paths, length: Floats, price: float, clock: Clock, workers: Workers
    ) -> None:
        """Sites whose `ways` meet soon form groups. `price` is a guess at that of the allowance."""
        self.core, self._ways, self._length = core, ways, length
        self._clock, self._workers = clock, workers
        self.pieces = pieces_of(core)
        self.ascent = Ascent(core, self.pieces, price, clock)
        self.bound, self.work = self.ascent.bound, float(self.ascent.work)
        self.within = Restriction(np.ones(len(self.pieces.arc), np.bool_), core.demand > 0)
        self.lagrangian: Lagrangian | None = None
        self.usage: Usage | None = None
        self.proof: Proof | None = None
        self.stalled = False
        self._sites = int(np.count_nonzero(core.demand))
        is_small = self._sites * len(core.tail) < 8 * _DENSE_ROWS
        self._reach, self._widen = self._sites if is_small else P("R", _FIRST_REACH), True
        self._steps, self._slow_rounds, self._bound_at_build = _FIRST_STEPS, 0, -np.inf
        self._price, self._last, self._tried_gap = price, -np.inf, np.inf

    @property
    def round_work(self) -> float:
        """About the work of the next round."""
        size = self.lagrangian.size if self.lagrangian else 30 * len(self.core.tail)
        return float(size) * self._steps

    @property
    def open_arcs(self) -> Bools:
        """Those that a better plan may still use."""
        return np.bincount(self.pieces.arc, self.within.allowed, len(self.core.open)) > 0

    def improve(self, upper: float, cutoff: float) -> None:
        """One round of Lagrangian steps, given the cost of a plan."""
        if self._widen:
            self._build_tables()
        if self.lagrangian is None or self._clock.expired:
            return
        self.proof, self.within = self.bound_within(self.within, self._steps, cutoff)
        self.lagrangian.balance()
        gain, self._last = self.proof.bound - self._last, self.proof.bound
        self.bound, self.usage = max(self.bound, self._last), self.lagrangian.usage()
        self._steps = min(int(self._steps * 1.25), _MOST_STEPS)
        gap = upper - self._last
        if P("V", 0) and not getattr(self, "quiet", 0):
            print(
                f"   round {self._clock.elapsed:.2f}s links {len(self.core.tail)} rows {len(self.lagrangian.layout.kind)} steps {self._steps} gap {gap:.2f} {100 * gap / upper:.4f}% allowed {self.within.allowed.mean():.2f} mass {self.lagrangian.flows.piece[0, 4]:.2f}"
            )
        self._slow_rounds = self._slow_rounds + 1 if abs(gain) < _STALLED * gap else 0
        if self._slow_rounds >= 1 + (self._steps < 300):
            self._widen = self._last - self._bound_at_build > _STALLED * gap
            self._widen &= 8 * self._reach < _WIDER * self._sites
            self._widen &= 2 * len(self.lagrangian.layout.kind) < _MOST_ROWS
            self.stalled = not self._widen

    def bound_within(
        self, within: Restriction, steps: int, cutoff: float
    ) -> tuple[Proof, Restriction]:
        """Take steps, prove a bound, and rule out the pieces that would lift it past `cutoff`."""
        lagrangian = self.lagrangian
        assert lagrangian is not None
        lagrangian.restrict(within)
        lagrangian.advance(steps, self._clock)
        proof = lagrangian.proof(within)
        self.work += (steps + 10) * lagrangian.size
        if proof.bound > cutoff or self._clock.expired:
            return proof, within
        around = detour_costs(self.core, arc_costs(self.core, self.pieces, proof.reduced))
        needed = proof.reduced + around[self.pieces.arc] <= cutoff - proof.bound
        return proof, within._replace(allowed=within.allowed & needed)

    def eliminate_by_ascent(self, cutoff: float) -> None:
        """Rule out arcs by the ascent's reduced costs, if the gap has shrunk enough to try again."""
        ascent, gap = self.ascent, cutoff * (1 + 1e-11) - self.ascent.bound
        if gap > 0.8 * self._tried_gap:
            return
        self._tried_gap, reduced = gap, ascent.reduced_costs
        needless = reduced + detour_costs(self.core, reduced) > gap
        # With a gap above a few sites' share of the cost, every site could go almost anywhere.
        if gap < P("EG", 2) * np.median(ascent.proof.distance):
            needless |= ascent.needless_arcs(cutoff, self._clock)
        self.within.allowed[needless[self.pieces.arc]] = False

    def _build_tables(self) -> None:
        core, older = self.core, self.lagrangian
        self._reach *= _WIDER if older else 1
        groups = older.groups if older else form_groups(core, self._ways)
        regions = regions_of(core, groups, self._ways, self._length, self.ascent, self._reach)
        if self._clock.expired:
            return
        layout = lay_out(core, groups, regions)
        self.lagrangian = Lagrangian(core, self.pieces, groups, layout, self._workers)
        if older:
            inherit(self.lagrangian, older)
        else:
            start_levels(self.lagrangian, self.ascent.moats, self._price)
        self.work += 100 * len(layout.kind)
        self._widen, self._bound_at_build, self._slow_rounds = False, self._last, -1
