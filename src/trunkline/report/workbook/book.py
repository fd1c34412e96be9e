"""Lays listings out on sheets. A formula carries its value, for readers that do not calculate."""

import datetime
import io
import textwrap
from collections.abc import Sequence
from typing import Any

from trunkline.base.errors import InputError
from trunkline.base.extras import require
from trunkline.report.bill.listing import Cell, Column, Form, Listing
from trunkline.report.bill.quantities import AMOUNT, FACTOR, PRICE, QUANTITY
from trunkline.report.wording import legible, money

_PURPOSE = "Writing a workbook"
_MOST_ROWS, _MOST_CHARACTERS = 1_048_576, 32_767  # Excel's limits on a sheet and on a cell
_WIDEST = 60  # characters of a column; longer text wraps
_LINE, _MOST_LINES = 15, 27  # points for a line of text, and the lines of the tallest row
_UPRIGHT = 115  # characters across, beyond which a sheet is printed sideways
_A4 = 9  # Excel's number for the paper
_INK, _MUTED, _TINT = "#17212b", "#566270", "#e8eef7"


class Book:
    def __init__(self, title: str, currency: str) -> None:
        self._file, self._title, self._currency = io.BytesIO(), legible(title), legible(currency)
        self.book = require("xlsxwriter", _PURPOSE).Workbook(self._file, {"in_memory": True})
        # With a fixed date, the same plan gives the same bytes.
        self.book.set_properties({"title": self._title, "created": datetime.datetime(2000, 1, 1)})
        self._formats: dict[tuple[Any, ...], Any] = {}

    def content(self) -> bytes:
        self.book.close()
        return self._file.getvalue()

    def sheet(self, name: str, listings: Sequence[Listing], lead: Sequence[str] = ()) -> Any:
        """One table alone starts in the first row, where filters and data frames expect it."""
        if sum(len(listing.rows) + 5 for listing in listings) + len(lead) > _MOST_ROWS:
            raise InputError(f"The sheet {name} has more rows than a workbook holds. Choose .gpkg.")
        sheet, row = self.book.add_worksheet(name), 0
        widths, alone = self._widths(listings), len(listings) == 1 and not lead
        for at, width in enumerate(widths):
            sheet.set_column(at, at, width)
        for line in filter(None, lead):
            look = {"bold": True, "font_size": 14} if row == 0 else {}
            row = self._paragraph(sheet, row, line, widths, **look)
        for listing in listings:
            if not alone:
                row += row > 0
                self._text(sheet, row, 0, listing.title, self._format(bold=True, font_size=12))
                row += 1
            row = self._table(sheet, row, listing, widths)
            if listing.note:
                row = self._paragraph(sheet, row + alone, listing.note, widths, font_color=_MUTED)
        if alone:
            sheet.freeze_panes(1, 0)
            sheet.repeat_rows(0)
        sheet.hide_gridlines(2)
        sheet.set_paper(_A4)
        if sum(widths) > _UPRIGHT:
            sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_footer("&L&A&R&P / &N")
        return sheet

    def _widths(self, listings: Sequence[Listing]) -> list[int]:
        widths = [10] * max(2, *(len(listing.columns) for listing in listings))
        for listing in listings:
            for row in [[c.name for c in listing.columns], *listing.texts(self._currency)]:
                for at, text in enumerate(row):
                    widths[at] = max(widths[at], min(len(text) + 5, _WIDEST))
        return widths

    def _paragraph(self, sheet: Any, row: int, text: str, widths: list[int], **look: Any) -> int:
        style, scale = self._format(text_wrap=True, **look), look.get("font_size", 11) / 11
        sheet.merge_range(row, 0, row, len(widths) - 1, "", style)
        self._text(sheet, row, 0, text, style)
        sheet.set_row(row, _LINE * scale * _lines(text, int(sum(widths) / scale)))
        return row + 1

    def _table(self, sheet: Any, row: int, listing: Listing, widths: list[int]) -> int:
        columns = listing.columns
        if any(column.name for column in columns):
            for at, column in enumerate(columns):
                look = self._look(column, None, bold=True, bg_color=_TINT, bottom=1)
                self._text(sheet, row, at, column.name, look)
            row += 1
        first = row
        for cells in listing.rows:
            lines = [_lines(cell, width) for cell, width in zip(cells, widths, strict=False)]
            if max(lines) > 1:  # not every reader fits a row to its text
                sheet.set_row(row, _LINE * max(lines))
            for at, (column, cell) in enumerate(zip(columns, cells, strict=True)):
                look = self._look(column, cell, text_wrap=lines[at] > 1)
                if isinstance(cell, str):
                    self._text(sheet, row, at, cell, look)
                elif cell is not None and (formula := _product(listing, cells, at, row)):
                    sheet.write_formula(row, at, formula, look, cell)
                elif cell is not None:
                    sheet.write_number(row, at, cell, look)
            row += 1
        if (totals := listing.totals()) is None:
            return row
        for at, (column, cell) in enumerate(zip(columns, totals, strict=True)):
            look = self._look(column, cell, bold=True, top=1)
            if isinstance(cell, float):
                span = f"{_address(first, at)}:{_address(row - 1, at)}"
                sheet.write_formula(row, at, f"=SUM({span})", look, cell)
            else:
                self._text(sheet, row, at, str(cell or ""), look)
        return row + 1

    def _text(self, sheet: Any, row: int, column: int, text: str, look: Any) -> None:
        text = text[:_MOST_CHARACTERS]
        if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it as XML
            sheet.write_rich_string(row, column, text[0], text[1], text[2:], look)
        elif text:
            sheet.write_string(row, column, text, look)
        else:
            sheet.write_blank(row, column, None, look)

    def _look(self, column: Column, cell: Cell, **more: Any) -> Any:
        form = getattr(cell, "form", column.form)
        if form == "text":
            return self._format(align="left", indent=1, **more)
        number = cell if isinstance(cell, float | int) else 0
        return self._format(align="right", num_format=self.number_format(form, number), **more)

    def number_format(self, form: Form, value: float) -> str:
        if form in ("share", "gap"):
            return "0.0%" if form == "share" else "0.000%"
        if form == "number":
            return "#,##0" if value == round(value) else "#,##0.0####"
        if form == "measure":
            return "#,##0" if value == round(value) else "#,##0.00" if value >= 1 else "0.000##"
        if form in ("length", "quantity"):
            return "#,##0.0" if form == "length" else "#,##0.00"
        sign = "".join(f"\\{character}" for character in money("", self._currency))
        fine = form == "price" or 0 < abs(value) < 0.1
        return f"{sign}#,##0.00{'####' * fine}"

    def _format(self, **look: Any) -> Any:
        if (key := tuple(sorted(look.items()))) not in self._formats:
            self._formats[key] = self.book.add_format({"font_color": _INK, "valign": "top", **look})
        return self._formats[key]


def _lines(cell: Cell, width: int) -> int:
    if not isinstance(cell, str) or len(cell) <= width - 2:
        return 1
    return min(len(textwrap.wrap(cell[:_MOST_CHARACTERS], max(width - 2, 1))) or 1, _MOST_LINES)


def _product(listing: Listing, cells: Sequence[Cell], at: int, row: int) -> str | None:
    """An amount of the bill follows its quantity and price, so that a reader can try others."""
    if listing.columns[at].name != AMOUNT:
        return None
    factors = [k for k, c in enumerate(listing.columns) if c.name in (QUANTITY, PRICE, FACTOR)]
    if any(cells[k] is None for k in factors):
        return None
    return "=" + "*".join(_address(row, k) for k in factors)


def _address(row: int, column: int) -> str:
    return str(require("xlsxwriter.utility", _PURPOSE).xl_rowcol_to_cell(row, column))
