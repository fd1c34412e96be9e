import itertools
import math
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

from benchmarks.peers import flow_mip
from instances import brute_force, plain_price, random_instance
from methods.paper.oracles import grid_instance
from trunkline import Problem, solve
from trunkline.api.problem import data_of
from trunkline.base.clock import Clock
from trunkline.base.errors import InputError
from trunkline.generate import street_town
from trunkline.methods.paper.family import family_of
from trunkline.methods.paper.limited_independence import limited_independence
from trunkline.methods.paper.marking import marking_chances
from trunkline.methods.paper.simple_cfl import buy_and_rent
from trunkline.methods.paper.uniform import uniform_view
from trunkline.routing.sites.instance import common_ratio
from trunkline.translate.instances import instance_of


def no_bound():
    return 0.0


def is_independent(rows, order):
    """Whether all patterns on any `order` sites have exactly the product of their frequencies."""
    rates = [Fraction(int(count), len(rows)) for count in rows.sum(axis=0)]
    for sites in itertools.combinations(range(len(rates)), order):
        counts = Counter(map(tuple, rows[:, sites].tolist()))
        for pattern in itertools.product([False, True], repeat=order):
            factors = (
                rates[s] if on else 1 - rates[s] for s, on in zip(sites, pattern, strict=True)
            )
            if Fraction(counts[pattern], len(rows)) != math.prod(factors):
                return False
    return True


@pytest.mark.parametrize(("count", "t"), [(4, 1), (3, 2), (8, 2), (5, 3), (7, 3), (6, 4), (5, 4)])
def test_the_family_is_exactly_t_wise_independent(count, t):
    chances = np.linspace(0.05, 0.6, count)
    family = family_of(chances, t)
    rows = np.array(list(family.markings()))
    assert len(rows) == family.size == family.base**t
    assert is_independent(rows, t)
    assert not is_independent(rows, t + 1)
    assert (chances <= rows.mean(axis=0)).all()
    assert (rows.mean(axis=0) < chances + 1 / count).all()


def test_a_complete_family_is_every_subset_of_the_undecided_sites():
    rows = [marks.tolist() for marks in family_of(np.array([0.1, 1, 0.9]), 50).markings()]
    assert sorted(rows) == [[a, True, c] for a in (False, True) for c in (False, True)]


def test_keeps_the_best_plan_of_the_family_and_without_a_bound_claims_no_factor():
    instance = grid_instance(0, side=5, ratio=3)
    uniform = uniform_view(instance)
    family = family_of(marking_chances(uniform.weights, 1, 3), 2)
    plans = [buy_and_rent(instance, uniform, uniform.sites[marks]) for marks in family.markings()]
    outcome = limited_independence(instance, Clock(), no_bound, q=1, independence=2)
    assert outcome.routing.cost == min(plan.routing.cost for plan in plans)
    assert (outcome.guarantee, outcome.lower_bound) == (None, 0)
    assert outcome.details["family_size"] == outcome.details["samples"] == len(plans)


@pytest.mark.parametrize("mixed", [False, True])
def test_a_complete_family_has_the_papers_factor(mixed):
    for seed in range(30):
        instance = random_instance(seed, nodes=6, extra_links=2, mixed=mixed)
        outcome = limited_independence(instance, Clock(), no_bound, q=None, independence=None)
        cost = outcome.routing.cost
        assert cost == pytest.approx(plain_price(instance, np.flatnonzero(outcome.routing.bought)))
        if common_ratio(instance) is None:
            assert outcome.guarantee is None
        else:
            assert outcome.guarantee == 3.28
            assert cost <= 3.28 * brute_force(instance)


@pytest.mark.parametrize(("ratio", "factor"), [(1.1, 4.2), (4.2, 4.2), (4.3, 4.3)])
def test_the_quoted_factor_is_stated_where_the_bound_shows_it(ratio, factor):
    instance = grid_instance(0, side=5, ratio=3)
    cost = limited_independence(instance, Clock(), no_bound, q=1, independence=2).routing.cost
    outcome = limited_independence(instance, Clock(), lambda: cost / ratio, q=1, independence=2)
    assert (outcome.guarantee, outcome.lower_bound) == (factor, cost / ratio)


def test_a_run_proves_its_own_bound_and_states_a_factor_only_with_one_ratio():
    town = street_town(150, 25, seed=1)
    links, demand = (town.tail, town.head), {"source": town.source, "sites": town.sites}
    buy = town.length * np.linspace(2, 6, len(town.length))
    one_ratio = Problem.from_arrays(*links, town.length, M=4, **demand)
    own_prices = Problem.from_arrays(*links, rent=town.length, buy=buy, **demand)
    for problem, factor in (one_ratio, 4.2), (own_prices, None):
        plan = solve(problem, method="limited-independence", independence=2)
        optimum = flow_mip(instance_of(data_of(problem)))[0]
        assert plan.guarantee == factor
        assert 0.9 * optimum <= plan.lower_bound <= optimum * (1 + 1e-8)


def test_an_expired_clock_leaves_one_plan_and_no_factor():
    outcome = limited_independence(
        grid_instance(0, 3, 3), Clock(0), no_bound, q=None, independence=9
    )
    assert (outcome.details["samples"], outcome.guarantee) == (1, None)


@pytest.mark.parametrize(
    ("side", "t", "words"),
    [
        (10, 4, "99 sites has 104,060,401 markings.*Set `independence` to 3, or"),
        (10, 10**6, r"has about 10\^30 markings"),
        (40, None, "2-wise .* has 2,563,201 markings.*`method` derandomized"),
    ],
)
def test_a_family_too_large_is_refused_with_its_size(side, t, words):
    with pytest.raises(InputError, match=words):
        limited_independence(
            grid_instance(0, side, 5, share=1), Clock(), no_bound, q=None, independence=t
        )
