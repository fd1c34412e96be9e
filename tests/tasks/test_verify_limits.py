"""`verify` on the stored plans of format 3, with a limit tightened or the plan edited."""

import json

import pytest

import trunkline
from limit_plans import PROBLEMS, table
from problems import ROOT


@pytest.fixture
def faults(tmp_path):
    def faults(kind, edit=lambda plan: None, **changes):
        document = json.loads((ROOT / "tests" / "format_3" / f"{kind}.json").read_text("utf-8"))
        edit(document)
        (tmp_path / "plan.json").write_text(json.dumps(document))
        plan = trunkline.read_plan(tmp_path / "plan.json")
        return trunkline.verify(PROBLEMS[kind](**changes), plan)

    return faults


def entry(field, at, **values):
    return lambda plan: plan[field][at].update(values)


def candidates(capacity):
    return table("node open_cost most", ("b", 0, capacity), ("d", 0, None))


def feeder(capacity):
    return [("24F", capacity, 1.4, 0)]


@pytest.mark.parametrize(
    ("kind", "keyword", "fits", "breaks", "words"),
    [
        ("power", "reach", 190, 189.999, "'c', fed by 'ex', has a route of 190, but the reach"),
        ("power", "max_drop", 3.5, 3.499, "'c', fed by 'ex', has a drop of 3.5, but the most"),
        ("power", "source_capacity", 40, 39.99, "'ex' has a load of 40, but its capacity is 39.99"),
        ("power", "spare", 0.2, 0.21, "'ex' has a load of 40, but its size '50 kVA' holds 39.5"),
        ("budget", "budget", 2090, 2089.99, "costs 2090, but the budget is 2089.99"),
        ("budget", "coverage", 0.6, 0.7, "coverage"),
        ("fibre", "reach", 50, 49.99, "'a', fed by 'b', has a route of 50, but the reach"),
        ("fibre", "max_parallel", 2, 1, "has 2 side by side, but at most 1 may be"),
        ("fibre", "source_capacity", 5, 4.9, "source 'ex' has a load of 5, but its capacity"),
        ("fibre", "feeder_catalogue", feeder(5), feeder(4), "load of 5, but with 1 of '24F'"),
    ],
)
def test_a_limit_holds_up_to_its_value_and_no_further(faults, kind, keyword, fits, breaks, words):
    assert faults(kind, **{keyword: fits}) == []
    (fault,) = faults(kind, **{keyword: breaks})
    assert words in fault


def test_a_facility_keeps_its_own_capacity(faults):
    assert faults("fibre", facilities=candidates(40), capacity_column="most") == []
    assert faults("fibre", facilities=candidates(39), capacity_column="most") == [
        "The facility 'b' has a load of 40, but its capacity is 39."
    ]


@pytest.mark.filterwarnings("ignore:The plan's figures are those of other sizes")
@pytest.mark.parametrize(
    ("kind", "edit", "words"),
    [
        ("fibre", entry("links", 3, count=1), "load of 30, but with 1 of '24F' it holds 24"),
        ("fibre", entry("opened", 1, size="=small"), "load of 40, but its size '=small' holds 32"),
        ("fibre", entry("opened", 1, size=None), "has no size, and those on offer are"),
        ("fibre", entry("opened", 2, node="e"), "opens a facility that is not on offer: 'e'"),
        ("fibre", entry("links", 0, size="12F"), "the size '12F', which is not on offer"),
        ("fibre", lambda plan: plan["links"].pop(4), "every facility to an open source: not 'd'"),
        ("fibre", lambda plan: plan["links"].pop(5), "every site to an open facility: not 'e'"),
        ("fibre", lambda plan: plan["links"].append(plan["links"][0]), "is listed twice"),
        (
            "fibre",
            lambda plan: plan["links"].append(plan["links"][4] | {"tier": "distribution"}),
            "joins two trees",
        ),
        ("fibre", entry("links", 2, cost=570.0, dig_cost=500.0), "its cost"),  # dug twice
        ("fibre", entry("links", 2, flow=2.5, load=2.5), "its flow"),  # half a splitter
        ("fibre", entry("sites", 0, fed_by="d"), "is said to be fed by 'd'"),
        ("fibre", entry("sites", 0, route=1.0), "its route"),
        ("fibre", lambda plan: plan["sites"].pop(), "sites are not those served"),
        ("fibre", lambda plan: plan.update(site_cost=0.0), "site_cost"),
        ("power", entry("links", 0, size="thin"), "has a drop of 6.7, but the most allowed is 3.6"),
        ("power", entry("links", 1, action="keep"), "but nothing lies there"),
        ("power", entry("links", 2, size="thick"), "but one 'thin' lies there"),
        ("power", entry("links", 0, tier="feeder"), "is a feeder, but the problem has one tier"),
        ("power", entry("sites", 1, drop=0.1), "its drop"),
        ("budget", lambda plan: plan.update(objective=0.0), "objective"),
    ],
)
def test_an_edit_that_breaks_the_plan_is_named(faults, kind, edit, words):
    assert any(words in fault for fault in faults(kind, edit))


def test_loads_follow_the_simultaneity(faults):
    """The first link carries 10 and 30, whose load at 0.5 is 20 + 15."""
    found = faults("power", simultaneity=0.5)
    assert any("its load" in fault and "35" in fault for fault in found)


def test_a_drop_follows_its_exponent(faults):
    assert "has a drop of 113," in faults("power", drop_exponent=2)[0]


@pytest.mark.parametrize(
    ("kind", "edit", "cost"),
    [
        ("fibre", entry("links", 1, size="24F"), "6,229"),
        ("fibre", entry("links", 0, count=2), "6,349"),
        ("fibre", entry("opened", 2, size="<i>large"), "6,509"),
        (
            "power",
            entry("links", 1, size="thick"),
            "2,880, not 2,830, and its greatest drop is 2.3",
        ),
        ("power", entry("links", 2, size="thick", action="buy"), "3,310"),
    ],
)
def test_larger_sizes_are_sound_and_a_warning_gives_their_cost(faults, kind, edit, cost):
    with pytest.warns(trunkline.InputWarning, match=f"it costs {cost}"):
        assert faults(kind, edit) == []


def test_larger_sizes_with_their_figures_are_sound_without_a_warning(faults, recwarn):
    def enlarge(plan):
        plan["links"][1].update(size="24F", cost=570.0)
        plan.update(cost=6229.0, objective=6229.0, buy_cost=4914.0)
        plan.update(status="finished", lower_bound=None, gap=None)

    assert (faults("fibre", enlarge), recwarn.list) == ([], [])


def test_larger_sizes_count_against_the_budget(faults):
    with pytest.warns(trunkline.InputWarning, match="other sizes"):
        found = faults("budget", entry("links", 0, count=2))
    assert found == ["The plan costs 2190, but the budget is 2100."]


def test_a_plan_with_limits_is_not_passed_without_them(faults):
    (fault,) = faults("budget", budget=None)
    assert "only one of the two has limits or two tiers" in fault
