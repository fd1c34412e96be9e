"""Guesses the code page of a file that is not UTF-8."""

import re
from collections.abc import Collection

_WESTERN = "cp1252"
_COMMON = (
    *(f"cp{number}" for number in (1252, 1250, 1251, *range(1253, 1259), 874, 932, 949, 950)),
    *("gb18030", "iso8859_2", "koi8_r", "cp850", "cp852", "cp866", "mac_roman"),
)
_CELL = re.compile(r'[^,;\t|"\r\n]+')
_SAMPLE = 200_000  # characters


def code_page(data: bytes, labels: Collection[object]) -> str | None:
    """A short table fits many code pages, so `labels` that it is expected to hold decide first."""
    return _by_labels(data, labels) or (None if _is_mostly_utf8(data) else _by_letters(data))


def _by_labels(data: bytes, labels: Collection[object]) -> str | None:
    telling = {label for label in labels if isinstance(label, str) and not label.isascii()}

    def found(encoding: str) -> int:
        try:
            sample = data.decode(encoding)[:_SAMPLE]
        except UnicodeError:
            return 0
        return len(telling.intersection(map(str.strip, _CELL.findall(sample))))

    if not telling:
        return None
    best = max(_COMMON, key=found)
    return best if found(best) else None


def _by_letters(data: bytes) -> str | None:
    """The commonest code page is taken wherever it is plausible."""
    from charset_normalizer import from_bytes

    for candidates in list(_COMMON), None:
        matches = from_bytes(data, cp_isolation=candidates)
        if any(_WESTERN in match.could_be_from_charset for match in matches):
            return _WESTERN
        if (best := matches.best()) is not None:
            return best.encoding
    return None


def _is_mostly_utf8(data: bytes) -> bool:
    """Then a stray byte is to blame, and any code page would garble the rest."""
    text = data.decode("utf-8", "replace")
    strays = text.count("\ufffd")
    sound = len(text) - len(text.encode("ascii", "ignore")) - strays
    return sound >= 2 * strays
