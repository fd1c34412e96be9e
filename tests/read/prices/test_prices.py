"""Catalogues, digging and years become the same network from every kind of input."""

import math
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from problems import ROOT
from trunkline import InputError, InputWarning, Problem, read_problem, shares, solve
from trunkline.model.catalogue import Size

INF = math.inf
LINKS = """from,to,cost,highway,lanes,dig
hub,a,10,primary,2.0,
a,b,20,Track,1,7
b,c,5,steps,,
c,d,0,primary,2,
d,e,inf,track,1,
"""
SIZES = [("lease", None, 0, 2), ("thin", 10, 3, 0), ("thick", None, 5, 0.5)]
RULES = [("highway", "steps", INF), ("lanes", 2, 100), ("highway", "primary", 1)]
SERVE = {"demands": {"b": 4}, "source": "hub"}


@pytest.fixture
def read(tmp_path):
    def read_tables(links=LINKS, **options):
        for name, text in {"links": links, **options}.items():
            if isinstance(text, str) and "\n" in text:
                options[name] = tmp_path / f"{name}.csv"
                options[name].write_text(text, "utf-8")
        return read_problem(options.pop("links"), **SERVE | options)._data

    return read_tables


def test_a_column_named_dig_means_nothing_until_a_flag_names_it(read):
    problem = read(M=2)
    assert (problem.format, problem.network.dig, problem.network.buy[1]) == (1, None, 40)


def test_a_links_own_price_comes_before_the_first_rule_and_that_before_the_usual(read):
    network = read(M=2, dig_column="dig", dig_prices=RULES, dig_price=9).network
    assert network.dig.tolist() == [1000, 140, INF, 0, INF]
    assert network.buy.tolist() == [1020, 180, INF, 0, INF]
    assert network.rent.tolist() == [10, 20, 5, 0, INF]
    assert [network.dig_classes[kind].name for kind in network.dig_class[[0, 1, 2, 4]]] == [
        "lanes = 2",
        "at the link's own price",
        "highway = steps",
        "other links",
    ]


def test_a_catalogue_gives_the_least_prices_and_the_lengths(read):
    network = read(catalogue=SIZES, dig_price=1).network
    assert network.catalogue[:2] == (Size("lease", INF, 0, 2), Size("thin", 10, 3, 0))
    assert network.length.tolist() == [10, 20, 5, 0, INF]
    assert network.rent.tolist() == [20, 40, 10, 0, INF]
    assert network.buy.tolist() == [40, 80, 20, 0, INF]


@pytest.mark.parametrize(
    "catalogue",
    [
        "name,capacity,fixed,per_unit\nthin,10,3,0\n",
        "Size;Fixed (EUR/m);Capacity\nthin;3,0;10\n",
        pd.DataFrame({"name": ["thin"], "capacity": [10], "fixed": [3.0], "per_unit": [0]}),
        [{"name": "thin", "capacity": 10, "fixed": 3}],
        [("thin", np.int64(10), 3)],
        {"thin": (10, 3, 0)},
        {"thin": {"fixed": 3, "capacity": 10}},
        {"name": ["thin"], "fixed": [3], "capacity": [10]},
    ],
)
def test_a_table_may_be_a_file_a_frame_or_plain_values(read, catalogue):
    assert read(catalogue=catalogue).network.catalogue == (Size("thin", 10, 3, 0),)


@pytest.mark.parametrize("rules", [{"highway": {"track": 6}}, {("highway", "track"): 6}])
def test_rules_may_be_a_mapping(read, rules):
    assert read(M=1, dig_prices=rules, dig_price=0).network.dig[1] == 120


def test_only_what_recurs_is_discounted(read):
    annuity = sum(1.05**-year for year in range(1, 21))
    years = {"years": 20, "discount_rate": 0.05, "dig_price": 1}
    lease, _, thick = read(catalogue=SIZES, **years).network.catalogue
    assert (lease.per_unit, thick.per_unit) == (pytest.approx(2 * annuity), 0.5)
    by_ratio = read(M=3, **years).network
    assert (by_ratio.rent[0], by_ratio.buy[0]) == (pytest.approx(10 * annuity), 40)
    own = read("from,to,rent,buy\nhub,b,2,9\n", years=3)
    assert (own.format, own.network.rent[0], own.network.buy[0]) == (2, 6, 9)


def test_years_give_the_plan_of_the_same_prices_discounted_beforehand():
    def plan(yearly, **years):
        sizes = [("lease", None, 0, 0.3 * yearly), ("duct", 30, 40, 0.1)]
        village = ROOT / "examples" / "choices"
        problem = read_problem(
            village / "links.csv",
            demands=village / "demands.csv",
            catalogue=sizes,
            dig_price=5,
            revenue=90 * yearly,
            sources=[("exchange", 0, yearly), ("farm", 900, 30 * yearly)],
            **years,
        )
        return solve(problem, method="exact", threads=1)

    found = plan(1, years=20, discount_rate=0.05)
    expected = plan(sum(1.05**-year for year in range(1, 21)))
    assert found.objective == pytest.approx(expected.objective)
    assert [(x.index, x.size) for x in found.links] == [(x.index, x.size) for x in expected.links]
    assert {link.size for link in found.links} == {"lease", "duct"}


