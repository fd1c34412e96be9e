"""The nodes that sites, named places and sources add to a network."""

from collections.abc import Hashable, Sequence

import numpy as np
import shapely

from trunkline.base.arrays import Ints
from trunkline.base.errors import InputError, counted, quoted
from trunkline.read.maps.plane import Plane, Shapes
from trunkline.read.tables.positions import Places


class Newcomers:
    """`labels` are the whole network's, and `shapes` those of the new nodes on the flat copy."""

    def __init__(self, labels: Sequence[Hashable], plane: Plane) -> None:
        self.labels, self.first = list(labels), len(labels)
        self.shapes: Shapes = np.empty(0, object)
        self._plane, self._origins = plane, list[tuple[Places, int]]()

    def place(self, newcomer: int) -> str:
        places, row = self._origins[newcomer]
        return places.place(row)

    def labels_of(self, nodes: Ints) -> list[Hashable]:
        return [self.labels[node] for node in nodes.tolist()]

    def add_named(self, places: Places) -> None:
        """Other inputs refer to these by their labels, which therefore cannot change."""
        if places.crs is None:
            raise InputError(
                "On a map, `nodes` needs the columns lon and lat, or `crs` for x and y."
            )
        taken = set(map(str, self.labels))
        for row, label in enumerate(places.labels):
            if str(label) in taken:
                raise InputError(
                    f"{places.place(row)}: the map has a node {quoted(label)} of its own. "
                    "Give this place another name."
                )
        self._add(places, list(range(len(places.labels))), "")

    def add(self, places: Places, prefix: str, notes: list[str]) -> Ints:
        """Each row's node. Rows with the very same shape are one node, with one connector."""
        shapes = places.shapes
        keys = map(tuple, shapes.tolist()) if shapes.ndim == 2 else shapely.to_wkb(shapes)
        numbers: dict[Hashable, int] = {}
        nodes = np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.int32)
        if repeats := len(nodes) - len(numbers):
            notes.append(f"Merged {counted(repeats, 'row')} into earlier rows in the same place.")
        first = len(self.labels)
        self._add(places, np.unique(nodes, return_index=True)[1].tolist(), prefix)
        return nodes + first

    def _add(self, places: Places, rows: list[int], prefix: str) -> None:
        labels, taken = [places.labels[row] for row in rows], set(map(str, self.labels))
        while not taken.isdisjoint(map(str, labels)):
            labels = [f"{prefix} {label}" for label in labels]
        self.labels += labels
        self._origins += [(places, row) for row in rows]
        flat = self._plane.flat_shapes(places.shapes[rows], str(places.crs))
        self.shapes = np.concatenate((self.shapes, flat))
