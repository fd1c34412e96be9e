"""A smaller instance that stands for a larger one."""

from dataclasses import dataclass, replace
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from trunkline.base.arrays import NONE, Bools, Floats, Ints, indices
from trunkline.base.graph.union_find import components
from trunkline.routing.core.instance import Core
from trunkline.routing.sites.instance import Instance

_KEPT = -2  # a link that left the instance because every plan may have it

_Instance = TypeVar("_Instance", Instance, Core)


class _Splice(NamedTuple):
    """A step in which one link may have become part of several."""

    image: Ints  # as in `Reduction`, up to this step
    links: int  # how many there were before it
    halves: Ints  # two rows: the links that each new one joins, or twice the one that it is


@dataclass(frozen=True)
class Reduction(Generic[_Instance]):
    """A tree of `instance` stands for one of the original that costs at most `offset` more."""

    instance: _Instance
    offset: float
    image: Ints  # of each link since the last splice: the link that it became, `NONE` or `_KEPT`
    splices: tuple[_Splice, ...] = ()

    @staticmethod
    def identity(instance: _Instance) -> "Reduction[_Instance]":
        return Reduction(instance, 0.0, np.arange(len(instance.tail), dtype=np.int32))

    def expand(self, used: Bools) -> Bools:
        """The original links behind the `used` ones."""
        used = np.append(used, (True, False))[self.image]
        for image, links, halves in reversed(self.splices):
            behind = np.zeros(links, np.bool_)
            behind[halves[:, used]] = True
            used = np.append(behind, (True, False))[image]
        return used

    def project(self, links: Bools) -> Bools:
        """The links that stand for at least one of these original links, in each spliced half."""
        for image, count, halves in self.splices:
            one, other = _images(links, image, count)[halves]
            links = one & other
        return _images(links, self.image, len(self.instance.tail))

    def rebuilt(
        self, instance: _Instance, image: Ints, paid: float = 0.0
    ) -> "Reduction[_Instance]":
        """One step further, in which the present links became `image` at a cost of `paid`."""
        whole_image = np.append(image, (_KEPT, NONE)).astype(np.int32)[self.image]
        return Reduction(instance, self.offset + paid, whole_image, self.splices)

    def spliced(self, instance: _Instance, halves: Ints) -> "Reduction[_Instance]":
        """One step further, to links that each join the present two in a column of `halves`."""
        splices = *self.splices, _Splice(self.image, len(self.instance.tail), halves)
        return replace(Reduction.identity(instance), offset=self.offset, splices=splices)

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


def _images(links: Bools, image: Ints, count: int) -> Bools:
    found = np.zeros(count + 2, np.bool_)
    found[image[links]] = True
    return found[:-2]
