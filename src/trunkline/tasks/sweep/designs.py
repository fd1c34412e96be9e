"""A sweep whose plans have format 2 or 3. Until the end, their labels are their nodes' numbers."""

import math
from collections.abc import Hashable, Iterable
from dataclasses import replace
from functools import partial
from itertools import accumulate
from typing import cast

from trunkline.api.plan import Plan
from trunkline.base.errors import NoPlanError, warn
from trunkline.model.plan import Baselines, Contents, contents_of, maximises_demand, relative_gap
from trunkline.model.problem import ProblemData
from trunkline.model.sites import Sites
from trunkline.options.methods import MethodOptions
from trunkline.routing.outcome import TOLERANCE, bound_at
from trunkline.tasks.solve import solved
from trunkline.tasks.sweep.curve import implied_bounds
from trunkline.tasks.sweep.variants import carried, variant
from trunkline.tasks.sweep.waves import Sweep, bare, searched, waves


def design_plans(problem: ProblemData, sweep: Sweep) -> list[Plan | None]:
    values, swept = sweep.values, sweep.swept
    if swept == "budgets":  # which may be the problem's first limit
        problem = variant(problem, swept, values[0])
    # Only the plan for the highest coverage is sure to serve for all the others.
    order = [values[-1:], *waves(values[:-1])] if swept == "coverages" else waves(values)
    search = partial(_search, bare(problem), swept)
    found, failed = searched(sweep, order, search, partial(_nearest, swept))
    bounds = _bounds(problem, sweep, {v: plan.lower_bound or 0.0 for v, plan in found.items()})
    plans, offers = list[Plan | None](), [found[value] for value in sorted(found)]
    if unreached := [value for value in values if value not in found and value not in failed]:
        offers += _serving_fewest(variant(bare(problem), swept, unreached[0]))
    for value, bound in zip(values, bounds, strict=True):
        each, own = variant(problem, swept, value), found.get(value)
        best = _best(each, own, (plan for plan in offers if plan is not own))
        if best is not None:
            # A search that found nothing ran out of time, unless Ctrl-C ended it and the sweep.
            timed_out = value in failed and sweep.options.time_limit is not None and not unreached
            ending = ("time_limit", sweep.options.time_limit) if timed_out else ("interrupted", 0.0)
            status, seconds = ending if own is None else (own.status, own.seconds)
            best = replace(best, status=status, seconds=seconds or 0.0)
            best = _labelled(_with_proof(best, bound, sweep.options.gap or 0.0), each)
        plans.append(best)
    _explain(problem, sweep, plans, failed)
    return plans


def _bounds(problem: ProblemData, sweep: Sweep, proved: dict[float, float]) -> list[float]:
    """What the bounds `proved` at some values imply for each."""
    own = [proved.get(value, 0.0) for value in sweep.values]
    if sweep.swept == "budgets":
        return list(accumulate(reversed(own), max))[::-1]
    # A higher price may put a plan over the budget, so the optimum rises but need not be concave.
    has_budget = problem.limits is not None and problem.limits.budget < math.inf
    if sweep.swept == "coverages" or (has_budget and sweep.swept != "revenues"):
        return list(accumulate(own, max))
    return implied_bounds(sweep.values, proved)


def _explain(
    problem: ProblemData, sweep: Sweep, plans: list[Plan | None], failed: dict[float, NoPlanError]
) -> None:
    """Says why each value with no plan has none. If that is all of them, the easiest speaks."""
    if not any(plans):
        value = max(failed) if sweep.swept == "budgets" else min(failed)
        error = failed[value]
        proved = error.proved and value == sweep.values[-1 if sweep.swept == "budgets" else 0]
        sites = [problem.network.labels[cast(int, site)] for site in error.sites]
        raise NoPlanError(sweep.about(value, error), proved, error.limit, sites, error.value)
    for value, plan in zip(sweep.values, plans, strict=True):
        if plan is None:
            warn(
                sweep.about(value, failed.get(value, "The sweep was stopped before it had a plan."))
            )


def _search(
    problem: ProblemData, swept: str, options: MethodOptions, value: float, start: Plan | None
) -> Plan:
    return _detached(solved(variant(problem, swept, value), options, start))


def _serving_fewest(problem: ProblemData) -> list[Plan]:
    """A first plan in which no site earns anything. Another value's plan may do worse than that."""
    sites, choices = problem.demand, problem.choices
    if choices is None or choices.revenue is None:
        return []
    assert isinstance(sites, Sites)
    unpaid = replace(sites, choices=replace(choices, revenue=0 * choices.revenue))
    try:
        return [_detached(solved(problem._replace(demand=unpaid), MethodOptions(time_limit=0)))]
    except NoPlanError:
        return []


def _detached(plan: Plan) -> Plan:
    """Without its problem, so that little has to travel."""
    links, baselines = partial(tuple, plan.links), partial(Baselines, *contents_of(plan).baselines)
    return replace(
        plan, _contents=Contents(None, links, baselines, format=contents_of(plan).format)
    )


def _nearest(swept: str, value: float, found: dict[float, Plan]) -> Plan:
    if swept == "budgets" and (within := [other for other in found if other < value]):
        return found[max(within)]
    return found[min(found, key=lambda other: (abs(other - value), -other))]


def _best(problem: ProblemData, own: Plan | None, others: Iterable[Plan]) -> Plan | None:
    best = own
    for plan in others:
        taken = carried(plan, problem)
        if taken and (best is None or _is_better(taken, best)):
            best = taken
    return best


def _is_better(plan: Plan, other: Plan) -> bool:
    if maximises_demand(plan) and math.isclose(plan.objective, other.objective, rel_tol=TOLERANCE):
        return plan.cost < other.cost * (1 - TOLERANCE)
    return plan.objective < other.objective * (1 - TOLERANCE)


def _with_proof(plan: Plan, bound: float, target: float) -> Plan:
    bound = bound_at(plan.objective, bound)
    gap, status = relative_gap(plan.objective, bound), plan.status
    if gap == 0 or (gap <= target and status != "interrupted"):
        status = "gap_reached" if gap else "optimal"
    return replace(plan, lower_bound=bound, gap=gap, status=status)


def _labelled(plan: Plan, problem: ProblemData) -> Plan:
    network = problem.network

    def label(node: Hashable) -> Hashable:
        return network.labels[cast(int, node)]

    links = tuple(
        replace(
            link,
            tail=label(link.tail),
            head=label(link.head),
            key=None if network.keys is None else network.keys[link.index],
        )
        for link in plan.links
    )
    return replace(
        plan,
        sources=tuple(map(label, plan.sources)),
        skipped=tuple(map(label, plan.skipped)),
        unserved=tuple(map(label, plan.unserved)),
        opened=tuple(replace(each, node=label(each.node)) for each in plan.opened),
        sites=tuple(replace(s, node=label(s.node), fed_by=label(s.fed_by)) for s in plan.sites),
        details={k: label(v) if k == "source" else v for k, v in plan.details.items()},
        _contents=replace(contents_of(plan), problem=problem, list_links=partial(tuple, links)),
    )
