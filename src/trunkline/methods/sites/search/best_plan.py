"""One search from beginning to end, and its priced result."""

from typing import NamedTuple

import numpy as np

from trunkline.base.clock import Clock
from trunkline.base.workers import Workers
from trunkline.methods.incumbent import Incumbent, cost_granularity
from trunkline.methods.paper.simple_cfl import sample
from trunkline.methods.settings import Settings
from trunkline.methods.sites.search.rounds import Search
from trunkline.methods.sites.search.steiner import SteinerSearch, suits
from trunkline.routing.sites.evaluate import Routing, evaluate, purchases
from trunkline.routing.sites.instance import Instance

_CLOSING_SECONDS = 6e-7  # for each link: what it takes to stop the search and price its plan
_OPENING_SECONDS = 3.9e-6  # for each link: presolve and a first plan, which no clock cuts short
_NOTICED = 0.1  # seconds by which those may overrun a limit


class Found(NamedTuple):
    routing: Routing
    bound: float
    work: float


def default_budget(instance: Instance) -> float:
    """Work that takes seconds on a town, and that allows a round of steps on any network."""
    return 6e8 + 1e4 * len(instance.tail)


def best_plan(instance: Instance, clock: Clock, settings: Settings, budget: float) -> Found:
    if clock.remaining + _NOTICED < (_OPENING_SECONDS + _CLOSING_SECONDS) * len(instance.tail):
        return _hurried(instance, clock, settings)
    incumbent = Incumbent(cost_granularity(instance), settings.gap, settings.report)
    if settings.start is not None:
        start = evaluate(instance, settings.start)
        incumbent.offer_plan(start.flow > 0, start.cost)
    search_clock = clock.leaving(_CLOSING_SECONDS * len(instance.tail))
    with Workers(settings.threads) as workers:
        given = instance, incumbent, budget, settings.seed, search_clock, workers
        search = Search(*given)
        work = (
            _steiner_first(SteinerSearch(*given), search)
            if suits(instance, search_clock)
            else search.run()
        )
    if search_clock.expired:
        clock.expire()
    plan = evaluate(instance, purchases(instance, incumbent.tree))
    return Found(plan, plan.cost if incumbent.optimal else min(incumbent.bound, plan.cost), work)


def _steiner_first(steiner: SteinerSearch, general: Search) -> float:
    """The general search takes what the one for Steiner trees leaves. Return the work of both."""
    general.work += steiner.run()
    general.reduction = steiner.reduction
    return general.work if steiner.stopped else general.run()


def _hurried(instance: Instance, clock: Clock, settings: Settings) -> Found:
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
    bound = min(float(least.sum()) * (1 - 1e-9), plan.cost)
    settings.report(plan.cost, bound)
    clock.expire()
    return Found(plan, bound, 0.0)
