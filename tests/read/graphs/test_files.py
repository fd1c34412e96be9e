import networkx as nx
import pandas as pd
import pytest
import shapely

from drawings import connectors, lon_lat, notes, quietly
from trunkline import InputError, InputWarning, Problem, read_problem, solve

DEGREE = 111_195.08  # metres along a great circle
GRAPHML = """<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="w" for="edge" attr.name="weight" attr.type="string"><default>9</default></key>
  <key id="d" for="node" attr.name="demand" attr.type="double"/>
  <key id="l" for="node" attr.name="label" attr.type="string"/>
  <graph edgedefault="undirected">
    <node id="1"><data key="l">Zürich</data></node>
    <node id="01"/>
    <node id="c"><data key="d">2</data></node>
    <edge id="e" source="c" target="01"><data key="w">10</data></edge>
    <edge id="e" source="01" target="c"><data key="w">2.5</data></edge>
    <edge source="1" target="01"/>
  </graph>
</graphml>"""
GML = """graph [
  label "not an edge [ at all"
  node [ id 0 label "Zürich" Longitude 0.0 Latitude 0.0 ]
  node [ id 1 label "BBN" Longitude 1.0 Latitude 0.0 ]
  node [ id 2 label "BBN" Longitude 1.0 Latitude 2.0 ]
  edge [ source 1 target 2 ]
  edge [ source 0 target 1 ]
  edge [ source 0 target 1 ]
]"""
SNDLIB = """?SNDlib native format; type: network; version: 1.0
META (
  unit = MBITPERSEC
)
NODES (
  A ( 0.5 0 )  # a comment
  B (1.5 0)
  C ( 2.5 0 )
)
LINKS (
  L1 ( A B ) 0.00 0.00 0.00 7.00 ( 40.00 90.00 10.00 30.00 )
  L2 ( A B ) 0.00 0.00 0.00 7.00 ( 10.00 20.00 )
  L3 ( B C ) 0.00 0.00 0.00 1.00 ( 10.00 5.00 )
)
DEMANDS (
  D1 ( A C ) 1 2.00 UNLIMITED
  D2 ( C A ) 1 1.00 4
)
ADMISSIBLE_PATHS (
  D1 (
    P0 ( L1 L3 )
  )
)
"""


@pytest.fixture
def read(tmp_path):
    def read_text(name, text, **options):
        (tmp_path / name).write_text(text, "utf-8")
        return quietly(tmp_path / name, **{"M": 10} | options)

    return read_text


def sites(*labels):
    return pd.DataFrame({"node": labels})


