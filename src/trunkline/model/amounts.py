"""Checks on prices and demands, and the rates that turn a link's cost into its two prices."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from trunkline.base.arrays import Floats
from trunkline.base.errors import InputError, Place, quoted
from trunkline.options.checks import LARGEST, SMALLEST
from trunkline.options.problem import ProblemOptions

_NOT_ZERO = re.compile(r"[^eE]*[1-9]")


class Rates(NamedTuple):
    """The prices of renting and of buying a link whose cost is 1."""

    rent: float
    buy: float

    def prices(self, cost: Floats) -> tuple[Floats, Floats]:
        return scaled(cost, self.rent), scaled(cost, self.buy)


def scaled(cost: Floats, rate: float | Floats) -> Floats:
    """A free link stays free and a closed one closed, even at a rate of 0 or `inf`."""
    return np.multiply(cost, rate, out=cost.copy(), where=(cost > 0) & np.isfinite(cost))


def rates_of(options: ProblemOptions) -> Rates | None:
    """The rates that checked options give, or `None` where links must bring their own prices."""
    rent_price, buy_price = options.rent_price, options.buy_price
    if rent_price is None and buy_price is None:
        return None if options.M is None else Rates(1.0, options.M)
    if options.M is not None:
        raise InputError("Give either `M`, or `rent_price` with `buy_price`, but not both.")
    if rent_price is None or buy_price is None:
        raise InputError("`rent_price` and `buy_price` go together. Give both, or `M` alone.")
    return Rates(rent_price, buy_price)


def checked_prices(values: Any, place: Place) -> Floats:
    """A copy of the values as floats, each 0 or more, with `inf` for "not on offer"."""
    prices = _as_floats(values, place)
    faulty = ~(prices >= 0) | ((prices > LARGEST) & np.isfinite(prices))
    _refuse(prices, faulty, place, f"from 0 to {LARGEST:g}, or inf for what is not on offer")
    return prices


def checked_demands(values: Any, place: Place) -> Floats:
    demands = _as_floats(values, place)
    _refuse(demands, ~((demands >= 0) & (demands <= LARGEST)), place, f"from 0 to {LARGEST:g}")
    return demands


def within_range(numbers: Floats, values: Sequence[Any], place: Place) -> Floats:
    """Text such as 1e999 or 1e-999 must not pass for a link that is closed or free."""
    for position in np.flatnonzero(np.isinf(numbers) | (numbers == 0)).tolist():
        if isinstance(value := values[position], str) and _NOT_ZERO.match(value):
            raise InputError(
                f"{place(position)}: {quoted(value)} is too "
                f"{'large' if numbers[position] else 'small'} to compute with. Use other units."
            )
    return numbers


def _as_floats(values: Any, place: Place) -> Floats:
    """Numbers stored as text are read as numbers."""
    try:
        floats = np.array(values, np.float64)
    except (TypeError, ValueError, OverflowError):
        floats = None
    if floats is None or floats.ndim != 1:
        floats = np.array([_as_float(value, place, at) for at, value in enumerate(values)])
    floats = floats + 0.0  # turns -0.0 into 0.0
    return within_range(floats, values, place) if isinstance(values, list) else floats


def _as_float(value: Any, place: Place, position: int) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        message = f"{place(position)}: {quoted(value)} is not a number. Write one such as 12.5."
        raise InputError(message) from None


def _refuse(values: Floats, faulty: Any, place: Place, allowed: str) -> None:
    if (tiny := (values > 0) & (values < SMALLEST)).any():
        position = int(tiny.argmax())
        raise InputError(
            f"{place(position)}: {values[position]:g} is too small. "
            f"Give 0, or a number of at least {SMALLEST:g}."
        )
    if faulty.any():
        position = int(faulty.argmax())
        value = values[position]
        fault = "the value is missing (NaN)" if np.isnan(value) else f"{value:g} is too large"
        if value < 0:
            fault = f"{value:g} is negative"
        raise InputError(f"{place(position)}: {fault}. Give a number {allowed}.")


def checked_bids(values: Iterable[Any], place: Place) -> Floats:
    """Each is 0 or more, with `inf` for a site that must be served."""
    bids = []
    for position, value in enumerate(values):
        try:
            bid = float(value)
        except (TypeError, ValueError, OverflowError):
            bid = math.nan
        if not bid >= 0:
            raise InputError(
                f"{place(position)}: {quoted(value)} cannot be a bid. Give a number, 0 or more, "
                "or inf for a site that must be served."
            )
        bids.append(bid)
    return np.array(bids, np.float64)
