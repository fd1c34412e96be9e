import numpy as np
import pytest

from instances import brute_force, plain_price, random_instance
from pair_instances import brute_force_pairs, plain_pair_price, random_pair_instance
from trunkline.base.clock import Clock
from trunkline.methods.paper.boosted import boosted
from trunkline.routing.pairs.instance import build_pair_instance


def run(instance, seed=0, samples=1):
    return boosted(instance, Clock(), samples=samples, seed=seed)


@pytest.mark.parametrize(
    ("make", "optimum_of"),
    [(random_pair_instance, brute_force_pairs), (random_instance, brute_force)],
)
def test_the_mean_cost_is_within_the_guarantee(make, optimum_of):
    for seed in range(15):
        instance = make(seed, extra_links=3)
        outcomes, optimum = [run(instance, draw) for draw in range(20)], optimum_of(instance)
        costs = [outcome.routing.cost for outcome in outcomes]
        assert {(outcome.guarantee, outcome.lower_bound) for outcome in outcomes} == {(5, None)}
        assert optimum * (1 - 1e-12) <= min(costs)
        assert np.mean(costs) <= 5 * optimum


@pytest.mark.parametrize(
    ("make", "price"), [(random_pair_instance, plain_pair_price), (random_instance, plain_price)]
)
def test_prices_by_link_give_a_true_cost_and_no_guarantee(make, price):
    for seed in range(60):
        instance = make(seed, nodes=12, extra_links=8, mixed=True)
        outcome = run(instance, seed)
        true = price(instance, np.flatnonzero(outcome.routing.bought))
        assert (outcome.routing.cost, outcome.guarantee) == (pytest.approx(true), None)


def test_a_pair_is_marked_by_its_weight_over_the_ratio():
    count = 6000
    tail, cost = np.arange(0, 2 * count, 2, dtype=np.int32), np.ones(count)
    weight = np.tile([0.5, 3.0, 9.0], count // 3)
    instance = build_pair_instance(
        2 * count, tail, tail + 1, cost, 5 * cost, tail, tail + 1, weight
    )
    details = run(instance).details
    kinds = np.array(details["marked"])[:, 0] // 2 % 3
    assert np.bincount(kinds) / (count / 3) == pytest.approx([0.1, 0.6, 1], abs=0.035)
    assert details["tree_cost"] == 5 * len(kinds)


def test_more_samples_keep_the_best_and_stop_with_the_clock():
    instance = random_pair_instance(1, nodes=40, extra_links=30, pairs=12)
    instance = instance._replace(buy=4 * instance.weight.mean() * instance.rent)
    costs = [run(instance, samples=samples).routing.cost for samples in (1, 5, 40)]
    assert costs[0] >= costs[1] >= costs[2] < costs[0]
    assert boosted(instance, Clock(0), samples=10**9, seed=0).details["samples"] == 1
