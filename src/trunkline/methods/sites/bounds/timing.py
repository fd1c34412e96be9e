"""How long proofs take, and so how much of a time limit is left for steps."""

from trunkline.base.clock import Clock

_PROOF_MARGIN = 1.1  # on the time that the last proof took: one that is cut short proves little
_CHECK_MARGIN = 1.3  # the same for its check, which a task beside it can keep from a thread
_OVERRUN = 0.05  # of a time limit: what a late check may add, for all steps are lost without it
_LATER_PROOF = 5.2  # times the first check: steps widen the moats, which are searched thrice
_SHORTEST_ROUND = 2.7  # in proofs on all threads: with less, tables leave no time for steps
_LAST_ROUND = 6  # with time for so few proofs, a second round would cost more than it adds
_LONG_ROUND = 5  # with time for more proofs, steps get so far that the regions would hold them


class Timing:
    """`proof_seconds` is what the next proof should take on one thread."""

    def __init__(self, clock: Clock, threads: int) -> None:
        self._clock, self._threads = clock, min(threads, 2)
        self.proof_seconds = self._seconds_per_arc = 0.0

    def note_check(self, seconds: float, arcs: int) -> None:
        """A check of moats that have so many arcs."""
        self._seconds_per_arc = seconds / (1 + arcs)

    def expect_steps_from(self, arcs: int) -> None:
        """Foresee the first proof of steps, from the check of the moats at which they start."""
        self.proof_seconds = _LATER_PROOF * self._seconds_per_arc * arcs * self._threads

    def allows_steps(self) -> bool:
        return self._allows(_SHORTEST_ROUND)

    def allows_one_long_round(self) -> bool:
        return self._allows(_LONG_ROUND) and not self._allows(2 * _LAST_ROUND)

    def _allows(self, proofs: float) -> bool:
        return self._clock.remaining > proofs * self.proof_seconds / self._threads

    def is_last_round(self, seconds_beside: float) -> bool:
        return self._clock.remaining < (1 + _LAST_ROUND) * self._closing(seconds_beside)

    def for_steps(self, seconds_beside: float) -> Clock:
        """Leaves time for the proof, and for a task beside it."""
        return self._clock.leaving(self._closing(seconds_beside))

    def _closing(self, seconds_beside: float) -> float:
        threads = self._threads if seconds_beside else 1
        return _PROOF_MARGIN * (self.proof_seconds + seconds_beside) / threads

    def for_ascent(self, arcs: int) -> Clock:
        """Leaves time to check moats that have so many arcs."""
        return self._clock.leaving(_CHECK_MARGIN * self._seconds_per_arc * arcs)

    def for_check(self, arcs: int) -> Clock:
        seconds = min(self._seconds_per_arc * arcs, _OVERRUN * self._clock.limit)
        return self._clock.overrun_by(seconds)
