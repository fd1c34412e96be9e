import json
import math

import pytest
from typer.testing import CliRunner

import trunkline
from problems import DEMANDS, LINKS, ROOT, ten_nodes
from trunkline import InputError, InputWarning, Problem
from trunkline.cli.program import app

PROBLEM = [LINKS, "--demands", DEMANDS, "--source", "hub", "-M", "4"]
ANY_PRICE = dict.fromkeys("cdeghi", math.inf)


def run(*arguments):
    return CliRunner().invoke(app, ["shares", *map(str, arguments)], catch_exceptions=False)


def street(demands, order=1, **options):
    links = [("hub", "a", 4), ("a", "b", 1), ("a", "c", 2), ("c", "d", 1), ("b", "d", 3)][::order]
    options = options or {"source": "hub"}
    return Problem.from_arrays(*zip(*links, strict=True), demands=demands, M=3, **options)


def test_bills_cover_the_plan_and_shares_stay_within_the_optimum():
    result = trunkline.shares(ten_nodes())
    assert result.cost == trunkline.solve(ten_nodes(), method="exact").cost
    assert sum(result.bill.values()) == pytest.approx(result.cost)
    assert result.recovered == pytest.approx(sum(result.share.values()) / result.cost)
    assert 1 / 4.6 <= result.recovered <= 1
    assert result.within_optimum
    assert {site: bill * result.recovered for site, bill in result.bill.items()} == pytest.approx(
        result.share
    )


def test_marks_follow_the_label_and_not_the_order_of_the_input():
    demands = {"b": 1, "c": 2.5, "d": 1}
    one, other = (trunkline.shares(street(demands, order), samples=9).share for order in (1, -1))
    assert one == pytest.approx(other)
    assert one != pytest.approx(trunkline.shares(street(demands), samples=9, seed=1).share)


def test_one_site_leaving_can_drive_out_the_next():
    together = trunkline.shares(street({"b": 2, "c": 2, "d": 2})).share
    result = trunkline.shares(
        street({"b": 2, "c": 2, "d": 2}), bids={"b": math.inf, "c": together["c"], "d": 0}
    )
    assert set(result.dropped) == {"c", "d"}
    assert result.share == trunkline.shares(street({"b": 2})).share
    assert result.cost == 10


def test_nobody_served_and_a_site_at_a_source():
    nobody = trunkline.shares(street({"b": 1}), bids={"b": 0})
    assert (nobody.cost, nobody.share, nobody.dropped) == (0, {}, ("b",))
    assert nobody.summary().startswith("No site is served.")
    free = trunkline.shares(street({"d": 5}, source=["hub", "d"]), bids={})
    assert (free.share, free.bill) == ({"d": 0}, {"d": 0})
    assert "'d'" in free.summary()


def test_a_total_above_the_bound_is_not_called_within_the_optimum():
    problem = Problem.from_arrays(["hub"], ["a"], [1], source="hub", demands={"a": 1}, M=8)
    results = [trunkline.shares(problem, samples=1, seed=seed) for seed in range(20)]
    assert {result.within_optimum for result in results} == {False, True}
    for result in results:
        assert result.within_optimum == (result.total <= 1) != ("above" in result.summary())


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"bids": {"c": 1}}, "no bid for 5 sites"),
        ({"bids": ANY_PRICE | {"c": -1}}, "bid of 'c': -1 cannot be a bid"),
        ({"bids": ANY_PRICE | {"c": None}}, "bid of 'c': None cannot be a bid"),
        ({"bids": {"hab": 1}}, "no node 'hab'"),
        ({"bids": [1, 2]}, "must map each site"),
        ({"samples": 0}, "`samples` must be"),
        ({"samples": 2.5}, "`samples` must be"),
    ],
)
def test_bad_options(options, words):
    with pytest.raises(InputError, match=words):
        trunkline.shares(ten_nodes(), **options)


def test_a_bid_without_demand_gets_a_warning():
    with pytest.warns(InputWarning, match="no effect: 'a'"):
        trunkline.shares(ten_nodes(), bids=ANY_PRICE | {"a": 1}, samples=1)


def test_problems_that_have_no_shares_are_refused():
    mixed = Problem.from_arrays([0, 1], [1, 2], rent=[1, 1], buy=[2, 3], source=0, sites=[2])
    with pytest.raises(InputError, match="same multiple of the rent"):
        trunkline.shares(mixed)
    with pytest.raises(InputError, match="given source"):
        trunkline.shares(street({"b": 1, "d": 1}, any_source=True))


def test_the_command_runs_the_mechanism(tmp_path):
    bids = tmp_path / "bids.csv"
    bids.write_text("Site;Bid\nc;inf\nd;50\ne;0,5\ng;50\nh;50\ni;50\n")
    printed = json.loads(run(*PROBLEM, "--bids", bids, "--json").stdout)
    assert printed == trunkline.shares(ten_nodes(), bids=ANY_PRICE | {"e": 0.5}).to_dict()
    assert {row["node"] for row in printed["shares"]} == set("cdghi")
    assert printed["dropped"] == ["e"]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("node,bid\nc,1\nc,2\n", "row 3, column 'node': 'c' bids twice"),
        ("node,bid\nc,-1\n", "row 2, column 'bid': -1.0 cannot be a bid"),
        ("node,bid\nz,1\n", "row 2, column 'node': the network has no node 'z'"),
        ("node,price\nc,1\n", "no column 'bid'"),
        ("node,bid\n", "--bids has no bid for 6 sites"),
    ],
)
def test_a_bad_table_of_bids_is_named(tmp_path, rows, words):
    (tmp_path / "bids.csv").write_text(rows)
    result = run(*PROBLEM, "--bids", tmp_path / "bids.csv")
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr


def test_the_manual_shows_what_the_command_prints():
    assert run(*PROBLEM).stdout in (ROOT / "docs" / "shares.md").read_text("utf-8")
