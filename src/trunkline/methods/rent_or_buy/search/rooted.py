"""One search with a given root, from beginning to end, and its priced result."""

import numpy as np

from trunkline.base.clock import Clock
from trunkline.methods.paper.simple_cfl import sample
from trunkline.methods.rent_or_buy.search.rounds import Search
from trunkline.methods.rounds.incumbent import Incumbent
from trunkline.methods.rounds.settings import Found, Settings, means_of
from trunkline.methods.steiner.search.rounds import SteinerSearch
from trunkline.routing.granularity import cost_granularity
from trunkline.routing.outcome import TOLERANCE, bound_at
from trunkline.routing.sites.evaluate import evaluate, purchases
from trunkline.routing.sites.instance import Instance

_CLOSING_SECONDS = 6e-7  # for each link: what it takes to stop the search and price its plan
_OPENING_SECONDS = 3.9e-6  # for each link: presolve and a first plan, which no clock cuts short
_NOTICED = 0.1  # seconds by which those may overrun a limit


def has_time_to_presolve(instance: Instance, clock: Clock) -> bool:
    return clock.remaining + _NOTICED >= (_OPENING_SECONDS + _CLOSING_SECONDS) * len(instance.tail)


def search(
    instance: Instance,
    clock: Clock,
    settings: Settings,
    budget: float,
    first: type[SteinerSearch] | None,
) -> Found:
    """The general search takes what a `first` one leaves."""
    incumbent = Incumbent(cost_granularity(instance), settings.gap, settings.report)
    if settings.start is not None:
        start = evaluate(instance, settings.start)
        incumbent.offer_plan(start.flow > 0, start.cost)
    with means_of(clock, settings, budget, _CLOSING_SECONDS * len(instance.tail)) as means:
        general, special = Search(instance, incumbent, means), None
        if first:
            special = first(instance, incumbent, means)
            general.work += special.run()
            general.reduction = special.reduction
        if not (special and special.stopped):
            general.run()
    plan = evaluate(instance, purchases(instance, incumbent.tree))
    return Found(plan, bound_at(plan.cost, incumbent.bound), general.work)


def hurried(instance: Instance, clock: Clock, settings: Settings) -> Found:
    """The quickest plan. Its bound is the cheapest link by which each site can leave."""
    if settings.start is None:
        plan = sample(instance, clock, q=None, samples=1, seed=settings.seed).routing
    else:
        plan = evaluate(instance, settings.start)
    graph, demand = instance.graph, instance.demand
    tails = graph.head[graph.reverse]
    arcs = np.flatnonzero(demand[tails] > 0)
    least = np.where(demand > 0, np.inf, 0.0)
    np.minimum.at(least, tails[arcs], instance.costs(graph.link[arcs], demand[tails[arcs]]))
    bound = bound_at(plan.cost, float(least.sum()) * (1 - TOLERANCE / 2))
    settings.report(plan.cost, bound)
    clock.expire()
    return Found(plan, bound, 0.0)