def test_digging_adds_to_own_prices_but_not_where_a_link_is_owned(read):
    links = "from,to,rent,buy,length\nhub,a,1,9,2\na,b,1.5,0,3\n"
    assert read(links, dig_price=5).network.buy.tolist() == [19, 0]
    with pytest.raises(InputError, match="Digging is priced by length"):
        read("from,to,rent,buy\nhub,b,1,9\n", dig_price=5)


def test_graphs_and_arrays_are_priced_like_tables():
    graph = nx.MultiDiGraph()
    graph.add_edge("hub", "a", weight=10, surface=["sett", "asphalt"])
    graph.add_edge("a", "hub", weight=10, surface=["asphalt", "sett"])
    graph.add_edge("a", "b", weight=20, own=7)
    prices = {"catalogue": SIZES, "dig_price": 2} | SERVE
    with pytest.warns(InputWarning, match="direction is ignored"):
        rules = [("surface", "sett", 4)]
        network = Problem.from_networkx(graph, dig_column="own", dig_prices=rules, **prices)
    network = network._data.network
    assert (network.dig.tolist(), network.length.tolist()) == ([40, INF, 140], [10, INF, 20])
    arrays = Problem.from_arrays(["hub", "a"], ["a", "b"], [10, 20], dig_column=[None, 7], **prices)
    assert arrays._data.network.dig.tolist() == [20, 140]


HEADER = "name,capacity,fixed,per_unit\n"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"catalogue": HEADER}, "catalogue.csv: the catalogue has no sizes"),
        ({"catalogue": []}, "the catalogue has no sizes"),
        ({"catalogue": HEADER + "a,1,1,0\na,2,2,0\n"}, "row 3.*'a' is also the name in row 2"),
        ({"catalogue": HEADER + "a,0,1,0\n"}, "row 2, column 'capacity': a capacity of 0"),
        ({"catalogue": HEADER + "a,1,-1,0\n"}, "row 2, column 'fixed': -1 is negative"),
        ({"catalogue": HEADER + "a,1,1\n"}, "row 2, column 'per_unit': the value is missing"),
        ({"catalogue": "name,capacty,fixed,per_unit\na,1,1,0\n"}, "no column 'capacity'"),
        ({"catalogue": [("a", 1, 1, 0, 9)]}, r"Give each row as \(name,capacity,fixed,per_unit"),
        ({"catalogue": SIZES, "M": 2}, "`catalogue` takes the place of `M`"),
        ({"M": 2, "dig_prices": [("hiway", "x", 1)]}, "entry 1: the links have no column 'hiway'"),
        ({"M": 2, "dig_prices": "column,value,price\nlanes,1,-3\n"}, "row 2.*-3 is negative"),
        ({"M": 2, "dig_column": "trench"}, "no column 'trench'.*`dig_column`"),
        ({"M": 2, "dig_column": "highway"}, "row 2, column 'highway': 'primary' is not a number"),
        ({"M": 2, "dig_price": -1}, "`dig_price` must be a number, 0 or more"),
        ({"M": 2, "discount_rate": 0.05}, "Give `years` too"),
        ({"M": 2, "years": 5, "discount_rate": 5}, "0.05 for 5%"),
        ({"catalogue": SIZES[1:], "dig_price": INF}, "1 site cannot reach a source"),
    ],
)
def test_bad_prices_are_named_with_a_remedy(read, options, message):
    with pytest.raises(InputError, match=message):
        read(**options)


def test_a_rule_that_fits_no_link_and_a_link_that_no_rule_fits_are_warned_of(read):
    with warnings.catch_warnings(record=True, action="always") as heard:
        read(M=2, dig_prices="column,value,price\nhighway,track,3\nhighway,primry,9\n")
    idle, free = (str(each.message) for each in heard)
    assert "row 3: 1 dig rule fits no link: 'highway,primry'" in idle
    assert "Digging is free on 3 links" in free


@pytest.mark.parametrize("option", [{"dig_price": 1}, {"years": 2}, {"coverage": 0.5}])
def test_pairs_and_shares_are_refused_with_a_remedy(option):
    links = ["hub"], ["b"], [1]
    with pytest.raises(InputError, match=r"does not go with `pairs`.*give `demands` and `source`"):
        Problem.from_arrays(*links, pairs=[("hub", "b")], M=2, **option)
    with pytest.raises(InputError, match="To plan with those options, call solve"):
        shares(Problem.from_arrays(*links, M=2, **SERVE, **option))


def test_the_record_has_the_options_as_given_and_the_links_attributes(read, tmp_path):
    record = read(catalogue=HEADER + "a,,1,0\n", years=2).record
    assert record.options["catalogue"] == str(tmp_path / "catalogue.csv")
    assert (record.options["years"], record.options["demands"]) == (2, "a dict")
    assert record.link_columns["highway"][2] == "steps"


@pytest.mark.parametrize("name", ["fibre", "heat", "power"])
def test_every_size_of_an_example_catalogue_is_larger_and_dearer(read, name):
    sizes = read(catalogue=ROOT / "examples" / "catalogues" / f"{name}.csv").network.catalogue
    assert (np.diff([size[1:3] for size in sizes], axis=0) > 0).all()
