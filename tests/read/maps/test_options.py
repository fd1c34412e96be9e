"""The area, the reference system, prices for a metre, and prices and choices on a map."""

import math

import numpy as np
import pandas as pd
import pytest
import shapely

from drawings import connectors, distances, layer, lon_lat, notes, quietly, save, town
from trunkline import InputError, UnreachableError, solve, verify

UTM = "EPSG:32612"
STREETS = [[(0, 0), (100, 0)], [(100, 0), (100, 300)]]
SITES = [(50, 10), (110, 300)]
FAR = (0, 12_300)


def cost(problem):
    plan = solve(problem, method="exact", threads=1)
    assert verify(problem, plan) == []
    return pytest.approx(plan.objective, abs=0.1)


def test_a_catalogue_and_digging_are_shared_among_pieces_and_spare_what_is_owned():
    streets = layer(STREETS, owned=["yes", "no"], surface=["sett", "sett"])
    prices = {"catalogue": [("duct", None, 2)], "dig_prices": [("surface", "sett", 5)]}
    problem = town(streets, [(50, 10), (110, 200)], M=None, dig_price=1, **prices)
    assert cost(problem) == 200 * (2 + 5) + 20 * (2 + 1)
    network = problem._data.network
    assert network.dig_classes[network.dig_class[-1]].name == "connectors"


def test_a_street_that_may_not_be_dug_is_not_joined():
    streets = layer([*STREETS, [(0, 0), (50, 9)]], highway=["road", "road", "steps"])
    prices = {"catalogue": [("duct", None, 1)], "dig_prices": [("highway", "steps", math.inf)]}
    assert cost(town(streets, SITES[:1], M=None, dig_price=0, **prices)) == 60


def test_connectors_are_priced_like_the_median_street_without_its_digging():
    streets = layer(STREETS, rent=[200, 600], buy=[700, 2100], dig=[50, 50])
    network = town(streets, SITES[:1], M=None, dig_column="dig", dig_price=1, years=2)._data.network
    assert (network.rent[-1], network.buy[-1]) == pytest.approx((2 * 2 * 10, 8 * 10), abs=0.01)


@pytest.mark.parametrize("as_table", [False, True])
def test_candidates_join_the_streets_as_sites_do(as_table):
    points = layer([(0, -5), (90, 300)], name=["west", "north"], open_cost=[0, 200])
    if as_table:
        points = pd.DataFrame(points).assign(lon=points.geometry.x, lat=points.geometry.y)
        points = points.drop(columns="geometry")
    problem = town(STREETS, SITES, source_at=None, sources=points)
    assert cost(problem) == (5 + 50 + 10) + (200 + 10 + 10)
    assert {each.node for each in solve(problem).opened} == {"west", "north"}
    assert connectors(town(STREETS, SITES, facilities=points)) == [0, 5, 10, 10, 10]


@pytest.mark.parametrize("option", ["sources", "facilities"])
def test_a_candidate_far_from_the_streets_is_an_error(option):
    with pytest.raises(InputError, match="12 km from the nearest street"):
        town(STREETS, SITES, skip_unreachable=True, **{option: layer([FAR], open_cost=[1])})


def test_an_optional_site_far_from_the_streets_is_no_error_and_no_source():
    sites = layer([*SITES, FAR], pays=[None, 5, 1000], demand=[1, 1, 9])
    problem = town(STREETS, sites, revenue_column="pays")
    assert cost(problem) == 60 + 5 + 1000 and "of 1 site, which cannot be served" in notes(problem)
    anywhere = {"source_at": None, "any_source": True}
    for options in {"revenue": 1000}, {"skip_unreachable": True}:
        plan = solve(town(STREETS, sites, **anywhere, **options))
        assert (plan.skipped, plan.cost) == (("site 3",), pytest.approx(370, abs=0.1))


@pytest.mark.parametrize(
    "options", [{}, {"revenue": 5}, {"source_at": None, "any_source": True}], ids=str
)
def test_when_every_site_is_far_that_is_an_error_all_the_same(options):
    with pytest.raises(UnreachableError, match="12 km from the nearest street"):
        town(STREETS, [FAR], skip_unreachable=True, **options)


def test_the_area_keeps_the_sites_inside_it_and_routes_may_leave_it(tmp_path):
    district = layer([shapely.box(90, 250, 200, 350)], UTM)
    degrees, metres = district.to_crs(4326).total_bounds, district.total_bounds
    sites = layer([*SITES, FAR], demand=[None, 1, 1])
    for area in (
        district,
        save(district, tmp_path / "district.kml"),
        district.to_crs(4326).geometry[0],
        tuple(degrees),
        ",".join(map(str, degrees)),
        tuple(metres),
    ):
        problem = town(STREETS, sites, area=area, crs=UTM)
        assert distances(problem) == 410 and "holds 1 of 3 sites" in notes(problem)
        assert problem._data.network.labels_of(problem._data.demand.nodes) == ["site 2"]


