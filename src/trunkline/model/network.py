"""An undirected multigraph with two prices on each link."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from trunkline.base.arrays import Floats, Ints
from trunkline.base.graph.union_find import components
from trunkline.model.catalogue import Size


@dataclass(frozen=True, eq=False)
class Network:
    """Nodes are numbered from 0 and named by `labels`; links keep the order of the input.

    With a catalogue, `rent` is a link's price under its cheapest lease, and `buy` is `dig` plus the
    least `fixed` price of any other size. Either is `inf` where there is no such offer, and both
    are 0 where `length` is.
    """

    labels: Sequence[Hashable]
    tail: Ints
    head: Ints
    rent: Floats
    buy: Floats
    keys: Sequence[Hashable] | None = None  # of each link, where the input was a MultiGraph
    dig: Floats | None = None  # the part of `buy` that is digging; `None` without PRICES
    catalogue: tuple[Size, ...] | None = None
    length: Floats | None = None  # with a catalogue: what its prices multiply; 0 where owned

    def ends(self, link: int) -> tuple[Hashable, Hashable]:
        return self.labels[self.tail[link]], self.labels[self.head[link]]

    def labels_of(self, nodes: Ints) -> list[Hashable]:
        return [self.labels[node] for node in nodes.tolist()]

    def parts(self) -> Ints:
        """For each node, a number that it shares with those that links on offer join it to."""
        on_offer = np.isfinite(np.minimum(self.rent, self.buy))
        return components(len(self.labels), self.tail[on_offer], self.head[on_offer])

    def saved_numbers(self) -> dict[Hashable, int]:
        """The node for each label, and for its text, which a saved plan may hold."""
        numbers = {label: node for node, label in enumerate(self.labels)}
        return {**{str(label): node for label, node in numbers.items()}, **numbers}

    def has_link(self, link: int, tail: Hashable, head: Hashable) -> bool:
        """Whether this link joins these labels, or their text, which a saved plan may hold."""
        if not 0 <= link < len(self.tail):
            return False
        ends = self.ends(link)
        return {tail, head} == set(ends) or {str(tail), str(head)} == set(map(str, ends))
