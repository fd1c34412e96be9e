"""The core problem with limits: a tree to the root, in a graph with one layer for each tier.

A street is a link in each layer, and the two share a trench. A facility is a one-way link from the
distribution layer to the feeder layer, and a source is one from the last layer to the root.

Each link has a table of sizes, the rows `FIRST` up to `END`. With `count` of one side by side it
holds a load of `count * CAPACITY`, and

    costs  LENGTH * (FIXED * count + RATE * flow),  and its trench's DIG once if a size there DIGS
    drops  LENGTH * RESISTANCE * (load / count) ** drop_exponent

So a cap on parallels, a size that exists, a lease and the sizes of a station are all just rows.
"""

import math
from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Bools, Floats, Ints, indices
from trunkline.base.graph.adjacency import Graph, build_graph
from trunkline.base.graph.paths import Paths, shortest_paths

TAIL, HEAD, ROLE, TIER, TRENCH, FIRST, END = range(7)  # `TIER` is that of the tail
LENGTH, DIG, SPAN, LEAST_FIXED, LEAST_RATE = range(5)  # the last two are for the whole link
FIXED, RATE, CAPACITY, RESISTANCE, MOST, DIGS = range(6)  # `MOST` side by side
DEMAND, PEAK, VALUE = range(3)  # `VALUE` counts if a site is unserved, and is `inf` if it must be
STREET, FACILITY, SOURCE = range(3)
DISTRIBUTION, FEEDER = range(2)


class Rules(NamedTuple):
    """A plan's objective is `cost_weight * cost`, plus the value of the sites left unserved."""

    share: float = 1.0  # of simultaneity
    power: float = math.inf  # of the norm in which peaks add up
    reach: float = math.inf
    max_drop: float = math.inf
    drop_exponent: float = 1.0
    split: float = 0.0  # none
    site_cost: float = 0.0
    budget: float = math.inf
    cost_weight: float = 1.0
    allowance: float = math.inf  # the demand that may be left out
    most_sources: float = math.inf


class Limited(NamedTuple):
    """The root is the last node. A node's open arcs come first, the cheapest before the others."""

    graph: Graph
    open_end: Ints  # of each node: where its open arcs end
    links: Ints  # a row for each link, from `TAIL` to `END`. `TRENCH` is its distribution link.
    terms: Floats  # a row for each link, from `LENGTH` to `LEAST_RATE`
    sizes: Floats  # the rows of all tables, from `FIXED` to `DIGS`
    sites: Floats  # a row for each node, from `DEMAND` to `VALUE`
    rules: Rules

    @property
    def root(self) -> int:
        return len(self.sites) - 1

    @property
    def start(self) -> Ints:
        """Of each arc: the node that it leaves."""
        return self.graph.head[self.graph.reverse]

    @property
    def open(self) -> Bools:
        return np.arange(len(self.graph.head)) < self.open_end[self.start]

    @property
    def is_site(self) -> Bools:
        return self.sites[:, DEMAND] > 0

    @property
    def is_required(self) -> Bools:
        return self.is_site & np.isinf(self.sites[:, VALUE])

    @property
    def has_tiers(self) -> bool:
        return bool((self.links[:, TIER] == FEEDER).any())

    @property
    def given_terms(self) -> Floats:
        """As `build_limited` takes them, so that a closed link stays closed."""
        terms = self.terms[:, :LEAST_FIXED].copy()
        terms[np.bincount(self.graph.link, minlength=len(terms)) == 0, LENGTH] = np.inf
        return terms

    def with_rules(self, **rules: float) -> "Limited":
        return self._replace(rules=self.rules._replace(**rules))

    def over_tables(self, values: Floats, combine: np.ufunc) -> Floats:
        """By link: the `values` of its table's rows, combined."""
        return over_tables(self.links, values, combine)

    def paths_to(self, goals: Ints, length: Floats) -> Paths:
        """Over the open arcs, with a `length` for each arc."""
        against = self.graph._replace(link=self.graph.reverse)
        return shortest_paths(against, np.where(self.open, length, np.inf), goals)

    def paths_to_root(self, length: Floats) -> Paths:
        return self.paths_to(np.array([self.root], np.int32), length)


class Design(NamedTuple):
    """A plan without its sizes, which follow from it."""

    used: Bools  # by link
    served: Bools  # by node


def build_limited(
    links: Ints, terms: Floats, sizes: Floats, sites: Floats, rules: Rules
) -> Limited:
    """`terms` need only reach to `SPAN`. A link whose `LENGTH` is `inf` is closed."""
    usable = np.isfinite(terms[:, LENGTH])
    length, dig, span = np.where(usable[:, None], terms[:, :LEAST_FIXED], 0.0).T
    least = (length * over_tables(links, sizes[:, k], np.minimum) for k in (FIXED, RATE))
    terms = np.column_stack((length, dig, span, *least))
    graph = build_graph(len(sites), links[:, TAIL].copy(), links[:, HEAD].copy(), usable)
    start, link = graph.head[graph.reverse], graph.link
    is_open = (links[link, ROLE] == STREET) | (links[link, TAIL] == start)
    typical = np.median(sites[sites[:, DEMAND] > 0, DEMAND]) if sites[:, DEMAND].any() else 0.0
    price = dig + terms[:, LEAST_FIXED] + typical * terms[:, LEAST_RATE]
    order = np.lexsort((price[link], ~is_open, start))
    place = np.empty_like(graph.reverse)
    place[order] = np.arange(len(order))
    graph = Graph(graph.first, graph.head[order], link[order], place[graph.reverse[order]])
    open_end = graph.first[:-1] + np.bincount(start[is_open], minlength=len(sites))
    links, sites = np.ascontiguousarray(links, np.int32), np.ascontiguousarray(sites)
    rules = Rules(*map(float, rules))
    return Limited(graph, open_end.astype(np.int32), links, terms, sizes, sites, rules)


def over_tables(links: Ints, values: Floats, combine: np.ufunc) -> Floats:
    first, table = np.unique(links[:, FIRST], return_inverse=True)
    end = np.zeros_like(first)
    end[table] = links[:, END]
    ranges = np.column_stack((first, end)).ravel()
    return np.asarray(combine.reduceat(np.append(values, 0.0), ranges)[::2][table])


def parents_of(limited: Limited, design: Design) -> Paths:
    """The way to the root from each node that the design's links join to it."""
    return limited.paths_to_root(np.where(design.used[limited.graph.link], 1.0, np.inf))


def design_of(limited: Limited, parent: Ints, served: Bools) -> Design:
    """`parent` is the arc that leaves each node, or negative."""
    used = np.zeros(len(limited.links), np.bool_)
    used[limited.graph.link[parent[indices(parent >= 0)]]] = True
    return Design(used, served)


def least_peak(limited: Limited) -> float:
    """Any sites with a flow of `x` have a peak of at least this times `x ** (1 / power)`."""
    sites = limited.sites[limited.is_site]
    return float((sites[:, PEAK] / sites[:, DEMAND] ** (1 / limited.rules.power)).min())


def least_load_ratio(limited: Limited, most_load: float = math.inf) -> float:
    """The least load for each unit of flow, among sets of sites with at most this load."""
    rules, peak = limited.rules, least_peak(limited)

    def load(flow: float) -> float:
        return float(rules.share * flow + (1 - rules.share) * peak * flow ** (1 / rules.power))

    flow = float(limited.sites[:, DEMAND].sum())
    while (
        load(0.99 * flow) > most_load * 1.001
        and flow > limited.sites[limited.is_site, DEMAND].min()
    ):
        flow *= 0.99
    return load(flow) / flow * (1 - 1e-12)
