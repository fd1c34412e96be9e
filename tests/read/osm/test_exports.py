"""One small town means the same as an extract and in every export of it."""

import json
import warnings

import networkx as nx
import pyogrio
import pytest
import shapely

from drawings import distances, layer, lon_lat, notes, quietly, save, town
from trunkline import InputError, solve

# A motorway, a river and a road that is gone lead straight to the house, and so would the bridge
# if it met the street beneath.
NODES = {1: (0, 0), 2: (200, 0), 3: (200, 100), 4: (100, -50), 5: (100, 100), 6: (0, 100)}
NODES |= {7: (200, -50), 11: (10, 110), 12: (20, 110), 13: (15, 120)}
WAYS = [
    ([1, 2], {"highway": "primary", "surface": "sett"}),
    ([2, 3, 5], {"highway": "residential"}),
    ([5, 6], {"highway": "residential"}),
    ([2, 7, 4], {"highway": "track"}),
    ([4, 5], {"highway": "residential", "bridge": "yes"}),
    ([1, 6], {"highway": "motorway"}),
    ([1, 5], {"waterway": "river"}),
    ([1, 6], {"highway": "demolished"}),
    ([11, 12, 13, 11], {"building": "yes", "building:flats": "2"}),
    ([3, 5, 13, 3], {"landuse": "meadow"}),
]
ROADS = [(nodes, tags) for nodes, tags in WAYS if "highway" in tags]
HOUSE = [shapely.Polygon([NODES[node] for node in (11, 12, 13)])]
RIGHT = 200 + 100 + 185 + 10


def position(node):
    return dict(zip(("lon", "lat"), (round(x, 7) for x in lon_lat(*NODES[node])), strict=True))


def lines(ways):
    return [[NODES[node] for node in nodes] for nodes, _ in ways]


def xml(ways=WAYS, more=""):
    nodes = ("<node id='{}' lon='{lon}' lat='{lat}'/>".format(n, **position(n)) for n in NODES)
    elements = "".join((*nodes, *map(way_xml, enumerate(ways, 1)), more))
    return f"<osm version='0.6'>{elements}</osm>"


def way_xml(numbered, version=1):
    number, (nodes, tags) = numbered
    inside = [f"<nd ref='{node}'/>" for node in nodes]
    inside += [f"<tag k='{key}' v='{value}'/>" for key, value in tags.items()]
    return f"<way id='{number}' version='{version}'>{''.join(inside)}</way>"


def extract(folder, text=None):
    (folder / "town.osm").write_text(text or xml())
    return folder / "town.osm"


def gdal_layers(folder, text=None):
    with warnings.catch_warnings(action="ignore"):
        for name in "points", "lines", "multipolygons":
            frame = pyogrio.read_dataframe(extract(folder, text), layer=name)
            frame.to_file(folder / "town.gpkg", layer=name)
    return folder / "town.gpkg"


def overpass(folder, geometry=False, ids=True, **more):
    elements = [] if geometry else [{"type": "node", "id": n, **position(n)} for n in NODES]
    for number, (nodes, tags) in enumerate(WAYS, 1):
        way = {"type": "way", "id": number} | ({"nodes": nodes} if ids else {})
        way |= {"geometry": list(map(position, nodes))} if geometry else {}
        elements += [way | {"tags": tags}, way]
    (folder / "export.json").write_text(json.dumps({"version": 0.6, "elements": elements, **more}))
    return folder / "export.json"


def geofabrik(folder):
    classes = [tags["highway"].replace("track", "track_grade2") for _, tags in ROADS]
    bridges = ["T" if "bridge" in tags else "F" for _, tags in ROADS]
    frame = layer(lines(ROADS), osm_id="7", fclass=classes, bridge=bridges, tunnel="F")
    return save(frame, folder / "gis_osm_roads_free_1.shp")


