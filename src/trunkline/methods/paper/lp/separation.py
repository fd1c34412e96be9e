"""Prices a `z` for (CFL), and finds cuts that a solution of the master LP violates."""

import numpy as np

from trunkline.base.arrays import Floats, Ints, indices
from trunkline.base.clock import Clock
from trunkline.base.graph.ball import new_ball
from trunkline.base.graph.paths import shortest_paths
from trunkline.methods.paper.lp.assignment import assign, new_flow
from trunkline.methods.paper.lp.master import Cut
from trunkline.methods.paper.lp.point import Point, priced_point
from trunkline.methods.paper.uniform import Uniform

_CUTS_PER_SITE = 6  # in a round, the most violated: more slow the LP more than they help
_VIOLATION = 5e-9  # above the master's own tolerance, or a cut could be found again and again

# In the units of `Master.work`.
_WORK_PER_VISIT = 12
_WORK_PER_SITE = 30_000
_WORK_PER_LINK = 40


class Separator:
    """Lays out the master's columns: `z` for the open links, then each site's `x`.

    A site has one `x` for each of its `radii`, the distances at which it has a facility that is
    no further than the root. Facilities at one distance cost the same, and a cut counts an `x`
    only when its set holds all of them.
    """

    def __init__(self, uniform: Uniform, q: float) -> None:
        graph = uniform.graph
        self._uniform, self._q = uniform, q
        self._ball, self._flow = new_ball(graph), new_flow(graph)
        arcs = indices(np.arange(len(graph.head)) < graph.reverse)
        self._links = graph.link[arcs]
        self._ends = np.stack((graph.head[arcs], graph.head[graph.reverse[arcs]]))
        self.link_count = len(arcs)
        self.radii = [_radii(uniform, site) for site in uniform.sites]
        self.first: Ints = np.cumsum([len(arcs), *map(len, self.radii[:-1])], dtype=np.int32)
        self.work = 0.0

    def prices(self) -> Floats:
        """The objective `B + q R`, by column."""
        uniform = self._uniform
        rents = (self._q * w * radii for w, radii in zip(uniform.weights, self.radii, strict=True))
        return np.concatenate((uniform.ratio * uniform.cost[self._links], *rents))

    def probe(
        self, capacity: Floats, solution: Floats, clock: Clock
    ) -> tuple[Point | None, list[Cut]]:
        """The best point whose `z` is `capacity`, and those of its cuts that `solution` violates.

        The point comes from flows that were really sent, so it is feasible whatever the solver's
        tolerances were. It is `None` if the clock expires.
        """
        uniform, flow = self._uniform, self._flow
        z = np.zeros(len(uniform.cost))
        z[self._links] = capacity
        assigned, cuts = np.empty(len(uniform.sites)), []
        for j, site in enumerate(uniform.sites.tolist()):
            if clock.expired:
                return None, []
            flow.visits[0] = 0
            assigned[j] = assign(
                uniform.graph, uniform.cost, z, site, uniform.root, self._ball, flow
            )
            cuts += self._violated_cuts(j, solution)
            self.work += _WORK_PER_VISIT * int(flow.visits[0])
            self.work += _WORK_PER_SITE + _WORK_PER_LINK * (self.link_count + len(flow.level))
        return priced_point(uniform, self._q, z, assigned), cuts

    def _violated_cuts(self, j: int, solution: Floats) -> list[Cut]:
        """The nodes up to each level form a set without the root, and with every nearer node."""
        levels, rank = np.unique(self._flow.level, return_inverse=True)
        inner, outer = rank[self._ends].min(axis=0), rank[self._ends].max(axis=0)
        z, first = solution[: self.link_count], int(self.first[j])
        change = np.bincount(inner, z, len(levels)) - np.bincount(outer, z, len(levels))
        held = np.searchsorted(self.radii[j], levels[1:])
        x = solution[first : first + len(self.radii[j])]
        violation = np.cumsum(x)[held - 1] - np.cumsum(change)[:-1]
        violated = np.flatnonzero(violation > _VIOLATION)
        unpaid = (violation * np.diff(levels))[violated]
        return [
            Cut(indices((inner <= level) & (level < outer)), range(first, first + held[level]))
            for level in violated[np.argsort(-unpaid, kind="stable")[:_CUTS_PER_SITE]]
        ]


def _radii(uniform: Uniform, site: int) -> Floats:
    distance = shortest_paths(uniform.graph, uniform.cost, np.array([site], np.int32)).distance
    return np.unique(distance[distance <= distance[uniform.root]])
