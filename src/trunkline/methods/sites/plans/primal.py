"""The best plan of one presolved instance, and the ways to find donors that may improve it."""

import numpy as np

from trunkline.base.arrays import NONE, Bools, Floats, indices
from trunkline.base.clock import Clock
from trunkline.base.graph.paths import shortest_paths
from trunkline.methods.sites.plans.anneal import anneal
from trunkline.methods.sites.plans.crossover import adopt
from trunkline.methods.sites.plans.tree import Tree, new_tree, used_arcs
from trunkline.methods.steiner.primal_dual import steiner_tree
from trunkline.routing.sites.evaluate import Routing, evaluate
from trunkline.routing.sites.instance import Instance, root_nodes

POLISH = 30  # nodes searched for each link of a new plan: about one pass over all of it
NODE_WORK = 16  # a node in that search, in table rows
_HEATS = (0.03, 0.06, 0.12, 0.25)  # as shares of a cut's cost: no one heat suits all plans
_HOPELESS = 1.05  # a plan so many times as dear as another has next to nothing to give it


class Primal:
    """Donors are made from the plan as it stands, so several threads may make them at once.

    Each is annealed until `work` nodes are searched.
    """

    def __init__(self, instance: Instance, routing: Routing, clock: Clock) -> None:
        self.instance, self.routing, self.clock = instance, routing, clock

    def annealed(self, work: int, seed: int) -> Routing:
        return self._polished(self.routing, work, seed)

    def from_slack(self, slack: Floats, work: int, seed: int) -> Routing:
        """Start from the shortest paths over the arcs that the prices have paid for."""
        graph, buy = self.instance.graph, self.instance.buy
        unpaid = np.full(len(buy), np.inf)
        np.minimum.at(unpaid, graph.link, slack)
        paths = shortest_paths(graph, unpaid + 1e-3 * buy, root_nodes(self.instance))
        return self._polished(self._priced(new_tree(self.instance, paths)), work, seed)

    def from_flows(self, work: int, seed: int) -> Routing:
        """Start from a new trunk that reaches the places where the plan's flows gather."""
        tree = new_tree(self.instance, self.routing.paths)
        shares = np.zeros(2 * len(self.instance.buy))
        arcs = tree.arc[1:]
        shares[arcs] = np.minimum(tree.load[1:] * tree.rent[arcs] / tree.buy[arcs], 1.0)
        random = np.random.default_rng(seed)
        trunk = self.trunk(shares, random.uniform(0.35, 0.8), random.uniform(0.0, 0.4))
        return self._polished(evaluate(self.instance, trunk), work, seed)

    def from_shares(self, shares: Floats, work: int, seed: int) -> Routing:
        """Start from a trunk that follows the arcs which the LP buys."""
        random = np.random.default_rng(seed)
        # Early shares are all too small, so scale them until they buy about as much as the plan.
        order = np.argsort(-shares, kind="stable")
        spent = np.cumsum(self.instance.buy[self.instance.graph.link[order[:-1]]])
        least = shares[order[np.searchsorted(spent, self.routing.buy_cost)]]
        scaled = np.minimum(shares / np.clip(2 * least, 0.05, 1.0), 1.0)
        trunk = self.trunk(scaled, random.uniform(0.35, 0.75), 0.95)
        return self._polished(evaluate(self.instance, trunk), work, seed)

    def absorb(self, donor: Routing) -> None:
        """Make the plan at least as cheap as the donor, with the best parts of both."""
        better, worse = sorted((self.routing, donor), key=lambda routing: routing.cost)
        self.routing = better
        if self.clock.expired or worse.cost > _HOPELESS * better.cost:
            return
        tree = new_tree(self.instance, better.paths)
        if adopt(tree, used_arcs(new_tree(self.instance, worse.paths))) < -1e-12 * better.cost:
            self.routing = min(better, self._priced(tree), key=lambda each: each.cost)

    def trunk(self, shares: Floats, threshold: float, discount: float) -> Bools:
        """A Steiner tree, cheaper where shares are high, on the nodes where high shares begin."""
        graph, count = self.instance.graph, len(self.instance.demand)
        leaving, entering = np.bincount(graph.head[graph.reverse], shares, count), np.zeros(count)
        np.maximum.at(entering, graph.head, shares)
        begins = (leaving >= threshold) & (entering < threshold)
        begins |= self.instance.demand >= (self.instance.buy / self.instance.rent).max()
        begins[0] = True
        share = np.minimum(np.bincount(graph.link, shares), 1.0)
        return steiner_tree(graph, self.instance.buy * (1 - discount * share), indices(begins))

    def _polished(self, start: Routing, work: int, seed: int) -> Routing:
        return self.polished(start, work, _HEATS[seed % len(_HEATS)], seed)

    def polished(self, start: Routing, work: int, heat: float, seed: int) -> Routing:
        """Anneal, then keep whatever was better at the start."""
        if self.clock.expired:
            return start
        tree = new_tree(self.instance, start.paths)
        first = used_arcs(tree)
        anneal(self.instance, tree, work, heat, seed, self.clock)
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