def osmnx_layer(folder):
    """The track and the bridge are one edge, which has a point on the street beneath."""
    ways = [*ROADS[:3], ([2, 7, 4], {"highway": "['track', 'residential']"}), *ROADS[5:]]
    drawn = lines(ways)
    drawn[0].insert(1, (100, 0))
    drawn[3] += [(100, 0), NODES[5]]
    ends = {"u": [1, 5, 5, 5, 1, 1], "v": [2, 2, 6, 2, 6, 6]}
    ids, bridge = ["1", "2", "3", "[4, 5]", "6", "8"], [None, None, None, "yes", None, None]
    classes = [tags["highway"] for _, tags in ways]
    return save(layer(drawn, **ends, osmid=ids, highway=classes, bridge=bridge), folder / "g.gpkg")


def osmnx_graph(_):
    graph = nx.MultiGraph(crs="epsg:4326")
    for (nodes, tags), line in zip(ROADS, layer(lines(ROADS)).geometry, strict=True):
        metres = shapely.LineString([NODES[node] for node in nodes]).length
        graph.add_edge(nodes[0], nodes[-1], osmid=1, length=metres, geometry=line, **tags)
    for node in graph:
        graph.add_node(node, **dict(zip("xy", lon_lat(*NODES[node]), strict=True)))
    return graph


def overture(folder, suffix=".geojson"):
    """The connector of the bridge is no point of the northern street."""
    ways = [ROADS[0], ([2, 3, 6], ROADS[1][1]), ([2, 7, 4, 5], ROADS[3][1]), ROADS[5], WAYS[6]]
    connectors = [[(nodes[0], 0.0), (nodes[-1], 1.0)] for nodes, _ in ways]
    connectors[1].append((5, 2 / 3))
    flags = [None, None, [{"values": ["is_bridge"], "between": [0.6, 0.8]}], None, None]
    columns = {
        "subtype": ["road"] * 4 + ["water"],
        "class": [tags.get("highway") for _, tags in ways],
        "connectors": [[{"connector_id": f"c{n}", "at": at} for n, at in c] for c in connectors],
        "road_flags": flags,
    }
    if suffix == ".gpkg":
        columns |= {name: list(map(json.dumps, columns[name])) for name in list(columns)[2:]}
    if suffix != ".geojson":
        return save(layer(lines(ways), **columns), folder / f"segments{suffix}")
    (folder / "segments.geojson").write_text(layer(lines(ways), **columns).to_json())
    return folder / "segments.geojson"


EXPORTS = {
    **{each.__name__: each for each in (extract, gdal_layers, overpass, geofabrik)},
    **{each.__name__: each for each in (osmnx_layer, osmnx_graph, overture)},
    "overpass geom": lambda folder: overpass(folder, geometry=True),
    "overpass geom with no ids": lambda folder: overpass(folder, geometry=True, ids=False),
    "overture parquet": lambda folder: overture(folder, ".parquet"),
    "overture gpkg": lambda folder: overture(folder, ".gpkg"),
}


@pytest.mark.parametrize("export", EXPORTS)
def test_streets_bridges_and_classes_mean_the_same_in_every_export(tmp_path, export):
    streets = EXPORTS[export](tmp_path)
    problem = town(streets, HOUSE, dig_prices=[("highway", "primary", 3), ("tunnel", "yes", 9)])
    assert distances(problem) == RIGHT
    dig = problem._data.network.dig
    assert dig[dig < float("inf")].sum() == pytest.approx(600, abs=0.2)
    assert "1 motorway" in notes(problem) and "1 dig rule fits no link" in notes(problem)
    assert problem._data.geography.osm_credit


@pytest.mark.parametrize("export", ["extract", "gdal_layers", "overpass", "overpass geom"])
def test_buildings_are_the_sites_and_tags_give_demand_and_dig(tmp_path, export):
    options = {"demand_column": "building:flats", "dig_prices": {"surface": {"sett": 1}}}
    problem = town(EXPORTS[export](tmp_path), None, **options)
    assert problem._data.demand.weights.tolist() == [2]
    assert problem._data.network.dig.sum() == pytest.approx(200, abs=0.2)


