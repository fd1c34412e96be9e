"""The table of scenarios: a name in each row, and a column for each option."""

import difflib
import os
import re
import unicodedata
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import MISSING, replace
from pathlib import Path
from typing import Any, NamedTuple

from trunkline.base.errors import InputError, quoted, warn
from trunkline.options.checks import box_of, decimal_mark
from trunkline.options.option import Option
from trunkline.read.tables.origins import open_table
from trunkline.read.tables.table import Table, plain_title, without_unit

_NAME = ("name", "scenario")
_NOTE = ("note", "notes", "comment", "comments", "remark", "remarks", "description")
_TRUTHS = {
    **dict.fromkeys(("yes", "y", "true", "1", "x"), True),
    **dict.fromkeys(("no", "n", "false", "0"), False),
}
_UNSAFE = re.compile(r'[\\/:*?"<>|\x00-\x1f\x7f-\x9f]|^\.|\.$')
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\.|$)", re.IGNORECASE)
_LONGEST_NAME = 200  # bytes
_ALIKE = 0.7  # of difflib's similarity, from 0 to 1


class Row(NamedTuple):
    """`values` has the options that are filled in, or else is the row's fault."""

    name: str
    values: dict[str, Any] | InputError


def read_scenarios(path: Path, columns: Mapping[str, Option]) -> list[Row]:
    """A faulty header is raised. Files are found from the table's own folder."""
    required = [(option,) for option, column in columns.items() if column.default is MISSING]
    table = open_table(path, "scenarios", [_NAME, *required], "name,network,demands,source,M")
    if not table.rows:
        raise InputError(f"{path}: there are no scenarios below the header. Add a row for each.")
    name_at = table.column(_NAME)
    options = _options(table, name_at, columns)
    names = [_cell(table, row, name_at) for row in range(len(table.rows))]
    uses = Counter(map(folded, names))
    rows = []
    for row, name in enumerate(names):
        try:
            place = table.place(name_at)(row)
            check_name(name, place)
            if uses[folded(name)] > 1:
                raise InputError(f"{place}: another row is also {quoted(name)}. Rename one.")
            # A row is read by itself, so that its faults are its own.
            rows.append(Row(name, _values(path.parent, table.only([row]), options, columns)))
        except InputError as fault:
            rows.append(Row(name, fault))
    return rows


def check_name(name: str, place: str) -> None:
    """Refuse what would not be one plain entry of a folder on every system."""
    if not name:
        raise InputError(f"{place}: the name is missing. Fill it in, or remove the row.")
    if _UNSAFE.search(name) or _DEVICE.match(name) or len(name.encode()) > _LONGEST_NAME:
        raise InputError(
            f"{place}: {quoted(name)} cannot be the name of a file or folder. Choose a short one "
            'with none of / \\ : * ? " < > |, and no dot at either end.'
        )
    _check_encodable(name, place)


def _check_encodable(name: str, place: str) -> None:
    try:
        os.fsencode(name)
    except UnicodeError:
        raise InputError(
            f"{place}: this system's locale cannot name the file {quoted(name)}. Set PYTHONUTF8=1."
        ) from None


def folded(name: str) -> str:
    """Many disks ignore case, and how an accent is encoded."""
    return unicodedata.normalize("NFC", name).casefold()


def _options(table: Table, name_at: int, columns: Mapping[str, Option]) -> dict[int, str]:
    """The option in each column that has one."""
    known = {plain_title(option): option for option in columns}
    options: dict[int, str] = {}
    for at, title in enumerate(table.header):
        is_blank = not title and not any(_cell(table, row, at) for row in range(len(table.rows)))
        if at == name_at or is_blank or plain_title(title) in _NOTE:
            continue
        option = known.get(plain_title(title))
        if option is None:
            _pass_over(table, title, known)
            continue
        if option in options.values() and not columns[option].repeats:
            raise InputError(f"{table.path}: two columns are {quoted(option)}. Keep one.")
        options[at] = option
    return options


def _pass_over(table: Table, title: str, known: Mapping[str, str]) -> None:
    """A column of the user's own is left out, but a misspelt option must not be."""
    fault = f"{table.path}: the column {quoted(title)} is not an option of solve"
    listed = f"Columns can be: name, {', '.join(known.values())}, and note for your own remarks."
    if close := difflib.get_close_matches(without_unit(plain_title(title)), known, 1, _ALIKE):
        raise InputError(f"{fault}. Did you mean {quoted(known[close[0]])}? {listed}")
    warn(f"{fault}, and is ignored. {listed}")


def _values(
    folder: Path, row: Table, options: dict[int, str], columns: Mapping[str, Option]
) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for at, option in options.items():
        if option == "decimal_mark" and (mark := _cell(row, 0, at)):
            row = replace(row, decimal_mark=decimal_mark(option, mark))
    for at, option in options.items():
        column = columns[option]
        if column.default is MISSING or _cell(row, 0, at):
            is_box = option == "area" and box_of(_cell(row, 0, at))
            value = _value(folder, row, at, str if is_box else column.kind)
            values[option] = [*values.get(option, ()), value] if column.repeats else value
    return values


def _value(folder: Path, row: Table, at: int, kind: type) -> object:
    (cell,), place = row.texts(at), row.place(at)(0)
    if kind is Path:
        _check_encodable(cell, place)
        return _path(folder, cell)
    if kind is bool:
        if cell.casefold() not in _TRUTHS:
            raise InputError(f"{place}: {quoted(cell)} is neither yes nor no. Write one of those.")
        return _TRUTHS[cell.casefold()]
    if kind not in (int, float):
        return cell
    with suppress(ValueError, OverflowError):
        return kind(int(cell))  # a float would round a long seed
    number = float(row.numbers(at)[0][0])
    if kind is int and not number.is_integer():
        raise InputError(f"{place}: {quoted(cell)} is not a whole number. Write one such as 12.")
    return kind(number)


def _path(folder: Path, cell: str) -> Path:
    """A table from Windows has backslashes between its folders."""
    with suppress(OSError):
        if (folder / cell).exists():
            return folder / cell
    return folder / cell.replace("\\", "/")


def _cell(table: Table, row: int, column: int) -> str:
    cells = table.rows[row]
    return "" if column >= len(cells) or cells[column] is None else str(cells[column]).strip()
