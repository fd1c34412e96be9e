import itertools

import highspy
import networkx as nx
import numpy as np
from hypothesis import given

from instances import random_instance
from methods.paper.oracles import examples, tiny_instances, uniform_instance
from trunkline.base.graph.adjacency import build_graph
from trunkline.methods.steiner.primal_dual import steiner_tree


def terminals_of(instance):
    return [instance.root, *np.flatnonzero(instance.demand).tolist()]


def tree_of(instance, length):
    graph = build_graph(len(instance.demand), instance.tail, instance.head)
    return steiner_tree(graph, length, np.array(terminals_of(instance), np.int32))


def grow_moats(instance, length):
    """The algorithm as its authors state it: raise the active duals evenly, then prune."""
    terminals = terminals_of(instance)
    moat, slack, forest = np.arange(len(instance.demand)), length.copy(), []
    while len(set(moat[terminals])) > 1:
        active = np.isin(moat, moat[terminals]).astype(int)
        apart = moat[instance.tail] != moat[instance.head]
        speed = apart * (active[instance.tail] + active[instance.head])
        link = min(np.flatnonzero(speed), key=lambda e: slack[e] / speed[e])
        slack -= speed * slack[link] / speed[link]
        moat[moat == moat[instance.tail[link]]] = moat[instance.head[link]]
        forest.append(link)

    def is_needed(link):
        rest = nx.empty_graph(len(moat))
        rest.add_edges_from((instance.tail[e], instance.head[e]) for e in forest if e != link)
        return not set(terminals) <= nx.node_connected_component(rest, instance.root)

    return sorted(filter(is_needed, forest))


def cut_lp(instance):
    """The paper's (Buy), with every cut written out."""
    highs = highspy.Highs()
    highs.silent()
    y = [highs.addVariable(obj=cost) for cost in instance.rent]
    for inside in itertools.product([False, True], repeat=len(instance.demand)):
        inside = np.array(inside)
        if not inside[instance.root] and instance.demand[inside].any():
            crossing = np.flatnonzero(inside[instance.tail] != inside[instance.head])
            highs.addConstr(highs.qsum(y[link] for link in crossing) >= 1)
    highs.run()
    return highs.getObjectiveValue()


def test_is_the_tree_of_plain_moat_growing():
    for seed in range(200):
        instance = random_instance(seed, nodes=5 + seed % 25, extra_links=seed % 31)
        length = np.random.default_rng(seed).random(len(instance.rent))  # no ties, so one answer
        assert np.flatnonzero(tree_of(instance, length)).tolist() == grow_moats(instance, length)


@examples(150)
@given(tiny_instances())
def test_is_a_tree_within_twice_the_cut_lp(instance):
    tree, terminals = tree_of(instance, instance.rent), terminals_of(instance)
    shape = nx.MultiGraph(zip(instance.tail[tree], instance.head[tree], strict=True))
    shape.add_nodes_from(terminals)
    assert nx.is_tree(shape)
    assert all(node in terminals for node, degree in shape.degree if degree == 1)
    assert instance.rent[tree].sum() <= (2 - 2 / len(terminals)) * cut_lp(instance) + 1e-9


def test_takes_repeated_terminals_or_none():
    instance = uniform_instance([(0, 1, 1), (1, 2, 1)], [0, 0, 0], 1)
    for terminals, links in ([], []), ([1, 1], []), ([1, 0, 1], [0]):
        tree = steiner_tree(instance.graph, instance.rent, np.array(terminals, np.int32))
        assert np.flatnonzero(tree).tolist() == links


def test_never_takes_a_link_of_infinite_length():
    instance = uniform_instance([(0, 1, 1), (1, 2, 1), (2, 3, 1), (3, 4, 1)], [0, 1, 1, 1, 0], 1)
    tree = tree_of(instance, np.array([1, np.inf, 1, np.inf]))
    assert tree.tolist() == [True, False, True, False]