@pytest.mark.parametrize("export", [extract, gdal_layers, geofabrik, overture])
def test_no_site_joins_a_bridge(tmp_path, export):
    assert distances(town(export(tmp_path), [(102, 20)])) == 102 + 20


@pytest.mark.parametrize("export", [osmnx_layer, overture])
def test_a_site_joins_the_approach_of_a_bridge_that_is_part_of_a_longer_edge(tmp_path, export):
    assert distances(town(export(tmp_path), [(150, -60)])) == 200 + 100 + 10


@pytest.mark.parametrize("export", [extract, gdal_layers])
def test_a_square_is_a_street_along_its_edge(tmp_path, export):
    square = [1, 5, 3, 2, 1], {"highway": "pedestrian", "area": "yes"}
    path = export(tmp_path, xml([*WAYS, square]))
    assert distances(town(path, [NODES[5]])) == 100 * 2**0.5


def test_node_ids_name_the_junctions_of_an_osmnx_layer_whichever_way_its_lines_run(tmp_path):
    problem = quietly(osmnx_layer(tmp_path), demands={"6": 1}, source="1", M=5)
    assert solve(problem).route(6) == [1, 2, 5, 6]


@pytest.mark.parametrize(
    ("lane", "metres"),
    [([(40, 0.5), (40, 99.5)], 40 + 100 + 25), ([(40, -20), (40, 130)], 40 + 100 + 25)],
)
def test_a_line_drawn_by_hand_is_joined_like_any_other(lane, metres):
    classes = [*(tags["highway"] for _, tags in ROADS), None]
    streets = layer([*lines(ROADS), lane], osm_id=[7] * len(ROADS) + [None], highway=classes)
    assert distances(town(streets, HOUSE)) == metres + 10


def test_ends_with_ids_that_just_miss_are_located_and_joined_only_by_snap():
    streets = layer([*lines(ROADS[:3]), [(0, 0), (0, 99.5)]], osm_id=7)
    problem = town(streets, HOUSE)
    assert distances(problem) == RIGHT and "give `snap` 1" in notes(problem)
    assert distances(town(streets, [(100, 100)], snap=1)) == 200


def test_an_extract_is_snapped_only_when_that_is_asked(tmp_path):
    stub = "<node id='21' lon='{}' lat='{}'/>".format(*lon_lat(0, 98))
    path = extract(tmp_path, xml([*WAYS, ([1, 21], {"highway": "path"})], stub))
    assert distances(town(path, HOUSE)) == RIGHT
    assert distances(quietly(path, source=1, M=2, snap=3)) == 125


def test_of_an_element_that_merged_extracts_repeat_the_newest_counts_once(tmp_path):
    newer = way_xml((9, (WAYS[8][0], {"building": "yes", "building:flats": "5"})), version=2)
    path = extract(tmp_path, xml(more=newer + way_xml((9, WAYS[8])) + way_xml((1, WAYS[0]))))
    problem = town(path, None, demand_column="building:flats")
    assert problem._data.demand.weights.tolist() == [5]
    assert len(problem._data.geography.link_columns["osm_id"]) == 5


@pytest.mark.parametrize("fault", ["lat='33,4'", "lat='33.4' version='x'", "lat='33.4' uid='-9'"])
def test_whatever_osmium_raises_is_a_message(tmp_path, fault):
    with pytest.raises(InputError, match=r"town\.osm: this cannot be read as OpenStreetMap"):
        town(extract(tmp_path, xml(more=f"<node id='99' lon='1' {fault}/>")), HOUSE)


def test_an_answer_of_overpass_that_is_not_whole_is_refused(tmp_path):
    path = overpass(tmp_path, remark="runtime error: Query timed out")
    with pytest.raises(InputError, match="the server stopped before the answer was whole"):
        town(path, HOUSE)
    path.write_text(path.read_text()[:900])
    with pytest.raises(InputError, match="Check that it is whole"):
        town(path, HOUSE)


def test_a_layer_with_no_street_in_it_says_so():
    with pytest.raises(InputError, match="none of these ways is a street"):
        town(layer(lines(ROADS), osm_id=7, fclass="river"), HOUSE)
