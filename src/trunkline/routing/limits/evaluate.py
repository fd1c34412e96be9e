"""The evaluator for limits: it gives a design its loads and its cheapest sizes, or refuses it."""

import math
from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Bools, Floats, Ints
from trunkline.base.kernels.jit import kernel
from trunkline.model.catalogue import FITS
from trunkline.routing.limits.instance import (
    DEMAND,
    DIG,
    DIGS,
    DISTRIBUTION,
    FACILITY,
    FEEDER,
    PEAK,
    ROLE,
    SOURCE,
    SPAN,
    STREET,
    TIER,
    TRENCH,
    VALUE,
    Design,
    Limited,
    Rules,
    parents_of,
)
from trunkline.routing.limits.loads import draw_of, joint_peak, load_of
from trunkline.routing.limits.offers import COST, COUNT, DROP, ROW, Depth, Wanted, offers_for
from trunkline.routing.limits.sizing import cheapest_sizes

_LABELS = 2_000_000  # in all the fronts of one sizing: 32 MB, and a tenth of a second
_NARROWEST, _WIDEST = 32, 8192  # labels in one front
_DENSE = 512.0  # a thorough sizing tries each count up to twice this
_CHEAPEST_ONLY = Depth(math.inf, 1.0, -1.0)


class Tree(NamedTuple):
    """The links in use, each after the one `above` it, which is nearer the root."""

    link: Ints
    node: Ints  # its end that is further from the root
    above: Ints  # a position, or `NONE` at the root
    flow: Floats
    load: Floats


class Sized(NamedTuple):
    """A plan that keeps all limits. Its arrays lie beside those of the `tree`."""

    design: Design
    tree: Tree
    row: Ints  # of the sizes
    counts: Floats
    drop: Floats
    cost: float
    objective: float


class Verdict(NamedTuple):
    """No sizes give the design an objective below `floor`."""

    plan: Sized | None
    floor: float


def evaluate(limited: Limited, design: Design, is_thorough: bool = False) -> Verdict:
    """A thorough sizing tries every count that could help, which a proof needs."""
    rules, sites, tree = limited.rules, limited.sites, tree_of(limited, design)
    if tree is None or not _keeps_rules(limited, design, tree):
        return Verdict(None, math.inf)
    chosen, floor = _sizes(limited, tree, is_thorough)
    if chosen is None:
        return Verdict(None, math.inf)
    own = rules.site_cost * np.count_nonzero(design.served)
    cost, floor = math.fsum(chosen[:, COST]) + own, floor + own
    forgone = math.fsum(sites[limited.is_site & ~design.served, VALUE])
    floor = rules.cost_weight * floor + forgone if floor <= rules.budget * (1 + FITS) else math.inf
    if cost > rules.budget * (1 + FITS):
        return Verdict(None, floor)
    used = np.zeros_like(design.used)
    used[tree.link] = True
    sizes = chosen[:, ROW].astype(np.int32), chosen[:, COUNT], chosen[:, DROP]
    objective = rules.cost_weight * cost + forgone
    return Verdict(Sized(Design(used, design.served), tree, *sizes, cost, objective), floor)


def tree_of(limited: Limited, design: Design) -> Tree | None:
    """Without the links that carry nothing. `None` if a site that is served has no way."""
    paths = parents_of(limited, design)
    if np.isinf(paths.distance[design.served]).any():
        return None
    node = paths.order[1:]
    link, place = limited.graph.link[paths.arc[node]], np.full(len(paths.arc), NONE, np.int32)
    place[node] = np.arange(len(node))
    above, in_use = place[limited.graph.head[paths.arc[node]]], design.served[node]
    flow, peak = (limited.sites[node, column] * in_use for column in (DEMAND, PEAK))
    _add_up(limited.links, limited.rules, Tree(link, node, above, flow, peak), in_use)
    above = np.append(np.cumsum(in_use) - 1, NONE).astype(np.int32)[above]
    return Tree(link[in_use], node[in_use], above[in_use], flow[in_use], peak[in_use])


def along_routes(limited: Limited, tree: Tree, amounts: Floats) -> Floats:
    """For each distribution link: the sum of `amounts` from its station to its far end."""
    sums = np.where(is_distribution(limited, tree.link), amounts, 0.0)
    _accumulate(tree.above, sums)
    return sums


def is_distribution(limited: Limited, links: Ints) -> Bools:
    return np.asarray(
        (limited.links[links, ROLE] == STREET) & (limited.links[links, TIER] == DISTRIBUTION)
    )


@kernel
def _add_up(links: Ints, rules: Rules, tree: Tree, in_use: Bools) -> None:
    """`flow` and `load` come in as the demand and the peak at each link's own node."""
    for k in range(len(tree.link) - 1, -1, -1):
        link, above, flow, peak = tree.link[k], tree.above[k], tree.flow[k], tree.load[k]
        tree.load[k] = flow if links[link, TIER] == FEEDER else load_of(rules, flow, peak)
        if above != NONE and in_use[k]:
            in_use[above] = True
            is_facility = links[link, ROLE] == FACILITY
            tree.flow[above] += draw_of(rules, tree.load[k]) if is_facility else flow
            tree.load[above] = joint_peak(tree.load[above], peak, rules.power)


