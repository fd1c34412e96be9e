"""What lies in each link of a plan, how full it is, and the sums on the way to its far end."""

import math
from collections.abc import Hashable
from typing import NamedTuple

from trunkline.model.catalogue import Size
from trunkline.model.plan import Link, PlanData, contents_of, upstream_of
from trunkline.model.problem import ProblemData


class Reached(NamedTuple):
    """A node of the distribution tier. `route` is NaN where a saved plan does not say."""

    station: Hashable
    route: float
    drop: float


def has_feeder(plan: PlanData) -> bool:
    problem = contents_of(plan).problem
    if problem is None:
        return any(each.kind == "facility" for each in plan.opened)
    return problem.limits is not None and problem.limits.feeder is not None


def feeder_catalogue(problem: ProblemData) -> tuple[Size, ...]:
    feeder = None if problem.limits is None else problem.limits.feeder
    return () if feeder is None else feeder.catalogue


def laid_sizes(plan: PlanData) -> list[Size | None]:
    """Beside `plan.links`. There is none in an owned link, and none without a catalogue."""
    if (problem := contents_of(plan).problem) is None:
        return [None] * len(plan.links)
    owned = problem.network.owned
    sizes: dict[tuple[str, str | None], Size] = {
        **{("distribution", size.name): size for size in problem.network.catalogue or ()},
        **{("feeder", size.name): size for size in feeder_catalogue(problem)},
    }
    return [
        None if owned is not None and owned[link.index] else sizes.get((link.tier, link.size))
        for link in plan.links
    ]


def loadings(plan: PlanData) -> list[float | None]:
    """Each link's load as a share of its capacity, where it has one."""
    return [
        None if size is None else loading(link.load, size.capacity * link.count)
        for link, size in zip(plan.links, laid_sizes(plan), strict=True)
    ]


def loading(load: float | None, capacity: float | None) -> float | None:
    return None if load is None or not capacity or math.isinf(capacity) else load / capacity


def upkeeps(plan: PlanData) -> list[float]:
    """The part of each link's cost that is upkeep."""
    return [
        0.0 if size is None else size.upkeep * link.count * (link.length or 0.0)
        for link, size in zip(plan.links, laid_sizes(plan), strict=True)
    ]


def far_ends(plan: PlanData) -> list[Reached | None]:
    """Beside `plan.links`: how each one's `head` is reached, or `None` on the feeder."""
    problem = contents_of(plan).problem
    span = None if problem is None else problem.network.span
    into: dict[Hashable, Link] = {k.head: k for k in plan.links if k.tier == "distribution"}
    reached: dict[Hashable, Reached] = {}
    for node, parent in upstream_of(plan)[0].items():
        if parent is None or (link := into.get(node)) is None:
            reached[node] = Reached(node, 0.0, 0.0)
        else:
            station, route, drop = reached[parent]
            route += math.nan if span is None else float(span[link.index])
            reached[node] = Reached(station, route, drop + (link.drop or 0.0))
    return [reached.get(k.head) if k.tier == "distribution" else None for k in plan.links]
