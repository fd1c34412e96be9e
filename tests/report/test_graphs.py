import networkx as nx
import pytest

from drawn import AWKWARD, CORNER, UTM, awkward, solved, village
from problems import ten_nodes
from trunkline import InputError, Problem, read_plan, write_plan


def test_the_graph_has_the_links_in_use_under_the_callers_labels_and_keys():
    streets = nx.MultiGraph()
    streets.add_edge((0, 0), 1, "dear", weight=9)
    streets.add_edge((0, 0), 1, "cheap", weight=2)
    streets.add_edge(1, "1", "only", weight=1)
    plan = solved(Problem.from_networkx(streets, source=(0, 0), demands={1: 4, "1": 1}, M=3))
    graph = plan.to_networkx()
    assert list(graph.edges) == [((0, 0), 1, "cheap"), (1, "1", "only")]
    edge = {"index": 1, "action": "buy", "flow": 5, "cost": 6, "owned": False}
    assert graph.edges[(0, 0), 1, "cheap"] == edge
    assert dict(graph.nodes) == {(0, 0): {"source": True}, 1: {"demand": 4}, "1": {"demand": 1}}
    assert graph.graph["cost"] == plan.cost == 7


def test_graphml_has_figures_positions_and_attributes(tmp_path):
    write_plan(solved(village()), tmp_path / "plan.graphml")
    graph = nx.read_graphml(tmp_path / "plan.graphml")
    assert graph.size("cost") == graph.graph["cost"] == 1140
    assert graph.edges["a", "b"]["name"] == "High <b>Street</b>"
    assert (graph.graph["crs"], graph.nodes["hub"]["x"]) == (UTM, CORNER[0])


def test_graphml_keeps_labels_as_text_and_apart(tmp_path):
    write_plan(solved(awkward()), tmp_path / "a.graphml")
    assert list(nx.read_graphml(tmp_path / "a.graphml")) == [*AWKWARD[:3], r"Mühle\x01\ud800"]
    twins = Problem.from_arrays([0, 1], [1, "1"], [1, 1], source=0, sites=["1"], M=2)
    write_plan(solved(twins), tmp_path / "b.graphml")
    labels = nx.get_node_attributes(nx.read_graphml(tmp_path / "b.graphml"), "label")
    assert list(labels.values()) == ["0", "1", "1"]


def test_a_saved_plan_is_a_graph_alone_and_a_report_with_its_problem(tmp_path):
    plan, saved = solved(ten_nodes()), tmp_path / "plan.json"
    write_plan(plan, saved)
    assert read_plan(saved).to_networkx().size("cost") == 70
    with pytest.raises(InputError, match=r"read_plan\(path, problem=problem\)"):
        write_plan(read_plan(saved), tmp_path / "a.html")
    with pytest.raises(InputError, match="the problem has no link 0 from"):
        read_plan(saved, problem=awkward())
    write_plan(plan, tmp_path / "a.html")
    write_plan(read_plan(saved, problem=ten_nodes()), tmp_path / "b.html")
    assert (tmp_path / "a.html").read_bytes() == (tmp_path / "b.html").read_bytes()
