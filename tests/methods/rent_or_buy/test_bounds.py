"""Each source of a bound, by itself, against optima found in other ways."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from methods.optima import ABOVE, both_kinds, flow_mip, medium, presolved, seeds
from trunkline.base.clock import Clock
from trunkline.base.workers import Workers
from trunkline.generate import street_town
from trunkline.methods.ascent.prices import arc_loads
from trunkline.methods.ascent.proof import certify
from trunkline.methods.ascent.reduced_cost import reduced_cost_test, usable_links
from trunkline.methods.choose import best_plan
from trunkline.methods.presolve.parts import each_part, parts_of
from trunkline.methods.presolve.reduction import Reduction
from trunkline.methods.presolve.two_prices import presolve
from trunkline.methods.rent_or_buy.bounds.branching import Branching
from trunkline.methods.rent_or_buy.bounds.dual import Dual
from trunkline.methods.rent_or_buy.bounds.mip import solve_mip
from trunkline.methods.rent_or_buy.bounds.schedule import LARGEST_MIP, Bounds
from trunkline.methods.rent_or_buy.search.elimination import Elimination
from trunkline.methods.rent_or_buy.search.rounds import Search
from trunkline.methods.rent_or_buy.search.subproblems import SiteSubproblems
from trunkline.methods.rounds.settings import Means, Settings
from trunkline.routing.granularity import cost_granularity
from trunkline.routing.sites.evaluate import evaluate
from trunkline.routing.sites.instance import build_instance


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


@pytest.mark.parametrize("rounds", [0, 3])
def test_highs_finds_the_optimum_on_the_links_that_elimination_leaves_each_site(rounds):
    shares = []
    for name, instance, optimum in presolved(both_kinds(60)):
        dual, upper = stepped(instance, optimum, rounds), optimum * ABOVE
        usable = usable_links(dual.model, dual.proof, upper)
        bought, bound = solve_mip(instance, upper, Clock(), usable)
        assert evaluate(instance, bought).cost == pytest.approx(optimum), name
        assert optimum / ABOVE <= bound <= optimum * ABOVE, name
        shares.append(usable.mean())
    assert np.mean(shares) < 0.7


def test_elimination_part_by_part_keeps_an_optimum_that_the_plan_lacks():
    dropped = improvable = 0
    cases = [(each, optimum) for _, each, optimum in presolved(both_kinds(60))]
    for seed in seeds(10):
        rng = np.random.default_rng(seed)
        parts = [cases[k] for k in rng.choice(len(cases), 5, replace=False)]
        instance = side_by_side([each for each, _ in parts])
        optimum, dual = sum(optimum for _, optimum in parts), Dual(instance, Clock(), Workers())
        best = best_plan(instance, Clock(), Settings(), 3e6).routing
        plan = evaluate(instance, best.bought ^ (rng.random(len(best.bought)) < 0.03))
        elimination = Elimination(instance, dual.model, cost_granularity(instance))
        needless = elimination.needless(plan, dual.proof, plan.cost, Clock())
        if needless is not None:
            left = Reduction.identity(instance).without(needless).instance
            assert optimum_by_parts(left) == pytest.approx(optimum), seed
            dropped, improvable = (
                dropped + needless.sum(),
                improvable + (plan.cost > 1.001 * optimum),
            )
    assert dropped > 50 and improvable >= 2


def test_parts_at_prices_of_different_scales_are_solved_one_by_one():
    coverings = [
        (each, optimum) for _, each, optimum in presolved((k, *medium(k)) for k in (2, 5, 8))
    ]
    scales = 1.0, 1e-2, 1e-4
    parts = [
        each._replace(rent=scale * each.rent, buy=scale * each.buy)
        for (each, _), scale in zip(coverings, scales, strict=True)
    ]
    instance = side_by_side(parts)
    plan, clock = evaluate(instance, np.ones(len(instance.tail), bool)), Clock()

    def search(alone, incumbent, means):
        return Search(alone, incumbent, replace(means, nested=False)).run()

    within = SiteSubproblems(instance, search, 0.0, Means(np.inf, 0, clock, Workers()))
    needless, _ = within.lesser_parts(plan, np.inf, 0)
    left = Reduction.identity(instance).without(needless).instance
    optimum = np.dot(scales, [optimum for _, optimum in coverings])
    assert optimum_by_parts(left) == pytest.approx(optimum, rel=1e-8)
    assert len(presolve(Reduction.identity(left), clock).instance.tail) <= max(
        len(each.tail) for each in parts
    )


def optimum_by_parts(instance):
    """The MIP would take minutes for all parts at once."""
    parts = each_part(instance, parts_of(instance), len(instance.tail))
    return sum(flow_mip(part.alone)[0] for part in parts)


def side_by_side(instances):
    """One instance whose parts are these, joined at their roots."""
    links, demand = [], [0.0]
    for each in instances:
        ends = (np.where(end > 0, end + len(demand) - 1, 0) for end in (each.tail, each.head))
        links.append((*ends, each.rent, each.buy))
        demand += each.demand[1:].tolist()
    return build_instance(*map(np.concatenate, zip(*links, strict=True)), np.array(demand), 0)


def test_steps_keep_the_budget_of_a_trunk_that_many_sites_share():
    """Prices that stay above it are cut down in the proof, and the bound then stalls."""
    streets, rng = street_town(500, 200, seed=2), np.random.default_rng(2)
    demand, rent = np.bincount(streets.sites, minlength=500).astype(float), streets.length
    buy = rent * rng.uniform(3, 23, len(rent))
    own_prices = build_instance(streets.tail, streets.head, rent, buy, demand, streets.source)
    [(_, instance, _)] = presolved([("own prices", own_prices, 0.0)])
    dual = Dual(instance, Clock(), Workers())
    dual.build_tables()
    dual.lagrangian.advance(3000, 1.0, Clock())
    proved = dual.lagrangian.prices(1.0, Clock()).radius.sum()
    assert proved == pytest.approx(dual.lagrangian.estimate(), rel=2e-4)
