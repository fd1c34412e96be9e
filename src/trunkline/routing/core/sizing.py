"""Makes a table of pieces from sizes: for each flow, the cheapest size and how many of it."""

from collections.abc import Sequence

import numpy as np

from trunkline.base.arrays import NONE, Floats
from trunkline.base.kernels.jit import inlined, kernel
from trunkline.model.catalogue import FITS, Size
from trunkline.routing.core.tariffs import (
    CAPACITY,
    COUNT,
    FIXED,
    LEAST,
    MOST,
    RATE,
    SIZE,
    side_by_side,
)

_MOST_STEPS = 4096  # along the flows: enough for any real catalogue, and at most milliseconds
_TIE = 1e-14  # prices this close, relatively, differ by rounding alone


def table_of_sizes(sizes: Sequence[Size], most_flow: float, rounding: float) -> Floats:
    """For a length of 1 and flows up to `most_flow`. `SIZE` is the place in `sizes`.

    Flows are sums, which may be too large by the share `rounding`. Capacities get as much more.
    """
    capacity, fixed, rate = np.array([size[1:4] for size in sizes], np.float64).T
    rows = np.zeros((_MOST_STEPS + len(sizes), SIZE + 1))
    offers = rows[_MOST_STEPS:]
    offers[:, MOST], offers[:, FIXED], offers[:, RATE] = np.inf, fixed, rate
    offers[:, CAPACITY] = np.where(capacity >= most_flow, np.inf, capacity * (1 + rounding))
    offers[:, SIZE] = np.arange(len(sizes))
    count = _lower_envelope(offers, most_flow * (1 + rounding), rows)
    offers[:, LEAST] = end = rows[count - 1, MOST]
    return np.concatenate((rows[:count], offers[: 0 if end == np.inf else None]))


def free_up_to(capacity: float) -> Floats:
    """The table of a link that costs nothing, and takes no more than this."""
    return np.array([[0.0, capacity, 0.0, 0.0, capacity, 1.0, NONE]])


@kernel
def _lower_envelope(offers: Floats, most_flow: float, rows: Floats) -> int:
    """Follow the cheapest size until it is full or another undercuts it. Return the row count."""
    flow, count = 0.0, 0
    for _ in range(_MOST_STEPS):
        best, times, least = 0, 1.0, np.inf
        for size in range(len(offers)):
            needed, cost = _just_beyond(offers, size, flow)
            is_flatter = offers[size, RATE] < offers[best, RATE]
            if cost < least * (1 - _TIE) or (is_flatter and cost <= least * (1 + _TIE)):
                best, times, least = size, needed, cost
        end = capacity = offers[best, CAPACITY] * (times + FITS)
        for size in range(len(offers)):
            saving = offers[best, RATE] - offers[size, RATE]
            if saving > 0:
                end = min(end, flow + (_just_beyond(offers, size, flow)[1] - least) / saving)
        if count == 0 or rows[count - 1, SIZE] != best or rows[count - 1, COUNT] != times:
            row, count = rows[count], count + 1
            row[LEAST], row[FIXED], row[RATE] = (
                flow,
                offers[best, FIXED] * times,
                offers[best, RATE],
            )
            row[CAPACITY], row[COUNT], row[SIZE] = capacity, times, best
        flow = max(end, np.nextafter(flow, np.inf))
        rows[count - 1, MOST] = np.inf if flow >= most_flow else flow
        if flow >= most_flow:
            break
    return count


@inlined
def _just_beyond(offers: Floats, size: int, flow: float) -> tuple[float, float]:
    """How many of a size the flows just above this one need, and what they cost."""
    capacity = offers[size, CAPACITY]
    times = side_by_side(flow, capacity)
    times += capacity * (times + FITS) <= flow
    return times, offers[size, FIXED] * times + offers[size, RATE] * flow
