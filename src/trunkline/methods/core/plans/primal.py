"""The best plan of one presolved instance, and the ways to find donors that may improve it."""

import numpy as np

from trunkline.base.arrays import Bools, Floats, indices
from trunkline.base.clock import Clock
from trunkline.base.graph.paths import Paths
from trunkline.methods.core.plans.facilities import exchange_facilities, facilities_of
from trunkline.methods.core.plans.pruning import private_arcs, pruned
from trunkline.methods.core.plans.quota import Quota
from trunkline.methods.core.plans.tree import arc_tariffs, core_tree, priced
from trunkline.methods.local_search.anneal import anneal
from trunkline.methods.local_search.crossover import adopt
from trunkline.methods.local_search.tree import Tree, used_arcs
from trunkline.routing.core.evaluate import CoreRouting, paths_to_root
from trunkline.routing.core.instance import Core
from trunkline.routing.core.tariffs import OPENING, RENT, ROLE

_HEATS = (0.01, 0.02, 0.05, 0.1)  # as shares of a cut's cost: no one heat suits all plans
_TRUNKS = (4, 12, 40)  # in sites: the flow that a new branch may hope to gather


class Primal:
    """Donors are made from the plan as it stands, so several threads may make them at once.

    Each is annealed until `work` nodes are searched. With `one_source`, it opens exactly one.
    Donors, and the leading plan that absorbs them, may overdraw an allowance. `routing` does not.
    """

    def __init__(self, core: Core, one_source: bool, clock: Clock) -> None:
        self.core, self._one_source, self._clock = core, one_source, clock
        self._tariffs, self._private = arc_tariffs(core), private_arcs(core)
        self._openings = indices(core.open & (self._tariffs[:, ROLE] == OPENING))
        self._facilities = facilities_of(core)[: 0 if one_source else None]
        self._site_flow = float(core.demand.sum() / np.count_nonzero(core.demand))
        paths = self._serving_all(self._lengths(_TRUNKS[1]), np.ones(len(core.open)))
        self.routing, price = pruned(core, paths, self._private)
        self.quota, self._leading = Quota(core, price), self.routing

    @property
    def has_choices(self) -> bool:
        return len(self._private) + len(self._openings) > 0

    def ways_of_all(self) -> tuple[Paths, Floats]:
        """The plan, extended to every site and node, and the lengths that chose the new ways."""
        length, used = self._lengths(_TRUNKS[0]), self.routing.flow[self.core.graph.link] > 0
        return self._serving_all(np.where(used, 0.1, 1.0) * length, used), length

    def reprice(self) -> None:
        """Guess the price of the allowance again, from the plan extended to all sites."""
        self.quota.price = pruned(self.core, self.ways_of_all()[0], self._private)[1]

    def annealed(self, work: int, seed: int) -> CoreRouting:
        return self.polished(self._leading, work, seed)

    def regrown(self, work: int, seed: int) -> CoreRouting:
        """Open, close or swap a source, reach out to all sites, and keep the groups that pay."""
        core, random = self.core, np.random.default_rng(seed)
        in_use = self._leading.flow[core.graph.link] > 0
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
            tree.rent[self._private] = self.quota.price * (core.graph.head[self._private] != 0)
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
        """Start from the shortest paths, with each arc the shorter the more the LP uses it."""
        core, random = self.core, np.random.default_rng(seed)
        score = shares * (1 + random.random() ** 2 * random.random(len(shares)))
        score[self._private] *= random.uniform(0.2, 1.0)
        best = np.full(len(core.demand), 1e-9)
        np.maximum.at(best, core.start, score)
        used = np.minimum(score / np.maximum(best[core.start], random.uniform(0.2, 0.8)), 1.0)
        length = self._lengths(_TRUNKS[0]) * (1.001 - used)
        # A site's own arcs lead to different places, so their lengths say little: it takes its
        # best. So does a node at which the LP has nearly made up its mind.
        is_sure = core.is_entry | (best > random.uniform(0.5, 1.2))
        length += (length.sum() + 1.0) * (is_sure[core.start] & (score < best[core.start]))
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
        return min(priced(self.core, tree), start, key=self.quota.merit)

    def absorb(self, donors: list[CoreRouting], seed: int) -> None:
        """Make the plan at least as cheap as each donor, with the best parts of all."""
        before, merit = self._leading, self.quota.merit
        for donor in donors:
            self._leading, worse = sorted((self._leading, donor), key=merit)
            if merit(worse) < np.inf and not self._clock.expired:
                tree = self._tree(self._leading.paths, 0)
                if adopt(tree, used_arcs(self._tree(worse.paths, 0))) < 0:
                    self._leading = min(self._leading, priced(self.core, tree), key=merit)
        plans = [self.routing, self._leading, *donors]
        if self.quota and merit(self._leading) < merit(before) - 1e-9 * self.routing.cost:
            tree = self._tree(self._leading.paths, seed)
            self.quota.enforce(tree, 2 * len(self.core.tail), seed, self._clock)
            plans.append(priced(self.core, tree))
        self.routing = min(plans, key=lambda plan: plan.cost)
        self._leading = min(self._leading, self.routing, key=merit)

    def _lengths(self, sites: float) -> Floats:
        """What the flow of so many sites would cost on each arc, for each of them."""
        core = self.core
        flow = np.where(core.is_entry[core.start], 1.0, sites) * self._site_flow
        cost = core.costs(core.graph.link, flow) * (self._site_flow / flow)
        return np.where(np.isinf(cost), 0.0, cost)

    def _serving_all(self, length: Floats, score: Floats | Bools) -> Paths:
        length = length.copy()
        for arcs in self._private, np.isin(self.core.graph.link, self.core.quota):
            length[arcs] += 2 * length.sum() + 1.0
        return paths_to_root(self.core, self._through_one_gate(length, score))

    def _through_one_gate(self, length: Floats, score: Floats | Bools) -> Floats:
        if self._one_source and len(self._openings) > 0:
            best = self._openings[np.argmax(score[self._openings])]
            length[self._openings], length[best] = 4 * length.sum() + 1, 0.0
        return length

    def _tree(self, paths: Paths, seed: int) -> Tree:
        tariffs = self._tariffs.copy() if len(self._private) or self.quota else self._tariffs
        tree = core_tree(self.core, paths, tariffs, self._site_flow * _TRUNKS[seed % len(_TRUNKS)])
        self.quota.soften(tree)
        return tree
