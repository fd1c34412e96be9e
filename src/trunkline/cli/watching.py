"""Progress and stopping for a program that runs the command, such as the QGIS plugin.

A file stands in for Ctrl-C, because Windows has no signal for a process without a console.
"""

import _thread
import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count

from trunkline.base.errors import InputError
from trunkline.cli.terminal import Status, note
from trunkline.options.tasks import WatchOptions

_LOOKS_PER_SECOND = 10


@contextmanager
def watching(status: Status, options: WatchOptions) -> Iterator[None]:
    if not options.progress and options.stop_file is None:
        yield
        return
    if options.stop_file is not None and os.path.exists(options.stop_file):
        raise InputError(f"{options.stop_file}: the `stop_file` exists already. Delete it first.")
    ended = threading.Event()
    watcher = threading.Thread(target=_watch, args=(status, options, ended), daemon=True)
    watcher.start()
    try:
        yield
    finally:
        ended.set()
        watcher.join()


def _watch(status: Status, options: WatchOptions, ended: threading.Event) -> None:
    stop_file = options.stop_file
    for look in count(1):
        if ended.wait(1 / _LOOKS_PER_SECOND):
            return
        if options.progress and look % _LOOKS_PER_SECOND == 0:
            note(f"progress: {status}")
        if stop_file is not None and os.path.exists(stop_file):
            stop_file = None  # a second signal would abandon the plan
            _thread.interrupt_main(signal.SIGTERM)
