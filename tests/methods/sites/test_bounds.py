"""Each source of a bound, by itself, against optima found in other ways."""

import itertools

import numpy as np
import pytest

from methods.sites.optima import both_kinds, flow_mip, medium, seeds
from trunkline.base.clock import Clock
from trunkline.base.workers import Workers
from trunkline.methods.reduction import Reduction
from trunkline.methods.sites.bounds.branching import Branching
from trunkline.methods.sites.bounds.dual import Dual
from trunkline.methods.sites.bounds.mip import solve_mip
from trunkline.methods.sites.bounds.prices import arc_loads
from trunkline.methods.sites.bounds.proof import certify
from trunkline.methods.sites.bounds.reduced_cost import reduced_cost_test
from trunkline.methods.sites.bounds.schedule import LARGEST_MIP, Bounds
from trunkline.methods.sites.presolve.rules import presolve
from trunkline.routing.sites.evaluate import evaluate

ABOVE = 1 + 1e-8  # the MIP's own tolerance


def presolved(cases):
    for name, instance, optimum in cases:
        reduction = presolve(Reduction.identity(instance), Clock())
        if len(reduction.instance.tail):
            yield name, reduction.instance, optimum - reduction.offset


def stepped(instance, optimum, rounds=4):
    dual = Dual(instance, Clock(), Workers())
    for _ in range(rounds):
        dual.improve(1.01 * optimum)
    return dual


def test_ascent_is_below_the_optimum_and_near_it():
    shares = []
    for name, instance, optimum in presolved(both_kinds(90)):
        dual = Dual(instance, Clock(), Workers())
        assert dual.proof.bound <= optimum * ABOVE, name
        assert (arc_loads(dual.model, dual.proof.prices) <= dual.model.buy * ABOVE).all(), name
        shares.append(dual.proof.bound / optimum)
    assert np.mean(shares) > 0.97


def test_steps_stay_below_the_optimum_and_close_most_of_the_gap():
    before, after = [], []
    for name, instance, optimum in presolved(both_kinds(90)):
        bound = stepped(instance, optimum).proof.bound
        assert bound <= optimum * ABOVE, name
        before.append(1 - stepped(instance, optimum, 0).proof.bound / optimum)
        after.append(1 - bound / optimum)
    assert sum(after) < sum(before) / 2


def test_a_proof_does_not_trust_its_prices():
    rng = np.random.default_rng(0)
    for name, instance, optimum in presolved(both_kinds(90)):
        dual = Dual(instance, Clock(), Workers())
        prices = dual.proof.prices
        prices.value[: prices.end[0]] *= rng.uniform(1, 4, prices.end[0])
        prices.radius[:] *= 5
        assert certify(dual.model, prices, Clock(), Workers()).bound <= optimum * ABOVE, name


@pytest.mark.parametrize("rounds", [0, 3])
def test_elimination_keeps_an_optimum(rounds):
    dropped = 0
    for name, instance, optimum in presolved(both_kinds(60)):
        dual = stepped(instance, optimum, rounds)
        needless = reduced_cost_test(dual.model, dual.proof, optimum * ABOVE, Clock())
        left = Reduction.identity(instance).without(needless).instance
        assert flow_mip(left)[0] == pytest.approx(optimum), name
        dropped += needless.sum()
    assert dropped > 100


def test_branching_closes_the_gaps_that_the_lp_leaves():
    closed, coverings = 0, ((seed, *medium(3 * seed + 2)) for seed in seeds(15))
    for name, instance, optimum in presolved(coverings):
        dual = stepped(instance, optimum)
        branching, at_root = Branching(dual), dual.proof.bound
        for _ in itertools.takewhile(lambda _, b=branching: not b.finished, range(200)):
            # With a cutoff above the optimum, the node that holds it must keep the bound down.
            branching.step(optimum * 1.002)
            assert branching.bound <= optimum * ABOVE, name
        closed += at_root < 0.998 * optimum < 0.9995 * optimum < branching.bound
    assert closed >= 2


def test_highs_finds_and_proves_the_optimum():
    for name, instance, optimum in presolved(both_kinds(60)):
        bought, bound = solve_mip(instance, 1.1 * optimum, Clock())
        assert evaluate(instance, bought).cost == pytest.approx(optimum), name
        assert optimum / ABOVE <= bound <= optimum * ABOVE, name


def test_highs_is_not_believed_at_the_scale_of_a_very_poor_plan():
    [(_, instance, optimum)] = presolved([("covering", *medium(2))])
    bounds = Bounds(instance, Dual(instance, Clock(), Workers()), Clock(), LARGEST_MIP)
    bounds._ask_highs(1e15 * optimum)
    assert not bounds.exhausted and bounds.bound <= optimum * ABOVE
    bounds._ask_highs(2 * optimum)
    assert bounds.exhausted and bounds.bound == pytest.approx(optimum)
