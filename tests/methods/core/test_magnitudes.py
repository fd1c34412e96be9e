"""Cases on which a rounding could decide a proof, held against brute force."""

import math

import pytest

import trunkline
from designs import best_objective, problem_of
from trunkline.methods.core.plans import enumeration

_TWO_WAYS = {
    "tail": [0, 0, 0, 0],
    "head": [1, 1, 2, 2],
    "cost": [7.0, 1.0, 1.0, 3.0],
    "source": [0],
}
_RING = {"tail": [0, 1, 2, 3], "head": [1, 2, 3, 0], "cost": [2.0, 3.0, 1.0, 5.0], "source": [0]}
CASES = {
    # The small site exactly fills a cable for 7. A second one would lose to the lease, at 12.
    "a small site fills a cable beside a vast one": _TWO_WAYS
    | {
        "demands": {1: 0.3, 2: 4e8},
        "dig_column": [0.0, math.inf, 0.0, 0.0],
        "catalogue": [("lease", None, 0, 40), ("thin", 0.3, 1, 0), ("main", None, 50, 0)],
    },
    "a site too small to show in the total": _RING
    | {"demands": {1: 1e8, 2: 1e-9}, "catalogue": [("lease", None, 0, 1e9), ("main", None, 4, 0)]},
    "a hundred million side by side": _RING
    | {"demands": {1: 1e7, 2: 0.1, 3: 0.2}, "catalogue": [("thin", 0.1, 1, 0)]},
    "a site that a coverage may not leave out, however small its share": _RING
    | {"demands": {1: 5e4, 2: 1.0}, "M": 0.01, "revenue_column": {1: 0, 2: 0}, "coverage": 1e-6},
    "a coverage below all rounding": _RING
    | {"demands": {1: 2.0, 2: 3.0}, "M": 2.0, "coverage": 1e-20},
    "a first source that is far dearer than the best": _RING
    | {
        "demands": {1: 1e-6, 2: 1e-6, 3: 5.0},
        "cost": [1e-9, 2e-9, 1e9, 3e9],
        "catalogue": [("cable", None, 1, 0.5)],
        "revenue_column": {1: 1.0, 2: 1.0, 3: 1e-8},
        "source": None,
        "any_source": True,
    },
}


@pytest.mark.parametrize("cycles", [0, enumeration.MOST_CYCLES])
@pytest.mark.parametrize("name", CASES)
def test_the_optimum_is_proved_and_no_bound_passes_it(name, cycles, monkeypatch):
    monkeypatch.setattr(enumeration, "MOST_CYCLES", cycles)
    problem, optimum, seen = problem_of(CASES[name]), best_objective(CASES[name]), []
    plan = trunkline.solve(problem, method="exact", threads=1, callback=seen.append)
    assert (plan.status, trunkline.verify(problem, plan)) == ("optimal", [])
    assert plan.objective == pytest.approx(optimum, rel=1e-8, abs=0)
    assert max(step.lower_bound for step in seen) <= optimum * (1 + 1e-9)


def test_a_coverage_that_is_lost_in_the_rounding_is_refused():
    problem = problem_of(_RING | {"demands": {1: 1e9, 2: 1e-9}, "M": 2, "coverage": 1e-20})
    with pytest.raises(trunkline.InputError, match=r"lost in the rounding.*Ask for more"):
        trunkline.solve(problem)


@pytest.mark.parametrize("source", [{"source": [0]}, {"source": None, "any_source": True}])
@pytest.mark.parametrize("coverage", [0.3, 0.45, 0.6])
def test_a_site_out_of_reach_uses_up_its_part_of_a_coverage_from_the_start(coverage, source):
    links = {"tail": [0, 1, 3], "head": [1, 2, 4], "cost": [3.0, 2.0, 1.0]}
    given = {"demands": {1: 1.5, 2: 1.5, 4: 2.0}, "catalogue": [("cable", 0.5, 2, 0)]}
    problem = problem_of(links | given | source | {"coverage": coverage})
    assert trunkline.verify(problem, trunkline.solve(problem, time_limit=0)) == []


def test_with_no_time_a_plan_still_does_no_worse_than_serving_nobody():
    """Half of the flow needs as dear a cable, so the first plan takes it for all fixed cost."""
    given = {"demands": {2: 2.1}, "catalogue": [("cable", 1, 1, 0)], "revenue_column": {2: 14.0}}
    plan = trunkline.solve(problem_of(_RING | given), time_limit=0)
    assert (plan.objective, plan.unserved) == (14, (2,))
