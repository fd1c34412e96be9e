import threading
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.cases import DATA
from benchmarks.pairs_cases import backbones
from benchmarks.pairs_mip import pair_mip
from methods.pairs.shapes import from_lists, grid, seeds, tiny
from pair_instances import brute_force_pairs, plain_pair_price, random_pair_instance
from trunkline.base.clock import Clock
from trunkline.base.workers import Workers
from trunkline.methods.choose import best_plan
from trunkline.methods.pairs.bounds.separated import lagrangian, stages
from trunkline.methods.pairs.plans import primal
from trunkline.methods.pairs.plans.anneal import anneal
from trunkline.methods.pairs.plans.primal import Primal
from trunkline.methods.pairs.search import rounds
from trunkline.methods.pairs.search.rounds import search
from trunkline.methods.paper.boosted import boosted
from trunkline.methods.rounds.settings import Means, Settings


@pytest.fixture(params=[False, True], ids=["as small", "as large"])
def _either_size(monkeypatch, request):
    """Also with the means that otherwise only large networks get."""
    if request.param:
        monkeypatch.setattr(stages, "_FEWEST_LINKS", 0)
        monkeypatch.setattr(primal, "_WHOLE", 0)


def auto(instance, clock, settings):
    return search(instance, clock, settings, best_plan)


def exact(instance, clock, settings):
    return auto(instance, clock, replace(settings, is_exact=True))


def assert_proves(instance, optimum):
    outcome = exact(instance, Clock(), Settings())
    cost = outcome.routing.cost
    assert cost == pytest.approx(optimum, rel=1e-8, abs=0)
    assert cost == pytest.approx(plain_pair_price(instance, np.flatnonzero(outcome.routing.bought)))
    assert outcome.lower_bound == cost and outcome.guarantee is None


@pytest.mark.usefixtures("_either_size")
def test_exact_agrees_with_brute_force():
    for seed in seeds(70):
        instance = tiny(seed)
        assert_proves(instance, brute_force_pairs(instance))


@pytest.mark.parametrize("seed", seeds(6))
def test_exact_agrees_with_the_compact_mip_where_presolve_has_work(seed):
    instance = random_pair_instance(seed, 24, 9, 8, mixed=seed % 2)
    assert_proves(instance, pair_mip(instance)[0])


@pytest.mark.usefixtures("_either_size")
def test_parts_of_a_network_that_are_not_connected():
    ring = [(0, 1, 2, 3), (1, 2, 2, 3), (2, 0, 3, 5)]
    links = ring + [(tail + 4, head + 4, rent, buy + 1) for tail, head, rent, buy in ring]
    instance = from_lists(links, [(0, 1, 1), (0, 2, 2), (1, 2, 1), (4, 6, 0.5), (5, 6, 3)])
    assert_proves(instance, brute_force_pairs(instance))


def test_a_start_that_buys_an_almost_rent_free_link_is_not_called_optimal():
    for seed in range(20):
        rng = np.random.default_rng(seed)
        ends = [(6, 1), *((node, (node + 1) % 6) for node in range(1, 6)), (0, 3), (2, 5)]
        rents = np.round(1 + rng.random(len(ends)), 2) * 1e8
        links = [(*end, rent, 2 * rent) for end, rent in zip(ends, rents, strict=True)]
        pairs = [(*rng.choice(6, 2, replace=False), 1.0) for _ in range(6)]
        instance = from_lists([*links, (0, 6, 1e-9, 5e6)], pairs)
        start = exact(instance, Clock(), Settings()).routing.bought.copy()
        start[-1] = True
        outcome = exact(instance, Clock(), Settings(start=start, seed=seed + 1))
        assert outcome.routing.cost == pytest.approx(brute_force_pairs(instance), rel=1e-8), seed


def test_no_pairs_cost_nothing():
    assert_proves(from_lists([(0, 1, 1, 2)], []), 0.0)


@pytest.mark.parametrize(("price", "weight"), [(1e-40, 1), (1e40, 1), (1, 1e-30), (1e-9, 1e25)])
@pytest.mark.usefixtures("_either_size")
def test_units_do_not_matter(price, weight):
    plain = grid(1, 4, 4, 8)
    scaled = plain._replace(
        rent=plain.rent * price, buy=plain.buy * price * weight, weight=plain.weight * weight
    )
    assert_proves(scaled, exact(plain, Clock(), Settings()).routing.cost * price * weight)


