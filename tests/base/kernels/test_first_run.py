"""Compiling off the clock and ahead of need, on kernels that take a moment each."""

import importlib
import json
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from types import SimpleNamespace

import numba
import pytest
from numba.core import event

from trunkline.base import clock
from trunkline.base.clock import Clock, off_the_clock
from trunkline.base.kernels import ahead, cache, compiling
from trunkline.base.kernels.claims import claiming
from trunkline.cli.terminal import Status

PATIENCE = 120  # seconds, after which a test fails
SIGNATURE = (numba.int64,)
KERNELS = """
from trunkline.base.kernels.jit import kernel

@kernel
def first(number): return number + 1
@kernel
def second(number): return number + 2
@kernel
def third(number): return number + 3
@kernel
def outer(number): return 2 * first(number)
@kernel
def changed(numbers): return numbers[0]
"""
RUN = """
import sys, pathlib, tiny
from trunkline.base.clock import Clock
from trunkline.base.kernels.ahead import compiling_ahead, subprocess

start = subprocess.Popen  # the side process shares this output, and so keeps it open
subprocess.Popen = lambda *words, **options: start(*words, **options | {"stdout": None})
with compiling_ahead("plain", 2, Clock(), pathlib.Path("forecast.json")):
    print(tiny.first(1), flush=True)
    sys.stdin.read()
"""


@pytest.fixture
def tiny(tmp_path, monkeypatch):
    """A module of kernels, with a forecast and an empty cache."""
    (tmp_path / "tiny.py").write_text(KERNELS)
    runs = {"plain": ["first", "gone", "changed", "second"], "other": ["outer", "third"]}
    runs = {run: [f"tiny.{name}" for name in names] for run, names in runs.items()}
    types = {name: {"number": "int64"} for names in runs.values() for name in names}
    (tmp_path / "forecast.json").write_text(json.dumps({"runs": runs, "types": types}))
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    cache._folders.cache_clear()
    yield importlib.import_module("tiny")
    del sys.modules["tiny"]
    cache._folders.cache_clear()


@pytest.fixture
def planned(tmp_path):
    def block(cores=2, clock=None):
        return ahead.compiling_ahead("plain", cores, clock or Clock(), tmp_path / "forecast.json")

    return block


@pytest.fixture
def started(monkeypatch):
    processes, start = [], ahead._side_process
    monkeypatch.setattr(
        ahead, "_side_process", lambda path: processes.append(start(path)) or processes[-1]
    )
    return processes


def claim(kernel):
    return claiming(cache.writable_folder(), kernel.compile.cache.file_name(SIGNATURE))


def on_waiting(monkeypatch, react):
    monkeypatch.setattr(compiling, "time", SimpleNamespace(sleep=lambda _: react()))


def await_entry(kernel):
    end = time.monotonic() + PATIENCE
    while kernel.compile.lacks(SIGNATURE):
        assert time.monotonic() < end
        time.sleep(0.02)


def test_overlapping_pauses_are_left_out_once(now):
    whole, one, other = Clock(5), ExitStack(), ExitStack()
    step = whole.leaving(1)
    for change in (
        lambda: one.enter_context(off_the_clock()),
        lambda: other.enter_context(off_the_clock()),
        one.close,
        other.close,
        lambda: None,
    ):
        now.seconds += 1.5
        change()
    assert (whole.elapsed, whole.remaining, step.remaining) == (3, 2, 1)


def test_a_compile_on_another_thread_stops_the_clock_and_shows_in_the_status(tiny, now):
    class Slow(event.Listener):
        def on_start(self, _):
            now.seconds += 60

        def on_end(self, _):
            seen.append((timer.expired, str(status)))

    timer, status, seen = Clock(3), Status(), []
    now.seconds += 1
    with event.install_listener("numba:compile", Slow()), ThreadPoolExecutor() as pool:
        assert pool.submit(tiny.first, 1).result() == 2
    assert seen == [(False, "Compiling 60.0 s")]
    assert (timer.elapsed, str(status)) == (1, "Reading 1.0 s")


def test_a_failed_compile_frees_the_clock_and_the_claim(tiny):
    with pytest.raises(numba.TypingError):
        tiny.changed(1)
    with claim(tiny.changed) as is_ours:
        assert (is_ours, clock.paused_seconds()) == (True, None)


