"""The compact flow model for pairs, in HiGHS on one thread."""

import numpy as np

from benchmarks.mip import Mip
from trunkline.routing.pairs.instance import PairInstance


def pair_mip(instance: PairInstance, seconds: float = np.inf) -> tuple[float, float]:
    """A cost and a bound. Each pair sends one unit, which rides on bought links or pays rent."""
    tail = np.concatenate((instance.tail, instance.head))
    head = np.concatenate((instance.head, instance.tail))
    links, pairs, nodes = len(instance.tail), len(instance.weight), len(instance.graph.first) - 1
    rents = np.outer(instance.weight, np.tile(instance.rent, 2)).ravel()
    cost = np.concatenate((instance.buy, np.zeros(len(rents)), rents))
    loop = np.tile(instance.tail == instance.head, 1 + 4 * pairs)
    mip = Mip(np.where(loop, np.inf, cost), links, seconds)
    bought, flows = mip.columns[:links], mip.columns[links:].reshape(2, pairs, -1)

    arcs = np.flatnonzero(tail != head)
    for pair, (ride, rent) in enumerate(flows.swapaxes(0, 1)):
        rows, signs = np.tile(np.arange(links), 3), np.repeat((1.0, 1.0, -1.0), links)
        mip.add_rows(np.full(links, -np.inf), np.zeros(links), rows, (ride, bought), signs)
        supply = np.zeros(nodes)
        supply[instance.origin[pair]], supply[instance.destination[pair]] = 1.0, -1.0
        rows = np.concatenate((tail[arcs], tail[arcs], head[arcs], head[arcs]))
        signs = np.repeat((1.0, -1.0), 2 * len(arcs))
        mip.add_rows(supply, supply, rows, (ride[arcs], rent[arcs]) * 2, signs)
    return mip.solve()
