"""Decides when and where to try elimination by reduced cost.

Parts meet only at the root, so a plan can be improved in one alone. Each has its own gap.
"""

import numpy as np

from trunkline.base.arrays import Bools, Floats
from trunkline.base.clock import Clock
from trunkline.methods.ascent.prices import FlowModel
from trunkline.methods.ascent.proof import Proof
from trunkline.methods.ascent.reduced_cost import reduced_cost_test
from trunkline.methods.presolve.parts import parts_of, site_parts, summed_by_part
from trunkline.methods.rounds.scheduler import WORTH_A_STAGE
from trunkline.routing.sites.evaluate import Routing
from trunkline.routing.sites.instance import Instance

_WORTH_PARTS = 0.2  # the share of the links, or of the gap, that solved parts must hold for a stage
_WORTH_A_TEST = 0.1  # the share of links that must lie in parts whose gap has halved


class Elimination:
    """Plans differ in cost by multiples of `granularity`, unless that is 0."""

    def __init__(self, instance: Instance, model: FlowModel, granularity: float) -> None:
        self._instance, self._model, self._granularity = instance, model, granularity
        self._part = parts_of(instance)
        self._site_part = site_parts(instance, self._part)
        self._share = np.bincount(self._part) / len(self._part)
        self._sites = np.maximum(np.bincount(self._site_part, minlength=len(self._share)), 1)
        self._tried_gap = np.full(len(self._share), np.inf)
        self._needless = np.zeros(len(self._part), np.bool_)

    def needless(self, plan: Routing, proof: Proof, cutoff: float, clock: Clock) -> Bools | None:
        """Links without which an optimum is left, if that is within `cutoff`. `None`: too soon.

        The plan's own links stay: they are optimal in each part that has nothing better.
        """
        cost, gap = self._cost_and_gap(plan, proof)
        room = np.minimum(gap - self._granularity, cutoff - proof.bound)
        # With a gap above one site's share of the cost, every site could go almost anywhere.
        is_narrow = room < cost / self._sites
        is_due = is_narrow & (gap < self._tried_gap / 2)
        if self._share @ is_narrow < 1 - WORTH_A_STAGE or self._share @ is_due < _WORTH_A_TEST:
            return None
        self._tried_gap[is_due] = np.where(room < 0, -np.inf, gap)[is_due]
        cutoffs = np.where(is_due, proof.bound + room, 0.0)[self._site_part]
        self._needless |= reduced_cost_test(self._model, proof, cutoffs, clock) & is_due[self._part]
        return np.where(plan.flow > 0, False, self._needless)

    def repays(self, needless: Bools, plan: Routing, proof: Proof) -> bool:
        """Whether solved parts, which have these `needless` links, are worth a fresh start."""
        solved, gap = np.unique(self._part[needless]), self._cost_and_gap(plan, proof)[1]
        return bool(max(self._share[solved].sum(), gap[solved].sum() / gap.sum()) > _WORTH_PARTS)

    def _cost_and_gap(self, plan: Routing, proof: Proof) -> tuple[Floats, Floats]:
        instance = self._instance
        by_link = np.minimum(instance.buy, instance.rent * plan.flow)
        cost = np.bincount(self._part, by_link).astype(np.float64)
        return cost, np.maximum(cost - summed_by_part(instance, self._part, proof.distance), 1e-300)
