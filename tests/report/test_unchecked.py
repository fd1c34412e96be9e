"""Every output says which limits its plan was not held to."""

import html

import networkx as nx
import openpyxl
import pyogrio
import pytest

import trunkline
from design_kinds import design
from drawn import solved, village
from limit_plans import fibre, limited, table
from plan_kinds import KINDS
from trunkline.report.unchecked import unchecked

NONE = "Not checked: capacities of links and sources, reach, voltage drop or pressure, and outages."


def test_every_output_has_the_sentence(tmp_path):
    plan = solved(village())
    for kind in "html", "svg", "geojson", "gpkg", "xlsx", "graphml":
        trunkline.write_plan(plan, tmp_path / f"plan.{kind}")
    texts = [(tmp_path / f"plan.{kind}").read_text("utf-8") for kind in ("html", "svg", "geojson")]
    texts += [plan.summary(), plan._repr_html_()]
    texts.append(str(pyogrio.read_info(tmp_path / "plan.gpkg", layer="links")["layer_metadata"]))
    texts.append(str([*openpyxl.load_workbook(tmp_path / "plan.xlsx")["Summary"].values]))
    texts.append(nx.read_graphml(tmp_path / "plan.graphml").graph["unchecked"])
    assert [NONE in html.unescape(text) for text in texts] == [True] * 8


def test_a_sweep_has_it_too(tmp_path):
    plans = trunkline.sweep(village(), ratios=[1, 2], threads=1)
    for kind in "html", "xlsx":
        trunkline.write_sweep([1, 2], plans, tmp_path / f"sweep.{kind}")
    assert NONE in (tmp_path / "sweep.html").read_text("utf-8")
    assert NONE in str([*openpyxl.load_workbook(tmp_path / "sweep.xlsx")["Summary"].values])


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: solved(KINDS["pairs"][0]()), "capacities of links, reach, voltage drop or"),
        (lambda: design("sizes"), "capacities of sources, parallels, reach, voltage drop or"),
        (lambda: design("cabinets"), "capacities of links, sources and facilities; reach;"),
        (lambda: limited("power"), "reach and outages."),
        (lambda: limited("street"), "parallels and outages."),
        (
            lambda: limited("fibre"),
            "capacities of sources, parallels, voltage drop or pressure, reach on the feeder, and",
        ),
        (
            lambda: solved(fibre(max_parallel=2)),
            "capacities of sources; voltage drop or pressure; parallels and reach on the feeder;",
        ),
        (lambda: limited("leases"), "capacities of some links and sources,"),
    ],
)
def test_it_names_what_the_problem_left_open(make, words):
    assert unchecked(make()).startswith(f"Not checked: {words}")


def test_a_capacity_that_only_some_stations_have_is_not_claimed_for_all():
    facilities = table("node open_cost most", ("b", 0, 64), ("d", 0, None))
    problem = fibre(facilities=facilities, facility_sizes=None, capacity_column="most")
    assert "capacities of sources and some facilities," in unchecked(solved(problem))


def test_a_saved_plan_claims_no_limit_without_its_problem(tmp_path):
    def saved(plan):
        trunkline.write_plan(plan, tmp_path / "plan.json")
        return " ".join(trunkline.read_plan(tmp_path / "plan.json").summary().split())

    assert "capacities of any size that states none and sources" in saved(design("sizes"))
    text = saved(limited("fibre"))
    assert "any limit that its problem did not state, which a saved plan does not record" in text
    assert " d =small 1 20 500" in text
    assert "Loading" not in text
    assert "bind" not in text
