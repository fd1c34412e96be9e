"""Feasible points of the paper's LP (CFL), which are all that Lemma 2.4 needs."""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Bools, Floats
from trunkline.base.graph.paths import Paths, link_flows, shortest_paths
from trunkline.methods.paper.uniform import Uniform


class Point(NamedTuple):
    """The paper's `x` is only ever used through `assigned`, so it is not kept."""

    z: Floats  # of each link
    assigned: Floats  # of each site `j`: the sum over `i` of `d(i, j) x_ij`
    buying: float  # B
    value: float  # B + q R


def priced_point(uniform: Uniform, q: float, z: Floats, assigned: Floats) -> Point:
    used = z > 0  # a closed link's cost is infinite
    buying = uniform.ratio * float((uniform.cost[used] * z[used]).sum())
    return Point(z, assigned, buying, buying + q * float((uniform.weights * assigned).sum()))


def point_of_plan(uniform: Uniform, q: float, bought: Bools) -> Point:
    """A whole-numbered point, worth at most `q` times the cost of this plan at ratio `M / q`.

    The plan's links need not be connected: the point buys those on which its routes carry
    `M / q` or more, and flow only grows on the way to the root.
    """
    routes = paths_to_root(uniform, bought & np.isfinite(uniform.cost))
    demand = np.zeros(len(routes.distance))
    demand[uniform.sites] = uniform.weights
    core = link_flows(uniform.graph, routes, demand, len(bought)) >= uniform.ratio / q
    assigned = paths_to_root(uniform, core).distance[uniform.sites]
    return priced_point(uniform, q, core.astype(np.float64), assigned)


def paths_to_root(uniform: Uniform, free: Bools | None = None) -> Paths:
    length = uniform.cost if free is None else np.where(free, 0.0, uniform.cost)
    return shortest_paths(uniform.graph, length, np.array([uniform.root], np.int32))
