"""The one place where a file's bytes become text."""

import codecs
import re
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from trunkline.base.errors import InputError, warn
from trunkline.read.files.code_pages import code_page
from trunkline.read.files.limits import CHUNK, MOST_BYTES, check_count

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_ARCHIVE_MARKS = (b"PK\x03\x04", b"\x1f\x8b", b"BZh91AY", b"\xd0\xcf\x11\xe0")
_XML_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w-]+)""")
_DOS_END_OF_FILE = "\x1a"


def read_bytes(path: Path, first: int | None = None) -> bytes:
    """The `first` bytes, or all. They are counted as they come, since a pipe has no size."""
    chunks: list[bytes] = []
    try:
        with path.open("rb") as file:
            if first is not None:
                return file.read(first)
            while len(chunks) * CHUNK <= MOST_BYTES and (chunk := file.read(CHUNK)):
                chunks.append(chunk)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"{path}: cannot be read ({reason}). Check the path.") from None
    check_count(path, sum(map(len, chunks)), MOST_BYTES, "bytes")
    return b"".join(chunks)


def read_text(path: Path, labels: Collection[object] = ()) -> str:
    """The file's text, with every kind of line end as a newline. It may mention the `labels`."""
    data = read_bytes(path)
    if data.startswith(_ARCHIVE_MARKS):
        raise InputError(
            f"{path}: this is a workbook or an archive. Unpack it, save it as CSV, "
            "or if it is a workbook, end its name in .xlsx."
        )
    text = _decoded(path, data, labels).lstrip("\ufeff").rstrip(_DOS_END_OF_FILE)
    if "\0" in text:
        raise _not_text(path)
    if not text or text.isspace():
        raise InputError(f"{path}: the file is empty. Check that it was saved in full.")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _decoded(path: Path, data: bytes, labels: Collection[object]) -> str:
    marked = _marked_encoding(data)
    try:
        return data.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        if marked or b"\0" in data:
            raise _not_text(path) from None
        line = data.count(b"\n", 0, error.start) + 1
    if declared := _XML_DECLARATION.match(data[:200]):
        with suppress(LookupError, UnicodeError):
            return data.decode(declared[1].decode())
    encoding = code_page(data, labels)
    if encoding is None:
        raise InputError(
            f"{path}, line {line}: a byte here is not text. Mend it, and save as UTF-8."
        )
    try:
        text = data.decode(encoding)
    except UnicodeError:
        raise _not_text(path) from None
    warn(
        f"{path}, line {line}: this is not UTF-8, so the file was read as {encoding}. "
        "If labels look wrong, save it as UTF-8."
    )
    return text


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows itself by the zero byte of each digit and delimiter.
    for zeros, others, encoding in (1, 0, "utf-16-le"), (0, 1, "utf-16-be"):
        if data[zeros:400:2].count(0) > 4 * data[others:400:2].count(0) + 1:
            return encoding
    return None


def _not_text(path: Path) -> InputError:
    return InputError(f"{path}: this is not a text file, or it is damaged. Save it as UTF-8 text.")
