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


def connected(
    network: Network,
    geography: Geography,
    lines: Lines,
    frontage: Frontage,
    new: Newcomers,
    joining: Ints,
    access: Access,
    rates: Rates,
) -> tuple[Network, Geography]:
    """`joining` are the newcomers that `access` is for. The others get no link."""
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

    rent, buy = rates.prices(access.metres)
    labels = new.labels + _unused(new.labels, len(added))
    keys = network.keys and [network.keys[link] for link in whole.tolist()] + [None] * len(joining)
    grown = Network(
        labels,
        np.append(pieces.tail, node[points]),
        np.append(pieces.head, joining + new.first).astype(np.int32),
        np.append(network.rent[whole] * share, rent),
        np.append(network.buy[whole] * share, buy),
        keys,
    )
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


def typical_rates(network: Network, length: Floats) -> Rates:
    """The median prices of a metre of street, among those that are paid for."""

    def median(prices: Floats) -> float:
        paid = (prices > 0) & np.isfinite(prices) & (length > 0)
        if paid.any():
            return float(np.median(prices[paid] / length[paid]))
        return math.inf if np.isinf(prices).any() else 0.0

    rates = Rates(median(network.rent), median(network.buy))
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
