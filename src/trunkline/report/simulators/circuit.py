"""The distribution tier of a plan, as what enters and leaves at each node."""

from collections.abc import Hashable
from typing import NamedTuple, TypeVar

import numpy as np

from trunkline.base.errors import InputError, quoted
from trunkline.model.catalogue import FITS
from trunkline.model.physics import Heat, Power
from trunkline.model.plan import Link, PlanData, contents_of, upstream_of
from trunkline.model.sites import Sites

_SHORTEST = 0.01  # metres; anything shorter drops nothing, and spoils a simulator's matrix
_Medium = TypeVar("_Medium", Power, Heat)


class Branch(NamedTuple):
    link: Link
    size: int  # its entry in the catalogue
    metres: float


class Circuit(NamedTuple):
    """Loads do not add up under simultaneity, but in a simulator they must.

    So each site draws its own load, and `diversity` feeds in, where routes meet, what their loads
    exceed the load before them by. Each link then carries the load that it was sized for.
    """

    parents: dict[Hashable, Hashable | None]  # of every node, each after its own
    stations: list[Hashable]
    branches: list[Branch]
    joints: list[Link]  # owned, or of no length: they have no drop
    sites: dict[Hashable, float]
    diversity: dict[Hashable, float]
    drops: dict[Hashable, float]  # of every node; a plan states them only under a `max_drop`
    positions: dict[Hashable, tuple[float, float]]  # empty unless all have one


def medium_of(plan: PlanData, kind: type[_Medium], method: str, remedy: str) -> _Medium:
    if (problem := contents_of(plan).problem) is None:
        raise InputError(f"{method} needs the plan's problem. Give read_plan the `problem` too.")
    medium = None if problem.limits is None else problem.limits.physics.medium
    if not isinstance(medium, kind):
        raise InputError(
            f"{method} needs the figures of each size. State the problem with {remedy}."
        )
    return medium


def circuit_of(plan: PlanData) -> Circuit:
    problem = contents_of(plan).problem
    assert problem is not None and problem.limits is not None and isinstance(problem.demand, Sites)
    network, demand, limits = problem.network, problem.demand, problem.limits
    assert network.catalogue is not None and network.length is not None
    number, kind = network.saved_numbers(), "source" if limits.feeder is None else "facility"
    entering = {each.node: each.load or 0.0 for each in plan.opened if each.kind == kind}
    stations, links = list(entering), list(contents_of(plan).link_at.values())
    entering |= {link.head: link.load or 0.0 for link in links}

    share, _, peaks = limits.simultaneity
    own = demand.weights if peaks is None else share * demand.weights + (1 - share) * peaks
    load_at = dict(zip(demand.nodes.tolist(), own.tolist(), strict=True))
    sites = {site.node: load_at[number[site.node]] for site in plan.sites}
    excess = {node: sites.get(node, 0.0) - load for node, load in entering.items()}
    for link in links:
        excess[link.tail] += link.load or 0.0
    diversity = {node: each for node, each in excess.items() if each > FITS * entering[node]}

    sizes = {size.name: at for at, size in enumerate(network.catalogue)}
    branches, joints = [], []
    for link in links:
        if (metres := float(network.length[link.index])) < _SHORTEST:
            joints.append(link)
        elif link.size in sizes:
            branches.append(Branch(link, sizes[link.size], metres))
        else:
            raise InputError(
                f"Link {link.index} has the size {quoted(link.size)}, which the catalogue lacks. "
                "Give the problem that this plan solves."
            )
    parents, drops = upstream_of(plan)[0], dict.fromkeys(entering, 0.0)
    for link, size, metres in branches:
        each = (entering[link.head] / link.count) ** limits.drop_exponent
        drops[link.head] = metres * network.catalogue[size].resistance * each
    for node, parent in parents.items():
        drops[node] += 0.0 if parent is None else drops[parent]
    positions = {}
    if problem.geography is not None:
        xy = problem.geography.xy[[number[node] for node in entering]]
        if np.isfinite(xy).all():
            positions = {node: (x, y) for node, (x, y) in zip(entering, xy.tolist(), strict=True)}
    return Circuit(parents, stations, branches, joints, sites, diversity, drops, positions)
