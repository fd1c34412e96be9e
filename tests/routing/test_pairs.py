import networkx as nx
import numpy as np
import pytest

from pair_instances import plain_distances, plain_pair_price, random_pair_instance
from trunkline.routing.pairs.evaluate import evaluate_pairs
from trunkline.routing.pairs.instance import build_pair_instance
from trunkline.routing.pairs.routes import pair_routes


def path_instance(rent, buy, pairs):
    nodes = np.arange(len(rent) + 1, dtype=np.int32)
    origin, destination, weight = np.array(pairs, np.int32).reshape(-1, 3).T
    prices = np.array(rent, float), np.array(buy, float)
    return build_pair_instance(
        len(nodes), nodes[:-1], nodes[1:], *prices, origin, destination, weight * 1.0
    )


def walk(instance, node, links):
    nodes = [node]
    for link in links:
        assert nodes[-1] in (instance.tail[link], instance.head[link])
        nodes.append(instance.tail[link] + instance.head[link] - nodes[-1])
    return nodes


def test_pairs_are_merged_and_turned_to_share_origins():
    pairs = [(0, 3, 1), (3, 0, 2), (1, 3, 4), (2, 2, 9), (0, 1, 0), (2, 3, 5), (0, 3, 1)]
    instance = path_instance([1, 1, 1], [3, 3, 3], pairs)
    assert np.column_stack(instance[-3:]).tolist() == [[3, 0, 4], [3, 1, 4], [3, 2, 5]]


def test_no_pairs_cost_nothing():
    routing = evaluate_pairs(path_instance([1], [3], []), np.ones(1, bool))
    assert (routing.cost, routing.bought.any(), routing.flow.dtype) == (0, False, float)


@pytest.mark.parametrize(("nodes", "pairs"), [(5, 3), (30, 10), (30, 150)])
def test_routes_are_shortest_simple_paths(nodes, pairs):
    for seed in range(60):
        instance = random_pair_instance(seed, nodes, nodes // 2, pairs, mixed=True)
        kind = np.random.default_rng(seed).random(len(instance.rent))
        length = np.select([kind < seed % 4 / 5, kind > 0.9], [0.0, np.inf], instance.rent)
        routes, true = pair_routes(instance, length), plain_distances(instance, length)
        assert routes.distance == pytest.approx(true, rel=1e-12, abs=0)
        for pair in np.flatnonzero(np.isfinite(true)):
            visited = walk(instance, instance.origin[pair], routes.of(pair))
            assert (visited[-1], len(set(visited))) == (instance.destination[pair], len(visited))
            assert length[routes.of(pair)].sum() == pytest.approx(true[pair], rel=1e-12, abs=0)


@pytest.mark.parametrize("mixed", [False, True])
def test_price_is_true_and_no_worse_than_the_start(mixed):
    for seed in range(200):
        instance = random_pair_instance(seed, nodes=9, extra_links=6, pairs=6, mixed=mixed)
        start = np.random.default_rng(seed).random(len(instance.buy)) < seed % 5 / 4
        routing = evaluate_pairs(instance, start)
        bought = np.flatnonzero(routing.bought)
        assert routing.cost == pytest.approx(plain_pair_price(instance, bought), rel=1e-12, abs=0)
        assert routing.cost <= plain_pair_price(instance, np.flatnonzero(start)) * (1 + 1e-12)
        flow = np.zeros(len(start))
        for pair, weight in enumerate(instance.weight):
            flow[routing.routes.of(pair)] += weight
        assert routing.flow == pytest.approx(flow)
        assert (flow[bought] > 0).all()
        rented = (flow > 0) & ~routing.bought
        assert (instance.rent[rented] * routing.flow[rented] <= instance.buy[rented]).all()
        ends = zip(instance.tail[bought], instance.head[bought], strict=True)
        assert len(bought) == 0 or nx.is_forest(nx.MultiGraph(list(ends)))


def test_flows_in_both_directions_add_up_to_a_purchase():
    instance = path_instance([1, 1, 1], [3, 3, 3], [(0, 2, 2), (3, 1, 2)])
    routing = evaluate_pairs(instance, np.zeros(3, bool))
    assert (routing.bought.tolist(), routing.cost) == ([False, True, False], 7)
