"""The part of the relaxation in which each node picks an arc."""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Floats, Ints
from trunkline.base.kernels.jit import inlined, subkernel
from trunkline.methods.core.limits.bounds.knapsack import (
    RATIO,
    ROW,
    WEIGHT,
    Knapsack,
    Room,
    best_size,
)
from trunkline.methods.core.limits.bounds.tables import (
    FIRST_NU,
    GAMMA,
    GRADIENT,
    NODE,
    TRENCHES,
    Arcs,
    Case,
    Multipliers,
    entries_of,
)
from trunkline.routing.limits.instance import DEMAND, DIG, ROLE, SOURCE, TIER, TRENCH, Limited

LEAST, _FLOW, _DROP, _DIGS = range(4)


class Picks(NamedTuple):
    """List `2 * arc` has the arc's items for the load, and the next one those for the drop."""

    first: Ints
    places: Ints  # by thread and list: how many items it has, and then where they go
    items: Floats
    value: Floats  # by arc: a lower bound on its minimum, which is exact below the margin
    arc: Ints  # by node: the one that it picks, or `NONE`
    choice: Floats  # by node: its minimum, and the flow, drop and digging that give it
    drop: Floats  # by arc: `inf` unless it is picked


def new_picks(limited: Limited, of: Multipliers, threads: int) -> Picks:
    arcs, nodes = len(limited.graph.head), len(limited.sites)
    return Picks(
        np.zeros(2 * arcs + 1, np.int32),
        np.zeros((threads, 2 * arcs), np.int32),
        np.empty((len(of.rows), ROW + 1)),
        np.empty(arcs),
        np.full(nodes, NONE, np.int32),
        np.zeros((nodes, _DIGS + 1)),
        np.empty(arcs),
    )


@inlined
def list_items(
    limited: Limited,
    of: Multipliers,
    value: Floats,
    site: int,
    places: Ints,
    items: Floats,
) -> None:
    """Put the site's entries that gain in their `places`. With no `items`, only count them."""
    demand, nu = limited.sites[of.sites[site, NODE], DEMAND], value[FIRST_NU + site]
    for entry in entries_of(of, site):
        for kind in range(1 + (nu > 0)):
            if value[entry + kind] > 0:
                at = 2 * of.arc[entry] + kind
                place, places[at] = places[at], places[at] + 1
                if len(items) > 0:
                    items[place, RATIO] = value[entry + 1] if kind else value[entry] / demand
                    items[place, WEIGHT], items[place, ROW] = nu if kind else demand, entry


@subkernel
def place_lists(picks: Picks) -> int:
    """Turn counts into places. Return how many items there are."""
    total = 0
    for at in range(len(picks.first) - 1):
        for thread in range(len(picks.places)):
            total, picks.places[thread, at] = total + picks.places[thread, at], total
        picks.first[at + 1] = total
    return total


@subkernel
def pick_arc(
    limited: Limited,
    arcs: Arcs,
    case: Case,
    of: Multipliers,
    value: Floats,
    picks: Picks,
    room: Room,
    node: int,
    margin: float,
) -> None:
    """The sites that it holds are taken off the gradients of their w_ka."""
    graph, first, items = limited.graph, picks.first, picks.items
    least, picked, choice = np.inf if case.forced[node] else 0.0, NONE, (0.0, 0.0, 0.0)
    for arc in range(graph.first[node], limited.open_end[node]):
        picks.value[arc] = picks.drop[arc] = np.inf
        if case.open[arc]:
            link, middle = graph.link[arc], first[2 * arc + 1]
            loads, drops = items[first[2 * arc] : middle], items[middle : first[2 * arc + 2]]
            dig, opening = (
                _dig_share(limited, of, value, link),
                value[GAMMA] * _opens(limited, link),
            )
            sack = Knapsack(arc, loads, drops, dig, value[of.first_mu + arc])
            own, found = best_size(limited, arcs, sack, room, least + margin - opening)
            picks.value[arc] = own + opening
            if own < least - opening:
                least, picked, choice = own + opening, arc, found
    picks.arc[node], (flow, drop, digs), row = picked, choice, picks.choice[node]
    row[LEAST], row[_FLOW], row[_DROP], row[_DIGS] = least, flow, drop, digs
    if picked != NONE:
        picks.drop[picked] = drop
        for item in items[first[2 * picked] : first[2 * picked + 1]]:
            of.rows[int(item[ROW]), GRADIENT] -= min(max(flow / item[WEIGHT], 0.0), 1.0)
            flow -= item[WEIGHT]


@subkernel
def add_picks(limited: Limited, of: Multipliers, value: Floats, picks: Picks) -> float:
    """The sum of the nodes' minima. Their picks go into the gradients that they share."""
    gradient, total = of.rows[:, GRADIENT], 0.0
    for node, arc in enumerate(picks.arc):
        total += picks.choice[node, LEAST]
        if arc == NONE:
            continue
        link = limited.graph.link[arc]
        gradient[of.first_mu + arc] -= picks.choice[node, _FLOW]
        gradient[GAMMA] += _opens(limited, link)
        row, tier = _share_row(limited, of, link), limited.links[link, TIER]
        if picks.choice[node, _DIGS] > 0 and row != NONE:
            if tier != TRENCHES:
                gradient[row + tier] += 1.0
            elif _dig_share(limited, of, value, link) > 0:
                gradient[row], gradient[row + 1] = gradient[row] - 1, gradient[row + 1] - 1
    return total


@inlined
def _opens(limited: Limited, link: int) -> bool:
    """Whether it counts as a source."""
    return bool(limited.links[link, ROLE] == SOURCE and limited.links[link, TIER] != TRENCHES)


@inlined
def _share_row(limited: Limited, of: Multipliers, link: int) -> int:
    """That of the distribution layer's s_el, where the link's trench has shares."""
    row = of.first_share + 2 * limited.links[link, TRENCH]
    return int(row if row < of.first_entry else NONE)


@inlined
def _dig_share(limited: Limited, of: Multipliers, value: Floats, link: int) -> float:
    """The third layer gets what the two tiers leave."""
    row, tier = _share_row(limited, of, link), limited.links[link, TIER]
    if row == NONE:
        return float(limited.terms[link, DIG])
    if tier != TRENCHES:
        return float(value[row + tier])
    return float(max(limited.terms[link, DIG] - value[row] - value[row + 1], 0.0))
