"""The lower bound of one presolved instance, improved round by round."""

from functools import partial
from operator import attrgetter

import numpy as np

from trunkline.base.arrays import Bools, Floats, Ints, Longs
from trunkline.base.clock import Clock
from trunkline.base.graph.paths import Paths
from trunkline.base.workers import Workers
from trunkline.methods.core.bounds.ascent import Ascent, Moats, trunk_moats
from trunkline.methods.core.bounds.commodities import Groups, form_groups, regions_of
from trunkline.methods.core.bounds.lagrangian import Lagrangian, Usage
from trunkline.methods.core.bounds.pieces import one_line_below, pieces_of
from trunkline.methods.core.bounds.proof import Proof, Restriction, arc_costs, detour_costs
from trunkline.methods.core.bounds.start import copy_levels, inherit, start_levels
from trunkline.methods.core.bounds.tables import lay_out
from trunkline.routing.core.instance import Core

DENSE_ROWS = 6_000  # up to so many, regions are everywhere from the start
_FIRST_STEPS, _MOST_STEPS = 50, 500  # in a round: soon a bound, then few proofs
FIRST_REACH = 4.0  # sites in a region for each of its own: enough for most of the bound
_WIDER = 3.0  # the factor on that when the bound stalls
_LARGE = 20_000  # links: beyond, half of that reach gains more in time than it loses
_MOST_CELLS = 40_000_000  # rows of all tables together: about 1.2 GiB
_MANY_LIMITS = 10_000  # pieces with one: from so many, first steps without them repay
_PLAIN_STEPS = (50, 50, 100, 100, 150, 200)  # in those rounds: until the far-reaching levels stand
_BRANCHES_WELL = 50_000  # rows in a step: with more, branching is so slow that less counts
_WORTH_A_REPAIR = 50_000  # rows in a step: with fewer, the levels settle in a moment anyway
_REPAIR_GAIN, _REPAIR_STEPS = 0.005, 10  # the share of the gap that it must close, and its work
_FAR_MASS, _FAR_LEVELS = 9.0, 1.25  # factors at the start, where larger sizes send levels far
_QUOTA_MASS = 3.0  # the same where the price of an allowance, which is a guess, moves all levels
_STALLED = 0.05  # the share of the gap that a round must close to count as progress


