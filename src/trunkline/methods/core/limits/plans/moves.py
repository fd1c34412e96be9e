"""Random changes to a forest. Each calls `change`, and returns whether it did.

One move, the branch exchange, does nearly all. A node gets a new way to the forest or to the root,
one link on its old way is cut, and the links between the two turn round. As a station is a link,
this also opens, closes and moves stations, and shifts the borders of their areas.
"""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Floats, Ints, Longs
from trunkline.base.graph.heap import Heap, new_heap, pop, push
from trunkline.base.kernels.jit import inlined, subkernel
from trunkline.base.kernels.random import below, uniform
from trunkline.base.kernels.walks import one_less
from trunkline.methods.core.limits.plans.forest import (
    ARC,
    CHILD,
    FLOW,
    NEXT,
    ROUTE,
    ROW,
    SERVED,
    STAMP,
    UP,
    WORK,
    Forest,
    change,
    is_in_use,
)
from trunkline.methods.core.limits.plans.swaps import swap
from trunkline.routing.limits.instance import (
    DEMAND,
    DIG,
    FEEDER,
    LEAST_FIXED,
    LEAST_RATE,
    ROLE,
    SPAN,
    STREET,
    TIER,
    TRENCH,
    VALUE,
    Limited,
)

_WALK_ON = 0.4  # the chance of another random step, before a new way takes the shortest path
_WHOLE_AREA = 0.15  # the chance that the cut is as high as it can be, which closes a station
_DENSE = 7  # arcs: a node with more can leave its children to others
_HEEDS_REACH = 0.7  # the chance that a new way keeps within the reach
_LONGEST_SEARCH = 400  # nodes: a way that is further off is found in several moves
_LARGEST_GROWTH = 60  # nodes that one move adds or drops with their sites


class Scratch(NamedTuple):
    random: Longs
    seen: Longs  # by node: the stamp of the last walk that met it
    distance: Floats
    span: Floats  # beside `distance`
    to_station: Floats  # by node: the shortest span
    came_by: Ints  # by node: the arc on which the search reached it
    queue: Ints
    heap: Heap


def new_scratch(limited: Limited, to_station: Floats) -> Scratch:
    count = len(limited.sites)
    arrays = (
        np.empty(count),
        np.empty(count),
        to_station,
        np.empty(count, np.int32),
        np.empty(count, np.int32),
    )
    heap = new_heap(len(limited.graph.head) + 1)
    return Scratch(np.zeros(1, np.int64), np.zeros(count, np.int64), *arrays, heap)


@inlined
def next_stamp(forest: Forest) -> int:
    forest.counts[STAMP] += 1
    return int(forest.counts[STAMP])


@inlined
def _early(random: Longs, count: int) -> int:
    """A number below `count`, with a chance that falls as its inverse."""
    return min(int((count + 1.0) ** uniform(random)), count) - 1


@inlined
def propose(limited: Limited, forest: Forest, scratch: Scratch, node: int) -> bool:
    is_optional = limited.sites[node, DEMAND] > 0 and limited.sites[node, VALUE] < np.inf
    if not is_in_use(forest, node):
        return is_optional and _serve(limited, forest, scratch, node)
    if is_optional and uniform(scratch.random) < 0.3:
        served = forest.nodes[node, SERVED]
        change(limited, forest, node, forest.nodes[node, ARC], 1 - served)
        if served and uniform(scratch.random) < 0.5:
            _drop_subtree(limited, forest, scratch, node)
        return True
    arc = _step(limited, forest, scratch, node)
    if arc == NONE:
        return False
    is_dense = limited.open_end[node] - limited.graph.first[node] > _DENSE
    if is_dense and is_in_use(forest, limited.graph.head[arc]) and below(scratch.random, 2):
        return swap(limited, forest, scratch.random, node, arc)
    return _exchange(limited, forest, scratch, node, arc)


