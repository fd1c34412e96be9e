import json

import pytest

from problems import DEMANDS, LINKS
from scenario_runs import run

SITES = ["--demands", DEMANDS, "--source", "hub"]


def sweep(*arguments, links=LINKS):
    return run("sweep", links, *SITES, "--threads", 1, *arguments)


def costs(result):
    return [plan["cost"] for plan in json.loads(result.stdout)["plans"]]


def test_json_has_the_plans_of_solve_in_the_order_asked(tmp_path):
    result = sweep("--ratios", "8, 2,4", "--json", "-o", tmp_path / "sweep.json")
    assert result.exit_code == 0
    assert (tmp_path / "sweep.json").read_text() == result.stdout
    for ratio, plan in zip([8, 2, 4], json.loads(result.stdout)["plans"], strict=True):
        alone = json.loads(run("solve", LINKS, *SITES, "-M", ratio, "--json").stdout)
        assert (plan["ratio"], plan["cost"]) == (ratio, alone["cost"])
        (tmp_path / "plan.json").write_text(json.dumps(plan))
        assert run("verify", LINKS, tmp_path / "plan.json", *SITES, "-M", ratio).exit_code == 0


def test_the_table_has_a_row_for_each_ratio():
    lines = sweep("--ratios", "4,100").stdout.splitlines()
    assert lines[1].split() == ["4", "70", "36", "34", "3", "0.00%", "optimal"]
    assert lines[2].split() == ["100", "108", "0", "108", "0", "0.00%", "optimal"]
    assert lines[-2] == "Bought at every ratio: 0 links."


def test_the_rent_price_stays_and_the_ratios_replace_the_buy_price():
    assert costs(sweep("--ratios", 4, "--rent-price", 0.5, "--json")) == [35]
    for option, cost in (["--rent-price", 2, "--buy-price", 0], 140), (["-M", 9], 70):
        result = sweep("--ratios", 4, *option, "--json")
        assert costs(result) == [cost]
        assert f"--ratios takes the place of {option[-2]}" in result.stderr


def test_links_with_their_own_prices_keep_what_is_owned(tmp_path):
    (tmp_path / "l.csv").write_text("from,to,rent,buy\nhub,a,5,0\na,b,2,50\n")
    (tmp_path / "d.csv").write_text("node,demand\nb,3\n")
    problem = [tmp_path / "l.csv", "--demands", tmp_path / "d.csv", "--source", "hub"]
    assert costs(run("sweep", *problem, "--ratios", "2,9", "--json")) == [4, 6]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--ratios", "2;5"], "--ratios has '2;5'"),
        (["--ratios", "2,0"], "--ratios must be numbers above 0"),
        (["--ratios", "2", "-o", "plan.doc"], "unknown kind of output"),
        (["--ratios", "2", "-o", DEMANDS], "this is an input"),
        (["--ratios", "2", "--scheduler", ""], "--scheduler is ''"),
    ],
)
def test_bad_input_names_its_option(arguments, words):
    result = sweep(*arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr
