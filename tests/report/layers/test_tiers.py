"""Tables, layers, graphs and pictures of a plan with limits or two tiers."""

import csv
import re

import geopandas
import networkx as nx
import pytest
from matplotlib.image import imread

import trunkline
from design_kinds import design
from limit_plans import fibre, limited
from reading import assert_in_order
from trunkline import InputError


def written(kind, path):
    trunkline.write_plan(limited(kind), path)
    return path


def test_the_table_has_each_links_loading_and_the_sums_at_its_far_end(tmp_path):
    lines = written("power", tmp_path / "plan.csv").read_text().splitlines()
    assert lines[0].startswith("index,from,to,action,size,count,flow,cost,dig_cost,tier,")
    kept = list(csv.DictReader(lines))[-1]
    assert [kept[name] for name in ("to", "action", "size", "station")] == [
        "c",
        "keep",
        "thin",
        "S1",
    ]
    figures = [float(kept[name]) for name in ("load", "loading", "drop", "route", "route_drop")]
    assert figures == pytest.approx([30, 0.6, 1.2, 190, 3.5])


def test_a_line_runs_away_from_its_station_in_each_tier():
    links = limited("fibre").to_geodataframe()
    shared = links[links["index"] == 1].set_index("tier")
    assert shared["from"].to_dict() == {"feeder": "a", "distribution": "b"}
    assert shared.geometry["feeder"].coords[0] == shared.geometry["distribution"].coords[-1]
    assert shared.geometry["feeder"].coords[0] == (0.001, 0)
    assert sorted(shared["dig_cost"]) == [0, 500]


@pytest.mark.parametrize("kind", ["fibre", "street"])
def test_areas_do_not_overlap_and_each_holds_its_own_sites(kind):
    areas, sites = map(limited(kind).to_geodataframe, ("areas", "sites"))
    assert areas.is_valid.all()
    assert areas["colour"].nunique() == 2
    one, other = areas.geometry
    assert one.intersection(other).area < 1e-6 * one.area
    assert geopandas.sjoin(sites, areas)["name"].tolist() == sites["station"].tolist()


def test_only_a_plan_with_limits_has_areas():
    with pytest.raises(InputError, match="no layer 'areas'"):
        design("sizes").to_geodataframe("areas")


def test_the_styles_part_the_tiers_and_name_the_stations(tmp_path):
    path = written("fibre", tmp_path / "plan.gpkg")
    styles = geopandas.read_file(path, layer="layer_styles").set_index("f_table_name")["styleQML"]
    assert re.findall('label="(.*?)"', styles["links"]) == ["24F", "12F", "Feeder 24F"]
    assert styles["links"].count("&quot;tier&quot; = 'feeder'") == 1
    assert 'fieldName="name"' in styles["sources"]
    stations = geopandas.read_file(path, layer="sources").set_index("node")
    figures = ["size", "sites", "load", "capacity", "splitters"]
    assert stations.loc["b", figures].tolist() == ["<i>large", 2, 40, 64, 3]


def test_a_graph_has_an_edge_for_each_tier_and_keeps_two_stations_at_one_node(tmp_path):
    graph = nx.read_graphml(written("fibre", tmp_path / "plan.graphml"))
    ways = {edge["tier"]: edge["upstream"] for edge in graph["a"]["b"].values()}
    assert ways == {"feeder": "a", "distribution": "b"}
    assert (graph.nodes["a"]["fed_by"], graph.nodes["a"]["route"]) == ("b", 50)
    both = limited("at-source").to_networkx().nodes["b"]
    assert (both["station"], both["load"]) == ("S1", 5)
    assert (both["facility_station"], both["facility_load"]) == ("F1", 40)


def test_a_picture_draws_the_tiers_apart_and_plots_the_drops(tmp_path):
    tiers = written("fibre", tmp_path / "tiers.svg").read_text("utf-8")
    assert_in_order(["24F: ", "12F: ", "Feeder 24F: ", "station's area"], tiers)
    assert "ex (S1)" in tiers
    assert "drop against its route" not in tiers
    drops = written("power", tmp_path / "drops.svg").read_text("utf-8")
    assert_in_order(["Kept: ", "drop against its route, and the limit"], drops)


def test_a_legend_of_long_names_stays_inside_the_picture(tmp_path):
    sizes = [
        (f"{count} fibres in a loose tube, for direct burial", count, count, 0)
        for count in (12, 20, 31)
    ]
    plan = trunkline.solve(fibre(catalogue=sizes, feeder_catalogue=sizes), threads=1)
    trunkline.write_plan(plan, tmp_path / "plan.png")
    picture = imread(tmp_path / "plan.png")
    assert [edge.min() for edge in (picture[:, :8], picture[:, -8:], picture[-8:])] == [1, 1, 1]
