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
from trunkline.cli.terminal import Status, reporting

PROBLEM = ["--demands", DEMANDS, "--source", "hub", "-M", "4"]
PAIRS = ROOT / "examples" / "pairs"


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def python(*arguments, **environment):
    command = [sys.executable, *map(str, arguments)]
    options = {"capture_output": True, "text": True, "check": True}
    return subprocess.run(command, env=os.environ | environment, **options).stdout


def test_json_is_alone_on_standard_output_and_equals_the_file(tmp_path):
    outputs = ["-o", tmp_path / "plan.json", "-o", tmp_path / "plan.csv"]
    result = run("solve", LINKS, *PROBLEM, "--json", *outputs)
    plan = json.loads(result.stdout)
    assert (result.exit_code, plan["format"], plan["cost"]) == (0, 1, 70)
    first = {"index": 0, "from": "hub", "to": "a", "action": "buy", "flow": 11, "cost": 16}
    assert plan["links"][0] == first
    assert (tmp_path / "plan.json").read_text() == result.stdout
    assert (tmp_path / "plan.csv").read_text().splitlines()[1] == "0,hub,a,buy,11.0,16.0"


def test_verify_accepts_a_plan_only_for_its_own_problem(tmp_path):
    run("solve", LINKS, *PROBLEM, "-o", tmp_path / "plan.json")
    sound = run("verify", LINKS, tmp_path / "plan.json", *PROBLEM)
    assert (sound.exit_code, "valid" in sound.stdout) == (0, True)
    faulty = run("verify", LINKS, tmp_path / "plan.json", *PROBLEM[:-1], "5")
    assert faulty.exit_code == 1
    assert "Link 0 ('hub' to 'a') is said to cost 16, but costs 20." in faulty.stdout
    assert run("verify", LINKS, LINKS, *PROBLEM).exit_code == 2


@pytest.mark.parametrize(
    ("problem", "cost"),
    [
        ([PAIRS / "links.csv", "--pairs", PAIRS / "pairs.csv", "-M", "3"], 40),
        ([LINKS, "--demands", DEMANDS, "--any-source", "-M", "4"], 66),
    ],
)
def test_pairs_and_any_source_are_solved_and_verified(tmp_path, problem, cost):
    result = run("solve", *problem, "--json", "-o", tmp_path / "plan.json")
    assert json.loads(result.stdout)["cost"] == cost
    assert run("verify", problem[0], tmp_path / "plan.json", *problem[1:]).exit_code == 0


def test_several_sources_and_two_prices():
    prices = ["--rent-price", "2", "--buy-price", "1000"]
    result = run("solve", LINKS, *PROBLEM[:-2], "--source", "c", *prices, "--json")
    assert json.loads(result.stdout)["cost"] == 2 * (108 - 6 * 9 - 3 * 2)


def test_skipped_sites_are_listed(tmp_path):
    (tmp_path / "links.csv").write_text(LINKS.read_text().replace("f,g,2", "x,g,2"))
    refused = run("solve", tmp_path / "links.csv", *PROBLEM)
    assert (refused.exit_code, "--skip-unreachable" in refused.stderr) == (2, True)
    result = run("solve", tmp_path / "links.csv", *PROBLEM, "--skip-unreachable", "--json")
    assert json.loads(result.stdout)["skipped"] == ["g"]
    assert "left out 1 site: 'g'" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["nowhere.csv", *PROBLEM], "nowhere.csv: cannot be read"),
        ([LINKS, *PROBLEM[:-2]], "Give -M,"),
        ([LINKS, *PROBLEM[2:]], "Give --demands,"),
        ([LINKS, *PROBLEM, "--source", "[bold]x[/]"], "no node '[bold]x[/]'"),
        ([LINKS, *PROBLEM, "--q", "1"], "--q has no effect on the method auto"),
        ([LINKS, *PROBLEM, "--any-source"], "either --source or --any-source"),
        ([LINKS, *PROBLEM, "--pairs", DEMANDS], "--pairs names both ends"),
        ([LINKS, *PROBLEM, "--component-size", "4"], "--component-size has no effect"),
        ([LINKS, *PROBLEM, "--time-limit", "-1"], "--time-limit must be"),
        ([LINKS, *PROBLEM, "--threads", "many"], "--threads"),
        ([LINKS, *PROBLEM, "-o", "plan.docx"], "unknown kind of output"),
    ],
)
def test_bad_input_gives_one_message_and_no_output(tmp_path, arguments, message):
    result = run("solve", "-o", tmp_path / "plan.json", *arguments)
    assert (result.exit_code, result.stdout, list(tmp_path.iterdir())) == (2, "", [])
    assert message in result.stderr


