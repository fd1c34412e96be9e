"""The demand of a problem with no source: traffic between pairs of nodes."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from trunkline.base.arrays import Floats, Ints, Longs
from trunkline.base.errors import Place, UnreachableError, counted, listing
from trunkline.model.network import Network


@dataclass(frozen=True, eq=False)
class Pairs:
    """Each pair appears once, has two distinct ends and a positive weight."""

    ends: Ints  # a row for each pair, in the order and direction of its first mention
    weights: Floats
    skipped: Ints  # a row for each pair that has no route

    @property
    def shared_end(self) -> int | None:
        """A node that is an end of every pair, which makes it their source."""
        if len(self.ends) == 0:
            return 0
        return next((int(end) for end in self.ends[0] if (self.ends == end).any(1).all()), None)


def checked_pairs(
    network: Network, one: Ints, other: Ints, weights: Floats, place: Place, skip_unreachable: bool
) -> Pairs:
    """Add up repeated and reversed pairs, and make sure that each has a route."""
    part = network.parts()
    origin, destination, totals = merged_pairs(one, other, weights)
    ends, apart = np.column_stack((origin, destination)), part[origin] != part[destination]
    if apart.any() and not skip_unreachable:
        labels = pair_labels(network, ends[apart])
        first = int(((weights > 0) & (part[one] != part[other])).argmax())
        raise UnreachableError(
            f"{place(first)}: there is no route for {counted(len(labels), 'pair')}: "
            f"{listing(labels)}. Add the missing links, or plan for the rest with "
            "`skip_unreachable`.",
            labels,
        )
    return Pairs(ends[~apart], totals[~apart], ends[apart])


def pair_labels(network: Network, ends: Ints) -> list[tuple[Hashable, Hashable]]:
    return [(network.labels[one], network.labels[other]) for one, other in ends.tolist()]


def merged_pairs(one: Ints, other: Ints, weight: Floats) -> tuple[Ints, Ints, Floats]:
    """The pairs that need a route, each once, in the order and direction of its first mention."""
    needed = (one != other) & (weight > 0)
    one, other = one[needed].astype(np.int32), other[needed].astype(np.int32)
    _, first, merged = np.unique(pair_keys(one, other), return_index=True, return_inverse=True)
    totals = np.bincount(merged, weight[needed]).astype(np.float64)
    order = np.argsort(first)
    return one[first[order]], other[first[order]], totals[order]


def pair_keys(one: Ints, other: Ints) -> Longs:
    """A number for each pair, which is the same whichever end comes first."""
    keys: Longs = np.minimum(one, other).astype(np.int64) << 32 | np.maximum(one, other)
    return keys
