import numpy as np
import pytest
from hypothesis import given, strategies as st

from methods.paper.oracles import (
    QS,
    distances,
    examples,
    grid_instance,
    markings,
    step_three_cost,
    tiny_instances,
)
from trunkline.base.clock import Clock
from trunkline.methods.paper.estimator import build_estimator, list_limits
from trunkline.methods.paper.lp.point import point_of_plan
from trunkline.methods.paper.lp.relaxation import solve_relaxation
from trunkline.methods.paper.marking import marking_chances
from trunkline.methods.paper.simple_cfl import buy_and_rent
from trunkline.methods.paper.uniform import uniform_view


def fractional_tree(uniform, point, marks):
    """The cost of Lemma 2.4's tree, or its expectation if `marks` are chances."""
    return point.buying + uniform.ratio * (marks @ point.assigned)


def walk(uniform, q, point, **limits):
    """The estimator and the chances that it is conditioned on, before and after each decision."""
    chances = marking_chances(uniform.weights, q, uniform.ratio)
    limits = list_limits(uniform, 0.0)._replace(**limits)
    estimator = build_estimator(uniform, chances, point, limits, Clock())
    yield estimator, chances
    for site in range(len(chances)):
        estimator.decide(site)
        chances[site] = estimator.marked[site]
        yield estimator, chances


def claim_formula(instance, uniform, table, chances):
    """Claim 2.1's sum over the nearest marked site, with whole lists."""
    total = 0.0
    for site, weight in zip(uniform.sites, uniform.weights, strict=True):
        away = table[site, [*uniform.sites, instance.root]]
        order = np.argsort(away)
        chance = np.append(chances, 1)[order]
        total += weight * (np.cumprod([1, *(1 - chance[:-1])]) * chance) @ away[order]
    return total


@examples(200)
@given(tiny_instances(), QS)
def test_equals_the_expectation_over_all_markings_at_every_step(instance, q):
    uniform, table = uniform_view(instance), distances(instance)
    point = solve_relaxation(uniform, q, Clock()).point
    for estimator, chances in walk(uniform, q, point):
        expectation = 0.0
        for marks, probability in markings(chances):
            rent = step_three_cost(instance, table, uniform.sites[marks])
            expectation += probability * (2 * fractional_tree(uniform, point, marks) + rent)
        assert estimator.value == pytest.approx(expectation, 1e-9, 1e-9)


@examples(150)
@given(tiny_instances(most_extra_links=7), QS, st.booleans())
def test_tree_costs_at_most_twice_the_fractional_tree(instance, q, optimal):
    uniform = uniform_view(instance)
    if optimal:
        point = solve_relaxation(uniform, q, Clock()).point
    else:
        point = point_of_plan(uniform, q, np.arange(len(instance.rent)) % 2 == 0)
    chances = marking_chances(uniform.weights, q, uniform.ratio)
    assert fractional_tree(uniform, point, chances) <= point.value + 1e-9
    for marks, _ in markings(np.full(len(chances), 0.5)):
        tree_cost = buy_and_rent(instance, uniform, uniform.sites[marks]).tree_cost
        assert tree_cost <= 2 * fractional_tree(uniform, point, marks) + 1e-9


@pytest.mark.parametrize("ratio", [2, 15])
@pytest.mark.parametrize(
    "limits", [{}, {"entries": 1}, {"entries": 16}, {"entries": 21}, {"nodes": 9}, {"remainder": 2}]
)
def test_long_lists_are_exact_and_cut_lists_only_overstate(ratio, limits):
    instance = grid_instance(5, side=9, ratio=ratio, share=0.7)
    uniform, table = uniform_view(instance), distances(instance)
    point = point_of_plan(uniform, 1, instance.rent < 3)
    values, errors = [], []
    for estimator, chances in walk(uniform, 1, point, **limits):
        rent = claim_formula(instance, uniform, table, chances)
        values.append(estimator.value)
        errors.append(estimator.value - 2 * fractional_tree(uniform, point, chances) - rent)
    assert values == sorted(values, reverse=True)
    assert min(errors) >= -1e-8
    assert errors[0] <= estimator.overstated + 1e-8
    assert errors[0] > 1e-8 if limits else max(errors) <= 1e-8


def test_lists_fit_in_memory_however_many_sites_there_are():
    uniform = uniform_view(grid_instance(0, side=2, ratio=1e6))
    many = uniform._replace(sites=np.arange(50_000), weights=np.ones(50_000))
    assert list_limits(many, 0.0).entries * 50_000 * 17 < 300e6
