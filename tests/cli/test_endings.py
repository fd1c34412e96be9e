"""Signals, and outputs that fail. Most of these need a process of their own."""

import json
import os
import signal
import subprocess
import sys

import pytest
from typer.testing import CliRunner

import trunkline
from problems import DEMANDS, LINKS, ROOT
from trunkline.cli.program import app
from trunkline.report import files, sweep_files
from trunkline.tasks import solve

PROBLEM = [str(LINKS), "--demands", str(DEMANDS), "--source", "hub"]
SOLVE = ["solve", *PROBLEM, "-M", "4"]
SWEEP = ["sweep", *PROBLEM, "--ratios", "2,4"]
STUCK_IN_HIGHS = """
import os, signal, threading, highspy
from trunkline.cli import main

def run(_):
    for _ in range(2):  # as `timeout` does
        os.kill(os.getpid(), signal.SIGTERM)
    threading.Event().wait()

highspy.Highs.run = run
main()
"""
LOSING_CTRL_C = """
import signal, time
from trunkline.cli import main, program

class Finalized:
    def __del__(self):
        signal.raise_signal(signal.SIGTERM)

def run():
    Finalized()
    for _ in range(6000):
        time.sleep(0.01)

program.run = run
main()
"""
LOSING_A_SECOND_CTRL_C = """
import signal, time
from trunkline.base import interrupts
from trunkline.cli import main, program

class Finalized:
    def __del__(self):
        signal.raise_signal(signal.SIGINT)

def run():
    interrupts._ECHO_SECONDS = 0
    with interrupts.noting_ctrl_c():
        signal.raise_signal(signal.SIGINT)
        Finalized()
        for _ in range(500):
            time.sleep(0.01)

program.run = run
main()
"""
needs_a_full_disk = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="no /dev/full")


def process(*arguments, program=("-m", "trunkline"), **streams):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    return subprocess.run([sys.executable, *program, *arguments], text=True, timeout=600, **streams)


def ctrl_c_before(monkeypatch, owner, name):
    real = getattr(owner, name)

    def interrupted(*arguments, **options):
        signal.raise_signal(signal.SIGINT)
        return real(*arguments, **options)

    monkeypatch.setattr(owner, name, interrupted)


def test_sigterm_writes_the_plan_and_does_not_wait_for_highs(tmp_path):
    options = "--method", "derandomized", "-o", tmp_path / "plan.json"
    ended = process(*SOLVE, *options, program=("-c", STUCK_IN_HIGHS))
    assert (ended.returncode, "Total cost" in ended.stdout) == (130, True)
    assert trunkline.read_plan(tmp_path / "plan.json").status == "interrupted"


@pytest.mark.parametrize(("command", "module"), [(SOLVE, files), (SWEEP, sweep_files)])
def test_ctrl_c_while_writing_loses_nothing(tmp_path, monkeypatch, command, module):
    ctrl_c_before(monkeypatch, module, "replace_files")
    ended = CliRunner().invoke(app, [*command, "--json", "-o", str(tmp_path / "out.json")])
    assert (ended.exit_code, (tmp_path / "out.json").read_text()) == (130, ended.stdout)


def test_ctrl_c_just_before_the_search_still_stops_it(monkeypatch):
    ctrl_c_before(monkeypatch, solve, "solved")
    ended = CliRunner().invoke(app, [*SOLVE, "--method", "sample", "--samples", "99", "--json"])
    assert (ended.exit_code, json.loads(ended.stdout)["details"]["samples"]) == (130, 1)


def test_an_interrupted_run_does_not_wait_for_slow_comparisons(tmp_path, monkeypatch):
    monkeypatch.setattr("trunkline.translate.baselines._QUICK_WORK", 0)
    pairs = ROOT / "examples" / "pairs"
    command = ["solve", pairs / "links.csv", "--pairs", pairs / "pairs.csv", "-M", 3]
    command = list(map(str, [*command, "--method", "boosted", "-o", tmp_path / "plan.html"]))
    assert "not known: the run" not in CliRunner().invoke(app, command).stdout
    ctrl_c_before(monkeypatch, solve, "solved")
    assert CliRunner().invoke(app, command).stdout.count("not known: the run") == 2
    assert "Not possible" not in (tmp_path / "plan.html").read_text("utf-8")


