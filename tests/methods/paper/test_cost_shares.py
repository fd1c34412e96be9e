import itertools

import networkx as nx
import numpy as np
import pytest

from instances import brute_force, random_instance
from methods.paper.oracles import distances, grid_instance, markings
from trunkline.methods.paper.cost_shares import (
    BUDGET_BALANCE,
    SHARES_Q,
    cost_shares,
    fixed_marks,
    moulin,
)
from trunkline.methods.paper.marking import paper_factor
from trunkline.methods.paper.uniform import uniform_view


def everyone(instance):
    return np.ones(len(instance.demand), bool)


def shares_of(instance, seed, samples=8):
    uniform = uniform_view(instance)
    marks = fixed_marks(uniform, range(len(instance.demand)), seed, samples)
    return cost_shares(uniform, marks, everyone(instance))


def plain_tree_shares(table, terminals, root):
    """Charge each group of terminals between one distance and the next."""
    paid = np.zeros(len(table))
    among = table[np.ix_(terminals, terminals)]
    for start, end in itertools.pairwise(np.unique(among)):
        for group in nx.connected_components(nx.from_numpy_array(among <= start)):
            members = [terminals[member] for member in group]
            if root not in members:
                paid[members] += (end - start) / len(members)
    return paid


def test_the_factor_is_that_of_the_rate():
    assert paper_factor(SHARES_Q) == pytest.approx(BUDGET_BALANCE)


def test_a_share_is_rent_plus_the_part_of_the_tree():
    for seed in range(60):
        instance = random_instance(seed, nodes=10, extra_links=6)
        uniform, table = uniform_view(instance), distances(instance)
        marked = uniform.sites[np.random.default_rng(seed).random(len(uniform.sites)) < 0.6]
        terminals = [0, *marked.tolist()]
        expected = instance.demand * table[:, terminals].min(axis=1)
        expected += uniform.ratio * plain_tree_shares(table, terminals, 0)
        found = 4.6 * cost_shares(uniform, [marked], everyone(instance))
        assert found == pytest.approx(expected, rel=1e-9, abs=1e-12 * table.max())


def test_shares_add_up_to_between_the_optimum_and_its_part():
    for seed in range(60):
        instance = random_instance(seed, nodes=6, extra_links=2)
        uniform, optimum, mean = uniform_view(instance), brute_force(instance), 0.0
        for marks, probability in markings(1 - np.exp(-1.3 * uniform.weights / uniform.ratio)):
            total = cost_shares(uniform, [uniform.sites[marks]], everyone(instance)).sum()
            assert 4.6 * total >= optimum * (1 - 1e-9)
            mean += probability * total
        assert mean <= optimum


def test_removing_sites_never_lowers_a_share():
    raised = 0
    for seed in range(150):
        instance = random_instance(seed, nodes=25, extra_links=15)
        if seed % 3 == 0:
            instance.demand[1] = 0.5  # its going may leave only whole demands
        before = shares_of(instance, seed)
        stays = np.random.default_rng(seed).random(25) < 0.7
        after = shares_of(instance._replace(demand=instance.demand * stays), seed)
        assert (after[stays] >= before[stays] * (1 - 1e-12)).all()
        raised += (after > before * 1.01).any()
    assert raised > 75


def test_marks_are_independent_and_at_the_stated_rate():
    uniform = uniform_view(grid_instance(0, side=4, ratio=3, share=1))
    marks = fixed_marks(uniform, range(16), seed=0, samples=4000)
    rows = np.array([np.isin(uniform.sites, marked) for marked in marks])
    assert rows.mean(axis=0) == pytest.approx(1 - np.exp(-1.3 / 3), abs=0.03)
    assert np.corrcoef(rows.T) == pytest.approx(np.eye(15), abs=0.07)


def test_moulin_serves_the_largest_group_that_can_pay():
    partly = 0
    for seed in range(25):
        instance = grid_instance(seed, side=3, ratio=2, share=0.6)
        uniform = uniform_view(instance)
        marks = fixed_marks(uniform, range(9), seed, 3)
        rng = np.random.default_rng(seed)
        bids = cost_shares(uniform, marks, everyone(instance)) * rng.uniform(0.8, 1.8, 9)
        willing = np.zeros(9, bool)
        for group, _ in markings(np.full(len(uniform.sites), 0.5)):
            served = np.isin(np.arange(9), uniform.sites[group])
            if (cost_shares(uniform, marks, served) <= bids).all():
                willing |= served
        served, paid = moulin(uniform, marks, bids)
        assert (served == willing)[uniform.sites].all()
        assert paid == pytest.approx(cost_shares(uniform, marks, willing))
        partly += 0 < willing.sum() < len(uniform.sites)
    assert partly > 5
