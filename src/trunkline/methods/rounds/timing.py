"""How long proofs take, and so how much of a time limit is left for steps."""

from collections.abc import Iterator
from contextlib import contextmanager

from trunkline.base.clock import Clock

# The first proof of steps, in checks of the moats that they start from. Steps widen those.
_READ_AND_CHECK = 4.0  # on the same threads
_ASCENT = 1.6  # on one thread
_ASCENT_SHARE = 0.45  # of a proof's time: while it lasts, a task beside it has a thread to itself
_PROOF_MARGIN = 1.05  # on that time: an ascent that is cut short proves less
_CHECK_MARGIN = 1.2  # the same for its check
_OVERRUN = 0.05  # of a time limit: what a late check may add, for all steps are lost without it

# Time left, in proofs. One takes as long as about a hundred steps.
_SHORTEST_ROUND = 1.6  # with less, tables leave no time for steps
_LONG_ROUND = 3.5  # with more, the steps of one round get so far that narrow regions hold them back
_LAST_ROUND = 10  # with less, a second round would cost more than it adds


class Timing:
    """`proof_seconds` is what the next proof should take."""

    def __init__(self, clock: Clock, threads: int) -> None:
        self._clock, self._threads = clock, threads
        self.proof_seconds = self._seconds_per_arc = 0.0

    @contextmanager
    def proving(self) -> Iterator[None]:
        """The next proof is taken to last as long as this block."""
        began = self._clock.elapsed
        yield
        self.proof_seconds = self._clock.elapsed - began

    def note_check(self, seconds: float, arcs: int) -> None:
        """A check of moats that have so many arcs."""
        self._seconds_per_arc = seconds / (1 + arcs)

    def expect_steps_from(self, arcs: int) -> None:
        """Foresee the first proof of steps, from the check of the moats at which they start."""
        checks = _READ_AND_CHECK + _ASCENT * min(self._threads, 2)
        self.proof_seconds = checks * self._seconds_per_arc * arcs

    @property
    def allows_steps(self) -> bool:
        return self._allows(_SHORTEST_ROUND)

    @property
    def is_last_round(self) -> bool:
        return not self._allows(_LAST_ROUND)

    @property
    def is_long_last_round(self) -> bool:
        return self.is_last_round and self._allows(_LONG_ROUND)

    def _allows(self, proofs: float) -> bool:
        return self._clock.remaining > proofs * self.proof_seconds

    def for_steps(self, seconds_beside: float = 0.0) -> Clock:
        """Leaves time for the proof, and for a task beside it."""
        if self._threads > 1:
            seconds_beside = max(seconds_beside - _ASCENT_SHARE * self.proof_seconds, 0.0) / 2
        return self._clock.leaving(_PROOF_MARGIN * (self.proof_seconds + seconds_beside))

    def for_ascent(self, arcs: int) -> Clock:
        """Leaves time to check moats that have so many arcs."""
        return self._clock.leaving(_CHECK_MARGIN * self._seconds_per_arc * arcs)

    def for_check(self, arcs: int) -> Clock:
        seconds = min(self._seconds_per_arc * arcs, _OVERRUN * self._clock.limit)
        return self._clock.overrun_by(seconds)
