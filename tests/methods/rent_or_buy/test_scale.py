"""What large networks switch on, tried on instances whose optima are known."""

import numpy as np
import pytest

from instances import plain_price
from methods.optima import ABOVE, both_kinds, flow_mip, presolved, seeds, town
from trunkline.base.clock import Clock
from trunkline.base.graph.paths import shortest_paths
from trunkline.base.workers import Workers
from trunkline.methods.ascent import proof
from trunkline.methods.ascent.dual_ascent import dual_ascent
from trunkline.methods.ascent.first_ascent import ascent_by_halves
from trunkline.methods.ascent.prices import arc_loads, flow_model, new_prices
from trunkline.methods.ascent.proof import certify
from trunkline.methods.choose import best_plan
from trunkline.methods.rent_or_buy.bounds import dual as bounds
from trunkline.methods.rent_or_buy.bounds.dual import Dual
from trunkline.methods.rent_or_buy.bounds.lp.lagrangian import Lagrangian
from trunkline.methods.rent_or_buy.search import rooted, rounds
from trunkline.methods.rounds.settings import Settings
from trunkline.routing.sites.instance import build_instance


def wheel(spokes, seed, ratio=2):
    rim = np.arange(1, spokes + 1, dtype=np.int32)
    cost = np.random.default_rng(seed).integers(1, 10, 2 * spokes).astype(float)
    tail, head = np.append(rim, rim), np.append(0 * rim, np.roll(rim, 1))
    return build_instance(tail, head, cost, ratio * cost, np.append(0.0, np.ones(spokes)), 0)


@pytest.mark.parametrize("largest", [6, np.inf])
def test_two_halves_keep_within_one_budget(largest):
    for name, instance, optimum in presolved(both_kinds(60)):
        model = flow_model(instance)
        prices, _ = ascent_by_halves(model, Clock(), 2.0, largest, Workers())
        assert (arc_loads(model, prices) <= model.buy * ABOVE).all(), name
        claimed = prices.radius.sum()
        assert certify(model, prices, Clock(), Workers()).bound == pytest.approx(claimed), name
        assert claimed <= optimum * ABOVE, name


def test_two_halves_prove_about_as_much_as_the_whole():
    [(_, instance, _)] = presolved([("town", town(6000, 500), 0.0)])
    model = flow_model(instance)
    whole, _ = dual_ascent(model, new_prices(model), Clock(), 2.0)
    halves, _ = ascent_by_halves(model, Clock(), 2.0, np.inf, Workers())
    assert halves.radius.sum() > 0.99 * whole.radius.sum()


@pytest.mark.parametrize("sites_are_far", [False, True])
def test_steps_start_without_vast_moats_only_if_those_add_little(sites_are_far):
    streets = town(40_000, 3000, ratio=4)
    if sites_are_far:
        distance = shortest_paths(streets.graph, streets.rent, np.zeros(1, np.int32)).distance
        is_far = distance > np.quantile(distance, 0.97)
        streets = build_instance(*streets[1:5], is_far.astype(float), 0)
    [(_, instance, _)] = presolved([("streets", streets, 0.0)])
    model = flow_model(instance)
    whole, _ = dual_ascent(model, new_prices(model), Clock(), 2.0)
    dual = Dual(instance, Clock(), Workers(), large=True)
    local = dual.proof
    dual.grow_vast_moats(steps_follow=True)
    assert dual.proof.bound > 0.97 * whole.radius.sum()
    assert (dual.proof is not local) == sites_are_far
    dual.grow_vast_moats(steps_follow=False)
    assert dual.proof.bound > 0.99 * whole.radius.sum()


def test_the_schedule_for_large_networks_finds_the_optimum(monkeypatch):
    plans_from_the_lp, from_support = [], rounds.from_support

    def noted(*arguments):
        plans_from_the_lp.append(from_support(*arguments))
        return plans_from_the_lp[-1]

    monkeypatch.setattr(rounds, "_LARGE", 0)
    monkeypatch.setattr(rounds, "from_support", noted)
    for name, instance, optimum in both_kinds(90):
        found = best_plan(instance, Clock(), Settings(), np.inf)
        assert found.bound == found.routing.cost == pytest.approx(optimum, rel=1e-8), name
    assert len(plans_from_the_lp) >= 5


def test_that_schedule_gives_one_plan_on_any_threads(monkeypatch):
    monkeypatch.setattr(rounds, "_LARGE", 1000)
    instance = town(14_000, 1200)
    one, three = (
        best_plan(instance, Clock(), Settings(threads=n, gap=0.025), np.inf) for n in (1, 3)
    )
    assert np.array_equal(one.routing.flow, three.routing.flow)
    assert 0.975 * one.routing.cost <= one.bound == three.bound < one.routing.cost


@pytest.mark.parametrize("is_interrupted", [False, True])
def test_a_late_check_of_the_last_round_is_finished_unless_interrupted(
    is_interrupted, now, monkeypatch
):
    def lasting(seconds, function):
        def slow(*arguments):
            now.seconds += seconds() if callable(seconds) else seconds
            return function(*arguments)

        return slow

    def the_rest():
        seconds, clock.interrupted = clock.remaining, is_interrupted
        return seconds

    [(_, instance, _)] = presolved([("town", town(20_000, 2000, ratio=20), 0.0)])
    clock = Clock(10)
    monkeypatch.setattr(proof, "arc_loads", lasting(0.3, arc_loads))
    monkeypatch.setattr(Lagrangian, "_step", lasting(0.04, Lagrangian._step))
    dual = Dual(instance, clock, Workers(), large=True)
    ascended = dual.proof.bound
    monkeypatch.setattr(bounds, "dual_ascent", lasting(the_rest, dual_ascent))
    dual.improve(1.08 * ascended, beside=lambda shares, until: None)
    assert clock.elapsed == pytest.approx(10.3) and dual.lagrangian is None
    assert dual.proof.bound == ascended if is_interrupted else dual.proof.bound > 1.01 * ascended


def test_with_no_time_to_presolve_there_is_a_plan_and_a_true_bound(monkeypatch):
    monkeypatch.setattr(rooted, "_OPENING_SECONDS", 10.0)
    monkeypatch.setattr(rooted, "Search", None)
    shares = []
    for name, instance, optimum in both_kinds(90):
        plan, bound, _ = best_plan(instance, Clock(1), Settings(), np.inf)
        assert plan.cost == pytest.approx(plain_price(instance, np.flatnonzero(plan.bought))), name
        assert bound <= optimum * ABOVE, name
        shares.append(bound / optimum if optimum else 0.0)
    assert np.mean(shares) > 0.2


def test_small_wheels_have_the_optimum_of_the_mip():
    for seed in seeds(8):
        instance = wheel(40, seed, ratio=1.5 + seed % 3)
        found = best_plan(instance, Clock(), Settings(), np.inf)
        assert found.bound == found.routing.cost == pytest.approx(flow_mip(instance)[0]), seed


def test_a_large_wheel_is_proved_in_a_few_passes():
    found = best_plan(wheel(20_000, 0), Clock(), Settings(), np.inf)
    assert found.bound == found.routing.cost
    assert found.work < 2_000 * 40_000
