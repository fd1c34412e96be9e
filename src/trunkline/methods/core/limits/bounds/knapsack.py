"""The size, count and sites that are best for one arc in the relaxation.

Sorted by w_ka for each unit of demand, the sites give a concave gain for each flow. The load is
concave in the flow too, so between two sites in that order it is at least its chord. Sorted by
t_ka, the sites give what each drop takes off their ν_k t_ka: a minimum of straight lines.
"""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Floats
from trunkline.base.graph.heap import Heap, new_heap, pop, push
from trunkline.base.kernels.jit import inlined, subkernel
from trunkline.methods.core.limits.bounds.tables import Arcs
from trunkline.model.catalogue import FITS
from trunkline.routing.limits.instance import (
    CAPACITY,
    DIGS,
    DISTRIBUTION,
    END,
    FIRST,
    FIXED,
    LENGTH,
    MOST,
    RATE,
    RESISTANCE,
    TIER,
    Limited,
    Rules,
)
from trunkline.routing.limits.loads import load_of, raised

RATIO, WEIGHT, ROW = range(3)  # of an item: a site's w_ka / d_k and d_k, or its t_ka and ν_k
_FLOW, _LOAD, _GAINED, _MASS, _SPARED = range(5)  # of the first so many items
_GROWTH, _MOST_GROUPS = 0.5, 40  # of the flow, with each group of the sites that have no item
_LONGEST_COUNTED = 500  # items
_GROUPED_COUNTS = 32  # beyond, counts are tried in groups, at the cost of the least


class Knapsack(NamedTuple):
    arc: int
    loads: Floats  # items
    drops: Floats
    dig: float  # its share of the digging
    mu: float


class Room(NamedTuple):
    """What one thread sorts and adds up in."""

    sums: Floats
    items: Floats
    ratios: Floats
    heap: Heap


def new_room(sites: int) -> Room:
    sums = np.zeros((sites + _MOST_GROUPS + 2, _SPARED + 1))
    return Room(sums, np.empty((sites, ROW + 1)), np.empty(sites), new_heap(sites))


@inlined
def best_size(
    limited: Limited, arcs: Arcs, sack: Knapsack, room: Room, cutoff: float
) -> tuple[float, tuple[float, float, float]]:
    """The arc's minimum, or the `cutoff`, with the flow, the drop and the digging that give it."""
    arc, loads, sizes, rules, sums = sack.arc, sack.loads, limited.sizes, limited.rules, room.sums
    gain, spared, link = _gain(loads), _gain(sack.drops), limited.graph.link[arc]
    least, choice, length, steps = cutoff, (0.0, 0.0, 0.0), limited.terms[link, LENGTH], NONE
    slack = FITS * len(limited.sites) * (rules.split > 0)  # each draw may be rounded down
    for row in range(limited.links[link, FIRST], limited.links[link, END]):
        fixed, most, count = length * sizes[row, FIXED], sizes[row, MOST], 1.0
        rate = max(length * sizes[row, RATE] * arcs.factor[arc] - arcs.rate[arc], 0.0) - sack.mu
        resistance = length * sizes[row, RESISTANCE] / (rules.max_drop * (1 + 2 * FITS))
        each, has_drop = sizes[row, CAPACITY] * (1 + 2 * FITS), resistance > 0 and spared > 0
        most_flow = min((each + slack) / arcs.load_ratio[arc], arcs.demand)  # in each of them
        while True:
            cost = fixed * count + sack.dig * sizes[row, DIGS]
            # No larger count gains more, unless one more pays for itself.
            flow = min(most_flow * (count if fixed + rate * most_flow >= 0 else most), arcs.demand)
            if cost + min(rate, 0.0) * flow - gain - spared >= least:
                break
            if steps == NONE:
                steps = _add_up(limited, arcs, sack, room)
            count = most if fixed == 0 else min(count + np.floor(count / _GROUPED_COUNTS), most)
            held, part, is_full = _filled(loads, sums, steps, rate, each * count + slack)
            flow = _between(sums, _FLOW, held, part)
            value = rate * flow - _between(sums, _GAINED, held, part) - spared
            if cost + value < least:
                slope, end = resistance / raised(rules, count), (held, part)
                drop = slope * raised(rules, _between(sums, _LOAD, held, part))
                if has_drop:
                    prices = rate, slope, least - cost
                    value, flow, drop = _with_drop(rules, sack.drops, sums, end, prices)
                if cost + value < least:
                    least, choice = cost + value, (flow, drop, sizes[row, DIGS])
            if count == most or not (is_full or has_drop):
                break
            count += 1
    return least, choice


@inlined
def _filled(
    loads: Floats, sums: Floats, steps: int, rate: float, capacity: float
) -> tuple[int, float, bool]:
    """The steps that pay and fit, the part of the next one, and whether the capacity ends them."""
    held, beyond, is_full = 0, steps, False
    while held < beyond:
        middle = (held + beyond) >> 1
        pays = (loads[middle, RATIO] if middle < len(loads) else 0.0) > rate
        if pays and sums[middle + 1, _LOAD] <= capacity:
            held = middle + 1
        else:
            beyond, is_full = middle, pays
    part = (capacity - sums[held, _LOAD]) / _rise(sums, _LOAD, held) if is_full else 0.0
    return held, part, is_full


