import math

import networkx as nx
import pytest

from problems import quick_plan
from trunkline import InputError, InputWarning, Problem


def test_a_plan_answers_in_the_graphs_labels():
    graph = nx.Graph([("hub", "a", {"length": "2"}), ("a", "b", {"length": 1.5})])
    graph.add_node("stray")
    graph.add_edge("far", "away", length=1)
    demands = {"a": 12, "b": 3}
    plan = quick_plan(
        Problem.from_networkx(graph, source="hub", demands=demands, M=10, weight="length")
    )
    assert (plan.cost, plan.bought, plan.rented) == (24.5, [("hub", "a")], [("a", "b")])
    assert plan.route("b") == ["hub", "a", "b"]


def test_a_multigraph_link_is_named_by_its_key():
    graph = nx.MultiGraph([(0, 1, "long", {"weight": 5}), (0, 1, "short", {"weight": 2})])
    plan = quick_plan(Problem.from_networkx(graph, source=0, demands={1: 1}, M=3))
    assert plan.rented == [(0, 1, "short")]
    assert plan.to_dict()["links"][0]["key"] == "short"


def test_opposite_arcs_are_one_link_and_direction_is_ignored():
    graph = nx.MultiDiGraph()
    graph.add_weighted_edges_from([(0, 1, 0.1 + 0.2), (0, 1, 9), (1, 0, 0.3), (2, 1, 1), (1, 2, 4)])
    with pytest.warns(InputWarning, match="direction is ignored.* 1 pair of"):
        problem = Problem.from_networkx(graph, source=0, demands={2: 1}, M=3)
    plan = quick_plan(problem)
    assert plan.rented == [(0, 1, 0), (2, 1, 0)]
    assert [list(graph.edges)[link.index] for link in plan.links] == plan.rented


def test_prices_and_demands_from_attributes():
    graph = nx.Graph()
    graph.add_edge("hub", "a", rent=4, buy=0)
    graph.add_edge("a", "b", rent=0, buy=9)
    graph.add_edge("b", "c", rent=math.inf, buy=7)
    graph.nodes["c"]["homes"] = 2
    plan = quick_plan(Problem.from_networkx(graph, source="hub", demands="homes"))
    used = [(link.action, link.flow, link.cost) for link in plan.links]
    assert used == [("buy", 2, 0), ("rent", 2, 0), ("buy", 2, 7)]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, r"Edge \(0, 1\) has no attribute 'weight' \(it has: 'length', 'name'\)"),
        ({"M": None}, "no attribute 'rent'.*give `M`"),
        ({"weight": "name"}, r"Edge \(0, 1\), attribute 'name': 'High St' is not a number"),
        ({"weight": "length", "demands": "homes"}, "No node has the attribute 'homes'"),
    ],
)
def test_bad_attributes_are_refused(options, message):
    graph = nx.Graph([(0, 1, {"length": 1, "name": "High St"})])
    with pytest.raises(InputError, match=message):
        Problem.from_networkx(graph, **{"source": 0, "demands": {1: 1}, "M": 2} | options)
