"""A free choice of source, and connected facility location."""

import itertools
import json

import networkx as nx
import numpy as np
import pytest

from instances import brute_force, random_instance
from limit_plans import budget
from problems import DEMANDS, LINKS
from trunkline import (
    InputError,
    Problem,
    UnreachableError,
    locate_facilities,
    read_plan,
    read_problem,
    solve,
    verify,
)


def test_candidates_open_only_where_they_pay():
    links = ["hub", "a", "a", "b"], ["a", "b", "c", "d"], [10, 1, 1, 50]
    options = {"source": "hub", "demands": {"b": 5, "c": 5, "d": 1}, "M": 3}
    problem = Problem.from_arrays(
        *links, **options, facilities={"a": 4, "b": 100}, revenue_column={"d": 7}
    )
    found = locate_facilities(problem, method="exact")
    assert (found.open, found.tree) == (("hub", "a"), [("hub", "a")])
    assert (found.assignment, found.plan.cost) == ({"b": "a", "c": "a"}, 30 + 4 + 10)
    with pytest.raises(InputError, match="List the candidates as `facilities`"):
        locate_facilities(Problem.from_arrays(*links, **options, dig_price=1))


def weighted_graph(seed, nodes):
    graph, rng = (
        nx.connected_watts_strogatz_graph(nodes, 4, 0.4, seed=seed),
        np.random.default_rng(seed),
    )
    nx.set_edge_attributes(graph, {edge: int(rng.integers(6)) for edge in graph.edges}, "weight")
    return graph, {
        node: int(rng.integers(1, 4)) for node in graph if node == 1 or rng.random() < 0.6
    }


def least_facility_cost(graph, demands, ratio, required):
    """Over every connected set of nodes: its spanning tree, and each site's distance to it."""
    distance, costs = nx.floyd_warshall(graph), []
    for size in range(1, len(graph) + 1):
        for nodes in itertools.combinations(graph, size):
            if required <= set(nodes) and nx.is_connected(part := graph.subgraph(nodes)):
                rent = sum(w * min(distance[j][i] for i in nodes) for j, w in demands.items())
                costs.append(ratio * nx.minimum_spanning_tree(part).size("weight") + rent)
    return min(costs)


def check_facilities(graph, demands, ratio, found):
    tree = nx.Graph(graph.edge_subgraph(found.tree))
    tree.add_nodes_from(found.open)
    assert nx.is_tree(tree)
    assert found.assignment.keys() == demands.keys()
    distance = nx.floyd_warshall(graph)
    for site, facility in found.assignment.items():
        assert facility in found.open
        assert distance[site][facility] == min(distance[site][other] for other in found.open)
    rent = sum(demand * distance[site][found.assignment[site]] for site, demand in demands.items())
    assert ratio * tree.size("weight") + rent == pytest.approx(found.plan.cost)


@pytest.mark.parametrize("where", [{"source": 0}, {"any_source": True}])
def test_facilities_match_a_search_over_all_sets_of_nodes(where):
    for seed in range(15):
        (graph, demands), ratio = weighted_graph(seed, 7), 1 + seed % 4
        problem = Problem.from_networkx(graph, demands=demands, M=ratio, **where)
        found = locate_facilities(problem, method="exact", threads=1)
        check_facilities(graph, demands, ratio, found)
        required = {0} if "source" in where else set()
        assert required <= set(found.open)
        assert found.plan.cost == least_facility_cost(graph, demands, ratio, required)


def test_a_sampled_plan_also_reads_as_facilities():
    for seed in range(30):
        graph, demands = weighted_graph(seed, 25)
        problem = Problem.from_networkx(graph, demands=demands, M=4, source=0)
        check_facilities(graph, demands, 4, locate_facilities(problem, method="sample", seed=seed))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cost": [1, 1], "M": 2, "pairs": [(0, 2)]}, "not `pairs`"),
        ({"rent": [1, 1], "buy": [2, 3], "source": 0, "sites": [2]}, "one finite ratio"),
    ],
)
def test_other_problems_are_not_facility_location(options, message):
    with pytest.raises(InputError, match=message):
        locate_facilities(Problem.from_arrays([0, 1], [1, 2], **options))


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_any_source_is_the_best_over_all_roots(method):
    for seed in range(12):
        made = random_instance(seed, nodes=6, extra_links=2, mixed=seed % 2 == 0)
        problem = Problem.from_arrays(
            made.tail,
            made.head,
            rent=made.rent,
            buy=made.buy,
            demands=dict(enumerate(made.demand)),
            any_source=True,
        )
        plan = solve(problem, method=method, threads=1)
        optimum = min(brute_force(made._replace(root=root)) for root in range(6))
        assert (verify(problem, plan), plan.sources) == ([], (plan.details["source"],))
        assert plan.cost == pytest.approx(optimum, rel=1e-9, abs=0)
        assert plan.lower_bound <= optimum * (1 + 1e-9)


@pytest.mark.parametrize(
    ("source", "fault"),
    [("i", "but the sites beyond it need"), ("z", "is not a node"), (None, "does not say which")],
)
def test_verify_prices_a_plan_for_the_source_that_it_names(tmp_path, source, fault):
    problem = read_problem(LINKS, demands=DEMANDS, any_source=True, M=4)
    plan = solve(problem)
    assert f"The source chosen is {plan.sources[0]!r}." in plan.summary()
    (tmp_path / "plan.json").write_text(
        json.dumps(plan.to_dict() | {"details": {"source": source}})
    )
    assert fault in "\n".join(verify(problem, read_plan(tmp_path / "plan.json")))


def test_the_source_lies_where_most_demand_is():
    def problem(**options):
        demands = {0: 1, 1: 1, 3: 3}
        return Problem.from_arrays(
            [0, 2], [1, 3], [1, 1], demands=demands, any_source=True, M=2, **options
        )

    with pytest.raises(UnreachableError, match="2 sites cannot reach the part"):
        problem()
    plan = solve(problem(skip_unreachable=True))
    assert (plan.cost, plan.sources, plan.skipped) == (0, (3,), (0, 1))


@pytest.mark.parametrize("demands", [{}, {1: 5}])
def test_at_most_one_site_costs_nothing(demands):
    problem = Problem.from_arrays([0], [1], [1], demands=demands, any_source=True, M=2)
    plan = solve(problem)
    assert (plan.cost, plan.status, verify(problem, plan)) == (0, "optimal", [])


def test_any_source_needs_a_method_that_searches_and_no_given_source():
    problem = read_problem(LINKS, demands=DEMANDS, any_source=True, M=4)
    with pytest.raises(InputError, match=r"does not fit `any_source`.* auto or exact"):
        solve(problem, method="sample")
    with pytest.raises(InputError, match="either `source` or `any_source`"):
        read_problem(LINKS, demands=DEMANDS, source="hub", any_source=True, M=4)


def test_limits_are_refused_with_what_to_call_instead():
    with pytest.raises(InputError, match="Leave out `budget`, or call solve"):
        locate_facilities(budget())