@pytest.mark.parametrize("source", ["1", "Zürich"])
def test_graphml_keeps_the_order_of_its_edges_and_reads_text_as_numbers(read, source):
    problem = read("net.graphml", GRAPHML, source=source)
    assert problem._data.network.rent.tolist() == [10, 2.5, 9]
    plan = solve(problem)
    assert (plan.cost, plan.route("c")) == (23, ["1", "01", "c"])
    assert [link.index for link in plan.links] == [1, 2]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("<default>9</default>", "", r"edge \('1', '01'\), column 'weight': the value is missing"),
        (">2.5<", ">-1<", r"edge \('01', 'c'\), column 'weight': -1 is negative"),
        ('"weight"', '"km"', r"no cost, weight or length \(they have: 'km'\)"),
        ("</graphml>", "", "cannot be read as GraphML.*line 14"),
        ("</graphml>", "<graph/></graphml>", "several or nested graphs"),
    ],
)
def test_faults_in_graphml(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read("net.graphml", GRAPHML.replace(old, new), source="1")


def test_gml_with_repeated_labels_and_undeclared_parallel_links_is_measured(read):
    problem = read("zoo.gml", GML, source="Zürich", demands=sites("2"))
    assert problem._data.network.rent == pytest.approx([2 * DEGREE, DEGREE, DEGREE])
    assert solve(problem).route("BBN (2)") == ["Zürich", "BBN (1)", "BBN (2)"]
    assert "great-circle" in notes(problem)
    with pytest.raises(InputError, match="nearest labels are 'BBN"):
        read("zoo.gml", GML, source="BBN", demands=sites("2"))
    with pytest.raises(InputError, match="cannot be read as GML"):
        read("zoo.gml", GML[:-10])


def test_missing_positions_are_asked_for_and_can_be_given(read):
    text, options = GML.replace("Longitude 0.0 Latitude 0.0", ""), {"demands": sites("1")}
    with pytest.raises(InputError, match=r"1 node: 'Zürich'\. Give those in `nodes`"):
        read("zoo.gml", text, source="0", **options)
    nodes = pd.DataFrame({"node": ["Zürich"], "lon": [-2], "lat": [0]})
    problem = read("zoo.gml", text, source="0", nodes=nodes, **options)
    assert solve(problem).cost == pytest.approx(3 * DEGREE)


def test_in_a_graph_a_position_means_the_nearest_node(read):
    spots = pd.DataFrame({"id": ["near", "far"], "lon": [1.1, 40], "lat": [1.9, 40]})
    with pytest.raises(InputError, match=r"'far'.* km from the nearest node"):
        read("zoo.gml", GML, source_at=(0.1, 0), demands=spots)
    plan = solve(read("zoo.gml", GML, source_at=(0.1, 0), demands=spots, skip_unreachable=True))
    assert (plan.sources, plan.skipped) == (("Zürich",), ("far",))
    assert plan.cost == pytest.approx(3 * DEGREE)


@pytest.mark.parametrize(
    ("column", "costs"),
    [(None, [30, 20, 5]), ("setup_cost", [7, 7, 1]), ("length", [DEGREE] * 3)],
)
def test_sndlib_brings_its_prices_and_its_demands(read, column, costs):
    problem = read("net.txt", SNDLIB, cost_column=column)
    assert problem._data.network.rent == pytest.approx(costs)
    assert solve(problem).cost == pytest.approx(3 * (min(costs[:2]) + costs[2]))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SNDLIB.replace("L3 ( B C )", "L3 ( B X )"), "line 13: the network has no node 'X'"),
        (SNDLIB.replace(" 5.00 )", " )"), "line 13: expected 'name"),
        (SNDLIB.replace("1 2.00", "1 -2"), "line 16: -2 is negative"),
        (SNDLIB.replace("C ( 2.5", "A ( 2.5"), "line 8: this node is listed twice"),
        (SNDLIB.replace("DEMANDS", "DEMAND"), "line 15: a network has no section 'DEMAND'"),
        (SNDLIB.replace(" 5.00 )", " 5e999 )"), "line 13: '5e999' is too large"),
        (SNDLIB[: SNDLIB.index("  D2")], "'DEMANDS' is not closed"),
    ],
    ids=range(7),
)
def test_faults_in_sndlib(read, text, message):
    with pytest.raises(InputError, match=message):
        read("net.txt", text)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("?SNDlib", "# a remark\n?SNDlib"),
        ("MBITPERSEC", "Mbit/s :-)"),
        ("(1.5 0)", "(1.5 0) ( ) ( )"),
        ("5.00 )", "5.00 ) ( )"),
        ("UNLIMITED", "UNLIMITED ( )"),
        ("DEMANDS", "Demands"),
    ],
)
def test_sndlib_in_other_spellings(read, old, new):
    assert solve(read("net.txt", SNDLIB.replace(old, new))).cost == 3 * (20 + 5)


def test_graphml_is_read_in_the_encoding_that_it_declares(tmp_path):
    text = GRAPHML.replace("UTF-8", "ISO-8859-2").replace("Zürich", "Győr")
    (tmp_path / "net.graphml").write_bytes(text.encode("iso-8859-2"))
    assert solve(quietly(tmp_path / "net.graphml", source="Győr", M=10)).sources == ("1",)


