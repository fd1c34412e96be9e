"""The methods that come with a lower bound, and the paper's factor where it is proved."""

import math
from dataclasses import replace

from trunkline.base.arrays import Bools
from trunkline.base.clock import Clock
from trunkline.methods.paper.marking import DEFAULT_Q, paper_factor, stated
from trunkline.methods.rent_or_buy.search.any_source import best_hub
from trunkline.methods.rounds.settings import Settings, SiteSolver
from trunkline.methods.steiner.choice import SteinerChoice
from trunkline.routing.outcome import Outcome
from trunkline.routing.sites.evaluate import Routing
from trunkline.routing.sites.instance import Instance, common_ratio

_FACTOR = stated(paper_factor(DEFAULT_Q))
_SHORT_WORK = 5e7  # about a second, for a bound that only has to show a factor


def budget_for(instance: Instance, clock: Clock, settings: Settings) -> float:
    """Work that takes seconds on a town, and that allows a round of steps on any network."""
    return settings.budget(6e8 + 1e4 * len(instance.tail), clock)


def from_source(
    instance: Instance, clock: Clock, settings: Settings, solver: SiteSolver
) -> Outcome[Routing]:
    """Promise the paper's factor, by the bound if it shows as much and else by the paper's plan."""
    routing, bound, _ = solver(instance, clock, settings, budget_for(instance, clock, settings))
    if common_ratio(instance) is None:
        return Outcome(routing, bound)
    if routing.cost <= _FACTOR * bound:
        return Outcome(routing, bound, _FACTOR)
    if clock.expired:
        return Outcome(routing, bound, stated(routing.cost / bound) if bound else None)
    from trunkline.methods.paper.derandomized import derandomize

    paper = derandomize(instance, clock, q=None, lower_bound=bound)
    cheaper = min(routing, paper.routing, key=lambda each: each.cost)
    return replace(paper, routing=cheaper, details={})


def any_source(
    instance: Instance, clock: Clock, settings: Settings, solver: SiteSolver
) -> Outcome[Routing]:
    """Choose the root too. The present one must be a site that keeps its demand."""
    budget = budget_for(instance, clock, settings)
    hub, routing, bound = best_hub(instance, clock, settings, budget, solver)
    proved = common_ratio(instance) is not None and routing.cost <= _FACTOR * bound
    return Outcome(routing, bound, _FACTOR if proved else None, {"source": hub})


def quick_bound(instance: Instance, clock: Clock, settings: Settings, solver: SiteSolver) -> float:
    """For a plan of the paper's, in at most half of the time."""
    quiet = Settings(threads=settings.threads)
    return solver(instance, clock.leaving(clock.remaining / 2), quiet, _SHORT_WORK).bound


def derandomized(
    instance: Instance,
    clock: Clock,
    settings: Settings,
    solver: SiteSolver,
    q: float | None,
    steiner: SteinerChoice,
) -> Outcome[Routing]:
    """The paper's plan. Short searches give it a bound, and a point of (CFL) if it needs one."""
    from trunkline.methods.paper.derandomized import derandomize

    def feasible_plan(ratio: float) -> Bools:
        scaled = instance._replace(buy=ratio * instance.rent)
        return solver(scaled, clock, Settings(threads=settings.threads), 0).routing.bought

    bound = quick_bound(instance, clock, settings, solver)
    outcome = derandomize(
        instance, clock, q=q, lower_bound=bound, feasible_plan=feasible_plan, steiner=steiner
    )
    settings.report(outcome.routing.cost, bound)
    return outcome


def exact_tree(
    instance: Instance, clock: Clock, settings: Settings, solver: SiteSolver
) -> tuple[Bools, float]:
    """The links of a Steiner tree, posed at `M = 1`, and a bound that says how near it is."""
    found = solver(instance, clock, Settings(settings.seed, settings.threads), math.inf)
    return found.routing.flow > 0, found.bound
