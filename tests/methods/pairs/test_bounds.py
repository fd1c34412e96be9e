"""The bound is tested apart from the local search, whose good plans would hide a wrong one."""

import itertools
import math

import numpy as np
import pytest

from benchmarks.pairs_mip import pair_mip
from methods.pairs.shapes import from_lists, grid, reduced, seeds, tiny
from pair_instances import brute_force_pairs, plain_pair_price
from trunkline.base.clock import Clock
from trunkline.methods.pairs.bounds import branching, lagrangian
from trunkline.methods.pairs.bounds.branching import Branching
from trunkline.methods.pairs.bounds.lagrangian import Lagrangian
from trunkline.methods.pairs.bounds.proof import certify, link_loads
from trunkline.routing.pairs.evaluate import evaluate_pairs


def every_plan(instance):
    plans = np.array(list(itertools.product((False, True), repeat=len(instance.buy))))
    return plans, np.array([plain_pair_price(instance, np.flatnonzero(plan)) for plan in plans])


def root_bound(instance, steps):
    lp, nothing = Lagrangian(instance), np.zeros(len(instance.buy), bool)
    lp.advance(steps, nothing, ~nothing, Clock())
    return max(proof.bound for proof in lp.proofs(nothing, ~nothing, Clock()))


def assert_finds(instance, optimum):
    """With only a poor cutoff to prune by, the search must itself reach an optimal plan."""
    search, cutoff = Branching(instance, Clock()), optimum * 1.002
    while search.bound < math.inf:
        search.run(search.work + 1, cutoff)
        found = math.inf if search.plan is None else evaluate_pairs(instance, search.plan).cost
        assert min(search.bound, found) <= optimum * (1 + 1e-9)
        cutoff = min(cutoff, found * (1 - 1e-10))
    assert found == pytest.approx(optimum, rel=1e-8)


def test_presolve_keeps_the_optimum_and_lifts_an_optimal_plan():
    for seed in seeds(50):
        instance = tiny(seed)
        optimum, reduction = brute_force_pairs(instance), reduced(instance)
        small = reduction.instance
        assert np.isfinite([small.rent, small.buy]).all() and (small.rent * small.buy > 0).all()
        plans, costs = every_plan(small)
        assert costs.min() + reduction.offset == pytest.approx(optimum, rel=1e-11, abs=0), seed
        expanded = evaluate_pairs(instance, reduction.expand(plans[costs.argmin()].astype(bool)))
        assert expanded.cost == pytest.approx(optimum, rel=1e-11, abs=0), seed


def test_every_plan_costs_at_least_the_bound_and_the_slacks_that_it_goes_against():
    for seed in seeds(15):
        rng, instance = (
            np.random.default_rng(seed),
            reduced(grid(seed, 2, 4, 2 + seed % 12)).instance,
        )
        if len(instance.weight) == 0:
            continue
        plans, costs = every_plan(instance)
        lp = Lagrangian(instance)
        for steps in 5, 50, 500, 500:
            bought, closed = rng.integers(10, size=len(instance.buy)) == [[0], [1]]
            lp.advance(steps, bought, ~closed, Clock())
            within = (plans >= bought).all(axis=1) & ~(plans & closed).any(axis=1)
            for bound, slack in lp.proofs(bought, ~closed, Clock()):
                against = (plans != (slack < 0)) & ~bought & ~closed
                assert (bound + against @ abs(slack) <= costs)[within].all(), seed


def test_any_prices_at_all_give_a_valid_bound():
    instance = grid(1, 2, 3, 8)
    optimum, links = brute_force_pairs(instance), len(instance.buy)
    ends = np.column_stack((instance.origin, instance.destination))
    nothing, rng = np.zeros(links, bool), np.random.default_rng(0)
    for odd in 0.0, -5.0, np.nan, np.inf, 3e38:
        price = rng.exponential(2, (len(ends), 4, links)).astype(np.float32)
        price[rng.random(price.shape) < 0.3] = odd
        load = link_loads(ends, price, links)
        proof = certify(instance, price, load, np.ones(links), nothing, ~nothing, Clock())
        assert proof.bound <= optimum


def test_orientation_closes_the_gap_of_half_a_ring():
    """The undirected LP buys half of each of the 8 links, for 4. A plan needs 7."""
    links = [(node, (node + 1) % 8, 10, 1) for node in range(8)]
    instance = from_lists(links, [(*ends, 1) for ends in itertools.combinations(range(8), 2)])
    assert 6.99 < root_bound(instance, 2000) <= 7


def test_a_bound_from_only_the_heaviest_pairs_holds(monkeypatch):
    monkeypatch.setattr(lagrangian, "MOST_FLOWS", 30)
    instance = grid(3, 2, 4, 12)
    assert len(Lagrangian(instance).instance.weight) == 3
    assert_finds(instance, brute_force_pairs(instance))


def test_branching_with_no_memory_to_spare_still_ends(monkeypatch):
    monkeypatch.setattr(branching, "_SAVED_BYTES", 0)
    instance = grid(1, 4, 4, 8)
    assert_finds(instance, pair_mip(instance)[0])


@pytest.mark.parametrize("seed", seeds(8))
def test_branching_alone_agrees_with_the_compact_mip(seed):
    instance = grid(seed, 4, 4, 5 + seed % 5)
    reduction = reduced(instance)
    assert_finds(reduction.instance, pair_mip(instance)[0] - reduction.offset)
