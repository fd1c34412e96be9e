"""A file that points at an address or at another file is not followed."""

import json
import sqlite3
import threading
import zipfile
from contextlib import closing
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from drawings import distances, layer, notes, save, town
from trunkline import InputError

STREETS, SITE = [[(0, 0), (100, 0)]], [(100, 10)]


@pytest.fixture
def address(monkeypatch):
    """Of a listener on this machine, which must hear nothing."""
    heard = []

    class Listener(BaseHTTPRequestHandler):
        def handle(self):
            heard.append(self.rfile.readline())

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("GDAL_HTTP_TIMEOUT", "1")
    with HTTPServer(("127.0.0.1", 0), Listener) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/x"
        server.shutdown()
    assert heard == []


def pointer(target):
    return (
        f'<OGRVRTDataSource><OGRVRTLayer name="other"><SrcDataSource>{target}</SrcDataSource>'
        "</OGRVRTLayer></OGRVRTDataSource>"
    )


@pytest.mark.parametrize("key", ['"crs"', '"CRS"', '"\\u0063rs"', "'crs'"])
@pytest.mark.parametrize("kind", ["link", "URL"])
@pytest.mark.parametrize("before", ['"features"', '"coordinates"'])
def test_a_crs_that_is_a_link_is_not_fetched(tmp_path, address, key, kind, before):
    link = json.dumps({"type": kind, "properties": {"href": address, "url": address}})
    features = json.loads(layer(STREETS, "EPSG:32612").to_json())["features"]
    text = json.dumps({"type": "FeatureCollection", "features": features})
    (path := tmp_path / "a.geojson").write_text(text.replace(before, f"{key}: {link}, {before}"))
    with pytest.raises(InputError, match=r"a link, which is not followed. Name it with `crs`"):
        town(path, SITE)
    if key != "'crs'":  # which is no JSON
        assert distances(town(path, SITE, crs="EPSG:32612")) == 110


def test_the_word_crs_in_a_value_is_only_text(tmp_path):
    path = save(layer(STREETS, a=["crs"], b=["its 'crs' is \"crs\""]), tmp_path / "a.geojson")
    assert distances(town(path, SITE)) == 110


@pytest.mark.parametrize("packed", [False, True])
def test_the_links_of_kml_are_not_followed(tmp_path, address, packed):
    path = save(layer(STREETS, width=[3]), tmp_path / "doc.kml")
    link = f"<NetworkLink><Link><href>{address}</href></Link></NetworkLink>"
    text = path.read_text().replace('schemaUrl="#', f'schemaUrl="/vsicurl/{address}#')
    path.write_text(text.replace("<Placemark", f"{link}<styleUrl>{address}#s</styleUrl><Placemark"))
    assert "vsicurl" in text
    if packed:
        with zipfile.ZipFile(path := tmp_path / "a.kmz", "w") as archive:
            archive.write(tmp_path / "doc.kml", "doc.kml")
    problem = town(path, SITE)
    assert distances(problem) == 110 and "1 network link" in notes(problem)
    (path := tmp_path / "b.kml").write_text(f"<kml>{link}</kml>")
    with pytest.raises(InputError, match="links to other files are not followed"):
        town(path, SITE)


@pytest.mark.parametrize("member", ["a.vrt", "a.shp", "a.gpkg", "a.geojson", "a.kml", "a.dxf"])
def test_a_pointer_in_an_archive_is_not_followed(tmp_path, address, member):
    for target in save(layer(STREETS), tmp_path / "other.gpkg"), address:
        with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
            archive.writestr(member, pointer(target))
        with pytest.raises(InputError, match="export it again"):
            town(tmp_path / "a.zip", SITE)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.gpkg", "SQLite {}"),
        ("a.fgb", "fgb\3fgb\1{}"),
        ("a.dxf", "999\n{}\n0\nSECTION\n2\nENTITIES\n0\nENDSEC\n0\nEOF\n"),
        ("a.json", '{{"type": "gdal_streamed_alg", "command_line": "gdal vector reproject {1}"}}'),
    ],
)
def test_a_pointer_that_opens_like_a_map_is_not_followed(tmp_path, address, name, text):
    (tmp_path / name).write_text(text.format(pointer(address), address))
    with pytest.raises(InputError, match=name):
        town(tmp_path / name, SITE)


def test_a_table_that_stands_for_another_file_is_refused(tmp_path):
    path = save(layer(STREETS), tmp_path / "a.sqlite")
    sql = f"CREATE VIRTUAL TABLE other USING VirtualShape('{tmp_path}/other', UTF-8, 4326)"
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("PRAGMA writable_schema = ON")
        database.execute("INSERT INTO sqlite_master VALUES ('table','other','other',0,?)", [sql])
    with pytest.raises(InputError, match="its table 'other' may read other files"):
        town(path, SITE)


def test_no_name_in_an_archive_reaches_the_disk(tmp_path):
    text = save(layer(STREETS), tmp_path / "a.geojson").read_text()
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr(f"../..{tmp_path}/con.geojson", text)
    assert distances(town(tmp_path / "a.zip", SITE)) == 110
    assert not (tmp_path / "con.geojson").exists()
