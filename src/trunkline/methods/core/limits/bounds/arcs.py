"""The part of the relaxation in which each node picks an arc, a size, a count and sites.

Sorted by w_ka for each unit of demand, the sites give a concave gain for each flow. The load is
concave in the flow too, and so is what the drop takes off the u_ka. Between two sites in that order
the whole is therefore concave, and its minimum lies at a site or at the capacity.
"""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Floats, Ints
from trunkline.base.kernels.jit import inlined, subkernel
from trunkline.methods.core.limits.bounds.tables import (
    BEGIN,
    FIRST_NU,
    GAMMA,
    GRADIENT,
    NODE,
    TRENCHES,
    TRIAL,
    USED,
    Arcs,
    Case,
    Multipliers,
)
from trunkline.model.catalogue import FITS
from trunkline.routing.limits.instance import (
    CAPACITY,
    DEMAND,
    DIG,
    DIGS,
    DISTRIBUTION,
    END,
    FIRST,
    FIXED,
    LEAST_FIXED,
    LENGTH,
    MOST,
    RATE,
    RESISTANCE,
    ROLE,
    SOURCE,
    TIER,
    TRENCH,
    Limited,
)

_RATIO, _WEIGHT, _GAIN, _ROW, _SITE = range(5)  # of an item: a site's w_ka and d_k, or u_ka and ν_k
_FLOW, _LOAD, _GAINED, _BEND, _MASS, _SPARED = range(6)  # of the first so many items
_GROUPED_COUNTS = 32  # beyond, counts are tried in groups, at the cost of the least


class Knapsacks(NamedTuple):
    """List `2 * arc` has the arc's items for the load, and the next one those for the drop."""

    first: Ints
    items: Floats
    sums: Floats
    value: Floats  # by arc: a lower bound on its minimum, which is exact below the margin
    chosen: Ints  # by node: its arc, or `NONE`


def new_knapsacks(limited: Limited, of: Multipliers) -> Knapsacks:
    arcs = len(limited.graph.head)
    return Knapsacks(
        np.zeros(2 * arcs + 2, np.int32),
        np.empty((len(of.rows), _SITE + 1)),
        np.zeros((len(of.sites) + 2, _SPARED + 1)),
        np.empty(arcs),
        np.full(len(limited.sites), NONE, np.int32),
    )


@subkernel
def list_items(limited: Limited, case: Case, of: Multipliers, sacks: Knapsacks) -> int:
    """The entries that gain, or may tie on a route, by arc. Return how many there are."""
    first, rows = sacks.first, of.rows
    first[:] = 0
    for is_filling in False, True:
        for site in range(len(of.sites)):
            begin, demand = of.sites[site, BEGIN], limited.sites[of.sites[site, NODE], DEMAND]
            for entry in range(begin, begin + of.sites[site, USED], of.width):
                arc = of.arc[entry]
                for kind in range(of.width * case.open[arc]):
                    gain, weight = (
                        rows[entry + kind, TRIAL],
                        rows[FIRST_NU + site, TRIAL] if kind else demand,
                    )
                    if gain == 0 and (weight > 0 or rows[entry + kind, GRADIENT] == 0):
                        continue
                    if is_filling:
                        item = sacks.items[first[2 * arc + kind + 1]]
                        item[_RATIO] = gain / weight if weight > 0 else np.inf
                        item[_WEIGHT], item[_GAIN], item[_ROW], item[_SITE] = (
                            weight,
                            gain,
                            entry + kind,
                            site,
                        )
                    first[2 * arc + kind + 2 - is_filling] += 1
        for k in range(2, len(first) * (not is_filling)):
            first[k] += first[k - 1]
    return int(first[-1])


@subkernel
def choose_arcs(
    limited: Limited, arcs: Arcs, case: Case, of: Multipliers, sacks: Knapsacks, margin: float
) -> float:
    """The sum of the nodes' minima. Their choices are taken off the gradients."""
    graph, rows, total = limited.graph, of.rows, 0.0
    for node in range(len(limited.sites) - 1):
        least, chosen, choice = np.inf if case.forced[node] else 0.0, NONE, (0.0, 0.0, 0)
        for arc in range(graph.first[node], limited.open_end[node]):
            value = np.inf
            if case.open[arc]:
                link = graph.link[arc]
                opening = rows[GAMMA, TRIAL] * _is_source(limited, link)
                dig = _dig_share(limited, of, link)
                value, found = _best_size(limited, arcs, sacks, arc, dig, least + margin - opening)
                value = value + opening
                if value < least:
                    least, chosen, choice = value, arc, found
            sacks.value[arc] = value
        sacks.chosen[node], total = chosen, total + least
        if chosen != NONE:
            _take(limited, of, sacks, chosen, choice)
    return total