def test_the_area_keeps_nodes_too():
    nodes = [(name, *lon_lat(x, 0)) for name, x in (("a", 0), ("b", 100), ("c", 200))]
    options = {"demands": {"b": 1, "c": 1}, "source": "a", "M": 2}
    options["area"] = (*lon_lat(150, -9), *lon_lat(250, 9))
    assert distances(quietly([("a", "b", 1), ("b", "c", 2)], nodes=nodes, **options)) == 3
    assert distances(quietly(layer([[(0, 0), (200, 0)]]), nodes=nodes, **options)) == 200
    with pytest.raises(InputError, match="`area` needs the sites' positions"):
        quietly([("a", "b", 1), ("b", "c", 2)], **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"area": (1, 1, 2, 2)}, r"`area` holds none of the 2 sites, which lie within -111\.79"),
        ({"area": "3,1,2,2"}, "west below east"),
        ({"area": (4e5, 3e6, 5e5, 4e6)}, "`area` is not in degrees"),
        ({"crs": "UTM"}, "`crs` must name a reference system"),
        ({"snap": -1}, "`snap` must be a number of metres"),
        ({"per_metre": True}, "`per_metre` has no effect"),
    ],
)
def test_a_wrong_option_is_named(options, message):
    with pytest.raises(InputError, match=message):
        town(STREETS, SITES, **options)


def test_sites_come_as_projected_x_and_y_or_as_wkt(tmp_path):
    points, outlines = layer(SITES, UTM).geometry, layer([shapely.box(40, 10, 60, 20), SITES[1]])
    tables = [
        (pd.DataFrame({"site": ["a", "b"], "X": points.x, "Y": points.y}), UTM),
        (pd.DataFrame({"Easting": points.x, "Northing": points.y}), 32612),
        (pd.DataFrame({"id": [1, 2], "WKT": outlines.geometry.to_wkt(rounding_precision=9)}), None),
        (pd.DataFrame({"geom": "SRID=32612;" + points.to_wkt()}), None),
    ]
    for table, crs in tables:
        table.to_csv(tmp_path / "sites.csv", index=False)
        assert distances(town(STREETS, tmp_path / "sites.csv", crs=crs)) == 60 + 410
    with pytest.raises(InputError, match="Name it with `crs`"):
        town(STREETS, tables[0][0])
    with pytest.raises(InputError, match=r"row 1, column 'wkt': 'POINT \(1\)' is no point"):
        town(STREETS, pd.DataFrame({"wkt": ["POINT (1 2)", "POINT (1)"]}))


def test_x_and_y_beside_known_nodes_mean_what_they_did():
    table = pd.DataFrame({"node": ["junction 2"], "x": [7], "y": [9], "demand": [1]})
    assert distances(town(STREETS, table)) == 100


def test_projected_nodes_give_a_table_its_lengths():
    xy = shapely.get_coordinates(layer([(0, 0), (300, 400)], UTM).geometry)
    nodes = pd.DataFrame({"node": ["a", "b"], "x": xy[:, 0], "y": xy[:, 1]})
    problem = quietly([("a", "b")], nodes=nodes, crs=UTM, demands=["b"], source="a", M=2)
    assert problem._data.network.rent == pytest.approx([500], rel=0.005)


def test_prices_for_a_metre_are_noticed_and_can_be_declared():
    streets = layer(STREETS, rent=[0.4, 0.5], buy=[12, 12], price=[2, 3])
    assert "'rent' and 'buy' do not grow with length" in notes(town(streets, SITES, M=None))
    assert "'price' do not grow" in notes(town(streets, SITES, cost_column="price"))
    whole = layer(STREETS, rent=[40, 150], buy=[1200, 3600])
    assert "per_metre" not in notes(expected := town(whole, SITES, M=None))
    declared = town(streets, SITES, M=None, per_metre=True)
    assert np.allclose(declared._data.network.buy, expected._data.network.buy)
    by_cost = town(streets, [(100, 300)], cost_column="price", per_metre=True)
    assert distances(by_cost) == 200 + 900


def test_a_table_may_have_prices_for_a_metre():
    links = pd.DataFrame({"from": ["a", "b"], "to": ["b", "c"], "length": [10, 90], "rent": 2})
    options = {"demands": ["c"], "source": "a"}
    assert "`per_metre`" in quietly(links.assign(buy=9), **options)._data.record.notes[0]
    assert distances(quietly(links.assign(buy=9), per_metre=True, **options)) == 200


def test_a_table_of_sites_with_no_rows_gives_an_empty_plan():
    assert cost(town(STREETS, pd.DataFrame(columns=["lon", "lat"]))) == 0
    assert cost(town(STREETS, pd.DataFrame(columns=["x", "y"]), crs=UTM)) == 0
