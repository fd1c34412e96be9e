"""Cuts routes into stretches, each of which becomes a pair of its own."""

import numpy as np

from trunkline.base.arrays import NONE, Floats, Ints
from trunkline.base.kernels.jit import kernel
from trunkline.routing.pairs.instance import PairInstance
from trunkline.routing.pairs.routes import PairRoutes


def segments(instance: PairInstance, routes: PairRoutes, label: Ints) -> tuple[Ints, Ints, Floats]:
    """The ends and weight of each longest stretch whose links share a label other than `NONE`."""
    start, end, pair = np.empty((3, len(routes.link)), np.int32)
    count = _cut(instance, routes, label, start, end, pair)
    return start[:count], end[:count], instance.weight[pair[:count]]


@kernel
def _cut(
    instance: PairInstance, routes: PairRoutes, label: Ints, start: Ints, end: Ints, owner: Ints
) -> int:
    count = 0
    for pair in range(len(instance.origin)):
        node, previous = instance.origin[pair], NONE
        for link in routes.link[routes.first[pair] : routes.first[pair + 1]]:
            if label[link] != NONE and label[link] != previous:
                start[count], owner[count] = node, pair
                count += 1
            node, previous = instance.tail[link] + instance.head[link] - node, label[link]
            if previous != NONE:
                end[count - 1] = node
    return count