@inlined
def _with_drop(
    rules: Rules,
    drops: Floats,
    sums: Floats,
    end: tuple[int, float],
    prices: tuple[float, float, float],
) -> tuple[float, float, float]:
    """Try the flows from the `end` down. Return the least value, and its flow and drop.

    The `prices` are the rate, the drop for a load of 1, and a value that is of no more use. Along
    one item and one of the straight lines, the value is linear or a parabola.
    """
    (rate, slope, useless), whole, spared = prices, sums[len(drops), _SPARED], 0
    best = (-whole, 0.0, 0.0) if -whole < useless else (np.inf, 0.0, 0.0)
    for held in range(end[0] - (end[1] == 0), -1, -1):
        last = 1.0 if held < end[0] else end[1]
        top = rate * _between(sums, _FLOW, held, last) - _between(sums, _GAINED, held, last)
        if top - whole >= min(best[0], useless):
            break
        steepest = slope * raised(rules, _between(sums, _LOAD, held, last))
        while spared < len(drops) and drops[spared, RATIO] > steepest:
            spared += 1
        while True:
            part, rise = last, _rise(sums, _LOAD, held)
            bend = 2 * sums[spared, _MASS] * slope * rise * (rules.drop_exponent > 1)
            if bend > 0:
                gain = _rise(sums, _GAINED, held) - rate * _rise(sums, _FLOW, held)
                part = min(max((gain / bend - sums[held, _LOAD]) / rise, 0.0), last)
            drop = slope * raised(rules, _between(sums, _LOAD, held, part))
            flow = _between(sums, _FLOW, held, part)
            value = rate * flow - _between(sums, _GAINED, held, part)
            value += sums[spared, _MASS] * drop - sums[spared, _SPARED]
            if value < best[0]:
                best = value, flow, drop
            if rules.drop_exponent == 1 or spared == len(drops):
                break
            if drops[spared, RATIO] <= slope * sums[held, _LOAD] ** 2:
                break
            spared += 1
    return best


@inlined
def _gain(items: Floats) -> float:
    gain = 0.0
    for k in range(len(items)):
        gain += items[k, RATIO] * items[k, WEIGHT]
    return gain


@inlined
def _rise(sums: Floats, column: int, held: int) -> float:
    return float(sums[held + 1, column] - sums[held, column])


@inlined
def _between(sums: Floats, column: int, held: int, part: float) -> float:
    return float(sums[held, column] + (part * _rise(sums, column, held) if part > 0 else 0.0))


@inlined
def _add_up(limited: Limited, arcs: Arcs, sack: Knapsack, room: Room) -> int:
    """Return the steps of the flow: one for each item, and then some for all other sites."""
    rules, arc, loads, drops, k = limited.rules, sack.arc, sack.loads, sack.drops, 0
    is_concave = rules.share < 1 and limited.links[limited.graph.link[arc], TIER] == DISTRIBUTION
    sums = room.sums
    _sort(loads, room)
    _sort(drops, room)
    while k < len(loads) or (sack.mu > 0 and sums[k, _FLOW] < arcs.demand):
        flow, gain = arcs.demand, 0.0
        if k < len(loads):
            flow, gain = sums[k, _FLOW] + loads[k, WEIGHT], loads[k, RATIO] * loads[k, WEIGHT]
        elif is_concave and k + 1 < len(loads) + _MOST_GROUPS:
            flow = min(sums[k, _FLOW] * (1 + _GROWTH) + flow / len(sums), flow)
        load = flow * arcs.factor[arc]
        if is_concave:
            peak = arcs.peak[arc] * (flow ** (1 / rules.power) if rules.power < np.inf else 1.0)
            load = load_of(rules, flow, peak)
        sums[k + 1, _FLOW], sums[k + 1, _LOAD] = flow, load
        sums[k + 1, _GAINED], k = sums[k, _GAINED] + gain, k + 1
    for at in range(len(drops)):
        sums[at + 1, _MASS] = sums[at, _MASS] + drops[at, WEIGHT]
        sums[at + 1, _SPARED] = sums[at, _SPARED] + drops[at, RATIO] * drops[at, WEIGHT]
    return k


@subkernel
def _sort(items: Floats, room: Room) -> None:
    """By falling ratio. Counting the greater ratios has no branches, and wins on short lists."""
    count, copy, ratios = len(items), room.items, room.ratios[: len(items)]
    if count > _LONGEST_COUNTED:
        size = 0
        for k in range(count):
            size = push(room.heap, size, -items[k, RATIO], k)
        for rank in range(count):
            _, k, size = pop(room.heap, size)
            _copy(items, k, copy, rank)
    else:
        ties = room.heap.item
        for k in range(count):
            ratios[k], ties[k] = items[k, RATIO], 0
        for k in range(count):
            rank, ratio = 0, ratios[k]
            for other in range(count):
                rank += ratios[other] > ratio
            _copy(items, k, copy, rank + ties[rank])
            ties[rank] += 1
    for k in range(count):
        _copy(copy, k, items, k)


@inlined
def _copy(source: Floats, row: int, target: Floats, to: int) -> None:
    for column in range(ROW + 1):
        target[to, column] = source[row, column]
