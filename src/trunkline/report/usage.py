"""A plan in its problem's node and link numbers, which drawings and layers are made from."""

from collections.abc import Container, Hashable, Mapping, Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Bools, Floats, Ints, indices
from trunkline.base.errors import InputError
from trunkline.model.catalogue import Size
from trunkline.model.choices import Choices
from trunkline.model.pairs import Pairs
from trunkline.model.plan import PlanData, contents_of, facilities_of
from trunkline.model.problem import ProblemData
from trunkline.report.loads.links import feeder_catalogue

_LONG_LINK_METRES = 5000.0


class Kind(IntEnum):
    """In the order of drawing, so that what is to be built lies on top."""

    RENTED = 0
    OWNED = 1
    BOUGHT = 2
    ALWAYS = 3  # bought at every ratio of a sweep
    POINT = 4  # free because it has no length, as where a building touches its street
    KEPT = 5  # the size that already lies there


class Service(NamedTuple):
    """The three kinds of site, and the candidates that stay closed."""

    served: Ints
    declined: Ints  # left out by choice
    unreachable: Ints
    closed: Ints


class Usage(NamedTuple):
    """Each array before `sources` has an entry for each link in use."""

    links: Ints
    kind: Ints
    flow: Floats
    cost: Floats
    metres: Floats  # NaN where the input does not say
    connector: Bools
    sources: Ints
    long_haul: bool  # whether the network's lengths read better in kilometres
    facilities: Ints
    service: Service
    catalogue: tuple[Size, ...]  # the sizes in use, leases first and then from small to large
    size: Ints  # of each link in use: its place in that list, or `NONE`
    feeder: Bools  # of each link in use
    feeder_sizes: int  # how many of the first in `catalogue` are the feeder's
    swept: str = "ratio"  # what `Kind.ALWAYS` is bought at every one of


class Ends(NamedTuple):
    """The sites, or the ends of pairs, with all the demand that each has."""

    nodes: Ints
    demand: Floats
    left_out: Ints


def problem_of(plan: PlanData) -> ProblemData:
    if (problem := contents_of(plan).problem) is None:
        raise InputError(
            "A saved plan holds only its links in use, and this needs the whole network. "
            "Load the plan with read_plan(path, problem=problem)."
        )
    return problem


def usage_of(plan: PlanData) -> Usage:
    problem = problem_of(plan)
    network, geography = problem.network, problem.geography
    links = np.array([link.index for link in plan.links], np.int32)
    bought = np.array([link.action == "buy" for link in plan.links], np.bool_)
    cost = np.array([link.cost for link in plan.links], np.float64)
    kind = np.where(bought, Kind.BOUGHT, Kind.RENTED)
    kind[(network.buy[links] == 0) & (cost == 0)] = Kind.OWNED
    kind[[link.action == "keep" for link in plan.links]] = Kind.KEPT
    numbers = network.saved_numbers()
    length = np.full(len(network.tail), np.nan) if geography is None else geography.length
    kind[np.isin(kind, (Kind.OWNED, Kind.KEPT)) & (length[links] == 0)] = Kind.POINT
    sized = np.isin(kind, (Kind.BOUGHT, Kind.RENTED, Kind.KEPT)).tolist()
    names = [(k.tier, k.size if has else None) for k, has in zip(plan.links, sized, strict=True)]
    offers = {"feeder": feeder_catalogue(problem), "distribution": network.catalogue or ()}
    sizes = [(tier, size) for tier in offers for size in _in_order(offers[tier], tier, set(names))]
    place: dict[tuple[str, str | None], int] = {
        (tier, size.name): at for at, (tier, size) in enumerate(sizes)
    }
    return Usage(
        links,
        kind.astype(np.int32),
        np.array([link.flow for link in plan.links], np.float64),
        cost,
        length[links],
        np.zeros(len(links), np.bool_) if geography is None else geography.connector[links],
        np.array([numbers[label] for label in plan.sources], np.int32),
        bool(2 * (length > _LONG_LINK_METRES).sum() > len(length)),
        np.array([numbers[each.node] for each in facilities_of(plan)], np.int32),
        _service(plan, numbers),
        tuple(size for _, size in sizes),
        np.array([place.get(name, NONE) for name in names], np.int32),
        np.array([link.tier == "feeder" for link in plan.links], np.bool_),
        sum(tier == "feeder" for tier, _ in sizes),
    )


