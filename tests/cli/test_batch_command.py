import json
import os
import shutil
import signal
from pathlib import Path

import pytest
from typer.main import get_command

import trunkline
from problems import ROOT
from scenario_runs import (
    FILES,
    HEADER,
    batch,
    run,
    saved_plan,
    summary,
    untimed,
    write_shapefiles,
    write_table,
)
from trunkline.cli.program import app
from trunkline.tasks.batch import job
from trunkline.tasks.batch.table import COLUMNS
from trunkline.tasks.solve import solved

THREE = f"a,{FILES},2", f"b,{FILES},4", f"c,{FILES},100"


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_every_option_of_solve_is_a_column():
    flags = [each.opts[-1] for each in get_command(app).commands["solve"].params]
    of_the_terminal = {"json", "progress", "stop_file"}
    assert {flag.lstrip("-").replace("-", "_") for flag in flags} - of_the_terminal == set(COLUMNS)
    assert {column.kind for column in COLUMNS.values()} <= {Path, bool, int, float, str}


def test_a_row_gives_what_solve_gives():
    header = "Name;Network;demands;source;source;--rent-price;Buy price;method;seed;output;note"
    write_table("Zürich;links.csv;demands.csv;hub;f;0,5;2;sample;7;links.csv;hi", header=header)
    assert batch().exit_code == 0
    alone = run(
        *["solve", "links.csv", "--demands", "demands.csv", "--source", "hub", "--source", "f"],
        *["--rent-price", 0.5, "--buy-price", 2, "--method", "sample", "--seed", 7],
        *["--json", "-o", "alone.csv"],
    )
    assert saved_plan("Zürich") == untimed(json.loads(alone.stdout))
    assert Path("out/Zürich/links.csv").read_bytes() == Path("alone.csv").read_bytes()
    assert (summary("name"), summary("gap")) == (["Zürich"], [""])


def test_a_folder_that_the_first_release_filled_is_still_finished():
    shutil.copytree(ROOT / "tests" / "stored_batch", ".", dirs_exist_ok=True)
    assert batch().exit_code == 0
    assert (summary("run"), summary("objective")) == (["unchanged"], summary("cost"))


def test_prices_choices_and_maps_are_columns_and_their_files_travel():
    write_shapefiles()
    streets = pytest.importorskip("geopandas").read_file("streets.shp")
    streets[["geometry"]].to_file("streets.gdb", driver="OpenFileGDB")
    Path("sizes.csv").write_text("name,capacity,fixed,per_unit\nduct,,2,0\n")
    Path("plants.csv").write_text("lon,lat,open_cost\n15.6,48.4,100\n")
    header = "name;network;demands;catalogue;dig-price;sources;revenue;coverage;area;title;output"
    row = "a;streets.gdb;sites.shp;sizes.csv;3;plants.csv;1;100 %;15.5,48.3,15.601,48.5;Old town"
    write_table(f"{row};report.html", header=header)
    assert batch().exit_code == 0
    assert float(summary("objective")[0]) == pytest.approx(100 + 5 * 111.2, abs=0.1)
    assert "Old town" in Path("out/a/report.html").read_text("utf-8")
    assert (batch().exit_code, summary("run")) == (0, ["unchanged"])
    Path("sizes.csv").write_text("name,capacity,fixed,per_unit\nduct,,1,0\n")
    assert (batch().exit_code, summary("run")) == (0, ["solved"])


def test_files_are_found_from_the_tables_folder(tmp_path, monkeypatch):
    write_table(r"a,.\links.csv,demands.csv,hub,4")
    monkeypatch.chdir(tmp_path.parent)
    assert run("batch", tmp_path / "scenarios.csv", "--out", tmp_path / "x" / "y").exit_code == 0
    assert saved_plan("a", tmp_path / "x" / "y")["cost"] == 70


