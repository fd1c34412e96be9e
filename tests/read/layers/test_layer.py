import json
import shutil
import subprocess
import sys

import pytest
import shapely
from typer.testing import CliRunner

from drawings import layer, lon_lat, notes, town
from problems import DEMANDS, LINKS
from trunkline import InputError, solve
from trunkline.cli.program import app

STREETS = [[(0, 0), (200, 0)]]
SITES = [shapely.box(40, 5, 60, 10)]


@pytest.fixture
def package(tmp_path):
    path = tmp_path / "town.gpkg"
    layer(STREETS, "EPSG:3857", name=["Mühlweg"]).to_file(path, layer="streets")
    layer(SITES, homes=[4]).to_file(path, layer="houses")
    layer([(10, 10)]).to_file(path, layer="trees")
    return path


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson", ".json", ".fgb"])
def test_every_format_gives_the_same_plan(tmp_path, suffix):
    streets, sites = tmp_path / f"streets{suffix}", tmp_path / f"sites{suffix}"
    layer(STREETS, "EPSG:2223", name=["Mühlweg"]).to_file(streets)
    layer(SITES, Demand=[3]).to_file(sites)
    problem = town(streets, sites)
    assert solve(problem).cost == pytest.approx(3 * 55, abs=0.02)
    assert problem._data.geography.link_columns["name"].tolist() == ["Mühlweg"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_geojson_in_any_encoding_keeps_its_text(tmp_path, encoding):
    columns = {"name": ["Mühlweg"], "laid": ["2024/01/02"], "code": ["007"]}
    text = layer(STREETS, **columns).to_json(ensure_ascii=False)
    (tmp_path / "streets.geojson").write_text(text, encoding)
    read = town(tmp_path / "streets.geojson", SITES)._data.geography.link_columns
    assert {name: read[name].tolist() for name in columns} == columns


def test_a_zipped_shapefile(tmp_path):
    (tmp_path / "parts").mkdir()
    layer(STREETS).to_file(tmp_path / "parts" / "streets.shp")
    archive = shutil.make_archive(tmp_path / "streets", "zip", tmp_path / "parts")
    assert solve(town(archive, SITES)).cost == pytest.approx(55, abs=0.02)


def test_the_command_line_solves_and_verifies_a_map(package, tmp_path):
    plan = str(tmp_path / "plan.json")
    problem = ["--demand-layer", "houses", "--demand-column", "homes", "--layer", "streets"]
    problem += [
        "--source-at",
        "{},{}".format(*lon_lat(0, 0)),
        "--rent-price",
        "0.5",
        "--buy-price",
        "12",
    ]
    solved = CliRunner().invoke(app, ["solve", str(package), *problem, "--json", "-o", plan])
    assert json.loads(solved.stdout)["cost"] == pytest.approx(4 * 0.5 * 55, abs=0.02)
    assert CliRunner().invoke(app, ["verify", str(package), plan, *problem]).exit_code == 0
    refused = CliRunner().invoke(app, ["solve", str(package), *problem[2:]])
    assert refused.exit_code == 2
    assert "choose --demand-layer from 'houses', 'trees'" in refused.stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "'houses', 'trees' could each hold the sites. Choose one with `demand_layer`"),
        ({"layer": "roads"}, "no layer 'roads'. Choose `layer` from 'streets', 'houses'"),
        ({"layer": "trees"}, "layer 'trees': there are no lines"),
        ({"demand_layer": "streets"}, "no points or outlines"),
        ({"demand_layer": "houses", "demand_column": "flats"}, "no column 'flats', only 'homes'"),
        ({"demand_layer": "houses", "M": None}, "do not include both 'rent' and 'buy'"),
    ],
)
def test_a_wrong_layer_or_column_is_answered_with_those_there_are(package, options, message):
    with pytest.raises(InputError, match=message):
        town(package, package, **options)


@pytest.mark.parametrize(
    ("sites", "message"),
    [
        (layer([(1, 1), (2, 2)], demand=[1, None]), "row 2, column 'demand': the value is missing"),
        (layer([(1, 1), (2, 2)], demand=[1, -2]), "row 2, column 'demand': -2 is negative"),
        (layer([(1, 1), None]), "row 2: the site has no position"),
    ],
)
def test_a_faulty_site_is_named_by_its_row(tmp_path, sites, message):
    sites.to_file(tmp_path / "sites.gpkg")
    with pytest.raises(InputError, match=message):
        town(STREETS, tmp_path / "sites.gpkg")


def test_a_missing_or_wrong_crs(tmp_path):
    for name, crs in ("degrees", "EPSG:4326"), ("feet", "EPSG:2223"):
        layer(STREETS, crs).to_file(tmp_path / f"{name}.shp")
        (tmp_path / f"{name}.prj").unlink()
    assert "taken as longitude and latitude" in notes(town(tmp_path / "degrees.shp", SITES))
    with pytest.raises(InputError, match="no coordinate reference system"):
        town(tmp_path / "feet.shp", SITES)
    with pytest.raises(InputError, match="Assign the CRS that the coordinates are really in"):
        town(layer(STREETS, "EPSG:2223").set_crs(4326, allow_override=True), SITES)


@pytest.mark.parametrize("name", ["cut.gpkg", "cut.geojson", "cut.shp"])
def test_a_damaged_or_absent_file_is_refused(tmp_path, name):
    path = tmp_path / name
    with pytest.raises(InputError, match="Check the path"):
        town(path, SITES)
    layer(STREETS * 9).to_file(path)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(InputError, match=name):
        town(path, SITES)


@pytest.mark.parametrize(
    ("module", "name", "extra"),
    [
        ("pyogrio", "a.gpkg", "maps"),
        ("osmium", "a.osm", "maps"),
        ("python_calamine", "a.xlsx", "excel"),
    ],
)
def test_a_missing_extra_names_its_install_command(monkeypatch, tmp_path, module, name, extra):
    monkeypatch.setitem(sys.modules, module, None)
    (tmp_path / name).write_text("")
    result = CliRunner().invoke(app, ["solve", str(tmp_path / name), "-M", "2"])
    assert result.exit_code == 2
    assert f'pip install ".[{extra}]"' in result.stderr


def test_a_table_loads_no_extra():
    script = (
        f"import sys, trunkline; trunkline.read_problem({str(LINKS)!r}, demands={str(DEMANDS)!r},"
        " source='hub', M=2); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "trunkline.read.formats" in loaded
    assert not {"shapely", "pyproj", "pandas", "osmium", "networkx"} & set(loaded)


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson", ".fgb", ".zip"])
def test_a_file_that_only_points_to_another_is_not_followed(tmp_path, suffix):
    layer([[(0, 0), (300, 0)]]).to_file(other := tmp_path / "other.gpkg")
    (path := tmp_path / f"streets{suffix}").write_text(
        f'<OGRVRTDataSource><OGRVRTLayer name="other"><SrcDataSource>{other}</SrcDataSource>'
        "</OGRVRTLayer></OGRVRTDataSource>"
    )
    with pytest.raises(InputError, match=r"export it again"):
        town(path, [(200, 10)])
