"""Totals, units, currency signs, errors and formulas, as spreadsheets save them."""

import io
import warnings

import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text

from trunkline import InputError, InputWarning, read_problem

LINKS = "from,to,cost\na,b,1\nb,c,5\n"
DEMANDS = "node,demand\nb,2\nc,1\n"


@pytest.fixture
def read(tmp_path):
    """Gives the prices, the demands and the warnings."""

    def read_tables(network=LINKS, demands=DEMANDS, **options):
        options |= {"network": network, "demands": demands}
        for name, content in options.items():
            if isinstance(content, str) and "\n" in content:
                options[name] = tmp_path / f"{name}.csv"
                options[name].write_text(content, "utf-8")
        with warnings.catch_warnings(record=True, action="always") as heard:
            problem = read_problem(**{"source": "a", "M": 9} | options)._data
        said = " ".join(str(each.message) for each in heard if each.category is InputWarning)
        return problem.network.rent.tolist(), problem.demand.weights.tolist(), said

    return read_tables


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        ({"network": LINKS + "Total,,6\n"}, "row 4: left out 'Total, 6', which is the total"),
        ({"network": LINKS + ",Summe:,6.0\n"}, "'Summe:, 6.0'"),
        ({"network": LINKS + "\n,,6\n"}, "row 5: left out '6'"),
        ({"demands": DEMANDS + "GRAND TOTAL,3\n"}, "'GRAND TOTAL, 3'"),
        ({"demands": "node;demand\nTotal;3,0\nb;2,0\nc;1,0\n"}, "row 2: left out"),
        ({"network": LINKS.replace("\n", "\n,,m\n", 1)}, "left out 'm', which is a row of units"),
        ({"network": LINKS.replace("\n", "\n-,-,[€/m]\n", 1)}, "a row of units"),
        ({"demands": "node,demand\n,Wohnungen\nb,2\nc,1\nSum,3\n"}, "'Wohnungen'"),
        ({"network": "from,to,cost\na,b,$1.00\nb,c,$ 5.00\nTotal,,$6.00\n"}, "sign '$'"),
        ({"network": "from;to;cost\na;b;1,00\u00a0€\nb;c;5,- EUR\n"}, "sign '€'"),
    ],
)
def test_the_result_is_the_clean_tables_and_what_was_left_out_is_named(read, tables, said):
    rent, weights, heard = read(**tables)
    assert (rent, weights) == ([1, 5], [2, 1]) and said in heard


def test_data_that_looks_like_a_total_or_like_units_is_kept(read):
    links = "from,to,cost\na,m,1\nm,Total,1\n"
    assert read(links, "node,demand\nm,2\nTotal,2\n") == ([1, 1], [2, 2], "")
    assert read("from,to,cost\n1,a,2\nm,1,2\n", "node\nm\n1\n") == ([2, 2], [1, 1], "")


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"network": LINKS + "Total,,7\n"}, "row 4, column 'to': the value is missing"),
        ({"demands": "node,demand\nb,2\n,2\n"}, "row 3, column 'node': the value is missing"),
        ({"network": "from,to,cost\na,b,$1\nb,c,5 €\n"}, r"row 3.*in '€', but another is in '\$'"),
        (
            {"network": LINKS.replace(",5", ",£5"), "sources": "node,open_cost\nb,$4\n"},
            "one currency",
        ),
        ({"network": LINKS + "c,#REF!,1\n"}, "row 4, column 'to': the cell holds the error #REF!"),
        ({"demands": "node,demand\n#N/A,#N/A\nb,1\n"}, "row 2.*holds the error #N/A"),
    ],
)
def test_what_is_doubtful_is_refused(read, tables, message):
    with pytest.raises(InputError, match=message):
        read(**tables)


def test_a_header_with_no_rows_is_warned_of(read):
    assert "demands.csv: there are no sites below the header" in read(demands="node,demand\n")[2]


def workbook(path, *rows, formats=()):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell, style in formats:
        book.active[cell].number_format = style
    book.save(path)
    return path


@pytest.mark.parametrize(
    ("row", "message"),
    [(["#REF!", "#REF!"], "holds the error #REF!"), (["=A2", "=B2"], "has no stored value")],
)
def test_a_row_that_a_workbook_could_not_work_out_is_refused(read, tmp_path, row, message):
    with pytest.raises(InputError, match=f"row 3, column .*{message}"):
        read(demands=workbook(tmp_path / "a.xlsx", ["node", "demand"], ["b", 2], row))
    aside = workbook(tmp_path / "b.xlsx", ["node", "demand", "check"], ["b", 2, row[0]])
    assert read(demands=aside)[1] == [2]


def test_errors_in_older_and_open_workbooks_are_refused_too(read, tmp_path):
    old, book = xlwt.Workbook(), opendocument.OpenDocumentSpreadsheet()
    sheet, grid = old.add_sheet("a"), table.Table(name="a")
    for row, word in enumerate(["node", "b"]):
        sheet.write(row, 0, word)
        grid.addElement(line := table.TableRow())
        line.addElement(cell := table.TableCell(valuetype="string"))
        cell.addElement(text.P(text=word))
    sheet.row(2).set_cell_error(0, "#REF!")
    old.save(buffer := io.BytesIO())
    (tmp_path / "a.xls").write_bytes(buffer.getvalue())
    grid.addElement(line := table.TableRow())
    line.addElement(table.TableCell(formula="of:=[.A2]"))
    book.spreadsheet.addElement(grid)
    book.save(str(tmp_path / "a.ods"))
    for name, message in ("a.xls", "the error #REF!"), ("a.ods", "no stored value"):
        with pytest.raises(InputError, match=f"row 3, column 'node'.*{message}"):
            read(demands=tmp_path / name)


def test_currencies_that_a_workbook_shows_by_formats_must_agree(read, tmp_path):
    rows = ["from", "to", "cost"], ["a", "b", 1], ["b", "c", 5]
    euros, dollars = "#,##0.00\\ [$€-407]", '"$"#,##0.00'
    same = [("C2", euros), ("C3", euros), ("F9", dollars), ("F8", "[$-409]mmm-yy")]
    assert read(workbook(tmp_path / "a.xlsx", *rows, formats=same))[0] == [1, 5]
    with pytest.raises(InputError, match="Convert them all to one currency"):
        read(workbook(tmp_path / "a.xlsx", *rows, formats=[("C2", euros), ("C3", dollars)]))
