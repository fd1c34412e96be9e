"""A sweep with limits gives what solving each value alone gives."""

import geopandas
import pytest

import trunkline
from design_kinds import cabinets
from limit_plans import budget, fibre, street
from problems import ten_nodes

EXACT = {"method": "exact", "threads": 1}


def rent_or_buy(**changes):
    return budget(**{"catalogue": None, "M": 3, "demands": {"a": 1, "c": 5, "e": 2}} | changes)


@pytest.mark.parametrize(
    ("make", "swept", "keyword", "values"),
    [
        (budget, "budgets", "budget", [9000, 0, 2100, 1500]),
        (fibre, "budgets", "budget", [7000, 3500]),
        (lambda **given: fibre(revenue=200, **given), "budgets", "budget", [3500, 7000]),
        (lambda **given: rent_or_buy(**{"budget": None} | given), "budgets", "budget", [300, 900]),
        (fibre, "revenues", "revenue", [10, 100, 500]),
        (budget, "revenues", "revenue", [0.1, 5]),
        (fibre, "coverages", "coverage", [0.3, 0.6, 1]),
        (lambda **given: rent_or_buy(budget=900, dig_price=0, **given), "ratios", "M", [1, 2, 9]),
    ],
)
def test_each_value_has_its_own_optimum_and_a_sound_plan(make, swept, keyword, values):
    plans = trunkline.sweep(make(), **{swept: values}, **EXACT)
    for value, plan in zip(values, plans, strict=True):
        alone = trunkline.solve(problem := make(**{keyword: value}), **EXACT)
        assert (plan.objective, plan.status) == (pytest.approx(alone.objective), "optimal")
        assert trunkline.verify(problem, plan) == []


def test_a_budget_may_be_the_first_limit_of_a_plain_problem():
    whole = trunkline.solve(ten_nodes()).cost
    short, enough = trunkline.sweep(ten_nodes(), budgets=[whole - 1, whole], **EXACT)
    assert short.unserved
    assert (enough.unserved, enough.cost, enough.to_dict()["format"]) == ((), whole, 3)


def test_a_value_with_no_plan_is_none_and_the_files_say_so(tmp_path):
    with pytest.warns(trunkline.InputWarning, match="At the budget 2000: No plan"):
        plans = trunkline.sweep(budget(coverage=0.6), budgets=[2000, 2100], **EXACT)
    assert [plan and plan.cost for plan in plans] == [None, 2090]
    trunkline.write_sweep([2000, 2100], plans, tmp_path / "sweep.csv")
    rows = (tmp_path / "sweep.csv").read_text().splitlines()[1:]
    assert [row.split(",")[1] for row in rows] == ["no_plan", "optimal"]


def test_with_no_plan_at_any_value_the_error_names_the_sites_by_their_labels():
    with pytest.raises(trunkline.NoPlanError, match="At the ratio 2: ") as caught:
        trunkline.sweep(rent_or_buy(budget=None, reach=200), [2, 5], **EXACT)
    error = caught.value
    assert (error.proved, error.limit, error.sites, error.value) == (True, "reach", ("e",), 330)


def test_budgets_are_refused_for_facilities_without_a_feeder():
    with pytest.raises(trunkline.InputError, match="Give `feeder_catalogue` too"):
        trunkline.sweep(cabinets(), budgets=[100])


@pytest.mark.filterwarnings("ignore::trunkline.InputWarning")
def test_a_sweep_of_budgets_on_a_map_is_written_as_layers(tmp_path):
    plans = trunkline.sweep(street(), budgets=[15_000, 50_000], **EXACT)
    trunkline.write_sweep([15_000, 50_000], plans, tmp_path / "sweep.gpkg")
    links = geopandas.read_file(tmp_path / "sweep.gpkg", layer="links")
    assert [len(plan.sites) for plan in plans] == [2, 4]
    assert set(links["lowest_budget"].dropna()) == {15_000, 50_000}
