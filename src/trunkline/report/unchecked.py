"""The sentence that every summary and report has: which limits a plan was not held to."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from trunkline.base.arrays import Ints
from trunkline.model.limits import Limits, Stations
from trunkline.model.plan import PlanData, contents_of
from trunkline.model.problem import ProblemData

_UNKNOWN = (
    "Not checked: outages, and any limit that its problem did not state, which a saved plan does "
    "not record."
)


def unchecked(plan: PlanData) -> str:
    contents = contents_of(plan)
    problem = contents.problem
    if problem is None and contents.format == 3:
        return _UNKNOWN
    limits = (None if problem is None else problem.limits) or Limits()
    sized = any(link.size not in (None, link.action) for link in plan.links)
    if problem is not None:
        sized = problem.network.catalogue is not None
    carriers = list(_uncapped_links(problem, limits) if sized else ["links"])
    if contents.unit == "site":
        carriers += _uncapped_stations(plan, limits)
    along = {
        "parallels": math.isinf(limits.max_parallel) and sized,
        "reach": math.isinf(limits.reach),
        "voltage drop or pressure": math.isinf(limits.max_drop),
    }
    parts = [f"capacities of {in_words(carriers)}"] if carriers else []
    parts += [name for name, is_open in along.items() if is_open]
    if limits.feeder is not None:
        held = zip(("parallels", "reach", "drop"), along.values(), strict=True)
        if lower_only := [name for name, is_open in held if not is_open]:
            parts.append(f"{in_words(lower_only)} on the feeder")
    if len(parts) < 2 and not any(" and " in part for part in parts):
        return f"Not checked: {in_words([*parts, 'outages'])}."
    # After a comma, "reach, parallels and drop on the feeder" would read as one item.
    is_nested = any("," in part for part in parts) or " and " in "".join(parts[1:])
    comma = "; " if is_nested else ", "
    return f"Not checked: {comma.join([*parts, 'and outages'])}."


def in_words(names: Sequence[str]) -> str:
    """As in "a, b and c"."""
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def _uncapped_links(problem: ProblemData | None, limits: Limits) -> Iterator[str]:
    if problem is None:  # a saved plan names its sizes, but not their capacities
        yield "any size that states none"
        return
    network, geography = problem.network, problem.geography
    sizes = (*(network.catalogue or ()), *(limits.feeder.catalogue if limits.feeder else ()))
    endless = [math.isinf(size.capacity) for size in sizes]
    owned = network.owned
    if owned is None:
        owned = (network.buy == 0) & (geography is None or geography.length != 0)
    if any(endless):
        yield "links" if all(endless) else "some links"
    elif owned.any():
        yield "owned links"


def _uncapped_stations(plan: PlanData, limits: Limits) -> Iterator[str]:
    problem = contents_of(plan).problem
    if problem is None or problem.limits is None:
        yield "sources"
        if any(each.node not in plan.sources for each in plan.opened):
            yield "facilities"
        return
    choices = problem.choices
    sources = getattr(problem.demand, "sources", np.empty(0, np.int32))
    if choices is not None and choices.sources is not None:
        sources = np.concatenate((sources, choices.sources.nodes))
    yield from _uncapped("sources", limits.sources, sources)
    if limits.feeder is not None and choices is not None and choices.facilities is not None:
        yield from _uncapped("facilities", limits.feeder.facilities, choices.facilities.nodes)


def _uncapped(noun: str, stations: Stations, nodes: Ints) -> Iterator[str]:
    if stations.sizes and all(math.isfinite(size.capacity) for size in stations.sizes):
        return
    if stations.capacity is None:
        yield noun
    elif (endless := np.isinf(stations.capacity[nodes] if len(nodes) else stations.capacity)).any():
        yield noun if endless.all() else f"some {noun}"