def test_failed_scenarios_are_reported_while_the_rest_go_on():
    Path("bad.csv").write_text("node,demand\na,-1\n")
    faults = {
        "a,gone.csv,demands.csv,hub,4": "gone.csv: cannot be read",
        "b,links.csv,bad.csv,hub,4": "bad.csv, row 2, column 'demand': -1 is negative",
        f"c,{FILES},four": "scenarios.csv, row 4, column 'M': 'four' is not a number",
        "d,,demands.csv,hub,4": "scenarios.csv, row 5, column 'network': the value is missing",
        f"e,{FILES},4,maybe": "scenarios.csv, row 6, column 'skip-unreachable': 'maybe' is",
        f"f,{FILES},4,,1.5": "scenarios.csv, row 7, column 'seed': '1.5' is not a whole",
        f"g,{FILES},4,,,plan.doc": f"{Path('out/g/plan.doc')}: unknown kind of output",
        f"h,{FILES},4,,,../x.csv": "The column 'output': '../x.csv' cannot be",
    }
    write_table(*faults, f"z,{FILES},4,yes", header=f"{HEADER},skip-unreachable,seed,output")
    result = batch()
    assert result.exit_code == 2
    for message, words in zip(summary("message"), faults.values(), strict=False):
        assert message.startswith(words)
        assert words in result.stderr
    assert result.stdout.splitlines()[-3].split()[:4] == ["z", "solved", "optimal", "70"]
    assert result.stdout.splitlines()[-1] == "9 scenarios: 8 failed, 1 solved."


def test_a_bug_in_one_scenario_does_not_stop_the_next(monkeypatch):
    solve = job.solved
    monkeypatch.setattr(job, "solved", lambda *a: 1 / 0 if a[1].seed else solve(*a))
    write_table(f"a,{FILES},4,1", f"b,{FILES},4,0", header=f"{HEADER},seed")
    assert "ZeroDivisionError" in batch().stderr
    assert summary("run") == ["failed", "solved"]


def test_warnings_name_the_users_file_and_survive_a_rerun():
    write_table(f"a,{FILES},4")
    with Path("links.csv").open("a") as file:
        file.write("HUB,x,1\n")
    assert "warning: links.csv: 'hub' and 'HUB' look alike" in batch().stderr
    batch()
    assert summary("run") == ["unchanged"]
    assert "look alike" in summary("message")[0]


@pytest.mark.parametrize(
    ("header", "words"),
    [
        (f"{HEADER},time-limt", "Did you mean 'time_limit'?"),
        (f"{HEADER},m", "two columns are 'M'"),
        ("name,links", "no column 'network'"),
    ],
)
def test_a_faulty_header_stops_everything(header, words):
    write_table("a,links.csv", header=header)
    result = batch()
    assert (result.exit_code, Path("out").exists()) == (2, False)
    assert words in result.stderr


def test_names_cannot_write_outside_the_folder(tmp_path):
    names = ["../x", "..", tmp_path / "x", r"..\x", "C:x", "nul", "", "x" * 300, "a\x1b[2J"]
    names += ["Summary.csv", "twin", "TWIN", "linked"]
    write_table(*(f"{name},{FILES},4" for name in [*names, "=1+1"]))
    Path("out").mkdir()
    Path("out/linked").symlink_to(tmp_path)
    before = set(tmp_path.iterdir())
    result = batch()
    assert summary("run") == len(names) * ["failed"] + ["solved"]
    assert set(tmp_path.iterdir()) == before
    assert summary("name")[-1] == "'=1+1"
    assert "\x1b" not in result.output


def test_inputs_are_never_replaced():
    Path("a").mkdir()
    write_table("a,a/links.csv,demands.csv,hub,4,links.csv", header=f"{HEADER},output")
    Path("links.csv").rename("a/links.csv")
    assert "this is an input" in batch(out=".").stderr
    Path("scenarios.csv").replace("summary.csv")
    assert "this is an input" in run("batch", "summary.csv", "--out", ".").stderr
    assert Path("a/links.csv").read_text().startswith("from,to,cost")


