"""Where independent tasks run: one after another in this process, unless there is a cluster."""

from collections.abc import Callable, Iterable
from typing import TypeVar

from trunkline.base.interrupts import deferring_ctrl_c

Key = TypeVar("Key")
Result = TypeVar("Result")


class Runner:
    threads: int | None = None  # that a task should use where the user has not said

    def run(
        self,
        tasks: Iterable[tuple[Key, Callable[[], Result]]],
        deliver: Callable[[Key, Result | Exception], None],
    ) -> None:
        """Deliver what each task returned or raised, once, on this thread, in any order.

        Tasks are drawn as there is room for them. Ctrl-C is raised only after all that have
        finished are delivered.
        """
        for key, task in tasks:
            with deferring_ctrl_c():
                deliver(key, result_of(task))


def result_of(task: Callable[[], Result]) -> Result | Exception:
    try:
        return task()
    except Exception as error:
        return error
