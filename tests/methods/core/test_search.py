"""The whole search at real prices and with choices, against brute force and against a MIP."""

import math
import os

import pytest

import trunkline
from benchmarks.designs_mip import FlowMip
from designs import best_objective, kinds, problem_of, random_design
from trunkline.api.problem import data_of
from trunkline.generate import street_town
from trunkline.methods.core.bounds import dual
from trunkline.methods.core.plans import enumeration
from trunkline.translate import core

ROUNDS = int(os.environ.get("TRUNKLINE_SEEDS", 1))
KINDS = [pytest.param(n, *kind, id="-".join((kind[0], *kind[1]))) for n, kind in enumerate(kinds())]
CABLES = [("small", 4, 2, 0), ("medium", 12, 3.5, 0), ("large", 40, 7, 0.01)]
DUCTS = [("lease", None, 0, 1), ("duct", None, 3, 0.3), ("trunk", None, 9, 0.02)]


def assert_solved(given, optimum, tolerance=1e-9):
    problem, seen = problem_of(given), []
    plan = trunkline.solve(problem, method="exact", threads=1, callback=seen.append)
    assert plan.objective == pytest.approx(optimum, rel=tolerance, abs=1e-12)
    assert (plan.status, plan.lower_bound) == ("optimal", plan.objective)
    assert plan.guarantee is None or plan.to_dict()["format"] == 1
    assert all(step.lower_bound <= optimum * (1 + tolerance) + 1e-12 for step in seen)
    assert trunkline.verify(problem, plan) == []


def town(nodes=700, sites=120, **given):
    streets = street_town(nodes, sites, seed=2)
    given.setdefault("source", None if given.get("any_source") else streets.source)
    links = streets.tail, streets.head, streets.length
    return trunkline.Problem.from_arrays(*links, sites=streets.sites, **given)


@pytest.mark.parametrize(("number", "prices", "choices"), KINDS)
def test_exact_finds_the_optimum_of_brute_force(number, prices, choices, monkeypatch):
    for each in range(2 * ROUNDS):
        size = {"nodes": 4 + (each + number) % 4, "extra_links": 2 + (each + number) % 5}
        given = random_design(100 * each + number, prices, choices, **size)
        optimum = best_objective(given)
        assert_solved(given, optimum)
        with monkeypatch.context() as patch:  # so small a case would never reach the bounds
            patch.setattr(enumeration, "MOST_CYCLES", 0)
            patch.setattr(core, "MOST_ASSIGNMENTS", 0)
            assert_solved(given, optimum)


@pytest.mark.parametrize(("number", "prices", "choices"), KINDS[::3] if ROUNDS == 1 else KINDS)
def test_sites_in_groups_keep_the_optimum_of_the_mip(number, prices, choices, monkeypatch):
    monkeypatch.setattr(dual, "DENSE_SIZE", 0)
    monkeypatch.setattr(dual, "FIRST_RADIUS", 0.5)
    for each in range(math.ceil(ROUNDS / 8)):
        size = (14, 4) if "any_source" in choices else (22, 9)  # or the MIP takes long
        given = random_design(7000 + 100 * each + number, prices, choices, *size)
        found, bound, _ = FlowMip(data_of(problem_of(given))).solve(60)
        assert bound == pytest.approx(found, rel=1e-6)
        assert_solved(given, found, tolerance=1e-5)


@pytest.mark.parametrize(
    "given",
    [
        {"catalogue": CABLES, "dig_price": 20},
        {"catalogue": DUCTS, "coverage": 0.8},
        {"catalogue": DUCTS, "any_source": True},
    ],
)
def test_a_seed_gives_one_plan_on_any_number_of_threads(given):
    plans = [trunkline.solve(town(**given), gap=0.01, seed=5, threads=n) for n in (1, 3)]
    assert plans[0].links == plans[1].links
    assert plans[0].lower_bound == plans[1].lower_bound


def test_a_first_plan_is_completed_with_no_time():
    for given in {"coverage": 0.7}, {"any_source": True, "revenue": 900}, {}:
        problem = town(catalogue=CABLES, dig_price=5, **given)
        plan = trunkline.solve(problem, time_limit=0)
        assert plan.status == "time_limit"
        assert trunkline.verify(problem, plan) == []


def test_progress_only_improves_and_a_callback_stops_the_search():
    problem, seen = town(catalogue=CABLES, dig_price=5), []
    plan = trunkline.solve(problem, callback=lambda step: seen.append(step) or step.gap < 0.2)
    assert plan.status == "interrupted"
    assert [step.cost for step in seen] == sorted((step.cost for step in seen), reverse=True)
    assert [step.lower_bound for step in seen] == sorted(step.lower_bound for step in seen)
    assert plan.objective == pytest.approx(seen[-1].cost)


@pytest.mark.parametrize(
    "given",
    [
        {"catalogue": CABLES, "dig_price": 20},
        {"catalogue": DUCTS, "revenue": 300},
        {"catalogue": DUCTS, "coverage": 0.8},
        {"catalogue": DUCTS, "any_source": True},
        {"catalogue": DUCTS, "source": None, "sources": [(3, 900, 0), (300, 500, 1), (600, 0, 9)]},
        {"M": 4, "facilities": [(node, 150) for node in range(3, 700, 31)]},
    ],
)
def test_a_start_is_kept_where_there_is_no_time_to_beat_it(given):
    problem = town(**given)
    good, first = trunkline.solve(problem, gap=0.02), trunkline.solve(problem, time_limit=0)
    assert good.objective < first.objective
    again = trunkline.solve(problem, start=good, time_limit=0)
    assert again.objective <= good.objective * (1 + 1e-9)


def test_a_start_that_covers_too_little_is_repaired():
    start = trunkline.solve(town(catalogue=DUCTS, coverage=0.3), gap=0.05)
    problem = town(catalogue=DUCTS, coverage=0.9)
    assert trunkline.verify(problem, trunkline.solve(problem, start=start, gap=0.05)) == []


def test_a_catalogue_that_is_rent_or_buy_has_its_optimum():
    plain = trunkline.solve(town(M=10), method="exact")
    sizes = [("rent", None, 0, 1), ("buy", None, 10, 0), ("dear", 50, 11, 0.1)]
    plan = trunkline.solve(town(catalogue=sizes), method="exact")
    assert plan.cost == pytest.approx(plain.cost, rel=1e-9)
    assert {link.size for link in plan.links} == {"rent", "buy"}


def test_years_give_the_plan_of_prices_discounted_beforehand():
    annuity = sum(1.05**-year for year in range(1, 21))

    def plan(factor, **years):
        sizes = [("lease", None, 0, 0.1 * factor), ("pipe", None, 4, 0.2)]
        plants = [(3, 900, 2 * factor), (300, 500, 5 * factor)]
        given = {"catalogue": sizes, "source": None, "sources": plants, "revenue": 35 * factor}
        return trunkline.solve(town(**given, **years), method="exact")

    yearly, once = plan(1, years=20, discount_rate=0.05), plan(annuity)
    assert yearly.objective == pytest.approx(once.objective, rel=1e-9)
    assert yearly.unserved == once.unserved != ()
    assert [link.index for link in yearly.links] == [link.index for link in once.links]


@pytest.mark.parametrize("method", ["derandomized", "sample", "boosted", "limited-independence"])
def test_the_methods_of_the_paper_are_refused(method):
    with pytest.raises(trunkline.InputError, match="Choose `method` auto or exact"):
        trunkline.solve(town(catalogue=DUCTS), method=method)
