"""Limits and a second tier, from tables, graphs and arrays."""

import math
import re
import warnings

import networkx as nx
import numpy as np
import pytest

from trunkline import InputError, InputWarning, Problem, UnreachableError, read_problem
from trunkline.api.problem import data_of
from trunkline.options.problem import LIMITS, TIERS

pytestmark = pytest.mark.filterwarnings("error::trunkline.InputWarning")

LINKS = [("hub", "a", 10), ("a", "b", 20), ("b", "c", 0)]
SIZES = [("thin", 10, 2, 0), ("thick", 40, 5, 0.5)]
STATIONS = [("small", 50, 100), ("any", None, 900)]
TWO_TIERS = {"feeder_catalogue": [("trunk", 8, 3, 0)], "facilities": [("a", 7)]}


def read(links=LINKS, **options):
    usual = {"demands": {"b": 4, "c": 6}, "source": "hub", "catalogue": SIZES}
    return data_of(read_problem(links, **usual | options))


def with_columns(rows=LINKS, titles=("from", "to", "cost"), **columns):
    return [
        dict(zip(titles, row, strict=False)) | {name: cells[at] for name, cells in columns.items()}
        for at, row in enumerate(rows)
    ]


def sizes_with(**columns):
    return with_columns(SIZES, ("name", "capacity", "fixed", "per_unit"), **columns)


def by_label(problem, values):
    return dict(zip(problem.network.labels, values.tolist(), strict=True))


def test_a_problem_with_no_limit_keeps_its_format():
    assert read().limits is None and read().network.span is None and read().format == 2


@pytest.mark.parametrize("prices", [{}, {"catalogue": None, "M": 3}])
def test_any_limit_brings_all_that_format_3_needs(prices):
    problem = read(site_cost=0, **prices)
    network = problem.network
    assert problem.format == 3 and problem.choices.revenue is None
    assert network.span.tolist() == [10, 20, 0] and network.dig.tolist() == [0, 0, 0]
    assert not network.owned.any() and network.existing is None
    assert problem.limits.sources == (None, ()) and problem.limits.simultaneity.peaks is None


def test_links_with_their_own_prices_are_owned_where_buying_is_free():
    links = with_columns(
        [("hub", "b", 7, 0, 7), ("b", "c", 9, 50, 9), ("hub", "c", math.inf, math.inf, 1)],
        ("from", "to", "rent", "buy", "length"),
    )
    network = read(links, catalogue=None, reach=50).network
    assert network.owned.tolist() == [True, False, False]
    assert network.span.tolist() == [7, 9, math.inf]
    bare = [{name: row[name] for name in row if name != "length"} for row in links]
    assert read(bare, catalogue=None, budget=5).limits.budget == 5
    with pytest.raises(InputError, match="`reach` needs each link's length"):
        read(bare, catalogue=None, reach=50)


def test_reach_counts_metres_where_costs_are_for_a_metre():
    links = with_columns(length=[1, 2, 3])
    assert read(links, per_metre=True, reach=9).network.span.tolist() == [1, 2, 3]
    with pytest.raises(InputError, match=r"cost must be its length.*`dig_column`"):
        read(links, per_metre=True, catalogue=sizes_with(resistance=[1, 1]), max_drop=9)


def test_a_capacity_is_the_cell_or_else_the_flag_and_none_for_a_facility():
    problem = read(
        sources=[("a", 5, 0, 30), ("b", 5, 0, None)],
        facilities=[("b", 1, 12), ("c", 1)],
        feeder_catalogue=SIZES,
        capacity_column="kW",
        source_capacity=8,
    )
    limits, inf = problem.limits, math.inf
    assert by_label(problem, limits.sources.capacity) == {"hub": 8, "a": 30, "b": 8, "c": 8}
    capacity = by_label(problem, limits.feeder.facilities.capacity)
    assert capacity == {"hub": inf, "a": inf, "b": 12, "c": inf}


