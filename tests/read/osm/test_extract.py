import bz2
import gzip

import osmium
import pytest

from drawings import connectors, lon_lat, notes, quietly, town
from trunkline import InputError, UnreachableError, solve

NODES = {1: (0, 0), 2: (100, 0), 3: (200, 0), 4: (100, 100), 5: (50, -50), 6: (50, 100)}
HOUSE = {11: (40, 110), 12: (60, 110), 13: (60, 120), 14: (40, 120)}
ROAD = {"highway": "residential"}
WAYS = [
    ([1, 2, 3], ROAD),
    ([2, 4, 6], ROAD),
    ([5, 6], ROAD | {"bridge": "yes"}),
    ([11, 12, 13, 14, 11], {"building": "yes", "building:flats": "3"}),
]


def osm(nodes, ways, more="", sign=1, ways_first=False):
    points = [
        "<node id='{}' version='1' lon='{:.7f}' lat='{:.7f}'/>".format(sign * node, *lon_lat(*at))
        for node, at in nodes.items()
    ]
    lines = [
        f"<way id='{sign * way}' version='1'>"
        + "".join(f"<nd ref='{sign * node}'/>" for node in refs)
        + "".join(f"<tag k='{key}' v='{value}'/>" for key, value in tags.items())
        + "</way>"
        for way, (refs, tags) in enumerate(ways, 1)
    ]
    body = "\n".join(lines + points if ways_first else points + lines)
    return f"<?xml version='1.0'?>\n<osm version='0.6' generator='JOSM'>\n{body}\n{more}</osm>"


@pytest.fixture
def read(tmp_path):
    def read_text(text, **options):
        (tmp_path / "town.osm").write_text(text)
        return quietly(tmp_path / "town.osm", **{"source_at": lon_lat(0, 0), "M": 10} | options)

    return read_text


def cost(problem):
    return pytest.approx(solve(problem).cost, abs=0.2)


@pytest.mark.parametrize("form", [{}, {"sign": -1}, {"ways_first": True}])
def test_buildings_are_the_sites_and_a_bridge_is_no_junction(read, form):
    problem = read(osm(NODES | HOUSE, WAYS, **form))
    assert cost(problem) == 250 + 10
    assert problem._data.geography.osm_credit
    assert "1 building, with a demand of 1 each" in notes(problem)


def test_compressed_and_binary_files_read_the_same(read, tmp_path):
    read(text := osm(NODES | HOUSE, WAYS))
    (tmp_path / "town.osm.gz").write_bytes(gzip.compress(text.encode()))
    (tmp_path / "town.osm.bz2").write_bytes(bz2.compress(text.encode()))
    with osmium.SimpleWriter(tmp_path / "town.osm.pbf") as writer:
        for element in osmium.FileProcessor(tmp_path / "town.osm"):
            writer.add(element)
    for name in "town.osm.gz", "town.osm.bz2", "town.osm.pbf":
        plan = solve(quietly(tmp_path / name, source="1", M=10))
        assert plan.route("way/4")[:3] == [1, 2, 6]
        path = tmp_path / name
        path.write_bytes(path.read_bytes()[:-30])
        with pytest.raises(InputError, match="download it again"):
            quietly(path, source="1", M=10)


def test_one_file_gives_the_streets_and_another_the_buildings(read, tmp_path):
    (tmp_path / "houses.osm").write_text(osm(HOUSE, WAYS[3:]))
    assert cost(read(osm(NODES, WAYS[:3]), demands=tmp_path / "houses.osm")) == 250 + 10
    drawn = town([[(0, 0), (0, 100), (100, 100)]], tmp_path / "houses.osm")
    assert connectors(drawn) == pytest.approx([0, 10], abs=0.02)


def test_a_building_that_fills_the_hole_of_another_is_a_site_too(read):
    wall = {21: (30, 105), 22: (70, 105), 23: (70, 130), 24: (30, 130)}
    relation = (
        "<relation id='9' version='1'><member type='way' ref='5' role='outer'/>"
        "<member type='way' ref='4' role='inner'/>"
        "<tag k='type' v='multipolygon'/><tag k='building' v='yes'/></relation>"
    )
    ways = [*WAYS, ([*wall, 21], {"building": "yes"})]
    problem = read(osm(NODES | HOUSE | wall, ways, relation))
    sites = {problem._data.network.labels[node] for node in problem._data.demand.nodes}
    assert sites == {"relation/9", "way/4"}


