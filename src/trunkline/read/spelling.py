"""Labels in files that look the same to a person, but differ as text."""

import unicodedata
from collections.abc import Collection, Hashable, Mapping, Sequence
from pathlib import Path

import numpy as np

from trunkline.base.arrays import NONE, Ints
from trunkline.base.errors import Place, quoted, warn
from trunkline.model.labels import NodeFinder


def warn_of_lookalikes(path: Path | str, labels: Sequence[Hashable]) -> None:
    """A slip such as 'Hub' for 'hub' makes a second node, and so cuts the network silently."""
    seen: dict[str, Hashable] = {}
    for label in labels:
        plain = unicodedata.normalize("NFKC", str(label)).casefold().rstrip(".")
        first = seen.setdefault(plain, label)
        if first is not label:
            warn(
                f"{path}: {quoted(first)} and {quoted(label)} look alike, but are two nodes. "
                "If they are one, spell it the same way in every row."
            )
            return


def respelled(names: list[str], labels: Collection[str]) -> list[str]:
    """The names with their accents encoded as in `labels`: some systems store ü as u and a mark."""
    if all(map(str.isascii, names)):
        return names
    exact = set(labels)
    composed = {unicodedata.normalize("NFC", label): label for label in labels}
    return [
        name if name in exact else composed.get(unicodedata.normalize("NFC", name), name)
        for name in names
    ]


class Names:
    """Finds nodes by their labels or, since files and the command line hold text, by their text.

    `aliases` are second names for nodes, such as the cities of a graph that numbers its nodes.
    """

    def __init__(self, labels: Sequence[Hashable], aliases: Mapping[str, int] = {}) -> None:
        self._texts = {**aliases, **{str(label): node for node, label in enumerate(labels)}}
        self._exact = {label: node for node, label in enumerate(labels)}

    def known(self, names: Sequence[Hashable]) -> Ints:
        """Each name's node, or `NONE`."""
        texts = respelled(list(map(str, names)), self._texts)
        nodes = [
            self._exact.get(name, self._texts.get(text, NONE))
            for name, text in zip(names, texts, strict=True)
        ]
        return np.array(nodes, np.int32)

    def find(self, names: Sequence[Hashable], place: Place) -> Ints:
        nodes = self.known(names)
        if (nodes == NONE).any():
            first = int(nodes.argmin())
            NodeFinder(list(self._texts)).find([str(names[first])], lambda _: place(first))
        return nodes
