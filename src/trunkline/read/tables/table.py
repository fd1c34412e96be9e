"""The one reader of tables: it finds the delimiter, the header and the columns."""

import csv
import io
import math
import re
from collections.abc import Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from trunkline.base.arrays import Floats
from trunkline.base.errors import InputError, Place, listing, quoted, warn
from trunkline.read.files.limits import MOST_CELLS, MOST_COLUMNS, check_count, check_lines
from trunkline.read.tables.numerals import parse_numbers

Names = Sequence[str]
"""What a column may be called: its own name first, then the synonyms."""

NO_STORED_VALUE = "#FORMULA WITH NO STORED VALUE"
ERRORS = frozenset(
    (
        *("#REF!", "#N/A", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"),
        *("#ERROR!", "#BEZUG!", "#NV", "#WERT!", "#ZAHL!", "#VALEUR!", "#NOM?", "#¡REF!", "#RIF!"),
        *(f"Err:{number}" for number in range(501, 541)),
        NO_STORED_VALUE,
    )
)
"""What a spreadsheet shows in a cell that it could not work out."""

_DELIMITERS = ",;\t|"
HEADER_WITHIN_LINES = 50
_LONGEST_HEADER = 1_000_000
_UNIT = re.compile(r"[(\[][^()\[\]]*[)\]]$")


@dataclass(frozen=True)
class Table:
    """Rows are numbered as a spreadsheet shows them, the header and empty rows included.

    Cells are text where they come from a text file, and otherwise any value, or `None` for a gap.
    """

    path: Path | str
    delimiter: str
    header: list[str]
    rows: Sequence[Sequence[Any]]
    row_numbers: Sequence[object]
    row_word: str = "row"
    keeps_types: bool = False  # whether labels are the caller's own objects, as in a DataFrame
    decimal_mark: str | None = None  # for numbers that fit either mark
    overlong: Sequence[int] = ()  # the rows that have more commas than the header
    unused: Sequence[str] = ()  # columns that its format knows, but that no row has

    def has(self, names: Names) -> bool:
        return bool(self.matching(names))

    def matching(self, names: Names) -> list[int]:
        return _matches(self.header, names)

    def find(self, names: Names) -> int | None:
        """The column of that name, or else the only one that has a synonym."""
        columns = _matches(self.header, names[:1]) or _matches(self.header, names)
        if len(columns) > 1:
            raise InputError(
                f"{self.path}: the columns {listing([self.header[c] for c in columns])} could each "
                f"be {quoted(names[0])}. Give that name to exactly one column."
            )
        return columns[0] if columns else None

    def column(self, names: Names, remedy: str = "Rename the right one.") -> int:
        column = self.find(names)
        if column is None:
            raise InputError(
                f"{self.path}: there is no column {quoted(names[0])}, only "
                f"{listing(self.header, 20) or 'unnamed ones'}. {remedy}"
            )
        return column

    def only(self, rows: Iterable[int]) -> "Table":
        rows, spilled = list(rows), set(self.overlong)
        return replace(
            self,
            rows=[self.rows[row] for row in rows],
            row_numbers=[self.row_numbers[row] for row in rows],
            overlong=[at for at, row in enumerate(rows) if row in spilled],
        )

    def row_place(self, row: int) -> str:
        return f"{self.path}, {self.row_word} {self.row_numbers[row]}"

    def place(self, column: int) -> Place:
        name = quoted(self.header[column])
        return lambda row: f"{self.row_place(row)}, column {name}"

    def cells(self, column: int) -> list[Any]:
        """Text is trimmed, and a gap is `None`."""
        cells = (row[column] if column < len(row) else None for row in self.rows)
        return [cell.strip() or None if isinstance(cell, str) else cell for cell in cells]

    def texts(self, column: int) -> list[str]:
        return list(map(str, self._filled(column)))

    def labels(self, column: int) -> list[Hashable]:
        if not self.keeps_types:
            return list(self.texts(column))
        cells = self._filled(column)
        for row, cell in enumerate(cells):
            try:
                hash(cell)
            except TypeError:
                raise InputError(
                    f"{self.place(column)(row)}: {quoted(cell)} cannot name a node. "
                    "Give a text, a number or a tuple of those."
                ) from None
        return cells

    def numbers(
        self, *columns: int, degrees: bool = False, gaps: Collection[int | None] = ()
    ) -> list[Floats]:
        """Columns are read together, as one may show which decimal mark the other has.

        In the columns listed as `gaps`, an empty cell is NaN.
        """
        if not columns:
            return []
        self._warn_of_split_numbers(columns)
        cells: list[Any] = []
        for column in columns:
            if column in gaps:
                cells += [math.nan if cell is None else cell for cell in self._sound(column)]
            else:
                cells += self._filled(column)
        written = [at for at, cell in enumerate(cells) if not _is_number(cell)]

        def place(position: int) -> str:
            column, row = divmod(written[position], len(self.rows))
            return self.place(columns[column])(row)

        numbers = np.fromiter(cells, object, len(cells))
        texts = [str(cells[at]) for at in written]
        numbers[written] = parse_numbers(
            texts, place, self.delimiter == ",", self.decimal_mark, degrees
        )
        return np.split(numbers.astype(np.float64), len(columns))

    def check_distinct(self, names: Sequence[str], place: Place, remedy: str) -> None:
        first: dict[str, int] = {}
        for row, name in enumerate(names):
            if (seen := first.setdefault(name, row)) != row:
                raise InputError(
                    f"{place(row)}: {quoted(name)} is also the name in {self.row_word} "
                    f"{self.row_numbers[seen]}. {remedy}"
                )

    def warn_if_empty(self, things: str) -> None:
        if not self.rows:
            warn(f"{self.path}: there are no {things} below the header. Check that it is whole.")

    def _warn_of_split_numbers(self, columns: Sequence[int]) -> None:
        """An unquoted 1,5 spills into the next column, which goes unseen if the last is empty."""
        for row, column in product(self.overlong, columns):
            parts = [part.strip() for part in self.rows[row][column : column + 2]]
            if column + 1 not in columns and all(map(str.isdecimal, parts)):
                warn(
                    f"{self.place(column)(row)}: this was read as {parts[0][:20]}, but the row has "
                    f"a comma too many. If it means {quoted(','.join(parts))}, put it in quotes."
                )
                return

    def _sound(self, column: int) -> list[Any]:
        cells = self.cells(column)
        if ERRORS.isdisjoint(cell for cell in cells if isinstance(cell, str)):
            return cells
        row = next(at for at, cell in enumerate(cells) if isinstance(cell, str) and cell in ERRORS)
        fault = f"the cell holds the error {cells[row]}. Mend its formula, or remove the row."
        if cells[row] == NO_STORED_VALUE:
            fault = "the formula has no stored value. Open the workbook and save it again."
        raise InputError(f"{self.place(column)(row)}: {fault}")

    def _filled(self, column: int) -> list[Any]:
        cells = self._sound(column)
        if None in cells:
            raise InputError(
                f"{self.place(column)(cells.index(None))}: the value is missing. Fill it in or "
                f"remove the {self.row_word}, and check that the file is not cut off."
            )
        return cells


def _is_number(cell: Any) -> bool:
    """An integer too long for a float is left to be refused as text."""
    return type(cell) is float or (type(cell) is int and cell.bit_length() < 1000)


def fits(header: list[str], required: Sequence[Names]) -> bool:
    return all(_matches(header, names) for names in required)


def parse_table(path: Path, text: str, required: Sequence[Names], example: str) -> Table:
    """The header is the first line that has the `required` columns, as `example` has."""
    check_lines(path, text)
    check_count(path, max(map(text.count, _DELIMITERS)), MOST_CELLS, "cells")
    lines = text.split("\n", HEADER_WITHIN_LINES)
    for number, line in enumerate(lines[:HEADER_WITHIN_LINES], 1):
        check_count(f"{path}, line {number}", len(line), _LONGEST_HEADER, "characters in a line")
    start, delimiter, header = _find_header(path, lines[:HEADER_WITHIN_LINES], required, example)
    body = io.StringIO("\n".join(lines[start:]))
    rows, row_numbers = [], []
    number = start + 1
    try:
        titles = next(csv.reader(body, delimiter=delimiter, skipinitialspace=True))
        for row in csv.reader(body, delimiter=delimiter, skipinitialspace=True, strict=True):
            number += 1
            if len(row) > len(header) and "".join(row[len(header) :]).strip():
                raise InputError(
                    f"{path}, row {number}: there are more values than the header's "
                    f"{len(header)} columns. Put quotes around any value that contains "
                    f"{quoted(delimiter)}."
                )
            if "".join(row).strip():
                rows.append(row)
                row_numbers.append(number)
    except csv.Error as error:
        raise InputError(
            f"{path}, row {number + 1}: the row cannot be read ({error}). "
            "Check its quotation marks, and that the file is not cut off."
        ) from None
    check_count(path, len(rows) * len(header), MOST_CELLS, "cells")
    overlong = [at for at, row in enumerate(rows) if delimiter == "," and len(row) > len(titles)]
    return Table(path, delimiter, header, rows, row_numbers, overlong=overlong)


def _find_header(
    path: Path, lines: list[str], required: Sequence[Names], example: str
) -> tuple[int, str, list[str]]:
    headers = [
        (start, delimiter, header)
        for start in range(len(lines))
        for delimiter in _DELIMITERS
        if (header := _cells(lines[start:], delimiter))
    ]
    narrow = (found for found in headers if len(found[2]) <= MOST_COLUMNS)
    fitting = [found for found in narrow if fits(found[2], required)]
    if fitting:
        # A title that is just a column's name, such as "Site", gives way to a wider line.
        return max(fitting, key=lambda found: len(found[2]) > 1)
    start, _, cells = max(headers, key=lambda found: len(found[2]), default=(0, ",", []))
    check_count(f"{path}, row {start + 1}", len(cells), MOST_COLUMNS, "columns")
    missing = next(names[0] for names in required if not _matches(cells, names))
    raise InputError(
        f"{path}, row {start + 1}: there is no column {quoted(missing)}, only "
        f"{listing(cells) or 'empty cells'}. Start the table with a header such as: {example}"
    )


def _cells(lines: list[str], delimiter: str) -> list[str]:
    """The first row, which goes on below where a title in quotes was wrapped."""
    ended = (f"{line}\n" for line in lines)
    try:
        reader = csv.reader(ended, delimiter=delimiter, skipinitialspace=True)
        cells = next(reader)
        if reader.line_num > 1:  # a quote that is never closed must not swallow the rows
            ended = (f"{line}\n" for line in lines)
            next(csv.reader(ended, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        return []
    while cells and not cells[-1].strip():
        cells.pop()
    return [cell.strip() for cell in cells]


def _matches(header: list[str], names: Names) -> list[int]:
    """A title with a unit, such as "length (m)", counts where none fits as it stands."""
    wanted, titles = set(map(plain_title, names)), list(map(plain_title, header))
    exact = [column for column, title in enumerate(titles) if title in wanted]
    return exact or [at for at, title in enumerate(titles) if without_unit(title) in wanted]


def plain_title(title: str) -> str:
    return re.sub(r"^#|[\s_\u200b\ufeff-]+", "", title).casefold()


def without_unit(title: str) -> str:
    return _UNIT.sub("", title)