def test_spare_is_kept_free_of_every_capacity():
    options = {"source_sizes": STATIONS, "facility_sizes": STATIONS, "source_capacity": 100}
    problem = read(spare="20%", split=4, **options, **TWO_TIERS)
    limits, feeder = problem.limits, problem.limits.feeder
    assert [size.capacity for size in problem.network.catalogue] == [8, 32]
    assert limits.sources.sizes == (("small", 40, 100), ("any", math.inf, 900))
    assert feeder.facilities.sizes == limits.sources.sizes and feeder.split == 4
    assert feeder.catalogue[0].capacity == 6.4 and set(limits.sources.capacity) == {80}


@pytest.mark.parametrize(
    ("options", "revenue", "maximises"),
    [({}, [0, 0], True), ({"coverage": 0.5}, [0, 0], True), ({"revenue": 2}, [8, 12], False)],
)
def test_a_budget_makes_sites_optional(options, revenue, maximises):
    problem = read(budget=100, **options)
    assert problem.choices.revenue.tolist() == revenue
    assert problem.limits.maximises_demand is maximises
    assert problem.choices.coverage == options.get("coverage", 0)


def test_prizes_stay_the_objective_under_a_budget(tmp_path):
    (path := tmp_path / "prizes.stp").write_text(
        "33D32945 STP File, STP Format Version 1.0\nSECTION Graph\nNodes 2\nEdges 1\nE 1 2 3\nEND\n"
        "SECTION Terminals\nTerminals 2\nTP 1 5\nTP 2 7\nEND\nEOF\n"
    )
    with warnings.catch_warnings(action="ignore"):
        problem = data_of(read_problem(path, M=1, budget=2))
    assert problem.choices.revenue.tolist() == [5, 7] and not problem.limits.maximises_demand


@pytest.mark.parametrize(
    ("exponent", "peak"), [(None, 5), (0, 17), (0.5, math.sqrt(4 * 9 + 25)), (0.9999, 5)]
)
def test_rows_of_one_node_add_up_in_the_norm_of_their_consumers(exponent, peak):
    rows = with_columns([("c", 12), ("b", 0), ("c", 5)], ("node", "demand"), flats=[4, 0, None])
    options = {"simultaneity_exponent": exponent, "consumers_column": "flats"}
    found = read(demands=rows, simultaneity=0.2, **options).limits.simultaneity
    assert found.share == 0.2 and found.peaks.tolist() == [pytest.approx(peak)]


def test_both_catalogues_recur_alike_and_upkeep_is_not_in_fixed():
    sizes = [("lease", None, 0, 2, None), ("pipe", 9, 5, 1, 3)]
    options = {"catalogue": sizes, "feeder_catalogue": sizes, "facilities": [("hub", 7)]}
    problem = read(upkeep_column="loss", years=10, **options)
    expected = ("lease", math.inf, 0, 20, 0, 0), ("pipe", 9, 5, 1, 0, 30)
    assert problem.network.catalogue == problem.limits.feeder.catalogue == expected


def test_a_fed_facility_may_stand_at_a_source_and_has_a_unit_cost():
    facilities = [{"node": "hub", "open_cost": 7, "unit_cost": 2}]
    problem = read(**TWO_TIERS | {"facilities": facilities}, years=3, source=["hub", "c"])
    nodes, open_cost, unit_cost = problem.choices.facilities
    assert (problem.network.labels_of(nodes), *open_cost, *unit_cost) == (["hub"], 7, 6)


def test_a_feeder_has_lengths_to_multiply_beside_rent_and_buy():
    network = read(catalogue=None, M=4, dig_price=1, **TWO_TIERS).network
    assert network.length.tolist() == [10, 20, 0] and network.buy.tolist() == [50, 100, 0]


@pytest.mark.parametrize(
    "sources", [{"source": ["hub", "x"]}, {"source": None, "any_source": True}]
)
def test_a_site_must_reach_a_facility_that_can_be_fed(sources):
    options = {"demands": {"b": 1, "y": 5}, **sources, **TWO_TIERS}
    with pytest.raises(UnreachableError, match="cannot reach a facility") as caught:
        read([*LINKS, ("x", "y", 1)], **options)
    assert caught.value.sites == ("y",)
    problem = read([*LINKS, ("x", "y", 1)], skip_unreachable=True, **options)
    assert problem.network.labels_of(problem.demand.skipped) == ["y"]


