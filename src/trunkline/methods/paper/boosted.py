"""Boosted sampling: mark pairs at random, buy a forest that joins each, and rent the rest."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar, overload

import numpy as np

from trunkline.base.arrays import Bools, Floats, Ints
from trunkline.base.clock import Clock
from trunkline.methods.paper.uniform import uniform_view
from trunkline.methods.steiner.forest import steiner_forest
from trunkline.routing.outcome import Outcome
from trunkline.routing.pairs.evaluate import PairRouting, evaluate_pairs
from trunkline.routing.pairs.instance import PairInstance, links_of
from trunkline.routing.sites.evaluate import Routing, evaluate
from trunkline.routing.sites.instance import Instance

_FACTOR = 5.0  # times the optimum, in expectation: the bound that the paper cites

_Routing = TypeVar("_Routing", Routing, PairRouting)


@overload
def boosted(instance: Instance, clock: Clock, *, samples: int, seed: int) -> Outcome[Routing]: ...
@overload
def boosted(
    instance: PairInstance, clock: Clock, *, samples: int, seed: int
) -> Outcome[PairRouting]: ...
def boosted(
    instance: Instance | PairInstance, clock: Clock, *, samples: int, seed: int
) -> Outcome[Routing | PairRouting]:
    """The cheapest of `samples` runs, or of as many as the clock allows after one.

    A pair of weight `w` is marked with probability `min(1, w / M)`. With one source, each site
    makes a pair with it. Where all links share a ratio, one run's expected cost is at most 5 times
    the optimum. Fleischer, Könemann, Leonardi and Schäfer, STOC 2006: the paper's reference 4.
    """
    if isinstance(instance, PairInstance):
        ends = np.column_stack((instance.origin, instance.destination))
        price = partial(evaluate_pairs, instance)
        return _best_run(links_of(instance), ends, instance.weight, price, clock, samples, seed)
    sites = np.flatnonzero(instance.demand > 0)
    ends = np.column_stack((np.full(len(sites), instance.root), sites)).astype(np.int32)
    weight = instance.demand[sites]
    best = _best_run(instance, ends, weight, partial(evaluate, instance), clock, samples, seed)
    best.details["marked"] = [site for _, site in best.details["marked"]]
    return best


def _best_run(
    links: Instance,
    ends: Ints,
    weight: Floats,
    price: Callable[[Bools], _Routing],
    clock: Clock,
    samples: int,
    seed: int,
) -> Outcome[_Routing]:
    uniform, random = uniform_view(links), np.random.default_rng(seed)

    def draw() -> tuple[_Routing, Ints, float]:
        marked = ends[random.random(len(weight)) < weight / uniform.ratio]
        forest = steiner_forest(links.graph, uniform.cost, marked[:, 0], marked[:, 1]).links
        forest &= np.isfinite(links.buy)
        routing = price(forest)
        if not uniform.exact:
            # The forest was chosen for a typical ratio, and may hold links cheaper to rent.
            pays = routing.bought.copy()
            pays[routing.bought] = links.buy[pays] <= links.rent[pays] * routing.flow[pays]
            routing = price(pays)
        return routing, marked, float(links.buy[forest].sum())

    best, drawn = draw(), 1
    while drawn < samples and not clock.expired:
        best = min(best, draw(), key=lambda run: run[0].cost)
        drawn += 1
    routing, marked, tree_cost = best
    details = {"q": 1.0, "marked": marked.tolist(), "tree_cost": tree_cost, "samples": drawn}
    return Outcome(
        routing,
        guarantee=_FACTOR if uniform.exact else None,
        details={**details, "guarantee_in_expectation": True},
    )
