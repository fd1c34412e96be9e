import math

import numpy as np
import pytest

from methods.optima import seeds
from methods.steiner.cases import (
    Countdown,
    larger,
    random_steiner,
    small,
    steiner_optimum,
    tidy_cases,
)
from trunkline.base.clock import Clock
from trunkline.methods.choose import best_plan
from trunkline.methods.rounds.settings import Settings
from trunkline.methods.steiner.cuts.relaxation import Relaxation
from trunkline.methods.steiner.presolve.terminals import is_steiner
from trunkline.methods.steiner.search import branch_and_cut, rounds as steiner
from trunkline.routing.granularity import cost_granularity
from trunkline.routing.sites.evaluate import evaluate


def solved(lp):
    while lp.improve(math.inf):
        pass
    return lp.bound


def test_the_cut_lp_bounds_the_trees_that_its_decisions_allow():
    tight = infeasible = count = 0
    for seed, instance, optimum in tidy_cases(small, 120):
        lp, count = Relaxation(instance, Clock()), count + 1
        assert solved(lp) <= optimum * (1 + 1e-12), seed
        tight += lp.bound > optimum * (1 - 1e-9)
        others = np.flatnonzero(instance.demand == 0)[1:].tolist()
        for outside in others[:1], others[::2], others:
            lp.decide((), tuple(outside))
            allowed = ~(np.isin(instance.tail, outside) | np.isin(instance.head, outside))
            true = steiner_optimum(instance, allowed)
            assert solved(lp) <= true * (1 + 1e-12), seed
            assert math.isinf(lp.bound) == math.isinf(true), seed
            infeasible += math.isinf(true)
    assert tight > 0.9 * count
    assert infeasible > 0


def test_branch_and_cut_alone_proves_the_optimum():
    branched = 0
    for seed, instance, optimum in tidy_cases(larger, 40):
        plan = evaluate(instance, np.zeros(len(instance.tail), np.bool_)).flow > 0
        search = branch_and_cut.BranchAndCut(instance, plan, cost_granularity(instance), Clock())
        for _ in search.rounds(seed):
            assert search.incumbent.bound <= optimum * (1 + 1e-9), seed
        assert search.incumbent.bound == pytest.approx(optimum, rel=1e-9, abs=0), seed
        branched += search.root_bound < 0.999 * optimum
    assert branched >= 3


@pytest.mark.parametrize(
    "limits",
    [
        {},
        {(branch_and_cut, "_BRANCH_WORK"): 0, (steiner, "_SMALL_LP"): 0},
        {(branch_and_cut, "_ROOT_WORK"): 1, (steiner, "_BOUND_FIRST"): 0},
        {(steiner, "_LARGEST_LP"): 0, (steiner, "_SMALL_LP"): 0},
    ],
    ids=["as it is", "few branches", "one round", "no LP"],
)
def test_the_search_proves_the_optimum(limits, monkeypatch):
    for (module, name), limit in limits.items():
        monkeypatch.setattr(module, name, limit)
    for kind, count in (small, 0 if limits else 150), (larger, 8 if limits else 40):
        for seed in seeds(count):
            instance, optimum = kind(seed)
            found = best_plan(instance, Clock(), Settings(seed=seed, threads=1), math.inf)
            assert found.bound == found.routing.cost == pytest.approx(optimum, rel=1e-9, abs=0), (
                seed
            )


def test_heavy_sites_make_a_steiner_problem_at_any_rents():
    for seed in seeds(30):
        instance, optimum = small(seed)
        rent = instance.buy / np.random.default_rng(seed).uniform(1, 3, len(instance.buy))
        heavy = instance._replace(rent=rent, demand=instance.demand * (3 + seed % 2))
        assert is_steiner(heavy)
        assert not is_steiner(heavy._replace(demand=instance.demand))
        found = best_plan(heavy, Clock(), Settings(threads=1), math.inf)
        assert found.bound == pytest.approx(optimum, rel=1e-9, abs=0), seed


def test_a_stop_at_any_moment_leaves_a_plan_and_a_true_bound():
    for seed in 1, 2, 3, 4:
        instance, optimum = larger(seed)
        for looks in range(seed, 1500, 23):
            found = best_plan(instance, clock := Countdown(looks), Settings(threads=1), math.inf)
            assert found.bound <= optimum * (1 + 1e-9) <= found.routing.cost * (1 + 2e-9), looks
            if clock.looks > 0:
                break


def test_threads_do_not_change_the_plan():
    instance = random_steiner(4, 900, 120)
    one, other = (best_plan(instance, Clock(), Settings(threads=n), 3e7) for n in (1, 2))
    assert (one.bound, one.work) == (other.bound, other.work)
    assert np.array_equal(one.routing.flow, other.routing.flow)