@pytest.mark.usefixtures("_either_size")
def test_prices_and_weights_of_very_different_sizes():
    for seed in seeds(10):
        rng, plain = np.random.default_rng(seed), grid(seed, 2, 4, 6)
        rent, buy, weight = (
            10.0 ** rng.integers(-9, 9, size) for size in (10, 10, len(plain.weight))
        )
        instance = plain._replace(rent=rent, buy=buy, weight=weight)
        assert_proves(instance, brute_force_pairs(instance))


@pytest.mark.skipif(not (DATA / "reference.csv").is_file(), reason="no reference data")
def test_backbones_with_a_known_optimum_are_proved():
    for case in backbones():
        if case.lower == case.upper:
            outcome = exact(case.instance(), Clock(60), Settings())
            assert outcome.lower_bound == case.price(outcome.routing.bought) == case.upper


def test_annealing_alone_finds_the_optimum_and_states_a_cost_that_holds():
    for seed in 1, 3, 5, 7:
        instance = grid(seed, 2, 4, 7)
        found = anneal(instance, np.zeros(10, bool), 2000, 0.5, seed, Clock())
        assert found.cost == pytest.approx(brute_force_pairs(instance))
        assert found.cost == pytest.approx(plain_pair_price(instance, np.flatnonzero(found.bought)))


def test_windows_improve_on_boosted_sampling():
    instance = grid(1, 25, 25, 150)
    assert len(instance.buy) > primal._WHOLE
    start = boosted(instance, Clock(), samples=20, seed=0).routing
    plans = Primal(instance, start.bought, 0, Clock())
    plans.run(1e7, None)
    assert plans.plan.cost < 0.93 * start.cost


def test_the_solver_for_sites_improves_on_boosted_sampling():
    instance = grid(1, 25, 25, 150)
    start = boosted(instance, Clock(), samples=20, seed=0).routing
    plans = Primal(instance, start.bought, 0, Clock())
    assert plans.begin(best_plan, Means(0, 0, Clock(), Workers()))
    assert plans.plan.cost < 0.9 * start.cost


@pytest.mark.parametrize(("side", "pairs", "budget"), [(9, 25, 3e6), (18, 100, 1.5e7)])
def test_without_a_time_limit_threads_change_nothing(monkeypatch, side, pairs, budget):
    monkeypatch.setattr(rounds, "_BUDGET", budget)
    monkeypatch.setattr(lagrangian, "_THREAD_ROWS", 1000)
    instance = grid(5, side, side, pairs)
    one, two = (auto(instance, Clock(), Settings(threads=threads)) for threads in (1, 2))
    assert one.lower_bound == two.lower_bound < one.routing.cost
    assert (one.routing.bought == two.routing.bought).all()


def test_reports_improve_on_the_calling_thread_until_the_gap_is_met():
    seen = []

    def report(cost, bound):
        assert threading.current_thread() is threading.main_thread()
        seen.append((cost, bound))

    outcome = auto(grid(5, 9, 9, 25), Clock(), Settings(threads=2, gap=0.3, report=report))
    costs, bounds = np.transpose(seen)
    assert (np.diff(costs) <= 0).all() and (np.diff(bounds) >= 0).all()
    assert (costs[-1], bounds[-1]) == (outcome.routing.cost, outcome.lower_bound)
    assert 0.7 * costs[-1] <= bounds[-1] < costs[-1]


def test_a_start_is_kept_even_with_no_time():
    instance = grid(2, 4, 5, 12)
    best = exact(instance, Clock(), Settings()).routing
    assert auto(instance, Clock(0), Settings()).routing.cost > best.cost
    assert auto(instance, Clock(0), Settings(start=best.bought)).routing.cost == best.cost


def test_the_clock_and_an_interruption_end_a_large_search(looks):
    instance, clock = grid(1, 40, 40, 400), Clock(1.0)
    outcome = exact(instance, clock, Settings())
    assert clock.elapsed < 1.2 and 0 < outcome.lower_bound < outcome.routing.cost

    clock, looks.count = Clock(), 0
    looks.at[500] = clock.interrupt
    exact(instance, clock, Settings())
    assert 500 < looks.count < 700
