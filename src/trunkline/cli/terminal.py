"""What a command says while it runs, and how it ends. Only results go to standard output."""

from __future__ import annotations

import io
import logging
import os
import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import TYPE_CHECKING, TextIO

from typer import Exit

from trunkline.base.clock import Clock, paused_seconds
from trunkline.base.errors import InputError, InputWarning, NoPlanError
from trunkline.options.methods import MethodOptions
from trunkline.options.option import flag_of, options_of
from trunkline.options.problem import ProblemOptions
from trunkline.options.tasks import (
    ClusterOptions,
    OutputOptions,
    ShareOptions,
    SweepOptions,
    WatchOptions,
)
from trunkline.report.numbers import amount, gap_percent

if TYPE_CHECKING:
    from trunkline.model.plan import Progress

FAULT, BAD_INPUT, NO_PLAN, INTERRUPTED = 1, 2, 3, 130

_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_GROUPS = (
    ProblemOptions,
    MethodOptions,
    SweepOptions,
    ShareOptions,
    ClusterOptions,
    OutputOptions,
    WatchOptions,
)
_FLAGS = {
    f"`{keyword}`": flag_of(keyword)
    for group in _GROUPS
    for keyword, option in options_of(group).items()
    if option.flags is None
}


class Status:
    """The line that a terminal shows while a command works."""

    def __init__(self) -> None:
        self._remark = ""
        self.begin("Reading")

    def begin(self, activity: str, measure: str = "cost", *, may_fail: bool = False) -> None:
        """With `may_fail`, the line says so for as long as there is no plan."""
        self._measure, self._may_fail = measure, may_fail
        self._activity, self._clock = activity, Clock()
        self._progress: Progress | None = None

    def stopping(self) -> None:
        self._remark = "   stopping; Ctrl-C again abandons the plan"

    def update(self, progress: Progress) -> None:
        self._progress = progress

    def __str__(self) -> str:
        if (compiling := paused_seconds()) is not None:
            return f"Compiling {compiling:.1f} s{self._remark}"
        line = f"{self._activity} {self._clock.elapsed:.1f} s"
        if best := self._progress:
            line += f"   {self._measure} {amount(best.cost)}   bound {amount(best.lower_bound)}"
            line += f"   gap {gap_percent(best.gap)}"
        elif self._may_fail:
            line += "   no plan yet"
        return line + self._remark


def buffer_output() -> None:
    """Under PYTHONUNBUFFERED, Python drops the rest of a write that a full disk cuts short."""
    out = sys.stdout
    if isinstance(out, io.TextIOWrapper) and isinstance(out.buffer, io.RawIOBase):
        sys.stdout = open(out.fileno(), "w", encoding=out.encoding, closefd=False)  # noqa: SIM115


def show(text: str) -> None:
    try:
        _write(sys.stdout, text)
    except BrokenPipeError:  # no fault of the run: a reader such as `head` has seen enough
        note("warning: standard output was closed before all was written.")
    except OSError as error:
        note(f"error: standard output cannot be written ({error.strerror}).")
        raise Exit(BAD_INPUT) from None


def note(message: str) -> None:
    with suppress(OSError):  # a log that cannot be written must not cost the plan
        _write(sys.stderr, message + "\n")


def _write(stream: TextIO | None, text: str) -> None:
    """With escapes for what the stream cannot hold, and for what a terminal would obey."""
    if stream is None:
        raise BrokenPipeError
    encoding = stream.encoding or "utf-8"
    text = _CONTROL.sub(lambda found: ascii(found[0])[1:-1], text)
    try:
        stream.write(text.encode(encoding, "backslashreplace").decode(encoding))
        stream.flush()
    except OSError:
        silence(stream)
        raise


def silence(stream: TextIO) -> None:
    """Python flushes once more on exit, which would fail again and change the exit status."""
    with open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


@contextmanager
def reporting() -> Iterator[Status]:
    """Show progress and warnings. Bad input, or no plan, ends in one message and no traceback."""
    status = Status()
    try:
        with ExitStack() as stack:
            stack.enter_context(warnings.catch_warnings())
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = _show_warning
            if sys.stderr and sys.stderr.isatty():
                stack.enter_context(_live(status))
            stack.enter_context(_showing_log())
            yield status
    except (InputError, NoPlanError) as error:
        note(f"error: {_with_flags(str(error))}")
        raise Exit(NO_PLAN if isinstance(error, NoPlanError) else BAD_INPUT) from None
    except KeyboardInterrupt:
        note("Interrupted before a plan could be written.")
        raise Exit(INTERRUPTED) from None


@contextmanager
def showing_on_failure(result: str) -> Iterator[None]:
    """A file that cannot be written should not take the result of a long run with it."""
    try:
        yield
    except InputError:
        show(result)
        raise


def _with_flags(message: str) -> str:
    return re.sub(r"`\w+`", lambda match: _FLAGS.get(match[0], match[0]), message)


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    note(f"warning: {_with_flags(str(message))}")


@contextmanager
def _live(status: Status) -> Iterator[None]:
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    with Live(
        console=Console(stderr=True),
        get_renderable=lambda: Text(str(status), no_wrap=True),
        refresh_per_second=5,
        transient=True,
        redirect_stdout=False,
    ):
        yield


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        note(record.getMessage())


@contextmanager
def _showing_log() -> Iterator[None]:
    """The library's log, which announces a compile."""
    log, handler = logging.getLogger("trunkline"), _Notes()
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)
