"""The best plan of one presolved instance, and the ways to find donors that may improve it."""

import os

import numpy as np

from trunkline.base.arrays import Bools, Floats, indices
from trunkline.base.clock import Clock
from trunkline.base.graph.paths import Paths
from trunkline.methods.core.plans.facilities import exchange_facilities, facilities_of
from trunkline.methods.core.plans.pruning import private_arcs, pruned
from trunkline.methods.core.plans.tree import arc_tariffs, core_tree, priced
from trunkline.methods.sites.plans.anneal import anneal
from trunkline.methods.sites.plans.crossover import adopt
from trunkline.methods.sites.plans.tree import Tree, used_arcs
from trunkline.routing.core.evaluate import CoreRouting, paths_to_root
from trunkline.routing.core.instance import Core
from trunkline.routing.core.tariffs import ALLOWANCE, OPENS, RENT, SETUP, UNIT


def P(k, d):
    return float(os.environ.get(k, d))


_HEATS = tuple(
    P("HEAT", 1) * h for h in (0.01, 0.02, 0.05, 0.1)
)  # as shares of a cut's cost: no one heat suits all plans
_TRUNKS = (4, 12, 40)  # in sites: the flow that a new branch may hope to gather
_SOFT = 0.2  # the share by which overdrawing an allowance costs more than leaving it unused saves