def test_a_rerun_solves_only_what_has_changed(monkeypatch):
    def rerun():
        assert batch().exit_code == 0
        return [run == "solved" for run in summary("run")]

    write_table(*THREE)
    assert rerun() == [True, True, True]
    costs = summary("cost")
    Path("links.csv").touch()
    write_table(*(f"{row},1" for row in THREE), header=f"{HEADER},threads")
    assert (rerun(), summary("cost")) == ([False, False, False], costs)
    write_table(f"a,{FILES},3", *THREE[1:])
    assert rerun() == [True, False, False]
    Path("out/b/plan.json").write_text("{")
    Path("out/c/.scenario.json").write_text("[]")
    assert rerun() == [False, True, True]

    before = Path("links.csv").stat()
    Path("links.csv").write_text(Path("links.csv").read_text().replace("hub,a,4", "hub,a,3"))
    os.utime("links.csv", ns=(before.st_atime_ns, before.st_mtime_ns))
    assert rerun() == [True, True, True]
    monkeypatch.setattr(trunkline, "__version__", "99")
    assert rerun() == [True, True, True]


def test_an_output_that_is_no_longer_asked_for_does_not_outlive_its_plan():
    write_table(f"a,{FILES},4,plan.csv", header=f"{HEADER},output")
    batch()
    Path("out/a/mine.txt").write_text("mine")
    write_table(f"a,{FILES},2")
    batch()
    assert sorted(path.name for path in Path("out/a").glob("[!.]*")) == ["mine.txt", "plan.json"]


def test_ctrl_c_while_a_plan_is_written_loses_nothing(monkeypatch):
    write_table(*THREE)
    write = job.write_outputs

    def interrupted(plan, *where):
        if plan.cost == 70:
            os.kill(os.getpid(), signal.SIGINT)
        write(plan, *where)

    with monkeypatch.context() as patch:
        patch.setattr(job, "write_outputs", interrupted)
        assert (batch().exit_code, summary("run")) == (130, ["solved", "solved", "not run"])
    assert (batch().exit_code, summary("run")) == (0, ["unchanged", "unchanged", "solved"])


def test_an_interrupted_search_keeps_its_plan_and_is_solved_again(monkeypatch):
    def interrupted(problem, options):
        return solved(problem, options, callback=lambda _: True)

    write_table(*THREE[1:])
    with monkeypatch.context() as patch:
        patch.setattr(job, "solved", interrupted)
        assert (batch().exit_code, summary("status")) == (130, ["interrupted", ""])
    assert saved_plan("b")["cost"] >= 70
    assert (batch().exit_code, summary("run")) == (0, ["solved", "solved"])


def test_the_manual_shows_what_its_commands_print():
    shutil.copytree(ROOT / "examples", "examples")
    manual = (ROOT / "docs" / "scenarios.md").read_text("utf-8")
    assert Path("examples/scenarios/scenarios.csv").read_text() in manual
    sweep, table = (block.split("```")[0] for block in manual.split("```console\n$ ")[1:])
    for shown, columns_without_time in (sweep, 7), (table, 5):
        command, *lines = shown.replace("\\\n", "").splitlines()
        printed = run(*command.split()[1:]).stdout.splitlines()
        for line, expected in zip(printed, lines, strict=True):
            assert line.split()[:columns_without_time] == expected.split()[:columns_without_time]


def test_the_table_can_be_a_workbook():
    book = pytest.importorskip("openpyxl").Workbook()
    write_table()
    book.active.append([*HEADER.split(","), "seed", "skip-unreachable"])
    book.active.append([2030, *FILES.split(","), 1.125, 3, True])
    book.save("scenarios.xlsx")
    assert run("batch", "scenarios.xlsx", "--out", "out").exit_code == 0
    alone = trunkline.read_problem("links.csv", demands="demands.csv", source="hub", M=1.125)
    assert saved_plan("2030")["cost"] == trunkline.solve(alone, threads=1).cost
