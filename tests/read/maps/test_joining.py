import math
import pickle

import numpy as np
import pandas as pd
import pytest
import shapely

from drawings import connectors, layer, lon_lat, notes, quietly, town
from trunkline import InputError, InputWarning, UnreachableError, read_problem, solve, verify

STREET = [(0, 0), (200, 0)]


def cost(problem):
    plan = solve(problem, threads=1)
    assert verify(problem, plan) == []
    return pytest.approx(plan.cost, abs=0.02)


def test_a_site_joins_the_nearest_point_of_a_street_and_splits_it():
    problem = town([[(0, 0), (100, 0), (100, 100)]], [(60, -20), (130, 40)])
    geography = problem._data.geography
    assert connectors(problem) == [0, 20, 30]
    assert geography.length[~geography.connector] == pytest.approx([60, 80, 60], abs=0.01)
    assert geography.link_row.tolist() == [0, 0, 0, -1, -1, -1]
    assert cost(problem) == (60 + 20) + (140 + 30)
    assert solve(problem).route("site 1")[::3] == ["source", "site 1"]


def test_the_lines_of_the_links_are_as_long_as_stated_and_connectors_end_at_their_sites():
    random = np.random.default_rng(1)
    streets = [random.uniform(0, 300, (4, 2)).tolist() for _ in range(12)]
    sites = list(map(tuple, random.uniform(0, 300, (60, 2))))
    problem = town(layer(streets, "EPSG:32612"), sites, skip_unreachable=True)
    network, geography = problem._data.network, problem._data.geography
    points, start = geography.lines(np.arange(len(network.tail)), network.tail, network.head)
    drawn = [shapely.LineString(line).length for line in np.split(points, start[1:-1])]
    assert geography.length == pytest.approx(drawn, rel=1e-3, abs=0.06)
    own = shapely.get_coordinates(shapely.from_wkb(geography.sites.wkb))
    assert geography.xy[geography.sites.node] == pytest.approx(own, abs=0.06)
    nearest = shapely.distance(shapely.points(sites), shapely.MultiLineString(streets))
    assert geography.length[geography.connector][1:] == pytest.approx(nearest, abs=1)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "EPSG:2223", "EPSG:4269"])
def test_lengths_are_true_metres_and_sites_are_reprojected(crs):
    house = shapely.box(90, 10, 110, 30)  # its wall is equally near for 20 m
    problem = town(layer([STREET], crs), layer([house, (200, -5)], "EPSG:4326"))
    assert cost(problem) == (100 + 10) + (200 + 5)
    assert problem._data.geography.crs == crs


@pytest.mark.parametrize("house", [shapely.box(40, 0, 60, 10), shapely.box(40, -5, 60, 10)])
def test_a_building_that_touches_its_street_has_a_connector_of_length_0(house):
    problem = town(layer([STREET], "EPSG:3857"), [house])
    assert connectors(problem) == [0, 0]
    assert cost(problem) == 50


def test_the_same_site_on_two_rows_adds_up_and_one_with_no_demand_is_not_joined():
    sites = layer([(50, 10), (50, 10), (9000, 0)], demand=[7, 8, 0], id=["007", "NA", "far"])
    problem = town([STREET], sites)
    assert (connectors(problem), problem._data.demand.weights.tolist()) == ([0, 10], [15])
    assert solve(problem).route("007")[-1] == "007"
    assert problem._data.geography.sites.columns["id"].tolist() == ["007", "NA", "far"]


def test_sites_from_a_table_of_positions(tmp_path):
    lon, lat = lon_lat(50, 10)
    (tmp_path / "sites.csv").write_text(
        f"Latitude;Longitude;homes\n{lat};{lon};3".replace(".", ",")
    )
    assert cost(town([STREET], tmp_path / "sites.csv", demand_column="homes")) == 3 * 60
    with pytest.warns(InputWarning, match="demand of 1 each.*'homes'"):
        read_problem(layer([STREET]), demands=tmp_path / "sites.csv", any_source=True, M=2)


def test_a_site_far_from_any_street_is_an_error_with_the_distance_or_is_skipped():
    with pytest.raises(UnreachableError, match=r"row 1: 'site 2'.* is 700 m from the") as raised:
        town([STREET], [(50, 10), (100, 700)])
    assert "swapped" not in str(raised.value)
    plan = solve(town([STREET], [(50, 10), (100, 700)], skip_unreachable=True))
    assert (plan.skipped, round(plan.cost)) == (("site 2",), 60)


def test_swapped_longitude_and_latitude_are_recognised():
    streets = layer([STREET]).set_geometry(
        [shapely.LineString([(15.6, 48.4), (15.61, 48.4)])], crs=4326
    )
    right, wrong = (
        pd.DataFrame([row], columns=["lon", "lat"]) for row in [(15.6, 48.4), (48.4, 15.6)]
    )
    with pytest.raises(InputError, match=r"is 4,\d\d\d km from .* swapped.*longitude 15.6"):
        quietly(streets, demands=wrong, source_at=(15.6, 48.4), M=2)
    with pytest.raises(InputError, match=r"`source_at`.* km from .* swapped"):
        quietly(streets, demands=right, source_at="48.4,15.6", M=2, skip_unreachable=True)
    with pytest.raises(InputError, match=r"latitude -111.8\. .* swapped"):
        town([STREET], [(50, 10)], source_at=(33.4, -111.8))


@pytest.mark.parametrize("given", ["15.6", "15,6,48,4", "a,b", (1, math.nan), [], [(1, 2), 3], 5])
def test_a_position_that_is_none_is_refused(given):
    with pytest.raises(InputError, match="must be a longitude and a latitude"):
        town([STREET], [(50, 10)], source_at=given)


def test_a_site_on_a_street_that_is_cut_off_is_named_with_its_position():
    streets, sites = [STREET, [(0, 50), (200, 50)]], [(20, 5), (0, 55)]
    with pytest.raises(UnreachableError, match=r"'site 2'\. It lies at -111.8, 33.400"):
        town(streets, sites)
    assert solve(town(streets, sites, skip_unreachable=True)).skipped == ("site 2",)


def test_several_sources_any_source_and_a_site_as_the_source():
    sites = layer([(20, 5), (190, 5)], name=["school", "mill"], demand=[1, 2])
    assert cost(town([STREET], sites, source_at=[lon_lat(0, 0), lon_lat(200, 0)])) == 25 + 2 * 15
    assert cost(town([STREET], sites, source_at=None, source="school")) == 2 * 180
    assert cost(town([STREET], sites, source_at=None, any_source=True)) == 180
    with pytest.raises(InputError, match="either `source` or `source_at`"):
        town([STREET], sites, source="mill")


def test_pairs_name_the_places_of_a_table_of_nodes():
    spots = {"bank": (20, 5), "vault": (120, -10), "unused": (5000, 0)}
    nodes = pd.DataFrame(
        [(n, *lon_lat(*at)) for n, at in spots.items()], columns=["node", "lon", "lat"]
    )
    pairs = pd.DataFrame({"from": ["bank"], "to": ["vault"], "demand": [3]})
    assert cost(quietly(layer([STREET]), pairs=pairs, nodes=nodes, M=10)) == 3 * 115
    with pytest.raises(InputError, match="has a node 'junction 1' of its own"):
        quietly(layer([STREET]), pairs=pairs, nodes=nodes.replace("unused", "junction 1"), M=10)


def test_labels_of_sites_never_clash_with_other_nodes():
    problem = town([STREET], layer([(20, 5), (90, 5)], id=["junction 1", "source"]))
    labels = problem._data.network.labels
    assert len(set(labels)) == len(labels)
    assert cost(problem) == 25 + 95


def test_a_street_shares_its_own_prices_among_its_pieces():
    streets = layer([STREET, [(200, 0), (400, 0)]], rent=[400, 400], buy=[0, math.inf])
    problem = town(streets, [(300, 10)], M=None)
    assert cost(problem) == 0 + 200 + 2 * 10
    assert "2 a metre to rent" in notes(problem)
    assert cost(town(layer([STREET], dig=[600]), [(50, 10)], cost_column="dig")) == 150 + 30


def test_a_duct_that_is_owned_is_in_the_plan_with_its_flow_though_drawn_over_a_street():
    streets = layer([STREET, STREET[::-1], [(200, 0), (300, 0)]], owned=["no", "Yes", None])
    plan = solve(town(streets, layer([(80, 10), (300, 0)], demand=[2, 3])))
    assert plan.cost == pytest.approx(2 * 10 + 3 * 100, abs=0.01)
    assert {5.0, 3.0} <= {
        link.flow for link in plan.links if (link.action, link.cost) == ("buy", 0)
    }
    lines = [" ".join(line.split()) for line in plan.summary().splitlines()]
    assert {"Streets 300.00 100 m rented, 200 m owned", "Connectors 20.00 10 m rented"} <= set(
        lines
    )
    with pytest.raises(InputError, match="row 0, column 'owned': 'partly' is neither"):
        town(layer([STREET], owned=["partly"]), [(80, 10)])


def test_no_site_joins_a_tunnel():
    streets = layer([STREET, [(0, 0), (0, 40), (200, 40)]], tunnel=["no", "yes"])
    assert connectors(town(streets, [(100, 35)])) == [0, 35]


def test_a_problem_on_a_map_can_be_pickled():
    problem = town([STREET], [shapely.box(40, 5, 60, 10)])
    copy = pickle.dumps(problem)
    assert b"shapely" not in copy and b"pandas" not in copy
    assert cost(pickle.loads(copy)) == 55
