"""Chooses how to raise the bound: steps at the root, then branching, then HiGHS."""

import math

from trunkline.base.arrays import Bools, Floats
from trunkline.base.clock import Clock
from trunkline.methods.ascent.reduced_cost import usable_links
from trunkline.methods.rent_or_buy.bounds.branching import Branching
from trunkline.methods.rent_or_buy.bounds.dual import Dual
from trunkline.routing.sites.evaluate import evaluate
from trunkline.routing.sites.instance import Instance

# Models for HiGHS, in sites times arcs.
TIMELY_MIP = 60_000  # on a larger one it overruns its time limit
LARGEST_MIP = 2_000_000  # a larger one takes gigabytes
_TINY_MIP = 5_000  # it solves such a one in less time than branching takes
_ROUNDS_BEFORE_MIP = 4  # on a tiny model, steps that take longer are held up by single precision
_MIP_PER_ROUND = 1_000  # what elimination must leave, for HiGHS to take about as long as a round
_MOST_THINNING = 8  # elimination seldom leaves a site less than one link in so many
_NEARLY_PROVED = 1e-3  # a gap beyond which branching mostly does better than HiGHS
_WORK_PER_FLOW = 20_000  # table rows that it gets first: thrice what HiGHS takes on an easy model


class Bounds:
    """Unless the search `is_endless`, HiGHS gets no wide gap: no budget of work can stop it."""

    def __init__(
        self,
        instance: Instance,
        dual: Dual,
        clock: Clock,
        largest_mip: int,
        is_endless: bool = True,
    ) -> None:
        self._is_endless = is_endless
        self._instance, self._dual, self._clock = instance, dual, clock
        self._branching: Branching | None = None
        self._flows = len(dual.model.node) * len(dual.model.buy)
        self._largest_mip, self._mip_limit = largest_mip, min(largest_mip, TIMELY_MIP)
        self._rounds, self._gap_at_stall = 0, math.inf
        self.bound = dual.proof.bound
        self.exhausted = False

    @property
    def shares(self) -> Floats | None:
        """How much of each arc the latest LP buys."""
        at_node = self._branching.shares if self._branching else None
        return self._dual.shares if at_node is None else at_node

    def advance(self, work: float, upper: float, cutoff: float) -> Bools | None:
        """Do about `work`, given a plan's cost. Return links to buy, if that finds a plan."""
        dual, self._rounds = self._dual, self._rounds + 1
        if self._mip_is_due(upper):
            return self._ask_highs(upper)
        # What looked like a stall beside a poor plan can be progress beside a better one.
        if upper - dual.proof.bound < self._gap_at_stall / 3:
            self._branching = None
        if self._branching and self._branching.finished:
            self._branching, self._mip_limit = None, min(3 * self._mip_limit, self._largest_mip)
        if self._branching is None:
            dual.improve(upper)
            self.bound = max(self.bound, dual.proof.bound)
            if dual.stalled and dual.lagrangian and not self._clock.expired:
                self._branching, self._gap_at_stall = Branching(dual), upper - dual.proof.bound
            return None
        end = dual.work + work
        while dual.work < end and not (self._branching.finished or self._clock.expired):
            self._branching.step(cutoff)
        self.bound = max(self.bound, self._branching.bound)
        return None

    def _mip_is_due(self, upper: float) -> bool:
        """HiGHS takes over once the rounds have cost about as much as it will."""
        fits = self._flows <= self._mip_limit
        if fits and self._branching is not None and self._branching.finished:
            return True
        if self._rounds <= _ROUNDS_BEFORE_MIP or self._flows > _MOST_THINNING * self._mip_limit:
            return False
        if self._flows <= _TINY_MIP:
            return fits
        if self.bound > upper * (1 - _NEARLY_PROVED):
            left = 2 * int(self._usable(upper).sum())
            return left <= min(_MIP_PER_ROUND * self._rounds, self._mip_limit)
        return fits and self._is_endless and _WORK_PER_FLOW * self._flows <= self._dual.work

    def _usable(self, upper: float) -> Bools:
        return usable_links(self._dual.model, self._dual.proof, upper)

    def _ask_highs(self, upper: float) -> Bools | None:
        from trunkline.methods.rent_or_buy.bounds.mip import solve_mip  # HiGHS is slow to load

        bought, bound = solve_mip(self._instance, upper, self._clock, self._usable(upper))
        # HiGHS's tolerances were scaled to `upper`. If that was far too high, it must run again.
        if bought is None or evaluate(self._instance, bought).cost > upper / 10:
            self.bound, self.exhausted = max(self.bound, bound), True
        return bought
