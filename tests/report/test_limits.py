"""What the summary, the report and the workbook say of a plan with limits or two tiers."""

import html
import json
import math
from dataclasses import replace
from itertools import pairwise

import geopandas
import openpyxl
import pandas
import pytest

import trunkline
from limit_plans import PROBLEMS, budget, fibre, limited, power, table
from reading import assert_in_order, flat, rows, words
from trunkline.report.sweep_summary import summarize_sweep


@pytest.fixture
def book(tmp_path):
    def write(plan):
        trunkline.write_plan(plan, tmp_path / "plan.xlsx")
        return openpyxl.load_workbook(tmp_path / "plan.xlsx", data_only=True)

    return write


def station(plan, node):
    """Facilities are numbered along the feeder, which forks."""
    sources = plan.to_geodataframe("sources")
    return sources["name"][sources["node"] == node].iloc[-1]


def test_the_summary_of_two_tiers_can_be_ordered_from():
    plan = limited("fibre")
    parts = [
        "Total cost 6,209 digging 4,200 feeder 490 distribution 204 facilities 1,300 sites 15",
        "Size To order feeder distribution Route Cost 12F 50 50 50 50 24F 460 350 110 420 644",
        "=small facility 1 2 500 <i>large facility 1 3 800",
        f"{station(plan, 'b')} b <i>large 2 40 64 62.5% 3 800",
        "S1 ex 5",
        "Reach 52 50 96.2% yes",
        "2,069.67 for each site served, and 103.48 for each unit of demand.",
        "Limits that bind: reach.",
        "no plan within the limits costs less",
    ]
    assert_in_order(parts, flat(plan.summary()))


def test_the_bill_keeps_the_tiers_apart_and_digs_a_shared_trench_once(book):
    sheets = book(limited("fibre"))
    assert [pytest.approx(row) for row in rows(sheets["Bill of quantities"])[1:-1]] == [
        ["Digging", "all links", 420, "unit", 10, 4200],
        ["Feeder", "24F", 350, 350, "unit", 1.4, 490],
        ["Distribution", "12F", 50, 50, "unit", 1, 50],
        ["Distribution", "24F", 70, 110, "unit", 1.4, 154],
        ["Facilities", "=small", 1, "facility", 500, 500],
        ["Facilities", "<i>large", 1, "facility", 800, 800],
        ["Sites", "their own cost", 3, "site", 5, 15],
        ["Total", 6209],
    ]
    assert ["Mean cost of a unit of demand", pytest.approx(6209 / 60)] in rows(sheets["Summary"])
    assert ["Route to build, shared links once", 420] in rows(sheets["Summary"])
    assert rows(sheets["Streets"])[2][:4] == ["High Street", "12F", "24F", 150]


def test_the_workbook_says_where_each_station_stands_and_whom_it_feeds(book):
    plan = limited("fibre")
    sheets, name = book(plan), station(plan, "b")
    place = [name, "b", "High Street / Mill <b>Lane</b>", "0.00150, 0.00000", "<i>large"]
    assert [*place, 2, 40, 64, 0.625, 3, 50, 800] in rows(sheets["Facilities"])
    assert ["a", "served", 10, "b", name, 50] in rows(sheets["Sites"])
    shared = [row[:4] for row in rows(sheets["Links"]) if set(row[:2]) == {"a", "b"}]
    assert sorted(shared) == [
        ["a", "b", "High Street", "feeder"],
        ["b", "a", "High Street", "distribution"],
    ]


@pytest.mark.parametrize("kind", PROBLEMS)
def test_every_output_is_written_and_the_bill_adds_up(book, tmp_path, kind):
    plan = limited(kind)
    for extension in "html", "csv", "gpkg", "graphml", "svg":
        trunkline.write_plan(plan, tmp_path / f"plan.{extension}")
    bill = [row for row in book(plan)["Bill of quantities"].values if row[-1] is not None]
    lines = [dict(zip(bill[0], row, strict=True)) for row in bill[1:-1]]
    products = [
        line["Quantity"] * line["Unit price"] * line.get("Present value factor", 1)
        for line in lines
    ]
    assert products == pytest.approx([line["Amount"] for line in lines])
    assert math.fsum(products) == pytest.approx(plan.cost)


def test_the_report_has_kept_sizes_upkeep_drops_and_each_limit_given():
    parts = [
        "Limits that bind: parallels and drop.",
        "1,500 digging, 350 material, 280 upkeep, 700 sources",
        "Size To order Route Kept Cost thin 50 50 40 50 thick 100 100 300",
        "Source capacity 50 40 80.0% no 0 S1",
        "Drop 3.6 3.5 97.2% yes 1 c",
        "Drop against distance",
        "Material thin, kept 40 40 unit 0",
        "Upkeep thin 90 unit, each year 0.20 10 180",
        "Paid once -2,550 -2,550 Recurring cost -28 -280",
        "At most 1 side by side",
        "At most 3.6 from a station to a site",
        "names a size in 1 link",
        "thin 50 1 0.20 0.001",
        "50 kVA 50 700",
    ]
    assert_in_order(parts, words(limited("power")))