def test_an_input_is_never_overwritten(tmp_path):
    links = tmp_path / "links.csv"
    links.write_text(LINKS.read_text())
    assert run("solve", links, *PROBLEM, "-o", links).exit_code == 2
    assert links.read_text() == LINKS.read_text()


def test_ctrl_c_writes_the_best_plan_and_exits_130(tmp_path, monkeypatch):
    from trunkline.methods.paper import simple_cfl

    real_sample = simple_cfl.sample

    def interrupted_sample(*arguments, **options):
        signal.raise_signal(signal.SIGINT)
        return real_sample(*arguments, **options)

    monkeypatch.setattr(simple_cfl, "sample", interrupted_sample)
    endless = ["--method", "sample", "--samples", 10**9]
    assert run("solve", LINKS, *PROBLEM, *endless, "-o", tmp_path / "plan.json").exit_code == 130
    assert trunkline.read_plan(tmp_path / "plan.json").status == "interrupted"


@pytest.mark.parametrize("method", ["auto", "derandomized", "sample"])
def test_the_plan_does_not_depend_on_the_hash_seed(tmp_path, method):
    cells = [(row, column) for row in range(6) for column in range(6)]
    links = [f"n{r}{c},n{r + down}{c + 1 - down},1" for r, c in cells for down in (0, 1)]
    (tmp_path / "links.csv").write_text("\n".join(["from,to,cost", *links]))
    (tmp_path / "sites.csv").write_text("\n".join(["node", *(f"n{r}{c}" for r, c in cells[::4])]))
    command = ["solve", tmp_path / "links.csv", "--demands", tmp_path / "sites.csv", "--json"]
    command += ["--source", "n33", "--source", "n15", "-M", "2", "--method", method]
    plans = [
        json.loads(python("-m", "trunkline", *command, PYTHONHASHSEED=seed)) | {"seconds": 0}
        for seed in "12"
    ]
    assert plans[0] == plans[1]


def test_help_and_version_load_no_heavy_module():
    script = """
import sys
from trunkline.cli.program import app
for arguments in ["--help"], ["solve", "--help"], ["shares", "--help"], ["--version"]:
    app(arguments, standalone_mode=False)
print(sorted({"numpy", "numba", "networkx", "highspy", "rich"} & set(sys.modules)))
"""
    assert python("-c", script).splitlines()[-2:] == [f"trunkline {trunkline.__version__}", "[]"]


def test_a_compile_is_announced_once_and_only_when_it_happens(capsys, monkeypatch, tmp_path):
    from trunkline.base.kernels import cache, compiling
    from trunkline.base.kernels.jit import kernel

    monkeypatch.setattr(cache, "_folders", lambda: ([tmp_path], tmp_path))
    for arguments, announcements in ((1, 1.5), 1), ((1,), 0):
        compiling._announce.cache_clear()  # this and a fresh kernel stand for a new process
        double = kernel(lambda number: 2 * number)
        with reporting():
            for argument in arguments:
                double(argument)
        assert capsys.readouterr().err.count("Compiling") == announcements


def test_the_live_line_shows_cost_bound_and_gap():
    status = Status()
    status.update(trunkline.Progress(1.0, 2000.0, 1500.0, 0.25))
    assert str(status).endswith("cost 2,000   bound 1,500   gap 25.00%")
