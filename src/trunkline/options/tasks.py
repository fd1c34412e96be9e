"""The options of sweeps, cost shares and clusters, and of what a command prints and writes."""

from collections.abc import Iterable
from dataclasses import MISSING, dataclass
from pathlib import Path
from typing import Any

from trunkline.base.errors import InputError
from trunkline.options.checks import LARGEST, number, whole
from trunkline.options.option import option, switch

_MOST_SAMPLES = 10_000  # all their marks are held at once


def _ratios(name: str, given: object) -> list[float]:
    values = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else []
    if not values:
        raise InputError(f"`{name}` must list one or more numbers, such as 2, 5 and 10.")
    check = number(f"numbers above 0 and up to {LARGEST:g}", lambda x: 0 < x <= LARGEST)
    return [check(name, value) for value in values]


@dataclass(frozen=True)
class SweepOptions:
    ratios: Any = option(
        str,
        "R,R,...",
        "Buying a link costs so many times its rent, as in 2,5,10.",
        _ratios,
        MISSING,
    )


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
        "Write a report (.html), the result (.json, .csv) or map layers (.gpkg, .geojson); of one "
        "plan also a graph (.graphml) or a picture (.png, .svg). Repeat for several.",
        default=(),
        repeats=True,
        flags=("-o", "--output"),
    )
