"""Theorem 2.1: SimpleCFL with its marks chosen by conditional expectations."""

import math
from collections.abc import Callable

import numpy as np

from trunkline.base.arrays import Bools, Floats, Ints
from trunkline.base.clock import Clock
from trunkline.methods.paper.estimator import Estimator, build_estimator, list_limits
from trunkline.methods.paper.lp.point import paths_to_root, point_of_plan
from trunkline.methods.paper.lp.relaxation import Relaxation, improved, solve_relaxation
from trunkline.methods.paper.marking import DEFAULT_Q, marking_chances, paper_factor, stated
from trunkline.methods.paper.simple_cfl import buy_and_rent
from trunkline.methods.paper.uniform import Uniform, uniform_view
from trunkline.methods.steiner.choice import PRIMAL_DUAL, SteinerChoice, chosen_tree
from trunkline.methods.steiner.primal_dual import steiner_tree
from trunkline.routing.outcome import Outcome
from trunkline.routing.sites.evaluate import Routing
from trunkline.routing.sites.instance import Instance

# The share of the point's value by which cut lists may overstate the rent. With an optimal point
# the theorem's factor is the proof and must stay whole; otherwise the lower bound is.
_NEGLIGIBLE_IF_OPTIMAL = 1e-12
_NEGLIGIBLE = 1e-3


def derandomize(
    instance: Instance,
    clock: Clock,
    *,
    q: float | None,
    lower_bound: float,
    feasible_plan: Callable[[float], Bools] | None = None,
    steiner: SteinerChoice = PRIMAL_DUAL,
) -> Outcome[Routing]:
    """The paper's deterministic plan, and the factor that is proved for it.

    That is `paper_factor(q)` when (CFL) is solved, or when `lower_bound` shows as much. Where (CFL)
    is out of reach, its point comes from `feasible_plan(ratio)`: the links that a good plan buys
    when each costs `ratio` times its rent. If the clock expires, sites are marked at even intervals
    instead, and the factor is what the lower bounds prove.

    Lemma 2.4 holds for the primal-dual tree only. `chosen_tree` is never dearer than that, so the
    factor is the same for every choice of `steiner`.

    Beyond the LP, one bounded search for each site; see `build_estimator`.
    Williamson and van Zuylen, Theorem 2.1.
    """
    q = DEFAULT_Q if q is None else q
    uniform = uniform_view(instance)
    chances = marking_chances(uniform.weights, q, uniform.ratio)
    relaxation = _best_relaxation(uniform, q, chances, feasible_plan, clock)
    start, estimator = _decide_all(uniform, chances, relaxation, clock)
    marked = uniform.sites[estimator.marked] if estimator else _even_marks(uniform, chances)
    tree = chosen_tree(steiner, instance, uniform.cost, marked, clock)
    plan = buy_and_rent(instance, uniform, marked, tree)

    cost, guarantee = plan.routing.cost, None
    details = plan.details(q) | dict.fromkeys(
        ("relaxation_value", "relaxation_optimal", "estimator_start", "estimator_end")
    )
    details["steiner"] = steiner.name
    if uniform.exact:
        details["relaxation_value"] = relaxation.point.value
        details["relaxation_optimal"] = relaxation.optimal
        if estimator:
            details["estimator_end"] = end = _rounded_up_to(estimator.value, cost)
            details["estimator_start"] = _rounded_up_to(start, end)
        guarantee = _proved_factor(q, cost, lower_bound, relaxation, estimator)
    return Outcome(plan.routing, lower_bound, guarantee, details)


def _best_relaxation(
    uniform: Uniform,
    q: float,
    chances: Floats,
    feasible_plan: Callable[[float], Bools] | None,
    clock: Clock,
) -> Relaxation:
    # Without a common ratio the LP would prove nothing, so it is not worth its time.
    relaxation = solve_relaxation(uniform, q, clock if uniform.exact else Clock(0))
    if relaxation.optimal or clock.expired:
        return relaxation
    if feasible_plan and uniform.exact:
        bought = feasible_plan(uniform.ratio / q)
    else:
        terminals = np.append(_even_marks(uniform, chances), np.int32(uniform.root))
        bought = steiner_tree(uniform.graph, uniform.cost, terminals)
    return improved(relaxation, point_of_plan(uniform, q, bought))


def _decide_all(
    uniform: Uniform, chances: Floats, relaxation: Relaxation, clock: Clock
) -> tuple[float, Estimator | None]:
    """The estimator's first value, and the estimator with all sites decided, if there is time."""
    if clock.expired:
        return math.inf, None
    share = _NEGLIGIBLE_IF_OPTIMAL if relaxation.optimal else _NEGLIGIBLE
    limits = list_limits(uniform, share * relaxation.point.value)
    estimator = build_estimator(uniform, chances, relaxation.point, limits, clock)
    if estimator is None:
        return math.inf, None
    start = estimator.value
    for site in range(len(chances)):
        if clock.expired:
            return start, None
        estimator.decide(site)
    return start, estimator


def _even_marks(uniform: Uniform, chances: Floats) -> Ints:
    """Going outwards from the root, mark a site whenever the chances add up to one more."""
    order = np.argsort(paths_to_root(uniform).distance[uniform.sites], kind="stable")
    due = np.floor(np.cumsum(chances[order]) + 0.5)
    return np.sort(uniform.sites[order[np.diff(due, prepend=0) > 0]])


def _proved_factor(
    q: float, cost: float, lower_bound: float, relaxation: Relaxation, estimator: Estimator | None
) -> float | None:
    """The theorem's factor if it is proved for this plan, else the least that is."""
    # (CFL) is at most B + q R for the best plan, whose cost is B + R.
    least_optimum = max(lower_bound, relaxation.bound / max(1.0, q))
    if least_optimum == 0:
        return stated(paper_factor(q)) if cost == 0 else None
    proved = cost / least_optimum
    if estimator:
        # The theorem's proof, with what a worse point and cut lists add to the estimator.
        added = 2 * (relaxation.point.value - relaxation.bound) + estimator.overstated
        proved = min(proved, paper_factor(q) + added / least_optimum)
    return stated(max(proved, paper_factor(q)))


def _rounded_up_to(bound: float, value: float) -> float:
    """A bound that is tight can come out below its value, the same sum in another order."""
    return value if bound < value and math.isclose(bound, value, rel_tol=1e-8) else bound
