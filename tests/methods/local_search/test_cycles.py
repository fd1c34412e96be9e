"""No move closes a cycle, and no kernel walks one for ever."""

import numpy as np
import pytest

from methods.optima import presolved, town
from trunkline import Problem
from trunkline.api.problem import data_of
from trunkline.base.clock import Clock
from trunkline.base.graph.union_find import find
from trunkline.methods.core.plans.primal import Primal
from trunkline.methods.core.presolve.rules import presolve
from trunkline.methods.local_search.crossover import adopt
from trunkline.methods.local_search.tree import new_tree, used_arcs
from trunkline.methods.presolve.reduction import Reduction
from trunkline.routing.sites.evaluate import evaluate
from trunkline.translate.core import translate


def test_ways_that_tie_by_rounding_over_free_links_close_no_cycle():
    """Sums of tenths differ by their order. With capacities, presolve leaves the free links."""
    side = np.arange(36).reshape(6, 6)
    tail = np.append(side[:, 1:], side[1:])
    head = np.append(side[:, :-1], side[:-1])
    sizes = [("thin", 0.3, 1.3, 0.7), ("thick", None, 1.7, 0.3)]
    for seed in range(40):
        rng = np.random.default_rng(seed)
        length = rng.choice([0, 0, 0.1, 0.2, 0.3, 0.7], len(tail))
        demands = {int(node): rng.choice([0.1, 0.7, 1.1]) for node in rng.integers(1, 36, 10)}
        problem = Problem.from_arrays(
            tail, head, length, source=0, demands=demands, catalogue=sizes
        )
        whole = translate(*data_of(problem)[:2]).posed.core
        core = presolve(Reduction.identity(whole), Clock()).instance
        primal = Primal(core, False, Clock())
        assert primal.annealed(200_000, seed).cost <= primal.routing.cost


@pytest.mark.parametrize("is_loose", [False, True])
def test_a_tree_with_a_cycle_ends_a_move_with_an_error(is_loose):
    """The site is cut from the cycle, or, if it is loose already, joined to it."""
    [(_, instance, _)] = presolved([("town", town(300, 40), 0.0)])
    tree = new_tree(instance, evaluate(instance, np.zeros(len(instance.tail), bool)).paths)
    parent = tree.head[tree.arc]
    site = next(s for s in np.flatnonzero(instance.demand) if parent[s] and parent[parent[s]])
    tree.arc[parent[parent[site]]] = instance.graph.reverse[tree.arc[parent[site]]]
    donor = used_arcs(tree)
    (tree.arc if is_loose else donor)[site] = -1
    with pytest.raises(RuntimeError, match="Bug in Trunkline"):
        adopt(tree._replace(full=np.inf), donor)


def test_so_do_sets_that_lead_each_other():
    with pytest.raises(RuntimeError, match="Bug in Trunkline"):
        find(np.int32([1, 2, 0]), 0)
