import itertools
import math

import networkx as nx
import numpy as np
import pytest

from methods.paper.oracles import distances, grid_instance, uniform_instance
from trunkline.base.clock import Clock
from trunkline.base.graph.paths import shortest_paths
from trunkline.methods.steiner import arms, forks
from trunkline.methods.steiner.components import room_for
from trunkline.methods.steiner.robins_zelikovsky import (
    contract_losses,
    proved_ratio,
    robins_zelikovsky,
)
from trunkline.methods.steiner.spanning import bottleneck, spanning_tree


def branching_case(seed, count=6):
    """Terminals that hang on dear links round cheap inner ones, so that branching pays."""
    rng = np.random.default_rng(seed)
    inner = int(rng.integers(2, 8))

    def cost(low, high):
        return rng.integers(low, high) if seed % 2 else rng.uniform(low, high)

    links = [(count + i, count + rng.integers(i), cost(0, 5)) for i in range(1, inner)]
    links += [(*count + rng.integers(inner, size=2), cost(0, 5)) for _ in range(2)]
    links += [(t, count + rng.integers(inner), cost(2, 7)) for t in range(count) for _ in range(2)]
    links += [(*rng.integers(count, size=2), cost(0, 12)) for _ in range(3)]
    return uniform_instance(links, np.zeros(count + inner), 1), np.arange(count, dtype=np.int32)


def spanning_length(table):
    """Prim's rule on a table of distances."""
    near, left, total = table[0].copy(), set(range(1, len(table))), 0.0
    while left:
        node = min(left, key=near.__getitem__)
        left.remove(node)
        total, near = total + near[node], np.minimum(near, table[node])
    return total


def optimum(table, count):
    inner = range(count, len(table))
    subsets = (itertools.combinations(inner, size) for size in range(len(inner) + 1))
    nodes = ([*range(count), *extra] for extra in itertools.chain(*subsets))
    return min(spanning_length(table[np.ix_(each, each)]) for each in nodes)


def every_component(table, count, size):
    costs = {}
    for ends in itertools.combinations(range(count), 3):
        costs[ends] = table[list(ends)].sum(axis=0).min()
    for a, b, c, d in itertools.permutations(range(count), 4) if size == 4 else ():
        cost = ((table[a] + table[b])[:, None] + table + table[c] + table[d]).min()
        ends = tuple(sorted((a, b, c, d)))
        costs[ends] = min(cost, costs.get(ends, math.inf))
    return costs


def best_tree_of(costs, table, count):
    """The cheapest way to join the terminals by these components and by direct paths."""
    costs = costs | {ends: table[ends] for ends in itertools.combinations(range(count), 2)}
    masks = [(sum(1 << end for end in ends), cost) for ends, cost in costs.items()]
    best = [math.inf] * (1 << count)
    best[1] = 0.0
    for joined in range(1, 1 << count, 2):
        for mask, cost in masks:
            if (mask & joined).bit_count() == 1:
                best[joined | mask] = min(best[joined | mask], best[joined] + cost)
    return best[-1]


def listed(instance, terminals, size):
    regions = shortest_paths(instance.graph, instance.rent, terminals)
    tree = spanning_tree(instance.graph, instance.rent, terminals, regions)
    found, complete = arms.find_arms(
        instance.graph, instance.rent, terminals, regions, tree, Clock()
    )
    fours, all_fours = forks.double_forks(instance.graph, instance.rent, found, tree, Clock())
    assert complete and all_fours
    return tree, found, fours if size == 4 else room_for(0)


def assert_tree_on(instance, links, terminals):
    graph = nx.MultiGraph(zip(instance.tail[links], instance.head[links], strict=True))
    assert nx.is_tree(graph)
    assert {node for node, degree in graph.degree if degree == 1} <= set(terminals) <= set(graph)


def test_ratios():
    assert [round(proved_ratio(size), 3) for size in (2, 3, 4)] == [2, 1.947, 1.883]
    assert 1 + math.log(3) / 2 < proved_ratio(2**1000) < 1.551


def test_bottlenecks_are_those_of_the_table_of_distances():
    for seed in range(20):
        instance, terminals = branching_case(seed, count=9)
        tree, *_ = listed(instance, terminals, 3)
        table = distances(instance)[:9, :9]
        assert tree.length[: tree.edge_count[0]].sum() == pytest.approx(spanning_length(table))
        for via in range(9):
            table = np.minimum(table, np.maximum(table[:, [via]], table[[via]]))
        found = [[bottleneck(tree, one, other) for other in range(9)] for one in range(9)]
        assert np.array(found) == pytest.approx(table)


@pytest.mark.parametrize("size", [3, 4])
def test_the_list_holds_a_best_restricted_tree_and_the_bound_follows(size):
    gained = 0
    for seed in range(120):
        instance, terminals = branching_case(seed)
        table = distances(instance)
        costs = every_component(table, 6, 3)
        for ends, lengths in zip(*listed(instance, terminals, size)[2], strict=True):
            a, b, c, d, u, v = ends.tolist()
            real = [table[a, u], table[b, u], table[c, v], table[d, v] * (d >= 0), table[u, v]]
            assert (lengths >= np.array(real) - 1e-9).all()
            costs[tuple({a, b, c, d} - {-1})] = lengths.sum()
        restricted = best_tree_of(every_component(table, 6, size), table, 6)
        assert best_tree_of(costs, table, 6) == pytest.approx(restricted)
        gained += (
            restricted
            < best_tree_of(every_component(table, 6, 3) if size == 4 else {}, table, 6) - 1e-9
        )

        links, alpha = robins_zelikovsky(instance.graph, instance.rent, terminals, size, Clock())
        assert_tree_on(instance, links, terminals)
        cost, spanning = instance.rent[links].sum() - 1e-9, spanning_length(table[:6, :6])
        assert cost <= restricted * (1 + math.log(2 * spanning / restricted - 1) / 2)
        assert cost <= alpha * optimum(table, 6)
        assert alpha == proved_ratio(size)
    assert gained > 30


