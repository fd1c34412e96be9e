"""Turns any prices for the legs into a lower bound, in double precision.

Fix a plan, and give its bought links length 0 and the others their rent. A pair's route meets its
separator, so it is no shorter than the two ends' shortest ways to that separator together. All such
ways to one separator can be taken from one forest, which crosses each link in one direction only.
So on a bought link, the legs of one group pay no more than the group's heavier direction. A pair
that stays whole may cross either way, and both directions count. Summed over groups, that is the
link's `load`, and

    cost >= sum of the legs' distances under min(rent, price) - sum over links of (load - buy)+.

A pair may share its weight among several separators, since its rent is linear in its weight. This
holds for any prices of 0 or more, so errors in the steps can weaken a bound but never falsify it.
"""

import numpy as np

from trunkline.base.arrays import Floats
from trunkline.base.clock import SLICE, Clock
from trunkline.base.graph.adjacency import Graph
from trunkline.base.graph.heap import Heap, new_heap, pop, push
from trunkline.base.kernels.jit import kernel, subkernel
from trunkline.base.kernels.lanes import WIDTH, Table
from trunkline.methods.pairs.bounds.proof import paid_price
from trunkline.methods.pairs.bounds.separated.bundles import Bundles
from trunkline.methods.pairs.bounds.separated.separators import WHOLE
from trunkline.routing.pairs.instance import PairInstance

_EPSILON = float(np.finfo(np.float64).eps)


def link_loads(bundles: Bundles, price: Table, link_count: int) -> Floats:
    """`price` has two rows for each row of the bundles: from tail to head, and back."""
    loads = np.zeros((bundles.group[-1] + 1, 2, link_count))
    _add_loads(bundles, price, loads)
    total: Floats = loads[WHOLE].sum(axis=0) + loads[WHOLE + 1 :].max(axis=1).sum(axis=0)
    return total


def certify(
    instance: PairInstance,
    bundles: Bundles,
    graph: Graph,
    price: Table,
    load: Floats,
    scale: Floats,
    clock: Clock,
) -> float:
    """The bound from `price * scale`. `graph` has the places as nodes and the rows as links.

    A leg that the clock leaves no time for counts as 0.
    """
    if not np.isfinite(load).all():
        return 0.0
    distances, by_place = np.zeros(bundles.weight.shape), np.empty(len(bundles.node))
    heap, done = new_heap(2 * len(instance.buy) + 1), 0
    while done < len(distances) and not clock.expired:
        done = _measure(
            instance.rent, bundles, graph, price, scale, by_place, heap, distances, done
        )
    terms = len(instance.graph.head) + distances.size + len(instance.weight) + 4
    margin = 4 * _EPSILON * terms  # more than all rounding can add
    excess = np.maximum(load * scale * (1 + margin) - instance.buy * (1 - margin), 0.0)
    return float(distances.sum() * (1 - margin) - excess.sum())


@kernel
def _add_loads(bundles: Bundles, price: Table, loads: Floats) -> None:
    for bundle, group in enumerate(bundles.group):
        for row in range(bundles.first_row[bundle], bundles.first_row[bundle + 1]):
            for way in range(2):
                load = 0.0
                for lane in range(WIDTH):
                    load += paid_price(price[2 * row + way, lane])
                loads[group, way, bundles.link[row]] += load


@kernel
def _measure(
    rent: Floats,
    bundles: Bundles,
    graph: Graph,
    price: Table,
    scale: Floats,
    by_place: Floats,
    heap: Heap,
    distances: Floats,
    first: int,
) -> int:
    """Find the distances of the bundles from `first` on, for one slice. Return the next bundle."""
    for bundle in range(first, len(distances)):
        if 2 * WIDTH * (bundles.first_row[bundle] - bundles.first_row[first]) > SLICE:
            return bundle
        for lane in range(WIDTH):
            by_place[bundles.first_place[bundle] : bundles.first_place[bundle + 1]] = np.inf
            found = _distance(rent, bundles, graph, price, scale, by_place, heap, bundle, lane)
            distances[bundle, lane] = found
    return len(distances)


@subkernel
def _distance(
    rent: Floats,
    bundles: Bundles,
    graph: Graph,
    price: Table,
    scale: Floats,
    by_place: Floats,
    heap: Heap,
    bundle: int,
    lane: int,
) -> float:
    start, goal = bundles.start[bundle, lane], bundles.goal[bundle, lane]
    by_place[start], size = 0.0, push(heap, 0, 0.0, start)
    while size > 0:
        distance, place, size = pop(heap, size)
        if place == goal:
            return distance
        if distance > by_place[place]:
            continue
        for arc in range(graph.first[place], graph.first[place + 1]):
            other, row = graph.head[arc], graph.link[arc]
            link, way = bundles.link[row], other == bundles.tail[row]
            bought = scale[link] * paid_price(price[2 * row + way, lane])
            further = distance + min(bundles.weight[bundle, lane] * rent[link], bought)
            if further < by_place[other]:
                by_place[other] = further
                size = push(heap, size, further, other)
    return 0.0