@inlined
def _step(limited: Limited, forest: Forest, scratch: Scratch, node: int) -> int:
    """A random arc from the node, unless that is in the forest."""
    begin = limited.graph.first[node]
    count = limited.open_end[node] - begin
    if count == 0:
        return NONE
    arc = begin + _early(scratch.random, count)
    is_old = forest.nodes[limited.graph.head[arc], ARC] == limited.graph.reverse[arc]
    return NONE if is_old or arc == forest.nodes[node, ARC] else int(arc)


@subkernel
def _exchange(limited: Limited, forest: Forest, scratch: Scratch, node: int, arc: int) -> bool:
    nodes, graph, root = forest.nodes, limited.graph, len(forest.nodes) - 1
    goal = _find_way(limited, forest, scratch, node, arc)
    if goal == NONE:
        return False
    stamp, above, steps = next_stamp(forest), goal, len(nodes)
    while above != root:
        scratch.seen[above], above, steps = stamp, nodes[above, UP], one_less(steps)
    count, above = 0, node
    while scratch.seen[above] != stamp:
        scratch.queue[count], count, steps = above, count + 1, one_less(steps)
        if limited.links[graph.link[nodes[above, ARC]], ROLE] != STREET:
            break
        above = nodes[above, UP]
    forest.counts[WORK] += (len(nodes) - steps) // 2
    if count == 0:
        return False
    cut = count - 1 if uniform(scratch.random) < _WHOLE_AREA else _early(scratch.random, count)
    for k in range(cut, 0, -1):
        turned, back = scratch.queue[k], graph.reverse[nodes[scratch.queue[k - 1], ARC]]
        change(limited, forest, turned, back, nodes[turned, SERVED])
    _lay_way(limited, forest, scratch, node, goal)
    return True


@subkernel
def _find_way(limited: Limited, forest: Forest, scratch: Scratch, node: int, arc: int) -> int:
    """Over nodes that are not in use, beginning with the `arc` if there is one. Return its end."""
    graph, seen, came_by, root = limited.graph, scratch.seen, scratch.came_by, len(scratch.seen) - 1
    flow = max(forest.rows[forest.nodes[node, ROW], FLOW], limited.sites[node, DEMAND])
    seen[node] = stamp = next_stamp(forest)
    scratch.distance[node], span, reach = 0.0, 0.0, np.inf
    if limited.rules.reach < np.inf and uniform(scratch.random) < _HEEDS_REACH:
        reach, row = limited.rules.reach, forest.nodes[node, ROW]
        if is_in_use(forest, node) and below(scratch.random, 2):
            old = limited.terms[graph.link[forest.nodes[node, ARC]], SPAN]
            span = max(forest.rows[row, ROUTE] - old, 0.0)
    while arc != NONE and seen[graph.head[arc]] != stamp:
        node, span = graph.head[arc], _further(limited, span, arc)
        seen[node], came_by[node], scratch.distance[node] = stamp, arc, 0.0
        if node == root or is_in_use(forest, node):
            return int(node)
        arc = _step(limited, forest, scratch, node) if uniform(scratch.random) < _WALK_ON else NONE
    size, scratch.span[node] = push(scratch.heap, 0, 0.0, node), span
    for _ in range(_LONGEST_SEARCH):
        if size == 0:
            break
        distance, node, size = pop(scratch.heap, size)
        if distance > scratch.distance[node]:
            continue
        if node == root or is_in_use(forest, node):
            if reach == np.inf or scratch.span[node] + _route(limited, forest, node) <= reach:
                return int(node)
            continue
        forest.counts[WORK] += 2 * (limited.open_end[node] - graph.first[node])
        for arc in range(graph.first[node], limited.open_end[node]):
            link, other = graph.link[arc], graph.head[arc]
            span = _further(limited, scratch.span[node], arc)
            if span + scratch.to_station[other] > reach:
                continue
            price = limited.terms[link, LEAST_FIXED] + flow * limited.terms[link, LEAST_RATE]
            if forest.diggers[limited.links[link, TRENCH]] == 0:
                price += limited.terms[link, DIG]
            further = distance + price * (0.5 + uniform(scratch.random))
            if seen[other] != stamp or further < scratch.distance[other]:
                seen[other], came_by[other], scratch.distance[other] = stamp, arc, further
                size, scratch.span[other] = push(scratch.heap, size, further, other), span
    return NONE


