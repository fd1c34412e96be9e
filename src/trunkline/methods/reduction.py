"""A smaller instance that stands for a larger one."""

from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from trunkline.base.arrays import NONE, Bools, Floats, Ints, indices
from trunkline.base.graph.union_find import components
from trunkline.routing.core.instance import Core
from trunkline.routing.sites.instance import Instance

_KEPT = -2  # a link that left the instance because every plan may have it

_Instance = TypeVar("_Instance", Instance, Core)


@dataclass(frozen=True)
class Reduction(Generic[_Instance]):
    """A tree of `instance` stands for one of the original that costs `offset` more."""

    instance: _Instance
    offset: float
    image: Ints  # of each original link: the link that it became, `NONE` or `_KEPT`

    @staticmethod
    def identity(instance: _Instance) -> "Reduction[_Instance]":
        return Reduction(instance, 0.0, np.arange(len(instance.tail), dtype=np.int32))

    def expand(self, used: Bools) -> Bools:
        """The original links behind the `used` ones."""
        return np.append(used, (True, False))[self.image]

    def project(self, links: Bools) -> Bools:
        """The links that stand for at least one of these original links."""
        found = np.zeros(len(self.instance.tail) + 2, np.bool_)
        found[self.image[links]] = True
        return found[:-2]

    def rebuilt(
        self, instance: _Instance, image: Ints, paid: float = 0.0
    ) -> "Reduction[_Instance]":
        """One step further, in which the present links became `image` at a cost of `paid`."""
        whole_image = np.append(image, (_KEPT, NONE)).astype(np.int32)[self.image]
        return Reduction(instance, self.offset + paid, whole_image)

    def without(self, dropped: Bools) -> "Reduction[_Instance]":
        if not dropped.any():
            return self
        tail, head, demand = self.instance.tail, self.instance.head, self.instance.demand
        return self.rewired(tail, head, demand, dropped, np.zeros_like(dropped), 0.0)

    def contracted(self, links: Bools, paid: float) -> "Reduction[_Instance]":
        """Give every plan these links, at a cost of `paid`, and merge their ends."""
        if not links.any():
            return self
        tail, head = self.instance.tail, self.instance.head
        demand, root = self.instance.demand, self.instance.root
        leader = components(len(demand), tail[links], head[links])
        leader[leader == leader[root]] = root
        demand = np.bincount(leader, demand, len(demand)).astype(np.float64)
        tail, head = leader[tail], leader[head]
        return self.rewired(tail, head, demand, tail == head, links, paid)

    def rewired(
        self, tail: Ints, head: Ints, demand: Floats, dropped: Bools, kept: Bools, paid: float
    ) -> "Reduction[_Instance]":
        """Give the links new ends, then take out the `dropped` and the `kept` ones."""
        left, root = ~(dropped | kept), self.instance.root
        image = np.where(kept, _KEPT, np.where(left, np.cumsum(left) - 1, NONE))
        smaller = self.instance.with_links(indices(left), tail[left], head[left], demand, root)
        return self.rebuilt(smaller, image, paid)