class Dual:
    """Begins with a dual ascent. `work` counts table rows visited, or their equal."""

    def __init__(
        self, core: Core, ways: Paths, length: Floats, price: float, clock: Clock, workers: Workers
    ) -> None:
        """Sites whose `ways` meet soon form groups. `price` is a guess at that of the allowance."""
        self.core, self._ways, self._length, self._price = core, ways, length, price
        self._clock, self._workers = clock, workers
        self.pieces = pieces_of(core)
        self.ascent = Ascent(core, self.pieces, price, clock)
        self.bound, self.work = self.ascent.bound, float(self.ascent.work)
        self.within = Restriction(np.ones(len(self.pieces.arc), np.bool_), core.demand > 0)
        self.lagrangian: Lagrangian | None = None
        self.usage: Usage | None = None
        self.stalled, self._widen, self._steps, self._slow_rounds = False, True, _FIRST_STEPS, 0
        self._sites, links = int(np.count_nonzero(core.demand)), len(core.tail)
        self._reach = FIRST_REACH / (2 if links > _LARGE else 1)
        if self._sites * links < 8 * DENSE_ROWS:
            self._reach = self._sites
        self._last = self._last_at_build = -np.inf
        self._tried_gap, self._proof_seconds, self._has_room = np.inf, 0.0, True
        self._repairs = True

    @property
    def round_work(self) -> float:
        """About the work of the next round."""
        size = self.lagrangian.size if self.lagrangian else 60 * len(self.core.tail)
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
        proof, self.within = self.bound_within(self.within, self._steps, cutoff)
        gain, self._last = proof.bound - self._last, proof.bound
        self.bound, gap = max(self.bound, proof.bound), upper - proof.bound
        if self._clock.expired:
            return
        self.lagrangian.masses.balance()
        self.usage, self._steps = self.lagrangian.usage(), min(self._steps * 5 // 4, _MOST_STEPS)
        enough = _STALLED * gap * min(1.0, max(0.1, _BRANCHES_WELL / self.lagrangian.size))
        self._slow_rounds = self._slow_rounds + 1 if abs(gain) <= enough else 0
        if self._slow_rounds >= 1 + (2 * self._steps < _MOST_STEPS):
            self._widen = proof.bound - self._last_at_build > enough
            self._widen &= self._has_room and 8 * self._reach < _WIDER * self._sites
            self.stalled = not self._widen

    def bound_within(
        self, within: Restriction, steps: int, cutoff: float
    ) -> tuple[Proof, Restriction]:
        """Take steps, prove a bound, and rule out the pieces that would lift it past `cutoff`."""
        lagrangian, clock = self.lagrangian, self._clock
        assert lagrangian is not None
        lagrangian.restrict(within)
        steps_clock = clock.leaving(1.2 * self._proof_seconds)
        lagrangian.advance(steps, steps_clock)
        began, is_late = clock.elapsed, steps_clock.expired
        proof = lagrangian.proof(within)
        is_swinging = self._repairs and lagrangian.size > _WORTH_A_REPAIR and not self.stalled
        if is_swinging and not clock.expired:
            proof = self._repaired(proof, within, cutoff)
        self.work, self._proof_seconds = (
            self.work + (steps + 10) * lagrangian.size,
            clock.elapsed - began,
        )
        if is_late:
            clock.expire()
        if proof.bound > cutoff or is_late:
            return proof, within
        around = detour_costs(self.core, arc_costs(self.core, self.pieces, proof.reduced))
        needed = proof.reduced + around[self.pieces.arc] <= cutoff - proof.bound
        return proof, within._replace(allowed=within.allowed & needed)

    def _repaired(self, plain: Proof, within: Restriction, cutoff: float) -> Proof:
        """The better of two proofs. Repairs end once they close little of the gap."""
        assert self.lagrangian is not None
        proof = self.lagrangian.repaired_proof(within, self._clock)
        self._repairs = proof.bound - plain.bound > _REPAIR_GAIN * (cutoff - plain.bound)
        self.work += _REPAIR_STEPS * self.lagrangian.size
        return max(plain, proof, key=attrgetter("bound"))

    def eliminate_by_ascent(self, cutoff: float) -> None:
        """Rule out arcs by the ascent's reduced costs, if the gap has shrunk enough since."""
        ascent, gap = self.ascent, cutoff * (1 + 1e-11) - self.ascent.bound
        if gap > 0.8 * self._tried_gap:
            return
        self._tried_gap, reduced = gap, ascent.reduced_costs
        needless = reduced + detour_costs(self.core, reduced) > gap
        # With a gap above a few sites' share of the cost, every site could go almost anywhere.
        if gap < 2 * np.median(ascent.proof.distance):
            needless |= ascent.needless_arcs(cutoff, self._clock)
        self.within.allowed[needless[self.pieces.arc]] = False

    def _cells(self, regions: Longs, groups: Groups) -> float:
        """A link's row has a flow for each of its pieces, and about ten more rows go with it."""
        core = self.core
        streets = np.bincount(core.start, ~core.is_entry[core.graph.head], len(core.demand))
        rows = streets[regions // len(groups.place)].sum() / 2
        return float(rows) * (10 + len(self.pieces.arc) / len(core.tail))

    def _build_tables(self) -> None:
        core, older, clock = self.core, self.lagrangian, self._clock
        if older:
            self._reach *= _WIDER
            if newer := self._laid_out(older.groups):
                inherit(newer, older)
        else:
            groups = form_groups(core, self._ways)
            newer, trunks = self._workers.both(
                partial(self._laid_out, groups),
                partial(trunk_moats, core, self.pieces, groups, clock),
            )
            if newer:
                self._start(newer, trunks)
        if newer:
            self.lagrangian, self.work = newer, self.work + 100 * len(newer.layout.kind)
            self._widen, self._last_at_build, self._slow_rounds = False, self._last, -1

    def _laid_out(self, groups: Groups) -> Lagrangian | None:
        """`None` if the clock expires."""
        core, is_first = self.core, self.lagrangian is None
        regions = regions_of(core, groups, self._ways, self._length, self._reach)
        while is_first and self._reach > 0.1 and self._cells(regions, groups) > _MOST_CELLS:
            self._reach /= _WIDER
            regions = regions_of(core, groups, self._ways, self._length, self._reach)
        if self._clock.expired:
            return None
        layout = lay_out(core, groups, regions)
        if self._clock.expired:
            return None
        self._has_room = _WIDER * self._cells(regions, groups) < _MOST_CELLS
        return Lagrangian(core, self.pieces, groups, layout, self._workers)

    def _start(self, lp: Lagrangian, trunks: list[tuple[Ints, Moats]]) -> None:
        """From the ascents. Where limits make steps slow, the first ones are taken without."""
        core, groups = self.core, lp.groups
        moats = [(groups.site_place, self.ascent.moats), *trunks]
        if np.count_nonzero(self.pieces.limit) < _MANY_LIMITS:
            start_levels(lp, moats, self._price, _FAR_LEVELS if trunks else 1.0)
            if trunks or lp.is_quota.any():
                lp.masses.set((_FAR_MASS if trunks else _QUOTA_MASS) * lp.masses.mass)
            return
        plain = Lagrangian(core, one_line_below(self.pieces), groups, lp.layout, self._workers)
        start_levels(plain, moats, self._price)
        clock = self._clock.leaving(self._clock.remaining / 2)
        for steps in _PLAIN_STEPS:
            if not clock.expired:
                plain.advance(steps, clock)
                plain.masses.balance()
        self.work += sum(_PLAIN_STEPS) * plain.size
        copy_levels(lp, plain)
