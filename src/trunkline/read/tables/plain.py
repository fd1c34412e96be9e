"""A table from plain Python values: a list of rows, or a mapping."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from trunkline.base.errors import InputError, quoted
from trunkline.read.tables.table import Names, Table, fits


def is_plain(origin: object) -> bool:
    return isinstance(origin, Iterable) and not isinstance(origin, str | bytes)


def plain_table(
    origin: Any, name: str, required: Sequence[Names], example: str, labels: Collection[object]
) -> Table:
    """A row maps columns to values, or lists them as `example` does, and may end early.

    A mapping goes from a row's first value to the rest, or from each column's name to its values.
    One of the `labels` is one value, even if it is a tuple.
    """
    titles = example.split(",")
    tuples = {label for label in labels if isinstance(label, tuple)}

    def named(values: Any, titles: list[str]) -> dict[str, Any]:
        if isinstance(values, Mapping):
            return {str(title): value for title, value in values.items()}
        cells = list(values) if is_plain(values) and not _among(values, tuples) else [values]
        if len(cells) > len(titles):
            raise InputError(f"{name} holds {quoted(values)}. Give each row as ({example}).")
        return dict(zip(titles, cells, strict=False))

    rows: list[dict[str, Any]] = []
    if not hasattr(origin, "items"):
        rows = [named(row, titles) for row in origin]
    elif _holds_columns(origin, required):
        if len({len(values) for values in origin.values()}) > 1:
            raise InputError(f"{name} has columns of different lengths. Make them equally long.")
        rows = [named(row, list(origin)) for row in map(list, zip(*origin.values(), strict=True))]
    else:
        for key, rest in origin.items():
            first = named(key, titles)
            rows.append(first | named(rest, titles[len(first) :]))
    header = list(dict.fromkeys(title for row in rows for title in row)) or titles
    body = [[_cell(row.get(title)) for title in header] for row in rows]
    return Table(name, ",", header, body, range(1, len(rows) + 1), "entry", keeps_types=True)


def _among(value: Any, labels: set[tuple[Any, ...]]) -> bool:
    try:
        return value in labels
    except TypeError:  # not hashable
        return False


def _holds_columns(origin: Any, required: Sequence[Names]) -> bool:
    return (
        isinstance(origin, Mapping)
        and all(isinstance(key, str) for key in origin)
        and all(isinstance(values, list | tuple | np.ndarray) for values in origin.values())
        and fits(list(origin), required)
    )


def _cell(value: Any) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and value != value else value
