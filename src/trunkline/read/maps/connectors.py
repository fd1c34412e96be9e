"""Splits the streets where places meet them, and adds the connectors."""

import math
from collections.abc import Hashable
from dataclasses import replace

import numpy as np
import shapely

from trunkline.base.arrays import NONE, Floats, Ints
from trunkline.model.amounts import Rates
from trunkline.model.geography import Bends, Geography
from trunkline.model.network import Network
from trunkline.read.maps.access import Access, Frontage
from trunkline.read.maps.lines import Lines, shares
from trunkline.read.maps.newcomers import Newcomers
from trunkline.read.maps.streets import junction_labels
from trunkline.read.prices.tariff import Costs
from trunkline.read.request import Reading, Request


def connected(
    reading: Reading,
    request: Request,
    lines: Lines,
    frontage: Frontage,
    new: Newcomers,
    joining: Ints,
    access: Access,
) -> tuple[Network, Geography]:
    """`joining` are the newcomers that `access` is for. The others get no link."""
    network, geography = reading.network, reading.geography
    assert geography is not None
    owner, segments = _twins(network, lines, frontage, access)
    cut, points, _ = lines.cut(
        np.append(access.segment, segments), np.concatenate((access.foot, access.foot[owner]))
    )
    points, on_twins = np.split(points, [len(joining)])
    node = np.full(len(cut.xy), NONE, np.int32)
    node[cut.start[:-1]], node[cut.start[1:] - 1] = network.tail, network.head
    added = np.unique(points[node[points] == NONE])
    node[added] = len(new.labels) + np.arange(len(added))
    is_free = node[on_twins] == NONE
    node[on_twins[is_free]] = node[points[owner[is_free]]]
    pieces = cut.split(node)
    whole, share = pieces.line, shares(pieces.line, pieces.length)

    labels = new.labels + _unused(new.labels, len(added))
    ends = node[points], (joining + new.first).astype(np.int32)
    connectors = _priced(reading, request, labels, *ends, access.metres)
    grown = network.split(pieces.tail, pieces.head, whole, share).extended(connectors)
    doors = shapely.get_coordinates(shapely.centroid(new.shapes))
    doors[joining] = access.door
    start = pieces.bends.start
    return grown, replace(
        geography,
        xy=np.concatenate((geography.xy, lines.plane.back(doors), cut.xy[added])),
        bends=Bends(np.append(start, np.full(len(joining), start[-1])), pieces.bends.xy),
        length=np.append(geography.length[whole] * share, access.metres),
        connector=np.arange(len(grown.tail)) >= len(whole),
        link_row=np.append(geography.link_row[whole], np.full(len(joining), NONE, np.int32)),
    )


def _priced(
    reading: Reading,
    request: Request,
    labels: list[Hashable],
    tail: Ints,
    head: Ints,
    metres: Floats,
) -> Network:
    assert reading.streets is not None and reading.geography is not None
    tariff, (_, per_metre, by_length), notes = request.tariff, reading.streets, request.notes
    costs = Costs(metres if by_length else metres * per_metre)
    if tariff.catalogue and not by_length:
        notes.append(f"Connectors cost as much as the median street: {per_metre:.6g} a metre.")
    elif not by_length:
        rent, buy = _typical_rates(reading.network, reading.geography.length)
        rates = Rates(rent / tariff.annuity, buy)
        costs = costs._replace(own=rates.prices(metres))
        notes.append(
            f"Connectors are priced like the median street: {rates.rent:.6g} a metre to rent, "
            f"and {rates.buy:.6g} to buy."
        )
    costs = costs._replace(span=metres)
    if (column := tariff.routes.reach_column) is not None and len(metres):
        usual = Costs(reading.network.span).per_metre(reading.geography.length)
        costs = costs._replace(span=metres * usual)
        notes.append(
            f"Connectors add as much {column!r} as the median street: {usual:.6g} a metre."
        )
    digs = None if tariff.digging is None else tariff.digging.of_connectors(len(metres), notes)
    return tariff.network(labels, tail, head, costs, digs)


def _typical_rates(network: Network, length: Floats) -> Rates:
    """The median prices of a metre of street, among those that are paid for, without digging."""

    def median(prices: Floats) -> float:
        paid = (prices > 0) & np.isfinite(prices) & (length > 0)
        if paid.any():
            return float(np.median(prices[paid] / length[paid]))
        return math.inf if np.isinf(prices).any() else 0.0

    dig = 0.0 if network.dig is None else np.where(np.isinf(network.dig), 0.0, network.dig)
    rates = Rates(median(network.rent), median(network.buy - dig))
    return Rates(math.inf, 0.0) if min(rates) == math.inf else rates


def _twins(network: Network, lines: Lines, frontage: Frontage, access: Access) -> tuple[Ints, Ints]:
    """A duct drawn on top of its street serves the same sites, so both are cut at one node."""
    owner, segments = frontage.through(access.foot)
    one, other = lines.line[access.segment[owner]], lines.line[segments]
    low, high = np.sort((network.tail, network.head), axis=0)
    is_twin = (one != other) & (low[one] == low[other]) & (high[one] == high[other])
    return owner[is_twin].astype(np.int32), segments[is_twin].astype(np.int32)


def _unused(taken: list[Hashable], count: int) -> list[Hashable]:
    first, used = len(taken), set(taken)
    while not used.isdisjoint(labels := junction_labels(first, count)):
        first += count
    return labels
