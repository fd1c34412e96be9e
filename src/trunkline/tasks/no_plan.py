"""Why there is no plan: the limit at fault, the sites concerned, and a value that would do.

A value is named only once a plan has been found that keeps it, together with all other limits.
"""

import math
from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from trunkline.base.clock import Clock
from trunkline.base.errors import NoPlanError, counted, listing
from trunkline.methods.choose import first_plan
from trunkline.model.catalogue import FITS
from trunkline.model.limits import Limits, Stations
from trunkline.model.plan import PlanData, upstream_of
from trunkline.model.problem import ProblemData
from trunkline.model.sites import Sites
from trunkline.routing.limits.obstacles import Limit, Obstacle
from trunkline.translate.limits import layers_of
from trunkline.translate.plans import limited_plan

_SECONDS = 5.0  # in all, unless the time limit leaves less
_HALVINGS = 6  # of the range between a value that failed and one that did


class _Remedy(NamedTuple):
    limit: Limit
    value: float
    plan: PlanData


def no_plan(
    problem: ProblemData, obstacle: Obstacle | None, is_proved: bool, clock: Clock
) -> NoPlanError:
    assert problem.limits is not None
    stated = dict(_stated(problem.limits))
    remedy = _best_remedy(problem, stated, obstacle, clock)
    limit = obstacle.limit if obstacle else remedy.limit if remedy else None
    words, sites = [_verdict(is_proved, clock)], list[Hashable]()
    if obstacle and len(obstacle.nodes) > 0:
        sites = problem.network.labels_of(obstacle.nodes)
        words.append(_shown_by_sites(problem, obstacle, sites))
    elif obstacle:
        words.append(f"The {obstacle.limit} together cannot hold the load that must be served.")
    if remedy:
        subject = _subject(problem, remedy.limit)
        if not sites and (sites := _concerned(remedy, stated[remedy.limit])):
            concerned = f"{counted(len(sites), 'site')}: {listing(sites)}"
            words.append(f"{subject.capitalize()} is in the way for {concerned}.")
        words.append(f"A plan exists with {subject} at {remedy.value:.10g}.")
    elif stated and not clock.interrupted:
        names = ", ".join(_subject(problem, each) for each in stated)
        lifted = f"No plan was found by lifting {'that' if obstacle else 'one'} limit alone."
        words.append(
            f"{lifted} Loosen more of: {names}." if len(stated) > 1 else f"Loosen {names}."
        )
    if limit in ("reach", "max_drop") and problem.choices is not None:
        words.append(f"Or add a candidate {_station(problem)} near those sites.")
    keyword = limit and _keyword(problem, limit)
    return NoPlanError(" ".join(words), is_proved, keyword, sites, remedy and remedy.value)


def _verdict(is_proved: bool, clock: Clock) -> str:
    if is_proved:
        return "No plan keeps the limits. This is proved."
    found, unproved = (
        "No plan was found that keeps the limits",
        "It is not proved that none exists.",
    )
    if clock.interrupted:
        return f"{found} before the search was stopped. {unproved}"
    return (
        f"{found} before the search ran out of time. {unproved} A longer `time_limit` may find "
        "one, and `method` exact decides it."
    )


def _best_remedy(
    problem: ProblemData, stated: dict[Limit, float], obstacle: Obstacle | None, clock: Clock
) -> _Remedy | None:
    """The one that loosens its limit by the least factor."""
    brief = clock.leaving(max(clock.remaining - _SECONDS, 0.0))
    brief.limit, least = min(brief.limit, _SECONDS), obstacle.least if obstacle else 0.0
    suspects = [limit for limit in stated if obstacle is None or limit == obstacle.limit]
    remedies = [_remedy(problem, limit, None, brief) for limit in suspects]
    closer = [
        _lowered(problem, each, max(stated[each.limit], least), least > 0, brief)
        for each in remedies
        if each
    ]
    return min(closer, key=lambda each: each.value / (stated[each.limit] or 1e-300), default=None)


def _stated(limits: Limits) -> Iterator[tuple[Limit, float]]:
    """For stations, the value is the least of their capacities."""
    values: list[tuple[Limit, float]] = [
        ("reach", limits.reach),
        ("max_drop", limits.max_drop),
        ("max_parallel", limits.max_parallel),
        ("facilities", _smallest(limits.feeder.facilities) if limits.feeder else math.inf),
        ("sources", _smallest(limits.sources)),
        ("budget", limits.budget),
    ]
    return ((limit, value) for limit, value in values if value < math.inf)


def _smallest(stations: Stations) -> float:
    own = math.inf if stations.capacity is None else float(stations.capacity.min())
    return min(own, max((size.capacity for size in stations.sizes), default=math.inf))


