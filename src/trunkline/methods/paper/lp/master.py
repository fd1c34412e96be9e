"""The LP (CFL) with only some of its cuts, held in HiGHS from one round of cuts to the next."""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Floats, Ints
from trunkline.base.clock import Clock
from trunkline.base.highs import new_highs, run_highs

_OPTIONS = {
    "solver": "simplex",
    "presolve": "off",
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
    # Undoing the perturbation takes most of the time where costs span several magnitudes.
    "dual_simplex_cost_perturbation_multiplier": 0.0,
}
_PATIENCE = 3  # rounds that a cut may stay unused: dropping it keeps the LP small
_SLICE = 3e7  # work between two looks at the clock


class Cut(NamedTuple):
    """`sum(z[links]) >= sum(x[columns])`: the links leave a set that holds those facilities."""

    links: Ints
    columns: range


class Master:
    """The columns are `z`, then each site's `x` in turn; site `j`'s start at `first[j]`.

    `work` adds up the size of the LP over all simplex iterations, and stands in for time.
    """

    def __init__(self, price: Floats, first: Ints) -> None:
        import highspy

        self.work = 0.0
        self._price, self._first = price, first
        self._cuts: list[Cut] = []
        self._duals, self._idle = np.zeros(0), np.zeros(0, np.int64)
        self._basic, self._status = highspy.HighsBasisStatus.kBasic, highspy.HighsModelStatus
        self._highs = new_highs(_OPTIONS)
        columns = np.arange(len(price), dtype=np.int32)
        self._highs.addVars(len(price), np.zeros(len(price)), np.ones(len(price)))
        self._highs.changeColsCost(len(price), columns, price)
        x, ones = columns[first[0] :], np.ones(len(first))
        self._highs.addRows(len(first), ones, ones, len(x), first - first[0], x, np.ones(len(x)))

    def add(self, cuts: list[Cut]) -> None:
        starts, columns, signs = self._entries(cuts)
        lower, upper = np.zeros(len(cuts)), np.full(len(cuts), np.inf)
        self._highs.addRows(len(cuts), lower, upper, len(columns), starts[:-1], columns, signs)
        self._cuts += cuts
        self._idle = np.pad(self._idle, (0, len(cuts)))

    def solve(self, clock: Clock, most_work: float) -> Floats | None:
        """The optimal columns, or `None` if the clock, the budget or HiGHS gives out first.

        After `None`, HiGHS may still be at work, and the master must not be used again.
        """
        size = self._highs.getNumNz() + len(self._price)
        self._highs.setOptionValue("simplex_iteration_limit", max(50, int(_SLICE / size)))
        while self.work < most_work and not clock.expired:
            if not run_highs(self._highs, clock):
                break
            self.work += size * max(1, self._highs.getInfo().simplex_iteration_count)
            status = self._highs.getModelStatus()
            if status == self._status.kOptimal:
                solution = self._highs.getSolution()
                self._duals = np.maximum(0.0, solution.row_dual[len(self._first) :])
                self._idle = np.where(self._duals > 0, 0, self._idle + 1)
                return np.array(solution.col_value, np.float64).clip(0.0, 1.0)
            if status != self._status.kIterationLimit:
                break
        return None

    def bound(self) -> float:
        """A lower bound on (CFL) from the last solve's duals, valid however inexact they are."""
        active = np.flatnonzero(self._duals)
        starts, columns, signs = self._entries([self._cuts[row] for row in active])
        charges = signs * np.repeat(self._duals[active], np.diff(starts))
        reduced = self._price - np.bincount(columns, charges, len(self._price))
        links = np.minimum(0.0, reduced[: self._first[0]])
        return float(links.sum() + np.minimum.reduceat(reduced, self._first).sum())

    def drop_idle_cuts(self) -> None:
        """Only slack cuts go, so the basis stays optimal."""
        statuses = self._highs.getBasis().row_status[len(self._first) :]
        slack = np.array([status == self._basic for status in statuses], np.bool_)
        kept = ~slack | (self._idle <= _PATIENCE)
        rows = (np.flatnonzero(~kept) + len(self._first)).astype(np.int32)
        self._highs.deleteRows(len(rows), rows)
        self._cuts = [cut for cut, keep in zip(self._cuts, kept, strict=True) if keep]
        self._duals, self._idle = self._duals[kept], self._idle[kept]

    def _entries(self, cuts: list[Cut]) -> tuple[Ints, Ints, Floats]:
        """The cuts as sparse rows: their starts, columns and coefficients."""
        starts = np.cumsum([0, *(len(cut.links) + len(cut.columns) for cut in cuts)])
        columns = np.empty(starts[-1], np.int32)
        for start, end, (links, facilities) in zip(starts, starts[1:], cuts, strict=False):
            columns[start : start + len(links)] = links
            columns[start + len(links) : end] = np.arange(facilities.start, facilities.stop)
        return starts.astype(np.int32), columns, np.where(columns < self._first[0], 1.0, -1.0)
