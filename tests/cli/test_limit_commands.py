"""Limits and two tiers through every command, on the network of `limit_plans.fibre`."""

import json
import shutil
from pathlib import Path

import pytest

from problems import ROOT
from scenario_runs import batch, run, saved_plan, summary

SITES = ["links.csv", "--demands=demands.csv", "--source=ex"]
ONE_TIER = [*SITES, "--catalogue=sizes.csv", "--dig-price=10"]
TWO_TIERS = [*ONE_TIER, "--facilities=cabinets.csv", "--facility-sizes=cabinet-sizes.csv"]
TWO_TIERS += ["--feeder-catalogue=sizes.csv", "--split=16"]
QUICK = "--method=exact", "--threads=1"


@pytest.fixture(autouse=True)
def in_a_copy_of_the_stored_batch(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "tests" / "stored_batch" / "tiers", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def add_scenario(name, reach):
    header, row = Path("scenarios.csv").read_text().splitlines()[:2]
    added = row.replace("old", name).replace(",52,", f",{reach},")
    Path("scenarios.csv").write_text("\n".join([header, *[row] * (name != "old"), added]))


def test_verify_takes_the_flags_of_solve_and_names_a_broken_limit():
    assert run("solve", *TWO_TIERS, "--reach=52", *QUICK, "-o", "plan.json").exit_code == 0
    sound = run("verify", *TWO_TIERS, "plan.json", "--reach=52")
    assert (sound.exit_code, "keeps every limit" in sound.stdout) == (0, True)
    broken = run("verify", *TWO_TIERS, "plan.json", "--reach=45")
    assert (broken.exit_code, "but the reach is 45" in broken.stdout) == (1, True)


@pytest.mark.parametrize(
    "command",
    [
        ["solve", *ONE_TIER, "--reach=200"],
        ["solve", *TWO_TIERS, "--reach=45", "--json"],
        ["sweep", *ONE_TIER, "--reach=20", "--coverages=0.5,1"],
        ["sweep", *SITES, "--reach=200", "--ratios=2,5"],
    ],
)
def test_no_plan_ends_in_status_3_and_changes_no_file(command):
    Path("plan.json").write_text("earlier")
    result = run(*command, *QUICK, "-o", "plan.json", "-o", "plan.html")
    assert (result.exit_code, result.stdout) == (3, "")
    assert "No plan keeps the limits. This is proved." in result.stderr
    assert "--reach" in result.stderr
    assert (Path("plan.json").read_text(), Path("plan.html").exists()) == ("earlier", False)


def test_a_sweep_writes_the_values_that_have_a_plan():
    result = run("sweep", *ONE_TIER, "--reach=200", "--coverages=1,0.5", *QUICK, "--json")
    assert result.exit_code == 3
    document = json.loads(result.stdout)
    assert ([plan["coverage"] for plan in document["plans"]], document["no_plan"]) == ([0.5], [1])
    assert "warning: At the coverage 1: No plan" in result.stderr
    assert "1 site: 'e'" in result.stderr


def test_a_sweep_of_budgets_writes_plans_that_verify_accepts():
    outputs = [f"--output=all.{kind}" for kind in ("json", "csv", "html", "xlsx")]
    result = run("sweep", *TWO_TIERS, "--budgets=0,4000,9000", *QUICK, *outputs)
    assert result.exit_code == 0
    plans = json.loads(Path("all.json").read_text())["plans"]
    assert [(p["budget"], p["objective"]) for p in plans] == [(0, 60), (4000, 20), (9000, 0)]
    for plan in plans:
        Path("one.json").write_text(json.dumps(plan))
        assert run("verify", *TWO_TIERS, "one.json", f"--budget={plan['budget']}").exit_code == 0


def test_shares_refuse_limits_and_say_what_to_use():
    result = run("shares", *SITES, "-M", 3, "--reach=500")
    assert result.exit_code == 2
    assert "Leave out --reach, or call solve" in result.stderr


def test_a_stored_batch_with_two_tiers_is_still_finished():
    assert (batch().exit_code, summary("run")) == (0, ["unchanged"])
    assert run("verify", *TWO_TIERS, "out/old/plan.json", "--reach=52").exit_code == 0


def test_a_batch_solves_again_when_a_table_of_the_second_tier_changes():
    before = saved_plan("old")["cost"]
    Path("cabinet-sizes.csv").write_text("name,capacity,cost\nsmall,32,500\nlarge,64,807\n")
    assert (batch().exit_code, summary("run")) == (0, ["solved"])
    assert saved_plan("old")["cost"] == pytest.approx(before + 7)


def test_a_scenario_with_no_plan_writes_nothing_and_costs_no_other_its_plan():
    add_scenario("short", 45)
    result = batch()
    assert (result.exit_code, summary("run")) == (3, ["unchanged", "no plan"])
    assert "This is proved" in summary("message")[1]
    assert list(Path("out/short").glob("*")) == []


def test_a_scenario_that_loses_its_plan_does_not_keep_the_older_one():
    add_scenario("old", 45)
    assert (batch().exit_code, summary("run")) == (3, ["no plan"])
    assert not Path("out/old/plan.json").exists()