@inlined
def _is_source(limited: Limited, link: int) -> bool:
    return bool(limited.links[link, ROLE] == SOURCE and limited.links[link, TIER] != TRENCHES)


@inlined
def _share_row(limited: Limited, of: Multipliers, link: int) -> int:
    """That of the distribution layer's s_el, where the link's trench has shares."""
    row = FIRST_NU + len(of.sites) + 2 * limited.links[link, TRENCH]
    return int(row if row < of.shared else NONE)


@inlined
def _dig_share(limited: Limited, of: Multipliers, link: int) -> float:
    """The third layer gets what the two tiers leave."""
    row, tier = _share_row(limited, of, link), limited.links[link, TIER]
    if row == NONE:
        return float(limited.terms[link, DIG])
    if tier != TRENCHES:
        return float(of.rows[row + tier, TRIAL])
    return float(max(limited.terms[link, DIG] - of.rows[row, TRIAL] - of.rows[row + 1, TRIAL], 0.0))


@inlined
def _take(
    limited: Limited, of: Multipliers, sacks: Knapsacks, arc: int, choice: tuple[float, float, int]
) -> None:
    (flow, drop, digs), rows, first, link = choice, of.rows, sacks.first, limited.graph.link[arc]
    for item in sacks.items[first[2 * arc] : first[2 * arc + 1]]:
        rows[int(item[_ROW]), GRADIENT] -= min(max(flow / item[_WEIGHT], 0.0), 1.0)
        flow -= item[_WEIGHT]
    for item in sacks.items[first[2 * arc + 1] : first[2 * arc + 2]]:
        if item[_RATIO] > drop:
            rows[int(item[_ROW]), GRADIENT] -= 1.0
            rows[FIRST_NU + int(item[_SITE]), GRADIENT] += drop
    rows[GAMMA, GRADIENT] += _is_source(limited, link)
    row = _share_row(limited, of, link)
    if digs and row != NONE:
        tier = limited.links[link, TIER]
        if tier != TRENCHES:
            rows[row + tier, GRADIENT] += 1.0
        elif _dig_share(limited, of, link) > 0:
            rows[row, GRADIENT] -= 1.0
            rows[row + 1, GRADIENT] -= 1.0


@inlined
def _best_size(
    limited: Limited, arcs: Arcs, sacks: Knapsacks, arc: int, dig: float, cutoff: float
) -> tuple[float, tuple[float, float, int]]:
    """The arc's minimum, or the `cutoff`, with the flow, the drop and the digging that give it."""
    first, sums, sizes, link = sacks.first, sacks.sums, limited.sizes, limited.graph.link[arc]
    loads = sacks.items[first[2 * arc] : first[2 * arc + 1]]
    drops = sacks.items[first[2 * arc + 1] : first[2 * arc + 2]]
    gain, spared, digs = 0.0, 0.0, 1.0
    for item in loads:
        gain += item[_GAIN]
    for item in drops:
        spared += item[_GAIN]
    for row in range(limited.links[link, FIRST], limited.links[link, END]):
        digs = min(digs, sizes[row, DIGS])
    least, choice, length = cutoff, (0.0, 0.0, 0), limited.terms[link, LENGTH]
    if limited.terms[link, LEAST_FIXED] + dig * digs - gain - spared >= cutoff:
        return cutoff, choice
    _add_up(limited, arcs, arc, loads, drops, sums)
    for row in range(limited.links[link, FIRST], limited.links[link, END]):
        fixed, most, held = length * sizes[row, FIXED], sizes[row, MOST], 0
        rate = max(length * sizes[row, RATE] * arcs.factor[arc] - arcs.rate[arc], 0.0)
        resistance = length * sizes[row, RESISTANCE] / (limited.rules.max_drop * (1 + 2 * FITS))
        count, has_drop = 1.0, resistance > 0 and sums[len(drops), _MASS] > 0
        while fixed * count + dig * sizes[row, DIGS] - gain - spared < least:
            cost = fixed * count + dig * sizes[row, DIGS]
            count = most if fixed == 0 else min(count + np.floor(count / _GROUPED_COUNTS), most)
            capacity = sizes[row, CAPACITY] * count * (1 + 2 * FITS) + FITS * len(limited.sites) * (
                limited.rules.split > 0
            )
            while (
                held < len(loads)
                and sums[held + 1, _LOAD] <= capacity
                and loads[held, _RATIO] > rate
            ):
                held += 1
            part, is_full = 0.0, held < len(loads) and loads[held, _RATIO] > rate
            if is_full:
                part = (capacity - sums[held, _LOAD]) / (sums[held + 1, _LOAD] - sums[held, _LOAD])
            flow, gained = _between(sums, _FLOW, held, part), _between(sums, _GAINED, held, part)
            value = cost + rate * flow - gained - spared
            if value < least:
                slope = resistance / (count if limited.rules.drop_exponent == 1 else count * count)
                drop = slope * _raised(limited, sums, held, part)
                if has_drop:
                    value, flow, drop = _with_drop(limited, drops, sums, (held, part), rate, slope)
                    value += cost
                if value < least:
                    least, choice = value, (flow, drop, int(sizes[row, DIGS]))
            if count == most or not (is_full or has_drop):
                break
            count += 1
    return least, choice


