"""The loss-contracting Steiner tree of Robins and Zelikovsky.

Start from the terminals' spanning tree. A full component's gain is the length that it would take
off that tree, less its own. Its loss is the least length that ties its branching nodes to
terminals. Take the component with the most gain for its loss, contract the loss, add the other
edges to the tree, and repeat. At last span the terminals and the chosen branching nodes.
"""

import math

import numpy as np

from trunkline.base.arrays import NONE, Bools, Floats, Ints
from trunkline.base.clock import Clock
from trunkline.base.graph.adjacency import Graph
from trunkline.base.graph.heap import Heap, new_heap, pop, push
from trunkline.base.graph.paths import link_flows, shortest_paths
from trunkline.base.kernels.jit import kernel, subkernel
from trunkline.methods.steiner.arms import Arms, find_arms
from trunkline.methods.steiner.components import (
    Components,
    copy_row,
    joined,
    loss_per_gain,
    room_for,
    set_best_star,
)
from trunkline.methods.steiner.forks import double_forks
from trunkline.methods.steiner.primal_dual import steiner_tree
from trunkline.methods.steiner.spanning import Spanning, add_edge, drop_cycles, spanning_tree

_PRICED_PER_SLICE = 10_000  # components between looks at the clock: some milliseconds
_TAKEN_PER_SLICE = 100  # likewise; taking one rebuilds part of the tree


def proved_ratio(size: int) -> float:
    """The ratio with components of up to `size` terminals: 2, 1.947 and 1.883 for 2, 3 and 4.

    The tree costs at most `opt_k + loss ln(1 + (mst - opt_k) / loss)`, where `loss <= opt_k / 2`
    and `mst <= 2 opt`. Borchers and Du show that `opt_k / opt` is at most `r` below.
    """
    depth = size.bit_length() - 1
    r = 1 + (1 << depth) / ((depth - 1) * (1 << depth) + size)
    return r * (1 + math.log(4 / r - 1) / 2)


def robins_zelikovsky(
    graph: Graph, length: Floats, terminals: Ints, size: int, clock: Clock
) -> tuple[Bools, float]:
    """The links of a tree on terminals that can all be joined, and the ratio proved for it.

    That is `proved_ratio(size)`, unless time or memory ran out. For `k` terminals it takes
    one pruned search from each, and O(k log k) for each component taken.
    Robins and Zelikovsky, SIAM J. Discrete Math. 19 (2005): the paper's reference 10.
    """
    terminals = np.unique(terminals).astype(np.int32, copy=False)
    if len(terminals) < 3:
        return steiner_tree(graph, length, terminals), proved_ratio(size)
    if clock.expired:
        return steiner_tree(graph, length, terminals), 2.0
    regions = shortest_paths(graph, length, terminals)
    tree = spanning_tree(graph, length, terminals, regions)
    arms, has_all_arms = find_arms(graph, length, terminals, regions, tree, clock)
    fours, has_all_fours = room_for(0), False
    if size == 4 and has_all_arms:
        fours, has_all_fours = double_forks(graph, length, arms, tree, clock)
    taken, finished = contract_losses(tree, arms, fours, clock)
    links = steiner_tree(graph, length, np.concatenate((terminals, taken.ends[:, 4:].ravel())))
    proved_size = (4 if has_all_fours else 3) if has_all_arms and finished else 2
    return _pruned(graph, links, terminals), proved_ratio(proved_size)


def contract_losses(
    tree: Spanning, arms: Arms, fours: Components, clock: Clock
) -> tuple[Components, bool]:
    """The components taken, in order, and whether there was time to take all that gain."""
    rows = joined([room_for(len(arms.first) - 1), fours])  # the best star of each node comes first
    heap, size = new_heap(len(rows.ends)), len(rows.ends)
    heap.key[:], heap.item[:] = 0.0, np.arange(size + 1)  # so each is priced before any is taken
    taken, room = [room_for(0)], room_for(_TAKEN_PER_SLICE)
    while size > 0:
        size, count = _take_best(tree, arms, rows, heap, size, room)
        taken.append(Components(room.ends[:count].copy(), room.lengths[:count].copy()))
        if clock.expired:
            break
    return joined(taken), size == 0


@kernel
def _take_best(
    tree: Spanning, arms: Arms, rows: Components, heap: Heap, size: int, taken: Components
) -> tuple[int, int]:
    """Gains only fall, so a component that still leads once it is priced again is the best."""
    count = priced = 0
    while size > 0 and count < len(taken.ends) and priced < _PRICED_PER_SLICE:
        priced += 1
        _, row, size = pop(heap, size)
        if row < len(arms.first) - 1 and not set_best_star(rows, row, arms, tree, row):
            continue
        key = loss_per_gain(tree, rows, row)
        if key == np.inf:
            continue
        size = push(heap, size, key, row)  # even if it is taken: a node can have another star
        if key <= heap.key[0]:
            _contract(tree, rows.ends[row], rows.lengths[row])
            copy_row(rows, row, taken, count)
            count += 1
    return size, count


@subkernel
def _contract(tree: Spanning, ends: Ints, lengths: Floats) -> None:
    """The loss is the path from `a` to `c` less its longest edge, which then joins those two."""
    a, c = ends[0], ends[2]
    longest = max(lengths[0], lengths[4], lengths[2])
    home_of_u = home_of_v = a
    if lengths[2] < longest:
        home_of_u, home_of_v = a if lengths[0] < longest else c, c
    add_edge(tree, a, c, longest)
    add_edge(tree, home_of_u, ends[1], lengths[1])
    if ends[3] != NONE:
        add_edge(tree, home_of_v, ends[3], lengths[3])
    drop_cycles(tree)


def _pruned(graph: Graph, links: Bools, terminals: Ints) -> Bools:
    """A branching node can end up as a leaf, once later components have taken its place."""
    paths = shortest_paths(graph, np.where(links, 0.0, np.inf), terminals[:1])
    demand = np.zeros(len(paths.distance))
    demand[terminals] = 1.0
    return link_flows(graph, paths, demand, len(links)) > 0