def test_a_site_beyond_a_limit_is_left_to_the_solver():
    assert len(read(reach=1, source_capacity=1).demand.nodes) == 2


def test_tables_graphs_and_arrays_state_the_same_limits():
    hops, laid = [1, 2, 1], ["Thick", None, "th\xa0in"]
    links = with_columns(hops=hops, laid=laid)
    graph = nx.Graph((row["from"], row["to"], row) for row in links)
    graph.add_nodes_from([("b", {"demand": 4, "flats": 2}), ("c", {"demand": 6})])
    shared = {"source": "hub", "catalogue": SIZES, "reach": 3, "simultaneity": 0.5}
    named = {"reach_column": "hops", "existing_column": "laid", "consumers_column": "flats"}
    sites = with_columns([("b", 4), ("c", 6)], ("node", "demand"), flats=[2, None])
    arrays = {"reach_column": hops, "existing_column": laid, "consumers_column": [2, math.nan]}
    for made in (
        read_problem(links, demands=sites, **shared, **named),
        read_problem(graph, **shared, **named),
        Problem.from_networkx(graph, weight="cost", demands="demand", **shared, **named),
        Problem.from_arrays(
            *zip(*LINKS, strict=True), sites=["b", "c"], demands=[4, 6], **shared, **arrays
        ),
    ):
        network, peaks = data_of(made).network, data_of(made).limits.simultaneity.peaks
        assert network.span.tolist() == hops and network.existing.tolist() == [1, -1, 0]
        assert peaks.tolist() == [2, 6]


def test_opposite_arcs_stay_apart_where_only_one_holds_a_size():
    graph = nx.DiGraph([(1, 2, {"weight": 5}), (2, 1, {"weight": 5, "laid": "thin"})])
    with pytest.warns(InputWarning, match="0 pairs"):
        made = Problem.from_networkx(
            graph, source=1, demands={2: 1}, catalogue=SIZES, existing_column="laid"
        )
    assert np.isfinite(data_of(made).network.buy).all()


@pytest.mark.parametrize("name", [*LIMITS, *TIERS])
def test_pairs_refuse_every_limit(name):
    value = {"temperatures": "80,50", "voltage": 400, "spare": 0.1}.get(name, 1)
    with pytest.raises(InputError, match=f"`{name}` is for sites.*give `demands` and `source`"):
        read_problem(LINKS, pairs=[("a", "b", 1)], M=2, **{name: value})


