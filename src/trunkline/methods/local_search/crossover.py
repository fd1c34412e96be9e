"""Recombination: take from another plan each local difference that makes this one cheaper."""

import numpy as np

from trunkline.base.arrays import NONE, Ints, indices
from trunkline.base.graph.union_find import components
from trunkline.base.kernels.jit import kernel
from trunkline.methods.local_search.tree import Tree, cut, join, settle, top, used_arcs


def adopt(tree: Tree, donor: Ints) -> float:
    """Change the tree in place, given the `used_arcs` of a donor. Return the change in cost."""
    tree.arc[:] = used_arcs(tree)
    differs = tree.arc != donor
    nodes = indices(differs)
    if len(nodes) == 0:
        return 0.0
    tails, arcs = np.tile(nodes, 2), np.concatenate((tree.arc[nodes], donor[nodes]))
    tied = (arcs != NONE) & differs[tree.head[arcs]]
    total = 0.0
    # Differences that merely meet at a node can depend on each other: try them together as well.
    for ties in tied, (arcs != NONE) & (tree.head[arcs] != 0):
        patch = components(len(donor), tails[ties], tree.head[arcs[ties]])[nodes]
        order = np.argsort(patch, kind="stable")
        first = indices(np.diff(patch[order], prepend=NONE, append=NONE) != 0)
        total += _try_patches(tree, donor, nodes[order], first)
    return total


@kernel
def _try_patches(tree: Tree, donor: Ints, nodes: Ints, first: Ints) -> float:
    total = 0.0
    for k in range(len(first) - 1):
        patch, change = nodes[first[k] : first[k + 1]], 0.0
        for node in patch:
            change += cut(tree, node)
        for node in patch:
            if donor[node] != NONE and top(tree, tree.head[donor[node]]) != node:
                change += join(tree, node, donor[node])
        keep = change < 0
        for node in tree.saved_node[: tree.saved_count[0]]:
            keep = keep and (tree.arc[node] != NONE or tree.load[node] == 0)
        settle(tree, keep)
        total += change if keep else 0.0
    return total
