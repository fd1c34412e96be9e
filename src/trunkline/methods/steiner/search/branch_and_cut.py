"""Branch and cut on one part of a Steiner problem: a node is on the tree, or it is not."""

import heapq
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Bools, indices
from trunkline.base.clock import Clock
from trunkline.methods.local_search.primal import POLISH, Primal
from trunkline.methods.rounds.incumbent import Incumbent
from trunkline.methods.steiner.cuts.relaxation import Relaxation
from trunkline.methods.steiner.presolve.terminals import terminals_of
from trunkline.methods.steiner.primal_dual import steiner_tree
from trunkline.methods.steiner.trunks import from_shares
from trunkline.routing.sites.evaluate import Routing, evaluate
from trunkline.routing.sites.instance import Instance

_ROOT_WORK = 2e5  # table rows for each link: streets take a fifth of it, and dense graphs far more
_BRANCH_WORK = 3e7  # table rows, about a second, after which reductions may gain more than branches
_BRANCH_SHARE = 0.5  # of the root's work, on top of that: a fresh start would repeat the root
_WIDE_GAP = 0.01  # of the cost: with more, local search does more for the gap than a slow LP
_FIRST_CHECK, _LINK_CHECK = 1e7, 1e4  # table rows, in all and for each link: before, it only starts
_WHOLE = 1e-4  # a share this near to 0 or 1 is not worth a branch


class _Node(NamedTuple):
    bound: float
    inside: tuple[int, ...]
    outside: tuple[int, ...]


class BranchAndCut:
    """Improves `incumbent`. Any tree costs at least `root_bound` plus the `slack` of its arcs."""

    def __init__(self, instance: Instance, plan: Bools, granularity: float, clock: Clock) -> None:
        self._instance, self._clock = instance, clock
        self._primal = Primal(instance, evaluate(instance, plan), clock)
        self._lp, self.incumbent = Relaxation(instance, clock), Incumbent(granularity, 0.0)
        self.incumbent.offer_plan(self._primal.routing.flow > 0, self._primal.routing.cost)
        self.root_bound, self.slack = self._lp.bound, self._lp.slack
        self._gap, self._next_check = math.inf, max(_FIRST_CHECK, _LINK_CHECK * len(plan))

    def rounds(self, seed: int) -> Iterator[float]:
        """Yield the work of each round. This ends with a proof, or when it has had its share."""
        lp, incumbent, links = self._lp, self.incumbent, len(self._instance.tail)
        done, rising = 0.0, True
        while rising and lp.work < _ROOT_WORK * links and not self._is_stuck():
            rising = lp.improve(incumbent.cutoff)
            if lp.bound > self.root_bound:
                self.root_bound, self.slack = lp.bound, lp.slack
            self._follow_shares()
            incumbent.offer_bound(self.root_bound)
            yield lp.work - done
            done = lp.work
        if not incumbent.optimal:
            self._absorb(from_shares(self._primal, lp.shares, POLISH * links, seed))
        if not (rising or incumbent.optimal):
            for _ in self._branch((1 + _BRANCH_SHARE) * lp.work + _BRANCH_WORK):
                yield lp.work - done
                done = lp.work

    def _branch(self, budget: float) -> Iterator[None]:
        """Take the node with the least bound. Each goes on from the last one's rows and basis."""
        lp, incumbent = self._lp, self.incumbent
        waiting, least_ended = self._children(_Node(self.root_bound, (), ())), math.inf
        while waiting and not incumbent.optimal:
            node = heapq.heappop(waiting)
            lp.decide(node.inside, node.outside)
            while lp.improve(incumbent.cutoff):
                yield
                if lp.work > budget:
                    return
            node = node._replace(bound=max(node.bound, lp.bound))
            if node.bound <= incumbent.cutoff:
                self._follow_shares()
            children = self._children(node) if node.bound <= incumbent.cutoff else []
            for child in children:
                heapq.heappush(waiting, child)
            least_ended = least_ended if children else min(least_ended, node.bound)
            incumbent.offer_bound(min([least_ended, *(each.bound for each in waiting[:1])]))
            yield
            if lp.work > budget or self._is_stuck():
                return

    def _is_stuck(self) -> bool:
        """Whether a wide gap has not halved since the work was half as much."""
        if self._lp.work < self._next_check:
            return False
        before, self._gap = self._gap, 1 - self.incumbent.bound / self.incumbent.cost
        self._next_check = 2 * self._lp.work
        return self._gap > max(_WIDE_GAP, before / 2)

    def _children(self, node: _Node) -> list[_Node]:
        """Split on the node whose dear links are most in doubt, if there is one."""
        graph, shares = self._instance.graph, self._lp.shares
        used = np.bincount(graph.head, shares[graph.reverse])
        spent = np.bincount(
            graph.head, (shares + shares[graph.reverse]) * self._instance.buy[graph.link]
        )
        doubt = (np.minimum(used, 1 - used) - _WHOLE) * spent
        doubt[[0, *node.inside, *node.outside]] = 0.0
        if doubt[chosen := int(np.argmax(doubt))] <= 0:
            return []
        return [
            node._replace(outside=(*node.outside, chosen)),
            node._replace(inside=(*node.inside, chosen)),
        ]

    def _follow_shares(self) -> None:
        """A tree that is cheap where the LP buys. If that buys whole arcs, it is the LP's own."""
        instance = self._instance
        unpaid = np.maximum(1 - np.bincount(instance.graph.link, self._lp.shares), _WHOLE)
        tree = steiner_tree(instance.graph, instance.buy * unpaid, indices(terminals_of(instance)))
        self._absorb(evaluate(instance, tree))

    def _absorb(self, donor: Routing) -> None:
        self._primal.absorb(donor)
        self.incumbent.offer_plan(self._primal.routing.flow > 0, self._primal.routing.cost)
