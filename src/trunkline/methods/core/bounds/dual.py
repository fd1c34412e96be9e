"""The lower bound of one presolved instance, improved round by round.

A dual ascent gives the first. Each round then takes steps on the LP, certifies their potentials,
and rules out pieces by their reduced costs. When rounds gain little, the regions are widened, and
when that gains little too, the bound has `stalled` and branching takes over.
"""

from functools import partial
from operator import attrgetter

import numpy as np

from trunkline.base.arrays import Bools, Floats, Longs
from trunkline.base.clock import Clock
from trunkline.base.graph.paths import Paths
from trunkline.base.kernels.lanes import WIDTH
from trunkline.base.workers import Workers
from trunkline.methods.core.bounds.ascent import Ascent, trunk_moats
from trunkline.methods.core.bounds.commodities import Groups, form_groups, regions_of
from trunkline.methods.core.bounds.lagrangian import Lagrangian, Usage
from trunkline.methods.core.bounds.pieces import pieces_of
from trunkline.methods.core.bounds.proof import Proof, Restriction, arc_costs, detour_costs
from trunkline.methods.core.bounds.start import inherit, start_from_ascents
from trunkline.methods.core.bounds.tables import lay_out
from trunkline.methods.rounds.timing import Timing
from trunkline.routing.core.instance import Core

# A region's radius is no length: it is the number of sites that it holds for each of its group's.
DENSE_SIZE = 48_000  # sites times links, up to which regions are everywhere from the start
FIRST_RADIUS = 4.0  # enough for most of the bound
_LARGE = 20_000  # links, beyond which half of that radius gains more in time than it loses
_WIDER = 3.0  # the factor on the radius when the bound stalls
_MOST_CELLS = 40_000_000  # rows of all tables together: about 1.2 GiB

_FIRST_STEPS, _MOST_STEPS = 50, 500  # in a round: soon a bound, then few proofs
_PROOF_STEPS = 10  # a proof takes as long as so many steps, and so does a repair
_PROGRESS = 0.05  # the share of the gap that a round must close, or it is slow
_SMALL_LP = 50_000  # rows in a step: with fewer, no repair is needed, and branching is quick
_REPAIR_GAIN = 0.005  # the share of the gap that a repair must close, or it is the last


