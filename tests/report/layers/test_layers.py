import json
import sys

import geopandas
import numpy as np
import pytest

import trunkline
from drawn import CORNER, UTM, placed, solved, village
from problems import ten_nodes
from trunkline import InputError, InputWarning, write_plan
from trunkline.report.files import check_coordinates, check_output
from trunkline.report.sweep_files import write_sweep


def test_links_have_the_plans_figures_and_the_inputs_lines_and_attributes():
    plan = solved(village())
    links = plan.to_geodataframe()
    assert links.crs == UTM
    assert links["action"].tolist() == ["buy", "buy", "buy", "rent", "rent"]
    assert links["cost"].sum() == plan.cost == 1140
    assert links["flow"].tolist() == [6, 5, 5, 1, 1]
    assert links.length.tolist() == links["metres"].tolist() == [100, 300, 20, 160, 20]
    assert links["owned"].tolist() == [True, False, False, False, False]
    assert links["connector"].tolist() == [False, False, True, False, True]
    assert links["name"].tolist()[2:4] == [None, "Farm Lane"]
    assert links["input_Cost"][3] == 8.5


def test_a_geopackage_has_three_layers_and_keeps_types(tmp_path):
    path = tmp_path / "plan.gpkg"
    for _ in range(2):  # the second replaces the first, and adds nothing to it
        write_plan(solved(village()), path)
    assert geopandas.list_layers(path)["name"].tolist() == [
        "links",
        "sites",
        "sources",
        "layer_styles",
    ]
    links = geopandas.read_file(path, layer="links", where="connector = 0")
    assert links.crs == UTM
    assert links["input_fid"].tolist() == [2**60 + 1, 2**60 + 1, 2]
    assert (links["laid"][2].year, links["ways"][0]) == (2021, "[1, 2]")
    sites = geopandas.read_file(path, layer="sites")
    assert sites[["node", "demand", "served"]].values.tolist() == [
        ["school", 5, True],
        ["farm", 1, True],
        ["island", 2, False],
    ]
    assert (sites["use"][1], set(sites.geom_type)) == ("barn", {"Polygon"})
    assert geopandas.read_file(path, layer="sources").geometry[0].coords[0] == tuple(CORNER)
    assert [file.name for file in tmp_path.iterdir()] == ["plan.gpkg"]


def test_geojson_is_in_longitude_and_latitude_and_gives_credit(tmp_path):
    write_plan(solved(village()), tmp_path / "plan.geojson")
    document = json.loads((tmp_path / "plan.geojson").read_text("utf-8"))
    first = document["features"][0]
    assert first["geometry"]["coordinates"][0] == pytest.approx([15, 47.853], abs=1e-3)
    assert sum(feature["properties"]["cost"] for feature in document["features"]) == 1140
    assert "OpenStreetMap" in document["description"]


def test_a_link_with_an_unplaced_end_keeps_its_row():
    xy = np.arange(20.0).reshape(10, 2)
    xy[0] = np.nan
    plan = solved(placed(ten_nodes(), xy, None))
    with pytest.warns(InputWarning, match="no line for 2 links"):
        links = plan.to_geodataframe()
    assert (len(links), links.geometry.isna().sum()) == (9, 2)
    assert (
        plan.to_geodataframe("sites")["demand"].sum() == plan._contents.problem.demand.weights.sum()
    )


def test_a_plan_with_no_links_has_an_empty_layer(tmp_path):
    problem = trunkline.Problem.from_arrays([0], [1], [1], source=0, sites=[], M=2)
    plan = solved(placed(problem, [(1, 1), (1, 2)], "EPSG:4326"))
    for name in "plan.gpkg", "plan.geojson":
        write_plan(plan, tmp_path / name)
        assert len(geopandas.read_file(tmp_path / name, layer=0)) == 0


def test_layers_that_cannot_be_made_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"plan\.gpkg: A map layer needs coordinates"):
        check_coordinates([tmp_path / "plan.html", tmp_path / "plan.gpkg"], ten_nodes()._data)
    with pytest.raises(InputError, match=r"no known reference system\. Choose \.gpkg"):
        write_plan(solved(village(crs=None)), tmp_path / "plan.geojson")
    with pytest.raises(InputError, match="no layer 'streets'"):
        solved(village()).to_geodataframe("streets")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("name", "module", "extra"), [("a.gpkg", "pyogrio", "maps"), ("a.png", "matplotlib", "plot")]
)
def test_a_missing_extra_is_named_before_any_work(tmp_path, monkeypatch, name, module, extra):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(InputError, match=rf"pip install .*\[{extra}\]"):
        check_output(tmp_path / name)


@pytest.mark.parametrize("name", ["sweep.gpkg", "sweep.geojson"])
def test_a_sweeps_layer_lists_the_ratios_at_which_each_link_is_bought(tmp_path, name):
    ratios = [4, 0.5, 2.5]
    write_sweep(ratios, trunkline.sweep(village(), ratios, threads=1), tmp_path / name)
    links = geopandas.read_file(tmp_path / name, layer=0)
    assert links["bought_at"].tolist() == ["", "0.5,2.5,4", "0.5,2.5,4", "0.5", "0.5"]
    assert links["rented_at"].tolist() == ["", "", "", "2.5,4", "2.5,4"]
    assert links["always_bought"].tolist() == [False, True, True, False, False]
    assert links["highest_ratio"].tolist()[1:] == [4, 4, 0.5, 0.5]


@pytest.mark.parametrize("name", ["plan.gpkg", "plan.geojson"])
@pytest.mark.parametrize("room", [0.2, 0.9, 0.99])
def test_a_disk_that_fills_never_leaves_part_of_a_layer(tmp_path, name, room):
    resource = pytest.importorskip("resource")
    plan, path = solved(village()), tmp_path / name
    write_plan(plan, path)
    old, limits = path.read_bytes(), resource.getrlimit(resource.RLIMIT_FSIZE)
    with pytest.raises(InputError, match=r"cannot be (made|written)"):
        resource.setrlimit(resource.RLIMIT_FSIZE, (int(room * len(old)), limits[1]))
        try:
            write_plan(plan, path)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert {file.name: file.read_bytes() for file in tmp_path.iterdir()} == {name: old}


def test_a_geopackage_that_is_being_edited_is_left_alone(tmp_path):
    (tmp_path / "plan.gpkg-wal").write_text("unsaved changes")
    with pytest.raises(InputError, match="another program is editing"):
        check_output(tmp_path / "plan.gpkg")