def test_a_tag_gives_the_demand(read):
    assert cost(read(osm(NODES | HOUSE, WAYS), demand_column="building:flats")) == 3 * 260
    with pytest.raises(InputError, match="no column 'flats'"):
        read(osm(NODES | HOUSE, WAYS), demand_column="flats")


def test_the_note_counts_buildings_without_the_tag_only_if_there_are_any(read):
    tagged = read(osm(NODES | HOUSE, WAYS), demand_column="building:flats")
    assert "The sites are the file's 1 building." in notes(tagged)
    shed = {21: (140, 10), 22: (150, 10), 23: (150, 20)}
    ways = [*WAYS, ([21, 22, 23, 21], {"building": "shed"})]
    mixed = read(osm(NODES | HOUSE | shed, ways), demand_column="building:flats")
    assert "a demand of 1 for the 1 without the tag" in notes(mixed)


def test_sites_and_the_source_pass_over_stray_fragments(read):
    nodes = NODES | HOUSE | {21: (45, 123), 22: (55, 123), 23: (-5, -8), 24: (5, -8)}
    problem = read(
        osm(nodes, [*WAYS, ([21, 22], ROAD), ([23, 24], ROAD)]), source_at=lon_lat(0, -7)
    )
    assert connectors(problem) == pytest.approx([7, 10], abs=0.03)
    assert "1 site past a stray fragment" in notes(problem)


def test_a_building_beyond_reach_of_the_source_s_streets_is_refused(read):
    far = {node: (x, y + 600) for node, (x, y) in HOUSE.items()} | {21: (45, 723), 22: (55, 723)}
    with pytest.raises(UnreachableError, match="610 m from the nearest street that reaches"):
        read(osm(NODES | far, [*WAYS, ([21, 22], ROAD)]))


@pytest.mark.parametrize(
    ("ways", "more", "said"),
    [
        ([([1, 99, 6], ROAD)], "", "Cut short 1 street"),
        ([([1, 6], {"highway": "motorway"})], "", "1 motorway"),
        ([([1, 6], {"waterway": "river"})], "", ""),
        (
            [],
            "<way id='9' action='delete'><nd ref='1'/><nd ref='6'/>"
            "<tag k='highway' v='path'/></way>",
            "",
        ),
    ],
)
def test_what_is_no_street_is_no_shortcut(read, ways, more, said):
    problem = read(osm(NODES | HOUSE, WAYS + ways, more))
    assert cost(problem) == 260
    assert said in notes(problem)


def test_buildings_as_relations_as_nodes_and_cut_by_the_edge(read):
    node = "<node id='{}' lon='{}' lat='{}'><tag k='building' v='yes'/></node>"
    more = node.format(31, *lon_lat(50, 115)) + node.format(32, *lon_lat(150, 20))
    more += "<relation id='7'><member type='way' ref='4' role='outer'/>"
    more += "<member type='way' ref='5' role='outer'/>"
    more += "<tag k='type' v='multipolygon'/><tag k='building' v='yes'/></relation>"
    ways = [*WAYS[:3], ([11, 12, 13], {}), ([13, 14, 11], {})]
    ways += [([41, 98, 99, 41], {"building": "yes"}), ([97, 98, 99, 97], {"building": "yes"})]
    problem = read(osm(NODES | HOUSE | {41: (180, -30)}, ways, more))
    labels = {problem._data.network.labels[node] for node in problem._data.demand.nodes}
    assert labels == {"relation/7", "node/32", "way/6"}
    assert connectors(problem) == pytest.approx([0, 10, 20, 30], abs=0.03)
    assert "Left out 1 building" in notes(problem)


def test_a_file_without_streets_or_without_buildings_says_so(read):
    with pytest.raises(InputError, match="there are no streets"):
        read(osm(HOUSE, WAYS[3:]))
    with pytest.raises(InputError, match="names no sites"):
        read(osm(NODES, WAYS[:3]))