class Dual:
    """`bound` holds for the plans `within`. All others cost more than a cutoff that it was given.

    A cutoff is the cost up to which a plan would be an improvement, and must never rise. So the
    bound on all plans is min(`bound`, cutoff), which the caller must take.
    """

    def __init__(
        self, core: Core, ways: Paths, length: Floats, price: float, clock: Clock, workers: Workers
    ) -> None:
        """Sites whose `ways` meet soon form groups, and regions are balls by this arc `length`.

        `price` is a guess at the multiplier of a coverage.
        """
        self.core, self._ways, self._length, self._price = core, ways, length, price
        self._clock, self._workers, self._timing = clock, workers, Timing(clock, workers.threads)
        self.pieces = pieces_of(core)
        self.ascent = Ascent(core, self.pieces, price, clock)
        self.bound, self.work = self.ascent.bound, float(self.ascent.work)
        self.within = Restriction(np.ones(len(self.pieces.arc), np.bool_), core.demand > 0)
        self.lagrangian: Lagrangian | None = None
        self.usage: Usage | None = None
        self._sites, links = int(np.count_nonzero(core.demand)), len(core.tail)
        self._radius = FIRST_RADIUS / (2 if links > _LARGE else 1)
        if self._sites * links < DENSE_SIZE:
            self._radius = self._sites
        self.stalled, self._needs_tables, self._can_widen, self._repairs = False, True, True, True
        self._steps, self._slow_rounds = _FIRST_STEPS, 0
        self._latest = self._at_last_tables = -np.inf  # bounds of rounds, which can also fall
        self._gap_at_elimination = np.inf

    @property
    def round_work(self) -> float:
        """About the work of the next round. A link has some 60 rows, before there are tables."""
        size = self.lagrangian.size if self.lagrangian else 60 * len(self.core.tail)
        return float(size) * self._steps

    @property
    def open_arcs(self) -> Bools:
        """Those that a better plan may still use."""
        return np.bincount(self.pieces.arc, self.within.allowed, len(self.core.open)) > 0

    def improve(self, upper: float, cutoff: float) -> None:
        """One round, given the cost of a plan."""
        if self._needs_tables:
            self.build_tables()
        if self.lagrangian is None or self._clock.expired:
            return
        proof, self.within = self.bound_within(self.within, self._steps, cutoff)
        self.bound = max(self.bound, proof.bound)
        if not self._clock.expired:
            self.lagrangian.step_sizes.balance()
            self.usage = self.lagrangian.usage()
            self._steer(proof.bound, upper - proof.bound, self.lagrangian.size)

    def _steer(self, bound: float, gap: float, size: int) -> None:
        """After slow rounds, widen the regions if the last widening paid. Else give up."""
        gain, self._latest = bound - self._latest, bound
        self._steps = min(self._steps * 5 // 4, _MOST_STEPS)
        # Branching on a large LP is slow, so steps stay worthwhile down to a tenth of the gain.
        enough = _PROGRESS * gap * min(1.0, max(0.1, _SMALL_LP / size))
        self._slow_rounds = self._slow_rounds + 1 if abs(gain) <= enough else 0
        patience = 2 if 2 * self._steps < _MOST_STEPS else 1  # a short round may be slow by chance
        if self._slow_rounds >= patience:
            self._needs_tables = self._can_widen and bound - self._at_last_tables > enough
            self.stalled = not self._needs_tables

    def bound_within(
        self, within: Restriction, steps: int, cutoff: float
    ) -> tuple[Proof, Restriction]:
        """Take steps, prove a bound, and rule out the pieces that would lift it past `cutoff`."""
        lagrangian, clock = self.lagrangian, self._clock
        assert lagrangian is not None
        lagrangian.restrict(within)
        lagrangian.advance(steps, steps_clock := self._timing.for_steps())
        is_last = steps_clock.expired
        with self._timing.proving():
            proof = lagrangian.proof(within)
            is_large = lagrangian.size > _SMALL_LP
            if self._repairs and is_large and not (self.stalled or clock.expired):
                plain, proof = proof, lagrangian.repaired_proof(within, clock)
                self._repairs = proof.bound - plain.bound > _REPAIR_GAIN * (cutoff - plain.bound)
                proof, steps = max(plain, proof, key=attrgetter("bound")), steps + _PROOF_STEPS
        self.work += (steps + _PROOF_STEPS) * lagrangian.size
        if is_last:
            clock.expire()
        if proof.bound > cutoff or is_last:
            return proof, within
        around = detour_costs(self.core, arc_costs(self.core, self.pieces, proof.reduced))
        needed = proof.reduced + around[self.pieces.arc] <= cutoff - proof.bound
        return proof, within._replace(allowed=within.allowed & needed)

    def eliminate_by_ascent(self, cutoff: float) -> None:
        """Rule out arcs by the ascent's reduced costs, if the gap has shrunk by a fifth since."""
        ascent, gap = self.ascent, cutoff - self.ascent.bound
        if gap > 0.8 * self._gap_at_elimination:
            return
        self._gap_at_elimination, reduced = gap, ascent.reduced_costs
        needless = reduced + detour_costs(self.core, reduced) > gap
        # With a gap above a few sites' share of the cost, every site could go almost anywhere.
        if gap < 2 * np.median(ascent.proof.distance):
            needless |= ascent.needless_arcs(cutoff, self._clock)
        self.within.allowed[needless[self.pieces.arc]] = False

    def build_tables(self) -> None:
        """The first ones start from the ascents, and wider ones from the last."""
        core, older, clock = self.core, self.lagrangian, self._clock
        if older:
            self._radius *= _WIDER
            if newer := self._laid_out(older.groups):
                inherit(newer, older)
        else:
            groups = form_groups(core, self._ways)
            newer, trunks = self._workers.both(
                partial(self._laid_out, groups),
                partial(trunk_moats, core, self.pieces, groups, clock),
            )
            if newer:
                moats = [(groups.site_place, self.ascent.moats), *trunks]
                self.work += start_from_ascents(newer, moats, self._price, clock, self._workers)
        if newer:  # laying out a row takes as long as a hundred steps on it
            self.lagrangian, self.work = newer, self.work + 100 * len(newer.layout.kind)
            self._needs_tables, self._at_last_tables = False, self._latest
            self._slow_rounds = -1  # the first round in new tables may be slow

    def _laid_out(self, groups: Groups) -> Lagrangian | None:
        """`None` if the clock expires. The first regions are narrowed until they fit in memory."""
        core, is_first = self.core, self.lagrangian is None
        regions = regions_of(core, groups, self._ways, self._length, self._radius)
        while is_first and self._radius > 0.1 and self._cells(regions, groups) > _MOST_CELLS:
            self._radius /= _WIDER
            regions = regions_of(core, groups, self._ways, self._length, self._radius)
        if self._clock.expired:
            return None
        layout = lay_out(core, groups, regions)
        if self._clock.expired:
            return None
        is_everywhere = WIDTH * self._radius >= _WIDER * self._sites  # or nearly so
        self._can_widen = not is_everywhere and _WIDER * self._cells(regions, groups) < _MOST_CELLS
        return Lagrangian(
            core, self.pieces, groups, layout, self.ascent.usual_demand, self._workers
        )

    def _cells(self, regions: Longs, groups: Groups) -> float:
        """A link's row has a flow for each of its pieces, and about ten more rows go with it."""
        core = self.core
        streets = np.bincount(core.start, ~core.is_entry[core.graph.head], len(core.demand))
        rows = streets[regions // len(groups.place)].sum() / 2
        return float(rows) * (10 + len(self.pieces.arc) / len(core.tail))
