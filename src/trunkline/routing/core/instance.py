"""The core problem: sites send their demands to a root, on a tree of arcs with tariffs."""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Bools, Floats, Ints, indices
from trunkline.base.graph.adjacency import Graph, build_graph
from trunkline.routing.core.tariffs import CAPACITY, FIRST, QUOTA, RENT, ROLE, SETUP, UNIT, Prices
from trunkline.routing.properties import Property


class Core(NamedTuple):
    """Loops and closed links have no arcs. Of a node's arcs, the open ones come first."""

    graph: Graph
    tail: Ints
    head: Ints
    prices: Prices
    ways: Bools  # of each link: whether flow may go from tail to head, and from head to tail
    demand: Floats  # of each node; 0 at the root
    root: int
    open: Bools  # of each arc: whether it may carry flow
    start: Ints  # of each arc: the node that it leaves

    @property
    def tariffs(self) -> Floats:
        return self.prices.tariffs

    @property
    def open_end(self) -> Ints:
        """Of each node: where its open arcs end."""
        count = np.bincount(self.start[self.open], minlength=len(self.demand))
        return (self.graph.first[:-1] + count).astype(np.int32)

    @property
    def is_closed(self) -> Bools:
        """Of each link."""
        return ~(self.ways[:, 0] | self.ways[:, 1])

    @property
    def is_entry(self) -> Bools:
        """Of each node: whether it is a site that no flow enters, so that its arcs are its own."""
        entry = self.demand > 0
        entry[self.graph.head[self.open]] = False
        return entry

    @property
    def quota(self) -> Ints:
        """The link that takes the demand which a coverage leaves out, if there is one."""
        return indices(self.tariffs[:, ROLE] == QUOTA)

    def has(self, needs: Property) -> bool:
        """A `Core` never limits a route: such problems are posed as `Limited` instances."""
        tariffs = self.tariffs
        if Property.CONCAVE in needs:
            # Only sites' own links lead to the quota, so no flows that have met can get there.
            has_capacity = self.prices.least(CAPACITY) < np.inf
            if (has_capacity & (tariffs[:, ROLE] != QUOTA)).any():
                return False
        if Property.TWO_PRICES in needs:
            both_ways = self.ways | (np.column_stack((self.tail, self.head)) == self.root)
            return bool(both_ways[~self.is_closed].all() and not tariffs[:, (UNIT, FIRST)].any())
        return True

    def costs(self, links: Bools | Ints, flow: Floats) -> Floats:
        return self.prices.of(links).costs(flow)

    def with_tariffs(self, tariffs: Floats) -> "Core":
        return self._replace(prices=Prices(tariffs, self.prices.pieces))

    def with_links(self, links: Ints, tail: Ints, head: Ints, demand: Floats, root: int) -> "Core":
        """Only these links, with new ends."""
        return build_core(tail, head, self.prices.of(links), self.ways[links], demand, root)

    def ways_of(self, arcs: Bools) -> Bools:
        ways, link = np.zeros_like(self.ways), self.graph.link
        ways[link, (self.start != self.tail[link]).astype(np.intp)] = arcs
        return ways

    def with_arcs(self, arcs: Bools) -> "Core":
        """The same links, with only these arcs open. Arcs are numbered anew."""
        ways = self.ways_of(arcs & self.open)
        return build_core(self.tail, self.head, self.prices, ways, self.demand, self.root)


def build_core(
    tail: Ints, head: Ints, prices: Prices, ways: Bools, demand: Floats, root: int
) -> Core:
    on_offer = np.isfinite(np.minimum(prices.tariffs[:, RENT], prices.tariffs[:, SETUP]))
    ways = ways & (on_offer & (tail != head))[:, None] & (np.column_stack((tail, head)) != root)
    graph, demand = build_graph(len(demand), tail, head, ways[:, 0] | ways[:, 1]), demand.copy()
    demand[root] = 0.0
    start = graph.head[graph.reverse]
    is_open = ways[graph.link, (start != tail[graph.link]).astype(np.intp)]
    order = np.argsort(2 * start.astype(np.int64) + ~is_open, kind="stable")
    place = np.empty_like(graph.reverse)
    place[order] = np.arange(len(order))
    graph = Graph(graph.first, graph.head[order], graph.link[order], place[graph.reverse[order]])
    return Core(graph, tail, head, prices, ways, demand, int(root), is_open[order], start)


class Posed(NamedTuple):
    """A core problem as the methods get it. A plan uses exactly one of the `gates`, if any."""

    core: Core
    gates: Ints  # links to the root, the most promising first
    sources: Ints  # beside `gates`: the node that each one makes the source
    is_flat: bool  # whether a tree costs the same from each of its nodes
