"""What the reports say. How they behave is tested in a browser, by `make test-browser`."""

import html
import json
import math
import re
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import trunkline
from drawn import AWKWARD, awkward, solved, village
from problems import DEMANDS, LINKS, quick_plan, ten_nodes
from trunkline import InputError, Problem
from trunkline.report.page.plan import plan_page
from trunkline.report.page.sweep import sweep_page
from trunkline.report.sweep_files import write_sweep


def words(page):
    shown = re.sub(r"<(script|style).*?</\1>", "", page, flags=re.DOTALL)
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", shown)).split())


def test_the_decision_comes_first_and_connectors_are_apart():
    text = words(plan_page(solved(village()), "village.gpkg"))
    parts = [
        "Buy 320 m of links, and rent 180 m",
        "Left out, for lack of a route: 1 site ('island')",
        "Total cost 1,140 960 to buy, 180 to rent",
        "renting everything Saves 36.0% which would cost 1,780",
        "buying everything Saves 24.0% which would cost 1,500",
        "To build 320 m including 20 m of connectors",
        "Proven optimal",
        "© OpenStreetMap contributors",
        "Bought streets 1 300 m 900 78.9% Bought connectors 1 20 m 60 5.3%",
        "Already owned streets 1 100 m 0",
        "High <b>Street</b> bought, owned 400 6 900 Farm Lane rented 160 1 160",
        "Connectors to the streets bought, rented 40 5 80 Total 600 1,140",
        "Joined 2 ends <i>within</i> 1 m.",
    ]
    places = [text.index(part) for part in parts]
    assert places == sorted(places)


def test_a_connector_of_no_length_is_not_called_owned():
    problem = village(length=np.array([0.0, 300, 20, 160, 20, 328, 50]))
    text = words(plan_page(solved(problem), ""))
    assert "Links of no length 1 0 m" in text
    assert "Already owned" not in text
    assert not any(owned for *_, owned in solved(problem).to_networkx().edges(data="owned"))


def test_claims_are_rounded_to_their_safe_side():
    proof = {"lower_bound": 69.129, "gap": 0.871 / 70, "guarantee": 3.2801, "status": "time_limit"}
    plan = replace(solved(ten_nodes()), **proof)
    text = words(plan_page(plan, ""))
    assert "more than 1.25% cheaper. It is proven that every plan costs at least 69.12." in text
    assert "At most 3.29 times the optimum" in text
    assert "optimal" not in text
    assert "more than 1.25% cheaper" in words(plan._repr_html_())


def test_a_sample_claims_no_bound():
    text = words(plan_page(quick_plan(ten_nodes()), ""))
    assert "No lower bound was computed" in text
    assert "on average over seeds" in text
    assert "No plan can be" not in text
    assert "OpenStreetMap" not in text


def test_policies_that_are_impossible_or_cheaper_are_not_called_savings():
    prices = {"rent": [math.inf, 1], "buy": [5, math.inf]}
    plan = solved(Problem.from_arrays([0, 1], [1, 2], source=0, sites=[2], **prices))
    assert words(plan_page(plan, "")).count("Not possible") == 2
    dear = replace(solved(ten_nodes()), cost=110.0, status="finished", gap=None, lower_bound=None)
    assert "Against renting everything 2 more" in words(plan_page(dear, ""))


def test_the_chosen_source_is_named():
    demands = {"a": 1, "b": 5, "c": 1}
    plan = solved(
        Problem.from_arrays(["a", "b"], ["b", "c"], [1, 1], demands=demands, any_source=True, M=9)
    )
    assert "a source chosen by the plan. That source is b." in words(plan_page(plan, ""))


def test_the_notebook_table_has_the_figures_and_labels_as_text():
    assert words(solved(ten_nodes())._repr_html_()).startswith("Total cost 70 Bought 36 3 links")
    table = replace(solved(awkward()), skipped=(AWKWARD[1],))._repr_html_()
    assert "<img" not in table
    assert AWKWARD[1] in words(table)


def test_a_sweeps_page_is_in_order_of_ratio_and_claims_the_worst_gap():
    plans = trunkline.sweep(village(), [4, 0.5], threads=1)
    text = words(sweep_page([4, 0.5], plans, ""))
    assert "Every plan buys the same 320 m of links" in text
    assert "0.5 250 250 optimal 250 0 500 m 0 m 4 1,460 1,460 optimal 1,280 180 320 m 180 m" in text
    plans[0] = replace(plans[0], status="time_limit", gap=0.01231, lower_bound=1442.0)
    assert "no plan can be more than 1.24% cheaper" in words(sweep_page([4, 0.5], plans, ""))


def test_a_sweep_as_json_and_csv(tmp_path):
    plans = trunkline.sweep(village(), [4, 0.5], threads=1)
    for name in "a.json", "a.csv":
        write_sweep([4, 0.5], plans, tmp_path / name)
    saved = json.loads((tmp_path / "a.json").read_text())["plans"]
    assert saved == [{"ratio": 4, **plans[0].to_dict()}, {"ratio": 0.5, **plans[1].to_dict()}]
    assert (tmp_path / "a.csv").read_text().splitlines()[1].startswith("4,optimal,1460.0,1280.0,")
    with pytest.raises(InputError, match=r"End the name in \.json, \.csv, \.html"):
        write_sweep([4, 0.5], plans, tmp_path / "a.png")
    with pytest.raises(InputError, match="one plan for each ratio"):
        write_sweep([4], plans, tmp_path / "a.json")


def test_the_command_writes_a_report_without_any_extra(tmp_path):
    arguments = ["solve", LINKS, "--demands", DEMANDS, "--source", "hub", "-M", "4"]
    absent = "dict.fromkeys(['geopandas', 'matplotlib', 'pandas', 'pyproj', 'shapely'])"
    program = f"import sys; sys.modules.update({absent}); from trunkline.cli import main; main()"
    report = tmp_path / "report.HTML"
    subprocess.run([sys.executable, "-c", program, *arguments, "-o", report], check=True)
    assert "ten-nodes/links.csv Buy 3 links, and rent 6 links" in words(report.read_text("utf-8"))
