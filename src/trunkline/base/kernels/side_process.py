"""The program that compiles beside a run. Each line of its input names the kind of that run.

The system closes that input when the run's process ends, even by a crash, and this ends with it.
"""

import gc
import os
import sys
import threading
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue

_IDLE_SECONDS = 10.0  # twice the longest compile: the run is under way, and can use the memory


def main() -> None:
    runs = SimpleQueue[str]()
    # On Windows, a read that waits on standard input itself would block the loading of libraries.
    pipe = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    threading.Thread(target=_listen, args=(pipe, runs), daemon=True).start()
    gc.set_threshold(100_000)  # Numba makes many objects, and scanning them frees little
    from trunkline.base.kernels.forecast import Forecast

    forecast = Forecast(Path(sys.argv[1]))
    with suppress(Empty):
        while True:
            run = runs.get(timeout=_IDLE_SECONDS)
            while runs.empty() and forecast.compile_next(run):
                pass


def _listen(pipe: int, runs: SimpleQueue[str]) -> None:
    try:
        with open(pipe, encoding="utf-8") as lines:
            for line in lines:
                runs.put(line.strip())
    finally:
        os._exit(0)


if __name__ == "__main__":
    main()
