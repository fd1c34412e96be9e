import itertools
import json
import os

import numpy as np
import pytest
from hypothesis import given

from instances import brute_force, plain_price, random_instance
from methods.paper.oracles import (
    QS,
    REFERENCE,
    examples,
    grid_instance,
    needs_data,
    reference_instance,
    tiny_instances,
    uniform_instance,
)
from trunkline.base.clock import Clock
from trunkline.methods.paper import estimator as estimator_module
from trunkline.methods.paper.derandomized import derandomize
from trunkline.methods.paper.estimator import Estimator
from trunkline.methods.paper.lp import relaxation as relaxation_module
from trunkline.routing.sites.instance import common_ratio

FACTORS = {0.636: 3.28, 1.0: 4.0, 0.2: 6.04, 2.5: 7.0}
SMALL = [case for case, row in REFERENCE.items() if row["group"] == "small"]


class CountingClock(Clock):
    """Expires when it has been asked a given number of times."""

    def __init__(self, looks):
        super().__init__()
        self.looks = looks

    @property
    def expired(self):
        self.looks -= 1
        return self.looks < 0


def assert_valid(instance, outcome):
    price = plain_price(instance, np.flatnonzero(outcome.routing.bought))
    assert outcome.routing.cost == pytest.approx(price)
    json.dumps([outcome.routing.cost, outcome.guarantee, outcome.details], allow_nan=False)


def assert_theorem(instance, q, optimum):
    """With no lower bound to lean on, the factor can only come from the LP."""
    steps, decide = [], Estimator.decide

    def recorded(estimator, site):
        before = estimator.value
        decide(estimator, site)
        steps.append(estimator.value - before)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Estimator, "decide", recorded)
        outcome = derandomize(instance, Clock(), q=q, lower_bound=0.0)
    assert_valid(instance, outcome)
    start, end = outcome.details["estimator_start"], outcome.details["estimator_end"]
    assert len(steps) == np.count_nonzero(instance.demand)
    assert all(step <= 0 for step in steps)
    assert outcome.routing.cost <= end <= start <= FACTORS[q] * optimum
    assert outcome.details["relaxation_optimal"] is True
    assert outcome.guarantee == FACTORS[q]


@examples(150)
@given(tiny_instances(most_extra_links=3), QS)
def test_theorem_on_tiny_instances(instance, q):
    assert_theorem(instance, q, brute_force(instance))


def test_theorem_with_costs_of_any_magnitude():
    for seed in range(80):
        instance = random_instance(seed)
        assert_theorem(instance, (0.636, 1.0)[seed % 2], brute_force(instance))


@needs_data
@pytest.mark.parametrize("q", [0.636, 1.0])
@pytest.mark.parametrize("case", SMALL if os.environ.get("TRUNKLINE_ALL_CASES") else SMALL[3::8])
def test_theorem_on_small_reference_cases(case, q):
    assert_theorem(reference_instance(case), q, float(REFERENCE[case]["upper"]))


def test_the_same_input_gives_the_same_plan():
    instance = grid_instance(2, side=7, ratio=3)
    first, second = (derandomize(instance, Clock(), q=None, lower_bound=1.0) for _ in range(2))
    assert first.details == second.details
    assert (first.details["q"], first.lower_bound) == (0.636, 1.0)


def test_no_sites():
    outcome = derandomize(uniform_instance([(0, 1, 1)], [0, 0], 2), Clock(), q=1, lower_bound=0.0)
    assert (outcome.routing.cost, outcome.details["marked"], outcome.guarantee) == (0, [], 4)


def test_beyond_the_lp_the_point_comes_from_the_callers_plan(monkeypatch):
    monkeypatch.setattr(relaxation_module, "_MOST_LINKS", 0)
    instance = uniform_instance([(0, 1, 10), (1, 2, 1), (1, 3, 1), (3, 4, 7)], [0, 0, 4, 4, 0], 3)
    ratios = []

    def plan(ratio):
        ratios.append(ratio)
        return np.array([True, False, False, True])

    outcome = derandomize(instance, Clock(), q=0.5, lower_bound=36.0, feasible_plan=plan)
    assert ratios == [6]
    assert outcome.details["relaxation_value"] == 3 * 10 + 0.5 * 8
    assert outcome.details["relaxation_optimal"] is False
    assert outcome.guarantee == 3.62


def test_a_poor_point_and_short_lists_weaken_the_factor(monkeypatch):
    monkeypatch.setattr(relaxation_module, "_MOST_LINKS", 0)
    monkeypatch.setattr(estimator_module, "_ALL_ENTRIES", 0)
    instance = grid_instance(0, side=15, ratio=2, share=1)
    outcome = derandomize(instance, Clock(), q=1, lower_bound=0.0)
    cost, details = outcome.routing.cost, outcome.details
    assert cost <= details["estimator_end"] <= details["estimator_start"]
    assert outcome.guarantee > 4
    for share, factor in (1 / 3, 4), (1 / 5.555, 5.56):
        assert derandomize(instance, Clock(), q=1, lower_bound=share * cost).guarantee == factor


def test_a_clock_that_expires_anywhere_leaves_a_plan_and_true_claims():
    instance = grid_instance(4, side=3, ratio=2, share=1)
    optimum = brute_force(instance)
    solved = derandomize(instance, Clock(), q=1, lower_bound=0.0).details
    for looks in itertools.count():
        clock = CountingClock(looks)
        outcome = derandomize(instance, clock, q=1, lower_bound=0.0)
        assert_valid(instance, outcome)
        details = outcome.details
        assert outcome.routing.cost <= outcome.guarantee * optimum
        assert details["relaxation_value"] >= solved["relaxation_value"] * (1 - 1e-9)
        if details["relaxation_optimal"]:
            assert details["relaxation_value"] == pytest.approx(solved["relaxation_value"])
        if clock.looks >= 0:
            break
        assert details["estimator_start"] is details["estimator_end"] is None
    assert details == solved


def test_prices_by_link_get_a_valid_plan_and_no_claims():
    for seed in range(300):
        instance = random_instance(seed, nodes=9, extra_links=6, mixed=True)
        outcome = derandomize(instance, Clock(0 if seed % 5 == 0 else None), q=1, lower_bound=0.0)
        assert_valid(instance, outcome)
        if common_ratio(instance) is None:
            assert outcome.guarantee is None
            known = {name for name, value in outcome.details.items() if value is not None}
            assert known == {"q", "marked", "tree_cost", "steiner"}
