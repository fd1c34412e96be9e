import numpy as np
import pytest

from instances import plain_price
from methods.optima import both_kinds, covering, solved, town
from trunkline.base.clock import Clock
from trunkline.methods import choose
from trunkline.methods.ascent.dual_ascent import dual_ascent
from trunkline.methods.ascent.prices import flow_model, new_prices
from trunkline.methods.choose import best_plan
from trunkline.methods.presolve.reduction import Reduction
from trunkline.methods.presolve.two_prices import presolve
from trunkline.methods.rounds.incumbent import Incumbent
from trunkline.methods.rounds.settings import Found, Settings
from trunkline.routing.granularity import cost_granularity
from trunkline.routing.sites.instance import build_instance


@pytest.mark.parametrize("is_exact", [True, False])
def test_the_optimum_is_found_and_every_report_on_the_way_is_true(is_exact):
    for name, instance, optimum in both_kinds(90):
        reports = []
        outcome = solved(
            instance,
            Clock(),
            Settings(report=lambda *r, to=reports: to.append(r), is_exact=is_exact),
        )
        cost = outcome.routing.cost
        assert cost == pytest.approx(optimum, rel=1e-8), name
        assert cost == pytest.approx(plain_price(instance, np.flatnonzero(outcome.routing.bought)))
        assert outcome.lower_bound == cost, name
        assert all(low / (1 + 1e-8) <= optimum <= high * (1 + 1e-8) for high, low in reports), name


def test_a_search_that_is_cut_short_has_a_true_bound():
    for name, instance, optimum in both_kinds(90):
        for clock, budget in (Clock(0), np.inf), (Clock(0.002), np.inf), (Clock(), 0):
            found = best_plan(instance, clock, Settings(), budget)
            assert found.bound / (1 + 1e-8) <= optimum <= found.routing.cost * (1 + 1e-8), name


def test_threads_do_not_change_the_plan():
    instance = town(14_000, 1200)  # large enough for every step to be shared out
    one, three = (best_plan(instance, Clock(), Settings(threads=n), 1.2e8) for n in (1, 3))
    assert np.array_equal(one.routing.flow, three.routing.flow)
    assert 0.97 * one.routing.cost < one.bound == three.bound < one.routing.cost


def test_the_search_stops_at_the_gap_and_keeps_a_good_start():
    instance = town(1500, 200)
    best = solved(instance, Clock(), Settings(is_exact=True)).routing
    rough = solved(instance, Clock(), Settings(gap=0.2))
    assert 0.8 * rough.routing.cost <= rough.lower_bound < best.cost < rough.routing.cost
    started = solved(instance, Clock(), Settings(gap=0.2, start=best.bought))
    assert started.routing.cost == pytest.approx(best.cost)


def test_auto_falls_back_on_the_paper_when_its_bound_proves_too_little(monkeypatch):
    instance = covering(1)
    poor = best_plan(instance, Clock(0), Settings(), 0).routing
    monkeypatch.setattr(choose, "best_plan", lambda *_: Found(poor, 1.0, 0))
    outcome = solved(instance, Clock(), Settings())
    assert outcome.guarantee == 3.28 and outcome.routing.cost <= poor.cost
    assert solved(instance, Clock(0), Settings()).guarantee > 3.28


@pytest.mark.parametrize(
    ("rent", "buy", "demand", "granularity"),
    [(2, 6, 1, 2), (0.3, 0.9, 0.5, 0.15), (4, 10, 1, 2), (np.pi, 7, 1, 0), (1, 2, 1 / 3, 0)],
)
def test_granularity(rent, buy, demand, granularity):
    ends, prices = np.int32([[0], [1]]), np.array([[rent], [buy]], float)
    assert (
        cost_granularity(build_instance(*ends, *prices, np.array([0.0, demand]), 0)) == granularity
    )


def test_a_bound_is_rounded_up_only_when_it_is_clear_of_the_granularity():
    incumbent = Incumbent(granularity=1.0, gap=0.0)
    incumbent.offer_plan(np.zeros(0, bool), 100.0)
    incumbent.offer_bound(99.0 + 1e-12)
    assert incumbent.bound == 99 and not incumbent.optimal
    incumbent.offer_bound(99.001)
    assert incumbent.optimal


def test_a_hub_with_many_links_is_not_scanned_for_every_site():
    rng, rim = np.random.default_rng(0), np.arange(1, 3001, dtype=np.int32)
    tail, head = np.append(0 * rim, rim), np.append(rim, np.roll(rim, 1))
    cost = rng.random(len(tail)) + np.repeat((1.5, 1.0), len(rim))
    wheel = build_instance(tail, head, cost, 3 * cost, np.append(0.0, np.ones(len(rim))), 1)
    model = flow_model(presolve(Reduction.identity(wheel), Clock()).instance)
    _, arcs_scanned = dual_ascent(model, new_prices(model), Clock())
    assert arcs_scanned < len(rim) ** 2 / 20
    outcome = solved(wheel, Clock(), Settings(gap=0.05))
    assert outcome.lower_bound >= 0.95 * outcome.routing.cost
