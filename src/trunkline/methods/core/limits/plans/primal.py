"""The best plan so far, which may still break a limit, and the ways to improve it.

A plan here is a table with the columns `ARC` and `SERVED`, and a row for each node.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Bools, Floats, Ints, indices
from trunkline.base.clock import Clock
from trunkline.base.graph.paths import shortest_paths
from trunkline.base.graph.union_find import components
from trunkline.methods.core.limits.plans.anneal import (
    BEST,
    EXCESS,
    OUTSIDE,
    PRESENT,
    SPENT,
    USUAL,
    anneal,
    back_to_best,
    plant,
    take_from,
    window_around,
)
from trunkline.methods.core.limits.plans.areas import Area, Pool
from trunkline.methods.core.limits.plans.forest import (
    ARC,
    COST,
    FORGONE,
    IN_USE,
    LEFT_OUT,
    OVERLOAD,
    ROW,
    SERVED,
    SOURCES,
    TOO_FAR,
    TOO_STEEP,
    TOTALS,
    WORK,
    new_forest,
)
from trunkline.methods.core.limits.plans.moves import new_scratch
from trunkline.routing.limits.instance import (
    DEMAND,
    DIG,
    LEAST_FIXED,
    LEAST_RATE,
    LENGTH,
    ROLE,
    SOURCE,
    SPAN,
    STREET,
    VALUE,
    Design,
    Limited,
    design_of,
)

_SLICE = 2_000_000  # work between looks at the clock
_HARVEST = 500  # work for each node, between two looks for areas
# No one setting suits towns and dense graphs alike, so each window draws its own from these ranges.
_WINDOW, _NODE_WORK = (40, 400), (1000, 20_000)  # nodes, and work for each
_HEAT = 0.02, 1.0  # of a node's cost: the first temperature
_COLD, _COOLING = 0.02, 0.15  # the last is at most this much of a node's cost, and of the first
_GUIDED = 0.3  # the chance that a window starts from the relaxation, and the part of its heat then
_MANY_NODES = 1000  # with fewer, two searches meet anyway
_REGION = 2000  # nodes
_FIRST_HEATS = 0.3, 0.6  # of a node's cost
_SLIGHT = 1 / 8  # of the limit: what the longest route drops with the largest sizes that are tried


class Scored(NamedTuple):
    score: tuple[float, ...]  # the excess over all limits, the objective and the cost
    plan: Ints
    areas: Sequence[Area] = ()  # met on the way to it


def plan_along(limited: Limited, length: Floats, served: Bools) -> Ints:
    """The shortest ways to the root, at a `length` for each arc. Sites that have none are left."""
    paths = limited.paths_to_root(length)
    return np.column_stack((paths.arc, served & (paths.arc != NONE))).astype(np.int32)


def arc_prices(limited: Limited) -> Floats:
    """What each arc costs at the least with a typical site on it."""
    terms, demand = limited.terms[limited.graph.link], limited.sites[limited.is_site, DEMAND]
    return np.asarray(terms[:, DIG] + terms[:, LEAST_FIXED] + terms[:, LEAST_RATE] * demand.mean())


def design_from(limited: Limited, plan: Ints) -> Design:
    return design_of(limited, plan[:, ARC], plan[:, SERVED] > 0)


class Primal:
    def __init__(self, limited: Limited, clock: Clock) -> None:
        self.limited, self.clock = limited, clock
        link, rules = limited.graph.link, limited.rules
        is_street = limited.links[link, ROLE] == STREET
        length = limited.terms[link, LENGTH] * is_street
        farthest = limited.paths_to_root(length).distance[limited.is_site]
        farthest = farthest[np.isfinite(farthest)].max(initial=0.0)
        self.slight = rules.max_drop * _SLIGHT / (farthest or length.max(initial=0.0) or 1.0)
        # Every site begins at its nearest station, which is the likeliest to keep the limits.
        nearest = limited.terms[link, SPAN] if rules.reach < math.inf else length
        price = arc_prices(limited)
        if math.isinf(min(rules.reach, rules.max_drop)):
            nearest = price * is_street
        nearest = nearest + price * (1e-9 * nearest.max(initial=0.0) / (price.max(initial=0) or 1))
        self.to_station = limited.paths_to_root(limited.terms[link, SPAN]).distance
        self._hops = np.where(limited.links[:, ROLE] == SOURCE, np.inf, 1.0)
        self.pool = Pool(limited) if Pool.suits(limited) else None
        self.prices = np.ones((BEST + 1, TOTALS))
        self.prices[OUTSIDE] = 0.0
        first = plan_along(limited, nearest, limited.is_site)
        self.scale = self._set_prices(first)
        self.best = Annealer(self, first, 0).result()
        if not limited.is_required.all(where=limited.is_site):
            fewest = plan_along(limited, nearest, limited.is_required)
            self.best = min(self.best, Annealer(self, fewest, 0).result(), key=_score)
        self.first = first

    def _set_prices(self, plan: Ints) -> float:
        """Set the usual penalties from a plan. Return what one of its nodes costs."""
        limited, rules, forest = self.limited, self.limited.rules, Annealer(self, plan, 0).forest
        nodes = max(int(forest.rows[forest.nodes[:, ROW], IN_USE].sum()), 1)
        sites, cost = limited.sites[limited.is_site], float(forest.totals[0, COST]) or 1.0
        usual, scale = self.prices[USUAL], cost / nodes
        usual[OVERLOAD] = usual[LEFT_OUT] = cost / sites[:, DEMAND].sum()
        usual[TOO_FAR], usual[TOO_STEEP] = (
            10 * scale / limit if 0 < limit < math.inf else scale
            for limit in (rules.reach, rules.max_drop)
        )
        usual[SOURCES] = 10 * scale
        if rules.cost_weight == 0:
            usual[FORGONE] = cost / (sites[np.isfinite(sites[:, VALUE]), VALUE].sum() or 1.0)
        self.prices[PRESENT] = usual
        return scale

    def rescale(self) -> None:
        """Take temperatures and penalties from the best plan, which is far below the first."""
        if self.keeps_limits and self.best.score[SPENT] > 0:
            self.scale = self._set_prices(self.best.plan)

    @property
    def keeps_limits(self) -> bool:
        return self.best.score[EXCESS] == 0

    @property
    def slowness(self) -> int:
        """The work for a move, beside that for one without a drop."""
        return 4 if self.limited.rules.max_drop < math.inf else 1

    def scored(self, design: Design) -> Scored:
        length = np.where(design.used[self.limited.graph.link], 1.0, len(design.served))
        return Annealer(self, plan_along(self.limited, length, design.served), 0).result()

    def guided(self, usage: Floats, served: Bools) -> Ints:
        """A plan on the arcs that a relaxation uses most."""
        length = arc_prices(self.limited) * (1.01 - np.minimum(usage, 1.0))
        return plan_along(self.limited, length, served)

    def halves(self, seed: int) -> list[Ints]:
        """The nodes, parted so that two searches seldom meet."""
        limited, random = self.limited, np.random.default_rng(seed)
        nodes = np.arange(limited.root, dtype=np.int32)
        if len(nodes) < _MANY_NODES:
            return [nodes, nodes]
        order = (
            shortest_paths(limited.graph, self._hops, random.choice(nodes, 1))
            .distance[:-1]
            .argsort(kind="stable")
        )
        return np.array_split(order.astype(np.int32), 2)

    def cooled(self, plan: Ints, work: float, heat: float, seed: int) -> Scored:
        """Anneal all of a plan at once, from `heat` times what a node costs."""
        annealer = Annealer(self, plan, seed)
        annealer.cool(np.arange(self.limited.root, dtype=np.int32), work, heat)
        return annealer.result()

    def first_annealings(self, work: float, seed: int) -> list[Callable[[], Scored]]:
        """Two, of this `work` for all nodes. A large plan is cooled in regions that fit a cache."""
        limited, count = self.limited, self.limited.root // _REGION
        if count < 4 or min(limited.rules.budget, limited.rules.allowance) < math.inf:
            return [
                partial(self.cooled, self.first, work, h, s)
                for s, h in enumerate(_FIRST_HEATS, seed)
            ]
        order = np.concatenate(self.halves(seed))
        centres = order[np.sort(np.random.default_rng(seed).choice(len(order), count, False))]
        region = shortest_paths(limited.graph, self._hops, centres).origin[:-1]

        def cool(own: Ints) -> Scored:
            annealer = Annealer(self, self.first, seed)
            for nodes in (indices(region == centre) for centre in own):
                annealer.cool(nodes, work * len(nodes) / limited.root, _FIRST_HEATS[0])
            return annealer.result()

        return [partial(cool, own) for own in np.array_split(centres, 2)]

    def improved(
        self, plan: Ints, centres: Ints, work: float, donor: Ints | None, seed: int
    ) -> Scored:
        """Anneal one window after another around the `centres`, and keep what gains."""
        annealer = Annealer(self, plan, seed)
        while annealer.forest.counts[WORK] < work and not self.clock.expired:
            annealer.try_window(centres, work, donor)
        return annealer.result()

    def recombination(self) -> Callable[[], Scored]:
        """A task that makes a plan from the areas in the pool, and only reads that."""
        assert self.pool is not None
        best, pool = self.best, self.pool
        pool.add(pool.areas_in(Annealer(self, best.plan, 0).forest))
        pool.thin_out()

        def recombine() -> Scored:
            plan = pool.best_choice(best.plan, best.score[SPENT], self.clock)
            return best if plan is None else Annealer(self, plan, 0).result()

        return recombine

    def absorb(self, others: list[Scored]) -> None:
        """Begin with the best of all, and take from each other what it does better."""
        if not others:
            return
        if self.pool is not None:
            self.pool.add(area for other in others for area in other.areas)
        before, others = self.best, sorted(others, key=_score)
        self.best = min(others[0], before, key=_score)
        if len(others) == 1 and self.best is others[0]:
            return
        annealer = Annealer(self, self.best.plan, 0)
        for other in others:
            if other is not self.best:
                annealer.cross(other.plan, indices((other.plan != before.plan).any(axis=1)))
        self.best = min(annealer.result(), self.best, key=_score)


def _score(scored: Scored) -> tuple[float, ...]:
    return scored.score


class Annealer:
    """One thread's copy of a plan."""

    def __init__(self, primal: Primal, plan: Ints, seed: int) -> None:
        self._primal, self._limited = primal, primal.limited
        self._random, self._prices = np.random.default_rng(seed), primal.prices.copy()
        self.forest, self._scratch = (
            new_forest(self._limited, primal.slight),
            new_scratch(self._limited, primal.to_station),
        )
        self._scratch.random[0], self._areas = seed, list[Area]()
        plant(self._limited, self.forest, self._prices, plan)

    def result(self) -> Scored:
        score = tuple(self._prices[BEST, : SPENT + 1].tolist())
        return Scored(score, self.forest.nodes[:, : SERVED + 1].copy(), self._areas)

    def cool(self, window: Ints, work: float, heat: float) -> None:
        pool = self._primal.pool
        slices, hot = (
            math.ceil(work / (_SLICE if pool is None else _HARVEST * self._limited.root)),
            heat * self._primal.scale,
        )
        ratio = min(_COLD / heat, _COOLING) ** (1 / slices)
        state = self._limited, self.forest, self._scratch, self._prices
        for k in range(slices):
            if not self._primal.clock.expired:
                anneal(*state, window, int(work / slices), hot * ratio**k, hot * ratio ** (k + 1))
                self._areas += pool.areas_in(self.forest) if pool is not None else []
        back_to_best(self._limited, self.forest)

    def try_window(self, centres: Ints, most_work: float, donor: Ints | None) -> None:
        random, rules, forest = self._random, self._limited.rules, self.forest
        if self._prices[BEST, EXCESS] > 0:
            self._prices[PRESENT] = self._prices[USUAL]
            at_fault = forest.rows[forest.nodes[centres, ROW], OVERLOAD:LEFT_OUT].any(axis=1)
            centres = centres[at_fault] if at_fault.any() else centres
        size = int(_between(random, *_WINDOW))
        # What one place saves of a budget or a coverage, another can use.
        places = 1 + (min(rules.budget, rules.allowance) < math.inf)
        window = np.concatenate([self._around(c, size) for c in random.choice(centres, places)])
        heat = _between(random, *_HEAT)
        if donor is not None and random.random() < _GUIDED:
            take_from(self._limited, forest, self._prices, donor, window)
            heat *= _GUIDED
        per_node = _between(random, *_NODE_WORK) * self._primal.slowness
        self.cool(window, min(per_node * len(window), most_work), heat)

    def _around(self, centre: int, size: int) -> Ints:
        window = np.empty(size, np.int32)
        return window[
            : window_around(self._limited, self.forest, self._scratch, int(centre), window)
        ]

    def cross(self, donor: Ints, nodes: Ints) -> None:
        """Try these nodes of the donor all at once, and then each group of them that touch."""
        limited, forest = self._limited, self.forest
        if len(nodes) == 0 or take_from(limited, forest, self._prices, donor, nodes):
            return
        back_to_best(limited, forest)
        arcs = np.append(donor[nodes, ARC], forest.nodes[nodes, ARC])
        arcs = arcs[(arcs != NONE) & (limited.graph.head[arcs] != limited.root)]
        group = components(len(donor), limited.start[arcs], limited.graph.head[arcs])[nodes]
        order = np.argsort(group, kind="stable")
        for taken in np.split(nodes[order], np.flatnonzero(np.diff(group[order])) + 1):
            if not take_from(limited, forest, self._prices, donor, taken):
                back_to_best(limited, forest)


def _between(random: np.random.Generator, low: float, high: float) -> float:
    """Uniform in the logarithm."""
    return float(low * (high / low) ** random.random())