def test_ctrl_c_while_reading_leaves_the_old_output(tmp_path, monkeypatch):
    ctrl_c_before(monkeypatch, trunkline, "read_problem")
    (tmp_path / "plan.json").write_text("old")
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)  # ignored in the background
    try:
        ended = CliRunner().invoke(app, [*SOLVE, "-o", str(tmp_path / "plan.json")])
    finally:
        signal.signal(signal.SIGINT, previous)
    assert (ended.exit_code, (tmp_path / "plan.json").read_text()) == (130, "old")


@pytest.mark.parametrize("script", [LOSING_CTRL_C, LOSING_A_SECOND_CTRL_C], ids=["first", "second"])
def test_a_signal_that_lands_in_a_finalizer_is_not_lost(script):
    ended = process(program=("-c", script))
    assert (ended.returncode, ended.stderr) == (130, "")


def test_the_result_is_still_printed_when_its_file_cannot_be_written(tmp_path, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", fail)
    ended = CliRunner().invoke(app, [*SOLVE, "--json", "-o", str(tmp_path / "plan.json")])
    assert (ended.exit_code, json.loads(ended.stdout)["cost"]) == (2, 70)
    assert "Free some space" in ended.stderr


@needs_a_full_disk
@pytest.mark.parametrize("flag", ["--version", "--help"])
def test_a_full_standard_output_gives_one_line(flag):
    with open("/dev/full", "w") as full:
        ended = process(flag, stdout=full)
    (line,) = ended.stderr.splitlines()
    assert (ended.returncode, "No space left" in line) == (2, True)


@needs_a_full_disk
def test_a_full_log_does_not_cost_the_plan(tmp_path):
    with open("/dev/full", "w") as full:
        ended = process(*SOLVE, "--method", "sample", "-o", tmp_path / "plan.json", stderr=full)
    assert (ended.returncode, (tmp_path / "plan.json").exists()) == (0, True)


def test_unbuffered_output_that_is_cut_short_is_an_error(tmp_path):
    script = "from trunkline.cli import main, program; import resource; "
    script += "resource.setrlimit(resource.RLIMIT_FSIZE, (5, 5)); main()"
    with (tmp_path / "out").open("w") as file:
        ended = process("--version", program=("-Buc", script), stdout=file)
    assert (ended.returncode, "cannot be written" in ended.stderr) == (2, True)


def test_a_closed_pipe_gives_one_line():
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "w") as pipe:
        ended = process("--version", stdout=pipe)
    (line,) = ended.stderr.splitlines()
    assert (ended.returncode, "was closed" in line) == (0, True)


def test_a_terminal_gets_no_control_codes_and_json_keeps_them(tmp_path):
    label = "[red]\x1b[2J\x7f\x9b\u202e[/]x"
    (tmp_path / "links.csv").write_text(f"from,to,cost\nhub,{label},1\n", "utf-8")
    (tmp_path / "sites.csv").write_text(f"node,demand\n{label},1\n", "utf-8")
    problem = [str(tmp_path / "links.csv"), "--demands", str(tmp_path / "sites.csv"), "-M", "2"]
    for command in (
        ["solve", *problem, "--source", "hub", "-o", str(tmp_path / "\x1b[2J.csv")],
        ["solve", str(tmp_path / "\x1b[2J"), *problem[1:], "--source", "hub"],
        ["shares", *problem, "--source", "hub"],
    ):
        printed = CliRunner().invoke(app, command).output
        assert "\\x1b[2J" in printed
        assert printed.replace("\n", "").isprintable()
    printed = CliRunner().invoke(app, ["solve", *problem, "--source", "hub", "--json"]).stdout
    assert json.loads(printed)["links"][0]["to"] == label