@inlined
def _further(limited: Limited, span: float, arc: int) -> float:
    """A route ends at its station."""
    link = limited.graph.link[arc]
    return float(span + limited.terms[link, SPAN]) if limited.links[link, ROLE] == STREET else 0.0


@inlined
def _route(limited: Limited, forest: Forest, node: int) -> float:
    """The span from a node in use to its station."""
    span, steps = 0.0, len(forest.nodes)
    while node != len(forest.nodes) - 1:
        link, node = limited.graph.link[forest.nodes[node, ARC]], forest.nodes[node, UP]
        if limited.links[link, ROLE] != STREET or limited.links[link, TIER] == FEEDER:
            break
        span, steps = span + limited.terms[link, SPAN], one_less(steps)
    forest.counts[WORK] += (len(forest.nodes) - steps) // 2
    return span


@subkernel
def _lay_way(limited: Limited, forest: Forest, scratch: Scratch, node: int, goal: int) -> None:
    """Optional sites on the way are served, or not, at random."""
    serves, steps = uniform(scratch.random) < 0.5, len(forest.nodes)
    while goal != node:
        arc, steps = scratch.came_by[goal], one_less(steps)
        goal = limited.graph.head[limited.graph.reverse[arc]]
        served = forest.nodes[goal, SERVED] or (serves and limited.sites[goal, DEMAND] > 0)
        change(limited, forest, goal, arc, int(served))


@subkernel
def _serve(limited: Limited, forest: Forest, scratch: Scratch, node: int) -> bool:
    """Join a site, and with it some of those around it, which may pay only together."""
    graph, nodes, queue = limited.graph, forest.nodes, scratch.queue
    arc = _step(limited, forest, scratch, node) if uniform(scratch.random) < 0.5 else NONE
    goal = _find_way(limited, forest, scratch, node, arc)
    if goal == NONE:
        return False
    _lay_way(limited, forest, scratch, node, goal)
    change(limited, forest, node, nodes[node, ARC], 1)
    most = 1 + _early(scratch.random, _LARGEST_GROWTH) * below(scratch.random, 2)
    queue[0], count, done = node, 1, 0
    while done < count < most:
        node, done = queue[done], done + 1
        for arc in range(graph.first[node], limited.open_end[node]):
            other, is_street = graph.head[arc], limited.links[graph.link[arc], ROLE] == STREET
            if is_street and nodes[other, ARC] == NONE and count < most:
                served = int(limited.sites[other, DEMAND] > 0)
                change(limited, forest, other, graph.reverse[arc], served)
                queue[count], count = other, count + 1
    return True


@subkernel
def _drop_subtree(limited: Limited, forest: Forest, scratch: Scratch, node: int) -> None:
    nodes, queue = forest.nodes, scratch.queue
    queue[0], count, done = node, 1, 0
    while done < count < _LARGEST_GROWTH:
        child, done = nodes[queue[done], CHILD], done + 1
        while child != NONE:
            queue[count], count, child = child, count + 1, nodes[child, NEXT]
    for other in queue[: count if done == count else 0]:
        if limited.sites[other, VALUE] < np.inf:
            change(limited, forest, other, nodes[other, ARC], 0)


@subkernel
def graft(limited: Limited, forest: Forest, donor: Ints, taken: Ints) -> None:
    """Give some nodes the service and the whole way that they have in another plan.

    `donor` has the columns `ARC` and `SERVED`. Any other way leads to the root or to one of these.
    """
    nodes, root = forest.nodes, len(forest.nodes) - 1
    for node in taken:
        change(limited, forest, node, nodes[node, ARC], donor[node, SERVED])
        above, steps = node, len(nodes)
        while above != root and donor[above, ARC] != NONE:
            if nodes[above, ARC] != donor[above, ARC]:
                change(limited, forest, above, donor[above, ARC], nodes[above, SERVED])
            above, steps = nodes[above, UP], one_less(steps)
