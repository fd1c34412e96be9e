"""The estimator of Theorem 2.1: twice the fractional tree of Lemma 2.4, and the rent of Claim 2.1.

Both are expectations over the sites that are still undecided.
"""

from dataclasses import dataclass

import numpy as np

from trunkline.base.arrays import NONE, Bools, Floats
from trunkline.base.clock import Clock
from trunkline.base.graph.ball import new_ball
from trunkline.methods.paper.lp.point import Point, paths_to_root
from trunkline.methods.paper.nearest import (
    BLOCK,
    Limits,
    Lists,
    append_list,
    new_lists,
    rent_saved,
    set_miss,
)
from trunkline.methods.paper.uniform import Uniform

# Shared out among the sites. An entry takes about 17 bytes.
_ALL_ENTRIES = 16_000_000
_ALL_NODES = 200_000_000  # searched: some seconds


@dataclass
class Estimator:
    """`value` bounds the expected cost of SimpleCFL, given the decisions so far."""

    value: float
    overstated: float  # the most that cut lists added to the first `value`
    _lists: Lists
    _weights: Floats
    _tree_growth: Floats  # of each site: twice what marking it adds to the fractional tree

    def decide(self, site: int) -> None:
        """Mark the site or rule it out, whichever leaves the lower `value`. It never rises."""
        miss = float(self._lists.miss[site])
        if miss == 0:
            return
        extra = float(self._tree_growth[site]) - rent_saved(self._lists, self._weights, site)
        decided = 0.0 if extra < 0 else 1.0
        self.value += (miss - decided) * extra
        set_miss(self._lists, site, decided)

    @property
    def marked(self) -> Bools:
        certain: Bools = self._lists.miss[:-1] == 0
        return certain


def list_limits(uniform: Uniform, negligible: float) -> Limits:
    """Limits that overstate the whole rent by at most `negligible`, if memory and work allow."""
    count = max(1, len(uniform.sites))
    return Limits(
        entries=min(count, max(BLOCK, _ALL_ENTRIES // count)),
        nodes=max(BLOCK, _ALL_NODES // count),
        remainder=negligible / (float(uniform.weights.sum()) or 1.0),
    )


def build_estimator(
    uniform: Uniform, chances: Floats, point: Point, limits: Limits, clock: Clock
) -> Estimator | None:
    """The estimator with no site decided, or `None` if the clock expires.

    One bounded search for each site. Deciding all sites then takes O(BLOCK + K / BLOCK) for each
    entry, where K is the length of a list.
    """
    graph, sites, weights = uniform.graph, uniform.sites, uniform.weights
    to_root = paths_to_root(uniform).distance
    site_at = np.full(len(to_root), NONE, np.int32)
    site_at[sites] = np.arange(len(sites))
    ball, lists = new_ball(graph), new_lists(chances, limits)
    expected, overstated = np.empty(len(sites)), np.empty(len(sites))
    for site, node in enumerate(sites.tolist()):
        if clock.expired:
            return None
        expected[site], overstated[site] = append_list(
            graph, uniform.cost, site_at, node, to_root[node], limits, ball, lists
        )
    tree_growth = 2 * uniform.ratio * point.assigned
    value = 2 * point.buying + float((chances * tree_growth + weights * expected).sum())
    return Estimator(value, float((weights * overstated).sum()), lists, weights, tree_growth)
