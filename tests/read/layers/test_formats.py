"""Every format gives the same town, that very file is read, and a damaged one is refused."""

import json
import shutil
import sqlite3
import struct
import warnings
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pytest
import shapely

from drawings import distances, layer, lon_lat, notes, quietly, save, town
from trunkline import InputError, InputWarning, read_problem, solve
from trunkline.generate import street_town
from trunkline.read.layers import dxf, gdal, kml, parquet

UTM = "EPSG:32612"
NEW = ".kml", ".kmz", ".parquet", ".sqlite", ".gdb", ".dxf", ".zip"
ALL = *NEW, ".gpkg", ".shp", ".geojson", ".fgb"
STREETS = [[(0, 0), (100, 0)], [(100, 0), (100, 100)]]
SITE = [(110, 100)]


def generated(seed):
    """Each street has a bend, at which it can be split."""
    made, random = street_town(60, 1, seed), np.random.default_rng(seed)
    xy = np.column_stack((made.x, made.y)) - (made.x[made.source], made.y[made.source])
    bends = (xy[made.tail] + xy[made.head]) / 2 + random.uniform(-2, 2, (len(made.tail), 2))
    lines = np.stack((xy[made.tail], bends, xy[made.head]), axis=1).tolist()
    sites = xy[random.choice(len(xy), 12)] + random.uniform(-15, 15, (12, 2))
    return lines, layer(list(map(tuple, sites)), demand=random.integers(1, 9, 12))


def optimum(streets, sites, **options):
    return solve(town(streets, sites, **options), method="exact", threads=1).cost


@pytest.mark.parametrize("seed", range(2))
def test_the_optimum_is_the_same_in_every_format(tmp_path, seed):
    lines, sites = generated(seed)
    found = {}
    for suffix in ALL:
        streets = save(layer(lines, UTM), tmp_path / f"streets{suffix}")
        houses = sites if suffix == ".dxf" else save(sites, tmp_path / f"sites{suffix}")
        found[suffix] = optimum(streets, houses, crs=UTM)
    assert found == pytest.approx(dict.fromkeys(ALL, optimum(lines, sites)), rel=1e-6)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("from_osm", [False, True])
def test_the_optimum_is_the_same_however_the_streets_are_drawn(seed, from_osm):
    (lines, sites), random = generated(seed), np.random.default_rng(seed)

    def drawn(lines, crs="EPSG:4326"):
        return optimum(layer(lines, crs, **{"osm_id": 7} if from_osm else {}), sites)

    costs = [
        *(drawn(lines, crs) for crs in (UTM, "EPSG:3857", "EPSG:2223")),
        drawn([lines[at] for at in random.permutation(len(lines))]),
        drawn([line[:: random.choice([1, -1])] for line in lines]),
        drawn([part for line in lines for part in (line[:2], line[1:])]),
    ]
    assert costs == pytest.approx([drawn(lines)] * len(costs), rel=1e-6)


@pytest.mark.parametrize("suffix", [each for each in NEW if each != ".dxf"])
def test_attributes_come_along(tmp_path, suffix):
    path = save(layer(STREETS, owned=["yes", "no"], name=["Mühlweg", "b"]), tmp_path / f"a{suffix}")
    problem = town(path, SITE)
    assert solve(problem).cost == pytest.approx(110, abs=0.02)
    columns = {name.lower(): v for name, v in problem._data.geography.link_columns.items()}
    assert columns["name"][0] == "Mühlweg"


@pytest.mark.parametrize("suffix", ALL)
def test_a_file_cut_short_is_refused(tmp_path, suffix):
    path = save(layer(generated(0)[0], UTM), tmp_path / f"cut{suffix}")
    parts = [path.with_suffix(each) for each in (".shp", ".shx", ".dbf")]
    parts = (
        sorted(path.glob("*9.gdbtabl*")) if path.is_dir() else parts if path in parts else [path]
    )
    assert parts
    for part in parts:
        whole = part.read_bytes()
        for size in 0, 20, len(whole) // 2, len(whole) * 9 // 10:
            part.write_bytes(whole[:size])
            with pytest.raises(InputError, match=f"cut{suffix}"):
                town(path, SITE, crs=UTM)
        part.write_bytes(whole)


@pytest.mark.parametrize(
    ("suffix", "module", "limit"),
    [
        (".sqlite", gdal, "MOST_FEATURES"),
        (".gdb", gdal, "MOST_FEATURES"),
        (".parquet", parquet, "MOST_FEATURES"),
        (".parquet", parquet, "MOST_PARQUET_BYTES"),
        (".kmz", kml, "MOST_KML_TAGS"),
        (".dxf", dxf, "MOST_DXF_BYTES"),
    ],
)
def test_a_file_beyond_its_limit_is_refused(tmp_path, monkeypatch, suffix, module, limit):
    monkeypatch.setattr(module, limit, 1)
    with pytest.raises(InputError, match=f"big{suffix}.*more than the limit of 1 "):
        town(save(layer(STREETS), tmp_path / f"big{suffix}"), SITE)


@pytest.mark.parametrize("name", ["old!net", "a;b", "a?b#c", "50% [x] *", "zip:net", "ü\udcff"])
@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".zip", ".gdb", ".parquet"])
def test_any_character_in_a_path_and_any_case_in_an_extension(tmp_path, name, suffix):
    (folder := tmp_path / "made").mkdir()
    save(layer(STREETS), folder / f"x{suffix}")
    for part in list(folder.glob("x.*")):
        part.rename(folder / (name + part.suffix.title()))
    path = folder.rename(tmp_path / name) / (name + suffix.title())
    assert distances(town(path, SITE)) == 210


