"""A network's prices as tariffs, and the sizes that a plan's flows take from them."""

import math
from collections.abc import Sequence

import numpy as np

from trunkline.base.arrays import Floats, Ints
from trunkline.model.catalogue import ROUNDING, Size
from trunkline.model.network import Network
from trunkline.routing.core.sizing import table_of_sizes
from trunkline.routing.core.tariffs import (
    CAPACITY,
    FIXED,
    PLAIN,
    RATE,
    SIZE,
    Prices,
    new_tariffs,
    side_by_side,
)


def rounding_of(demands: Floats) -> float:
    """The share by which a search widens each capacity, beyond what a plan does.

    In whatever order it adds up demands, it then never needs more than the plan would. So no
    rounding can lift a bound.
    """
    return ROUNDING + len(demands) * float(np.finfo(np.float64).eps)


def street_prices(network: Network, demands: Floats) -> Prices:
    """A single size with no capacity needs no table."""
    count, rent = len(network.rent), network.rent
    if network.catalogue is None or network.length is None or network.dig is None:
        return Prices(new_tariffs(count, rent=rent, setup=network.buy), PLAIN)
    most_flow, rounding = float(demands.sum()), rounding_of(demands)
    sizes = _useful_sizes(network.catalogue, most_flow, rounding)
    setup = np.where(np.isinf(network.buy) | (len(sizes) == 0), np.inf, network.dig)
    setup[network.buy == 0] = 0.0
    length = np.where(np.isinf(setup), 0.0, network.length)
    table = table_of_sizes(sizes, most_flow, rounding) if sizes else PLAIN
    if len(table) == 1 and math.isinf(table[0, CAPACITY]):
        setup, unit = setup + length * table[0, FIXED], length * table[0, RATE]
        return Prices(new_tariffs(count, rent=rent, setup=setup, unit=unit), PLAIN)
    rows = length > 0, 1 + len(table) * (length > 0)
    tariffs = new_tariffs(count, rent=rent, setup=setup, length=length, rows=rows)
    return Prices(tariffs, np.concatenate((PLAIN, table)))


def _useful_sizes(catalogue: Sequence[Size], most_flow: float, rounding: float) -> list[Size]:
    """Those to build that are the cheapest for some flow, leases included, even with no digging."""
    offers = [size._replace(capacity=math.inf) if size.is_lease else size for size in catalogue]
    used = np.unique(table_of_sizes(offers, most_flow, rounding)[:, SIZE]).astype(np.intp)
    return [offers[size] for size in used if not offers[size].is_lease]


def sizes_for(network: Network, links: Ints, flow: Floats) -> list[tuple[Size, int]]:
    """The cheapest size on each link, and its count. A free link has the least that is built."""
    catalogue, length, dig = network.catalogue, network.length, network.dig
    assert catalogue is not None and length is not None and dig is not None
    built, leases = ([s for s in catalogue if s.is_lease == kind] for kind in (False, True))
    chosen: list[tuple[Size, int]] = []
    cost = np.full(len(links), np.inf)
    if built:
        table = table_of_sizes(built, float(flow.max(initial=0.0)), ROUNDING)
        rows, pieces = (1, 1 + len(table)), np.concatenate((PLAIN, table))
        tariffs = new_tariffs(len(links), setup=dig[links], length=length[links], rows=rows)
        piece, times = Prices(tariffs, pieces).chosen(flow)
        cost = Prices(tariffs, pieces).costs(flow)
        chosen = [(built[int(s)], int(n)) for s, n in zip(pieces[piece, SIZE], times, strict=True)]
    if not leases:
        return chosen
    lease = min(leases, key=lambda size: size.per_unit)
    is_rented = (network.rent[links] * flow <= cost) & (cost > 0)
    return [
        (lease, int(side_by_side(amount, lease.capacity * (1 + ROUNDING)))) if rents else chosen[k]
        for k, (amount, rents) in enumerate(zip(flow.tolist(), is_rented.tolist(), strict=True))
    ]
