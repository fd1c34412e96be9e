import numpy as np
import pytest
from hypothesis import given

from instances import brute_force, plain_price, random_instance
from methods.paper.oracles import (
    QS,
    distances,
    examples,
    grid_instance,
    markings,
    step_three_cost,
    tiny_instances,
)
from trunkline.base.clock import Clock
from trunkline.methods.paper.marking import marking_chances, paper_factor, stated
from trunkline.methods.paper.simple_cfl import buy_and_rent, sample
from trunkline.methods.paper.uniform import uniform_view
from trunkline.routing.sites.instance import build_instance, common_ratio


def test_whole_demands_are_marked_as_copies():
    assert marking_chances(np.array([1.0, 3.0]), 1, 4) == pytest.approx([1 / 4, 1 - (3 / 4) ** 3])
    assert marking_chances(np.array([1.0, 3.0]), 1, 0.5).tolist() == [1, 1]


@pytest.mark.parametrize("weights", [[1, 2, 40], [0.01, 1, 2.5]])
@pytest.mark.parametrize("ratio", [0.1, 0.636, 1, 3, 1e9])
def test_chances_lie_between_what_the_lemmas_need(weights, ratio):
    rate = 0.636 * np.array(weights) / ratio
    chances = marking_chances(np.array(weights, float), 0.636, ratio)
    assert (-np.expm1(-rate) <= chances * (1 + 1e-12)).all()
    assert (chances <= np.minimum(1, rate * (1 + 1e-12))).all()


@pytest.mark.parametrize(
    ("q", "alpha", "factor"),
    [(0.636, 2, 3.28), (1, 2, 4), (0.3, 2, 4.69), (3, 2, 8), (1, 1.55, 3.55), (0.591, 1.55, 2.92)],
)
def test_factors(q, alpha, factor):
    assert stated(paper_factor(q, alpha)) == factor


@examples(120)
@given(tiny_instances(most_nodes=6, most_extra_links=3), QS)
def test_lemmas_hold_over_all_markings(instance, q):
    uniform, table = uniform_view(instance), distances(instance)
    buying = renting = 0.0
    for marks, probability in markings(marking_chances(uniform.weights, q, uniform.ratio)):
        plan = buy_and_rent(instance, uniform, uniform.sites[marks])
        rent = step_three_cost(instance, table, plan.marked)
        assert plan.routing.cost <= plan.tree_cost + rent + 1e-9
        buying += probability * plan.tree_cost
        renting += probability * rent
    optimum = brute_force(instance) + 1e-9
    assert buying <= 2 * max(1, q) * optimum  # Lemma 2.1
    assert renting <= max(0.807 / q, 2) * optimum  # Lemmas 2.2 and 2.3
    assert buying + renting <= paper_factor(q) * optimum


def test_marks_at_the_stated_rate():
    instance = grid_instance(0, side=40, ratio=4, share=1)
    outcome = sample(instance, Clock(), q=None, samples=1, seed=1)
    assert len(outcome.details["marked"]) == pytest.approx(1599 * 0.636 / 4, rel=0.15)
    assert (outcome.guarantee, outcome.details["q"], outcome.lower_bound) == (3.28, 0.636, None)
    assert outcome.details["guarantee_in_expectation"] is True


def test_more_samples_of_one_seed_only_improve():
    instance = grid_instance(0, side=12, ratio=5)
    costs = [sample(instance, Clock(), q=1, samples=n, seed=7).routing.cost for n in range(1, 20)]
    assert costs == sorted(costs, reverse=True)
    assert costs[-1] < costs[0]


def test_an_expired_clock_leaves_one_sample():
    instance = grid_instance(0, side=12, ratio=5)
    hurried = sample(instance, Clock(0), q=1, samples=10**9, seed=7)
    assert hurried.details == sample(instance, Clock(), q=1, samples=1, seed=7).details


def test_prices_by_link_get_a_valid_plan_and_no_guarantee():
    for seed in range(300):
        instance = random_instance(seed, nodes=9, extra_links=6, mixed=True)
        outcome = sample(instance, Clock(), q=None, samples=2, seed=seed)
        price = plain_price(instance, np.flatnonzero(outcome.routing.bought))
        assert outcome.routing.cost == pytest.approx(price)
        assert np.isfinite([price, outcome.details["tree_cost"]]).all()
        assert (outcome.guarantee is None) == (common_ratio(instance) is None)


@pytest.mark.parametrize(
    ("rent", "buy", "cost"),
    [
        ([np.inf] * 3, [2, 2, 3], 4),
        ([2, 2, 3], [np.inf] * 3, 5),
        ([1, 1, 9], [1000, 0.1, 0.9], 1),
    ],
)
def test_links_that_leave_little_choice(rent, buy, cost):
    tail, head = np.array([[0, 1, 0], [1, 2, 2]], np.int32)
    prices = np.array(rent, float), np.array(buy, float)
    instance = build_instance(tail, head, *prices, np.array([0.0, 1, 1]), 0)
    assert sample(instance, Clock(), q=None, samples=1, seed=0).routing.cost == pytest.approx(cost)
