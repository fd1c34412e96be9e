"""How far a workbook's values reach. Its reader allocates every cell up to the farthest one."""

import io
import re
import zipfile
import zlib
from pathlib import Path

from trunkline.base.errors import InputError
from trunkline.read.files.limits import MOST_CELLS, check_count, check_zip

_EXCEL_CELL = re.compile(
    rb"""<(?:\w+:)?c\s(?:[^<>]*\s)?r=["']([A-Z]{1,9})(\d{1,12})["'][^<>]*(?<!/)>"""
)
EXCEL_POSITION = re.compile(rb"""\br=["']([A-Z]{1,9})(\d{1,12})["']""")
_OPEN_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(\s[^<>]*|/?)>")
_OPEN_REPEATS = re.compile(rb"""number-(?:rows|columns)-repeated=["'](\d{1,18})""")


def check_workbook(path: Path, data: bytes) -> None:
    if not data.startswith(b"PK"):
        return  # the grid of an .xls file is within the limit
    cells = 0
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_zip(path, archive, len(data))
            for name in archive.namelist():
                if name.lower().endswith(".xml"):
                    count = _open_document_cells if name == "content.xml" else _excel_cells
                    cells += count(archive.read(name))
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise error if isinstance(error, InputError) else unreadable(path, error) from None
    remedy = "Delete any stray value far below or beside a table, and sheets that are not needed."
    check_count(path, cells, MOST_CELLS, "cells", remedy)


def unreadable(path: Path, error: BaseException) -> InputError:
    return InputError(
        f"{path}: this workbook cannot be read ({str(error)[:200]}). "
        "Save it again, with no password."
    )


def _excel_cells(sheet: bytes) -> int:
    height, columns = 0, set()
    for cell in _EXCEL_CELL.finditer(sheet):
        columns.add(cell[1])
        height = max(height, int(cell[2]))
    return height * max(map(column_number, columns), default=0)


def column_number(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number


def _open_document_cells(content: bytes) -> int:
    """Rows and cells say how often they repeat. Empty ones often run to the edge of the grid."""
    total = row = column = height = width = 0
    for tag in _OPEN_TAG.finditer(content):
        repeats = int(match[1]) if (match := _OPEN_REPEATS.search(tag[2])) else 1
        if tag[1] == b"table":
            total += height * width
            row = height = width = 0
        elif tag[1] == b"table-row":
            row, column = row + repeats, 0
        else:
            column += repeats
            if b"value" in tag[2]:
                height, width = row, max(width, column)
    return total + height * width
