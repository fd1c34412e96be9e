"""What a report may say of a problem's input, beyond all that bears on its plan."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from trunkline.base.arrays import Ints
from trunkline.model.geography import Columns
from trunkline.options.checks import box_of
from trunkline.options.option import options_of
from trunkline.options.problem import ProblemOptions


class SiteRows(NamedTuple):
    """The rows of a table of sites, with such columns as an address. Rows may share a node."""

    node: Ints
    columns: Columns


@dataclass(frozen=True, eq=False)
class Record:
    """On a map, `Geography` has the attributes of links and of sites, and these are empty.

    `options` has each option that was given, by keyword: a number, a truth value or a text. A file
    is its path, a list is joined by semicolons, and a frame or a graph is a phrase such as
    "a DataFrame". Prices are as given, and not at their present value.
    """

    options: Mapping[str, str | float | bool] = field(default_factory=dict)
    link_columns: Columns = field(default_factory=dict)  # link i has row i; only with no geography
    sites: SiteRows | None = None
    notes: tuple[str, ...] = ()  # what reading repaired, dropped or assumed, a sentence each


def given_options(options: ProblemOptions) -> dict[str, str | float | bool]:
    return {
        name: ",".join(map(str, box))
        if name == "area" and (box := box_of(value))
        else ",".join(f"{each:g}" for each in value)
        if name == "temperatures" and isinstance(value, tuple)
        else _shown(value, option.kind is str)
        for name, option in options_of(options).items()
        if (value := getattr(options, name)) is not None and value is not False
    }


def _shown(value: Any, is_text: bool) -> str | float | bool:
    if isinstance(value, str | float | int):
        return value
    if isinstance(value, os.PathLike):
        return str(os.fspath(value))
    if is_text and not hasattr(value, "shape"):
        several = isinstance(value, list | set) and not isinstance(next(iter(value), ""), float)
        return "; ".join(map(str, value))[:1000] if several else str(value)[:1000]
    return f"a {type(value).__name__}"
