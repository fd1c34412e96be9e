"""What each output says of a plan with sizes and choices."""

import html
import re
from dataclasses import replace

import geopandas
import networkx as nx
import pytest
import shapely

import trunkline
from design_kinds import design, estate, placed_estate
from drawn import solved
from problems import DEMANDS, LINKS
from reading import assert_in_order, flat, words
from scenario_runs import run
from trunkline import InputError


def test_the_summary_has_the_money_the_sizes_and_who_is_left_out():
    parts = [
        "North Total cost €2,600 digging €1,660 material €940 Revenue €10,800 Profit €8,200",
        "Shortest routes €2,600 the same as this plan",
        "small 1 40 €160 €40 €200 =big 2 150 €1,500 €900 €2,400",
        "Serves 2 of 4 sites, with 92.3% of the demand.",
        "Leaves out 1 by choice, and 1 that no route reaches.",
        "no plan makes more profit",
    ]
    assert_in_order(parts, flat(design("sizes").summary(title="North", currency="€")))


def test_the_report_says_what_is_built_at_which_prices():
    parts = [
        "to serve 2 of 4 sites, for EUR 2,600",
        "Total cost EUR 2,600 EUR 1,660 digging, EUR 940 material",
        "Profit EUR 8,200",
        "Left out by choice Unreachable",
        "Material =big 300 unit EUR 3 EUR 900",
        "Served 2 36 92.3% EUR 10,800 Left out by choice 1 1 2.6% EUR 300 Unreachable 1 2 5.1%",
        "Hill Farm 1 EUR 300",
        "High Street 2 \u00d7 =big 150 36 EUR 2,400 EUR 1,500",
        "Revenue EUR 300 for each unit of demand served",
        "small 5 EUR 1 =big 20 EUR 3",
        "highway = primary EUR 10 highway = track EUR 4",
    ]
    assert_in_order(parts, words(design("sizes"), "EUR"))


def test_a_report_names_its_files_without_their_folders_and_states_its_rates(tmp_path):
    options = ["--rent-price", 0.4, "--buy-price", 1.5, "--title", "North", "--currency", "$"]
    report = tmp_path / "report.html"
    result = run("solve", LINKS, "--demands", DEMANDS, "--source", "hub", *options, "-o", report)
    assert flat(result.stdout).startswith("North Total cost $")
    text = flat(re.sub("<[^>]*>", " ", report.read_text("utf-8")))
    assert_in_order(["Network links.csv Sites demands.csv Source hub", "once $1.50", "$0.40"], text)
    assert "ten-nodes" not in text
    with pytest.raises(InputError, match="`currency` must be a sign"):
        design("sizes").summary(currency="\n")


def test_the_gap_is_said_in_money_and_rounded_up():
    proof = {"lower_bound": 3376.549, "gap": 123.451 / 3500, "status": "time_limit"}
    plan = replace(design("sizes"), **proof)
    for text in plan.summary(), words(plan), html.unescape(plan._repr_html_()):
        assert "No plan's profit can be more than 123.46 higher." in text
        assert "3.53%" in text
        assert "cheaper" not in text


def test_what_is_paid_once_is_apart_from_what_recurs():
    plan = solved(estate(years=2, source=None, sources=[("hub", 400, 5)]))
    for text in flat(plan.summary()), words(plan):
        parts = ["Paid once -3,000 -3,000", "Recurring cost -180 -360", "Revenue 10,800 21,600"]
        assert_in_order([*parts, "Net present value 18,240"], text)
    assert "hub 400 5" in words(plan)


def test_figures_that_are_not_known_are_left_out():
    assert "Served 3 37 Unreachable 1 Total 4 " in words(design("skipped"))
    free = {"rent_price": 0, "buy_price": 2, "dig_price": float("inf")}
    plan = solved(trunkline.Problem.from_arrays([0], [1], [7], source=0, sites=[1], **free))
    assert "Rent rented links 1 link \u00d7 flow 0" in words(plan)


def test_the_empty_plan_is_said_in_words():
    plan = design("empty")
    for text in plan.summary(), words(plan), plan._repr_html_():
        assert "Nothing pays at these prices, so the plan builds nothing" in text
    assert "Nothing was found that pays" in replace(plan, status="time_limit").summary()


def test_a_route_goes_by_way_of_its_facility_and_each_says_what_it_serves(tmp_path):
    plan = design("cabinets")
    assert plan.route("b") == ["s", "a", "b", "c", "b"]
    assert "s source 1 2 0 c facility 2 21 7" in flat(plan.summary())
    trunkline.write_plan(plan, tmp_path / "plan.graphml")
    graph = nx.read_graphml(tmp_path / "plan.graphml")
    assert sorted(edge["action"] for edge in graph["b"]["c"].values()) == ["buy", "rent"]
    assert (graph.nodes["c"]["facility"], graph.nodes["c"]["supply"]) == (True, 21)
    with pytest.raises(InputError, match="does not reach 'd'"):
        design("sizes").route("d")


def test_tables_layers_and_pictures_have_sizes_and_three_kinds_of_site(tmp_path):
    plan = solved(placed_estate())
    for kind in "csv", "gpkg", "svg":
        trunkline.write_plan(plan, tmp_path / f"plan.{kind}")
    assert (tmp_path / "plan.csv").read_text().splitlines()[:2] == [
        "index,from,to,action,size,count,flow,cost,dig_cost",
        "0,hub,a,buy,'=big,2,36.0,1600.0,1000.0",
    ]
    links, sites, sources, styles = (
        geopandas.read_file(tmp_path / "plan.gpkg", layer=name)
        for name in ("links", "sites", "sources", "layer_styles")
    )
    assert links[["size", "count", "highway"]].values.tolist()[1] == ["=big", 2, "primary"]
    assert sites["status"].tolist() == ["served", "served", "left out by choice", "unreachable"]
    assert sites["served"].tolist() == [True, True, False, False]
    assert sources[["role", "sites", "flow"]].values.tolist() == [["source", 2, 36]]
    assert re.findall('label="(.*?)"', styles["styleQML"][0]) == ["=big", "small"]
    legend = ["=big: ", "small: ", "Served", "Left out by choice", "Unreachable"]
    assert_in_order(legend, (tmp_path / "plan.svg").read_text("utf-8"))


@pytest.mark.filterwarnings("ignore::trunkline.InputWarning")
def test_a_layer_holds_no_invalid_geometry():
    street = geopandas.GeoDataFrame(geometry=[shapely.LineString([(0, 0), (90, 0)])], crs=3857)
    bow_tie = shapely.Polygon([(60, 9), (70, 19), (70, 9), (60, 19)])
    sites = geopandas.GeoDataFrame(geometry=[shapely.Point(30, 0), bow_tie], crs=3857)
    plan = solved(trunkline.read_problem(street, demands=sites, source_at=(0, 0), M=1))
    links = plan.to_geodataframe()
    assert links.geometry.isna().tolist() == (links["metres"] == 0).tolist()
    assert links.geometry.isna().any()
    assert links.geometry.dropna().is_valid.all()
    assert plan.to_geodataframe("sites").is_valid.all()
