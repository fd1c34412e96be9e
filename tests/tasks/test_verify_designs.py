"""`verify` on stored plans of format 2, each spoilt in one way. No solver runs here."""

import json

import pytest

import trunkline
from design_kinds import DESIGNS, estate
from problems import ROOT, ten_nodes


@pytest.fixture
def faults(tmp_path):
    def verify(kind, spoil=lambda plan: None, problem=None):
        plan = json.loads((ROOT / "tests" / "format_2" / f"{kind}.json").read_text("utf-8"))
        spoil(plan)
        (tmp_path / "plan.json").write_text(json.dumps(plan))
        spoilt = trunkline.read_plan(tmp_path / "plan.json")
        return "\n".join(trunkline.verify(problem or DESIGNS[kind](), spoilt))

    return verify


def link(at, **changes):
    return lambda plan: plan["links"][at].update(changes)


def opened(at, **changes):
    return lambda plan: plan["opened"][at].update(changes)


def fields(**changes):
    return lambda plan: plan.update(changes)


def unbought(plan):
    plan["links"] = [each for each in plan["links"] if each["action"] == "rent"]


SPARE = {"index": 4, "from": "x", "to": "y", "action": "buy", "size": "small", "count": 1}


@pytest.mark.parametrize(
    ("kind", "spoil", "words"),
    [
        ("sizes", link(0, count=1), "has 1 of '=big', but its flow needs 2"),
        ("sizes", link(0, size="huge"), "'huge', which is not on offer"),
        (
            "sizes",
            link(0, size="small", count=8, cost=1800),
            "'=big' carries its flow for only 1600",
        ),
        ("sizes", link(0, cost=1599), "its cost is said to be 1599, but is 1600"),
        ("sizes", link(0, dig_cost=1), "its dig_cost is said to be 1, but is 1000"),
        ("sizes", link(0, flow=35), "its flow is said to be 35, but is 36"),
        ("sizes", link(0, flow=0), "A link in use carries demand"),
        ("plants", link(0, action="buy"), "its size is one to rent"),
        ("sizes", lambda plan: plan["links"].pop(1), "does not join 1 node with demand"),
        ("sizes", lambda plan: plan["links"].append(plan["links"][0]), "is listed twice"),
        ("sizes", lambda p: p["links"].append(SPARE | {"flow": 1, "cost": 50}), "reaches none"),
        ("sizes", fields(revenue=11100), "revenue is said to be 11100, but is 10800"),
        ("sizes", fields(objective=2600), "objective is said to be 2600, but is 3500"),
        ("sizes", fields(buy_cost=1), "buy_cost is said to be 1, but is 2600"),
        ("sizes", fields(lower_bound=3600), "above the plan's own objective of 3500"),
        ("sizes", fields(unserved=["y"]), "to what it opens: 'd'"),
        ("sizes", fields(unserved=["d", "y", "a"]), "not an optional site: 'a'"),
        ("sizes", fields(unserved=["moon"]), "does not have: 'moon'"),
        ("sizes", fields(sources=["a"]), "sources are not those"),
        ("sizes", opened(0, node="a"), "not on offer to it: 'a'"),
        ("sizes", lambda plan: plan["opened"].append(plan["opened"][0]), "twice under opened"),
        ("plants", opened(0, cost=1), "The cost of 's' is said to be 1"),
        ("plants", opened(0, flow=1), "The flow from 's' is said to be 1"),
        ("coverage", fields(unserved=["b", "d"]), "demand of 5, but the coverage asks for 9"),
        (
            "any-source",
            lambda p: p["opened"].append(p["opened"][0] | {"node": "b"}),
            "not on offer",
        ),
        ("cabinets", unbought, "to what it opens: 'c'"),
        ("cabinets", opened(-1, cost=0), "The cost of 'c' is said to be 0, but is 7"),
    ],
)
def test_each_fault_is_named(faults, kind, spoil, words):
    assert faults(kind) == ""
    assert words in faults(kind, spoil)


def test_a_site_must_rent_its_way_to_the_nearest_facility(faults):
    links = list("sabcb"), list("abcds"), [10, 10, 1, 2, 0.5]
    demand = {"source": "s", "demands": {"b": 1, "d": 20, "s": 2}, "facilities": {"c": 7}}
    nearer = trunkline.Problem.from_arrays(*links, M=3, **demand)
    assert "pay 41 in rent, but the ways to their nearest facilities cost 40.5" in faults(
        "cabinets", problem=nearer
    )


def test_other_prices_and_choices_do_not_fit_the_plan(faults):
    assert "only one of the two" in faults("sizes", problem=ten_nodes())
    assert "not for sale" in faults("sizes", problem=estate(dig_price=float("inf")))
    assert "the coverage asks for" in faults("sizes", problem=estate(coverage=0.94))
    assert "revenue is said" in faults("sizes", problem=estate(years=2))
