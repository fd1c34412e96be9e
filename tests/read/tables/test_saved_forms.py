"""Every kind of table, in every form that people save, gives what its plain form gives."""

import csv
import io
import warnings

import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text
from typer.testing import CliRunner

from trunkline import InputError, InputWarning, read_problem, solve
from trunkline.cli.program import app
from trunkline.read.tables.bids import read_bids
from trunkline.tasks.batch.table import scenarios_in

TABLES = {
    "links": [["from", "to", "cost"], ["hub", "Mühle", 1234.5], ["Mühle", "007", 2.0]],
    "demands": [["node", "demand"], ["Mühle", 1234.5], ["007", 2.0]],
    "pairs": [["from", "to", "demand"], ["hub", "Mühle", 1234.5], ["007", "Mühle", 2.0]],
    "nodes": [["node", "lon", "lat"], ["Mühle", 15.611, 48.412], ["007", 15.612, 48.413]],
    "bids": [["node", "bid"], ["Mühle", 1234.5], ["007", 2.0]],
    "scenarios": [["name", "network", "source", "M"], ["Mühle", "links.csv", "007", 1234.5]],
    "catalogue": [["size", "capacity", "fixed", "per_unit"], ["Mühle", "", 1234.5, 2.0]],
    "dig_prices": [["column", "value", "price"], ["to", "Mühle", 1234.5], ["to", "007", 2.0]],
    "sources": [["node", "open_cost", "unit_cost"], ["Mühle", 1234.5, ""], ["007", 2.0, 0.5]],
    "facilities": [["node", "open_cost"], ["Mühle", 1234.5], ["007", 2.0]],
}
EXPECTED = {
    "links": 12_349,
    "demands": 12_349,
    "pairs": 12_349,
    "nodes": [[15.611, 48.412], [15.612, 48.413]],
    "bids": {"Mühle": 1234.5, "007": 2},
    "scenarios": [("Mühle", "links.csv", ["007"], 1234.5)],
    "catalogue": (("Mühle", float("inf"), 1234.5, 2, 0, 0),),
    "dig_prices": [1234.5**2, 4],
    "sources": [[1, 2], [1234.5, 2], [0, 0.5]],
    "facilities": [[1, 2], [1234.5, 2], [0, 0]],
}
SYNONYMS = (
    {"from": "source", "to": "target", "cost": "weight", "node": "site", "name": "scenario"},
    {"from": "u", "to": "v", "cost": "length", "node": "Node ID", "lon": "longitude"},
    {"cost": "Length (m)", "demand": "demand [kW]", "bid": "Bid\n(EUR)", "lat": "lat (°)"},
)


def written(rows, delimiter=",", number=str, title=str, encoding="utf-8", **dialect):
    out = io.StringIO()
    writer = csv.writer(out, delimiter=delimiter, **{"lineterminator": "\n"} | dialect)
    writer.writerow(map(title, rows[0]))
    writer.writerows([number(c) if isinstance(c, float) else c for c in row] for row in rows[1:])
    return out.getvalue().encode(encoding)


def marked(thousands, decimal):
    return lambda number: f"{number:,}".translate({ord(","): thousands, ord("."): decimal})


