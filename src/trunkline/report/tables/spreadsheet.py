"""CSV that a spreadsheet opens as it was meant."""

import csv
import io
import re
from collections.abc import Iterable

from trunkline.report.wording import legible

_FORMULA = re.compile(r"\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r]")  # full-width signs too
_PLAIN_NUMBER = re.compile(r"-?\d+(\.\d+)?")
# A spreadsheet that is set to split at semicolons or tabs starts a new cell there.
_FORMULA_AFTER_A_BREAK = re.compile(r"(?<=[;\t\r\n])(?=[ \"]*[=+\-@])")


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer).writerows(rows)
    text = buffer.getvalue()
    return text if text.isascii() else "\ufeff" + text  # Excel needs the mark to see UTF-8


def text_cell(label: object) -> str:
    """An apostrophe keeps a spreadsheet from running a label as a formula."""
    text = _FORMULA_AFTER_A_BREAK.sub("'", legible(label))
    return f"'{text}" if _FORMULA.match(text) and not _PLAIN_NUMBER.fullmatch(text) else text
