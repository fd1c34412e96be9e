"""The command line. It imports the solver only once a command runs, so that help is instant."""

import atexit
import gc
import os
import signal
import sys
import threading

from trunkline.base.interrupts import repeat_lost_ctrl_c, treat_as_ctrl_c


def main() -> None:
    # Importing Numba makes many objects that live to the end, and scanning them frees nothing.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    try:
        signal.signal(signal.SIGTERM, treat_as_ctrl_c)
        sys.unraisablehook = repeat_lost_ctrl_c
        from trunkline.cli.program import run

        status = run()
        # Nothing is left to save, and an exception on the way out would show as a traceback.
        for number in signal.SIGINT, signal.SIGTERM:
            signal.signal(number, signal.SIG_DFL)
    except KeyboardInterrupt:
        status = 128 + signal.SIGINT
    if any(thread.name.startswith("HiGHS") for thread in threading.enumerate()):
        os._exit(status)  # Python would wait for a run that was given up; all output is flushed
    sys.exit(status)
