"""Overture's segments, which meet at connectors, and whose flags may hold for a stretch only."""

import json
from collections.abc import Hashable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from trunkline.base.arrays import Bools, Ints
from trunkline.base.errors import InputError, Place
from trunkline.model.geography import Columns, objects
from trunkline.read.maps.lines import Lines
from trunkline.read.osm.vocabulary import texts

_AT_A_POINT = 0.5  # metres; a position along a segment is rounded, and means the point so near
_CLASS_OF_FLAG = {"is_under_construction": "construction", "is_abandoned": "abandoned"}


class Stretches(NamedTuple):
    """Segments that are split wherever a flag starts or ends, with a row of `columns` each."""

    lines: Lines
    spot: Ints
    feature: Ints
    columns: Columns
    ids: dict[int, Hashable]  # of connectors, by point


class Flag(NamedTuple):
    name: str
    start: float
    end: float


def is_overture(columns: Columns) -> bool:
    has_ids = "connectors" in columns or "connector_ids" in columns
    return has_ids and ("class" in columns or "subtype" in columns)


def with_connectors(columns: Columns) -> Bools:
    """Any other line was drawn by hand."""
    cells = columns["connectors" if "connectors" in columns else "connector_ids"]
    return np.array([bool(_listed(cell)) for cell in cells.tolist()], np.bool_)


def stretches(lines: Lines, spot: Ints, row: Ints, columns: Columns, place: Place) -> Stretches:
    blank = [None] * (int(row.max()) + 1)
    connectors, flags = [], []
    for line, at in enumerate(row.tolist()):
        try:
            cells = (columns.get(name, blank)[at] for name in ("connectors", "road_flags"))
            own_connectors, own_flags = parsed_rules(*cells)
        except ValueError:
            raise InputError(
                f"{place(at)}: its connectors or road_flags are not as Overture writes them, or "
                "are cut off. Export the segments again, as GeoParquet or GeoJSON."
            ) from None
        connectors += [(line, *each) for each in own_connectors]
        flags.append(own_flags)
    borders = [(n, x) for n, own in enumerate(flags) for f in own for x in f[1:] if 0 < x < 1]
    marks = [(line, share) for line, _, share in connectors] + borders
    on, share = np.array(marks, np.float64).reshape(-1, 2).T
    cut, points, old = lines.cut(*lines.at(on.astype(np.int64), share, _AT_A_POINT))
    # The inner points of a segment with connectors join nothing unless they are connectors.
    apart = np.isin(lines.line, [line for line, _, _ in connectors]) & ~lines.is_end
    joined = np.arange(len(cut.xy)) + len(spot)
    joined[old[~apart]] = spot[~apart]
    numbers: dict[str, int] = {}
    named = [numbers.setdefault(name, len(numbers)) for _, name, _ in connectors]
    joined[points[: len(named)]] = np.array(named, np.int64) + len(spot) + len(cut.xy)
    parts, copied = cut.broken(points[len(named) :])
    whole = cut.line[copied[parts.start[:-1]]]
    along = cut.along[copied]
    middle = (along[parts.start[:-1]] + along[parts.start[1:] - 1]) / 2 / cut.length[whole]
    holding = [
        {flag.name for flag in flags[line] if flag.start <= at <= flag.end}
        for line, at in zip(whole.tolist(), middle.tolist(), strict=True)
    ]
    where = np.searchsorted(copied, points[: len(named)]).tolist()
    ids: dict[int, Hashable] = {p: name for p, (_, name, _) in zip(where, connectors, strict=True)}
    own = _in_our_words({name: values[row[whole]] for name, values in columns.items()}, holding)
    return Stretches(parts, joined[copied].astype(np.int32), row[whole], own, ids)


def parsed_rules(connectors: Any, flags: Any) -> tuple[list[tuple[str, float]], list[Flag]]:
    """One segment's connectors, each with its share of the way, and its flags."""
    try:
        found = [(str(each["connector_id"]), _share(each["at"])) for each in _entries(connectors)]
        return found, [flag for rule in _entries(flags) for flag in _flags(rule)]
    except (TypeError, LookupError, AttributeError, RecursionError, OverflowError) as error:
        raise ValueError(error) from None


def _flags(rule: Any) -> Iterator[Flag]:
    between = rule.get("between")
    start, end = (0.0, 1.0) if between is None else map(_share, between)
    return (Flag(str(name), start, end) for name in _entries(rule.get("values")))


def _share(value: Any) -> float:
    if not -1e-6 <= (share := float(value)) <= 1 + 1e-6:
        raise ValueError(value)
    return min(max(share, 0.0), 1.0)


def _entries(cell: Any) -> list[Any]:
    """A list, which a GeoPackage holds as JSON."""
    if isinstance(cell, str):
        cell = json.loads(cell) if cell.strip() else None
    return [] if cell is None or (isinstance(cell, float) and cell != cell) else list(cell)


def _listed(cell: Any) -> list[Any]:
    with suppress(ValueError, TypeError, RecursionError):
        return _entries(cell)
    return [cell]


def _in_our_words(columns: Columns, flags: list[set[str]]) -> Columns:
    blank = [""] * len(flags)
    kinds = texts(columns, "subtype") or blank, texts(columns, "class") or blank, flags
    ours = {
        "highway": objects(map(_highway, *kinds)),
        "bridge": objects("yes" if "is_bridge" in own else None for own in flags),
        "tunnel": objects("yes" if "is_tunnel" in own else None for own in flags),
    }
    for title, column, key in ("name", "names", "primary"), ("surface", "road_surface", "value"):
        if column in columns:
            ours[title] = objects(_first(cell, key) for cell in columns[column].tolist())
    return ours | columns


def _highway(subtype: str, kind: str, flags: set[str]) -> str | None:
    if subtype not in ("", "road"):
        return subtype
    closed = (name for flag, name in _CLASS_OF_FLAG.items() if flag in flags)
    return next(closed, kind or ("road" if subtype else None))


def _first(cell: Any, key: str) -> str | None:
    with suppress(ValueError, TypeError, LookupError, RecursionError):
        value = json.loads(cell) if isinstance(cell, str) else cell
        found = (value if isinstance(value, dict) else value[0])[key]
        return found if isinstance(found, str) else None
    return None
