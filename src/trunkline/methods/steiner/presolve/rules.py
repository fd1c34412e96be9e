"""Repeats the reductions of a Steiner problem: an instance at `M = 1`, whose sites are terminals.

Each test says whether it holds with rents. None holds with sizes: all of them send flow another
way through the tree, which is free only where a link's price does not grow with its flow.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Bools, Floats
from trunkline.base.clock import Clock
from trunkline.methods.presolve.parts import parts_of
from trunkline.methods.presolve.reduction import Reduction
from trunkline.methods.presolve.structure import renumber, split_blocks
from trunkline.methods.presolve.two_prices import merge_chains
from trunkline.methods.steiner.presolve.distances import steiner_distances
from trunkline.methods.steiner.presolve.extension import Evidence, Findings, examine
from trunkline.methods.steiner.presolve.replacement import replaced
from trunkline.methods.steiner.presolve.short_links import short_links
from trunkline.methods.steiner.presolve.slack import ReducedCosts, carried, slack_of
from trunkline.methods.steiner.presolve.terminals import terminals_of
from trunkline.routing.sites.instance import Instance


class Effort(NamedTuple):
    depth: int  # leaves of a piece that go on in turn
    close_nodes: int  # to which each node knows a direct way: about as many as such a piece reaches
    worth_a_pass: float  # the share of links left, above which another pass finds too little


# The cheap tests go first, and leave less for the dear.
_EFFORTS = Effort(1, 12, 0.9), Effort(3, 24, 0.93)
_DEEP = Effort(6, 40, 0.975)  # only for large parts
_LARGE_PART = 5_000  # links: from here on, the LP takes longer for a link than a deep test
_WITH_SLACK = Effort(5, 32, 0.95)  # slack adds up along a piece, so here depth gains most
_LINK_WORK, _PIECE_WORK = 1000, 50  # in one pass, in table rows


def tidied(reduction: Reduction[Instance]) -> Reduction[Instance]:
    """The linear part of `presolve`. The tests here find the rest in less time."""
    return renumber(merge_chains(split_blocks(reduction)))


class SteinerRules:
    """All costs are multiples of `granularity`, unless that is 0. `work` counts table rows.

    With a time limit, the tests leave half of what remains for plan and bound.
    """

    def __init__(self, granularity: float, clock: Clock) -> None:
        self._granularity, self._clock, self.work = granularity, clock, 0.0
        self._test_clock = clock.leaving(clock.remaining / 2)

    def exhaust(self, reduction: Reduction[Instance]) -> Reduction[Instance]:
        """Repeat the tests that need no bound on a `tidied` instance, until they find little."""
        for effort in *_EFFORTS, _DEEP:
            while len((instance := reduction.instance).tail) > 0 and not self._test_clock.expired:
                if effort is _DEEP and np.bincount(parts_of(instance)).max() < _LARGE_PART:
                    break
                reduction = self._by_exchange(reduction, effort)
                if len(reduction.instance.tail) > effort.worth_a_pass * len(instance.tail):
                    break
        return reduction

    def _by_exchange(self, reduction: Reduction[Instance], effort: Effort) -> Reduction[Instance]:
        """Rule out what a cheaper exchange would improve, and contract the short links."""
        instance = reduction.instance
        no_plan = np.zeros(len(instance.tail), np.bool_)
        evidence, found = self._examined(instance, effort, [], no_plan)
        if self._clock.expired:
            return reduction
        forced = short_links(instance, evidence.length, evidence.known.nearest)
        reduction, ways = replaced(reduction, found, forced)
        return tidied(with_bought(reduction, forced[ways[0] >> 1]))

    def by_slack(
        self, reduction: Reduction[Instance], proofs: list[ReducedCosts], plan: Bools
    ) -> Reduction[Instance]:
        """Also rule out what cannot beat the `plan`, which stays, and repeat with the first proof.

        No short link is contracted here: the plan may be the only optimum left, and lack it.
        """
        while (before := len(plan)) > 0:
            _, found = self._examined(reduction.instance, _WITH_SLACK, proofs, plan)
            if self._clock.expired:
                break
            reduction, ways = replaced(reduction, found, np.zeros_like(plan))
            blocks = split_blocks(Reduction.identity(reduction.instance))
            reduction = reduction.rebuilt(blocks.instance, blocks.image, blocks.offset)
            ways = ways[:, blocks.image >= 0]
            proofs = [carried(proofs[0], reduction.instance, ways)]
            plan = plan[ways >> 1].all(axis=0)
            if len(plan) > _WITH_SLACK.worth_a_pass * before or self._test_clock.expired:
                break
        return reduction if self._clock.expired else tidied(reduction)

    def _examined(
        self, instance: Instance, effort: Effort, proofs: list[ReducedCosts], plan: Bools
    ) -> tuple[Evidence, Findings]:
        length, terminal = self._untied(instance.buy), terminals_of(instance)
        known = steiner_distances(instance, length, terminal, effort.close_nodes, self._test_clock)
        evidence = Evidence(
            instance.graph, length, terminal, known, slack_of(instance, proofs), plan
        )
        found = examine(evidence, effort.depth, self._test_clock)
        self.work += _LINK_WORK * len(plan) + _PIECE_WORK * int(found.work[0])
        return evidence, found

    def _untied(self, buy: Floats) -> Floats:
        """Prices that break ties, in favour of more links, and too slightly to change an optimum.

        The tests are strict, so that all their findings hold together, and a tie would stop them.
        """
        shares = np.random.default_rng(0).uniform(0.25, 0.5, len(buy))
        return buy - shares * (self._granularity / len(buy))


def with_bought(reduction: Reduction[Instance], links: Bools) -> Reduction[Instance]:
    """Contract links that every optimum buys. Their ends are on its tree, so become terminals."""
    instance = reduction.instance
    demand = instance.demand.copy()
    demand[instance.tail[links]] = demand.max()
    marked = replace(reduction, instance=instance._replace(demand=demand))
    return marked.contracted(links, float(instance.buy[links].sum()))
