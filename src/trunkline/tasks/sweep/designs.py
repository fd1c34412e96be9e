"""A sweep whose plans have format 2. Until the end, their labels are the numbers of their nodes."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from functools import partial
from itertools import accumulate
from typing import cast

from trunkline.api.plan import Plan
from trunkline.model.plan import Baselines, Contents, contents_of, relative_gap
from trunkline.model.problem import ProblemData
from trunkline.model.sites import Sites
from trunkline.options.methods import MethodOptions
from trunkline.routing.outcome import TOLERANCE, bound_at
from trunkline.tasks.solve import solved
from trunkline.tasks.sweep.curve import implied_bounds
from trunkline.tasks.sweep.variants import carried, variant
from trunkline.tasks.sweep.waves import Sweep, bare, searched, waves


def design_plans(problem: ProblemData, sweep: Sweep) -> list[Plan]:
    values, covers = sweep.values, sweep.swept == "coverages"
    # Only the plan for the highest coverage is sure to serve for all the others.
    order = [values[-1:], *waves(values[:-1])] if covers else waves(values)
    found = searched(sweep, order, partial(_search, bare(problem), sweep.swept), _nearest)
    proved = {value: plan.lower_bound or 0.0 for value, plan in found.items()}
    if covers:
        bounds = list(accumulate((proved.get(value, 0.0) for value in values), max))
    else:
        bounds = implied_bounds(values, proved)
    plans, offers = [], [found[value] for value in sorted(found)]
    if unreached := [value for value in values if value not in found]:
        offers += _serving_fewest(variant(bare(problem), sweep.swept, unreached[0]))
    for value, bound in zip(values, bounds, strict=True):
        each, own = variant(problem, sweep.swept, value), found.get(value)
        best = _best(each, own, (plan for plan in offers if plan is not own))
        plans.append(_labelled(_with_proof(best, own, bound, sweep.options.gap or 0.0), each))
    return plans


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
    return [_detached(solved(problem._replace(demand=unpaid), MethodOptions(time_limit=0)))]


def _detached(plan: Plan) -> Plan:
    """Without its problem, so that little has to travel."""
    links, baselines = partial(tuple, plan.links), partial(Baselines, *contents_of(plan).baselines)
    return replace(plan, _contents=Contents(None, links, baselines, format=2))


def _nearest(value: float, found: dict[float, Plan]) -> Plan:
    return found[min(found, key=lambda other: (abs(other - value), -other))]


def _best(problem: ProblemData, own: Plan | None, others: Iterable[Plan]) -> Plan:
    best = own
    for plan in others:
        taken = carried(plan, problem)
        if taken and (best is None or taken.objective < best.objective * (1 - TOLERANCE)):
            best = taken
    assert best is not None
    return best


def _with_proof(plan: Plan, own: Plan | None, bound: float, target: float) -> Plan:
    bound = bound_at(plan.objective, bound)
    gap = relative_gap(plan.objective, bound)
    status, seconds = ("interrupted", 0.0) if own is None else (own.status, own.seconds)
    if gap == 0 or (gap <= target and status != "interrupted"):
        status = "gap_reached" if gap else "optimal"
    return replace(plan, lower_bound=bound, gap=gap, status=status, seconds=seconds)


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
        details={k: label(v) if k == "source" else v for k, v in plan.details.items()},
        _contents=replace(contents_of(plan), problem=problem, list_links=partial(tuple, links)),
    )
