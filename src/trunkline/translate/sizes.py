"""A network's prices as tariffs, without the sizes that no flow would choose."""

import math
from collections.abc import Sequence

import numpy as np

from trunkline.base.arrays import Floats
from trunkline.model.catalogue import Size
from trunkline.model.network import Network
from trunkline.routing.core.tariffs import new_tariffs


def street_tariffs(network: Network, most_flow: float) -> tuple[Floats, Floats]:
    """A tariff for each link, and the sizes. A single size with no capacity needs no table."""
    count, rent, no_sizes = len(network.rent), network.rent, np.empty((0, 3))
    if network.catalogue is None or network.length is None or network.dig is None:
        return new_tariffs(count, rent=rent, setup=network.buy), no_sizes
    sizes, length = useful_sizes(network.catalogue, most_flow), network.length
    setup = np.where(np.isinf(network.buy) | (len(sizes) == 0), np.inf, network.dig)
    setup[network.buy == 0] = 0.0
    length = np.where(np.isinf(setup), 0.0, length)
    if len(sizes) == 1 and math.isinf(sizes[0].capacity):
        setup, unit = setup + length * sizes[0].fixed, length * sizes[0].per_unit
        return new_tariffs(count, rent=rent, setup=setup, unit=unit), no_sizes
    table = np.array([size[1:] for size in sizes], np.float64).reshape(-1, 3)
    return new_tariffs(count, rent=rent, setup=setup, length=length * bool(sizes)), table


def useful_sizes(catalogue: Sequence[Size], most_flow: float) -> list[Size]:
    """By rising fixed price, those that no lease and no size without a capacity always beats."""
    sizes = sorted(
        (
            size._replace(capacity=math.inf) if size.capacity >= most_flow else size
            for size in catalogue
        ),
        key=lambda size: (size.fixed, size.per_unit),
    )
    envelope = _lower_envelope(
        [s for s in sizes if s.is_lease or math.isinf(s.capacity)], most_flow
    )
    corners = [*((flow, size.price(flow)) for flow, size in envelope)]
    corners += [(most_flow, size.price(most_flow)) for _, size in envelope[-1:]]
    cheapest = {size for _, size in envelope}

    def undercuts(size: Size) -> bool:
        return not corners or any(size.fixed + size.per_unit * x < price for x, price in corners)

    return [
        size
        for size in sizes
        if not size.is_lease
        and (size in cheapest if math.isinf(size.capacity) else undercuts(size))
    ]


def _lower_envelope(sizes: list[Size], most_flow: float) -> list[tuple[float, Size]]:
    """Each size that is the cheapest for some flows, with the first of those."""
    envelope: list[tuple[float, Size]] = []
    for size in sizes:
        if envelope and size.per_unit >= envelope[-1][1].per_unit:
            continue
        flow = 0.0
        while envelope:
            begins, last = envelope[-1]
            flow = (size.fixed - last.fixed) / (last.per_unit - size.per_unit)
            if flow > begins:
                break
            flow = envelope.pop()[0]
        envelope.append((flow, size))
    return [(flow, size) for flow, size in envelope if flow < most_flow or flow == 0]
