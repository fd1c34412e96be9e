"""The rows that a spreadsheet has around its data: units under the header, and a total."""

import math
import re
from collections.abc import Collection, Sequence
from typing import Any

from trunkline.base.errors import quoted, warn
from trunkline.read.tables.currency import SIGN
from trunkline.read.tables.numerals import readings
from trunkline.read.tables.table import ERRORS, Names, Table

_MEASURE = (
    rf"{SIGN}|[kc]?m[23²³]?|met(?:er|re)s?|ft|mi|[kMG]?(?:W|VA|Wh)(?:th|el|p)?|[kMG]bit|[kMG]bps|"
    r"l|s|h|a|y|yr|year|%|°[NE]?|deg(?:rees)?|units?|homes|flats|fib(?:re|er)s|pcs|count|WE"
)
_UNIT = re.compile(rf"(?:in )?(?:{_MEASURE})(?:\s*(?:/|per)\s*(?:{_MEASURE}))*", re.IGNORECASE)
_NO_UNIT = re.compile(r"[-\u2013\u2014/]+|[(\[].*[)\]]|units?:?|einheit:?|text", re.IGNORECASE)
_TOTAL = re.compile(
    r"(?:grand |sub)?totals?(?: \w+)?|sum|summe|gesamt(?:summe|ergebnis)?|insgesamt|ergebnis|"
    r"totale|totaal|totalt|somme|suma|summa|soma|razem|celkem|yhteensä|összesen|i alt|итого|всего|"
    r"合計|合计|总计|[σ∑]",  # noqa: RUF001
    re.IGNORECASE,
)
_ROUNDING = 0.005  # a total is that of the figures before they were rounded for display
_SAMPLE = 20  # rows, which show whether a column holds numbers


def without_margins(table: Table, required: Sequence[Names], labels: Collection[object]) -> Table:
    """One of the `labels` names a node, even if it reads like a total."""
    keys = {column for names in required for column in table.matching(names)}
    if len(table.header) > 1 and table.rows and _has_units(table, keys):
        table = _without(table, 0, "a row of units")
    for row in -1, 0:
        if len(table.rows) > 1 and _is_total(table, row % len(table.rows), keys, labels):
            return _without(table, row % len(table.rows), "the total of the other rows")
    return table


def _without(table: Table, row: int, what: str) -> Table:
    shown = quoted(", ".join(filter(None, _texts(table, row))))
    warn(f"{table.row_place(row)}: left out {shown}, which is {what}.")
    return table.only(other for other in range(len(table.rows)) if other != row)


def _has_units(table: Table, keys: set[int]) -> bool:
    """A word that is no known unit counts only above numbers, in a row that names nothing."""
    cells = _texts(table, 0)
    if any(readings(cell) or cell in ERRORS for cell in cells) or not any(cells):
        return False
    below = [_texts(table, row) for row in range(1, min(len(table.rows), _SAMPLE))]
    is_nameless = not cells[0] and any(not cells[key] for key in keys)
    has_unit = False
    for column, cell in enumerate(cells):
        is_unit = is_nameless or _UNIT.fullmatch(cell) or cell.startswith(("(", "["))
        if cell and is_unit and all(readings(row[column]) for row in below if row[column]):
            has_unit = True
        elif cell and not _NO_UNIT.fullmatch(cell):
            return False
    return has_unit


def _is_total(table: Table, row: int, keys: set[int], labels: Collection[object]) -> bool:
    cells = _texts(table, row)
    figures = [column for column, cell in enumerate(cells) if readings(cell)]
    words = [cell for column, cell in enumerate(cells) if column not in figures and cell.strip("-")]
    if not figures or len(words) > 1:
        return False
    if words:
        is_named = _TOTAL.fullmatch(words[0].rstrip(" :")) and words[0] not in labels
        return bool(is_named) and any(_adds_up(table, row, column) for column in figures)
    # With no word to say so, it must be a row that could not be read as data.
    is_nameless = len(table.rows) > 2 and row > 0 and any(not cells[key] for key in keys)
    return is_nameless and all(_adds_up(table, row, column) for column in figures)


def _adds_up(table: Table, row: int, column: int) -> bool:
    """With either decimal mark."""
    cells = table.cells(column)
    total = readings(str(cells.pop(row)))
    parts = [readings(str(cell)) for cell in cells if cell is not None]
    return any(
        math.isclose(sum(part.get(mark, math.nan) for part in parts), stated, rel_tol=_ROUNDING)
        for mark, stated in total.items()
    )


def _texts(table: Table, row: int) -> list[str]:
    cells: list[Any] = [*table.rows[row], *[None] * len(table.header)][: len(table.header)]
    return ["" if cell is None else str(cell).strip() for cell in cells]