@inlined
def _with_drop(
    limited: Limited, drops: Floats, sums: Floats, end: tuple[int, float], rate: float, slope: float
) -> tuple[float, float, float]:
    """Try each flow up to the `end`. Return the least value, and its flow and drop."""
    best, spared = (np.inf, 0.0, 0.0), len(drops)
    for k in range(end[0] + 1 + (end[1] > 0)):
        held, part = (k, 0.0) if k <= end[0] else end
        drop, flow = slope * _raised(limited, sums, held, part), _between(sums, _FLOW, held, part)
        while spared > 0 and drops[spared - 1, _RATIO] <= drop:
            spared -= 1
        while spared < len(drops) and drops[spared, _RATIO] > drop:
            spared += 1
        value = rate * flow - _between(sums, _GAINED, held, part)
        value += sums[spared, _MASS] * drop - sums[spared, _SPARED]
        if value < best[0]:
            best = value, flow, drop
    return best


@inlined
def _between(sums: Floats, column: int, held: int, part: float) -> float:
    if part == 0:
        return float(sums[held, column])
    return float(sums[held, column] + part * (sums[held + 1, column] - sums[held, column]))


@inlined
def _raised(limited: Limited, sums: Floats, held: int, part: float) -> float:
    """A square is convex, so it is lowered until its chord to the next site lies below it."""
    load = _between(sums, _LOAD, held, part)
    return float(load if limited.rules.drop_exponent == 1 else load * load - sums[held, _BEND])


@inlined
def _add_up(
    limited: Limited, arcs: Arcs, arc: int, loads: Floats, drops: Floats, sums: Floats
) -> None:
    rules, is_lower = limited.rules, limited.links[limited.graph.link[arc], TIER] == DISTRIBUTION
    _sort(loads)
    _sort(drops)
    sums[0, _BEND] = 0.0
    for k in range(len(loads)):
        flow = sums[k + 1, _FLOW] = sums[k, _FLOW] + loads[k, _WEIGHT]
        load = flow * arcs.factor[arc]
        if is_lower and rules.share < 1:
            load = rules.share * flow + (1 - rules.share) * arcs.peak[arc] * flow ** (
                1 / rules.power
            )
        sums[k + 1, _LOAD], sums[k + 1, _GAINED] = load, sums[k, _GAINED] + loads[k, _GAIN]
        sums[k + 1, _BEND] = (load - sums[k, _LOAD]) ** 2 / 4
        sums[k, _BEND] = max(sums[k, _BEND], sums[k + 1, _BEND])
    for k in range(len(drops)):
        sums[k + 1, _MASS] = sums[k, _MASS] + drops[k, _WEIGHT]
        sums[k + 1, _SPARED] = sums[k, _SPARED] + drops[k, _GAIN]


@subkernel
def _sort(items: Floats) -> None:
    """Shell's sort, by falling ratio."""
    gap = 1
    while 9 * gap < len(items):
        gap = 3 * gap + 1
    while gap > 0:
        for k in range(gap, len(items)):
            held, at = (items[k, 0], items[k, 1], items[k, 2], items[k, 3], items[k, 4]), k
            while at >= gap and items[at - gap, _RATIO] < held[_RATIO]:
                for column in range(_SITE + 1):
                    items[at, column] = items[at - gap, column]
                at -= gap
            items[at, 0], items[at, 1], items[at, 2], items[at, 3], items[at, 4] = held
        gap //= 3
