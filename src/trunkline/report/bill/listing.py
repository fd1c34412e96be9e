"""A table of plain values, whose columns say what kind of value they hold."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeAlias

from trunkline.report import wording
from trunkline.report.numbers import gap_percent

Cell: TypeAlias = str | float | None
Form: TypeAlias = Literal[
    "text", "money", "price", "number", "measure", "length", "quantity", "share", "gap"
]


class Figure(float):
    """A number with a form of its own, for a column that holds several kinds."""

    form: Form

    def __new__(cls, value: float, form: Form) -> "Figure":
        figure = super().__new__(cls, value)
        figure.form = form
        return figure


class Column(NamedTuple):
    """Text may stand in any column, and `None` is a gap."""

    name: str
    form: Form = "text"
    summed: bool = False


class Listing(NamedTuple):
    key: str
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    note: str = ""

    def totals(self) -> list[Cell] | None:
        if len(self.rows) == 0 or not any(column.summed for column in self.columns):
            return None
        return ["Total", *self.sums(self.rows)[1:]]

    def sums(self, rows: Sequence[Sequence[Cell]]) -> list[Cell]:
        return [
            math.fsum(cell for cell in cells if isinstance(cell, float | int)) if c.summed else None
            for c, cells in zip(self.columns, zip(*rows, strict=True), strict=True)
        ]

    def without(self, *names: str) -> "Listing":
        kept = [at for at, column in enumerate(self.columns) if column.name not in names]
        rows = [[row[at] for at in kept] for row in self.rows]
        return self._replace(columns=[self.columns[at] for at in kept], rows=rows)

    def trimmed(self) -> "Listing":
        """Without the columns that are empty in every row."""
        cells = zip(self.columns, zip(*self.rows, strict=True), strict=False)
        return self.without(*(c.name for c, each in cells if set(each) <= {None, ""}))

    def shortened(self, most: int, noun: str) -> "Listing":
        """The rows after the first so many become one, so that the totals stay."""
        if len(self.rows) <= most + 1:
            return self
        rest = self.rows[most:]
        others = [f"{len(rest):,} other {noun}", *self.sums(rest)[1:]]
        return self._replace(rows=[*self.rows[:most], others])

    def texts(self, currency: str = "") -> list[list[str]]:
        """The rows, and any total of several. All sums of money have the same decimals."""
        rows = list(self.rows)
        if len(rows) > 1 and (totals := self.totals()):
            rows.append(totals)
        sums = [
            cell
            for row in rows
            for column, cell in zip(self.columns, row, strict=True)
            if getattr(cell, "form", column.form) == "money" and isinstance(cell, float | int)
        ]
        shown = dict(zip(sums, wording.amounts(sums, currency), strict=True))

        places = [_places(cells) for cells in zip(*self.rows, strict=True)]

        def text(column: Column, decimals: int, cell: Cell) -> str:
            if cell is None or isinstance(cell, str):
                return cell or ""
            if column.form == "measure" and not isinstance(cell, Figure):
                return f"{cell:,.{decimals}f}"
            form = getattr(cell, "form", column.form)
            return shown[cell] if form == "money" else _text(form, cell, currency)

        return [list(map(text, self.columns, places, row)) for row in rows]


def _places(cells: Sequence[Cell]) -> int:
    """The decimals that give the greatest of a column of measures three digits."""
    values = [cell for cell in cells if isinstance(cell, float) and math.isfinite(cell)]
    if all(value == round(value) for value in values):
        return 0
    return max(1, 2 - math.floor(math.log10(max(map(abs, values)))))


def _text(form: Form, value: float, currency: str) -> str:
    if form == "price":
        return wording.price(value, currency)
    if form == "measure":
        return wording.measure(value)
    if form == "length" and value >= 10:
        return f"{value:,.0f}"
    if form == "length" and value >= 1:
        return wording.quantity(round(value, 1))
    if form == "quantity" and value >= 1:
        return f"{value:,.{0 if value == round(value) else 2}f}"
    if form in ("length", "quantity") and value > 0:
        return f"{value:.2g}"
    if form == "gap":
        return gap_percent(value)
    return wording.share(value, 1.0) if form == "share" else wording.quantity(value)