def test_a_map_has_the_engineers_units_and_its_connectors_apart():
    parts = [
        "Drop (%) 5",
        "Connectors 4x50 40",
        "Load (kVA) Capacity (kVA)",
        "Long Road 100 kVA 2 40 76 52.6%",
        "after the spare share and the higher current at the lowest voltage",
        "400 V at each station",
        "20% of every capacity is kept free",
        "at most 100 m",
    ]
    assert_in_order(parts, words(limited("street")))
    assert "S1 Long Road 100 kVA 2 40 76" in flat(limited("street").summary())
    assert "no reserve is added" not in words(limited("street"))


def test_labels_stay_text_in_the_report_and_the_notebook(tmp_path):
    trunkline.write_plan(limited("fibre"), tmp_path / "plan.html")
    for text in (tmp_path / "plan.html").read_text("utf-8"), limited("fibre")._repr_html_():
        assert "&lt;i&gt;large" in text
        assert "<i>large" not in text
        assert "<b>Lane" not in text


def test_a_budgets_gap_is_in_demand_and_not_in_money(book):
    plan = replace(limited("budget"), lower_bound=2000.0, gap=0.2, status="time_limit")
    texts = plan.summary(currency="€"), words(plan, "€"), html.unescape(plan._repr_html_())
    for text in texts:
        assert "No plan within the budget can serve over 500 more units of demand." in text
        assert not any(word in text for word in ("cheaper", "rofit", "€2,000", "€500"))
    assert "Budget €2,100 €2,090 99.5% yes" in flat(texts[0])
    assert ["Objective: demand left unserved", 2500] in rows(book(plan)["Summary"])
    assert "No site can be served within the budget" in limited("no-budget").summary()


def test_a_plan_beside_a_tighter_problem_is_said_to_break_it(tmp_path):
    trunkline.write_plan(limited("power"), tmp_path / "plan.json")
    plan = trunkline.read_plan(tmp_path / "plan.json", problem=power(max_drop=3))
    for text in flat(plan.summary()), words(plan):
        assert "This plan breaks its limits: drop." in text
        assert "Drop 3 3.5 116.7% broken" in text


def test_a_sweep_of_budgets_shows_the_demand_that_each_buys(tmp_path):
    values = [1100, 2100, 9000]
    plans = trunkline.sweep(budget(), budgets=values, method="exact", threads=1)
    for kind in "html", "xlsx", "csv", "gpkg":
        trunkline.write_sweep(values, plans, tmp_path / f"sweep.{kind}", currency="€")
    finding = "A budget of €1,100 serves 15.4% of the demand, and one of €9,000 serves 100.0%"
    parts = [finding, "Demand served at each budget", "Gap in demand", "Swept: the most"]
    assert_in_order(parts, (tmp_path / "sweep.html").read_text("utf-8"))
    summary = rows(openpyxl.load_workbook(tmp_path / "sweep.xlsx")["Summary"])
    assert [row[:2] for row in summary[-3:]] == [[1100, 1], [2100, 2], [9000, 3]]
    assert (tmp_path / "sweep.csv").read_text().splitlines()[2].endswith(",2500.0,2,4000.0")


def test_a_sweep_names_the_values_that_have_no_plan(tmp_path):
    values = [1, 0.5]
    with pytest.warns(trunkline.InputWarning):
        plans = trunkline.sweep(fibre(budget=4000), coverages=values, method="exact", threads=1)
    for kind in "html", "xlsx", "csv", "json", "geojson":
        trunkline.write_sweep(values, plans, tmp_path / f"sweep.{kind}")
    texts = [summarize_sweep(values, plans, "", ""), (tmp_path / "sweep.html").read_text("utf-8")]
    texts.append(str(rows(openpyxl.load_workbook(tmp_path / "sweep.xlsx")["Summary"])))
    assert ["No plan that keeps the limits was found at 100%." in t for t in texts] == [True] * 3
    table = pandas.read_csv(tmp_path / "sweep.csv")
    assert table["status"].tolist() == ["no_plan", "optimal"]
    assert table["cost"].isna().tolist() == [True, False]
    saved = json.loads((tmp_path / "sweep.json").read_text())
    assert (saved["no_plan"], [plan["coverage"] for plan in saved["plans"]]) == ([1], [0.5])


def test_many_sources_share_their_lines_in_the_bill(book):
    nodes = [f"n{number}" for number in range(14)]
    problem = trunkline.read_problem(
        table("from to cost", *((*ends, 100) for ends in pairwise(nodes))),
        demands=dict.fromkeys(nodes, 1),
        sources=table("node open_cost", *((node, 2 + (node == "n3")) for node in nodes)),
        catalogue=[("duct", None, 1, 0)],
        reach=50,
    )
    assert rows(book(trunkline.solve(problem, threads=1))["Bill of quantities"])[1:4] == [
        ["Source", "opening", 13, "source", 2, 26],
        ["Source", "opening", 1, "source", 3, 3],
        ["Total", 29],
    ]


def test_the_report_says_how_much_trench_the_tiers_share():
    assert "m with distribution, of which 56 m with both" in words(limited("fibre"))


def test_a_sweep_of_two_tiers_marks_a_shared_link_once(tmp_path):
    values = [0.5, 1]
    plans = trunkline.sweep(fibre(), coverages=values, method="exact", threads=1)
    trunkline.write_sweep(values, plans, tmp_path / "sweep.geojson")
    links = geopandas.read_file(tmp_path / "sweep.geojson")
    assert links["always_bought"].tolist() == [True, True, True, False, False]
    assert links["feeder_at"].tolist() == ["0.5,1", "0.5,1", "", "1", ""]
