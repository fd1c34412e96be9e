"""A smaller instance that stands for a larger one, and the way between the two."""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Bools, Floats, Ints
from trunkline.base.graph.paths import link_flows, shortest_paths
from trunkline.base.graph.union_find import components
from trunkline.routing.sites.instance import Instance, build_instance, root_nodes

_KEPT = -2  # a link that left the instance because every plan may have it


class Reduction(NamedTuple):
    """A tree of `instance` stands for one of the original that costs `offset` more."""

    instance: Instance
    offset: float
    image: Ints  # of each original link: the link that it became, `NONE` or `_KEPT`

    @classmethod
    def identity(cls, instance: Instance) -> "Reduction":
        return cls(instance, 0.0, np.arange(len(instance.tail), dtype=np.int32))

    def expand(self, used: Bools) -> Bools:
        """The original links behind the `used` ones."""
        return np.append(used, (True, False))[self.image]

    def project(self, links: Bools) -> Bools:
        """The links that stand for at least one of these original links."""
        found = np.zeros(len(self.instance.tail) + 2, np.bool_)
        found[self.image[links]] = True
        return found[:-2]

    def rebuilt(self, instance: Instance, image: Ints, paid: float = 0.0) -> "Reduction":
        """One step further, in which the present links became `image` at a cost of `paid`."""
        whole_image = np.append(image, (_KEPT, NONE)).astype(np.int32)[self.image]
        return Reduction(instance, self.offset + paid, whole_image)

    def without(self, dropped: Bools) -> "Reduction":
        if not dropped.any():
            return self
        _, tail, head, _, _, demand, _ = self.instance
        return self.rewired(tail, head, demand, dropped, np.zeros_like(dropped), 0.0)

    def contracted(self, links: Bools, paid: float) -> "Reduction":
        """Give every plan these links, at a cost of `paid`, and merge their ends."""
        if not links.any():
            return self
        _, tail, head, _, _, demand, root = self.instance
        leader = components(len(demand), tail[links], head[links])
        leader[leader == leader[root]] = root
        demand = np.bincount(leader, demand, len(demand)).astype(np.float64)
        tail, head = leader[tail], leader[head]
        return self.rewired(tail, head, demand, tail == head, links, paid)

    def rewired(
        self, tail: Ints, head: Ints, demand: Floats, dropped: Bools, kept: Bools, paid: float
    ) -> "Reduction":
        """Give the links new ends, then take out the `dropped` and the `kept` ones."""
        _, _, _, rent, buy, _, root = self.instance
        left = ~(dropped | kept)
        image = np.where(kept, _KEPT, np.where(left, np.cumsum(left) - 1, NONE))
        smaller = build_instance(tail[left], head[left], rent[left], buy[left], demand, root)
        return self.rebuilt(smaller, image, paid)


def purchases(instance: Instance, tree: Bools) -> Bools:
    """The links worth buying when all demand travels on `tree`."""
    paths = shortest_paths(instance.graph, np.where(tree, 1.0, np.inf), root_nodes(instance))
    flow = link_flows(instance.graph, paths, instance.demand, len(tree))
    used = flow > 0
    used[used] = instance.buy[used] < instance.rent[used] * flow[used]
    return used
