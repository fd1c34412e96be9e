"""Drops dead ends and merges chains, alike in both tiers.

The links of a chain carry the same load, but under a drop they may take different sizes. So the
smaller instance serves to search and to bound, and each design is sized on the whole one. A bound
holds for both: it prices the drop, and at a price one size is the cheapest along a whole chain.
"""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Bools, Ints, indices
from trunkline.base.graph.adjacency import Graph, build_graph
from trunkline.base.graph.union_find import components
from trunkline.base.kernels.jit import kernel
from trunkline.routing.limits.instance import (
    DIG,
    DIGS,
    FIRST,
    HEAD,
    LEAST_FIXED,
    LENGTH,
    ROLE,
    STREET,
    TAIL,
    TRENCH,
    Design,
    Limited,
    build_limited,
)


class Presolved(NamedTuple):
    whole: Limited
    limited: Limited
    link: Ints  # of each link of the whole: the one that it is part of, or `NONE`
    node: Ints  # of each node that is left: its number in the whole

    def expand(self, design: Design) -> Design:
        served = np.zeros(len(self.whole.sites), np.bool_)
        served[self.node] = design.served
        return Design(np.append(design.used, False)[self.link], served)

    def project(self, design: Design) -> Design:
        used = np.ones(len(self.limited.links) + 1, np.bool_)
        used[self.link[~design.used]] = False
        return Design(used[:-1], design.served[self.node])


def presolve(whole: Limited) -> Presolved:
    links, tiers = whole.links, 1 + whole.has_tiers
    count, is_street = (len(whole.sites) - 1) // tiers, links[:, ROLE] == STREET
    streets = int(is_street.sum()) // tiers
    is_pinned = whole.is_site
    is_pinned[links[~is_street, TAIL]] = is_pinned[links[~is_street, HEAD]] = True
    is_pinned = np.asarray(is_pinned[:-1].reshape(tiers, count).any(axis=0))
    tail, head = links[:streets, TAIL].copy(), links[:streets, HEAD].copy()
    is_live = np.isfinite(whole.given_terms[:, LENGTH])  # a street may be so in one tier alone
    usable = np.asarray(is_live[is_street].reshape(tiers, streets).any(axis=0))
    graph = build_graph(count, tail, head, usable)
    _drop_dead_ends(graph, is_pinned, np.diff(graph.first), usable)

    graph = build_graph(count, tail, head, usable)
    inner = indices((np.diff(graph.first) == 2) & ~is_pinned)
    one, other = graph.link[graph.first[inner]], graph.link[graph.first[inner] + 1]
    # Where a size can spare the digging, each link makes that choice for itself.
    is_plain = (whole.over_tables(whole.sizes[:, DIGS], np.minimum) > 0) | (
        whole.terms[:, DIG] == 0
    )
    table = np.where(is_plain, links[:, FIRST], ~np.arange(len(links)))[is_street]
    table = table.reshape(tiers, streets)
    is_alike = (table[:, one] == table[:, other]).all(axis=0)
    chain = components(streets, one[is_alike], other[is_alike])
    is_kept = (np.diff(graph.first) > 0) | is_pinned
    is_kept[inner[is_alike]] = False

    # Each chain but a ring has two ends that are kept.
    at_end = indices(is_kept[graph.head])
    at_end = at_end[np.argsort(chain[graph.link[at_end]], kind="stable")]
    first, ends = graph.link[at_end[::2]], graph.head[at_end].reshape(-1, 2)
    number = np.full(streets, NONE, np.int32)
    number[chain[first]] = np.arange(len(first))
    number = np.where(usable, number[chain], NONE)

    layer, stations = np.arange(tiers)[:, None], indices(~is_street & is_live)
    link = np.full(len(links), NONE, np.int32)
    link[is_street] = np.where(number == NONE, NONE, number + layer * len(first)).ravel()
    link[stations] = tiers * len(first) + np.arange(len(stations))
    node = indices(np.append(np.tile(is_kept, tiers), True))
    merged = links[np.append((first + layer * streets).ravel(), stations)]
    merged[: tiers * len(first), :ROLE] = (ends + count * layer[:, None]).reshape(-1, 2)
    merged[:, :ROLE] = np.searchsorted(node, merged[:, :ROLE])
    merged[:, TRENCH] = link[merged[:, TRENCH]]
    terms = np.zeros((len(merged) + 1, LEAST_FIXED))
    np.add.at(terms, link, whole.given_terms)
    limited = build_limited(merged, terms[:-1], whole.sizes, whole.sites[node], whole.rules)
    return Presolved(whole, limited, link, node)


@kernel
def _drop_dead_ends(graph: Graph, is_pinned: Bools, degree: Ints, usable: Bools) -> None:
    for leaf in range(len(degree)):
        node = leaf
        while degree[node] == 1 and not is_pinned[node]:
            arc = graph.first[node]
            while not usable[graph.link[arc]]:
                arc += 1
            usable[graph.link[arc]], degree[node] = False, 0
            node = graph.head[arc]
            degree[node] -= 1
