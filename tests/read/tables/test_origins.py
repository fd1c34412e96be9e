"""Workbooks, DataFrames and the table of nodes."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

from drawings import notes, quietly
from trunkline import InputError, read_problem, solve
from trunkline.read.tables.bids import read_bids

LINKS = [["from", "to", "cost"], ["hub", 7, 1.234], [7, "007", "2,5"]]
DEMANDS = [["Sites in 2030"], [], [None, "Node", "Demand"], [None, "007", 2], [], [None, 7, 1]]


@pytest.fixture
def workbook(tmp_path):
    def save(**sheets):
        book = openpyxl.Workbook()
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return save


def test_one_workbook_holds_every_table(workbook):
    nodes = [["node", "lon", "lat"], ["hub", 15.611, 48], [7, 15.612, 48], ["007", 15.613, 48]]
    path = workbook(Streets=LINKS, Demands=DEMANDS, nodes=nodes, Offers=[["node", "bid"], [7, 9]])
    problem = read_problem(path, demands=path, nodes=path, source="hub", M=10)
    assert problem._data.network.labels == ["hub", "7", "007"]
    assert solve(problem).cost == pytest.approx(3 * 1.234 + 2 * 2.5)
    assert problem._data.geography.xy[:, 0].tolist() == [15.611, 15.612, 15.613]
    assert read_bids(path, problem._data) == {"7": 9}


def test_sheets_are_chosen_and_faults_are_placed(workbook):
    path = workbook(old=LINKS, new=[*LINKS, ["a", "b", None]], demands=DEMANDS)
    for layer, message in {
        None: "'old', 'new' could each hold the links",
        "new": "sheet 'new', row 4, column 'cost': the value is missing",
        "newer": "no sheet 'newer'",
        "demands": "no header such as from,to,cost",
    }.items():
        with pytest.raises(InputError, match=message):
            read_problem(path, demands=path, source="hub", M=10, layer=layer)
    assert solve(read_problem(path, layer="old", demand_layer="demands", source=7, M=9)).cost == 5
    path.write_bytes(path.read_bytes()[:900])
    with pytest.raises(InputError, match="this workbook cannot be read"):
        read_problem(path, demands=path, source="hub", M=10)


def test_frames_keep_their_labels():
    big = 2**53 + 1
    links = pd.DataFrame({"u": [1, "1", (0, 1)], "v": ["1", (0, 1), big], "km": [1, 2.0, 4]})
    demands = pd.DataFrame({"demand": [3]}, index=pd.Index([big], name="node"))
    plan = solve(read_problem(links, demands=demands, source=1, M=10, cost_column="km"))
    assert (plan.route(big), plan.cost) == ([1, "1", (0, 1), big], 21)


@pytest.mark.parametrize("gap", [None, np.nan, pd.NA])
@pytest.mark.parametrize("column", ["to", "cost"])
def test_a_gap_in_a_frame_is_named_by_its_index(gap, column):
    links = pd.DataFrame({"from": ["a", "b"], "to": ["b", "c"], "cost": [1.0, 2]}, index=["x", "y"])
    links.loc["y", column] = gap
    with pytest.raises(InputError, match=f"row 'y', column '{column}': the value is missing"):
        read_problem(links, demands=pd.DataFrame({"node": ["b"]}), source="a", M=2)


@pytest.fixture
def located(tmp_path):
    def read(nodes, links="from,to,cost,name\na,b,5,007\nb,c,6,\n", **options):
        for name, text in ("links", links), ("nodes", nodes), ("demands", "node\nb\n"):
            (tmp_path / f"{name}.csv").write_text(text, "utf-8")
        files = {name: tmp_path / f"{name}.csv" for name in ("nodes", "demands")}
        return quietly(tmp_path / "links.csv", **files, **{"source": "a", "M": 2} | options)

    return read


def test_a_table_of_nodes_places_the_network_and_leaves_its_costs(located):
    problem = located("node,lat,lon\nb,\u22121,0\na,0,0\nelsewhere,5,5\n")
    geography = problem._data.geography
    assert solve(problem).cost == 5
    assert geography.length[0] == pytest.approx(111_195.08) and np.isnan(geography.length[1])
    assert geography.link_columns["name"].tolist() == ["007", None]
    assert "No position is given for 1 node: 'c'" in notes(problem)


def test_links_with_no_costs_are_measured_only_in_degrees(located):
    assert solve(located("node,lon,lat\na,0,0\nb,0,1", "from,to\na,b")).cost == pytest.approx(
        111_195.08
    )
    assert located("node,x,y\na,0,0\nb,0,1")._data.geography.crs is None
    with pytest.raises(InputError, match="cannot be measured"):
        located("node,x,y\na,0,0\nb,0,1", "from,to\na,b")
    with pytest.raises(InputError, match="no column 'cost', only 'from', 'to', 'price'"):
        located("node,lon,lat\na,0,0\nb,0,1", "from,to,price\na,b,3")


@pytest.mark.parametrize(
    ("nodes", "message"),
    [
        ("a,1,2\na,1,3", "row 3: 'a' has another position in row 2"),
        ("a,33,-111", "row 2: .* swapped"),
        ("a,500000,5300000", "Give degrees"),
        ("a,nan,1", "row 2: the position is not"),
        ("A1,1,2", "names no node of the network"),
    ],
)
def test_faults_in_a_table_of_nodes(located, nodes, message):
    with pytest.raises(InputError, match=message):
        located(f"node,lon,lat\n{nodes}\n")


def test_options_for_maps_are_not_ignored_on_a_table():
    links, demands = pd.DataFrame({"u": [1], "v": [2], "cost": [1]}), pd.DataFrame({"node": [2]})
    for options, message in (
        ({"source_at": (1, 2)}, "has no longitudes and latitudes"),
        ({"source": 1, "layer": "x"}, "Leave out `layer`"),
        ({"source": 1, "demand_layer": "x"}, "Leave out `demand_layer`"),
    ):
        with pytest.raises(InputError, match=message):
            read_problem(links, demands=demands, M=2, **options)