FORMS = {
    "plain": written,
    **{
        name: lambda rows, name=name: written(rows, encoding=name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "semicolons": lambda rows: written(rows, ";"),
    "tabs": lambda rows: written(rows, "\t"),
    "bars": lambda rows: written(rows, "|"),
    "quotes": lambda rows: written(rows, quoting=csv.QUOTE_ALL),
    "decimal commas": lambda rows: written(rows, ";", marked("", ",")),
    "quoted decimal commas": lambda rows: written(rows, ",", marked("", ",")),
    "1,234.5": lambda rows: written(rows, ",", marked(",", ".")),
    "1.234,5": lambda rows: written(rows, ";", marked(".", ",")),
    "1 234,5": lambda rows: written(rows, "\t", marked("\u202f", ",")),
    "1'234.5": lambda rows: written(rows, ";", marked("'", ".")),
    "exponents": lambda rows: written(rows, number="{:.6E}".format),
    "capitals": lambda rows: written(rows, title=lambda title: f" {title.upper()} "),
    **{
        f"synonyms {at}": lambda rows, names=names: written(rows, title=lambda t: names.get(t, t))
        for at, names in enumerate(SYNONYMS)
    },
    "extra columns": lambda rows: written([["district", *row, "checked by"] for row in rows]),
    "reversed columns": lambda rows: written([row[::-1] for row in rows]),
    "title": lambda rows: b'Survey "North", 2030\n"as of May\n\n' + written(rows),
    "sep line": lambda rows: b"sep=;\n" + written(rows, ";"),
    "commented header": lambda rows: b"# " + written(rows),
    "empty rows": lambda rows: b"\n" + written(rows).replace(b"\n", b"\n\n,,\n"),
    "CRLF": lambda rows: written(rows, lineterminator="\r\n"),
    "CR": lambda rows: written(rows, lineterminator="\r"),
    "no last line end": lambda rows: written(rows).rstrip(),
}


@pytest.fixture
def outcome(tmp_path):
    """What the product makes of one table, with all others in their plain form."""
    files = {kind: tmp_path / f"{kind}.csv" for kind in TABLES}
    for kind, path in files.items():
        path.write_bytes(written(TABLES[kind]))

    def read(kind, path, **options):
        given = files | {kind: path}
        if kind == "scenarios":
            return [
                (name, each.inputs.network.name, each.inputs.source, each.inputs.M)
                for name, each in scenarios_in(path)
            ]
        demand = {"pairs": path} if kind == "pairs" else {"demands": given["demands"]}
        options |= demand if kind == "pairs" else demand | {"source": "hub"}
        if kind == "catalogue":
            return read_problem(given["links"], catalogue=path, **options)._data.network.catalogue
        if kind in ("dig_prices", "sources", "facilities"):
            problem = read_problem(given["links"], M=10, **{kind: path}, **options)._data
            if kind == "dig_prices":
                return problem.network.dig.tolist()
            return [each.tolist() for each in getattr(problem.choices, kind)]
        problem = read_problem(given["links"], nodes=given["nodes"], M=10, **options)
        if kind == "bids":
            return read_bids(path, problem._data, options.get("decimal_mark"))
        if kind == "nodes":
            return problem._data.geography.xy[1:].tolist()
        return solve(problem, method="sample", samples=9).cost

    with warnings.catch_warnings(action="ignore", category=InputWarning):
        yield read


@pytest.mark.parametrize("kind", TABLES)
def test_text_in_any_form(outcome, tmp_path, kind):
    found = {}
    for form, save in FORMS.items():
        (tmp_path / "saved.txt").write_bytes(save(TABLES[kind]))
        found[form] = outcome(kind, tmp_path / "saved.txt")
    assert found == dict.fromkeys(FORMS, EXPECTED[kind])


def save_workbook(path, rows):
    if path.suffix == ".xls":
        book = xlwt.Workbook()
        sheet = book.add_sheet("Sheet1")
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                sheet.write(row, column, cell)
    elif path.suffix == ".ods":
        book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Sheet1")
        book.spreadsheet.addElement(sheet)
        for cells in rows:
            sheet.addElement(line := table.TableRow())
            for cell in cells:
                kind = {"valuetype": "float", "value": cell} if isinstance(cell, float) else {}
                line.addElement(box := table.TableCell(**{"valuetype": "string"} | kind))
                box.addElement(text.P(text=str(cell)))
        sheet.addElement(rest := table.TableRow(numberrowsrepeated=1_048_000))
        rest.addElement(table.TableCell(numbercolumnsrepeated=16_384))
    else:
        book = openpyxl.Workbook()
        for cells in rows:
            book.active.append(cells)
    book.save(str(path))


@pytest.mark.parametrize("suffix", [".xlsx", ".xlsm", ".xls", ".ods"])
def test_any_kind_of_workbook(outcome, tmp_path, suffix):
    path = tmp_path / f"book{suffix}"
    for kind, rows in TABLES.items():
        save_workbook(path, [["Survey"], [], *rows])
        assert outcome(kind, path) == EXPECTED[kind]
    path.write_bytes(path.read_bytes()[:700])
    with pytest.raises(InputError, match="this workbook cannot be read"):
        outcome("links", path)


@pytest.mark.parametrize(
    ("kind", "content", "by_point", "by_comma"),
    [
        ("links", "from;to;cost\nhub;Mühle;1,500\nMühle;007;0", 15_000, 15),
        ("demands", "node;demand\n007;1.500", 1.5 * 1236.5, 12_365),
        ("pairs", 'from,to,demand\n007,Mühle,"1,500"', 20, 3),
        ("bids", "node\tbid\n007\t1,500", {"007": 1500}, {"007": 1.5}),
        ("nodes", "node;x;y\nMühle;1,500;0\n007;0;0", [[1500, 0], [0, 0]], [[1.5, 0], [0, 0]]),
    ],
)
def test_the_option_settles_what_is_ambiguous(outcome, tmp_path, kind, content, by_point, by_comma):
    (path := tmp_path / "saved.txt").write_text(content, "utf-8")
    with pytest.raises(InputError, match=r"row 2.*could mean 1500 or 1\.500.*`decimal_mark`"):
        outcome(kind, path)
    assert outcome(kind, path, decimal_mark="point") == by_point
    assert outcome(kind, path, decimal_mark="comma") == by_comma


def test_a_scenario_has_its_own_decimal_mark(tmp_path):
    rows = "name;network;M;decimal mark\na;x;1,500;point\nb;x;1,500;comma\nc;x;1,500;\n"
    (tmp_path / "runs.csv").write_text(rows)
    a, b, c = (each for _, each in scenarios_in(tmp_path / "runs.csv"))
    assert (a.inputs.M, b.inputs.M) == (1500, 1.5)
    assert "`decimal_mark`" in str(c)


def test_a_column_of_scenarios_is_never_dropped_in_silence(tmp_path):
    (path := tmp_path / "runs.csv").write_text("name,network,owner\na,x,me\n")
    with pytest.warns(InputWarning, match="'owner' is not an option of solve, and is ignored"):
        scenarios_in(path)
    path.write_text("name,network,gap (%)\na,x,0.5\n")
    with pytest.raises(InputError, match="Did you mean 'gap'"):
        scenarios_in(path)


def test_the_command_line_names_the_flag_and_takes_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "links.csv").write_text("from;to;cost\nhub;a;1,500\n")
    (tmp_path / "sites.csv").write_text("node\na\n")
    command = "solve links.csv --demands sites.csv --source hub -M 9 --method sample --json"
    assert "--decimal-mark comma for the second" in CliRunner().invoke(app, command).stderr
    assert '"cost": 1.5,' in CliRunner().invoke(app, f"{command} --decimal-mark comma").stdout
    assert "must be point or comma" in CliRunner().invoke(app, f"{command} --decimal-mark x").stderr
