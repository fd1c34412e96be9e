"""A plan in its problem's node and link numbers, which drawings and layers are made from."""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Bools, Floats, Ints, indices
from trunkline.base.errors import InputError
from trunkline.model.pairs import Pairs
from trunkline.model.plan import PlanData, contents_of
from trunkline.model.problem import ProblemData

_LONG_LINK_METRES = 5000.0


class Kind(IntEnum):
    """In the order of drawing, so that what is to be built lies on top."""

    RENTED = 0
    OWNED = 1
    BOUGHT = 2
    ALWAYS = 3  # bought at every ratio of a sweep
    POINT = 4  # free because it has no length, as where a building touches its street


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
    kind = np.where(bought, np.where(network.buy[links] == 0, Kind.OWNED, Kind.BOUGHT), Kind.RENTED)
    numbers = network.saved_numbers()
    length = np.full(len(network.tail), np.nan) if geography is None else geography.length
    kind[(kind == Kind.OWNED) & (length[links] == 0)] = Kind.POINT
    return Usage(
        links,
        kind.astype(np.int32),
        np.array([link.flow for link in plan.links], np.float64),
        np.array([link.cost for link in plan.links], np.float64),
        length[links],
        np.zeros(len(links), np.bool_) if geography is None else geography.connector[links],
        np.array([numbers[label] for label in plan.sources], np.int32),
        bool(2 * (length > _LONG_LINK_METRES).sum() > len(length)),
    )


def ends_of(problem: ProblemData) -> Ends:
    demand = problem.demand
    if not isinstance(demand, Pairs):
        return Ends(demand.nodes, demand.weights, demand.skipped)
    totals = np.bincount(demand.ends.ravel(), np.repeat(demand.weights, 2)).astype(np.float64)
    nodes = indices(totals > 0)
    return Ends(nodes, totals[nodes], np.setdiff1d(demand.skipped, nodes).astype(np.int32))


def with_always_marked(usages: Sequence[Usage]) -> list[Usage]:
    """Links that every one of these plans buys become `Kind.ALWAYS`."""
    bought = np.concatenate([usage.links[usage.kind == Kind.BOUGHT] for usage in usages])
    always = indices(np.bincount(bought) == len(usages))
    return [
        usage._replace(kind=np.where(np.isin(usage.links, always), Kind.ALWAYS, usage.kind))
        for usage in usages
    ]
