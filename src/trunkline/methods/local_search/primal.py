"""The best plan of a presolved instance with two prices, and donors that may improve it."""

import numpy as np

from trunkline.base.arrays import NONE, Floats, indices
from trunkline.base.clock import Clock
from trunkline.base.graph.paths import shortest_paths
from trunkline.methods.local_search.anneal import anneal
from trunkline.methods.local_search.crossover import adopt
from trunkline.methods.local_search.tree import Tree, new_tree, used_arcs
from trunkline.routing.sites.evaluate import Routing, evaluate
from trunkline.routing.sites.instance import Instance, root_nodes

POLISH = 30  # nodes searched for each link of a new plan: about one pass over all of it
NODE_WORK = 16  # the work for a node in that search
_HEATS = (0.03, 0.06, 0.12, 0.25)  # as shares of a cut's cost: no one heat suits all plans
_HOPELESS = 1.05  # a plan so many times as dear as another has next to nothing to give it


class Primal:
    """Donors are made from the plan as it stands, so several threads may make them at once.

    Each is annealed until `work` nodes are searched.
    """

    def __init__(self, instance: Instance, routing: Routing, clock: Clock) -> None:
        self.instance, self.routing, self.clock = instance, routing, clock

    def annealed(self, work: int, seed: int) -> Routing:
        return self.polished(self.routing, work, seed)

    def from_slack(self, slack: Floats, work: int, seed: int) -> Routing:
        """Start from the shortest paths over the arcs that the prices have paid for."""
        graph, buy = self.instance.graph, self.instance.buy
        unpaid = np.full(len(buy), np.inf)
        np.minimum.at(unpaid, graph.link, slack)
        paths = shortest_paths(graph, unpaid + 1e-3 * buy, root_nodes(self.instance))
        return self.polished(self._priced(new_tree(self.instance, paths)), work, seed)

    def absorb(self, donor: Routing) -> None:
        """Make the plan at least as cheap as the donor, with the best parts of both."""
        better, worse = sorted((self.routing, donor), key=lambda routing: routing.cost)
        self.routing = better
        if self.clock.expired or worse.cost > _HOPELESS * better.cost:
            return
        tree = new_tree(self.instance, better.paths)
        if adopt(tree, used_arcs(new_tree(self.instance, worse.paths))) < -1e-12 * better.cost:
            self.routing = min(better, self._priced(tree), key=lambda each: each.cost)

    def polished(self, start: Routing, work: int, seed: int, heat: float | None = None) -> Routing:
        """Anneal, then keep whatever was better at the start."""
        if self.clock.expired:
            return start
        tree = new_tree(self.instance, start.paths)
        first = used_arcs(tree)
        anneal(self.instance, tree, work, heat or _HEATS[seed % len(_HEATS)], seed, self.clock)
        if not self.clock.expired:
            adopt(tree, first)
        return self._priced(tree)

    def _priced(self, tree: Tree) -> Routing:
        nodes = indices(used_arcs(tree) != NONE)
        arcs, bought = tree.arc[nodes], np.zeros(len(self.instance.buy), np.bool_)
        bought[self.instance.graph.link[arcs]] = (
            tree.buy[arcs] <= tree.rent[arcs] * tree.load[nodes]
        )
        return evaluate(self.instance, bought)
