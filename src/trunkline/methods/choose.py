"""The one place that picks an engine. The core is the general one, and each other has its reason.

Engines are imported where they are called, so that a run loads only the kernels of its own.
"""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from trunkline.base.clock import Clock
from trunkline.methods.presolve.reduction import Reduction
from trunkline.methods.rounds.settings import Found, Settings
from trunkline.model.pairs import Pairs
from trunkline.model.problem import ProblemData
from trunkline.options.methods import MethodOptions
from trunkline.routing.core.evaluate import CoreRouting, evaluate_core
from trunkline.routing.core.instance import Posed
from trunkline.routing.limits.evaluate import Sized
from trunkline.routing.limits.instance import Design, Limited
from trunkline.routing.limits.obstacles import obstacle_in
from trunkline.routing.outcome import AnyOutcome, Outcome, bound_at
from trunkline.routing.pairs.instance import PairInstance
from trunkline.routing.properties import Property
from trunkline.routing.sites.evaluate import purchases
from trunkline.routing.sites.instance import Instance, ratio_among

if TYPE_CHECKING:
    from trunkline.methods.steiner.choice import SteinerChoice


def engine_for(problem: ProblemData, method: str) -> str:
    """It decides the instance that the problem is posed as, and names the kernels to compile."""
    network, demand = problem.network, problem.demand
    if method not in ("auto", "exact"):
        return method  # one of the paper's, asked for by name
    if problem.format > 1:
        return "core" if problem.limits is None else "limits"
    if isinstance(demand, Pairs):  # the core has one root, and pairs that share an end have one too
        return "pairs" if demand.shared_end is None else "sites"
    if not demand.any_source:
        return "sites"
    # Searching at one source after another has a strong bound only with one ratio on all links.
    has_one_ratio = ratio_among(network.tail, network.head, network.rent, network.buy) is not None
    return "any-source" if has_one_ratio or len(demand.nodes) == 0 else "core"


def run_core(posed: Posed, clock: Clock, settings: Settings) -> Outcome[CoreRouting]:
    """Plain rent-or-buy goes to its own search, which need not price a saturated trunk again."""
    from trunkline.methods.core.presolve.rules import as_rent_or_buy, contract_free_links

    merged = contract_free_links(Reduction.identity(posed.core))
    if len(posed.gates) > 0 or not merged.instance.has(Property.ANY_ROUTE | Property.TWO_PRICES):
        from trunkline.methods.core.search.methods import search

        tree, bound = search(posed, merged, clock, settings)
    else:
        from trunkline.methods.rent_or_buy.search.methods import budget_for

        instance, start = as_rent_or_buy(merged.instance), settings.start
        bought = None if start is None else purchases(instance, merged.project(start))
        budget = budget_for(instance, clock, settings)
        found = best_plan(instance, clock, replace(settings, start=bought), budget)
        tree, bound = merged.expand(found.routing.flow > 0), found.bound
    plan = evaluate_core(posed.core, tree)
    return Outcome(plan, bound_at(plan.cost, bound))


def run_limits(
    limited: Limited, clock: Clock, settings: Settings, start: Design | None
) -> tuple[Sized | None, float]:
    """A plan if one is found, and a bound. One of `inf` proves that there is no plan."""
    from trunkline.methods.core.limits.search import search

    return search(limited, clock, settings, start)


def first_plan(limited: Limited, clock: Clock) -> Sized | None:
    """Any that a short search finds."""
    from trunkline.methods.core.limits.search import any_plan

    return None if obstacle_in(limited) else any_plan(limited, clock)


def best_plan(instance: Instance, clock: Clock, settings: Settings, budget: float) -> Found:
    """For rent-or-buy with a root. A Steiner problem has stronger reductions, which go first."""
    from trunkline.methods.rent_or_buy.search import rooted
    from trunkline.methods.steiner.search import rounds as steiner

    if not rooted.has_time_to_presolve(instance, clock):
        return rooted.hurried(instance, clock, settings)
    is_steiner = steiner.suits(instance, clock)
    return rooted.search(
        instance, clock, settings, budget, steiner.SteinerSearch if is_steiner else None
    )


def run(
    engine: str,
    instance: Instance | PairInstance,
    options: MethodOptions,
    clock: Clock,
    settings: Settings,
) -> AnyOutcome:
    """Any engine but the core."""
    q, samples, seed = options.q, options.samples, settings.seed
    if engine == "boosted":
        from trunkline.methods.paper.boosted import boosted

        return boosted(instance, clock, samples=samples, seed=seed)
    if isinstance(instance, PairInstance):
        from trunkline.methods.pairs.search.rounds import search

        return search(instance, clock, settings, best_plan)
    if engine == "sample":
        from trunkline.methods.paper.simple_cfl import sample

        tree = _tree_choice(options, clock, settings)
        return sample(instance, clock, q=q, samples=samples, seed=seed, steiner=tree)

    from trunkline.methods.rent_or_buy.search import methods

    if engine == "limited-independence":
        from trunkline.methods.paper.limited_independence import limited_independence

        prove = partial(methods.quick_bound, instance, clock, settings, best_plan)
        return limited_independence(instance, clock, prove, q=q, independence=options.independence)
    if engine == "derandomized":
        tree = _tree_choice(options, clock, settings)
        return methods.derandomized(instance, clock, settings, best_plan, q, tree)
    method = methods.any_source if engine == "any-source" else methods.from_source
    return method(instance, clock, settings, best_plan)


def _tree_choice(options: MethodOptions, clock: Clock, settings: Settings) -> "SteinerChoice":
    from trunkline.methods.steiner.choice import SteinerChoice

    solver = None
    if options.steiner == "exact":
        from trunkline.methods.rent_or_buy.search.methods import exact_tree

        solver = partial(exact_tree, clock=clock, settings=settings, solver=best_plan)
    return SteinerChoice(options.steiner or "primal-dual", options.component_size or 3, solver)
