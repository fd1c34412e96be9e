"""Runs tasks on several threads, with results that do not depend on how many there are."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

_Result = TypeVar("_Result")
_Other = TypeVar("_Other")


class Workers:
    """The calling thread and `threads - 1` others. A task may itself call `run`."""

    def __init__(self, threads: int = 1) -> None:
        self.threads = threads
        self._pool = ThreadPoolExecutor(threads - 1) if threads > 1 else None

    def run(self, tasks: Sequence[Callable[[], _Result]]) -> list[_Result]:
        """The caller does the first task, and then every other that no thread has begun."""
        if self._pool is None or len(tasks) < 2:
            return [task() for task in tasks]
        futures = [self._pool.submit(task) for task in tasks[1:]]
        first = tasks[0]()
        own = {n: tasks[n + 1]() for n in reversed(range(len(futures))) if futures[n].cancel()}
        return [first, *(own[n] if n in own else each.result() for n, each in enumerate(futures))]

    def both(
        self, one: Callable[[], _Result], other: Callable[[], _Other]
    ) -> tuple[_Result, _Other]:
        """`run` for two tasks whose results differ in type."""
        results: list[Any] = self.run((one, other))
        return results[0], results[1]

    def spans(self, sizes: ArrayLike, least: int) -> list[tuple[int, int]]:
        """Split items of these sizes into an even range for each thread, none below `least`."""
        ends = np.cumsum(sizes)
        parts = max(1, min(self.threads, int(ends[-1]) // least))
        middles = ends - np.divide(sizes, 2)
        cuts = np.searchsorted(middles, ends[-1] * np.arange(1, parts) / parts).tolist()
        return list(pairwise([0, *cuts, len(ends)]))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool is not None:
            self._pool.shutdown(cancel_futures=True)
