"""A plan that undercuts a proven bound is an error in every engine, and never an optimum."""

import numpy as np
import pytest

import trunkline
from trunkline.generate import street_town
from trunkline.methods.rounds.incumbent import Incumbent

NO_LINKS = np.zeros(0, bool)


def test_a_plan_below_the_bound_is_an_error_unless_by_rounding():
    incumbent = Incumbent(0.0, 0.0)
    incumbent.offer_plan(NO_LINKS, 120.0)
    incumbent.offer_bound(115.0)
    with pytest.raises(RuntimeError, match=r"a bound of 114.99.* for a plan of cost 110"):
        incumbent.offer_plan(NO_LINKS, 110.0)
    incumbent = Incumbent(1.0, 0.0)
    incumbent.offer_plan(NO_LINKS, 120.0)
    incumbent.offer_bound(115.0)
    incumbent.offer_plan(NO_LINKS, 115.0 - 1e-10)
    assert incumbent.optimal


def test_a_constant_that_was_taken_off_leaves_no_rounding_to_round_up():
    incumbent = Incumbent(1e-6, 0.0, taken_off=1e9)
    incumbent.offer_plan(NO_LINKS, 1.0)
    incumbent.offer_bound(2e-7)  # all that is left of 1e9, where the true bound is 0
    assert incumbent.bound == 0


@pytest.mark.parametrize(
    "given",
    [
        {"M": 5},
        {"M": 5, "any_source": True},
        {"M": 5, "pairs": [(k, 299 - 3 * k) for k in range(30)]},
        {"catalogue": [("small", 4, 2, 0), ("large", 40, 7, 0.01)], "dig_price": 3},
    ],
    ids=["sites", "any source", "pairs", "core"],
)
def test_no_engine_hides_a_false_bound(given, monkeypatch):
    offer = Incumbent.offer_plan

    def claiming_too_much(incumbent, tree, cost):
        offer(incumbent, tree, cost)
        incumbent.bound = max(incumbent.bound, 0.9999 * incumbent.cost)

    monkeypatch.setattr(Incumbent, "offer_plan", claiming_too_much)
    town = street_town(300, 60, seed=1)
    demand = {} if "pairs" in given else {"sites": town.sites, "source": town.source}
    demand |= {"source": None} if "any_source" in given else {}
    problem = trunkline.Problem.from_arrays(*town[:3], **demand, **given)
    with pytest.raises(RuntimeError, match="Bug in Trunkline: a bound of"):
        trunkline.solve(problem, threads=1)
