"""Best-first branch and bound on the oriented LP, over plans whose bought links form a forest."""

import heapq
import itertools
import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Bools, Floats
from trunkline.base.clock import Clock
from trunkline.base.graph.union_find import components
from trunkline.base.kernels.lanes import Table
from trunkline.methods.pairs.bounds.lagrangian import Lagrangian
from trunkline.routing.pairs.evaluate import evaluate_pairs
from trunkline.routing.pairs.instance import PairInstance, may_pay

_SAVED_BYTES = 400 * 2**20  # for the iterates that waiting branches start from
_MOST_BRANCHES = 200_000  # with more waiting, search depth first, which adds few
_LONGEST_RUN = 1e8  # rows visited between proofs: about a second
_BRANCH_STEPS = 40  # at first, in a branch: it starts from its parent's iterate


class _Cause(NamedTuple):
    """The choice that made a branch."""

    way: int  # 1 to buy
    link: int
    distance: float  # that it moved the link's share


@dataclass(order=True)
class _Branch:
    """The plans that buy all of `bought` and only of `allowed`."""

    bound: float
    number: int
    bought: Bools = field(compare=False)
    allowed: Bools = field(compare=False)
    start: Table | None = field(compare=False, default=None)
    cause: _Cause | None = field(compare=False, default=None)


