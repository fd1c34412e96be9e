import json
import os
import signal
from functools import partial

import numpy as np
import pytest

import trunkline
from design_kinds import estate
from problems import DEMANDS, LINKS, ten_nodes
from scenario_runs import run
from trunkline import InputError, Problem
from trunkline.generate import street_town
from trunkline.tasks.sweep import designs

NODES = partial(trunkline.read_problem, LINKS, demands=DEMANDS)
YEARS = {"years": 5, "discount_rate": 0.1}
CASES = {  # the problem, the option that is swept, and its values
    "coverages": (partial(NODES, source="hub", M=4), "coverage", [0.5, 0, 1, 0.8]),
    "coverages with revenue": (partial(estate, revenue=50), "coverage", [0.94, 0.1]),
    "revenues": (partial(estate, **YEARS), "revenue", [400, 0, 30, 5]),
    "revenues from any source": (partial(NODES, any_source=True, M=4), "revenue", [0.5, 3, 20]),
    "buy prices": (partial(NODES, source="hub", rent_price=2, buy_price=1), "buy_price", [3, 9]),
    "buy prices with digging": (
        partial(NODES, source="hub", rent_price=0.5, buy_price=1, dig_price=2, **YEARS),
        "buy_price",
        [1, 6, 30],
    ),
    "ratios with facilities": (
        partial(NODES, source="hub", M=1, facilities={"b": 2, "c": 1}, dig_price=0.5, **YEARS),
        "M",
        [2, 9, 40],
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_each_value_gets_the_plan_that_solve_gives(case):
    make, option, values = CASES[case]
    keyword = "ratios" if option == "M" else f"{option}s"
    seen = []
    plans = trunkline.sweep(
        make(), **{keyword: values}, method="exact", threads=1, callback=seen.append
    )
    assert sorted(seen) == sorted(values)
    for value, plan in zip(values, plans, strict=True):
        problem = make(**{option: value})
        assert plan.objective == pytest.approx(trunkline.solve(problem, method="exact").objective)
        assert (plan.status, trunkline.verify(problem, plan)) == ("optimal", [])


def test_the_highest_coverage_comes_first_and_each_search_starts_from_a_neighbour(monkeypatch):
    found, starts, search = {}, {}, designs._search

    def watched(problem, swept, options, value, start):
        starts[value] = [other for other, plan in found.items() if plan is start]
        return found.setdefault(value, search(problem, swept, options, value, start))

    monkeypatch.setattr(designs, "_search", watched)
    trunkline.sweep(ten_nodes(), coverages=[0.1, 0.5, 0.9, 1], threads=1)
    assert starts == {1: [], 0.5: [1], 0.1: [0.5], 0.9: [1]}


@pytest.mark.parametrize(
    ("option", "values"),
    [
        ("coverage", np.linspace(0.3, 1, 8)),
        ("revenue", range(0, 800, 100)),
        ("buy_price", [2, 3, 9]),
    ],
)
def test_hurried_and_interrupted_sweeps_are_sound_and_rise(option, values):
    town = street_town(300, 60, seed=0)
    given = {"source": town.source, "sites": town.sites, "rent_price": 1, "buy_price": 5}
    make = partial(Problem.from_arrays, town.tail, town.head, town.length, **given, dig_price=1)
    sweep = partial(trunkline.sweep, make(), **{f"{option}s": values}, time_limit=0, threads=1)
    stopped = sweep(callback=lambda _: os.kill(os.getpid(), signal.SIGINT))
    assert "interrupted" in {plan.status for plan in stopped}
    for plans in sweep(), stopped:
        assert np.diff([plan.objective for plan in plans]).min() >= -1e-6
        for value, plan in zip(values, plans, strict=True):
            assert trunkline.verify(make(**{option: value}), plan) == []


@pytest.mark.parametrize(
    ("given", "lists"),
    [
        ({}, {"revenues": [1, 5, 2000, 3000, 4000]}),
        ({"revenue": 300}, {"buy_prices": [0.1, 0.2, 99]}),
    ],
)
def test_a_value_that_was_not_reached_shows_no_loss(given, lists):
    town = street_town(300, 60, seed=0)
    prices = {"rent_price": 50, "buy_price": 5, "dig_price": 0.1}
    problem = Problem.from_arrays(
        *town[:3], source=town.source, sites=town.sites, **prices, **given
    )
    plans = trunkline.sweep(
        problem, **lists, callback=lambda _: os.kill(os.getpid(), signal.SIGINT)
    )
    assert any(plan.status == "interrupted" and not plan.links for plan in plans)
    assert any(plan.links for plan in plans)
    assert min(plan.revenue - plan.cost for plan in plans) >= 0


@pytest.mark.parametrize(
    ("make", "lists", "words"),
    [
        (ten_nodes, {}, "Give one of"),
        (ten_nodes, {"ratios": [2], "revenues": [2]}, "Give one of"),
        (ten_nodes, {"coverages": [90]}, "such as 0.9 or 90%"),
        (ten_nodes, {"revenues": [-1]}, "`revenues` must be numbers from 0"),
        (estate, {"coverages": [0.5, 1]}, "Ask for at most 94.87%"),
        (estate, {"buy_prices": [2]}, "has prices of its own"),
        (
            lambda: Problem.from_arrays([0], [1], [1], pairs=[(0, 1)], M=2),
            {"revenues": [1]},
            "Pairs",
        ),
        (
            lambda: Problem.from_arrays([0], [1], rent=[1], buy=[2], source=0, sites=[1]),
            {"buy_prices": [1]},
            "Sweep `ratios`",
        ),
    ],
)
def test_a_sweep_that_does_not_fit_is_refused(make, lists, words):
    with pytest.raises(InputError, match=words):
        trunkline.sweep(make(), **lists)


def test_the_command_sweeps_coverages_into_every_format(tmp_path):
    problem = LINKS, "--demands", DEMANDS, "--source", "hub", "-M", 4
    outputs = [f"--output={tmp_path}/sweep.{kind}" for kind in ("json", "csv", "html", "xlsx")]
    result = run("sweep", *problem, "--coverages", "100%,0.5", "--currency", "$", *outputs)
    full, half = json.loads((tmp_path / "sweep.json").read_text())["plans"]
    assert (full["coverage"], full["cost"], half["coverage"]) == (1, 70, 0.5)
    finding = f"and going on to 100.0% adds ${70 - half['cost']:g}: "
    assert finding in " ".join(result.stdout.split())
    assert finding in (tmp_path / "sweep.html").read_text("utf-8").partition("</h1>")[0]
    assert (tmp_path / "sweep.csv").read_text().startswith("coverage,status,cost,")
    (tmp_path / "half.json").write_text(json.dumps(half))
    verdict = run("verify", LINKS, tmp_path / "half.json", *problem[1:], "--coverage", "50%")
    assert f"serves all but {len(half['unserved'])} optional site" in verdict.stdout


def test_the_command_needs_no_price_beside_the_swept_one():
    sites = LINKS, "--demands", DEMANDS, "--source", "hub", "--json"
    (plan,) = json.loads(run("sweep", *sites, "--buy-prices", 4).stdout)["plans"]
    assert (plan["buy_price"], plan["format"], plan["cost"]) == (4, 1, 70)
    result = run("sweep", *sites, "-M", 4, "--revenues", 99, "--revenue", 1)
    assert "--revenues takes the place of --revenue." in result.stderr
    assert json.loads(result.stdout)["plans"][0]["revenue_per_unit"] == 99
    assert "Give one of --ratios, --buy-prices" in run("sweep", *sites).stderr
