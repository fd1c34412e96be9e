"""Poses a problem with limits or tiers as a `Limited` instance.

The network's nodes and links keep their numbers. With two tiers, their copies in the feeder layer
come next. Then come the links of the facilities, and those of the sources.
"""

import math
from collections.abc import Iterable, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Floats, Ints, indices
from trunkline.model.catalogue import FITS, Size
from trunkline.model.choices import Candidates, Choices
from trunkline.model.limits import Limits, Stations, StationSize
from trunkline.model.network import Network
from trunkline.model.sites import Sites
from trunkline.routing.limits.instance import (
    DISTRIBUTION,
    FACILITY,
    FEEDER,
    SOURCE,
    STREET,
    Limited,
    Rules,
    build_limited,
)


class Offer(NamedTuple):
    """What a row of the sizes stands for."""

    name: str | None
    action: Literal["buy", "rent", "keep"] = "buy"


_CLOSED = Offer(None), (0, 0, math.inf, 0, 1, 0)  # the one row of a link where nothing may lie


class Layers(NamedTuple):
    limited: Limited
    offers: list[Offer]  # beside `Limited.sizes`


class _Builder:
    def __init__(self) -> None:
        self.links: list[Ints] = []
        self.terms: list[Floats] = []
        self.sizes: list[Sequence[float]] = []
        self.offers: list[Offer] = []

    @property
    def link_count(self) -> int:
        return sum(map(len, self.links))

    def table(self, rows: Sequence[tuple[Offer, Sequence[float]]]) -> tuple[int, int]:
        rows = rows or [_CLOSED]
        self.offers += [offer for offer, _ in rows]
        self.sizes += [row for _, row in rows]
        return len(self.sizes) - len(rows), len(self.sizes)

    def add(self, ends: Sequence[Any], tables: Any, terms: Sequence[Any]) -> None:
        """`ends` reach from `TAIL` to `TRENCH`, and `terms` from `LENGTH` to `SPAN`."""
        first, end = np.reshape(tables, (-1, 2)).T
        self.links.append(np.column_stack(np.broadcast_arrays(*ends, first, end)).astype(np.int32))
        self.terms.append(np.column_stack(np.broadcast_arrays(*terms, first)[:-1]))


def layers_of(network: Network, sites: Sites, limits: Limits) -> Layers:
    choices, feeder, build = sites.choices or Choices(), limits.feeder, _Builder()
    count = len(network.labels)
    top, tier = (0, DISTRIBUTION) if feeder is None else (count, FEEDER)
    _add_streets(build, network, limits, DISTRIBUTION)
    if feeder is not None:
        assert choices.facilities is not None
        _add_streets(build, network, limits, FEEDER)
        ends = choices.facilities.nodes, choices.facilities.nodes + top, FACILITY, DISTRIBUTION
        _add_stations(build, ends, choices.facilities, feeder.facilities)
    sources = _sources(sites, choices, count)
    _add_stations(build, (sources.nodes + top, top + count, SOURCE, tier), sources, limits.sources)

    table = np.zeros((top + count + 1, 3))
    revenue = np.full(len(sites.nodes), np.nan) if choices.revenue is None else choices.revenue
    value = np.where(
        np.isnan(revenue), np.inf, sites.weights if limits.maximises_demand else revenue
    )
    share, _, peaks = limits.simultaneity
    peaks = 0 * sites.weights if peaks is None or share == 1 else peaks
    table[sites.nodes] = np.column_stack((sites.weights, peaks, value))
    required = choices.coverage * choices.all_demand * (1 - FITS)
    rules = Rules(
        share=share,
        power=limits.simultaneity.power,
        reach=limits.reach,
        max_drop=limits.max_drop,
        drop_exponent=limits.drop_exponent,
        split=(feeder and feeder.split) or 0.0,
        site_cost=limits.site_cost,
        budget=limits.budget,
        cost_weight=not limits.maximises_demand,
        allowance=_allowance(sites.weights, required),
        most_sources=1 if sites.any_source else math.inf,
    )
    links, terms = np.concatenate(build.links), np.concatenate(build.terms)
    sizes = np.array(build.sizes, np.float64).reshape(-1, 6)
    return Layers(build_limited(links, terms, sizes, table, rules), build.offers)


def _allowance(weights: Floats, required: float) -> float:
    """However little is `required`, it takes a whole site."""
    if required == 0 or len(weights) == 0:
        return math.inf
    return max(math.fsum(weights) - max(required, weights.min() * (1 - FITS)), 0.0)