class Primal:
    """Donors are made from the plan as it stands, so several threads may make them at once.

    Each is annealed until `work` nodes are searched. With `one_source`, it opens exactly one.
    """

    def __init__(self, core: Core, one_source: bool, clock: Clock) -> None:
        self.core, self._one_source, self._clock = core, one_source, clock
        self._tariffs, self._private = arc_tariffs(core), private_arcs(core)
        self._openings = indices(core.open & (self._tariffs[:, OPENS] > 0))
        self._quota = indices(self._tariffs[:, ALLOWANCE] > 0)
        self._facilities = facilities_of(core)[: 0 if one_source else None]
        self._site_flow = float(core.demand.sum() / np.count_nonzero(core.demand))
        paths = self._serving_all(self._lengths(_TRUNKS[1]), np.ones(len(core.open)))
        self.routing, self.price = pruned(core, paths, self._private)

    @property
    def has_choices(self) -> bool:
        return len(self._private) + len(self._openings) > 0

    def ways_of_all(self) -> tuple[Paths, Floats]:
        """The plan, extended to every site and node, and the lengths that chose the new ways."""
        length, used = self._lengths(_TRUNKS[0]), self.routing.flow[self.core.graph.link] > 0
        return self._serving_all(np.where(used, 0.1, 1.0) * length, used), length

    def annealed(self, work: int, seed: int) -> CoreRouting:
        return self.polished(self.routing, work, seed)

    def regrown(self, work: int, seed: int) -> CoreRouting:
        """Open, close or swap a source, reach out to all sites, and keep the groups that pay."""
        core, random = self.core, np.random.default_rng(seed)
        in_use = self.routing.flow[core.graph.link] > 0
        length = self._lengths(random.choice(_TRUNKS)) * random.uniform(1, 1.3, len(in_use))
        length[in_use] *= random.uniform(0.1, 0.6)
        chosen = in_use[self._openings]
        for was_open in [(True,), (False,), (True, False)][2 if self._one_source else seed % 3]:
            if len(some := indices(in_use[self._openings] == was_open)) > 0:
                chosen[random.choice(some)] = not was_open
        length[self._openings] = np.where(chosen, 0.0, length[self._openings] + length.sum())
        paths = self._serving_all(length, -length)
        if len(self._private) > 0:
            tree = self._tree(paths, seed)
            tree.tariffs[self._private, RENT] *= 2.0
            tree.rent[self._private] = 2 * self.price * (core.graph.head[self._private] != 0)
            anneal(core, tree, work // 2, _HEATS[0], seed, self._clock)
            used = priced(core, tree).flow[core.graph.link] > 0
            paths = self._serving_all(np.where(used, 0.0, length), used)
        return self.polished(pruned(core, paths, self._private)[0], work, seed)

    def from_slack(self, slack: Floats, work: int, seed: int) -> CoreRouting:
        """Start from the shortest paths over the arcs that a dual ascent has paid for."""
        length = self._lengths(1)
        length = np.minimum(slack, length) + 1e-2 * length
        paths = self._serving_all(length, -slack)
        return self.polished(pruned(self.core, paths, self._private)[0], work, seed)

    def from_shares(self, shares: Floats, work: int, seed: int) -> CoreRouting:
        """Start with each node on the arc that the LP uses most, give or take some noise."""
        core, random = self.core, np.random.default_rng(seed)
        score = shares * (1 + random.uniform(0, 2) ** 2 * random.random(len(shares)))
        score[self._private] *= random.uniform(0.2, 1.0)
        best = np.zeros(len(core.demand))
        np.maximum.at(best, core.start, score)
        length = self._lengths(_TRUNKS[0]) * (1.01 - shares)
        length = best[core.start] - score + 0.01 * length / max(length[core.open].sum(), 1e-300)
        if len(self._quota) > 0:  # pruning must have more to choose from than the coverage needs
            length[self._private] += 2 * (
                score[self._private] < 0.5 * best[core.start[self._private]]
            )
        paths = paths_to_root(core, self._through_one_gate(length, score))
        return self.polished(pruned(core, paths, self._private)[0], work, seed)

    def polished(self, start: CoreRouting, work: int, seed: int) -> CoreRouting:
        """Anneal, then keep whatever was better at the start."""
        if self._clock.expired or np.isinf(start.paths.distance[self.core.demand > 0]).any():
            return start
        tree, heat = self._tree(start.paths, seed), _HEATS[seed % len(_HEATS)]
        first = used_arcs(tree)
        if len(self._facilities) > 0:
            scale = heat * min(start.cost, self.routing.cost) / len(self._facilities) ** 0.5 / 3
            exchange_facilities(self.core, self._facilities, tree, work, scale, seed, self._clock)
            work, heat = work // 4, _HEATS[0]
        anneal(self.core, tree, work, heat, seed, self._clock)
        if not self._clock.expired:
            adopt(tree, first)
        return min(self._settled(tree, work // 4, seed), start, key=lambda each: each.cost)

    def absorb(self, donor: CoreRouting) -> None:
        """Make the plan at least as cheap as the donor, with the best parts of both."""
        better, worse = sorted((self.routing, donor), key=lambda routing: routing.cost)
        self.routing = better
        if self._clock.expired or worse.cost == np.inf:
            return
        tree = self._tree(better.paths, 0)
        if adopt(tree, used_arcs(self._tree(worse.paths, 0))) < -1e-12 * better.cost:
            merged = self._settled(tree, 2 * len(self.core.tail), 0)
            self.routing = min(better, merged, key=lambda each: each.cost)

    def _lengths(self, sites: float) -> Floats:
        """What the flow of so many sites would cost on each arc, for each of them."""
        core = self.core
        flow = np.where(core.is_entry[core.start], 1.0, sites) * self._site_flow
        cost = core.costs(core.graph.link, flow) * (self._site_flow / flow)
        return np.where(np.isinf(cost), 0.0, cost)

    def _serving_all(self, length: Floats, score: Floats | Bools) -> Paths:
        length = length.copy()
        length[self._private] += length.sum() + 1.0
        return paths_to_root(self.core, self._through_one_gate(length, score))

    def _through_one_gate(self, length: Floats, score: Floats | Bools) -> Floats:
        if self._one_source and len(self._openings) > 0:
            best = self._openings[np.argmax(score[self._openings])]
            length[self._openings], length[best] = 4 * length.sum() + 1, 0.0
        return length

    def _tree(self, paths: Paths, seed: int) -> Tree:
        """An allowance becomes a price on its use, which is a little higher beyond it."""
        tariffs = self._tariffs.copy() if len(self._private) else self._tariffs
        tree = core_tree(self.core, paths, tariffs, self._site_flow * _TRUNKS[seed % len(_TRUNKS)])
        tariffs[self._quota, SETUP], tariffs[self._quota, UNIT] = 0.0, 2 * _SOFT * self._usual_price
        tree.rent[self._quota] = (1 - _SOFT) * self.price
        return tree

    @property
    def _usual_price(self) -> float:
        return self.price or min(self.routing.cost, 1e30) / self.core.demand.sum() + 1e-30

    def _settled(self, tree: Tree, work: int, seed: int) -> CoreRouting:
        """Price the tree. First raise the price of overdrawing until it stops, and use the rest."""
        for arc in self._quota.tolist():
            node, allowance = self.core.start[arc], tree.tariffs[arc, ALLOWANCE]
            for attempt in range(8):
                if tree.load[node] > allowance:
                    tree.tariffs[arc, UNIT] *= 2 + attempt**2
                    anneal(self.core, tree, work, 0.0, seed + attempt, self._clock)
            tree.rent[arc], tree.tariffs[arc, SETUP] = 0.0, self._usual_price * 1e3 * allowance
            anneal(self.core, tree, work, 0.0, seed, self._clock)
        return priced(self.core, tree)
