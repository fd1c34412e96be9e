"""The ids of the nodes at which the edges of an OSMnx GeoPackage meet."""

from collections.abc import Hashable

import numpy as np

from trunkline.base.arrays import Bools, Ints
from trunkline.model.geography import Columns
from trunkline.read.maps.lines import Lines
from trunkline.read.osm.vocabulary import texts


def has_node_ids(columns: Columns) -> bool:
    return {"u", "v", "osmid"} <= set(columns)


def ends_only(lines: Lines, spot: Ints, known: Bools) -> Ints:
    """An edge meets others at its ends alone, wherever else it touches them."""
    inner = ~lines.is_end & known[lines.line]
    return np.where(inner, len(spot) + np.arange(len(spot)), spot).astype(np.int32)


def node_ids(lines: Lines, spot: Ints, row: Ints, columns: Columns) -> dict[int, Hashable]:
    """Each id by one of its points. A line may run either way, or have been split since."""
    first, last = texts(columns, "from", "u") or [], texts(columns, "to", "v") or []
    shared: dict[int, set[str]] = {}  # the ids that every edge at a spot has
    stated: dict[int, set[str]] = {}  # those that the edges' directions put there
    point_of = {}
    for line, at in enumerate(row.tolist()):
        ids = [each.removesuffix(".0") for each in (first[at], last[at])]
        points = int(lines.start[line]), int(lines.start[line + 1]) - 1
        for point, expected in zip(points, ids, strict=True) if all(ids) else ():
            here = int(spot[point])
            point_of[here] = point
            shared[here] = shared.get(here, set(ids)) & set(ids)
            stated.setdefault(here, set()).add(expected)
    spots = {next(iter(ids)): here for here, ids in shared.items() if len(ids) == 1}
    for here in sorted(set(shared) - set(spots.values()), key=lambda here: len(stated[here])):
        left = [each for each in shared[here] if each not in spots]
        left = left if len(left) == 1 else [each for each in left if each in stated[here]]
        if len(left) == 1:
            spots[left[0]] = here
    return {point_of[here]: _label(name) for name, here in spots.items()}


def _label(text: str) -> Hashable:
    return int(text) if text.isascii() and text.isdecimal() and len(text) < 20 else text
