"""The options of sweeps, cost shares and clusters, and of what a command prints and writes."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from trunkline.base.errors import InputError, quoted
from trunkline.options.checks import LARGEST, number, share, whole
from trunkline.options.option import Check, option, switch

_MOST_SAMPLES = 10_000  # all their marks are held at once
_LONGEST_SIGN = 12  # it stands beside every sum


class Swept(NamedTuple):
    """What a sweep can vary."""

    noun: str
    field: str  # its name in JSON and CSV
    meaning: str
    low: str  # what the two ends of its range mean
    high: str


SWEPT = {
    "ratios": Swept(
        "ratio",
        "ratio",
        "Price of buying over price of renting",
        "Buying is cheap",
        "Buying is dear",
    ),
    "buy_prices": Swept(
        "buy price",
        "buy_price",
        "Price of buying one unit of length",
        "Buying is cheap",
        "Buying is dear",
    ),
    "revenues": Swept(
        "unit revenue",
        "revenue_per_unit",
        "Revenue for each unit of demand",
        "Sites earn little",
        "Sites earn much",
    ),
    "coverages": Swept(
        "coverage", "coverage", "Least share of the demand to serve", "Serve few", "Serve many"
    ),
    "budgets": Swept(
        "budget", "budget", "The most that may be spent", "Spend little", "Spend much"
    ),
}


def _list_of(check: Check, example: str) -> Check:
    def check_all(name: str, given: object) -> list[float]:
        values = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else []
        if not values:
            raise InputError(f"`{name}` must list one or more numbers, such as {example}.")
        return [check(name, value) for value in values]

    return check_all


_POSITIVE = number(f"numbers above 0 and up to {LARGEST:g}", lambda x: 0 < x <= LARGEST)
_AMOUNT = number(f"numbers from 0 to {LARGEST:g}", lambda x: 0 <= x <= LARGEST)


@dataclass(frozen=True)
class SweepOptions:
    ratios: Any = option(
        str,
        "R,R,...",
        "Buying a link costs so many times its rent, as in 2,5,10.",
        _list_of(_POSITIVE, "2, 5 and 10"),
    )
    buy_prices: Any = option(
        str, "P,P,...", "Prices of buying, as in 20,40,60.", _list_of(_POSITIVE, "20, 40 and 60")
    )
    revenues: Any = option(
        str,
        "P,P,...",
        "Revenues for each unit of demand, as in 500,1000,2000.",
        _list_of(_AMOUNT, "500 and 1000"),
    )
    coverages: Any = option(
        str,
        "S,S,...",
        "Shares of the demand to serve, as in 50%,90%,100%.",
        _list_of(share, "0.5, 0.9 and 1"),
    )
    budgets: Any = option(
        str,
        "SUM,SUM,...",
        "The most to spend, as in 100000,250000,500000.",
        _list_of(_AMOUNT, "100000 and 250000"),
    )

    def chosen(self) -> tuple[str, Any]:
        """The keyword and the value of the one list that is given."""
        given = [(name, value) for name, value in vars(self).items() if value is not None]
        if len(given) != 1:
            raise InputError(
                "A sweep varies one thing. Give one of `ratios`, `buy_prices`, `revenues`, "
                "`coverages` and `budgets`."
            )
        return given[0]


@dataclass(frozen=True)
class ShareOptions:
    bids: Any = option(
        Path, "FILE", "A table (node,bid). Serve those whose bid covers their share."
    )
    samples: int = option(int, "N", "Average over N random markings.", whole(1, _MOST_SAMPLES), 200)


@dataclass(frozen=True)
class ClusterOptions:
    scheduler: str | None = option(str, "ADDRESS", "Solve on this Dask scheduler's workers.")


@dataclass(frozen=True)
class OutputOptions:
    json: bool = switch("Print the whole result as JSON in place of the summary.")
    output: Any = option(
        Path,
        "FILE",
        "Write a report (.html), a workbook (.xlsx), the result (.json, .csv) or map layers "
        "(.gpkg, .geojson); of one plan also a graph (.graphml) or a picture (.png, .svg). "
        "Repeat for several.",
        default=(),
        repeats=True,
        flags=("-o", "--output"),
    )
    title: str | None = option(str, "TEXT", "The heading of the summary, report and workbook.")
    currency: str | None = option(str, "SIGN", "Show sums of money with this sign, such as EUR.")


@dataclass(frozen=True)
class WatchOptions:
    """For a program that runs the command, and has no terminal to give it."""

    progress: bool = switch("Print a line of progress to standard error every second.")
    stop_file: Any = option(Path, "FILE", "Stop as on Ctrl-C once this file exists.")


def checked_currency(sign: object) -> str:
    if isinstance(sign, str) and len(sign) <= _LONGEST_SIGN and sign.isprintable():
        return sign.strip()
    raise InputError(
        f"`currency` must be a sign of at most {_LONGEST_SIGN} characters, such as EUR or $, "
        f"not {quoted(sign)}."
    )
