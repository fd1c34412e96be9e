"""`exact` against brute force on tiny problems with limits and tiers."""

import pytest

from limited import Answer, best_answer
from limited_cases import LIMITS, features_of
from limited_trial import check_against_brute_force

_SEEDS = range(300)


@pytest.mark.parametrize("seed", _SEEDS)
def test_exact_proves_the_optimum_or_that_there_is_no_plan(seed):
    check_against_brute_force(seed)


def test_the_cases_have_each_limit_alone_and_with_each_other():
    drawn = [features_of(seed) for seed in _SEEDS]
    assert all({limit} in drawn for limit in LIMITS)
    assert all(any({a, b} <= each for each in drawn) for a in LIMITS for b in LIMITS)


def _size(name, capacity, fixed, **more):
    return {"name": name, "capacity": capacity, "fixed": fixed, "per_unit": 0, **more}


def test_brute_force_digs_once_for_two_tiers_in_opposite_directions():
    case = {"tail": [0, 1], "head": [1, 2], "cost": [10, 1], "dig_column": [5, 5]}
    case |= {"source": [0], "demands": {1: 3}, "facilities": [{"node": 2, "open_cost": 7}]}
    case |= {"catalogue": [_size("drop", 2, 1)], "feeder_catalogue": [_size("main", 1, 3)]}
    assert best_answer(case | {"split": 2}) == Answer(130, 130)  # 55 + 2 * 1 + 2 * 33 + 7
    assert best_answer(case | {"max_parallel": 1}) is None


def test_brute_force_enlarges_the_link_where_that_is_cheapest_for_the_drop():
    case = {"tail": [0, 1], "head": [1, 2], "cost": [1, 1], "source": [0], "demands": {1: 3, 2: 1}}
    case |= {"catalogue": [_size("thin", None, 1, resistance=1)], "max_drop": 3}
    assert best_answer(case) == Answer(3, 3)  # drops of 4 / 2 and 1
    assert best_answer(case | {"budget": 2.5}) == Answer(1, 1)
