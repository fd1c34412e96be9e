import math

import openpyxl
import pytest

import trunkline
from design_kinds import DESIGNS, design, estate
from drawn import AWKWARD, awkward, solved, village
from plan_kinds import KINDS
from problems import ten_nodes
from reading import rows


@pytest.fixture
def book(tmp_path):
    def write(plan, formulas=False, **options):
        trunkline.write_plan(plan, tmp_path / "plan.xlsx", **options)
        return openpyxl.load_workbook(tmp_path / "plan.xlsx", data_only=not formulas)

    return write


def test_the_bill_has_a_line_for_each_class_of_digging_and_each_size(book):
    sheets = book(design("sizes"), title="North", currency="€")
    names = ["Summary", "Assumptions", "Bill of quantities", "Streets", "Sites", "Sources"]
    assert sheets.sheetnames == names
    assert [[row[0], *row[2:]] for row in rows(sheets["Bill of quantities"])[1:5]] == [
        ["Digging", 150, "unit", 10, 1500],
        ["Digging", 40, "unit", 4, 160],
        ["Material", 40, "unit", 1, 40],
        ["Material", 300, "unit", 3, 900],
    ]
    assert "€" in sheets["Bill of quantities"]["F2"].number_format
    assert rows(sheets["Streets"])[1:-1] == [
        ["High Street", "2 \u00d7 =big", 150, 36, 2400, 1500],
        ["Mill Lane", "small", 40, 4, 200, 160],
        ["Total", 190, 2600, 1660],
    ]
    assert sorted(rows(sheets["Sites"])[1:5]) == [
        ["b", "1 High Street", "served", 32, 9600, "hub"],
        ["c", "=1+1", "served", 4, 1200, "hub"],
        ["d", "Hill Farm", "left out by choice", 1, 300],
        ["y", "unreachable", 2, 600],
    ]
    assert rows(sheets["Sources"])[1] == ["hub", 2, 36]
    summary = rows(sheets["Summary"])
    assert summary[0] == ["North"]
    for line in ["Total cost", 2600], ["Profit", 8200], ["Mean cost of a served site", 1300]:
        assert line in summary
    assert ["=big", 20, 3] in rows(sheets["Assumptions"])


@pytest.mark.parametrize("kind", sorted({*DESIGNS, "auto", "pairs", "own-prices"} - {"empty"}))
def test_each_amount_is_its_formula_and_they_add_up_to_the_cost(book, kind):
    plan = design(kind) if kind in DESIGNS else solved(KINDS[kind][0]())
    values, formulas = (book(plan, flag)["Bill of quantities"] for flag in (False, True))
    amounts = [row[-1] for row in values.iter_rows(min_row=2) if row[-1].value is not None]
    *lines, total = amounts
    assert total.value == pytest.approx(plan.cost)
    assert math.fsum(cell.value for cell in lines) == pytest.approx(plan.cost)
    assert formulas[total.coordinate].value == f"=SUM({lines[0].coordinate}:{lines[-1].coordinate})"
    for cell in lines if kind != "own-prices" else []:
        factors = formulas[cell.coordinate].value[1:].split("*")
        assert math.prod(values[name].value for name in factors) == pytest.approx(cell.value)


def test_labels_stay_text(book):
    labels = ["=1+1", "<r><t>rich</t></r>", "http://example.invalid", "007", "{=A1}"]
    problem = trunkline.Problem.from_arrays(
        labels[:-1], labels[1:], [1] * 4, source=labels[-1], sites=labels, M=2
    )
    sheets = book(solved(problem), formulas=True, title="=2+2", currency='"x;')
    cells = [*sheets["Sites"]["A"][1:6], sheets["Summary"]["A1"]]
    assert [(c.value, c.data_type, c.hyperlink) for c in cells] == [
        (label, "s", None) for label in (*labels, "=2+2")
    ]
    assert rows(book(solved(awkward()))["Sites"])[1][0] == AWKWARD[1]


def test_a_map_is_credited_and_an_empty_plan_says_so(book):
    assert ["Map data © OpenStreetMap contributors"] in rows(book(solved(village()))["Summary"])
    assert rows(book(design("empty"))["Summary"])[1][0].startswith("Nothing pays")


def test_a_sweep_has_its_finding_a_row_for_each_plan_and_their_bills(tmp_path):
    for problem, lists in (estate(), {"revenues": [2000, 1]}), (ten_nodes(), {"ratios": [8, 4]}):
        (values,) = lists.values()
        plans = trunkline.sweep(problem, **lists, threads=1)
        trunkline.write_sweep(values, plans, tmp_path / "sweep.xlsx")
        sheets = openpyxl.load_workbook(tmp_path / "sweep.xlsx", data_only=True)
        _, finding, _, header, *lines = rows(sheets["Summary"])
        assert finding[0].startswith(("At 1 for each unit the plan builds nothing", "Every plan"))
        assert [line[0] for line in lines] == sorted(values)
        assert lines[-1][header.index("Total cost")] == plans[0].cost
        assert ["Total", plans[0].cost] in rows(sheets["Bills of quantities"])
