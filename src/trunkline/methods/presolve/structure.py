"""The reductions that hold at any prices: blocks, chains and the order in memory."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from trunkline.base.arrays import NONE, Bools, Ints, indices
from trunkline.base.graph.blocks import find_blocks
from trunkline.base.graph.orders import breadth_first, counting_order
from trunkline.base.graph.union_find import components
from trunkline.methods.presolve.needs import needs
from trunkline.methods.presolve.reduction import Reduction
from trunkline.routing.core.instance import Core
from trunkline.routing.properties import Property
from trunkline.routing.sites.instance import Instance

_SMALL_CELL, _LARGE_CELL = 64, 4096  # nodes: what fits the first and second cache

_Instance = TypeVar("_Instance", Instance, Core)


@needs(Property.ANY_ROUTE)
def split_blocks(reduction: Reduction[_Instance]) -> Reduction[_Instance]:
    """Hang every block from the root, and leave its demand at the cut node that it came from.

    All demand beyond a cut node passes it, whatever the plan. So a bridge (a leaf's link, say) has
    a known flow and is paid for here, and a part without demand is dropped.
    """
    instance = reduction.instance
    graph, tail, head, demand = instance.graph, instance.tail, instance.head, instance.demand
    root = instance.root
    block, rank, cut_node, beyond = find_blocks(graph, root, demand)
    first_nodes = indices(block == np.arange(len(block)))
    demand = demand + np.bincount(cut_node[first_nodes], beyond[first_nodes], len(demand))

    link_block = block[np.where(rank[tail] > rank[head], tail, head)]
    useful = (link_block != NONE) & (beyond[link_block] > 0)
    useful &= np.bincount(graph.link, minlength=len(tail)) > 0
    bridge = useful & (np.bincount(link_block[useful], minlength=len(block))[link_block] == 1)
    paid = instance.costs(bridge, beyond[link_block[bridge]]).sum()
    demand[link_block[bridge]] = 0.0
    tail, head = (np.where(end == cut_node[link_block], root, end) for end in (tail, head))
    return reduction.rewired(tail, head, demand, ~useful, bridge, float(paid))


def chains_of(instance: _Instance, alike: Callable[[Ints, Ints, Ints], Bools]) -> tuple[Ints, Ints]:
    """Links that meet at a bare node carry one flow, and form a chain where they are `alike` there.

    Returns each link's chain, and each chain's two ends as positions in `tail` followed by `head`.
    """
    graph, tail, head = instance.graph, instance.tail, instance.head
    inner = (np.diff(graph.first) == 2) & (instance.demand == 0)
    inner[instance.root] = False
    inner &= np.bincount(np.append(tail, head), minlength=len(inner)) == 2  # no closed link too
    one, other = (graph.link[graph.first[:-1][inner] + side] for side in (0, 1))
    inner[inner] = joined = alike(one, other, indices(inner))
    leader = components(len(tail), one[joined], other[joined])
    chain = (np.cumsum(leader == np.arange(len(tail)), dtype=np.int32) - 1)[leader]
    outer = indices(~inner[np.concatenate((tail, head))])
    return chain, outer[np.argsort(np.tile(chain, 2)[outer], kind="stable")].reshape(-1, 2)


def renumber(reduction: Reduction[_Instance]) -> Reduction[_Instance]:
    """Number nodes and links cell by cell, so that neighbours are close in memory."""
    instance = reduction.instance
    graph, tail, head, demand = instance.graph, instance.tail, instance.head, instance.demand
    nodes, _ = breadth_first(graph, np.array([instance.root], np.int32))
    if len(nodes) > _LARGE_CELL:
        rank = np.zeros(len(demand), np.int32)
        rank[nodes] = np.arange(len(nodes))
        small, large = (
            breadth_first(graph, nodes[::size].copy())[1] for size in (_SMALL_CELL, _LARGE_CELL)
        )
        centres = nodes[::_SMALL_CELL]
        place = np.argsort(np.argsort(rank[large[centres]], kind="stable"))
        nodes = nodes[counting_order(place[rank[small[nodes]] // _SMALL_CELL])]
    number = np.zeros(len(demand), np.int32)
    number[nodes] = np.arange(len(nodes))
    if isinstance(instance, Core):
        turned = (number[tail] < number[head])[:, None]
        instance = instance._replace(ways=np.where(turned, instance.ways[:, ::-1], instance.ways))
    tail, head = np.maximum(number[tail], number[head]), np.minimum(number[tail], number[head])
    links = counting_order(tail)
    image = np.empty(len(links), np.int32)
    image[links] = np.arange(len(links))
    ordered = instance.with_links(links, tail[links], head[links], demand[nodes], 0)
    return reduction.rebuilt(ordered, image)
