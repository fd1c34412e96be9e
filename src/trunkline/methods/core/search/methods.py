"""`auto` and `exact` for the core problem."""

import math
from dataclasses import replace

import numpy as np

from trunkline.base.arrays import Bools
from trunkline.base.clock import Clock
from trunkline.base.workers import Workers
from trunkline.methods.core.presolve.rules import contract_free_links
from trunkline.methods.core.search.one_source import OneSource
from trunkline.methods.core.search.rounds import Means, Search
from trunkline.methods.incumbent import Incumbent, common_granularity
from trunkline.methods.reduction import Reduction
from trunkline.methods.settings import Settings
from trunkline.methods.sites.search.best_plan import best_plan, default_budget
from trunkline.routing.core.evaluate import CoreRouting, evaluate_core
from trunkline.routing.core.instance import Core, Posed
from trunkline.routing.core.tariffs import FIXED, LENGTH, OPENS, PER_UNIT, RENT, SETUP, UNIT
from trunkline.routing.outcome import Outcome, bound_at
from trunkline.routing.sites.evaluate import purchases
from trunkline.routing.sites.instance import Instance, build_instance

_LEAST_WORK, _LINK_WORK = 6e8, 1e5  # table rows: seconds on a town, and a thousand steps on any
_CLOSING_SECONDS = 2e-6  # for each link: what it takes to stop the search and price its plan


def search(posed: Posed, clock: Clock, settings: Settings, *, exact: bool) -> Outcome[CoreRouting]:
    """With no time limit, `auto` has a budget of work that grows with the size."""
    core = posed.core
    is_budgeted = not exact and math.isinf(clock.limit)
    merged = contract_free_links(Reduction.identity(core))
    if len(posed.gates) == 0 and (instance := _as_rent_or_buy(merged.instance)) is not None:
        start = settings.start
        bought = None if start is None else purchases(instance, merged.project(start))
        budget = default_budget(instance) if is_budgeted else math.inf
        found = best_plan(instance, clock, replace(settings, start=bought), budget)
        is_optimal = found.bound == found.routing.cost
        return _outcome(core, merged.expand(found.routing.flow > 0), found.bound, is_optimal)
    incumbent = Incumbent(core_granularity(core), settings.gap, settings.report)
    if settings.start is not None:
        plan = evaluate_core(core, settings.start)
        if np.count_nonzero(plan.flow[posed.gates]) <= 1:
            incumbent.offer_plan(plan.flow > 0, plan.cost)
    search_clock = clock.leaving(_CLOSING_SECONDS * len(core.tail))
    with Workers(settings.threads) as workers:
        budget = _LEAST_WORK + _LINK_WORK * len(core.tail) if is_budgeted else math.inf
        means = Means(budget, settings.seed, search_clock, workers)
        if len(posed.gates) > 0:
            OneSource(posed, incumbent, settings.gap, means).run(settings.start)
        else:
            Search(merged, incumbent, means).run(settings.start)
    if search_clock.expired:
        clock.expire()
    return _outcome(core, incumbent.tree, incumbent.bound, incumbent.optimal)


def _outcome(core: Core, tree: Bools, bound: float, is_optimal: bool) -> Outcome[CoreRouting]:
    plan = evaluate_core(core, tree)
    return Outcome(plan, bound_at(plan.cost, bound, is_optimal))


def _as_rent_or_buy(core: Core) -> Instance | None:
    """The special case, whose own search is faster: a saturated trunk need not be priced again."""
    at_root = np.column_stack((core.tail, core.head)) == core.root
    on_offer = ~core.is_closed
    if core.tariffs[:, UNIT:OPENS].any() or not (core.ways | at_root)[on_offer].all():
        return None
    rent, buy = (np.where(on_offer, core.tariffs[:, column], np.inf) for column in (RENT, SETUP))
    return build_instance(core.tail, core.head, rent, buy, core.demand, core.root)


def core_granularity(core: Core) -> float:
    """The largest decimal that divides the cost of every plan, or 0 where none is evident."""
    own = core.open & core.is_entry[core.start]
    shared = np.ones(len(core.tail), np.bool_)
    shared[core.graph.link[own]] = False
    tariffs, demand = core.tariffs[shared], core.demand
    return common_granularity(
        (core.costs(core.graph.link[own], demand[core.start[own]]),),
        (tariffs[:, SETUP],),
        (tariffs[:, (RENT, UNIT)], demand),
        (tariffs[:, LENGTH], core.sizes[:, FIXED]),
        (tariffs[:, LENGTH], core.sizes[:, PER_UNIT], demand),
    )