def test_a_shapefile_is_never_read_without_its_attributes(tmp_path):
    path = save(layer(STREETS), tmp_path / "a.shp")
    path.with_suffix(".dbf").unlink()
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for part in tmp_path.glob("a.[sp]*"):
            archive.write(part, part.name)
    for name in "a.shp", "a.zip":
        with pytest.raises(InputError, match=rf"{name}.*its \.dbf file.*is missing"):
            town(tmp_path / name, SITE)


def test_an_archive_may_hold_several_maps_and_other_things(tmp_path):
    (folder := tmp_path / "parts" / "town").mkdir(parents=True)
    save(layer(STREETS), folder / "streets.gdb")
    save(layer(SITE), folder / "houses.shp")
    (folder / "._houses.shp").write_text("from macOS")
    (folder / "readme.json").write_text("[]")
    archive = shutil.make_archive(tmp_path / "town", "zip", folder.parent)
    assert distances(town(archive, archive)) == 210


def test_an_unrelated_layer_does_not_stop_the_one_that_is_asked_for(tmp_path):
    layer(STREETS).to_file(path := tmp_path / "town.gpkg", layer="streets")
    layer(SITE).to_file(path, layer="terrain", SPATIAL_INDEX="NO")
    with closing(sqlite3.connect(path)) as database, database:
        change = "geometry_type_name = 'TIN', z = 1 WHERE table_name = 'terrain'"
        database.execute(f"UPDATE gpkg_geometry_columns SET {change}")
    assert distances(town(path, SITE)) == 210


def test_a_drawings_own_layers_are_its_layers_and_a_closed_line_is_a_building(tmp_path):
    house, frame = [(110, 90), (120, 90), (120, 99), (110, 90)], [(0, 0), (110, 95)]
    names = ["streets", "streets", "houses", "frame"]
    path = save(layer([*STREETS, house, frame], UTM, Layer=names), tmp_path / "plan.dxf")
    assert distances(town(path, path, crs=UTM, layer="streets", demand_layer="houses")) == 200
    said = notes(town(path, SITE, crs=UTM))
    assert "all of the drawing's layers 'streets', 'houses', 'frame'. Choose one" in said
    with pytest.raises(InputError, match="Name it with `crs`"):
        town(path, SITE)


def test_a_grid_of_a_billion_blocks_is_refused_before_it_is_made():
    with pytest.raises(InputError, match="copies of blocks"):
        dxf.padded_dxf(b"0\nSECTION\n0\nINSERT\n 70\n32000\n 71\n32000\n0\nEOF\n", "a.dxf")


def test_geojson_with_no_crs_takes_the_given_one_only_if_it_is_not_in_degrees(tmp_path):
    for crs in UTM, "EPSG:4326":
        features = json.loads(layer(STREETS, crs).to_json())["features"]
        text = json.dumps({"type": "FeatureCollection", "features": features})
        (path := tmp_path / "a.json").write_text(text)
        assert distances(town(path, SITE, crs=UTM)) == 210
    (path := tmp_path / "a.geojsonl").write_text("\n".join(map(json.dumps, features)))
    assert distances(town(path, SITE)) == 210


def test_lists_and_objects_as_values_are_kept_but_name_no_site(tmp_path):
    sites = json.loads(layer([*SITE, (50, 5)]).to_json(drop_id=True))
    for feature in sites["features"]:
        feature["properties"] = {"name": ["a", "b"], "id": {"x": [1, 2]}, "site": [1.5, 2.5]}
    (path := tmp_path / "sites.geojson").write_text(json.dumps(sites))
    assert solve(town(STREETS, path)).route("site 2")[-1] == "site 2"


def test_a_building_of_which_one_corner_is_left_is_still_a_site(tmp_path):
    import pyogrio

    corner = struct.pack("<BIII4d", 1, 3, 1, 2, *lon_lat(*SITE[0]) * 2)
    values, fields = [np.array([x], object) for x in ("7", "yes")], ["osm_way_id", "building"]
    path, shapes = tmp_path / "areas.gpkg", np.array([corner], object)
    pyogrio.raw.write(path, shapes, values, fields, geometry_type="Polygon", crs="EPSG:4326")
    assert distances(town(STREETS, path)) == 210


def test_a_warning_points_at_the_callers_line(tmp_path):
    path = save(layer([*STREETS, shapely.Point(1, 1)]), tmp_path / "a.geojson")
    path.write_bytes(path.read_bytes().replace(b'"name": "a"', '"name": "ä"'.encode("cp1252")))
    with pytest.warns(InputWarning) as heard:
        read_problem(path, demands=layer(SITE), source_at=lon_lat(0, 0), M=2)
    ours = [each.filename for each in heard if each.category is InputWarning]  # not pyproj's
    assert ours == 3 * [__file__]


def test_several_threads_may_read_maps_and_each_keeps_its_warnings(tmp_path):
    paths = [save(layer(STREETS), tmp_path / f"a{each}") for each in (".gpkg", ".kml", ".geojson")]
    options = {"demands": layer(SITE), "source_at": lon_lat(0, 0), "M": 2}
    quietly(paths[0], **options)
    with warnings.catch_warnings(record=True, action="always") as heard:
        before = warnings.filters[:], warnings.showwarning
        with ThreadPoolExecutor(6) as pool:
            problems = list(pool.map(lambda path: read_problem(path, **options), paths * 6))
        assert (warnings.filters, warnings.showwarning) == before
    assert [distances(problem) for problem in problems] == [210] * 18
    assert sum("a demand of 1 each" in str(each.message) for each in heard) == 18