@kernel
def _accumulate(above: Ints, sums: Floats) -> None:
    for k in range(len(above)):
        if above[k] != NONE:
            sums[k] += sums[above[k]]


def _keeps_rules(limited: Limited, design: Design, tree: Tree) -> bool:
    """Those that no size bears on."""
    rules, left = limited.rules, limited.is_site & ~design.served
    route = along_routes(limited, tree, limited.terms[tree.link, SPAN])
    return bool(
        not (left & limited.is_required).any()
        and math.fsum(limited.sites[left, DEMAND]) <= rules.allowance
        and np.count_nonzero(limited.links[tree.link, ROLE] == SOURCE) <= rules.most_sources
        and route.max(initial=0.0) <= rules.reach * (1 + FITS)
    )


def _sizes(limited: Limited, tree: Tree, is_thorough: bool) -> tuple[Floats | None, float]:
    """The offer that each link takes, and a floor under their cost.

    Only distribution links drop. Each other link takes its cheapest size, which depends on whether
    its trench is dug anyway. So a distribution link's offers include the cost of its feeder link.
    """
    lower = is_distribution(limited, tree.link)
    trench, dig = limited.links[tree.link, TRENCH], limited.terms[tree.link, DIG]
    alone, beside = (
        _cheapest(limited, tree, ~lower, np.column_stack((0 * dig, due))) for due in (dig, 0 * dig)
    )
    if alone is None or beside is None:
        return None, math.inf
    besides, shared = np.zeros((len(limited.links), 2)), np.isin(trench[~lower], trench[lower])
    besides[trench[~lower]] = np.column_stack((alone[:, COST], beside[:, COST]))
    besides = besides[trench] + np.column_stack((0 * dig, dig))
    laid, floor = _under_drop(limited, tree, lower, besides, is_thorough)
    if laid is None:
        return None, math.inf
    is_dug = np.zeros(len(limited.links), np.bool_)
    is_dug[trench[lower]] = limited.sizes[laid[:, ROW].astype(np.intp), DIGS] > 0
    others = np.where(is_dug[trench[~lower], None], beside, alone)
    others[shared, COST] = 0.0
    chosen = np.empty((len(lower), 4))
    chosen[lower], chosen[~lower] = laid, others
    return chosen, math.fsum(chosen[:, COST]) - (math.fsum(laid[:, COST]) - floor)


def _wanted(tree: Tree, among: Bools, besides: Floats) -> Wanted:
    return Wanted(tree.link[among], tree.flow[among], tree.load[among], besides[among])


def _cheapest(limited: Limited, tree: Tree, among: Bools, besides: Floats) -> Floats | None:
    offers = offers_for(limited, _wanted(tree, among, besides), _CHEAPEST_ONLY)
    return offers.rows[offers.first[:-1]] if np.diff(offers.first).all() else None


def _under_drop(
    limited: Limited, tree: Tree, lower: Bools, besides: Floats, is_thorough: bool
) -> tuple[Floats | None, float]:
    """The offers that the distribution links take, and a floor under their cost."""
    laid, max_drop = _cheapest(limited, tree, lower, besides), limited.rules.max_drop * (1 + FITS)
    if laid is None:
        return None, math.inf
    floor = math.fsum(laid[:, COST])
    if math.isinf(max_drop) or len(laid) == 0:
        return laid, floor
    above = np.where(lower, np.cumsum(lower) - 1, NONE).astype(np.int32)[tree.above[lower]]
    width = int(np.clip(_LABELS // len(laid), _NARROWEST, _WIDEST))
    depth = Depth(max_drop / len(laid), 4.0, math.inf)
    for _ in range(1 + is_thorough):
        offers = offers_for(limited, _wanted(tree, lower, besides), depth)
        chosen, is_exact = cheapest_sizes(above, offers, max_drop, width)
        if chosen is None:
            # More of a size that has no cap fit wherever the other links leave any room.
            if depth.enough < max_drop * FITS or offers.is_complete:
                return None, math.inf
            depth = depth._replace(enough=max_drop * FITS / len(laid) / 2)
            offers = offers_for(limited, _wanted(tree, lower, besides), depth)
            chosen, is_exact = cheapest_sizes(above, offers, max_drop, width)
            if chosen is None:
                return None, math.inf
        laid = offers.rows[chosen]
        cost = math.fsum(laid[:, COST])
        if is_exact and offers.is_complete:
            return laid, cost
        depth = Depth(max_drop * FITS / len(laid) / 2, _DENSE, cost * (1 + FITS) - floor, True)
    return laid, floor
