"""The answer: the links to buy and to rent, what they cost, and how good that is."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple, TypeAlias

from trunkline.model.problem import ProblemData

FORMATS = 1, 2, 3

Parents: TypeAlias = dict[Hashable, Hashable | None]
"""Each node's neighbour towards its root, which has `None`. A parent comes before its children."""


@dataclass(frozen=True, slots=True)
class Link:
    """A link in use. `index`, `tail`, `head` and `key` (in a MultiGraph) are the input's.

    In format 3, `tail` is the end nearer the station, and a link in both tiers is listed twice.
    """

    index: int
    tail: Hashable
    head: Hashable
    key: Hashable | None
    action: Literal["buy", "rent", "keep"]
    flow: float
    cost: float
    size: str | None = None  # in format 2: the catalogue's name, or else the action again
    count: int = 1
    dig_cost: float = 0.0  # the part of `cost` that is digging; NaN if a saved plan does not say
    tier: Literal["distribution", "feeder"] = "distribution"
    load: float | None = None  # this and the rest only in format 3: what it is sized for
    length: float | None = None  # what its prices multiply
    drop: float | None = None


@dataclass(frozen=True, slots=True)
class Opened:
    """A source or a facility in use, with the demand that it supplies."""

    node: Hashable
    flow: float
    cost: float
    kind: Literal["source", "facility"] | None = None  # this and the rest only in format 3
    size: str | None = None  # where stations have sizes
    load: float | None = None


@dataclass(frozen=True, slots=True)
class Served:
    """A site in a plan of format 3, with the station that feeds it and the sums on its route."""

    node: Hashable
    fed_by: Hashable
    route: float
    drop: float


@dataclass(frozen=True, slots=True)
class Progress:
    """The best cost and the best proven bound so far in a run."""

    seconds: float
    cost: float
    lower_bound: float
    gap: float


class Route(NamedTuple):
    """A pair's demand, and the indexes of the links that carry it, from its origin."""

    origin: Hashable
    destination: Hashable
    demand: float
    links: tuple[int, ...]


class Baselines(NamedTuple):
    """What serving the demand would cost by renting alone and by buying alone, where possible."""

    rent_everything: float | None
    buy_everything: float | None
    shortest_routes: float | None = None  # in format 2: to the sites served, sized at least cost


def relative_gap(cost: float, lower_bound: float) -> float:
    return max(0.0, cost - lower_bound) / cost if cost > 0 else 0.0


@dataclass(frozen=True, eq=False)
class Contents:
    """What lies behind a plan's figures. Its lists take as long as a quick solve, so they wait."""

    problem: ProblemData | None  # which a saved plan does not hold
    list_links: Callable[[], tuple[Link, ...]]
    find_baselines: Callable[[], Baselines]
    list_routes: Callable[[], tuple[Route, ...]] | None = None  # only in a plan for pairs
    format: int = 1
    swept: str = "ratios"  # the option that differs between the plans of its sweep

    @cached_property
    def links(self) -> tuple[Link, ...]:
        return self.list_links()

    @cached_property
    def link_at(self) -> dict[int, Link]:
        """Those of the distribution tier, which with one tier are all."""
        return {link.index: link for link in self.links if link.tier == "distribution"}

    @cached_property
    def baselines(self) -> Baselines:
        return self.find_baselines()

    @cached_property
    def routes(self) -> dict[frozenset[Hashable], Route] | None:
        if self.list_routes is None:
            return None
        return {frozenset(route[:2]): route for route in self.list_routes()}

    @property
    def unit(self) -> str:
        return "site" if self.list_routes is None else "pair"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PlanData:
    """The data of the public `Plan`, which adds the ways to show it."""

    method: str
    status: str
    cost: float
    buy_cost: float  # of all links that are not rented, so of those kept too
    rent_cost: float
    lower_bound: float | None
    gap: float | None
    guarantee: float | None
    seconds: float
    sources: tuple[Hashable, ...]
    skipped: tuple[Hashable, ...]
    details: dict[str, Any]
    revenue: float = 0.0  # of the sites served
    opened: tuple[Opened, ...] = ()  # in format 2
    unserved: tuple[Hashable, ...] = ()  # optional sites
    sites: tuple[Served, ...] = ()  # in format 3
    site_cost: float = 0.0  # the part of `cost` that the sites served pay for themselves
    _forgone: float = 0.0  # the revenue of those unserved
    _unserved_demand: float | None = None  # where that is the objective
    _contents: Contents  # not for users: the package reads it through `contents_of`

    @property
    def links(self) -> tuple[Link, ...]:
        """The links in use, in the order of the input."""
        return self._contents.links

    @property
    def objective(self) -> float:
        """The cost plus the revenue of the sites left unserved. Bound and gap are about this.

        With a budget and no revenue, it is the demand left unserved.
        """
        return self.cost + self._forgone if self._unserved_demand is None else self._unserved_demand

    @property
    def bought(self) -> list[tuple[Hashable, ...]]:
        """The bought, kept and owned links in use as `(tail, head)`, or `(tail, head, key)`."""
        return _edges(link for link in self.links if link.action != "rent")

    @property
    def rented(self) -> list[tuple[Hashable, ...]]:
        """The rented links, in the same form as `bought`."""
        return _edges(link for link in self.links if link.action == "rent")


