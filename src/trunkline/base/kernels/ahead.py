"""Compiles a run's kernels ahead of their calls, on the other cores.

Numba compiles under one lock, so each further core takes a process. They all go down the forecast,
pass over what another has claimed, and hand their work on through the cache.
"""

import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import numba

from trunkline.base.clock import Clock
from trunkline.base.kernels.cache import writable_folder
from trunkline.base.kernels.claims import claiming
from trunkline.base.kernels.compiling import planners
from trunkline.base.kernels.forecast import RECORDED, Forecast

_MOST_CORES = 4  # the longest kernel is a quarter of a run's compiling, so more would gain nothing


@contextmanager
def compiling_ahead(run: str, cores: int, clock: Clock, path: Path = RECORDED) -> Iterator[None]:
    """Nothing is read or started until a kernel is missed, and no process outlives the block."""
    planner = _Planner(run, min(cores, _MOST_CORES) - 1, clock, path)
    planners.append(planner)
    try:
        yield
    finally:
        planners.remove(planner)
        planner.close()


class _Planner:
    def __init__(self, run: str, most_processes: int, clock: Clock, path: Path) -> None:
        self._run, self._most_processes, self._clock, self._path = run, most_processes, clock, path
        self._forecast: Forecast | None = None
        self._processes: list[subprocess.Popen[bytes]] = []
        self._stack, self._lock = ExitStack(), threading.Lock()

    def missed(self, kernel: str) -> None:
        with self._lock, suppress(OSError):  # without the forecast or a process, all is done here
            if self._clock.expired:
                return
            forecast = self._forecast = self._forecast or Forecast(self._path)
            # A run can turn out to be of another kind, as when presolve leaves plain rent-or-buy.
            fitting = [run for run, kernels in forecast.runs.items() if kernel in kernels]
            if not fitting:
                return
            if self._run not in fitting:
                self._run = fitting[0]
            if not self._processes and any(n != kernel for n, *_ in forecast.lacking(self._run)):
                self._start()
            for process in self._processes:
                if process.stdin is not None and process.poll() is None:
                    process.stdin.write(f"{self._run}\n".encode())

    def compile_next(self) -> bool:
        if self._forecast is None or self._run not in self._forecast.runs or self._clock.expired:
            return False
        return self._forecast.compile_next(self._run)

    def close(self) -> None:
        with self._lock:
            self._most_processes = 0  # a run on another thread may still report a miss
            self._processes.clear()
            self._stack.close()

    def _start(self) -> None:
        if (folder := writable_folder()) is None or not _is_plain_python():
            return
        for place in range(self._most_processes):
            # All runs share these places, so that many at once start no more processes than one.
            if self._stack.enter_context(claiming(folder, f"process-{place}")):
                process = self._stack.enter_context(_side_process(self._path))
                self._stack.callback(process.kill)
                self._processes.append(process)


def _is_plain_python() -> bool:
    """In a frozen or embedding program, `sys.executable` would start that program again."""
    is_frozen = getattr(sys, "frozen", False)
    return not is_frozen and Path(sys.executable or "").name.lower().startswith("python")


def _side_process(path: Path) -> "subprocess.Popen[bytes]":
    variables = {
        "PYTHONPATH": os.pathsep.join(map(str, sys.path)),
        "NUMBA_CACHE_DIR": str(numba.config.CACHE_DIR),
    }
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "trunkline.base.kernels.side_process", path],
        bufsize=0,
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=os.environ | variables,
        # Out of the terminal's reach: after Ctrl-C, the first plan may need the kernel in hand.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