class Branching:
    """`bound` holds for every plan that costs no more than each `cutoff` given so far.

    The exceptions are the plans priced in full, of which `plan` is the cheapest.
    """

    def __init__(self, instance: PairInstance, clock: Clock) -> None:
        self._instance, self._clock, self._lagrangian = instance, clock, Lagrangian(instance)
        self._step_clock = self._lagrangian.stepping_clock(clock)
        nothing = np.zeros(len(instance.buy), np.bool_)
        self._numbers = itertools.count()
        self._root: _Branch | None = _Branch(0.0, next(self._numbers), nothing, may_pay(instance))
        self._root_steps = max(10, min(100, 2_000_000 // self._lagrangian.size))
        self._waiting: list[_Branch] = []
        self._diving: list[_Branch] = []
        self._saved = 0
        self._gains, self._trials = np.zeros((2, 2, len(nothing)))
        self.plan: Bools | None = None
        self._plan_cost = math.inf
        self.shares: Floats | None = None
        self.work = 0

    @property
    def bound(self) -> float:
        branches = [self._root] if self._root else self._waiting[:1] + self._diving
        return min((branch.bound for branch in branches), default=math.inf)

    @property
    def least_work(self) -> int:
        """The work from here to the next proof."""
        return self._lagrangian.work_of(self._root_steps if self._root else _BRANCH_STEPS)

    @property
    def stopped(self) -> bool:
        """No branch is left, or no time for steps."""
        return self.bound == math.inf or self._step_clock.expired

    def run(self, until: float, cutoff: float) -> None:
        """Go on until so much work is done, or no branch is left."""
        while self.work < until and not self.stopped:
            if self._root:
                self._improve_root(self._root, cutoff)
            else:
                branch = self._diving.pop() if self._diving else heapq.heappop(self._waiting)
                self._explore(branch, cutoff)

    def _improve_root(self, root: _Branch, cutoff: float) -> None:
        """Take ever longer runs of steps, until one closes little of the gap that is left."""
        before, steps = root.bound, self._root_steps
        if root.allowed.any():
            self._tighten(root, steps, cutoff)
        self._root_steps = min(steps * 3 // 2, max(20, int(_LONGEST_RUN / self._lagrangian.size)))
        stalled = steps >= 200 and root.bound - before < 0.02 * (cutoff - root.bound)
        if stalled or steps > 2000 or root.bound > cutoff or (root.bought == root.allowed).all():
            self._root = None
            self._split(root, cutoff)

    def _explore(self, branch: _Branch, cutoff: float) -> None:
        """Take steps for as long as they promise to rule the branch out."""
        if branch.start is not None:
            self._lagrangian.state[:] = branch.start
            self._saved -= branch.start.nbytes // 2  # two branches share it
        steps, inherited = _BRANCH_STEPS, branch.bound
        while branch.bound <= cutoff and (branch.bought != branch.allowed).any():
            before = branch.bound
            self._tighten(branch, steps, cutoff)
            slow = branch.bound - before <= 0.5 * (cutoff - branch.bound)
            if (slow and steps > _BRANCH_STEPS) or steps > 1000 or self._step_clock.expired:
                break
            steps = steps * 3 // 2
        if branch.cause:
            way, link, distance = branch.cause
            self._gains[way, link] += max(0.0, min(branch.bound, cutoff) - inherited) / distance
            self._trials[way, link] += 1
        self._split(branch, cutoff)

    def _tighten(self, branch: _Branch, steps: int, cutoff: float) -> None:
        """Raise the branch's bound, and settle the links for which one choice is too dear."""
        lagrangian, bought, allowed = self._lagrangian, branch.bought, branch.allowed
        lagrangian.advance(steps, bought, allowed, self._step_clock)
        self.shares = lagrangian.shares()
        self.work += self._lagrangian.work_of(steps)
        for bound, slack in lagrangian.proofs(bought, allowed, self._clock):
            branch.bound = max(branch.bound, bound)
            settled = allowed & ~bought & (bound + np.abs(slack) > cutoff)
            branch.bought = branch.bought | (settled & (slack < 0))
            branch.allowed = branch.allowed & ~(settled & (slack > 0))
        if (branch.bought & ~branch.allowed).any():
            branch.bound = math.inf

    def _split(self, branch: _Branch, cutoff: float) -> None:
        if branch.bound > cutoff:
            return
        bought, allowed = branch.bought, self._without_cycles(branch.bought, branch.allowed)
        if (bought == allowed).all():
            self._price(bought)
            return
        shares = self._lagrangian.shares()
        link = self._best_link(shares, allowed & ~bought)
        state, start = self._lagrangian.state, None
        if self._saved + state.nbytes <= _SAVED_BYTES:
            start, self._saved = state.copy(), self._saved + state.nbytes
        chosen = np.arange(len(bought)) == link
        sides = (bought, allowed & ~chosen), (bought | chosen, allowed)
        for way, side in enumerate(sides):
            cause = _Cause(way, link, max(abs(way - shares[link]), 0.05))
            child = _Branch(branch.bound, next(self._numbers), *side, start, cause)
            if len(self._waiting) < min(_MOST_BRANCHES, _SAVED_BYTES // (4 * len(bought))):
                heapq.heappush(self._waiting, child)
            else:
                self._diving.append(child)

    def _without_cycles(self, bought: Bools, allowed: Bools) -> Bools:
        """A link between nodes that bought links already join would add cost and save nothing."""
        graph, tail, head = self._instance[:3]
        part = components(len(graph.first) - 1, tail[bought], head[bought])
        useful: Bools = bought | (allowed & (part[tail] != part[head]))
        return useful

    def _price(self, bought: Bools) -> None:
        plan = evaluate_pairs(self._instance, bought)
        self.work += 5_000
        if plan.cost < self._plan_cost:
            self.plan, self._plan_cost = plan.bought, plan.cost

    def _best_link(self, shares: Floats, undecided: Bools) -> int:
        """The link whose two sides promise most, by what branching on it has gained before."""
        size = np.sqrt(self._instance.buy)  # stands in for a link's first trial
        gained = self._gains.sum(axis=1, keepdims=True)
        tried = (self._trials * size).sum(axis=1, keepdims=True)
        guess = size * (gained / tried if gained.all() else 1.0)
        rate = (self._gains + guess) / (self._trials + 1)
        score = np.sqrt(rate[0] * (shares + 1e-3)) * np.sqrt(rate[1] * (1.001 - shares))
        return int(np.where(undecided, score, -1.0).argmax())
