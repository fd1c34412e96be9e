import networkx as nx
import numpy as np
import pytest

from trunkline.base.errors import InputError
from trunkline.generate import street_town


@pytest.mark.parametrize("nodes", [2, 3, 5, 9, 20, 100, 3000])
@pytest.mark.parametrize("seed", range(3))
def test_town_is_connected_and_of_the_size_asked(nodes, seed):
    town = street_town(nodes, nodes // 2, seed)
    graph = nx.Graph(zip(town.tail.tolist(), town.head.tolist(), strict=True))
    assert len(graph) == len(town.x) == nodes
    assert nx.is_connected(graph)
    assert len(set(town.sites.tolist()) - {town.source}) == nodes // 2
    assert town.tail.dtype == town.head.dtype == town.sites.dtype == np.int32


def test_town_has_the_shape_of_real_streets():
    town = street_town(20_000, 1000, 0)
    degree = np.bincount(np.concatenate((town.tail, town.head)))
    assert degree.mean() == pytest.approx(2.5, abs=0.1)
    assert (degree == 1).mean() > 0.1
    assert (degree == 2).mean() > 0.3
    drawn = np.hypot(town.x[town.tail] - town.x[town.head], town.y[town.tail] - town.y[town.head])
    assert town.length == pytest.approx(drawn, abs=0.1)


def test_sites_cluster():
    town = street_town(20_000, 1000, 0)
    counts, _, _ = np.histogram2d(town.x[town.sites], town.y[town.sites], bins=15)
    assert counts.var() > 3 * counts.mean()  # evenly scattered sites would make the two equal


def test_the_seed_fixes_the_town():
    first, again, other = (street_town(500, 50, seed) for seed in (1, 1, 2))
    assert all(np.array_equal(a, b) for a, b in zip(first, again, strict=True))
    assert not np.array_equal(first.sites, other.sites)


def test_more_sites_than_nodes_are_refused():
    with pytest.raises(InputError, match="fewer sites than nodes"):
        street_town(10, 10, 0)
