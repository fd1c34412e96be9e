"""The methods that come with a lower bound."""

import math
from dataclasses import replace

from trunkline.base.arrays import Bools
from trunkline.base.clock import Clock
from trunkline.methods.paper.marking import DEFAULT_Q, paper_factor, stated
from trunkline.methods.settings import Settings
from trunkline.methods.sites.search.any_source import best_hub
from trunkline.methods.sites.search.best_plan import best_plan, default_budget
from trunkline.methods.steiner.choice import PRIMAL_DUAL, SteinerChoice
from trunkline.routing.outcome import Outcome
from trunkline.routing.sites.evaluate import Routing
from trunkline.routing.sites.instance import Instance, common_ratio

_FACTOR = stated(paper_factor(DEFAULT_Q))
_SHORT_WORK = 5e7  # table rows: about a second, for a bound that only has to show 3.28


def auto(instance: Instance, clock: Clock, settings: Settings) -> Outcome[Routing]:
    """Search until the time limit or, with none, for a budget of work that grows with the size."""
    return _guaranteed(instance, clock, settings, _budget(instance, clock))


def exact(instance: Instance, clock: Clock, settings: Settings) -> Outcome[Routing]:
    """Search until there is a proof."""
    return _guaranteed(instance, clock, settings, math.inf)


def derandomized(
    instance: Instance,
    clock: Clock,
    settings: Settings,
    q: float | None,
    steiner: SteinerChoice = PRIMAL_DUAL,
) -> Outcome[Routing]:
    """The paper's plan. Short searches give it a bound, and a point of (CFL) if it needs one."""
    from trunkline.methods.paper.derandomized import derandomize

    quiet = Settings(threads=settings.threads)

    def feasible_plan(ratio: float) -> Bools:
        scaled = instance._replace(buy=ratio * instance.rent)
        return best_plan(scaled, clock, quiet, 0).routing.bought

    bound = best_plan(instance, clock.leaving(clock.remaining / 2), quiet, _SHORT_WORK).bound
    outcome = derandomize(
        instance, clock, q=q, lower_bound=bound, feasible_plan=feasible_plan, steiner=steiner
    )
    settings.report(outcome.routing.cost, bound)
    return outcome


def exact_tree(instance: Instance, clock: Clock, settings: Settings) -> tuple[Bools, float]:
    """The links of a Steiner tree, posed at `M = 1`, and a bound that says how near it is."""
    quiet = Settings(seed=settings.seed, threads=settings.threads)
    found = best_plan(instance, clock, quiet, math.inf)
    return found.routing.flow > 0, found.bound


def any_source(
    instance: Instance, clock: Clock, settings: Settings, *, exact: bool
) -> Outcome[Routing]:
    """Choose the root too. The present one must be a site that keeps its demand."""
    budget = math.inf if exact else _budget(instance, clock)
    hub, routing, bound = best_hub(instance, clock, settings, budget)
    proved = common_ratio(instance) is not None and routing.cost <= _FACTOR * bound
    return Outcome(routing, bound, _FACTOR if proved else None, {"source": hub})


def _budget(instance: Instance, clock: Clock) -> float:
    return default_budget(instance) if math.isinf(clock.limit) else math.inf


def _guaranteed(
    instance: Instance, clock: Clock, settings: Settings, budget: float
) -> Outcome[Routing]:
    """Promise the paper's factor, by the bound if it shows as much and else by the paper's plan."""
    routing, bound, _ = best_plan(instance, clock, settings, budget)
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
