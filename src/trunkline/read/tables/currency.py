"""Currency signs on prices, as a spreadsheet saves them. One problem has one currency."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from trunkline.base.errors import InputError, Place, quoted, warn

_CODES = (
    "EUR|USD|GBP|CHF|SEK|NOK|DKK|ISK|PLN|CZK|HUF|RON|BGN|UAH|RUB|TRY|JPY|CNY|KRW|INR|IDR|AUD|NZD|"
    "CAD|MXN|BRL|ZAR|KES|NGN|AED|SAR|ILS|SGD|HKD|THB"
)
_WORDS = r"kr\.?|S?Fr\.|zł|Kč|Ft|lei|Rp|Rs\.?"
SIGN = rf"(?:[A-Z]{{1,2}})?\$|[£¥\u0e3f\u20a0-\u20bf\uffe5]|{_CODES}|{_WORDS}"
_BEFORE = re.compile(rf"([-+\u2212]?)\s*({SIGN})\s*(.+)")
_AFTER = re.compile(rf"({SIGN})$")
_WRITTEN_ALIKE = {"€": ["EUR"], "£": ["GBP"], "$": ["USD", "US$"], "zł": ["PLN"], "Kč": ["CZK"]}
_USUAL = {other: sign for sign, others in _WRITTEN_ALIKE.items() for other in others}
_WHOLE = re.compile(r"(?<=\d)[.,][-\u2013]{1,2}$")  # as in 12,- for 12,00

_FIRST: ContextVar[dict[str, str] | None] = ContextVar("first currency", default=None)


@contextmanager
def one_currency() -> Iterator[None]:
    """All tables that are read inside this must agree."""
    token = _FIRST.set({})
    try:
        yield
    finally:
        _FIRST.reset(token)


def split_sign(cell: str) -> tuple[str, str | None]:
    """The number and its sign, if it has one. Accountants write a dash for 0."""
    if found := _BEFORE.fullmatch(cell):
        number, sign = found[1] + found[3], found[2]
    elif found := _AFTER.search(cell, max(1, len(cell) - 4)):
        number, sign = cell[: found.start()].rstrip(), found[1]
    else:
        return cell, None
    if number in ("-", "\u2013"):
        return "0", sign
    return (_WHOLE.sub("", number), sign) if any(map(str.isdecimal, number)) else (cell, None)


def without_currency(cells: list[str], place: Place) -> list[str]:
    parts = list(map(split_sign, cells))
    signs = [sign for _, sign in parts]
    seen = _FIRST.get()
    seen = {} if seen is None else seen
    for sign in filter(None, dict.fromkeys(signs)):
        here, is_first = place(signs.index(sign)), not seen
        seen.setdefault(_USUAL.get(sign, sign), here)
        if len(seen) > 1:
            other, there = next(iter(seen.items()))
            raise InputError(
                f"{here}: this price is in {quoted(sign)}, but another is in {quoted(other)} "
                f"({there}). Convert them all to one currency."
            )
        if is_first:
            warn(f"{here}: the currency sign {quoted(sign)} was left out of all prices.")
    return [number for number, _ in parts]
