"""Opens a table, whether it is a text file, a workbook, a DataFrame or plain values."""

import os
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from trunkline.base.errors import InputError, quoted
from trunkline.model.geography import Columns, column_of, objects
from trunkline.read.files.text import read_text
from trunkline.read.tables.margins import without_margins
from trunkline.read.tables.plain import is_plain, plain_table
from trunkline.read.tables.table import Names, Table, parse_table
from trunkline.read.workbooks.sheets import is_workbook, read_sheet


def open_table(
    origin: Any,
    role: str,
    required: Sequence[Names],
    example: str,
    sheet: str | None = None,
    mark: str | None = None,
    labels: Collection[object] = (),
) -> Table:
    """`role` says what the table holds, such as "demands", and `example` shows its header.

    `mark` settles the decimal mark, and `labels` that the table may mention settle its code page.
    """
    path = path_of(origin)
    if path is not None and is_workbook(path):
        table = read_sheet(path, role, required, example, sheet)
    elif sheet is not None:
        refuse_layer(path or f"`{role}`", "layer" if role == "links" else "demand_layer")
    elif path is not None:
        table = parse_table(path, read_text(path, labels), required, example)
    elif is_plain(origin) and not is_frame(origin) and not hasattr(origin, "is_multigraph"):
        return replace(
            plain_table(origin, f"`{role}`", required, example, labels), decimal_mark=mark
        )
    else:
        table = _frame_table(origin, role)
    return without_margins(replace(table, decimal_mark=mark), required, labels)


def _frame_table(frame: Any, role: str) -> Table:
    if not is_frame(frame):
        raise InputError(
            f"`{'network' if role == 'links' else role}` must be a file's path, a DataFrame or "
            f"a list of rows, not a {type(frame).__name__}."
        )
    rows = list(map(quoted, frame.index.tolist()))
    return column_table(f"The DataFrame of {role}", frame_columns(frame), rows)


def refuse_layer(name: object, option: str) -> NoReturn:
    raise InputError(f"{name} has no layers or sheets. Leave out `{option}`.")


def path_of(origin: object) -> Path | None:
    return Path(origin) if isinstance(origin, str | os.PathLike) else None


def is_frame(origin: object) -> bool:
    return hasattr(origin, "columns") and hasattr(origin, "iloc")


def frame_columns(frame: Any) -> Columns:
    """All but the geometry. The levels of an index that have names count as columns."""
    levels = [name for name in frame.index.names if name is not None and name not in frame]
    if frame.columns.has_duplicates:
        name = quoted(frame.columns[frame.columns.duplicated()][0])
        raise InputError(f"The DataFrame has two columns {name}. Rename or drop one.")
    columns = {}
    for name, series in [*((n, frame.index.get_level_values(n)) for n in levels), *frame.items()]:
        if series.dtype.name == "geometry":
            continue
        values, gaps = series.to_numpy(), series.isna()
        if values.dtype.kind == "O" or (gaps.any() and series.dtype.kind != "f"):
            cells = zip(series.tolist(), gaps.tolist(), strict=True)
            values = objects(None if gap else _plain(cell) for cell, gap in cells)
        columns[str(name)] = values.copy()
    return columns


def _plain(cell: Any) -> Any:
    """An array in a cell cannot be compared with anything, as a list can."""
    if isinstance(cell, dict):
        return {key: _plain(value) for key, value in cell.items()}
    if isinstance(cell, np.ndarray) and cell.ndim:
        return list(map(_plain, cell.tolist()))
    return cell


def column_table(
    name: str, columns: Columns, rows: Sequence[object], word: str = "row", mark: str | None = None
) -> Table:
    cells = [
        [None if isinstance(cell, float) and cell != cell else cell for cell in values.tolist()]
        for values in columns.values()
    ]
    body = list(zip(*cells, strict=True)) if cells else [()] * len(rows)
    return Table(name, ",", list(columns), body, rows, word, keeps_types=True, decimal_mark=mark)


def table_columns(table: Table, without: Sequence[int] = ()) -> Columns:
    return {
        name: column_of(table.cells(column))
        for column, name in enumerate(table.header)
        if name and column not in without
    }
