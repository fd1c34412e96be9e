"""Numbers as people write them: 1234.5, 1,234.5, 1.234,5 or 1 234,5."""

import re
from contextlib import suppress

import numpy as np

from trunkline.base.arrays import Floats
from trunkline.base.errors import InputError, Place, quoted, warn
from trunkline.model.amounts import within_range
from trunkline.read.tables.currency import split_sign, without_currency

_SPACERS = " '\u00a0\u2009\u202f\u2019"
_LIKE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}\.\d{3}")


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{thousands}{_SPACERS}]\d{{3}})+"
    if thousands == ",":
        whole += r"|[1-9]\d?(?:,\d\d)+,\d{3}"  # as in India: 12,34,567
    number = rf"(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(rf"[+-]?(?:(?:{number})(?:e[+-]?\d+)?|inf|infinity|nan)", re.IGNORECASE)


_STYLES = (
    (_pattern(".", ","), str.maketrans("", "", "," + _SPACERS)),
    (_pattern(",", "."), str.maketrans(",", ".", "." + _SPACERS)),
)


def parse_numbers(
    cells: list[str], place: Place, comma_separated: bool, mark: str | None, degrees: bool
) -> Floats:
    """Read all the cells with one decimal mark. Where both would fit, `mark` must say which.

    It need not for `degrees`, which have no thousands, nor for 1.234 in a file separated by commas.
    """
    is_plain = comma_separated and mark != ","
    if (numbers := _as_python_reads(cells, is_plain)) is None and not degrees:
        cells = without_currency(cells, place)
        numbers = _as_python_reads(cells, is_plain)
    if numbers is not None:
        return within_range(numbers, cells, place)
    cells = [cell.replace("\u2212", "-") for cell in cells]  # the typographic minus
    by_point, by_comma = (_read(cells, *style) for style in _STYLES)
    fits_point, fits_comma = None not in by_point, None not in by_comma
    if not fits_point and not fits_comma:
        raise _unreadable(cells, by_point, by_comma, place)
    if fits_point and fits_comma and by_point != by_comma:
        position = next(i for i, number in enumerate(by_point) if number != by_comma[i])
        cell = cells[position]
        if degrees:
            mark = "." if "." in cell else ","
        fits_point = _settled(cell, place(position), comma_separated, mark) == "."
    return within_range(np.array(by_point if fits_point else by_comma, np.float64), cells, place)


def _as_python_reads(cells: list[str], is_plain: bool) -> Floats | None:
    with suppress(ValueError):
        numbers = np.array(list(map(float, cells)))
        dotted = (cell for cell in cells if "." in cell)
        if is_plain or not all(map(_LIKE_THOUSANDS.fullmatch, dotted)):
            return numbers
    return None


def readings(cell: str) -> dict[str, float]:
    """The number that one cell would be with each decimal mark that fits it."""
    bare = split_sign(cell)[0].replace("\u2212", "-")
    found = zip(".,", (_read([bare], *style)[0] for style in _STYLES), strict=True)
    return {mark: float(text) for mark, text in found if text is not None}


def _settled(cell: str, place: str, comma_separated: bool, mark: str | None) -> str:
    whole, fraction = re.sub("[.,]", "", cell), cell.replace(",", ".")
    if mark is None:
        own, other = ("comma", "point") if "," in cell else ("point", "comma")
        raise InputError(
            f"{place}: {quoted(cell)} could mean {whole} or {fraction}. Give `decimal_mark` "
            f"{other} for the first, or `decimal_mark` {own} for the second."
        )
    if comma_separated and mark == "," and "." in cell:
        # The option may have been meant for another file, as this one reads well without it.
        warn(
            f"{place}: {quoted(cell)} was read as {whole}, because `decimal_mark` is comma. "
            f"If it means {fraction}, write {cell}0 here."
        )
    return mark


def _read(
    cells: list[str], pattern: re.Pattern[str], plain: dict[int, int | None]
) -> list[str | None]:
    return [cell.translate(plain) if pattern.fullmatch(cell) else None for cell in cells]


def _unreadable(
    cells: list[str], by_point: list[str | None], by_comma: list[str | None], place: Place
) -> InputError:
    for position, cell in enumerate(cells):
        if by_point[position] is None and by_comma[position] is None:
            return InputError(
                f"{place(position)}: {quoted(cell)} is not a number. "
                "Write one such as 12.5, without a unit."
            )
    first, second = sorted((by_point.index(None), by_comma.index(None)))
    return InputError(
        f"{place(second)}: {quoted(cells[second])} has another decimal mark than "
        f"{quoted(cells[first])} ({place(first)}). Use one mark throughout."
    )
