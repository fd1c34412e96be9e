"""The sizes and counts that each link of a plan may take, with their costs and drops."""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Floats, Ints
from trunkline.base.kernels.jit import inlined, kernel
from trunkline.routing.limits.instance import (
    DIGS,
    END,
    FIRST,
    FIXED,
    LENGTH,
    MOST,
    RESISTANCE,
    Limited,
    Rules,
)
from trunkline.routing.limits.loads import fewest, price_of, raised

COST, DROP, ROW, COUNT = range(4)


class Wanted(NamedTuple):
    """What some links must hold, and what each pays besides its size."""

    link: Ints
    flow: Floats
    load: Floats
    besides: Floats  # two columns: if its size does not dig, and if it does


class Depth(NamedTuple):
    """How far the counts are listed beyond the fewest."""

    enough: float  # a drop below which no larger count is tried
    dense: float  # all counts up to twice this are tried, and then ever fewer
    slack: float  # a count that adds more to a link's cost is known to be of no use
    is_fine: bool = False  # whether `enough` is within the tolerance of a fit, and so as good as 0


class Offers(NamedTuple):
    """Those of the link at position `k` are the rows `first[k]` up to `first[k + 1]`.

    They go from the cheapest to the one with the least drop. A link with none cannot hold its load.
    """

    first: Ints
    rows: Floats
    is_complete: bool  # whether no count that could be of use is missing


def offers_for(limited: Limited, wanted: Wanted, depth: Depth) -> Offers:
    first, room = np.zeros(len(wanted.link) + 1, np.int32), 8 * len(wanted.link) + 256
    while True:
        rows, tables = np.empty((room, 4)), (limited.links, limited.terms, limited.sizes)
        fits, is_complete = _list_offers(*tables, limited.rules, wanted, depth, first, rows)
        if fits:
            return Offers(first, rows, is_complete)
        room *= 4


@kernel
def _list_offers(
    links: Ints,
    terms: Floats,
    sizes: Floats,
    rules: Rules,
    wanted: Wanted,
    depth: Depth,
    first: Ints,
    rows: Floats,
) -> tuple[bool, bool]:
    """Return whether `rows` had room, and whether the lists are complete."""
    end, is_complete = 0, True
    for k, link in enumerate(wanted.link):
        length, load = terms[link, LENGTH], wanted.load[k]
        for row in range(links[link, FIRST], links[link, END]):
            count = least = fewest(sizes, row, load)
            while count <= sizes[row, MOST]:
                cost = length * price_of(sizes, row, count, wanted.flow[k])
                cost += wanted.besides[k, int(sizes[row, DIGS])]
                drop = length * sizes[row, RESISTANCE] * raised(rules, load / count)
                if end == len(rows):
                    return False, False
                end = _insert(rows, first[k], end, cost, drop, row, count)
                added = length * sizes[row, FIXED] * (count + 1 - least)
                if count == sizes[row, MOST] or drop == 0 or added > depth.slack:
                    break
                is_free = sizes[row, FIXED] == 0
                step = count if is_free else max(np.floor(count / depth.dense), 1.0)
                if drop <= depth.enough:
                    is_complete &= is_free and depth.is_fine
                    break
                is_complete &= step == 1 or is_free
                count = min(count + step, sizes[row, MOST])
        first[k + 1] = end
    return True, is_complete


@inlined
def _insert(
    rows: Floats, begin: int, end: int, cost: float, drop: float, row: int, count: float
) -> int:
    """Keep the rows sorted, and free of any that a cheaper one beats. Return their new end.

    Of two at one cost both stay, so that no more is laid than the drop asks for.
    """
    at = begin
    while at < end and rows[at, COST] <= cost:
        if rows[at, DROP] <= drop:
            return end
        at += 1
    beaten = at
    while beaten < end and rows[beaten, DROP] >= drop:
        beaten += 1
    shift = at + 1 - beaten
    for k in range(end - beaten):
        moved = end - 1 - k if shift > 0 else beaten + k
        for column in range(4):
            rows[moved + shift, column] = rows[moved, column]
    rows[at, COST], rows[at, DROP], rows[at, ROW], rows[at, COUNT] = cost, drop, row, count
    return end + shift
