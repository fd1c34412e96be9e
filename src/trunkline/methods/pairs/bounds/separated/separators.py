"""Chooses a few separators, and cuts pairs into legs at them.

A set of nodes separates a pair if every route of the pair meets it. Any choice of such sets gives
a valid bound. A leg pays for nothing beyond its separator, so a good one is far from the pair's
ends, and a good family crosses itself: what one leaves unpaid, the legs of another must cross.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Bools, Floats, Ints, indices
from trunkline.base.clock import Clock
from trunkline.base.graph.paths import shortest_paths
from trunkline.methods.pairs.bounds.units import units_of
from trunkline.routing.pairs.evaluate import PairRouting
from trunkline.routing.pairs.instance import PairInstance

WHOLE = 0  # the group of the pairs that stay whole, whose separator is empty

_WHOLE_WORTH = 0.9  # of a pair's distance: about what the LP proves of it with no orientation
_NEARLY_BEST = 0.9  # a pair is shared among all separators that keep so much of what its best does
_LEAST_GAIN = 0.0005  # of all distances: a separator that adds less only thins out the others
_FEWEST_SEPARATORS = 3  # each cuts about half of the pairs, so one pair in eight stays whole
_MOST_SEPARATORS = 10  # each adds legs for half of the pairs, and further ones add little bound
_TRIES, _LINKS_TRIED = 30, 200_000  # for each separator, to keep the choice quick
_TRUNK_DISCOUNT = 3  # a power: other legs pay for a busy link, so one leg may well lose it


class Legs(NamedTuple):
    """A leg goes from `start` to its group's separator or, in the group `WHOLE`, to `goal`."""

    separator: Bools  # by group and node
    group: Ints
    start: Ints
    goal: Ints
    weight: Floats


class _Cut(NamedTuple):
    nodes: Ints
    kept: Floats  # by pair: its ends' distances to the nodes together, or 0 if it is not separated


def cut_pairs(instance: PairInstance, plan: PairRouting, rows: int, clock: Clock) -> Legs:
    """The legs at separators that keep most of what the pairs pay in the `plan`.

    There are only as many separators as leave their legs room in so many `rows` of the LP.
    """
    rent, weight = instance.rent, instance.weight
    length = rent * (instance.buy / np.maximum(rent * plan.flow, instance.buy)) ** _TRUNK_DISCOUNT
    # The plan's routes are nearly the shortest, and a search for each pair would take long.
    distance = np.add.reduceat(length[plan.routes.link], plan.routes.first[:-1])
    random = np.random.default_rng(0)
    cuts = [_Cut(np.zeros(0, np.int32), _WHOLE_WORTH * distance)]
    kept, most = cuts[WHOLE].kept, _most_separators(instance, rows)
    while len(cuts) <= most and not clock.expired:
        best, gain = None, _LEAST_GAIN * float((weight * distance).sum())
        for cut in _candidates(instance, length, weight * (distance - kept), random):
            if (added := float((weight * np.maximum(cut.kept - kept, 0)).sum())) > gain:
                best, gain = cut, added
            if clock.expired:
                break
        if best is None:
            break
        cuts.append(best)
        kept = np.maximum(kept, best.kept)
    return _legs(instance, cuts)


def link_visits(instance: PairInstance, legs: Legs) -> int:
    """About what `cut_pairs` took."""
    return 3 * len(legs.separator) * (_tries(instance) + 1) * len(instance.buy)


def _most_separators(instance: PairInstance, rows: int) -> int:
    """Regions must overlap about as many times as it takes pairs to make a link worth buying."""
    overlap = max(units_of(instance)[0] / instance.weight.mean(), 1.0)
    return int(np.clip(rows / (overlap * len(instance.buy)), _FEWEST_SEPARATORS, _MOST_SEPARATORS))


def _tries(instance: PairInstance) -> int:
    return min(_TRIES, 2 + _LINKS_TRIED // len(instance.buy))


def _candidates(
    instance: PairInstance, length: Floats, lost: Floats, random: np.random.Generator
) -> Iterator[_Cut]:
    """The end at which most is `lost`, and borders halfway between the ends of pairs that lose."""
    graph, tail, head, _, _, origin, destination, _ = instance
    ends, lost = np.column_stack((origin, destination)), np.maximum(lost, 0.0)
    if not lost.sum() > 0:
        return

    def cut(nodes: Ints, separated: Bools) -> _Cut:
        distance = shortest_paths(graph, length, nodes).distance
        return _Cut(nodes, np.where(separated, distance[origin] + distance[destination], 0.0))

    hub = np.bincount(ends.ravel(), np.repeat(lost, 2)).argmax()
    yield cut(np.array([hub], np.int32), (origin == hub) | (destination == hub))
    for pair in random.choice(len(lost), _tries(instance), p=lost / lost.sum()):
        side = shortest_paths(graph, 0.5 + random.random(len(tail)), ends[pair]).origin
        yield cut(np.unique(tail[side[tail] != side[head]]), side[origin] != side[destination])


def _legs(instance: PairInstance, cuts: list[_Cut]) -> Legs:
    """Legs of one group from one node add up, and those that begin on their separator go."""
    origin, destination, weight = instance.origin, instance.destination, instance.weight
    kept = np.array([cut.kept for cut in cuts])
    stays = kept.argmax(axis=0) == WHOLE
    serves = (kept > _NEARLY_BEST * kept.max(axis=0)) & ~stays
    serves[WHOLE] = False
    part = weight / np.maximum(serves.sum(axis=0), 1)
    demand = np.zeros((len(cuts), len(instance.graph.first) - 1))
    separator = np.zeros(demand.shape, np.bool_)
    for group, cut in enumerate(cuts):
        separator[group, cut.nodes] = True
        for end in origin, destination:
            demand[group] += np.bincount(end, part * serves[group], demand.shape[1])
    whole, (groups, starts) = indices(stays), np.nonzero((demand > 0) & ~separator)
    return Legs(
        separator,
        np.concatenate((np.full(len(whole), WHOLE), groups), dtype=np.int32),
        np.concatenate((origin[whole], starts), dtype=np.int32),
        np.concatenate((destination[whole], np.full(len(starts), NONE)), dtype=np.int32),
        np.concatenate((weight[whole], demand[groups, starts])),
    )
