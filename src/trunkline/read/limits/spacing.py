"""Candidate stations on the streets of a map, such that every site has one near it."""

import heapq
import math
from collections.abc import Iterator

import numpy as np

from trunkline.base.arrays import Bools, Floats, Ints, indices
from trunkline.base.errors import InputError, counted
from trunkline.model.network import Network
from trunkline.options.problem import ProblemOptions
from trunkline.read.choices.offers import Offers
from trunkline.read.request import Reading, Wanted
from trunkline.read.spelling import Names
from trunkline.read.tables.demands import Demands

_JUNCTION = 3  # streets; a station there serves the most directions


def with_spaced_candidates(
    options: ProblemOptions, reading: Reading, wanted: Wanted, notes: list[str]
) -> Wanted:
    """Listed candidates stay, and new ones fill the gaps between them."""
    network, geography, demand = reading.network, reading.geography, wanted.demand
    assert geography is not None and isinstance(demand, Demands) and options.spacing is not None
    option = "sources" if options.feeder_catalogue is None else "facilities"
    names = Names(network.labels, reading.aliases)
    none = Offers(option, [], np.empty(0), np.empty(0), lambda _: "`spacing`")
    listed = next((each for each in wanted.offers if each.option == option), none)
    chosen = names.find(listed.labels, listed.place).tolist()
    if option == "sources":
        chosen += names.find(wanted.sources or [], lambda _: "`source`").tolist()
    is_open = np.isfinite(np.minimum(network.rent, network.buy))
    is_street = is_open & ~geography.connector
    ends = np.append(network.tail[is_street], network.head[is_street])
    rank = np.minimum(np.bincount(ends, minlength=len(network.labels)), _JUNCTION).tolist()
    sites = np.unique(names.find(demand.labels, demand.place)[demand.weights > 0])
    given = len(chosen)
    _Cover(network, is_open, geography.length, rank).fill(chosen, sites, options.spacing)
    if options.reach is not None:
        assert network.span is not None
        _Cover(network, is_open, network.span, rank).fill(chosen, sites, options.reach)
    new = np.array(chosen[given:], np.int32)
    notes.append(
        f"Put {counted(len(new), 'candidate')} for {option} on the streets, so that every site has "
        f"one within {options.spacing:g} m along them, or else at the end of its connector."
    )
    if len(new) == 0:
        if not chosen:
            raise InputError("`spacing` finds no site by a street. Check the sites and `area`.")
        return wanted
    others = (each for each in wanted.offers if each.option != option)
    return wanted._replace(offers=(*others, _extended(listed, network, new)))


def _extended(listed: Offers, network: Network, new: Ints) -> Offers:
    count, free = len(listed.labels), np.zeros(len(new))
    return Offers(
        listed.option,
        [*listed.labels, *network.labels_of(new)],
        np.append(listed.open_cost, free),
        np.append(listed.unit_cost, free),
        lambda row: listed.place(row) if row < count else "`spacing`",
        capacity=None if listed.capacity is None else np.append(listed.capacity, free + np.nan),
    )


class _Cover:
    """A greedy cover of the sites by balls around nodes, of which a `rank` of 0 allows none."""

    def __init__(self, network: Network, is_open: Bools, length: Floats, rank: list[int]) -> None:
        self._rank, self._nearest = rank, [math.inf] * len(rank)
        self._around: list[list[tuple[int, float]]] = [[] for _ in rank]
        links = indices(is_open)
        figures = (each[links].tolist() for each in (network.tail, network.head, length))
        for tail, head, metres in zip(*figures, strict=True):
            self._around[tail].append((head, metres))
            self._around[head].append((tail, metres))

    def fill(self, chosen: list[int], sites: Ints, radius: float) -> None:
        """Adds to `chosen`, for each site with none in the radius, the nearest junction in it."""
        self._spread(chosen, radius)
        taken = set(chosen)
        for site in sites.tolist():
            if self._nearest[site] <= radius:
                continue
            best = None
            for distance, node in self._outwards([site]):
                if best is not None and (distance > radius or self._rank[best] == _JUNCTION):
                    break
                if self._rank[node] and (best is None or self._rank[node] == _JUNCTION):
                    best = node
            if best is not None and best not in taken:
                chosen.append(best)
                taken.add(best)
                self._spread([best], radius)

    def _spread(self, nodes: list[int], radius: float) -> None:
        for distance, node in self._outwards(nodes, self._nearest):
            if distance > radius:
                break
            self._nearest[node] = distance

    def _outwards(
        self, starts: list[int], known: list[float] | None = None
    ) -> Iterator[tuple[float, int]]:
        """Nodes by their distance, but none that is `known` to be as near to another start."""
        heap, seen = [(0.0, node) for node in sorted(starts)], set[int]()
        while heap:
            distance, node = heapq.heappop(heap)
            if node in seen or (known is not None and known[node] <= distance):
                continue
            seen.add(node)
            yield distance, node
            for other, length in self._around[node]:
                if other not in seen:
                    heapq.heappush(heap, (distance + length, other))
