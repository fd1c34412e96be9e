"""Runs HiGHS so that a clock can always end the wait for it.

Each run has a new thread. HiGHS keeps a scheduler for each thread that calls it and refuses to
resize that, so on the caller's thread ours would clash with any other use of HiGHS there.
"""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

from trunkline.base.clock import Clock

_POLL_SECONDS = 0.05
_GRACE_SECONDS = 0.25


def new_highs(options: Mapping[str, object]) -> Any:
    import highspy  # slow to load and seldom needed

    highs = highspy.Highs()
    for name, setting in {"output_flag": False, "threads": 1, **options}.items():
        if highs.setOptionValue(name, setting) != highspy.HighsStatus.kOk:
            raise RuntimeError(f"HiGHS {highs.version()} refuses the option {name} = {setting}.")
    return highs


def run_highs(highs: Any, clock: Clock) -> bool:
    """Whether the run ended. If not, HiGHS is still at work, and `highs` must be left alone.

    In presolve and in its first LP, HiGHS can go for a long time without a look at its callbacks.
    """
    pool = ThreadPoolExecutor(1, "HiGHS")
    run = pool.submit(highs.run)
    pool.shutdown(wait=False)
    while not (run.done() or clock.expired):
        wait([run], _POLL_SECONDS)
    if not wait([run], _GRACE_SECONDS).done:
        return False
    run.result()
    return True
