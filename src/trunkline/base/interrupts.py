"""Decides what Ctrl-C does within a block. Only the main thread ever receives it."""

import _thread
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

# Programs such as `timeout` and `make` deliver one signal twice, and so does a bouncing key.
_ECHO_SECONDS = 1.0
_REPEAT_SECONDS = 0.02


class _Request:
    """The handler that turns a first Ctrl-C into a request to stop."""

    def __init__(self) -> None:
        self.pressed = threading.Event()
        self.reactions: list[Callable[[], None]] = []
        self._since: float | None = None

    def __call__(self, number: int, _: FrameType | None) -> None:
        if self._since is None:
            self._since = time.monotonic()
            self.pressed.set()
            for react in self.reactions:
                react()
        elif number == signal.SIGINT and time.monotonic() - self._since >= _ECHO_SECONDS:
            raise KeyboardInterrupt


@contextmanager
def noting_ctrl_c(react: Callable[[], None] = lambda: None) -> Iterator[threading.Event]:
    """The first Ctrl-C sets the event and calls `react`; a later one raises.

    Nested blocks share the request, so none is lost between two steps of a command.
    """
    outer = _handler()
    request = outer if isinstance(outer, _Request) else _Request()
    request.reactions.append(react)
    try:
        with _handled_by(request):
            if request.pressed.is_set():
                react()
            yield request.pressed
    finally:
        request.reactions.remove(react)


@contextmanager
def deferring_ctrl_c() -> Iterator[threading.Event]:
    """As `noting_ctrl_c`, and the first Ctrl-C is raised when the block ends."""
    with noting_ctrl_c() as pressed:
        yield pressed
    if pressed.is_set():
        raise KeyboardInterrupt


@contextmanager
def allowing_ctrl_c() -> Iterator[None]:
    """For slow steps that have nothing to lose."""
    outer = _handler()
    with _handled_by(signal.default_int_handler):
        if isinstance(outer, _Request) and outer.pressed.is_set():
            raise KeyboardInterrupt
        yield


def treat_as_ctrl_c(number: int, frame: FrameType | None) -> None:
    """A handler for SIGTERM, which a program may install and a library must not."""
    handler = _handler()
    (handler if callable(handler) else signal.default_int_handler)(number, frame)


def repeat_lost_ctrl_c(lost: "sys.UnraisableHookArgs") -> None:
    """For `sys.unraisablehook`, beside `treat_as_ctrl_c`.

    Python drops an exception that is raised in a finalizer or in a callback from C, such as LLVM's.
    """
    if lost.exc_type is KeyboardInterrupt:
        # Only SIGINT abandons a plan. Outside such a block it may be ignored, as in the background.
        is_second = isinstance(signal.getsignal(signal.SIGINT), _Request)
        number = signal.SIGINT if is_second else signal.SIGTERM
        threading.Timer(_REPEAT_SECONDS, _thread.interrupt_main, [number]).start()
    else:
        sys.__unraisablehook__(lost)


def _handler() -> Callable[[int, FrameType | None], object] | int | None:
    """`None` on another thread, and for a handler from outside Python, which cannot be put back."""
    if threading.current_thread() is not threading.main_thread():
        return None
    return signal.getsignal(signal.SIGINT)


@contextmanager
def _handled_by(handler: Callable[[int, FrameType | None], object]) -> Iterator[None]:
    if (previous := _handler()) is None:
        yield
        return
    signal.signal(signal.SIGINT, handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
