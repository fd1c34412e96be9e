import itertools
import math

import numpy as np
import pytest

import trunkline
from instances import brute_force, plain_price, random_instance
from methods.paper.oracles import grid_instance, markings, uniform_instance
from trunkline.base.clock import Clock
from trunkline.methods.paper.derandomized import derandomize
from trunkline.methods.paper.marking import DEFAULT_Q, best_q, marking_chances, paper_factor, stated
from trunkline.methods.paper.simple_cfl import buy_and_rent, sample
from trunkline.methods.paper.uniform import uniform_view
from trunkline.methods.steiner.choice import SteinerChoice, chosen_tree
from trunkline.routing.sites.instance import common_ratio


def tree_by_trial(instance):
    """The cheapest set of links that leaves no site any rent."""
    count = len(instance.buy)
    subsets = itertools.chain(*(itertools.combinations(range(count), k) for k in range(count + 1)))
    closed = instance._replace(rent=np.full(count, np.inf))
    best = min(subsets, key=lambda links: plain_price(closed, links))
    return np.isin(np.arange(count), best), plain_price(closed, best)


THREE, FOUR = SteinerChoice("robins-zelikovsky"), SteinerChoice("robins-zelikovsky", 4)
EXACT = SteinerChoice("exact", exact_tree=tree_by_trial)
STAR = uniform_instance(
    [(0, 1, 5), (1, 2, 5), (0, 3, 3), (1, 3, 3), (2, 3, 3)], [0, 1, 1, 0], ratio=0.5
)  # the primal-dual tree costs 10 and the star 9


@pytest.mark.parametrize(
    ("alpha", "q", "factor", "factor_at_one"),
    [(2, DEFAULT_Q, 3.28, 4), (1.55, 0.591, 2.92, 3.55), (1, 0.529, 2.53, 3)],
)
def test_the_default_q_is_the_papers(alpha, q, factor, factor_at_one):
    formula = 1 / 2 - 1 / alpha + math.sqrt(alpha**2 - 0.772 * alpha + 4) / (2 * alpha)
    assert formula <= best_q(alpha) == q < formula + 0.001
    assert stated(paper_factor(q, alpha)) == stated(2 + alpha * q) == factor
    assert stated(paper_factor(1, alpha)) == factor_at_one


@pytest.mark.parametrize(
    ("choice", "cost", "q", "factor"),
    [
        (SteinerChoice(), 5, 0.636, 3.28),
        (THREE, 4.5, 0.631, 3.23),
        (FOUR, 4.5, 0.625, 3.18),
        (EXACT, 4.5, 0.529, 2.53),
    ],
)
def test_each_tree_brings_its_own_q_and_factor(choice, cost, q, factor):
    outcome = sample(STAR, Clock(), q=None, samples=1, seed=0, steiner=choice)
    assert (outcome.routing.cost, outcome.details["q"], outcome.guarantee) == (cost, q, factor)


@pytest.mark.parametrize(
    ("links", "bound", "alpha"), [([2, 3, 4], 6, 1.5), ([0, 1, 2], 8, 1.25), ([2, 3, 4], 0, 2)]
)
def test_an_unfinished_exact_tree_claims_what_its_bound_proves(links, bound, alpha):
    choice = SteinerChoice("exact", exact_tree=lambda _: (np.isin(np.arange(5), links), bound))
    outcome = sample(STAR, Clock(), q=1, samples=1, seed=0, steiner=choice)
    assert (outcome.details["alpha"], outcome.guarantee) == (alpha, 2 + alpha)


@pytest.mark.parametrize("choice", [THREE, FOUR, EXACT])
def test_the_factor_holds_over_all_markings(choice):
    for seed in range(15):
        instance = random_instance(seed, nodes=5, extra_links=2)
        uniform, q, mean = uniform_view(instance), best_q(choice.alpha), 0.0
        for marks, probability in markings(marking_chances(uniform.weights, q, uniform.ratio)):
            marked = uniform.sites[marks]
            tree = chosen_tree(choice, instance, uniform.cost, marked, Clock())
            assert tree.alpha == choice.alpha
            mean += probability * buy_and_rent(instance, uniform, marked, tree).routing.cost
        assert mean <= paper_factor(q, choice.alpha) * brute_force(instance) * (1 + 1e-9)


def test_prices_by_link_get_a_valid_plan_from_any_tree():
    for seed in range(60):
        instance = random_instance(seed, nodes=12, extra_links=8, mixed=True)
        outcome = sample(instance, Clock(), q=2, samples=1, seed=seed, steiner=FOUR)
        price = plain_price(instance, np.flatnonzero(outcome.routing.bought))
        assert outcome.routing.cost == pytest.approx(price)
        assert (outcome.guarantee is None) == (common_ratio(instance) is None)


def test_derandomized_keeps_its_factor_with_any_tree():
    instance = grid_instance(1, side=6, ratio=1.5)
    wasteful = SteinerChoice("exact", exact_tree=lambda posed: (posed.buy > 0, 0.0))
    plain, better, worse = (
        derandomize(instance, Clock(), q=None, lower_bound=0.0, steiner=choice)
        for choice in (SteinerChoice(), THREE, wasteful)
    )
    assert plain.guarantee == better.guarantee == worse.guarantee == 3.28
    assert better.details["tree_cost"] <= plain.details["tree_cost"] == worse.details["tree_cost"]
    star = derandomize(STAR, Clock(), q=None, lower_bound=0.0, steiner=THREE)
    assert (star.routing.cost, star.guarantee) == (4.5, 3.28)


@pytest.mark.parametrize(("method", "factor"), [("sample", 2.53), ("derandomized", 3.28)])
def test_the_projects_own_solver_gives_the_exact_tree(method, factor):
    links = STAR.tail, STAR.head, STAR.rent
    problem = trunkline.Problem.from_arrays(*links, source=0, sites=[1, 2], M=0.5)
    plan = trunkline.solve(problem, method=method, steiner="exact")
    assert (plan.cost, plan.guarantee) == (4.5, factor)
