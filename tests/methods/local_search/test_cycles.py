"""No move closes a cycle, and no kernel walks one for ever."""

import numpy as np
import pytest

from methods.optima import presolved, town
from trunkline.base.graph.adjacency import build_graph
from trunkline.base.graph.paths import shortest_paths
from trunkline.base.graph.union_find import find
from trunkline.methods.local_search.crossover import adopt
from trunkline.methods.local_search.moves import new_space, reattach
from trunkline.methods.local_search.tree import cut, new_tree, planted, top, used_arcs
from trunkline.routing.sites.evaluate import evaluate


def test_a_way_that_ties_by_rounding_over_a_free_link_closes_no_cycle():
    """Site 3 reaches site 2, then 2's parent for one rounding less, and from there 2 again."""
    tail, head = np.int32([3, 3, 2, 1]), np.int32([2, 1, 1, 0])
    rent = np.array([0.1 + 0.2, 0.3, 0.0, 100.0])
    graph = build_graph(4, tail, head)
    paths = shortest_paths(graph, np.ones(4), np.int32([0]))
    prices = graph.head, rent[graph.link], np.full(8, np.inf), np.empty((0, 0)), np.empty((0, 0))
    tree = planted(paths, np.array([0.0, 0, 1, 1]), graph.first[1:], *prices, 10.0, 10.0)
    space = new_space(graph, 0)
    with np.errstate(over="ignore"):  # run as Python, the random numbers warn as they wrap round
        change = cut(tree, 3) + reattach(graph, tree, 3, 1.0, 1, 0.0, space)
    assert change == pytest.approx(0, abs=1e-12)
    assert [top(tree, node) for node in range(4)] == [0, 0, 0, 0]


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
