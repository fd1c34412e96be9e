import networkx as nx
import numpy as np
import pytest

from instances import random_instance
from trunkline.base.graph.heap import new_heap, pop, push
from trunkline.base.graph.paths import shortest_paths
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
