"""What calamine gives as an empty cell or a bare number: errors, formulas and currencies."""

import io
import re
import zipfile
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import NamedTuple, TypeAlias
from xml.etree import ElementTree
from xml.parsers import expat

from trunkline.base.extras import require
from trunkline.read.files.limits import MOST_CELLS, refuse_entities
from trunkline.read.tables.currency import SIGN
from trunkline.read.tables.table import ERRORS, NO_STORED_VALUE
from trunkline.read.workbooks.sizes import EXCEL_POSITION, column_number

_ERROR = "#VALUE!"  # for any whose own text is not known
_CELL = re.compile(rb"<(?:\w+:)?c\s([^<>]*)(?<!/)>((?:[^<]++|<(?!/?(?:\w+:)?c[\s>]))*+)")
_VALUE = re.compile(rb"<(?:\w+:)?v(?:\s[^<>]*)?>([^<]+)<")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s/>]")
_TYPE, _STYLE = (re.compile(rb"""\b%s=["'](\w{1,12})""" % name) for name in (b"t", b"s"))
_LOCALE = re.compile(r"\[\$(?=[^\]])|-[0-9A-Fa-f]+\]|[\\\"]")


class Mark(NamedTuple):
    """A cell's `text` takes the place of its value, and a currency `sign` goes before it."""

    row: int
    column: int
    text: str = ""
    sign: str = ""


Marks: TypeAlias = dict[str, list[Mark]]


def marks_of(data: bytes) -> Marks:
    """By the name of the sheet."""
    if not data.startswith(b"PK"):
        return _binary_marks(data)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "content.xml" in archive.namelist():
            return _OpenDocument(archive.read("content.xml")).marks
        return dict(_excel_marks(archive)) if "xl/workbook.xml" in archive.namelist() else {}


def _binary_marks(data: bytes) -> Marks:
    xlrd = require("xlrd", "Reading an .xls workbook")
    return {
        sheet.name: [
            Mark(row, column, xlrd.error_text_from_code.get(sheet.cell_value(row, column), _ERROR))
            for row in range(sheet.nrows)
            for column, kind in enumerate(sheet.row_types(row))
            if kind == xlrd.XL_CELL_ERROR
        ]
        for sheet in xlrd.open_workbook(file_contents=data, logfile=io.StringIO()).sheets()
    }


def _excel_marks(archive: zipfile.ZipFile) -> Iterator[tuple[str, list[Mark]]]:
    names = {name.lower(): name for name in archive.namelist()}

    def elements(name: str, tag: str) -> list[ElementTree.Element]:
        data = archive.read(names[name]) if name in names else b"<none/>"
        refuse_entities(name, data.replace(b"\0", b"").decode(errors="replace"))
        return ElementTree.fromstring(data).findall(tag)

    formats = {
        each.get("numFmtId"): re.search(
            SIGN, _LOCALE.sub("", each.get("formatCode", "").replace("[$-", "[-"))
        )
        for each in elements("xl/styles.xml", "{*}numFmts/{*}numFmt")
    }
    styles = (formats.get(xf.get("numFmtId")) for xf in elements("xl/styles.xml", "{*}cellXfs/*"))
    signs = {str(number).encode(): found[0] for number, found in enumerate(styles) if found}
    targets = {
        e.get("Id"): e.get("Target", "") for e in elements("xl/_rels/workbook.xml.rels", "*")
    }
    for sheet in elements("xl/workbook.xml", "{*}sheets/*"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        part = str(PurePosixPath("/xl", targets.get(link, ""))).lstrip("/").lower()
        if part in names:
            content = archive.read(names[part])
            yield (
                sheet.get("name", ""),
                list(excel_cells(content, signs if len(set(signs.values())) > 1 else {})),
            )


def excel_cells(sheet: bytes, signs: dict[bytes, str]) -> Iterator[Mark]:
    """`signs` has the currency of each style that shows one."""
    if not (signs or _FORMULA.search(sheet) or re.search(rb"""\bt=["']e["']""", sheet)):
        return
    for attributes, content in (cell.groups() for cell in _CELL.finditer(sheet)):
        if not (position := EXCEL_POSITION.search(attributes)):
            continue
        at = max(0, int(position[2]) - 1), column_number(position[1]) - 1
        kind, style = (
            found and found[1] for found in (p.search(attributes) for p in (_TYPE, _STYLE))
        )
        value = _VALUE.search(content)
        if kind == b"e":
            text = value[1].decode(errors="replace") if value else ""
            yield Mark(*at, text if text in ERRORS else _ERROR)
        elif value is None and kind not in (b"str", b"inlineStr") and _FORMULA.search(content):
            yield Mark(*at, NO_STORED_VALUE)
        elif style in signs:
            yield Mark(*at, sign=signs[style])


class _OpenDocument:
    """Rows and cells say how often they repeat. Of a repeated fault, the first is enough."""

    def __init__(self, content: bytes) -> None:
        refuse_entities("content.xml", content.replace(b"\0", b"").decode(errors="replace"))
        self.marks: Marks = {}
        self._sheet: list[Mark] = []
        self._row = self._next_row = self._column = 0
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start
        parser.Parse(content, True)
        if len({mark.sign for marks in self.marks.values() for mark in marks} - {""}) < 2:
            self.marks = {name: [m for m in own if m.text] for name, own in self.marks.items()}

    def _start(self, tag: str, facts: dict[str, str]) -> None:
        if tag == "table:table":
            self._sheet, self._next_row = self.marks.setdefault(facts.get("table:name", ""), []), 0
        elif tag == "table:table-row":
            self._row, self._column = self._next_row, 0
            self._next_row += int(facts.get("table:number-rows-repeated", 1))
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            at = self._row, self._column
            if not 0 <= min(at) <= max(at) <= MOST_CELLS:
                return
            if facts.get("calcext:value-type") == "error":
                self._sheet.append(Mark(*at, _ERROR))
            elif "table:formula" in facts and "office:value-type" not in facts:
                self._sheet.append(Mark(*at, NO_STORED_VALUE))
            elif "office:currency" in facts:
                self._sheet.append(Mark(*at, sign=facts["office:currency"]))
            self._column += int(facts.get("table:number-columns-repeated", 1))
