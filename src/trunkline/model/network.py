"""An undirected multigraph with two prices on each link."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from trunkline.base.arrays import Bools, Floats, Ints
from trunkline.base.graph.union_find import components
from trunkline.model.catalogue import Size

_AMOUNTS = "rent", "buy", "dig", "length", "span"  # each is for the whole link
_KINDS = "dig_class", "owned", "existing"  # each holds for every part of the link


class DigClass(NamedTuple):
    """Links whose digging one rule or option priced, such as "highway = primary"."""

    name: str
    price: float  # for one unit of length; NaN where each link has its own


@dataclass(frozen=True, eq=False)
class Network:
    """Nodes are numbered from 0 and named by `labels`; links keep the order of the input.

    With a catalogue, `rent` is a link's price under its cheapest lease, and `buy` is `dig` plus the
    least `fixed` price of any other size. Either is `inf` where there is no such offer, and both
    are 0 where `length` is. On a link that is closed, all four are `inf`.
    """

    labels: Sequence[Hashable]
    tail: Ints
    head: Ints
    rent: Floats
    buy: Floats
    keys: Sequence[Hashable] | None = None  # of each link, where the input was a MultiGraph
    dig: Floats | None = None  # the part of `buy` that is digging; `None` without PRICES
    catalogue: tuple[Size, ...] | None = None
    length: Floats | None = None  # what the prices of either catalogue multiply; 0 where owned
    dig_class: Ints | None = None  # beside `dig`: each link's entry in `dig_classes`
    dig_classes: tuple[DigClass, ...] = ()  # every rule in its order, even one that no link has
    span: Floats | None = None  # with limits: what a link adds to a route, even if it is owned
    owned: Bools | None = None  # with limits: free, with no capacity; a length of 0 is not enough
    existing: Ints | None = None  # the entry of `catalogue` that lies in each link, or `NONE`

    def ends(self, link: int) -> tuple[Hashable, Hashable]:
        return self.labels[self.tail[link]], self.labels[self.head[link]]

    def labels_of(self, nodes: Ints) -> list[Hashable]:
        return [self.labels[node] for node in nodes.tolist()]

    def parts(self, prices: Floats | None = None) -> Ints:
        """For each node, a number that it shares with those that links on offer join it to."""
        on_offer = np.isfinite(np.minimum(self.rent, self.buy) if prices is None else prices)
        if prices is None and self.span is not None and self.length is not None:
            on_offer |= np.isfinite(self.length)  # to keep what exists, or to lease a feeder
        return components(len(self.labels), self.tail[on_offer], self.head[on_offer])

    def close(self, links: Sequence[int]) -> None:
        for name in _AMOUNTS:
            if (amounts := getattr(self, name)) is not None:
                amounts[links] = np.inf

    def split(self, tail: Ints, head: Ints, whole: Ints, share: Floats) -> "Network":
        """The network of these pieces, each of which is a `share` of the link `whole`."""
        present = (name for name in _AMOUNTS if getattr(self, name) is not None)
        fields: dict[str, Any] = {name: getattr(self, name)[whole] * share for name in present}
        fields["keys"] = self.keys and [self.keys[link] for link in whole.tolist()]
        for name in _KINDS:
            fields[name] = None if (kinds := getattr(self, name)) is None else kinds[whole]
        return replace(self, tail=tail, head=head, **fields)

    def extended(self, more: "Network") -> "Network":
        """With the links of `more` after its own, and with the labels of `more`."""
        fields: dict[str, Any] = {
            name: np.append(getattr(self, name), getattr(more, name))
            for name in ("tail", "head", *_AMOUNTS, *_KINDS)
            if getattr(self, name) is not None
        }
        fields["keys"] = self.keys and [*self.keys, *[None] * len(more.tail)]
        return replace(self, labels=more.labels, **fields)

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
