import json
import math
import pickle
from dataclasses import replace

import numpy as np
import pytest

from problems import quick_plan, ten_nodes
from trunkline import InputError, Problem
from trunkline.model.plan import json_value
from trunkline.report.numbers import amount, gap_percent


def test_route_refuses_a_node_off_the_plan():
    with pytest.raises(InputError, match="does not reach 'nowhere'"):
        quick_plan(ten_nodes()).route("nowhere")


def test_problems_and_plans_can_be_sent_to_another_process():
    plan = quick_plan(pickle.loads(pickle.dumps(ten_nodes())))
    assert pickle.loads(pickle.dumps(plan)).to_dict() == plan.to_dict()


def test_json_values_are_strict():
    value = {"a": (np.int32(1), np.float64("inf"), np.array([0.5, math.nan])), 2: np.True_, "c": 1j}
    assert json.dumps(json_value(value)) == '{"a": [1, null, [0.5, null]], "2": true, "c": "1j"}'


def test_summary_of_a_sample_claims_only_an_expectation():
    summary = quick_plan(ten_nodes()).summary()
    assert "No lower bound" in summary
    assert "3.28 times the optimum holds in expectation" in summary


def test_summary_gives_the_bound_and_the_gap_in_words():
    plan = replace(quick_plan(ten_nodes()), lower_bound=69.129, gap=0.871 / 70, status="time_limit")
    summary = plan.summary()
    assert "No plan can cost less than 69.12 " in summary
    assert "more than 1.25% cheaper" in summary
    assert "stopped at the time limit" in summary


def test_summary_says_when_a_policy_is_not_possible():
    prices = {"rent": [math.inf, 1], "buy": [5, math.inf]}
    plan = quick_plan(Problem.from_arrays([0, 1], [1, 2], source=0, sites=[2], **prices))
    assert "not for lease" in plan.summary()
    assert "not for sale" in plan.summary()
    assert plan.to_dict()["rent_everything_cost"] is plan.to_dict()["buy_everything_cost"] is None


@pytest.mark.parametrize(
    ("gap", "text"), [(0, "0.00%"), (1e-15, "0.01%"), (0.07, "7.00%"), (0.01231, "1.24%")]
)
def test_a_gap_is_rounded_up(gap, text):
    assert gap_percent(gap) == text


@pytest.mark.parametrize(
    ("value", "text"),
    [(0, "0"), (3e9, "3,000,000,000"), (1234.5, "1,234.50"), (0.0125, "0.01250"), (7e-9, "7e-09")],
)
def test_amounts_keep_their_leading_digits(value, text):
    assert amount(value) == text