def _sources(sites: Sites, choices: Choices, node_count: int) -> Candidates:
    free = np.arange(node_count, dtype=np.int32) if sites.any_source else sites.sources
    given = Candidates(free, np.zeros(len(free)), np.zeros(len(free)))
    if choices.sources is None:
        return given
    others = ~np.isin(choices.sources.nodes, free)
    both: Iterable[tuple[Any, Any]] = zip(given, choices.sources, strict=True)
    return Candidates._make(np.append(one, other[others]) for one, other in both)


def _add_stations(
    build: _Builder, ends: Sequence[Any], offered: Candidates, stations: Stations
) -> None:
    count = len(offered.nodes)
    capacity = np.full(count, np.inf)
    if stations.capacity is not None:
        capacity = stations.capacity[offered.nodes]
    sizes = stations.sizes or (StationSize("", math.inf, 0.0),)
    tables = [
        build.table(
            [
                (
                    Offer(size.name or None),
                    (cost + size.cost, unit, min(size.capacity, most), 0, 1, 0),
                )
                for size in sizes
            ]
        )
        for cost, unit, most in zip(offered.open_cost, offered.unit_cost, capacity, strict=True)
    ]
    # A station with no capacity can supply nothing, and would put 0 in a divisor.
    length = np.where(capacity > 0, 1.0, np.inf)
    build.add((*ends, build.link_count + np.arange(count)), tables, (length, 0.0, 0.0))


def _add_streets(build: _Builder, network: Network, limits: Limits, tier: int) -> None:
    assert network.dig is not None and network.span is not None
    catalogue = limits.feeder.catalogue if limits.feeder and tier == FEEDER else network.catalogue
    dig = np.where(np.isfinite(network.dig), network.dig, 0.0)
    if catalogue is None:
        tables, length = _own_tables(build, network, dig), np.ones(len(dig))
    else:
        assert network.length is not None
        tables, length = _shared_tables(build, network, catalogue, limits, tier), network.length
    is_closed = np.array([offer is _CLOSED[0] for offer in build.offers])[tables[:, 0]]
    shift = len(network.labels) * tier
    ends = network.tail + shift, network.head + shift, STREET, tier, np.arange(len(dig))
    span = network.span if tier == DISTRIBUTION else 0.0
    build.add(ends, tables, (np.where(is_closed, np.inf, length), dig, span))


def _own_tables(build: _Builder, network: Network, dig: Floats) -> Ints:
    """Without a catalogue, a link is bought or rented at its own prices."""
    tables = []
    for rent, buy in zip(network.rent.tolist(), (network.buy - dig).tolist(), strict=True):
        bought = Offer("buy"), (max(buy, 0.0), 0, math.inf, 0, 1, 1)
        rented = Offer("rent", "rent"), (0, rent, math.inf, 0, 1, 0)
        rows = [row for row, price in ((bought, buy), (rented, rent)) if price < math.inf]
        tables.append(build.table(rows))
    return np.array(tables, np.int32).reshape(-1, 2)


def _shared_tables(
    build: _Builder, network: Network, catalogue: Sequence[Size], limits: Limits, tier: int
) -> Ints:
    """Links share one, unless they differ in what exists, is owned or may be dug there."""
    assert network.dig is not None
    is_lower = tier == DISTRIBUTION
    most = limits.max_parallel if is_lower else math.inf

    def row(size: Size, is_kept: bool = False) -> tuple[Offer, Sequence[float]]:
        offer = Offer(size.name, "keep" if is_kept else "rent" if size.is_lease else "buy")
        fixed = size.upkeep + (0.0 if is_kept else size.fixed)
        terms = size.per_unit, size.capacity, size.resistance * is_lower, 1 if is_kept else most
        return offer, (fixed, *terms, offer.action == "buy")

    # The cheapest come first, and so win the tie on a link of length 0.
    ordered = sorted(catalogue, key=lambda size: (size.is_lease, size.fixed))
    rows = [row(size) for size in ordered]
    tables, may_dig = np.empty((len(network.tail), 2), np.int32), np.isfinite(network.dig)
    existing = network.existing if is_lower else None
    existing = np.full(len(tables), NONE) if existing is None else existing
    for size, digs in np.unique(np.column_stack((existing, may_dig)), axis=0).tolist():
        kept = [] if size == NONE else [row(catalogue[size], True)]
        new = [each for each in rows if digs or each[0].action == "rent"]
        tables[(existing == size) & (may_dig == digs)] = build.table(kept + new)
    if network.owned is not None and len(owned := indices(network.owned)) > 0:
        free = [(row(size)[0], (0, 0, size.capacity, 0, 1, 0)) for size in ordered]
        largest = max(ordered, key=lambda size: size.capacity)
        tables[owned] = build.table([*free, (row(largest)[0], (0, 0, math.inf, 0, 1, 0))])
    return tables
