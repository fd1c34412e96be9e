import json

import networkx as nx
import pytest

from problems import quick_plan, ten_nodes
from trunkline import InputError, Problem, read_plan, verify, write_plan


def test_a_saved_plan_loads_as_it_was(tmp_path):
    graph = nx.MultiGraph()
    nx.add_path(graph, [(0, "x"), 1, "1", 2**70, "Mühle"], weight=0.1)
    problem = Problem.from_networkx(graph, source=(0, "x"), demands={"Mühle": 1, 1: 9}, M=3)
    plan = quick_plan(problem)
    write_plan(plan, tmp_path / "plan.json")
    loaded = read_plan(tmp_path / "plan.json")
    assert loaded.to_dict() == plan.to_dict()
    assert loaded.links == plan.links
    assert loaded.route("Mühle") == list(graph)
    assert loaded.summary() == plan.summary()
    assert verify(problem, loaded) == []


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 4}, "format 4.*Upgrade"),
        ({"format": 2}, '"size" must be text, but is missing'),
        ({"cost": "70"}, '"cost" must be a number'),
        ({"cost": float("nan")}, '"cost" must be a finite number'),
        ({"cost": 10**400}, '"cost" must be a finite number'),
        ({"cost": 1e300}, '"cost" must be a finite number below'),
        ({"format": 1.5}, '"format" must be a whole number'),
        ({"links": [3]}, r"links\[0\]: expected a JSON object"),
        ({"links": [{"action": "lease"}]}, '"action" must be "buy" or "rent"'),
        ({"links": [{"action": "buy"}]}, '"index" must be a whole number, but is missing'),
        ({"sources": [{}]}, '"sources" must be made of'),
    ],
)
def test_a_plan_of_the_wrong_shape_is_refused(tmp_path, change, message):
    (tmp_path / "plan.json").write_text(json.dumps(quick_plan(ten_nodes()).to_dict() | change))
    with pytest.raises(InputError, match=message):
        read_plan(tmp_path / "plan.json")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{\n"format": 1, "co', "line 2.*cut off"),
        ("[]", "JSON object"),
        ("[" * 10**5, "too deep"),
        ('{"cost": 1, "cost": 2}', "two fields 'cost'"),
    ],
    ids=["cut off", "a list", "nested", "repeated"],
)
def test_other_files_are_refused(tmp_path, text, message):
    (tmp_path / "plan.json").write_text(text)
    with pytest.raises(InputError, match=message):
        read_plan(tmp_path / "plan.json")


def test_whole_numbers_may_have_a_decimal_point(tmp_path):
    as_floats = json.loads(json.dumps(quick_plan(ten_nodes()).to_dict()), parse_int=float)
    (tmp_path / "plan.json").write_text(json.dumps(as_floats))
    assert verify(ten_nodes(), read_plan(tmp_path / "plan.json")) == []
