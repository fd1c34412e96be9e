"""A bound for large networks, as a sum over regions.

Split the links into regions. With all links outside it contracted, a region is an instance of its
own, and any plan pays at least that instance's optimum on the region's links. Most pairs then have
the outside as one end. That makes the oriented LP small, and tight even for unrelated pairs.
"""

from dataclasses import dataclass, field

import numpy as np

from trunkline.base.arrays import Bools, Ints, indices
from trunkline.base.clock import Clock
from trunkline.base.graph.adjacency import build_graph
from trunkline.base.graph.paths import shortest_paths
from trunkline.methods.pairs.bounds.lagrangian import MOST_FLOWS, Lagrangian, may_pay
from trunkline.methods.pairs.presolve.reduction import contracted
from trunkline.routing.pairs.instance import PairInstance

_SMALLEST_SPLIT = 400  # links: smaller regions lose more at their borders than they gain
_CUTS_TRIED, _LINKS_TRIED = 12, 300_000  # for one split, to keep it quick
_AT_ONCE = 20_000  # pairs times links: such regions give a bound while splitting goes on
_SMALLEST_SIDE = 0.35  # the least share of the links in a half, which keeps the splits few
_STEPS_PER_HOP = 15  # a route has about as many hops as the square root of the nodes


@dataclass
class _Region:
    instance: PairInstance
    links: Ints  # as numbered in the whole network
    halves: list["_Region"] = field(default_factory=list)
    own_bound: float = 0.0

    @property
    def bound(self) -> float:
        return max(self.own_bound, sum(half.bound for half in self.halves))

    @property
    def flows(self) -> int:
        return len(self.instance.weight) * len(self.links)

    @property
    def steps(self) -> int:
        return int(_STEPS_PER_HOP * np.sqrt(len(self.instance.graph.first)))


class Regions:
    """Halves the network again and again, then bounds the regions from the smallest up."""

    def __init__(self, instance: PairInstance, clock: Clock) -> None:
        self._instance, self._clock, self._random = instance, clock, np.random.default_rng(0)
        self._whole = _Region(instance, np.arange(len(instance.buy), dtype=np.int32))
        large = len(instance.buy) > _SMALLEST_SPLIT and may_pay(instance).any()
        self._to_split = [self._whole] if large else []
        self._to_bound: list[_Region] = []
        self.work = 0

    @property
    def bound(self) -> float:
        return self._whole.bound

    @property
    def finished(self) -> bool:
        return not self._to_split and not self._to_bound

    @property
    def least_work(self) -> int:
        """The work from here to the next proof."""
        return 0 if self._to_split else self._to_bound[-1].steps * self._to_bound[-1].flows // 8

    def run(self, until: float) -> None:
        """Go on until so much work is done, or every region has its bound."""
        while self.work < until and not self.finished and not self._clock.expired:
            if self._to_split:
                self._split(self._to_split.pop())
            else:
                self._prove(self._to_bound.pop())

    def _split(self, region: _Region) -> None:
        tail, head = self._instance.tail[region.links], self._instance.head[region.links]
        side, pairs = _halved(tail, head, self._random), region.instance[-3:]
        for inside in side, ~side:
            instance, links = contracted(region.instance, indices(inside), ~inside, pairs)
            half = _Region(instance, region.links[links])
            if half.flows == 0:
                continue
            region.halves.append(half)
            if len(links) > _SMALLEST_SPLIT:
                self._to_split.append(half)
            if half.flows <= _AT_ONCE:
                self._prove(half)
            elif half.flows <= MOST_FLOWS:
                self._to_bound.append(half)
        if not self._to_split:
            self._to_bound.sort(key=lambda each: -each.flows)
        self.work += 8 * _tries(len(side)) * len(side) + 10 * len(region.instance.weight)

    def _prove(self, region: _Region) -> None:
        lagrangian, nothing = Lagrangian(region.instance), np.zeros(len(region.links), np.bool_)
        allowed, clock = may_pay(region.instance), lagrangian.stepping_clock(self._clock)
        lagrangian.advance(region.steps, nothing, allowed, clock)
        proofs = lagrangian.proofs(nothing, allowed, self._clock)
        region.own_bound = max(0.0, *(proof.bound for proof in proofs))
        self.work += lagrangian.work_of(region.steps)


def _tries(link_count: int) -> int:
    return min(_CUTS_TRIED, 1 + _LINKS_TRIED // link_count)


def _halved(tail: Ints, head: Ints, random: np.random.Generator) -> Bools:
    """About half of these links, which share few nodes with the rest.

    Links are lined up by how much nearer they are to one node than to another far from it. The
    cut is at the best place in the middle of the best of several such lines.
    """
    nodes, ends = np.unique(np.concatenate((tail, head)), return_inverse=True)
    tail, head = ends.astype(np.int32).reshape(2, -1)
    graph, count = build_graph(len(nodes), tail, head), len(tail)
    margin = int(_SMALLEST_SIDE * count)
    best, fewest = np.zeros(count, np.bool_), np.inf
    for _ in range(_tries(count)):
        length, start = 0.5 + random.random(count), random.choice(tail, 1)
        near = shortest_paths(graph, length, start)
        far = shortest_paths(graph, length, near.order[-1:])
        lean = np.minimum(near.distance, 2 * count) - np.minimum(far.distance, 2 * count)
        place = np.argsort(np.argsort(lean[tail] + lean[head]))
        first, last = (
            extreme.reduceat(place[graph.link], graph.first[:-1])
            for extreme in (np.minimum, np.maximum)
        )
        # Cutting after a place shares the nodes whose links begin by there and end later.
        shared = np.cumsum(np.bincount(first, minlength=count) - np.bincount(last, minlength=count))
        cut = margin + shared[margin : count - margin - 1].argmin()
        if shared[cut] < fewest:
            best, fewest = place <= cut, shared[cut]
    return best
