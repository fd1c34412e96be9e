"""What a plan uses of each limit that was stated, and which of them bind."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from trunkline.model.catalogue import FITS
from trunkline.model.plan import PlanData, contents_of
from trunkline.model.problem import ProblemData
from trunkline.report.loads.links import has_feeder, laid_sizes
from trunkline.report.loads.stations import feeding, stations_of
from trunkline.report.loads.units import units_of
from trunkline.report.names import called, link_name
from trunkline.report.unchecked import in_words
from trunkline.report.wording import legible

NEAR = 0.95  # of a limit: sizes and sites come whole, so a limit binds before all of it is used


class Use(NamedTuple):
    """A limit at the place where the greatest share of it is used."""

    name: str
    unit: str
    allowed: float
    used: float
    where: str
    near: int  # how many places are at or near their limit

    @property
    def share(self) -> float:
        return self.used / self.allowed if self.allowed else math.inf if self.used else 1.0

    @property
    def is_broken(self) -> bool:
        """As can happen to a plan that was edited, or loaded with another problem."""
        return self.share > 1 + 2 * FITS


def uses_of(plan: PlanData) -> list[Use]:
    problem = contents_of(plan).problem
    if problem is None or (limits := problem.limits) is None:
        return []
    units, sites = units_of(problem), plan.sites

    def site(at: int) -> str:
        name, stations = legible(called(problem, [sites[at].node])[0]), feeding(stations_of(plan))
        station = stations.get(sites[at].fed_by) if len(stations) > 1 else None
        return name if station is None else f"{name}, from {station.name}"

    uses = [*_of_stations(plan, units.load), *_of_links(plan, problem, units.load)]
    uses += _tightest("Reach", units.route, [(s.route, limits.reach) for s in sites], site)
    uses += _tightest("Drop", units.drop, [(s.drop, limits.max_drop) for s in sites], site)
    return [*uses, *_tightest("Budget", "", [(plan.cost, limits.budget)], lambda _: "")]


def binding(uses: Sequence[Use]) -> str:
    """In a sentence, or "" where no limit is stated."""
    if broken := [use.name.lower() for use in uses if use.is_broken]:
        return f"This plan breaks its limits: {in_words(broken)}."
    if near := [use.name.lower() for use in uses if use.near]:
        return f"Limits that bind: {in_words(near)}."
    return "No limit binds." * bool(uses)


def _of_stations(plan: PlanData, unit: str) -> Iterator[Use]:
    stations = stations_of(plan)
    for kind in "source", "facility":
        among = [each for each in stations if each.opened.kind == kind]
        figures = [(each.opened.load or 0.0, each.capacity or math.inf) for each in among]
        names = [each.name for each in among]
        own = "" if kind == "source" and _is_split(plan) else unit
        yield from _tightest(f"{kind.capitalize()} capacity", own, figures, names.__getitem__)


def _of_links(plan: PlanData, problem: ProblemData, unit: str) -> Iterator[Use]:
    laid = list(zip(plan.links, laid_sizes(plan), strict=True))

    def where(at: int) -> str:
        return link_name(problem, plan.links[at])

    lower = "Distribution" if has_feeder(plan) else "Link"
    for tier, name in ("feeder", "Feeder"), ("distribution", lower):
        figures = [
            (
                link.load or 0.0,
                size.capacity * link.count if size and link.tier == tier else math.inf,
            )
            for link, size in laid
        ]
        own = "" if tier == "feeder" and _is_split(plan) else unit
        yield from _tightest(f"{name} capacity", own, figures, where)
    most = math.inf if problem.limits is None else problem.limits.max_parallel
    counts = [(k.count, most if size and k.tier != "feeder" else math.inf) for k, size in laid]
    # Where only one is allowed, every link has that many. It holds back those of the largest size.
    largest = max((size.capacity for size in problem.network.catalogue or ()), default=0.0)
    near = sum(
        count >= allowed and (count > 1 or (size is not None and size.capacity == largest))
        for (count, allowed), (_, size) in zip(counts, laid, strict=True)
    )
    for use in _tightest("Parallels", "", counts, where):
        yield use._replace(near=near, where=use.where * (use.used > 1))


def _is_split(plan: PlanData) -> bool:
    """The feeder then counts splitters, and not the unit of the sites' load."""
    problem = contents_of(plan).problem
    return bool(
        problem and problem.limits and problem.limits.feeder and problem.limits.feeder.split
    )


def _tightest(
    name: str, unit: str, figures: Sequence[tuple[float, float]], where: Callable[[int], str]
) -> list[Use]:
    """`figures` has what is used and what is allowed at each place. One entry, or none."""
    limited = [at for at, (_, allowed) in enumerate(figures) if math.isfinite(allowed)]
    if not limited:
        return []
    worst = max(limited, key=lambda at: (figures[at][0] / (figures[at][1] or 1.0), figures[at][0]))
    near = sum(figures[at][0] >= NEAR * figures[at][1] for at in limited)
    used, allowed = figures[worst]
    return [Use(name, unit, allowed, used, where(worst), near)]