def contents_of(plan: PlanData) -> Contents:
    return plan._contents


def lacks_baselines(plan: PlanData) -> bool:
    return plan.status == "interrupted" and plan._contents.baselines == (None, None, None)


def maximises_demand(plan: PlanData) -> bool:
    """Whether objective, bound and gap are about the demand left unserved, and not about money."""
    return plan._unserved_demand is not None


def facilities_of(plan: PlanData) -> list[Opened]:
    if plan._contents.format == 3:  # a facility may stand at a source's node
        return [each for each in plan.opened if each.kind == "facility"]
    return [each for each in plan.opened if each.node not in plan.sources]


def upstream_of(plan: PlanData) -> list[Parents]:
    """The forests that lead from a site to its source, each taking over at the last one's roots.

    There is one, except that sites rent their way to facilities, which a bought tree joins, and
    that with two tiers each has its own.
    """
    facilities = [each.node for each in facilities_of(plan)]
    if plan._contents.format == 3:
        sources = [each.node for each in plan.opened if each.kind == "source"]
        roots = {"distribution": facilities, "feeder": sources}
        roots = roots if facilities else {"distribution": sources}
        return [_parents((k for k in plan.links if k.tier == tier), roots[tier]) for tier in roots]
    if not facilities:
        return [_parents(plan.links, plan.sources)]
    rented, bought = ([k for k in plan.links if k.action == way] for way in ("rent", "buy"))
    ends = [*plan.sources, *(each.node for each in plan.opened)]
    return [_parents(rented, ends), _parents(bought, plan.sources)]


def _parents(links: Iterable[Link], roots: Iterable[Hashable]) -> Parents:
    neighbours = defaultdict(list)
    for link in links:
        neighbours[link.tail].append(link.head)
        neighbours[link.head].append(link.tail)
    parents: Parents = dict.fromkeys(roots)
    waiting = list(parents)
    while waiting:
        node = waiting.pop()
        for other in neighbours[node]:
            if other not in parents:
                parents[other] = node
                waiting.append(other)
    return parents


def json_value(value: Any) -> Any:
    """Tuples become lists, NumPy values plain ones, and what JSON has no form for becomes text."""
    if value is None or isinstance(value, (str, int)):  # a union would be built at each call
        return value
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, tuple | list):
        return [json_value(item) for item in value]
    if isinstance(value, Mapping):
        return {str(key): json_value(item) for key, item in value.items()}
    return json_value(value.tolist()) if hasattr(value, "tolist") else str(value)


def _edges(links: Iterable[Link]) -> list[tuple[Hashable, ...]]:
    """Once for each link, even one that is in both tiers."""
    return [edge_of(link) for link in {link.index: link for link in links}.values()]


def edge_of(link: Link) -> tuple[Hashable, ...]:
    return (link.tail, link.head) if link.key is None else (link.tail, link.head, link.key)