def test_an_edge_to_an_undeclared_node_is_pointed_out(tmp_path):
    (tmp_path / "net.graphml").write_text(GRAPHML.replace('source="c"', 'source="C"'), "utf-8")
    with pytest.warns(InputWarning, match="does not declare: 'C'"):
        read_problem(tmp_path / "net.graphml", source="1", M=10)


def test_text_in_a_graph_follows_the_decimal_mark(read):
    text = GRAPHML.replace(">2.5<", ">2,500<")
    assert read("net.graphml", text, source="1", decimal_mark="comma")._data.network.rent[1] == 2.5


def test_an_integer_beyond_floats_is_refused(read):
    text = GML.replace("target 2", "target 2 weight 1.5")
    text = text.replace("target 1", "target 1 weight " + "9" * 400)
    with pytest.raises(InputError, match="too large to compute with"):
        read("net.gml", text, source="0", demands=sites("1"))


def test_sndlib_pixels_are_not_degrees(read):
    assert read("net.txt", SNDLIB.replace(".5 0", " 0"))._data.geography.crs is None


@pytest.fixture
def osmnx_graph():
    graph = nx.MultiDiGraph(crs="epsg:4326")
    corner = shapely.LineString([lon_lat(0, 0), lon_lat(100, 0), lon_lat(100, 100)])
    for node, at in {1: (0, 0), 2: (100, 100), 3: (0, 100)}.items():
        graph.add_node(node, **dict(zip("xy", lon_lat(*at), strict=True)))
    graph.add_edge(1, 2, osmid=[7, 8], length=200.0, geometry=corner)
    graph.add_edge(2, 1, osmid=[7, 8], length=200.0, geometry=corner.reverse())
    graph.add_edge(3, 2, osmid=9, length=100.0)
    return graph


def test_opposite_arcs_of_an_osmnx_graph_are_one_link_with_its_line(osmnx_graph):
    with pytest.warns(InputWarning, match="direction is ignored"):
        problem = Problem.from_networkx(osmnx_graph, source=1, demands={3: 1}, M=5, weight="length")
    geography = problem._data.geography
    assert solve(problem).rented == [(1, 2, 0), (3, 2, 0)]
    assert (geography.crs, geography.osm_credit) == ("EPSG:4326", True)
    assert geography.bends.xy[0] == pytest.approx(lon_lat(100, 0))


@pytest.mark.parametrize("saved", [False, True])
def test_sites_join_the_streets_of_an_osmnx_graph(osmnx_graph, tmp_path, saved):
    network = osmnx_graph
    if saved:
        for data in (*network.nodes.values(), *network.edges.values()):
            data.update({name: str(value) for name, value in data.items()})
        nx.write_graphml(osmnx_graph, network := tmp_path / "town.graphml")
    spots = pd.DataFrame([lon_lat(120, 30)], columns=["lon", "lat"])
    problem = quietly(network, demands=spots, source=3, M=10)
    assert connectors(problem) == [20]
    assert solve(problem).cost == pytest.approx(100 + 70 + 20, abs=0.01)


@pytest.mark.parametrize("domain", ['for="all"', ""])
def test_keys_may_be_for_all_have_defaults_and_lack_names(tmp_path, domain):
    (path := tmp_path / "a.graphml").write_text(
        f'<graphml><key id="d" {domain} attr.name="demand"><default>3</default></key>'
        f'<key id="cost" {domain} attr.type="int"><default>2</default></key>'
        '<key id="demand" for="node" attr.type="double"><default/></key>'
        '<graph><node id="a"/><node id="b"><data key="d">1</data><data key="demand">9</data></node>'
        '<node id="c"/><edge source="a" target="b"/>'
        '<edge source="b" target="c"><data key="cost">5</data></edge></graph></graphml>'
    )
    problem = quietly(path, source="a", M=10)._data
    assert (problem.network.rent.tolist(), problem.demand.weights.tolist()) == ([2, 5], [3, 1, 3])
