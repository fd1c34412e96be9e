import math

import networkx as nx
import numpy as np
import pytest

from pair_instances import brute_force_pairs, plain_distances, random_pair_instance
from trunkline.base.graph.adjacency import build_graph
from trunkline.methods.steiner.forest import steiner_forest


def forest_of(instance, length):
    return steiner_forest(instance.graph, length, instance.origin, instance.destination)


def joined(instance, links):
    return plain_distances(instance, np.where(links, 0.0, np.inf)) == 0


def textbook_forest(instance, length):
    """Goemans and Williamson as printed: scan all links for each event, then try each deletion."""
    tail, head = instance.tail, instance.head
    moat = np.arange(len(instance.graph.first) - 1)
    unpaid, taken, dual = length.copy(), np.zeros(len(length), bool), 0.0
    while (apart := moat[instance.origin] != moat[instance.destination]).any():
        growing = {*moat[instance.origin[apart]], *moat[instance.destination[apart]]}
        grows = np.isin(moat, list(growing)) * 1
        speed = (grows[tail] + grows[head]) * (moat[tail] != moat[head])
        wait, link = min((unpaid[link] / speed[link], link) for link in np.flatnonzero(speed))
        unpaid -= wait * speed
        dual += wait * len(growing)
        taken[link], moat[moat == moat[tail[link]]] = True, moat[head[link]]
    for link in np.flatnonzero(taken):
        taken[link] = False
        taken[link] = not joined(instance, taken).all()
    return taken, dual


def test_without_ties_it_is_the_textbooks_forest_and_dual():
    for seed in range(80):
        instance = random_pair_instance(seed, nodes=30, extra_links=20, pairs=1 + seed % 9)
        rng = np.random.default_rng(seed)
        length = rng.random(len(instance.rent)) ** 3 * 10.0 ** rng.integers(-9, 12)
        forest, (links, dual) = forest_of(instance, length), textbook_forest(instance, length)
        assert forest.links.tolist() == links.tolist()
        assert forest.dual == pytest.approx(dual, rel=1e-9, abs=0)


def test_the_dual_is_below_the_optimum_and_at_least_half_the_forest():
    for seed in range(40):
        instance = random_pair_instance(seed, nodes=6, extra_links=3, pairs=3)
        length = instance.rent
        only_bought = instance._replace(rent=np.where(length > 0, np.inf, 0.0), buy=length)
        forest, optimum = forest_of(instance, length), brute_force_pairs(only_bought)
        assert forest.dual <= optimum * (1 + 1e-9)
        assert length[forest.links].sum() <= 2 * forest.dual * (1 + 1e-9)


def test_ties_free_and_closed_links_leave_nothing_spare():
    for seed in range(100):
        instance = random_pair_instance(seed, nodes=14, extra_links=10, pairs=4)
        length = np.random.default_rng(seed).choice([0, 1, 1, 2, math.inf], len(instance.rent))
        forest, joinable = forest_of(instance, length), joined(instance, np.isfinite(length))
        assert joined(instance, forest.links).tolist() == joinable.tolist()
        assert length[forest.links].sum() <= 2 * forest.dual * (1 + 1e-9)
        for link in np.flatnonzero(forest.links):
            without = forest.links & (np.arange(len(length)) != link)
            assert joined(instance, without).sum() < joinable.sum()


def test_a_moat_that_stops_and_starts_many_times():
    """Each pair on the line settles, and is then overrun by the moat of a wider one."""
    count = 20_000
    nodes = np.arange(2 * count, dtype=np.int32)
    graph = build_graph(2 * count, nodes[:-1], nodes[1:])
    length = 1.0 + np.abs(np.arange(2 * count - 1) - count + 1.0)
    forest = steiner_forest(graph, length, nodes[:count], nodes[: count - 1 : -1].copy())
    assert forest.links.all()
    assert length.sum() / 2 <= forest.dual <= length.sum() * (1 + 1e-9)


def test_one_pair_gets_its_shortest_path():
    instance = random_pair_instance(3, nodes=60, extra_links=60, pairs=1)
    length = np.random.default_rng(0).random(len(instance.rent))
    graph = nx.MultiGraph()
    graph.add_weighted_edges_from(zip(instance.tail, instance.head, length, strict=True))
    distance = nx.dijkstra_path_length(graph, instance.origin[0], instance.destination[0])
    forest = forest_of(instance, length)
    assert (length[forest.links].sum(), forest.dual) == pytest.approx((distance, distance))
