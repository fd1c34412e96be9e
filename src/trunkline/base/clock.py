"""Tells a method when to stop. All clocks stand still while any thread waits for the compiler."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

SLICE = 1_000_000  # arcs or nodes scanned between looks at the clock: about 10 ms


class _Pauses(NamedTuple):
    """Replaced as a whole, so that reading a clock needs no lock."""

    ended: float = 0.0  # seconds in all that are over
    open: int = 0  # blocks that are within the present one
    since: float = 0.0  # when that began


_pauses, _pausing = _Pauses(), threading.Lock()


@contextmanager
def off_the_clock() -> Iterator[None]:
    """Blocks may nest, or overlap on several threads. Their time is left out once."""
    _count_pause(1)
    try:
        yield
    finally:
        _count_pause(-1)


def paused_seconds() -> float | None:
    """How long the clocks have stood still in this process, or `None` while they run."""
    pauses = _pauses
    return pauses.ended + time.perf_counter() - pauses.since if pauses.open else None


def _count_pause(change: int) -> None:
    global _pauses
    with _pausing:
        (ended, blocks, since), now = _pauses, time.perf_counter()
        if blocks + change == 0:
            _pauses = _Pauses(ended + now - since)
        else:
            _pauses = _Pauses(ended, blocks + change, since if blocks else now)


def _now() -> float:
    pauses = _pauses
    return (pauses.since if pauses.open else time.perf_counter()) - pauses.ended


class Clock:
    """Starts when it is made. Methods ask `expired` between short slices of work."""

    def __init__(self, time_limit: float | None = None) -> None:
        self._start = _now()
        self._parent: Clock | None = None
        self._outlasts_parent = False
        self.limit = math.inf if time_limit is None else time_limit
        self.interrupted = False

    @property
    def elapsed(self) -> float:
        return _now() - self._start

    @property
    def remaining(self) -> float:
        if self._is_cut_short():
            return 0.0
        return max(0.0, self.limit - self.elapsed)

    def _is_cut_short(self) -> bool:
        if self.interrupted or self._parent is None:
            return self.interrupted
        return self._parent._is_cut_short() if self._outlasts_parent else self._parent.expired

    @property
    def expired(self) -> bool:
        return self.remaining == 0.0

    def interrupt(self) -> None:
        self.interrupted = True

    def expire(self) -> None:
        """Give up the time that is left."""
        self.limit = min(self.limit, self.elapsed)

    def leaving(self, seconds: float) -> "Clock":
        """A clock for one step, which expires with this one or `seconds` before its limit."""
        sooner = Clock(None if math.isinf(self.limit) else self.remaining - seconds)
        sooner._parent = self
        return sooner

    def overrun_by(self, seconds: float) -> "Clock":
        """A clock that runs `seconds` past this one's limit, but not past an interruption."""
        later = Clock(self.limit - self.elapsed + seconds)
        later._parent, later._outlasts_parent = self, True
        return later
