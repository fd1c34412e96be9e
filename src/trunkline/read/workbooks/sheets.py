"""A table from a sheet of a workbook."""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from trunkline.base.errors import InputError, listing, quoted
from trunkline.base.extras import require
from trunkline.read.files.limits import MOST_CELLS, check_count
from trunkline.read.files.text import read_bytes
from trunkline.read.tables.table import HEADER_WITHIN_LINES, Names, Table, fits
from trunkline.read.workbooks.marks import Mark, marks_of
from trunkline.read.workbooks.sizes import check_workbook, unreadable


def is_workbook(path: Path) -> bool:
    return path.suffix.lower() in (".xlsx", ".xlsm", ".xls", ".ods")


def read_sheet(
    path: Path, role: str, required: Sequence[Names], example: str, sheet: str | None
) -> Table:
    """The sheet asked for, or the one named after its `role`, or the only one that fits."""
    sheets = _sheets(path)
    if sheet is not None and sheet not in sheets:
        raise InputError(
            f"{path}: there is no sheet {quoted(sheet)}. Name one of {listing(list(sheets))}."
        )
    named = [name for name in sheets if name.strip().casefold() == role]
    names = [sheet] if sheet is not None else named or list(sheets)
    found = {
        name: table
        for name in names
        if (table := _table(f"{path}, sheet {quoted(name)}", sheets[name], required))
    }
    if not found:
        raise InputError(
            f"{path}: there is no header such as {example} in the sheet {listing(names)}. "
            "Start the table with one."
        )
    if len(found) > 1:
        raise InputError(
            f"{path}: the sheets {listing(list(found))} could each hold the {role}. "
            f"Name the right one {quoted(role)}."
        )
    return next(iter(found.values()))


def _sheets(path: Path) -> dict[str, list[list[Any]]]:
    calamine = require("python_calamine", "Reading a workbook")
    data = read_bytes(path)
    check_workbook(path, data)
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in book.sheet_names
        }
    except BaseException as error:
        # A fault inside the reader's Rust code arrives as a class that cannot be imported.
        if isinstance(error, calamine.CalamineError) or type(error).__name__ == "PanicException":
            raise unreadable(path, error) from None
        raise
    try:
        marks = marks_of(data)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # xlrd, zipfile and the XML parsers each have their own
        raise unreadable(path, error) from None
    return {name: _marked(path, rows, marks.get(name, [])) for name, rows in sheets.items()}


def _marked(path: Path, rows: list[list[Any]], marks: list[Mark]) -> list[list[Any]]:
    height = max((len(rows), *(mark.row + 1 for mark in marks)))
    width = max((len(rows[0]) if rows else 0, *(mark.column + 1 for mark in marks)))
    check_count(path, height * width, MOST_CELLS, "cells")
    rows += ([] for _ in range(height - len(rows)))
    for cells in rows:
        cells += [""] * (width - len(cells))
    for row, column, text, sign in marks:
        if text:
            rows[row][column] = text
        elif type(value := rows[row][column]) in (int, float):
            rows[row][column] = f"{sign} {value:.17e}"  # which fits only one decimal mark
    return rows


def _table(name: str, rows: list[list[Any]], required: Sequence[Names]) -> Table | None:
    headers = [[str(_cell(cell)).strip() for cell in row] for row in rows[:HEADER_WITHIN_LINES]]
    fitting = [at for at, header in enumerate(headers) if fits(header, required)]
    if not fitting:
        return None
    # A title that is just a column's name, such as "Site", gives way to a wider row.
    start = max(fitting, key=lambda at: sum(map(bool, headers[at])) > 1)
    body = {
        number: row
        for number, row in enumerate(rows[start + 1 :], start + 2)
        if any(str(cell).strip() for cell in row)
    }
    used = [
        column
        for column, title in enumerate(headers[start])
        if title or any(row[column] != "" for row in body.values())
    ]
    cells = [[_cell(row[column]) for column in used] for row in body.values()]
    return Table(name, "", [headers[start][column] for column in used], cells, list(body))


def _cell(value: Any) -> Any:
    """A workbook stores the label 7 as 7.0."""
    return int(value) if isinstance(value, float) and value.is_integer() else value