@pytest.mark.filterwarnings("error")
def test_the_library_logs_a_compile_and_says_if_it_cannot_be_kept(tiny, caplog, monkeypatch):
    compiling._announce.cache_clear()
    tiny.first(1), tiny.second(1)
    compiling._announce.cache_clear()
    monkeypatch.setattr(compiling, "writable_folder", lambda: None)
    tiny.third(1)
    said = [each.getMessage() for each in caplog.records if each.name == "trunkline"]
    assert ["NUMBA_CACHE_DIR" in message for message in said] == [False, True]


def test_a_side_process_compiles_ahead_follows_the_run_and_ends_with_it(
    tiny, planned, started, monkeypatch
):
    monkeypatch.setattr(ahead._Planner, "compile_next", lambda _: False)  # leave all to that one
    with planned():
        assert tiny.first(1) == 2
        await_entry(tiny.second)  # beyond two stale entries
        assert tiny.outer(1) == 4
        await_entry(tiny.third)
    assert [process.poll() is None for process in started] == [False]
    assert (tiny.third(1), len(tiny.third.stats.cache_hits)) == (4, 1)


def test_a_wait_is_used_for_the_next_kernel(tiny, planned, monkeypatch):
    with ExitStack() as other, planned(cores=1):
        other.enter_context(claim(tiny.first))
        on_waiting(monkeypatch, lambda: (seen.append(len(tiny.second.signatures)), other.close()))
        seen = []
        assert (tiny.first(1), seen) == (2, [1])


def test_after_ctrl_c_nothing_more_is_begun(tiny, planned, started, monkeypatch):
    stopped = Clock()
    with ExitStack() as other, planned(cores=1, clock=stopped):
        other.enter_context(claim(tiny.first))
        lacking = ahead.Forecast.lacking
        monkeypatch.setattr(
            ahead.Forecast, "lacking", lambda *given: stopped.interrupt() or lacking(*given)
        )
        on_waiting(monkeypatch, other.close)
        tiny.first(1)
    with planned(clock=stopped):
        tiny.outer(1)
    assert (tiny.second.signatures, started) == ([], [])


def test_a_kernel_within_a_kernel_waits_and_a_suspended_process_is_given_up(tiny, monkeypatch):
    waits = []
    on_waiting(monkeypatch, lambda: waits.append(1))
    monkeypatch.setattr(compiling, "_PATIENCE_SECONDS", 2.5 * compiling._POLL_SECONDS)
    with claim(tiny.first):
        assert (tiny.outer(1), len(waits)) == (4, 3)


@pytest.mark.parametrize("reason", ["one core", "frozen", "embedded", "no cache", "other runs"])
def test_where_no_process_may_start_the_run_compiles_alone(
    tiny, planned, started, monkeypatch, reason
):
    if reason == "frozen":
        monkeypatch.setattr(sys, "frozen", True, raising=False)
    elif reason == "embedded":
        monkeypatch.setattr(sys, "executable", "/usr/bin/qgis")
    elif reason == "no cache":
        monkeypatch.setattr(ahead, "writable_folder", lambda: None)
    place = "process-0" if reason == "other runs" else "elsewhere"
    with claiming(cache.writable_folder(), place), planned(1 if reason == "one core" else 2):
        assert (tiny.first(1), started) == (2, [])


def test_a_process_that_cannot_start_costs_only_time(tiny, planned, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "python"))
    with planned():
        assert tiny.first(1) == 2


def test_a_warm_run_does_not_even_read_the_forecast(tiny, planned, monkeypatch):
    tiny.first(1)
    importlib.reload(tiny)
    monkeypatch.setattr(ahead, "Forecast", None)
    with planned():
        assert tiny.first(1) == 2


@pytest.mark.skipif(sys.platform == "win32", reason="no SIGKILL")
def test_a_killed_run_leaves_no_process_and_no_claim(tiny, tmp_path):
    # Without the end of its input, this side process would never end.
    (tmp_path / "tiny.py").write_text(
        KERNELS
        + "import sys, threading\n"
        + "if sys.argv[0] != '-c': print('beside', flush=True); threading.Event().wait()\n"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", RUN], cwd=tmp_path, **pipes) as run:
        assert {run.stdout.readline(), run.stdout.readline()} == {"2\n", "beside\n"}
        with claiming(cache.writable_folder(), "process-0") as is_ours:
            assert not is_ours
        os.kill(run.pid, signal.SIGKILL)
        run.communicate(timeout=PATIENCE)
    with claiming(cache.writable_folder(), "process-0") as is_ours:
        assert is_ours
