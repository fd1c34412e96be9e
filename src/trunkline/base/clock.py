"""Tells a method when to stop."""

import math
import time

SLICE = 1_000_000  # arcs or nodes scanned between looks at the clock: about 10 ms


class Clock:
    """Starts when it is made. Methods ask `expired` between short slices of work."""

    def __init__(self, time_limit: float | None = None) -> None:
        self._start = time.perf_counter()
        self._parent: Clock | None = None
        self.limit = math.inf if time_limit is None else time_limit
        self.interrupted = False

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._start

    @property
    def remaining(self) -> float:
        if self.interrupted or (self._parent is not None and self._parent.expired):
            return 0.0
        return max(0.0, self.limit - self.elapsed)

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
