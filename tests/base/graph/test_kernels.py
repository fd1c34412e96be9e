import networkx as nx
import numpy as np
import pytest

from instances import random_instance
from trunkline.base.arrays import NONE
from trunkline.base.graph.heap import new_heap, pop, push
from trunkline.base.graph.orders import breadth_first, counting_order
from trunkline.base.graph.paths import shortened_paths, shortest_paths
from trunkline.base.graph.union_find import components


def test_heap_sorts():
    keys = np.random.default_rng(0).integers(40, size=200).astype(float)
    heap, size = new_heap(len(keys)), 0
    for item, key in enumerate(keys):
        size = push(heap, size, key, item)
    items = [pop(heap, left)[1] for left in range(size, 0, -1)]
    assert sorted(items) == list(range(200))
    assert keys[items].tolist() == sorted(keys)


@pytest.mark.parametrize("seed", range(20))
def test_distances_and_regions_match_networkx(seed):
    instance = random_instance(seed, nodes=40, extra_links=30)
    graph = nx.MultiGraph()
    graph.add_weighted_edges_from(zip(instance.tail, instance.head, instance.rent, strict=True))
    origins = np.array([0, 7, 23], np.int32)
    paths = shortest_paths(instance.graph, instance.rent, origins)
    expected = {o: nx.single_source_dijkstra_path_length(graph, o) for o in origins}
    for node in graph:
        assert paths.distance[node] == pytest.approx(min(expected[o][node] for o in origins))
        assert paths.distance[node] == pytest.approx(expected[paths.origin[node]][node])


def test_components_match_networkx():
    tail, head = np.random.default_rng(1).integers(100, size=(2, 70), dtype=np.int32)
    graph = nx.empty_graph(100)
    graph.add_edges_from(zip(tail, head, strict=True))
    leader = components(100, tail, head)
    found = {frozenset(np.flatnonzero(leader == node).tolist()) for node in leader}
    assert found == set(map(frozenset, nx.connected_components(graph)))


@pytest.mark.parametrize("seed", range(20))
def test_mended_paths_are_shortest_and_in_order(seed):
    graph, tail, head, length = random_instance(seed, nodes=40, extra_links=30)[:4]
    paths, rng = (
        shortest_paths(graph, length, np.array([0, 7], np.int32)),
        np.random.default_rng(seed),
    )
    for factor in 0.5, 0.0, 0.0:
        shorter = rng.random(len(length)) < 0.1
        length = np.where(shorter, factor * length, length)
        paths = shortened_paths(graph, length, paths, np.append(tail[shorter], head[shorter]))
        expected = nx.MultiGraph()
        expected.add_weighted_edges_from(zip(tail, head, length, strict=True))
        distance = nx.multi_source_dijkstra_path_length(expected, {0, 7})
        assert dict(enumerate(paths.distance)) == pytest.approx(distance)
        assert sorted(paths.order) == list(range(40))
        rank, nodes = np.argsort(paths.order), np.flatnonzero(paths.arc != NONE)
        parents, links = graph.head[paths.arc[nodes]], graph.link[paths.arc[nodes]]
        assert (rank[parents] < rank[nodes]).all()
        assert paths.distance[nodes] == pytest.approx(paths.distance[parents] + length[links])


def test_breadth_first_matches_networkx():
    instance = random_instance(3, nodes=60, extra_links=30)
    graph = nx.Graph(zip(instance.tail, instance.head, strict=True))
    hops = nx.multi_source_dijkstra_path_length(graph, {5, 9})
    order, origin = breadth_first(instance.graph, np.array([5, 9], np.int32))
    assert [hops[node] for node in order] == sorted(hops.values())
    assert all(nx.shortest_path_length(graph, origin[node], node) == hops[node] for node in graph)


def test_counting_order_is_a_stable_sort():
    keys = np.random.default_rng(0).integers(30, size=500)
    assert np.array_equal(counting_order(keys), np.argsort(keys, kind="stable"))
