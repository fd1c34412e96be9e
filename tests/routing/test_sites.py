import numpy as np
import pytest

from instances import plain_price, random_instance
from trunkline.routing.sites.evaluate import evaluate
from trunkline.routing.sites.instance import build_instance, common_ratio


def path_instance(rent, buy, demand):
    nodes = np.arange(len(demand), dtype=np.int32)
    arrays = (np.array(values, float) for values in (rent, buy, demand))
    return build_instance(nodes[:-1], nodes[1:], *arrays, 0)


@pytest.mark.parametrize("mixed", [False, True])
def test_price_is_true_and_no_worse_than_the_start(mixed):
    for seed in range(300):
        instance = random_instance(seed, nodes=9, extra_links=6, mixed=mixed)
        start = np.random.default_rng(seed).random(len(instance.buy)) < 0.3
        routing = evaluate(instance, start)
        assert routing.cost == pytest.approx(plain_price(instance, np.flatnonzero(routing.bought)))
        assert routing.cost <= plain_price(instance, np.flatnonzero(start)) * (1 + 1e-12)
        assert (routing.flow[routing.bought] > 0).all()
        rented = (routing.flow > 0) & ~routing.bought
        assert (instance.rent[rented] * routing.flow[rented] <= instance.buy[rented]).all()


def test_buys_what_is_dearer_to_rent_and_drops_what_is_unused():
    instance = path_instance([1, 1, 1], [3, 3, 3], [0, 2, 2, 0])
    routing = evaluate(instance, np.array([False, False, True]))
    assert routing.bought.tolist() == [True, False, False]
    assert (routing.buy_cost, routing.rent_cost) == (3, 2)


def test_buys_a_link_that_is_not_for_lease():
    routing = evaluate(path_instance([np.inf, 1], [7, 9], [0, 0, 1]), np.zeros(2, bool))
    assert (routing.buy_cost, routing.rent_cost) == (7, 1)


@pytest.mark.parametrize(
    ("rent", "buy", "ratio"),
    [
        ([0.1, 0.7], [0.1 * 3, 0.7 * 3], 3),
        ([1, 2], [5, 0], 5),
        ([1, 2], [5, 11], None),
        ([1, 2], [np.inf, np.inf], None),
        ([np.inf, 2], [5, 10], None),
    ],
)
def test_common_ratio(rent, buy, ratio):
    assert common_ratio(path_instance(rent, buy, [0, 1, 1])) == ratio


@pytest.mark.parametrize("mixed", [False, True])
def test_mended_routes_have_a_true_price(mixed, monkeypatch):
    monkeypatch.setattr("trunkline.routing.sites.evaluate._WORTH_MENDING", 0)
    for seed in range(150):
        instance = random_instance(seed, nodes=25, extra_links=15, mixed=mixed)
        routing = evaluate(instance, np.zeros(len(instance.buy), bool))
        assert routing.cost == pytest.approx(plain_price(instance, np.flatnonzero(routing.bought)))
