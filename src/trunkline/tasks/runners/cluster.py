"""Runs tasks on a Dask cluster.

Each task carries all its data. The scheduler keeps it, and so can give the task to another worker
when one dies; data scattered to workers would be lost with them.
"""

import pickle
import queue
import threading
import uuid
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any

import trunkline
from trunkline.base.errors import InputError, quoted, warn
from trunkline.base.extras import require
from trunkline.base.interrupts import allowing_ctrl_c, deferring_ctrl_c
from trunkline.tasks.runners.runner import Key, Result, Runner, result_of

_POLL_SECONDS = 0.5
_TASKS_PER_THREAD = 2  # keeps workers busy, without holding every task's files in memory
_KILLED = (
    "Every worker that tried this died. Look in the workers' logs: "
    "if they ran out of memory, give them more."
)


@contextmanager
def runner_for(scheduler: str | None) -> Iterator[Runner]:
    """The cluster at this address, or this process where there is none."""
    if scheduler is None:
        yield Runner()
        return
    with allowing_ctrl_c():
        client = _connect(scheduler)
    with client:
        yield _Cluster(client, scheduler)


def _connect(address: str) -> Any:
    remedy = "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786."
    if not isinstance(address, str) or not address.strip():
        raise InputError(f"`scheduler` is {quoted(address)}, which is no address. {remedy}")
    distributed = require("distributed", "Running on a cluster")
    try:
        return distributed.Client(address, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"No Dask scheduler answers at {quoted(address)} ({error}). {remedy}"
        ) from None


class _Cluster(Runner):
    threads = 1  # Dask counts a task as one of its worker's threads

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._had_workers = True

    def run(
        self,
        tasks: Iterable[tuple[Key, Callable[[], Result]]],
        deliver: Callable[[Key, Result | Exception], None],
    ) -> None:
        with deferring_ctrl_c() as pressed:
            blamed = self._run_together(iter(tasks), deliver, pressed)
            # Dask blames a death on all the tasks that the worker held, so each gets a turn alone.
            for key, task in blamed:
                if self._run_together(iter([(key, task)]), deliver, pressed):
                    deliver(key, InputError(_KILLED))

    def _run_together(
        self,
        tasks: Iterator[tuple[Key, Callable[[], Result]]],
        deliver: Callable[[Key, Result | Exception], None],
        pressed: threading.Event,
    ) -> list[tuple[Key, Callable[[], Result]]]:
        """Returns the tasks that Dask gave up on because too many workers died."""
        from distributed import KilledWorker

        running: dict[Any, tuple[Key, Callable[[], Result]]] = {}
        blamed: list[tuple[Key, Callable[[], Result]]] = []
        ended = queue.SimpleQueue[None]()
        while True:
            if not pressed.is_set():
                room = _TASKS_PER_THREAD * max(1, self._worker_threads()) - len(running)
                for key, task in islice(tasks, max(0, room)):
                    future = self._submit(task)
                    future.add_done_callback(lambda _: ended.put(None))
                    running[future] = key, task
                    if pressed.is_set():
                        break
                if not running and room > 0:
                    return blamed
                with suppress(queue.Empty):
                    ended.get(timeout=_POLL_SECONDS)
            stopping = pressed.is_set()
            for future in [each for each in running if each.status in ("finished", "error")]:
                result = result_of(future.result)
                if isinstance(result, CancelledError | OSError):
                    raise self._lost()
                key, task = running.pop(future)
                future.release()
                if isinstance(result, KilledWorker):
                    blamed.append((key, task))
                else:
                    deliver(key, _opened(result))
            if stopping:
                return blamed
            if any(future.cancelled() for future in running):
                raise self._lost()

    def _submit(self, task: Callable[[], object]) -> Any:
        # As bytes, a task is safe from Dask's search for keys, and the scheduler never loads it.
        parcel, key = pickle.dumps(task), f"trunkline-{uuid.uuid4().hex}"
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")  # its advice is to scatter
            return self._client.submit(_work, trunkline.__version__, parcel, key=key)

    def _worker_threads(self) -> int:
        if self._client.status != "running":
            raise self._lost()
        try:
            threads: int = sum(self._client.nthreads().values())
        except (OSError, CancelledError):
            raise self._lost() from None
        if self._had_workers and not threads:
            warn(
                f"The scheduler at {self._address} has no workers. Waiting for one: "
                f"start it with `dask worker {self._address}`."
            )
        self._had_workers = threads > 0
        return threads

    def _lost(self) -> InputError:
        return InputError(
            f"The Dask scheduler at {self._address} was lost, or dropped the work. "
            "Check that it is running, and run this again."
        )


def _work(version: str, parcel: bytes) -> bytes:
    """Runs on a worker. What the task raises is a result, so that Dask's faults stand out."""
    if version != trunkline.__version__:
        raise RuntimeError(f"it has Trunkline {trunkline.__version__}, not {version}")
    return pickle.dumps(result_of(pickle.loads(parcel)))


def _opened(result: bytes | Exception) -> Any:
    if isinstance(result, Exception):
        return InputError(
            f"A worker could not run this ({result}). "
            "Install the same versions of Trunkline and Dask on all machines."
        )
    return result_of(lambda: pickle.loads(result))  # not every exception can be loaded again
