"""SimpleCFL: mark sites at random, buy a tree that joins them to the root, and rent the rest."""

from typing import Any, NamedTuple

import numpy as np

from trunkline.base.arrays import Ints
from trunkline.base.clock import Clock
from trunkline.methods.paper.marking import best_q, marking_chances, paper_factor, stated
from trunkline.methods.paper.uniform import Uniform, uniform_view
from trunkline.methods.steiner.choice import PRIMAL_DUAL, SteinerChoice, Tree, chosen_tree
from trunkline.routing.outcome import Outcome
from trunkline.routing.sites.evaluate import Routing, evaluate
from trunkline.routing.sites.instance import Instance


class MarkedPlan(NamedTuple):
    """What steps 2 and 3 make of a marking."""

    marked: Ints
    tree_cost: float  # before the evaluator adds or drops any link
    alpha: float  # the tree is proved to cost at most this many times the cheapest
    routing: Routing

    def details(self, q: float) -> dict[str, Any]:
        return {"q": q, "marked": self.marked.tolist(), "tree_cost": self.tree_cost}


def sample(
    instance: Instance,
    clock: Clock,
    *,
    q: float | None,
    samples: int,
    seed: int,
    steiner: SteinerChoice = PRIMAL_DUAL,
) -> Outcome[Routing]:
    """The cheapest of `samples` runs of SimpleCFL, or of as many as the clock allows after one.

    Where all links share a ratio, one run's expected cost is at most `paper_factor(q, alpha)`
    times the optimum. With the primal-dual tree a run takes O(m log m), and the evaluator's time.
    Gupta, Kumar and Roughgarden, STOC 2003: the paper's reference 8.
    """
    q = best_q(steiner.alpha) if q is None else q
    uniform = uniform_view(instance)
    chances = marking_chances(uniform.weights, q, uniform.ratio)
    random = np.random.default_rng(seed)

    def draw() -> MarkedPlan:
        marked = uniform.sites[random.random(len(chances)) < chances]
        tree = chosen_tree(steiner, instance, uniform.cost, marked, clock)
        return buy_and_rent(instance, uniform, marked, tree)

    best, drawn = draw(), 1
    alpha = best.alpha  # later draws can only improve on the first, so its factor stands
    while drawn < samples and not clock.expired:
        best = min(best, draw(), key=lambda plan: plan.routing.cost)
        drawn += 1
    return Outcome(
        best.routing,
        guarantee=stated(paper_factor(q, alpha)) if uniform.exact else None,
        details=best.details(q)
        | {"steiner": steiner.name, "alpha": alpha}
        | {"samples": drawn, "guarantee_in_expectation": True},
    )


def buy_and_rent(
    instance: Instance, uniform: Uniform, marked: Ints, tree: Tree | None = None
) -> MarkedPlan:
    """Steps 2 and 3: buy a tree on the marked nodes and the root, by default the primal-dual."""
    tree = tree or chosen_tree(PRIMAL_DUAL, instance, uniform.cost, marked, Clock())
    bought = tree.links & np.isfinite(instance.buy)
    routing = evaluate(instance, bought)
    if not uniform.exact:
        # The tree was chosen for a typical ratio, and may hold links that are cheaper to rent.
        links = np.flatnonzero(routing.bought)
        pays = routing.bought.copy()
        pays[links] = instance.buy[links] <= instance.rent[links] * routing.flow[links]
        routing = evaluate(instance, pays)
    return MarkedPlan(marked, float(instance.buy[bought].sum()), tree.alpha, routing)
