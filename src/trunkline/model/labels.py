"""Between the caller's labels and node numbers. Labels are hashed, and never retyped."""

import bisect
import difflib
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from trunkline.base.arrays import Ints
from trunkline.base.errors import InputError, Place, listing, quoted

_COMPARED_LABELS = 2000  # difflib is too slow to try every label of a large network


def number_nodes(ends: Any) -> tuple[list[Hashable], Ints]:
    """The distinct labels in a list or an integer array, and the node number of each entry."""
    if isinstance(ends, np.ndarray):
        labels, inverse = np.unique(ends, return_inverse=True)
        return labels.tolist(), inverse.astype(np.int32)
    numbers: dict[Hashable, int] = {}
    nodes = [numbers.setdefault(label, len(numbers)) for label in ends]
    return list(numbers), np.array(nodes, np.int32)


def source_labels(source: Any) -> list[Hashable]:
    """A list, set or array gives several sources. Anything else is one label, tuples included."""
    if isinstance(source, np.ndarray):
        return list(source.ravel().tolist())
    return list(source) if isinstance(source, list | set | range) else [source]


class NodeFinder:
    """Looks labels up, and suggests the nearest for one that is not there."""

    def __init__(self, labels: Sequence[Hashable]) -> None:
        self._numbers = dict(zip(labels, range(len(labels)), strict=True))

    def find(self, labels: Sequence[Hashable], place: Place) -> Ints:
        try:
            return np.array([self._numbers[label] for label in labels], np.int32)
        except (KeyError, TypeError):
            position = next(i for i, label in enumerate(labels) if not self._knows(label))
        raise InputError(
            f"{place(position)}: the network has no node {quoted(labels[position])}. "
            f"{self._hint(labels[position])}"
        )

    def _knows(self, label: Hashable) -> bool:
        try:
            return label in self._numbers
        except TypeError:  # not hashable
            return False

    def _hint(self, unknown: Hashable) -> str:
        if not self._numbers:
            return "It has no nodes at all."
        by_text = {str(label).casefold(): label for label in self._numbers}
        texts, text = sorted(by_text), str(unknown).casefold()[:100]
        start = max(0, bisect.bisect(texts, text) - _COMPARED_LABELS // 2)
        close = difflib.get_close_matches(text, texts[start : start + _COMPARED_LABELS])
        if close:
            return f"The nearest labels are {listing([by_text[match] for match in close])}."
        return f"Use one of its labels: {listing(list(self._numbers), 5)}."
