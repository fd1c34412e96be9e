"""Each reduction of the core problem keeps the optimum of brute force, and does something."""

import numpy as np
import pytest

from designs import best_objective, kinds, problem_of, random_design
from trunkline.api.problem import data_of
from trunkline.base.arrays import indices
from trunkline.base.clock import Clock
from trunkline.methods.core.plans.enumeration import Enumeration
from trunkline.methods.core.presolve import rules
from trunkline.methods.presolve.reduction import Reduction
from trunkline.methods.presolve.structure import renumber, split_blocks
from trunkline.routing.core.evaluate import evaluate_core
from trunkline.translate.core import translate

RULES = {
    "free links": rules.contract_free_links,
    "blocks": split_blocks,
    "flow bounds": rules.apply_flow_bounds,
    "chains": rules.merge_chains,
    "unprofitable arcs": rules.close_unprofitable_arcs,
    "dominated arcs": lambda reduction: rules.close_dominated_arcs(reduction, Clock()),
    "all": lambda reduction: rules.presolve(reduction, Clock()),
}


@pytest.fixture(scope="module")
def cases():
    found = []
    for number, (prices, choices) in enumerate(kinds()):
        for seed in range(0 if "any_source" in choices else 3):
            given = random_design(500 + 100 * seed + number, prices, choices, 6, extra_links=3)
            problem = data_of(problem_of(given))
            found.append((translate(problem.network, problem.demand).posed.core, given))
    return [(core, best_objective(given)) for core, given in found]


def best_tree(core):
    used, sites = np.zeros(len(core.tail), np.bool_), indices(core.demand > 0)
    if len(sites) > 0:
        finished, links = Enumeration(core).run(sites, np.inf, np.zeros(len(core.open)), 0.0, 10**8)
        assert finished
        used[links] = True
    return used


@pytest.mark.parametrize("name", RULES)
def test_a_rule_keeps_the_optimum_and_maps_back_to_it(name, cases):
    shrunk = 0
    for core, optimum in cases:
        reduction = RULES[name](Reduction.identity(core).without(core.is_closed))
        shrunk += reduction.instance.open.sum() < core.open.sum()
        reduction = renumber(split_blocks(rules.apply_flow_bounds(reduction)))
        used = best_tree(reduction.instance)
        left = evaluate_core(reduction.instance, used).cost
        assert reduction.offset + left == pytest.approx(optimum, rel=1e-9, abs=1e-12)
        assert evaluate_core(core, reduction.expand(used)).cost == pytest.approx(optimum, rel=1e-9)
    assert shrunk >= 10


@pytest.mark.parametrize("ends", [(1, 2), (2, 1)])
def test_a_free_link_does_not_join_unlike_neighbours_into_a_chain(ends):
    given = {
        "tail": [0, ends[0], 2, 3, 4],
        "head": [1, ends[1], 3, 4, 0],
        "cost": [4.0, 0.0, 4.0, 1.0, 50.0],
        "dig_column": [
            0.0,
            0.0,
            np.inf,
            0.0,
            0.0,
        ],  # the first is built, the third rented
        "catalogue": [("lease", None, 0, 1), ("cable", 3, 1, 0)],
        "demands": {3: 4.0, 4: 1.0},
        "source": [0],
    }
    problem = data_of(problem_of(given))
    core = translate(problem.network, problem.demand).posed.core
    reduction = rules.presolve(Reduction.identity(core), Clock())
    assert reduction.offset == best_objective(given) == 4 * 2 + 4 * 5 + 1