def _in_order(catalogue: Sequence[Size], tier: str, names: Container[object]) -> tuple[Size, ...]:
    used = (size for size in catalogue if (tier, size.name) in names)
    return tuple(sorted(used, key=lambda size: (size.fixed, size.capacity)))


def _service(plan: PlanData, numbers: Mapping[Hashable, int]) -> Service:
    problem = problem_of(plan)
    ends, candidates = ends_of(problem), candidates_of(problem)
    unserved = np.array(sorted({numbers[label] for label in plan.unserved}), np.int32)
    stranded = np.zeros(len(unserved), np.bool_)
    sites = problem.demand
    if len(unserved) and not isinstance(sites, Pairs) and not sites.any_source:
        part = problem.network.parts()
        plants = None if sites.choices is None else sites.choices.sources
        roots = sites.sources if plants is None else np.concatenate((sites.sources, plants.nodes))
        stranded = ~np.isin(part[unserved], part[roots])
    in_use = [numbers[label] for label in (*plan.sources, *(each.node for each in plan.opened))]
    return Service(
        ends.nodes[~np.isin(ends.nodes, unserved)],
        unserved[~stranded],
        np.concatenate((ends.left_out, unserved[stranded])),
        candidates[~np.isin(candidates, in_use)],
    )


def candidates_of(problem: ProblemData) -> Ints:
    """The nodes at which a plan may open a source or a facility."""
    choices = problem.choices or Choices()
    offered = [each.nodes for each in (choices.sources, choices.facilities) if each is not None]
    return np.unique(np.concatenate([np.empty(0, np.int32), *offered]))


def revenue_by_node(problem: ProblemData) -> Floats:
    """At its present value, and NaN where there is no optional site."""
    revenue = np.full(len(problem.network.labels), np.nan)
    if problem.choices is not None and problem.choices.revenue is not None:
        revenue[ends_of(problem).nodes] = problem.choices.revenue
    return revenue


def has_revenue(problem: ProblemData) -> bool:
    return bool((revenue_by_node(problem) > 0).any())


def dug(plan: PlanData, usage: Usage) -> Floats:
    """The part of each link's cost that is digging."""
    if contents_of(plan).format == 3:  # a trench that the tiers share is in one of its entries
        return np.array([link.dig_cost for link in plan.links], np.float64)
    dig = problem_of(plan).network.dig
    built = np.isin(usage.kind, (Kind.BOUGHT, Kind.ALWAYS))
    return np.zeros(len(built)) if dig is None else np.where(built, dig[usage.links], 0.0)


def ends_of(problem: ProblemData) -> Ends:
    demand = problem.demand
    if not isinstance(demand, Pairs):
        return Ends(demand.nodes, demand.weights, demand.skipped)
    totals = np.bincount(demand.ends.ravel(), np.repeat(demand.weights, 2)).astype(np.float64)
    nodes = indices(totals > 0)
    return Ends(nodes, totals[nodes], np.setdiff1d(demand.skipped, nodes).astype(np.int32))


def with_always_marked(usages: Sequence[Usage], noun: str = "ratio") -> list[Usage]:
    """Links that every one of these plans buys become `Kind.ALWAYS`, whatever their size."""
    bought = np.concatenate([np.unique(u.links[u.kind == Kind.BOUGHT]) for u in usages])
    always = indices(np.bincount(bought) == len(usages))
    marked = []
    for usage in usages:
        among = np.isin(usage.links, always) & (usage.kind == Kind.BOUGHT)
        kind = np.where(among, Kind.ALWAYS, usage.kind)
        unsized = usage._replace(catalogue=(), size=np.full_like(kind, NONE), feeder_sizes=0)
        marked.append(unsized._replace(kind=kind, swept=noun))
    return marked