def loss_and_contraction(ends, lengths):
    """From the definitions, with NetworkX."""
    a, b, c, d = ends[:4].tolist()
    edges = zip((a, b, c, d, "u"), "uuvvv", lengths, strict=True)
    edges = [edge for edge in edges if edge[0] != -1]
    tied, loss, rest = nx.utils.UnionFind(), nx.Graph(), []
    tied.union(a, b, c, d)
    loss.add_nodes_from((a, b, c, d))
    for one, other, length in sorted(edges, key=lambda edge: edge[2]):
        if tied[one] == tied[other]:
            rest.append((one, other, length))
        else:
            tied.union(one, other)
            loss.add_edge(one, other, weight=length)
    home = {node: end for end in (a, b, c, d) for node in nx.node_connected_component(loss, end)}
    return loss.size("weight"), [(home[one], home[other], length) for one, other, length in rest]


def saved(table, ends):
    merged = table.copy()
    merged[np.ix_(ends, ends)] = 0
    return spanning_length(table) - spanning_length(merged)


def best_ratio(table, rivals):
    savings = {ends: saved(table, ends) for ends in {tuple(ends) for ends, _, _ in rivals}}
    return max((savings[tuple(ends)] - cost) / loss for ends, cost, loss in rivals)


@pytest.mark.parametrize("size", [3, 4])
def test_each_step_takes_the_most_gain_for_its_loss(size):
    steps = 0
    for seed in range(0, 40, 2):
        instance, terminals = branching_case(seed, count=9)
        everywhere = distances(instance)
        table = everywhere[:9, :9].copy()
        tree, found, fours = listed(instance, terminals, size)
        taken, finished = contract_losses(tree, found, fours, Clock())
        rivals = [
            (ends[:4], lengths.sum(), loss_and_contraction(ends, lengths)[0])
            for ends, lengths in zip(*fours, strict=True)
        ]
        for ends in map(list, itertools.combinations(range(9), 3)):
            rivals += [
                (ends, star.sum(), star.min()) for star in everywhere[9:, ends] if star.min() > 0
            ]
        for ends, lengths in zip(*taken, strict=True):
            loss, edges = loss_and_contraction(ends, lengths)
            ratio = (saved(table, ends[:4][ends[:4] >= 0]) - lengths.sum()) / loss
            assert 0 < ratio == pytest.approx(best_ratio(table, rivals))
            for one, other, length in edges:
                table[one, other] = table[other, one] = min(length, table[one, other])
            steps += 1
        assert best_ratio(table, rivals) < 1e-9
        assert finished
        assert tree.length[: tree.edge_count[0]].sum() == pytest.approx(spanning_length(table))
    assert steps > 40


def two_forks():
    """Four terminals in a row of paths, and a cheaper tree that needs both its branching nodes."""
    links = [(0, 1, 13), (1, 2, 13), (2, 3, 13), (4, 5, 1)]
    links += [(0, 4, 9), (1, 4, 9), (2, 5, 9), (3, 5, 9)]
    return uniform_instance(links, np.zeros(6), 1), np.arange(4, dtype=np.int32)


@pytest.mark.parametrize(("size", "cost"), [(3, 39), (4, 37)])
def test_four_terminals_find_what_three_cannot(size, cost):
    instance, terminals = two_forks()
    links, _ = robins_zelikovsky(instance.graph, instance.rent, terminals, size, Clock())
    assert instance.rent[links].sum() == cost


@pytest.mark.parametrize(
    ("module", "limit", "complete"),
    [
        (forks, "_MOST_FORKS", 3),
        (forks, "_MOST_COMPONENTS", 3),
        (arms, "_MOST_ARMS", 2),
    ],
)
def test_a_list_cut_short_claims_only_what_it_holds(monkeypatch, module, limit, complete):
    monkeypatch.setattr(module, limit, 2)
    links = [(terminal, 12 + inner, 9) for terminal in range(12) for inner in range(2)]
    links += [(12 + inner % 2, 14 + inner, 0.1) for inner in range(30)]
    links += [(14 + inner, 15 + inner, 0.1) for inner in range(29)]
    instance, terminals = uniform_instance(links, np.zeros(44), 1), np.arange(12, dtype=np.int32)
    tree, alpha = robins_zelikovsky(instance.graph, instance.rent, terminals, 4, Clock())
    assert_tree_on(instance, tree, terminals)
    assert alpha == proved_ratio(complete)


def test_an_expired_clock_leaves_a_tree_within_twice_the_best():
    instance = grid_instance(0, side=12, ratio=1, share=0.2)
    terminals = np.flatnonzero(instance.demand)
    links, alpha = robins_zelikovsky(instance.graph, instance.rent, terminals, 3, Clock(0))
    assert_tree_on(instance, links, terminals)
    assert alpha == 2
