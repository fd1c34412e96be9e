"""The peers of `benchmarks.limits` solve the problem that Trunkline solves."""

import json

import pytest

import trunkline
from benchmarks.limits.mip import LimitedMip, can_state
from benchmarks.limits.stepwise import stepwise_plan
from limit_plans import PROBLEMS, fibre, limited, power
from trunkline.api.problem import data_of


@pytest.mark.parametrize("kind", ["fibre", "budget", "at-source", "leases"])
def test_the_mip_has_the_same_optimum(kind):
    objective, bound, _ = LimitedMip(data_of(PROBLEMS[kind]())).solve(60)
    assert objective == pytest.approx(bound) == pytest.approx(limited(kind).objective)


def test_the_mip_pays_for_a_thicker_cable_under_a_drop_but_states_no_simultaneity():
    """The optimum keeps a cable, and a new one there adds 400 for digging and 40."""
    objective, *_ = LimitedMip(data_of(power(existing_column=None))).solve(60)
    assert objective == pytest.approx(limited("power").objective + 440)
    assert not can_state(data_of(fibre(simultaneity=0.5)))


@pytest.mark.parametrize("revenue", [None, 100, 1])
def test_the_stepwise_plan_is_sound_and_finds_an_easy_optimum(tmp_path, revenue):
    problem = fibre(revenue=revenue)
    (tmp_path / "plan.json").write_text(json.dumps(stepwise_plan(data_of(problem))))
    plan = trunkline.read_plan(tmp_path / "plan.json")
    assert trunkline.verify(problem, plan) == []
    assert plan.objective == pytest.approx(trunkline.solve(problem, threads=1).objective)
