"""What a program that runs `solve` relies on."""

import json
import runpy
import subprocess
import sys

from problems import DEMANDS, LINKS, ROOT
from scenario_runs import run


def test_progress_comes_in_lines_and_the_stop_file_keeps_the_best_plan(tmp_path):
    runpy.run_path(ROOT / "examples" / "town.py")["main"](tmp_path)
    command = [sys.executable, "-m", "trunkline", "solve", "links.csv", "--demands", "demands.csv"]
    command += ["--source", "hub", "-M", "20", "--method", "sample", "--samples", "1000000"]
    command += ["--progress", "--stop-file", "stop", "-o", "plan.json"]
    pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=tmp_path, **pipes) as process:
        for line in process.stderr:
            if line.startswith("progress: Solving"):
                (tmp_path / "stop").touch()
    assert process.returncode == 130
    assert json.loads((tmp_path / "plan.json").read_text())["status"] == "interrupted"


def test_a_stop_file_left_by_another_run_is_refused():
    problem = LINKS, "--demands", DEMANDS, "--source", "hub", "-M", 4
    result = run("solve", *problem, "--stop-file", LINKS)
    assert result.exit_code == 2
    assert "the --stop-file exists already" in result.stderr
