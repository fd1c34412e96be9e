"""What the prices of a Steiner problem say about any piece of a tree, part by part."""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Floats, Ints
from trunkline.base.graph.paths import shortest_paths
from trunkline.routing.sites.instance import Instance, root_nodes, site_nodes


class ReducedCosts(NamedTuple):
    """A tree costs at least the bound plus the slack of its arcs, which lead to the root."""

    instance: Instance  # the present one, or a `rerooted` one
    slack: Floats  # as `by_link` lays it out
    gap: Floats  # by link: a tree with more slack in the link's part is no better than the plan


class Slack(NamedTuple):
    """Tables with a row for each arc, and a column for each of several `ReducedCosts`."""

    own: Floats
    to_root: Floats  # the least slack on a way from the arc's head to the root
    from_site: Floats  # the same from any site to the arc's head
    gap: Floats


def by_link(instance: Instance, by_arc: Floats) -> Floats:
    """A row for each link: towards its tail, and towards its head."""
    table = np.empty(len(by_arc))
    table[ways_of(instance)] = by_arc
    return table.reshape(-1, 2)


def carried(costs: ReducedCosts, smaller: Instance, ways: Ints) -> ReducedCosts:
    """For an instance whose links each take the one or two arcs in a column of `ways`."""
    one, other = (costs.slack.ravel()[np.column_stack((way ^ 1, way))] for way in ways)
    slack = np.where((ways[0] == ways[1])[:, None], one, one + other)
    return ReducedCosts(smaller, slack, costs.gap[ways[0] >> 1])


def slack_of(instance: Instance, proofs: list[ReducedCosts]) -> Slack:
    slack, ways = Slack(*np.empty((4, len(instance.graph.head), len(proofs)))), ways_of(instance)
    for column, (rooted, by_way, gap) in enumerate(proofs):
        graph, own_ways = rooted.graph, ways_of(rooted)
        own, arcs = by_way.ravel()[own_ways], np.arange(len(own_ways), dtype=np.int32)
        own[: graph.first[1]] = np.inf  # no arc leaves the root
        to_root = shortest_paths(graph._replace(link=graph.reverse), own, root_nodes(rooted))
        from_site = shortest_paths(graph._replace(link=arcs), own, site_nodes(rooted))
        same = np.empty_like(arcs)
        same[own_ways] = arcs
        same = same[ways]
        head, gap = graph.head[same], gap[graph.link[same]]
        columns = own[same], to_root.distance[head], from_site.distance[head], gap
        for table, values in zip(slack, columns, strict=True):
            # More would rule out no more, and `inf` could not be taken out of a sum again.
            table[:, column] = np.minimum(values, 2 * abs(gap))
    return slack


def ways_of(instance: Instance) -> Ints:
    """For each arc: twice its link, and one more if it leads to the link's head."""
    graph = instance.graph
    ways: Ints = 2 * graph.link + (graph.head == instance.head[graph.link])
    return ways
