"""Connected facility location: search at one hub after another, wherever the bound is weakest."""

from dataclasses import replace

import numpy as np

from trunkline.base.arrays import Bools
from trunkline.base.clock import Clock
from trunkline.methods.rent_or_buy.bounds.any_source import HubBounds
from trunkline.methods.rounds.incumbent import Incumbent
from trunkline.methods.rounds.settings import Settings, SiteSolver
from trunkline.routing.granularity import cost_granularity
from trunkline.routing.outcome import bound_at
from trunkline.routing.sites.evaluate import Routing, evaluate, purchases
from trunkline.routing.sites.instance import Instance

_NEARLY_PROVED = 1e-3  # below this gap a proof is near, so every search goes on to one


def best_hub(
    instance: Instance, clock: Clock, settings: Settings, budget: float, solver: SiteSolver
) -> tuple[int, Routing, float]:
    """A hub, its plan, and a bound on the plans of all hubs. The root's own demand counts too.

    The first search may take the `budget` and half of the time. The others share as much again.
    """
    if not instance.demand.any():
        return instance.root, evaluate(instance, np.zeros(len(instance.tail), np.bool_)), 0.0
    incumbent = Incumbent(cost_granularity(instance), settings.gap, settings.report)
    bounds = HubBounds(instance, clock.leaving(0.9 * clock.remaining))
    hub, finished, left = bounds.first_hub(), set(), 2 * budget
    each = replace(settings, gap=settings.gap / 2, report=lambda cost, bound: None)
    search_clock, best = clock.leaving(clock.remaining / 2), None
    if settings.start is not None and (own := settings.start_hub) is not None:
        best = _centred(instance, own, evaluate(_rooted(instance, own), settings.start))
        incumbent.offer_plan(best[1].flow > 0, best[1].cost)
    while best is None or not (
        incumbent.good_enough or clock.expired or left <= 0 or hub in finished
    ):
        found = solver(_rooted(instance, hub), search_clock, each, min(budget, left))
        if each.gap == 0 and not search_clock.expired:
            finished.add(hub)
        centre, routing = _centred(instance, hub, found.routing)
        if best is None or routing.cost < incumbent.cost:
            best = centre, routing
            incumbent.offer_plan(routing.flow > 0, routing.cost)
        bounds.add(hub, found.bound)
        hub, left, search_clock = bounds.weakest(clock), left - found.work, clock
        incumbent.offer_bound(bounds.least)
        gap = 1 - incumbent.bound / incumbent.cost if incumbent.cost else 0.0
        each = replace(each, gap=gap / 4 if gap > _NEARLY_PROVED else 0.0, start=best[1].bought)
    return *best, bound_at(best[1].cost, incumbent.bound)


def _rooted(instance: Instance, hub: int) -> Instance:
    demand = instance.demand.copy()
    demand[hub] = 0.0
    return instance._replace(demand=demand, root=hub)


def _centred(instance: Instance, hub: int, routing: Routing) -> tuple[int, Routing]:
    """Move the hub to the centroid of the plan's tree, which lowers the flow on every link."""
    heavy: Bools = routing.flow > instance.demand.sum() / 2
    if not heavy.any():
        return hub, routing
    order = routing.paths.order[1:]
    centre = int(order[heavy[instance.graph.link[routing.paths.arc[order]]]][-1])
    moved = _rooted(instance, centre)
    return centre, evaluate(moved, purchases(moved, routing.flow > 0))
