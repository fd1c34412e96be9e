import json
import math

import numpy as np
import pytest

from instances import random_instance
from problems import TRUNK, ten_nodes
from trunkline import Plan, Problem, read_plan, verify
from trunkline.base.clock import Clock
from trunkline.routing.outcome import Outcome
from trunkline.routing.sites.evaluate import evaluate
from trunkline.translate.instances import instance_of
from trunkline.translate.plans import plan_of


def plan_buying(problem, links):
    bought = np.isin(np.arange(len(problem._data.network.buy)), links)
    outcome = Outcome(evaluate(instance_of(problem._data), bought))
    return Plan(**vars(plan_of(problem._data, outcome, "auto", Clock(), 0.0)))


@pytest.fixture
def faults_of(tmp_path):
    def faults(document, problem=None):
        (tmp_path / "plan.json").write_text(json.dumps(document))
        return "\n".join(verify(problem or ten_nodes(), read_plan(tmp_path / "plan.json")))

    return faults


def test_every_plan_of_the_evaluator_is_accepted():
    for seed in range(400):
        rng = np.random.default_rng(seed)
        made = random_instance(seed, nodes=10, extra_links=7, mixed=seed % 2 == 0)
        problem = Problem.from_arrays(
            made.tail,
            made.head,
            rent=np.where(rng.random(len(made.rent)) < 0.5, made.rent, made.rent + 1),
            buy=made.buy,
            source=rng.integers(10, size=rng.integers(1, 4)),
            demands=dict(enumerate(made.demand)),
        )
        plan = plan_buying(problem, np.flatnonzero(rng.random(len(made.buy)) < 0.3))
        assert verify(problem, plan) == []
        assert sum(link.cost for link in plan.links) == pytest.approx(plan.cost)
        assert all(plan.route(site)[0] in plan.sources for site in np.flatnonzero(made.demand))
        assert plan.summary().startswith("Total cost")


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"cost": 69}, "cost is 69, but its links add up to 70"),
        ({"buy_cost": 30, "rent_cost": 40}, "buy_cost is 30, but its links add up to 36"),
        ({"lower_bound": 71}, "lower bound of 71 is above"),
        ({"lower_bound": 35, "gap": 0.1}, "gap is 0.1, but its cost and lower bound give 0.5"),
        ({"gap": 0}, "states a gap, but has no lower bound"),
        ({"status": "optimal", "lower_bound": 69}, "called optimal"),
        ({"links": []}, "leaves 6 sites unserved"),
    ],
)
def test_false_figures_are_named(faults_of, change, fault):
    assert fault in faults_of(plan_buying(ten_nodes(), TRUNK).to_dict() | change)


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"index": 11}, "Link 11 ('hub' to 'a') is not in the input"),
        ({"index": -11}, "is not in the input"),
        ({"to": "b"}, "joins 'hub' and 'a' in the input"),
        ({"index": 1, "from": "b"}, "Link 1 ('a' to 'b') is listed twice"),
        ({"cost": 1}, "said to cost 1, but costs 16"),
        ({"action": "rent"}, "said to cost 16, but costs 44"),
        ({"flow": 10}, "said to carry 10, but the sites beyond it need 11"),
        ({"flow": -11}, "said to carry -11"),
    ],
)
def test_false_links_are_named(faults_of, change, fault):
    document = plan_buying(ten_nodes(), TRUNK).to_dict()
    document["links"][0] |= change
    assert fault in faults_of(document)


@pytest.mark.parametrize(
    ("rent", "buy", "fault"),
    [
        ([2, 1], [9, 9], "pay 2 in rent, but with the same links bought the cheapest routes pay 1"),
        ([math.inf, 3], [9, 9], "is rented, but it is not for lease"),
    ],
)
def test_a_plan_for_other_prices_is_refused(faults_of, rent, buy, fault):
    def parallel(rent, buy):
        return Problem.from_arrays([0, 0], [1, 1], source=0, sites=[1], rent=rent, buy=buy)

    document = plan_buying(parallel([2, 3], [9, 9]), []).to_dict()
    assert fault in faults_of(document, parallel(rent, buy))
