"""The separated LP, on networks far smaller than those that the search gives it."""

import math

import numpy as np
import pytest

from benchmarks.pairs_mip import pair_mip
from methods.pairs.shapes import from_lists, grid, reduced, seeds, tiny
from pair_instances import brute_force_pairs, plain_distances
from trunkline.base.clock import Clock
from trunkline.base.graph.adjacency import build_graph
from trunkline.base.workers import Workers
from trunkline.methods.choose import best_plan
from trunkline.methods.pairs.bounds.branching import Branching
from trunkline.methods.pairs.bounds.schedule import Bounds
from trunkline.methods.pairs.bounds.separated import separators, stages
from trunkline.methods.pairs.bounds.separated.bundles import bundled
from trunkline.methods.pairs.bounds.separated.lagrangian import Lagrangian
from trunkline.methods.pairs.bounds.separated.proof import certify, link_loads
from trunkline.methods.pairs.bounds.separated.separators import WHOLE, cut_pairs
from trunkline.methods.pairs.bounds.separated.stages import Separated
from trunkline.methods.pairs.plans.primal import Primal
from trunkline.methods.rounds.settings import Means
from trunkline.routing.pairs.evaluate import evaluate_pairs


@pytest.fixture(params=[0.0, 0.9], ids=["cut wherever possible", "some stay whole"])
def _at_any_size(monkeypatch, request):
    monkeypatch.setattr(separators, "_WHOLE_WORTH", request.param)
    monkeypatch.setattr(separators, "_TRIES", 4)
    monkeypatch.setattr(stages, "_FEWEST_LINKS", 0)
    monkeypatch.setattr(stages, "_FIRST_ROWS", 0)
    monkeypatch.setattr(stages, "_FIRST_REGION", 4)


def renting(instance):
    return evaluate_pairs(instance, np.zeros(len(instance.buy), bool))


def good_plan(instance):
    plans = Primal(instance, np.zeros(len(instance.buy), bool), 0, Clock())
    plans.begin(best_plan, Means(0, 0, Clock(), Workers()))
    return plans.plan


def legs_of(instance):
    return cut_pairs(instance, renting(instance), 10**6, Clock())


def solved(instance, rows, steps):
    lp = Lagrangian(instance, bundled(instance, legs_of(instance), rows, Clock()))
    lp.advance(steps, Clock(), Workers())
    return lp


def final_bound(instance):
    search, plan = Separated(instance, Clock(), Workers()), renting(instance)
    while not search.finished:
        search.step(plan)
    return search.bound


def small_instances(count):
    for seed in seeds(count):
        whole = tiny(seed // 2) if seed % 2 else grid(seed // 2, 2, 4, 1 + seed % 13)
        if len((instance := reduced(whole).instance).weight):
            yield instance


@pytest.mark.usefixtures("_at_any_size")
def test_the_bound_is_most_of_the_optimum_and_never_above_it():
    shares = []
    for instance in small_instances(20):
        optimum = brute_force_pairs(instance)
        assert final_bound(instance) <= optimum
        shares.append(solved(instance, 10_000, 500).bound(Clock()) / optimum)
    assert max(shares) <= 1 and np.mean(shares) > 0.6


@pytest.mark.usefixtures("_at_any_size")
@pytest.mark.parametrize("seed", seeds(4))
def test_the_bound_is_not_above_the_compact_mip(seed):
    instance = reduced(grid(seed, 4, 4, 5 + seed % 5)).instance
    assert solved(instance, 10_000, 1000).bound(Clock()) <= pair_mip(instance)[0] * (1 + 1e-9)


@pytest.mark.usefixtures("_at_any_size")
def test_the_legs_are_never_longer_than_the_pairs():
    for seed in seeds(20):
        rng, instance = np.random.default_rng(seed), reduced(grid(seed, 5, 5, 12)).instance
        legs, nodes = legs_of(instance), len(instance.graph.first) - 1
        starts, goals = np.indices((nodes, nodes)).reshape(2, -1)
        for free in 0.0, 0.3, 0.6:
            length = rng.exponential(size=len(instance.buy)) ** 3
            length[rng.random(len(length)) < free] = 0.0
            every = plain_distances(instance._replace(origin=starts, destination=goals), length)
            every = every.reshape(nodes, nodes)
            total = sum(
                weight * every[start, goal if group == WHOLE else legs.separator[group]].min()
                for group, start, goal, weight in zip(*legs[1:], strict=True)
            )
            assert total <= instance.weight @ plain_distances(instance, length) * (1 + 1e-12)


@pytest.mark.usefixtures("_at_any_size")
@pytest.mark.parametrize("joined", [False, True])
def test_the_bound_holds_where_the_best_plan_is_not_connected(joined):
    ring = [(node, (node + 1) % 4, 3, 4) for node in range(4)]
    links = ring + [(tail + 4, head + 4, rent, buy + 1) for tail, head, rent, buy in ring]
    links += [(0, 4, 50, 60), (2, 6, 50, 60)] * joined
    instance = from_lists(links, [(0, 2, 2), (1, 3, 2), (4, 6, 3), (5, 7, 1), (4, 5, 1)])
    optimum = brute_force_pairs(instance)
    assert 0.6 * optimum < solved(instance, 1000, 1000).bound(Clock()) <= optimum


@pytest.mark.usefixtures("_at_any_size")
def test_any_prices_on_any_regions_give_a_valid_bound():
    rng = np.random.default_rng(0)
    for instance in small_instances(10):
        optimum, legs, links = brute_force_pairs(instance), legs_of(instance), len(instance.buy)
        for odd in 0.0, -5.0, np.nan, np.inf, 3e38:
            bundles = bundled(instance, legs, int(rng.integers(60)), Clock())
            graph = build_graph(len(bundles.node), bundles.tail, bundles.head)
            price = rng.exponential(2, (2 * len(bundles.link), 8)).astype(np.float32)
            price[rng.random(price.shape) < 0.3] = odd
            load = link_loads(bundles, price, links)
            for scale in np.ones(links), instance.buy / np.maximum(load, 1e-9):
                assert certify(instance, bundles, graph, price, load, scale, Clock()) <= optimum


def test_wider_regions_go_on_from_the_bound_of_narrower_ones():
    instance = grid(1, 12, 12, 60)
    narrow = solved(instance, 3000, 300)
    wide = Lagrangian(instance, bundled(instance, legs_of(instance), 4500, Clock()))
    wide.continue_from(narrow)
    wide.advance(1, Clock(), Workers())
    assert wide.bound(Clock()) > 0.9 * narrow.bound(Clock())
    wide.advance(300, Clock(), Workers())
    assert wide.bound(Clock()) > narrow.bound(Clock())


def test_unrelated_pairs_get_a_better_bound_than_branching_gives():
    instance = grid(1, 18, 18, 100)
    plan, alone = good_plan(instance), Branching(instance, Clock())
    bounds = Bounds(instance, Clock(), Workers())
    bounds.run(2e7, math.inf, plan)
    alone.run(2e7, plan.cost)
    assert 1.05 * alone.bound < bounds.bound < plan.cost
    assert bounds.branching.work < bounds.work / 3


def test_pairs_that_share_their_ends_leave_most_work_to_branching():
    ends = np.random.default_rng(0).choice(18 * 18, 8, replace=False).astype(np.int32)
    one, other = ends[np.array(np.triu_indices(8, 1))]
    instance = grid(1, 18, 18, 1)._replace(origin=one, destination=other, weight=np.ones(28))
    bounds = Bounds(instance, Clock(), Workers())
    bounds.run(2e7, math.inf, good_plan(instance))
    assert bounds.branching.work > bounds.work / 2
