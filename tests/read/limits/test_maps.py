"""Limits on a map: columns of streets that are split, connectors, and candidates with no list."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from drawings import layer, lon_lat, notes, quietly, town
from stand_ins import write_stand_ins
from trunkline import InputError
from trunkline.api.problem import data_of

STREETS = [[(0, 0), (100, 0)], [(100, 0), (100, 300)]]
SITES = [(50, 10), (110, 300)]
SIZES = [("thin", 10, 2, 0), ("thick", 40, 5, 0)]
PRICES = {"M": None, "catalogue": SIZES}
STATIONS = [("cabinet", 96, 4500)]


def rounded(*columns):
    return sorted(zip(*(np.round(each, 1).tolist() for each in columns), strict=True))


def test_an_owned_street_is_free_but_counts_in_the_reach():
    streets = layer(STREETS, owned=["yes", "no"], laid=["thin", "thick"])
    network = data_of(town(streets, SITES[:1], reach=99, existing_column="laid", **PRICES)).network
    assert rounded(network.span, network.length, network.owned * 1, network.existing) == [
        (0, 0, 0, -1),  # the source's connector, which is not owned
        (10, 10, 0, -1),
        (50, 0, 1, -1),
        (50, 0, 1, -1),
        (300, 300, 0, 1),
    ]


def test_pieces_share_what_their_street_adds_and_connectors_add_as_the_median():
    problem = town(layer(STREETS, dB=[2, 6]), SITES[:1], reach=9, reach_column="dB")
    assert sorted(data_of(problem).network.span.round(2)) == [0, 0.2, 1, 1, 6]
    assert "Connectors add as much 'dB'" in notes(problem)


def test_reach_is_in_metres_whatever_the_costs_and_a_drop_needs_them_to_be_metres():
    streets = layer(STREETS, price=[7, 21])
    assert (
        data_of(town(streets, SITES, cost_column="price", reach=9)).network.span.max().round()
        == 300
    )
    with pytest.raises(InputError, match="cost must be its length"):
        town(streets, SITES, cost_column="price", M=None, catalogue=[("a", 1, 1, 0, 1)], max_drop=1)


def test_sites_in_one_place_keep_their_consumers():
    sites = layer([*SITES, SITES[0]], demand=[8, 3, 5], flats=[4, None, 1])
    problem = data_of(town(STREETS, sites, simultaneity=0.5, consumers_column="flats"))
    assert problem.limits.simultaneity.peaks.tolist() == [5, 3]


@pytest.mark.parametrize("as_table", [False, True])
def test_sources_and_facilities_both_join_the_streets(as_table):
    cabinets = layer([(40, -5), (90, 300)], name=["west", "north"], ports=[24, None])
    if as_table:
        cabinets = pd.DataFrame(cabinets).assign(lon=cabinets.geometry.x, lat=cabinets.geometry.y)
        cabinets = cabinets.drop(columns="geometry")
    offers = {"facilities": cabinets, "sources": layer([(0, 5)], name=["exchange"], ports=[2])}
    options = {"feeder_catalogue": SIZES, "capacity_column": "ports", "source_at": None}
    problem = data_of(town(STREETS, SITES, **offers, **options, **PRICES))
    facilities, sources = problem.choices.facilities.nodes, problem.choices.sources.nodes
    assert problem.network.labels_of(np.append(facilities, sources)) == [
        "west",
        "north",
        "exchange",
    ]
    assert problem.limits.feeder.facilities.capacity[facilities].tolist() == [24, np.inf]
    assert problem.limits.sources.capacity[sources].tolist() == [2]


def farthest(problem, candidates, lengths):
    graph = nx.MultiGraph()
    graph.add_weighted_edges_from(
        zip(problem.network.tail.tolist(), problem.network.head.tolist(), lengths, strict=True)
    )
    distance = nx.multi_source_dijkstra_path_length(graph, set(candidates.tolist()))
    return max(distance[site] for site in problem.demand.nodes.tolist())


@pytest.fixture(scope="module")
def extract(tmp_path_factory):
    write_stand_ins(folder := tmp_path_factory.mktemp("map"))
    return folder / "town.osm.pbf"


@pytest.mark.parametrize(("spacing", "reach"), [(60, None), (150, None), (500, 70)])
def test_every_site_has_a_candidate_source_within_the_spacing_and_the_reach(
    extract, spacing, reach
):
    options = {"catalogue": SIZES, "source_sizes": STATIONS, "reach": reach}
    problem = data_of(quietly(extract, spacing=spacing, **options))
    nodes = problem.choices.sources.nodes
    assert farthest(problem, nodes, problem.geography.length) <= (reach or spacing)
    assert len(nodes) < len(problem.demand.nodes) and not problem.demand.any_source
    assert not np.isin(nodes, problem.demand.nodes).any()


def test_spacing_is_measured_along_the_streets_and_fills_in_between_listed_facilities():
    hairpin = [[(0, 0), (400, 0), (400, 30), (0, 30)]]
    options = {"feeder_catalogue": SIZES, "facility_sizes": STATIONS, "spacing": 100, **PRICES}
    sites = [(10, -5), (30, -5), (10, 35)]
    assert len(data_of(town(hairpin, sites, **options)).choices.facilities.nodes) == 2
    listed = layer([(20, -2)], name=["old"], open_cost=[7])
    problem = data_of(town(hairpin, sites, facilities=listed, **options))
    nodes, open_cost, _ = problem.choices.facilities
    assert problem.network.labels[nodes[0]] == "old" and open_cost.tolist() == [7, 0]
    assert problem.choices.sources is None


def test_a_site_far_from_its_street_has_a_candidate_at_its_connector():
    options = {"source_sizes": STATIONS, "spacing": 20, "source_at": lon_lat(100, 300)}
    problem = data_of(town(STREETS, [(50, -80)], **options))
    nodes = problem.choices.sources.nodes
    assert farthest(problem, nodes, problem.geography.length) == pytest.approx(80, abs=0.1)


def test_a_tag_of_the_buildings_counts_their_consumers(extract):
    flats = {"demand_column": "building:flats", "consumers_column": "building:flats"}
    problem = data_of(quietly(extract, any_source=True, M=2, simultaneity=0.5, **flats))
    assert problem.demand.weights.max() > 1 and set(problem.limits.simultaneity.peaks) == {1}