def _lifted(limits: Limits, limit: Limit, value: float) -> Limits:
    def holding(stations: Stations) -> Stations:
        largest = max((size.capacity for size in stations.sizes), default=0.0)
        sizes = (
            s._replace(capacity=max(s.capacity, value)) if s.capacity == largest else s
            for s in stations.sizes
        )
        return Stations(
            None if stations.capacity is None else np.maximum(stations.capacity, value),
            tuple(sizes),
        )

    if limit == "sources":
        return replace(limits, sources=holding(limits.sources))
    if limit == "facilities" and limits.feeder:
        return replace(
            limits, feeder=limits.feeder._replace(facilities=holding(limits.feeder.facilities))
        )
    return replace(limits, **{limit: value})  # type: ignore[arg-type]


def _remedy(
    problem: ProblemData, limit: Limit, value: float | None, clock: Clock
) -> _Remedy | None:
    """Look for a plan with this value, or with a huge one, and return the value that it needs."""
    assert problem.limits is not None and isinstance(problem.demand, Sites)
    if clock.interrupted or (clock.expired and value is not None):
        return None
    lifted = _lifted(problem.limits, limit, 1e30 if value is None else value)
    layers = layers_of(problem.network, problem.demand, lifted)
    if (sized := first_plan(layers.limited, clock)) is None:
        return None
    plan = limited_plan(problem, layers, sized, 0.0, "auto", clock, 0.0)
    return _Remedy(limit, _rounded_up(max(_amounts(plan, limit).values(), default=0.0)), plan)


def _lowered(
    problem: ProblemData, remedy: _Remedy, low: float, may_do: bool, clock: Clock
) -> _Remedy:
    """No value below `low` does, and `low` itself only if it `may_do`."""
    for halving in range(_HALVINGS):
        value = _rounded_up(
            low
            if may_do and halving == 0
            else math.sqrt(max(low, remedy.value / 100) * remedy.value)
        )
        value = math.floor(value) if remedy.limit == "max_parallel" else value
        if value < remedy.value and value >= low:
            lower = _remedy(problem, remedy.limit, value, clock)
            remedy, low = (lower, low) if lower else (remedy, value)
    return remedy


def _amounts(plan: PlanData, limit: Limit) -> dict[Hashable, float]:
    """By site: how much of the limit the plan needs on its way."""
    if limit in ("reach", "max_drop", "budget"):
        return {
            s.node: {"reach": s.route, "max_drop": s.drop}.get(limit, plan.cost) for s in plan.sites
        }
    forests, amounts = upstream_of(plan), dict[Hashable, float]()
    if limit == "max_parallel":
        count = {link.head: link.count for link in plan.links if link.tier == "distribution"}
        for node, parent in forests[0].items():
            amounts[node] = 1.0 if parent is None else max(amounts[parent], count[node])
        return {site.node: amounts[site.node] for site in plan.sites}
    kind = "source" if limit == "sources" else "facility"
    load = {each.node: each.load or 0.0 for each in plan.opened if each.kind == kind}
    for node, parent in forests[-1 if limit == "sources" else 0].items():
        amounts[node] = load[node] if parent is None else amounts[parent]
    return {site.node: amounts[site.fed_by] for site in plan.sites}


def _concerned(remedy: _Remedy, stated: float) -> list[Hashable]:
    amounts = _amounts(remedy.plan, remedy.limit)
    beyond = [site for site, amount in amounts.items() if amount > stated * (1 + FITS)]
    return sorted(beyond, key=lambda site: -amounts[site])


def _rounded_up(value: float) -> float:
    """To four digits."""
    if value <= 0:
        return 0.0
    step = 10.0 ** (math.floor(math.log10(value)) - 3)
    return float(f"{math.ceil(value / step * (1 - FITS / 2)) * step:.4g}")


def _keyword(problem: ProblemData, limit: Limit) -> str:
    names = {"sources": ("source_capacity", "source_sizes"), "facilities": ("facility_sizes",)}
    if limit not in names:
        return limit
    return next(
        (name for name in names[limit] if name in problem.record.options), "capacity_column"
    )


def _subject(problem: ProblemData, limit: Limit) -> str:
    keyword = f"`{_keyword(problem, limit)}`"
    return (
        f"the capacity of the {limit} ({keyword})"
        if limit in ("sources", "facilities")
        else keyword
    )


def _station(problem: ProblemData) -> str:
    return "facility" if problem.limits and problem.limits.feeder else "source"


def _shown_by_sites(problem: ProblemData, obstacle: Obstacle, sites: list[Hashable]) -> str:
    station, least = _station(problem), f"{obstacle.least:.6g}"
    fault = {
        "reach": f"no {station} within `reach`. The furthest is {least} from one",
        "max_drop": "a drop above `max_drop` even alone on the largest size. "
        f"The worst site needs a `max_drop` of {least}",
        "max_parallel": "more load than `max_parallel` of the largest size can hold",
    }.get(
        obstacle.limit,
        f"more load than any {station} on offer there can hold. The largest site has {least}",
    )
    where, geography = "", problem.geography
    if geography is not None and not np.isnan(xy := geography.xy[obstacle.nodes[0]]).any():
        where = f", and lies at {xy[0]:.9g}, {xy[1]:.9g}"
    verb = "has" if len(sites) == 1 else "have"
    return f"{counted(len(sites), 'site')} ({listing(sites)}) {verb} {fault}{where}."
