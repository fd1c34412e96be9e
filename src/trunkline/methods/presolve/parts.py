"""The parts of a presolved instance. They meet only at the root, so each can be solved alone."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Floats, Ints
from trunkline.base.graph.union_find import components
from trunkline.routing.sites.instance import Instance, build_instance, site_nodes


class Part(NamedTuple):
    alone: Instance
    links: Ints  # as the whole instance numbers them
    nodes: Ints


def parts_of(instance: Instance) -> Ints:
    """For each link, its part, counted from 0."""
    tail, head = instance.tail, instance.head
    inner = (tail != 0) & (head != 0)
    leader = components(len(instance.demand), tail[inner], head[inner])[np.maximum(tail, head)]
    return (np.cumsum(np.bincount(leader) > 0, dtype=np.int32) - 1)[leader]


def site_parts(instance: Instance, part: Ints) -> Ints:
    """For each site, its part."""
    return part[instance.graph.link[instance.graph.first[site_nodes(instance)]]]


def summed_by_part(instance: Instance, part: Ints, by_site: Floats) -> Floats:
    return np.bincount(site_parts(instance, part), by_site, part.max() + 1).astype(np.float64)


def each_part(instance: Instance, part: Ints, most_links: int) -> Iterator[Part]:
    """Those with no more than so many links, smallest first."""
    order, size = np.argsort(part, kind="stable").astype(np.int32), np.bincount(part)
    end = np.cumsum(size)
    for each in np.argsort(size, kind="stable")[: np.count_nonzero(size <= most_links)]:
        links = order[end[each] - size[each] : end[each]]
        ends = np.append(instance.tail[links], instance.head[links])
        nodes, number = np.unique(ends, return_inverse=True)
        tail, head = number.astype(np.int32).reshape(2, -1)
        yield Part(instance.with_links(links, tail, head, instance.demand[nodes], 0), links, nodes)


def rerooted(instance: Instance, part: Ints, random: np.random.Generator) -> Instance:
    """The same Steiner problem, in which a random site of each part changes place with the root."""
    graph, sites = instance.graph, random.permutation(site_nodes(instance))
    chosen = np.zeros(part.max() + 1, np.int32)
    chosen[part[graph.link[graph.first[sites]]]] = sites
    tail, head = (
        np.where(end == 0, chosen[part], np.where(end == chosen[part], 0, end))
        for end in (instance.tail, instance.head)
    )
    return build_instance(tail, head, instance.rent, instance.buy, instance.demand, 0)
