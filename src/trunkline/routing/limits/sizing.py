"""The cheapest sizes for a forest under a limit on the drop, by dynamic programming.

Each link gets the Pareto front of the subtree behind it: for each greatest drop there, the least
cost. Its points are **labels**, in the order of rising drop and falling cost. The link's offers
shift the front, and the fronts of siblings add up. The result is exact unless a front is thinned.
"""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Floats, Ints
from trunkline.base.kernels.jit import inlined, kernel, subkernel
from trunkline.routing.limits.offers import COST, DROP, Offers

_LEAST, _GREATEST = range(2)


class _Fronts(NamedTuple):
    """Links are known by their positions, and each comes after the one `above` it."""

    above: Ints  # `NONE` at a station
    first: Ints  # of the offers
    offers: Floats
    ahead: Floats  # by link: the least and the greatest drop from the station to its far end
    labels: Floats  # by link: room for the front behind it
    counts: Ints  # by link: its labels
    spare: Floats  # room for three long fronts


def cheapest_sizes(
    above: Ints, offers: Offers, max_drop: float, width: int
) -> tuple[Ints | None, bool]:
    """The offer that each link takes, if there is a way, and whether that is proved cheapest.

    No front keeps more than `width` labels. Thinning never loses the last way to fit.
    """
    count = len(above)
    labels, spare = np.empty((count, width, 2)), np.empty((3, 4 * width + 2, 2))
    labels[:, 0] = 0.0
    ahead, counts = np.zeros((count, 2)), np.ones(count, np.int32)
    fronts = _Fronts(above, offers.first, offers.rows, ahead, labels, counts, spare)
    if not _can_fit(fronts, max_drop):
        return None, True
    is_exact, chosen = _gather(fronts, max_drop), np.empty(count, np.int32)
    return (chosen if _choose(fronts, max_drop, chosen) else None), is_exact


@kernel
def _can_fit(fronts: _Fronts, max_drop: float) -> bool:
    ahead, offers, first = fronts.ahead, fronts.offers, fronts.first
    for link, above in enumerate(fronts.above):
        ahead[link, _LEAST] = offers[first[link + 1] - 1, DROP]
        ahead[link, _GREATEST] = offers[first[link], DROP]
        if above != NONE:
            ahead[link, _LEAST] += ahead[above, _LEAST]
            ahead[link, _GREATEST] += ahead[above, _GREATEST]
        if ahead[link, _LEAST] > max_drop:
            return False
    return True


@kernel
def _gather(fronts: _Fronts, max_drop: float) -> bool:
    """From the leaves to the stations. Return whether no front was thinned."""
    labels, width, is_exact = fronts.labels, fronts.labels.shape[1], True
    for link in range(len(fronts.above) - 1, -1, -1):
        above = fronts.above[link]
        if above == NONE:
            continue
        behind, side, count = labels[link, : fronts.counts[link]], 0, 0
        for offer in range(fronts.first[link], fronts.first[link + 1]):
            drop, cost = fronts.offers[offer, DROP], fronts.offers[offer, COST]
            count = _lesser(fronts.spare[side, :count], behind, drop, cost, fronts.spare[1 - side])
            side = 1 - side
            count = _trimmed(fronts.spare[side], count, fronts.ahead[above], max_drop)
            is_exact &= count <= 3 * width
            count = _thinned(fronts.spare[side], count, 3 * width)
        total = fronts.spare[2]
        count = _added(labels[above, : fronts.counts[above]], fronts.spare[side, :count], total)
        count = _trimmed(total, count, fronts.ahead[above], max_drop)
        is_exact &= count <= width
        fronts.counts[above] = count = _thinned(total, count, width)
        for k in range(count):
            _copy(total, k, labels[above], k)
    return is_exact


@kernel
def _choose(fronts: _Fronts, max_drop: float, chosen: Ints) -> bool:
    """From the stations out. A link leaves those behind it the drop of the label that it takes."""
    allowed = fronts.ahead[:, _LEAST]
    for link, above in enumerate(fronts.above):
        limit, least = max_drop if above == NONE else allowed[above], np.inf
        behind = fronts.labels[link]
        for offer in range(fronts.first[link], fronts.first[link + 1]):
            low, high = 0, fronts.counts[link]
            while low < high:
                middle = (low + high) >> 1
                fits = behind[middle, DROP] + fronts.offers[offer, DROP] <= limit
                low, high = (middle + 1, high) if fits else (low, middle)
            cost = behind[low - 1, COST] + fronts.offers[offer, COST] if low > 0 else np.inf
            if cost < least:
                chosen[link], least, allowed[link] = offer, cost, behind[low - 1, DROP]
        if least == np.inf:
            return False
    return True


@subkernel
def _lesser(one: Floats, other: Floats, drop: float, cost: float, out: Floats) -> int:
    """The front of `one` together with `other`, shifted by a drop and a cost."""
    i = j = count = 0
    while i < len(one) or j < len(other):
        if j == len(other) or (i < len(one) and one[i, DROP] <= other[j, DROP] + drop):
            count, i = _append(out, count, one[i, DROP], one[i, COST]), i + 1
        else:
            count, j = _append(out, count, other[j, DROP] + drop, other[j, COST] + cost), j + 1
    return count


@subkernel
def _added(one: Floats, other: Floats, out: Floats) -> int:
    """The front of two subtrees that hang from one node."""
    i = j = count = 0
    while i < len(one) and j < len(other):
        count = _append(
            out, count, max(one[i, DROP], other[j, DROP]), one[i, COST] + other[j, COST]
        )
        if j + 1 == len(other) or (i + 1 < len(one) and one[i + 1, DROP] <= other[j + 1, DROP]):
            i += 1
        else:
            j += 1
    return count


@subkernel
def _trimmed(front: Floats, count: int, ahead: Floats, max_drop: float) -> int:
    """Drop the labels that never fit. Of those that always do, the cheapest is enough."""
    while count > 0 and front[count - 1, DROP] + ahead[_LEAST] > max_drop:
        count -= 1
    begin = 0
    while begin + 1 < count and front[begin + 1, DROP] + ahead[_GREATEST] <= max_drop:
        begin += 1
    for k in range(count - begin):
        _copy(front, begin + k, front, k)
    return count - begin


@subkernel
def _thinned(front: Floats, count: int, width: int) -> int:
    """Keep both ends, and from each run of labels the one that lies lowest below its chord."""
    if count <= width:
        return count
    runs = width - 2
    for run in range(runs):
        begin, end = 1 + run * (count - 2) // runs, 1 + (run + 1) * (count - 2) // runs
        slope = (front[run, COST] - front[end, COST]) / (front[end, DROP] - front[run, DROP])
        best = begin
        for k in range(begin + 1, end):
            if front[best, COST] - front[k, COST] > slope * (front[k, DROP] - front[best, DROP]):
                best = k
        _copy(front, best, front, run + 1)
    _copy(front, count - 1, front, width - 1)
    return width


@inlined
def _append(front: Floats, count: int, drop: float, cost: float) -> int:
    if count > 0 and cost >= front[count - 1, COST]:
        return count
    count -= count > 0 and drop == front[count - 1, DROP]
    front[count, DROP], front[count, COST] = drop, cost
    return count + 1


@inlined
def _copy(source: Floats, row: int, target: Floats, to: int) -> None:
    target[to, COST], target[to, DROP] = source[row, COST], source[row, DROP]