RENTED = {"catalogue": None, "M": 2}
FEW = {"demands": [{"node": "b", "demand": 1, "n": 0}], "simultaneity": 0.5}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"split": 32}, "`split` has no meaning without `feeder_catalogue`"),
        ({"facility_sizes": STATIONS}, "without `feeder_catalogue`"),
        ({"feeder_catalogue": SIZES}, "without `facilities`"),
        ({**RENTED, "facilities": [("a", 1)], "reach": 5}, "Give `feeder_catalogue` too"),
        ({"facilities": [("a", 1)]}, "Give `feeder_catalogue` too"),
        ({**RENTED, "max_parallel": 1}, "without `catalogue`"),
        ({**RENTED, "max_drop": 1}, "without `catalogue`"),
        ({**RENTED, "existing_column": "x"}, "without `catalogue`"),
        ({**RENTED, "spare": 0.1}, "without `catalogue`"),
        ({"capacity_column": "x"}, "without `sources`"),
        ({"reach_column": "x"}, "without `reach`"),
        ({"drop_exponent": 2}, "without `max_drop`"),
        ({"consumers_column": "x"}, "without `simultaneity`"),
        ({"power_factor": 0.9}, "without `voltage`"),
        ({"max_gradient": 100}, "without `temperatures`"),
        ({"spacing": 100}, "Give `source_sizes` too"),
        ({"spacing": 100, "source_sizes": STATIONS}, "no map of streets"),
        ({"max_drop": 1}, "no column 'resistance'"),
        ({"upkeep_column": "x"}, "Name the right one with `upkeep_column`"),
        ({"capacity_column": "x", "sources": [("a", 1)]}, "right one with `capacity_column`"),
        ({"capacity_column": "x", "sources": [("a", 1, 0, -1)]}, "entry 1, column 'x': -1 is neg"),
        ({"reach": 1, "reach_column": "x"}, "Name the right one with `reach_column`"),
        ({"reach": 1, "reach_column": [1, 1, 1]}, "must be a column's name"),
        ({**FEW, "consumers_column": "n"}, "entry 1, column 'n': a site with demand cannot have 0"),
        ({"source_sizes": [("a", 0, 1)]}, "entry 1, column 'capacity': a capacity of 0"),
        ({"source_sizes": [("a", 1, 1), ("a", 2, 2)]}, "entry 2, column 'name': 'a' is also"),
        ({"source_sizes": [("a", 1, 1), ("b", 2)]}, "entry 2, column 'cost': the value is missing"),
        ({"source_sizes": []}, "there are no sizes"),
        ({"max_parallel": 0}, "a whole number from 1"),
        ({"simultaneity": 62}, "from 0 to 1"),
        ({"reach": math.nan}, "a finite number"),
        ({"spare": "100%"}, "leaves nothing to use"),
    ],
)
def test_what_cannot_be_kept_is_refused_with_a_remedy(options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(**options)


@pytest.mark.parametrize(
    ("options", "cells", "message"),
    [
        ({"existing_column": "x"}, [None, "fat", None], "the catalogue has no size 'fat'"),
        ({"reach": 1, "reach_column": "x"}, [1, None, 1], "the value is missing"),
        ({"reach": 1, "reach_column": "x"}, [1, -1, 1], "-1 is negative"),
    ],
)
def test_a_bad_cell_of_a_link_is_named(options, cells, message):
    with pytest.raises(InputError, match=f"entry 2, column 'x': {message}"):
        read(with_columns(x=cells), **options)


@pytest.mark.parametrize(
    ("options", "flag"),
    [
        ({"sources": [{"node": "a", "open_cost": 1, "capacity": 5}]}, "capacity_column"),
        ({"catalogue": sizes_with(resistance=[1, 2])}, "max_drop"),
        ({"catalogue": sizes_with(heat_loss=[1, 2])}, "upkeep_column"),
        ({"catalogue": sizes_with(max_i_ka=[1, 2])}, "voltage"),
        ({"catalogue": sizes_with(inner_diameter_mm=[10, 20])}, "temperatures"),
        ({"links": with_columns(existing=["thin", None, None])}, "existing_column"),
        ({"links": with_columns(hops=[1, 1, 1]), "reach": 3}, "reach_column"),
        ({"links": with_columns(length=[1, 1, 1]), "reach": 3}, "reach_column"),
        ({"demands": [{"node": "b", "demand": 8, "consumers": 2}]}, "consumers_column"),
        ({**FEW, "demands": [{"node": "b", "demand": 8, "homes": 2}]}, "consumers_column"),
    ],
)
def test_a_column_that_looks_meant_gets_a_warning_and_no_meaning(options, flag):
    with pytest.warns(InputWarning, match=f"is not used.*`{flag}`"):
        problem = read(**options)
    assert problem.network.existing is None and problem.network.catalogue[0][4:] == (0, 0)


@pytest.mark.parametrize(
    "options",
    [
        {"links": with_columns(x=[None] * 3), "existing_column": "x"},
        {"sources": [("a", 1, 0, None)], "capacity_column": "x"},
        {**FEW, "demands": [{"node": "b", "demand": 1, "x": None}], "consumers_column": "x"},
    ],
)
def test_a_named_column_with_no_value_gets_a_warning(options):
    with pytest.warns(InputWarning, match="the column 'x' is empty"):
        assert read(**options).format == 3


def test_the_column_of_the_demands_is_not_called_unused():
    rows = [{"node": "b", "homes": 8}]
    found = read(demands=rows, demand_column="homes", simultaneity=0.5).limits.simultaneity
    assert found.peaks.tolist() == [8]


def test_facilities_with_no_feeder_warn_that_what_is_rented_is_not_dug():
    with pytest.warns(InputWarning, match="rented is not dug.*`feeder_catalogue`") as caught:
        assert read(**RENTED, facilities=[("a", 1)], dig_price=45).format == 2
    assert len(caught) == 1
