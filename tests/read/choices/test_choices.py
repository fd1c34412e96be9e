"""Optional sites, candidates and coverage, as the model holds them."""

import math

import networkx as nx
import pytest

from trunkline import InputError, InputWarning, Problem, UnreachableError, read_problem

LINKS = [("hub", "a", 10), ("a", "b", 20), ("x", "y", 1), ("b", "shut", math.inf)]
SITES = [
    {"node": "a", "demand": 2, "revenue": None},
    {"node": "b", "demand": 3, "revenue": 50},
    {"node": "b", "demand": 1, "revenue": 5},
    {"node": "x", "demand": 4, "revenue": 0},
]


def read(demands=SITES, **options):
    return read_problem(LINKS, demands=demands, **{"M": 2, "source": "hub"} | options)._data


def revenue(problem):
    earned = [None if math.isnan(each) else each for each in problem.choices.revenue]
    return dict(zip(problem.network.labels_of(problem.demand.nodes), earned, strict=True))


def test_a_column_named_revenue_means_nothing_until_a_flag_names_it():
    assert read(SITES[:3]).format == 1


def test_an_optional_site_with_no_route_is_no_error():
    assert revenue(read(revenue_column="revenue")) == {"a": None, "b": 55, "x": 0}
    assert revenue(read(revenue=10, years=3)) == {"a": 60, "b": 120, "x": 120}
    assert revenue(read(coverage="60%")) == {"a": 0, "b": 0, "x": 0}


def test_a_site_that_must_be_served_needs_a_route_and_counts_in_the_coverage():
    sites = [*SITES[:3], {"node": "x", "demand": 4}]
    with pytest.raises(UnreachableError, match=r"entry 4.*1 site cannot reach a source: 'x'"):
        read(sites, revenue_column="revenue")
    problem = read(sites, revenue_column="revenue", skip_unreachable=True, coverage=0.5)
    assert (revenue(problem), problem.choices.all_demand) == ({"a": None, "b": 55}, 10)


def test_any_source_lies_with_the_sites_that_must_be_served():
    sites = [{"node": "x", "demand": 1}, {"node": "b", "demand": 9, "revenue": 1}]
    options = {"source": None, "any_source": True, "revenue_column": "revenue"}
    assert revenue(read(sites, **options)) == {"b": 1, "x": None}
    with pytest.raises(InputError, match="at most 10%"):
        read(sites, coverage=0.5, **options)


def test_candidates_reach_sites_and_their_unit_costs_recur():
    problem = read(sources=[("y", 100, 2), ("b",)], years=5)
    nodes, open_cost, unit_cost = problem.choices.sources
    assert problem.network.labels_of(nodes) == ["y", "b"]
    assert (open_cost.tolist(), unit_cost.tolist()) == ([100, 0], [10, 0])
    assert (len(problem.demand.sources), problem.demand.any_source) == (1, False)


def test_a_source_that_is_also_a_candidate_has_the_candidates_costs():
    with pytest.warns(InputWarning, match="'hub': given as `source` and among `sources`"):
        problem = read(sources={"hub": 7, "x": 1})
    assert (len(problem.demand.sources), problem.choices.sources.open_cost[0]) == (0, 7)


def test_a_site_reaches_a_facility_only_by_renting():
    def problem(**options):
        prices = {"rent": [math.inf, 1], "buy": [5, math.inf]}
        return Problem.from_arrays([0, 1], [1, 2], source=0, sites=[2], **prices, **options)

    assert problem(facilities={0: 9, 1: 3})._data.choices.facilities.open_cost.tolist() == [3]
    with pytest.raises(UnreachableError, match="a facility joined to it, by renting"):
        problem(facilities={2: 3})


def test_graphs_and_arrays_take_choices_under_their_own_labels():
    graph = nx.grid_2d_graph(2, 2)
    nx.set_edge_attributes(graph, 1, "weight")
    graph.add_nodes_from([((1, 1), {"homes": 2, "pays": 9}), ((0, 1), {"homes": 1})])
    options = {"M": 2, "sources": [(0, 0), ((1, 0), 4)], "revenue_column": "pays"}
    for problem in (
        Problem.from_networkx(graph, demands="homes", **options)._data,
        read_problem(graph, demand_column="homes", **options)._data,
    ):
        assert revenue(problem) == {(0, 1): None, (1, 1): 9}
        assert problem.network.labels_of(problem.choices.sources.nodes) == [(0, 0), (1, 0)]
    for earned in [None, 9], {2: 9}:
        arrays = Problem.from_arrays(
            [0, 1], [1, 2], [1, 1], M=2, source=0, sites=[1, 2], revenue_column=earned
        )
        assert revenue(arrays._data) == {1: None, 2: 9}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"coverage": 0.61}, "only 6 of 10 can reach a source. Ask for at most 60%"),
        ({"coverage": 90}, "a share such as 0.9 or 90%"),
        ({"revenue": -1}, "`revenue` must be a finite number, 0 or more"),
        ({"demands": [{"node": "a", "r": -1}], "revenue_column": "r"}, "entry 1.*-1 is negative"),
        ({"revenue_column": "income"}, "no column 'income'.*`revenue_column`"),
        ({"revenue": 1, "revenue_column": "revenue"}, "but not both"),
        ({"sources": ["hubb"]}, "entry 1, column 'node': the network has no node 'hubb'"),
        ({"sources": ["x", "shut"]}, "entry 2.*the source 'shut' is on no link"),
        ({"sources": ["x", "x"]}, "entry 2.*a source at 'x' already"),
        ({"sources": [(["x"], 1)]}, r"entry 1, column 'node': \['x'\] cannot name a node"),
        ({"sources": []}, "there are no candidates"),
        ({"sources": {"x": -5}}, "column 'open_cost': -5 is negative"),
        ({"sources": ["x"], "source": None, "any_source": True}, "Leave one of them out"),
        ({"facilities": ["a"]}, "no column 'open_cost'"),
        ({"facilities": {"a": 1}, "sources": ["x"]}, "do not go with `sources`"),
        ({"facilities": {"a": 1}, "source": ["hub", "x"]}, "one source, and there are 2"),
        ({"facilities": {"a": 1}, "source": None, "any_source": True}, "go with `any_source`"),
        ({"facilities": {"a": 1}, "M": None, "catalogue": {"s": (1, 1)}}, "go with `catalogue`"),
    ],
)
def test_bad_choices_are_named_with_a_remedy(options, message):
    with pytest.raises(InputError, match=message):
        read(**options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sources": [{"node": "x", "price": 3}]}, "opening a source is free. If one of 'price'"),
        ({"demands": [SITES[0], SITES[0] | {"revenue": 4}]}, "entry 2.*revenue is not counted"),
        ({"demands": [SITES[1] | {"demand": 0}]}, "1 row with a revenue but no demand"),
    ],
)
def test_money_is_never_dropped_in_silence(options, message):
    with pytest.warns(InputWarning, match=message):
        read(revenue_column="revenue", **options)
