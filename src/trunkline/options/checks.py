"""The checks that options share."""

import math
import os
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from numbers import Integral, Real
from typing import Any

from trunkline.base.errors import InputError, quoted
from trunkline.options.option import Check

LARGEST = 1e50  # below this, no sum of products of a cost, a rate and a demand can overflow
SMALLEST = 1e-100  # above this, no such product can round to 0
_HOTTEST = 180  # °C, up to which our figures for water hold


def number(wanted: str, fits: Callable[[float], bool]) -> Check:
    def check(name: str, value: object) -> float:
        with suppress(OverflowError):
            if isinstance(value, Real) and not isinstance(value, bool) and fits(float(value)):
                return float(value)
        raise InputError(f"`{name}` must be {wanted}, not {quoted(value)}.")

    return check


def whole(least: int, most: int) -> Check:
    def check(name: str, value: Any) -> int:
        if is_whole(value, least, most):
            return int(value)
        raise InputError(
            f"`{name}` must be a whole number from {least} to {most:,}, not {quoted(value)}."
        )

    return check


def is_whole(value: Any, least: int, most: int) -> bool:
    return type(value) is not bool and isinstance(value, Integral) and least <= int(value) <= most


def one_of(names: Iterable[str]) -> Check:
    def check(name: str, value: object) -> str:
        if isinstance(value, str) and value in names:
            return value
        known = ", ".join(names)
        raise InputError(f"There is no `{name}` {quoted(value)}. Choose one of: {known}.")

    return check


def capped(rate: float) -> float:
    if LARGEST < rate < math.inf:
        raise InputError(f"A rate of {rate:g} is above the limit of {LARGEST:g}. Use larger units.")
    if 0 < rate < SMALLEST:
        raise InputError(f"A rate of {rate:g} is below the limit of {SMALLEST:g}. Use other units.")
    return rate


positive = number("a finite number above 0", lambda x: 0 < capped(x) < math.inf)
amount = number("a finite number, 0 or more", lambda x: 0 <= capped(x) < math.inf)


def share(name: str, value: object, example: str = "0.9 or 90%") -> float:
    """From 0 to 1. Text may have a decimal comma, and may be a percentage."""
    if isinstance(value, str):
        with suppress(ValueError):
            text = value.strip().replace(",", ".")
            value = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    return float(number(f"a share such as {example}", lambda x: 0 <= x <= 1)(name, value))


def spare_share(name: str, value: object) -> float:
    if (found := share(name, value, "0.2 or 20%")) == 1:
        raise InputError(f"`{name}` leaves nothing to use. Give a share below 1, such as 20%.")
    return found


def supply_and_return(name: str, value: Any) -> tuple[float, float]:
    with suppress(TypeError, ValueError, OverflowError):
        parts = re.split("[,;/]", value) if isinstance(value, str) else value
        supply, back = map(float, parts)
        if 0 < back < supply <= _HOTTEST:
            return supply, back
    raise InputError(
        f"`{name}` must be those of supply and return, the hotter first, from above 0 to "
        f"{_HOTTEST} °C, such as 80,50. It is {quoted(value)}."
    )


def box_of(value: Any) -> tuple[float, ...] | None:
    """Four numbers, which a flag or a cell gives as text in the place of a file's name."""
    with suppress(TypeError, ValueError, OverflowError):
        parts = re.split("[,;]", str(value)) if isinstance(value, str | os.PathLike) else value
        if len(parts) == 4 and all(map(math.isfinite, box := tuple(map(float, parts)))):
            return box
    return None


def decimal_mark(name: str, value: object) -> str:
    """The mark itself."""
    if (mark := {"point": ".", ".": ".", "comma": ",", ",": ","}.get(str(value).lower())) is None:
        raise InputError(f"`{name}` must be point or comma, not {quoted(value)}.")
    return mark
