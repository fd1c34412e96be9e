import numpy as np
import pytest
from hypothesis import given

from instances import plain_price, random_instance
from methods.paper.oracles import (
    DATA,
    QS,
    compact_lp,
    examples,
    grid_instance,
    needs_data,
    reference_instance,
    table_rows,
    tiny_instances,
    uniform_instance,
)
from trunkline.base.clock import Clock
from trunkline.base.graph.ball import new_ball
from trunkline.methods.paper.lp import relaxation as relaxation_module
from trunkline.methods.paper.lp.assignment import assign, new_flow
from trunkline.methods.paper.lp.point import point_of_plan
from trunkline.methods.paper.lp.relaxation import solve_relaxation
from trunkline.methods.paper.uniform import uniform_view


def assert_solved(instance, q):
    uniform = uniform_view(instance)
    relaxation = solve_relaxation(uniform, q, Clock())
    point = relaxation.point
    assert relaxation.optimal
    assert point.value == pytest.approx(compact_lp(instance, uniform.ratio, q), 1e-7, 1e-9)
    assert point.value == pytest.approx(compact_lp(instance, uniform.ratio, q, point.z), 1e-7, 1e-9)
    return point


@examples(80)
@given(tiny_instances(most_nodes=9, most_extra_links=8), QS)
def test_equals_the_compact_lp(instance, q):
    assert_solved(instance, q)


def test_equals_the_compact_lp_where_the_optimum_is_fractional():
    points = [assert_solved(grid_instance(seed, 5, ratio=1 + seed % 3), 1) for seed in range(9)]
    assert sum(((point.z > 0.1) & (point.z < 0.9)).any() for point in points) >= 3


@pytest.mark.parametrize("scale", [1e-9, 1e12])
def test_the_unit_of_cost_does_not_matter(scale):
    instance = grid_instance(3, side=5, ratio=2)
    scaled = instance._replace(rent=instance.rent * scale, buy=instance.buy * scale)
    plain, other = (solve_relaxation(uniform_view(i), 1, Clock()) for i in (instance, scaled))
    assert other.optimal
    assert other.point.value / scale == pytest.approx(plain.point.value, 1e-7)


def test_closed_links_and_stray_nodes_are_left_out():
    links = [(0, 1, 2), (1, 2, 1), (0, 2, np.inf), (2, 3, np.inf), (3, 4, 1)]
    uniform = uniform_view(uniform_instance(links, [0, 2, 1, 0, 0], 2))
    relaxation = solve_relaxation(uniform, 1, Clock())
    assert relaxation.optimal
    assert relaxation.point.value == pytest.approx(2 * 2 + 1)


def test_assignment_is_the_best_for_its_z_and_its_levels_bound_any_other():
    for seed in range(20):
        instance = grid_instance(seed, side=4, ratio=1, share=0)
        instance.demand[site := 15 - seed % 10] = 1
        graph, cost = instance.graph, instance.rent
        z, other = np.random.default_rng(seed).choice([0, 0.1, 0.25, 0.6], (2, len(cost)))
        flow = new_flow(graph)
        paid = assign(graph, cost, z, site, 0, new_ball(graph), flow)
        slopes = np.abs(flow.level[instance.tail] - flow.level[instance.head])
        assert paid == pytest.approx(compact_lp(instance, 0, 1, z))
        assert paid == pytest.approx(flow.level[0] - slopes @ z)
        assert flow.level[0] - slopes @ other <= compact_lp(instance, 0, 1, other) + 1e-9


def test_any_plan_gives_a_feasible_point_that_is_no_dearer():
    for seed in range(60):
        grid = grid_instance(seed, side=4, ratio=3)
        instance = grid if seed % 2 else random_instance(seed, nodes=9, extra_links=5)
        uniform, q = uniform_view(instance), 0.636
        bought = np.random.default_rng(seed).random(len(instance.buy)) < 0.4
        point = point_of_plan(uniform, q, bought)
        price = plain_price(instance._replace(buy=instance.buy / q), np.flatnonzero(bought))
        assert point.value <= q * price * (1 + 1e-12)
        if instance is grid:
            assert point.value == pytest.approx(compact_lp(grid, 3, q, point.z))


@pytest.mark.parametrize("budget", [0, 1e6, 3e6])
def test_a_spent_budget_leaves_a_feasible_point_and_a_true_bound(monkeypatch, budget):
    monkeypatch.setattr(relaxation_module, "_BUDGET", budget)
    instance = grid_instance(1, side=6, ratio=3)
    relaxation = solve_relaxation(uniform_view(instance), 1, Clock())
    assert not relaxation.optimal
    assert relaxation.bound <= compact_lp(instance, 3, 1) + 1e-9
    assert relaxation.point.value == pytest.approx(compact_lp(instance, 3, 1, relaxation.point.z))


@needs_data
def test_published_values():
    rows = table_rows(DATA / "relaxation.csv")
    assert rows
    for row in rows:
        uniform = uniform_view(reference_instance(row["case"]))
        relaxation = solve_relaxation(uniform, float(row["q"]), Clock())
        assert relaxation.optimal, row
        assert relaxation.point.value == pytest.approx(float(row["value"]), 1e-6), row
