"""Reductions that keep an optimum. Each takes a `Reduction` one step on, if it has its needs."""

from dataclasses import replace

import numpy as np

from trunkline.base.arrays import Bools, Ints, indices
from trunkline.base.clock import Clock
from trunkline.base.graph.union_find import components
from trunkline.methods.core.plans.enumeration import best_trees_of_small_parts
from trunkline.methods.core.presolve.detours import arcs_without_detours
from trunkline.methods.core.presolve.flow_bounds import flow_bounds, limit_by_upstream, sweep_order
from trunkline.methods.presolve.needs import needs
from trunkline.methods.presolve.reduction import Reduction
from trunkline.methods.presolve.structure import chains_of, renumber, split_blocks
from trunkline.routing.core.evaluate import paths_to_root
from trunkline.routing.core.instance import Core, build_core
from trunkline.routing.core.tariffs import END, FIRST, RENT, ROLE, SETUP, Prices, new_tariffs
from trunkline.routing.properties import Property
from trunkline.routing.sites.instance import Instance, build_instance

_SAME = 1e-13  # values this close, relatively, differ by rounding alone
_WORTH_A_ROUND = 0.95  # the share of links left, above which another round finds too little


def presolve(reduction: Reduction[Core], clock: Clock) -> Reduction[Core]:
    """Shrink an instance. The result has its root at node 0, and every node reaches it."""
    reduction = split_blocks(contract_free_links(reduction))
    while (before := len(reduction.instance.tail)) > 0:
        reduction = merge_chains(apply_flow_bounds(reduction))
        if not clock.expired:
            reduction = close_dominated_arcs(close_unprofitable_arcs(reduction), clock)
        reduction = split_blocks(contract_free_links(reduction))
        if clock.expired or len(reduction.instance.tail) > _WORTH_A_ROUND * before:
            break
    reduction = renumber(split_blocks(apply_flow_bounds(reduction)))
    return reduction if clock.expired else solve_small_parts(reduction, clock)


def with_open_arcs(reduction: Reduction[Core], arcs: Bools) -> Reduction[Core]:
    if (arcs | ~reduction.instance.open).all():
        return reduction
    closed = replace(reduction, instance=reduction.instance.with_arcs(arcs))
    return closed.without(closed.instance.is_closed)


def as_rent_or_buy(core: Core) -> Instance:
    """Of an instance that has `TWO_PRICES`."""
    rent, buy = (np.where(core.is_closed, np.inf, core.tariffs[:, each]) for each in (RENT, SETUP))
    return build_instance(core.tail, core.head, rent, buy, core.demand, core.root)


def contract_free_links(reduction: Reduction[Core]) -> Reduction[Core]:
    return contract_free_streets(contract_free_sources(reduction))


@needs(Property.ANY_ROUTE)
def contract_free_sources(reduction: Reduction[Core]) -> Reduction[Core]:
    """A free link to the root is no distance. One with a capacity has a table, so is not free."""
    core = reduction.instance
    at_root = (core.tail == core.root) | (core.head == core.root)
    return reduction.contracted(core.prices.is_free & at_root & ~core.is_closed, 0.0)


@needs(Property.ANY_ROUTE | Property.CONCAVE)
def contract_free_streets(reduction: Reduction[Core]) -> Reduction[Core]:
    """Nor is any other, if flows that meet never part. Two full cables can be cheaper than one."""
    core = reduction.instance
    return reduction.contracted(core.prices.is_free & core.ways.all(axis=1), 0.0)


def apply_flow_bounds(reduction: Reduction[Core]) -> Reduction[Core]:
    """Close the arcs that no flow can use. A link with one possible flow gets a plain rent.

    This needs nothing: a further limit only takes plans away.
    """
    core = reduction.instance
    least, most = flow_bounds(core)
    known = indices((most > 0) & (most <= least * (1 + _SAME)) & (most[core.graph.reverse] == 0))
    low, high = (core.costs(core.graph.link[known], flow[known]) for flow in (least, most))
    most[known[np.isinf(low)]] = 0.0
    is_plain = high <= low * (1 + 2 * _SAME)  # or a step lies within the rounding
    known, tariffs = known[is_plain], core.tariffs.copy()
    rent = low[is_plain] / least[known]
    tariffs[core.graph.link[known]] = new_tariffs(len(known), rent=rent, setup=np.inf)
    return with_open_arcs(replace(reduction, instance=core.with_tariffs(tariffs)), most > 0)


@needs(Property.ANY_ROUTE)
def merge_chains(reduction: Reduction[Core]) -> Reduction[Core]:
    """Links that meet at a bare node carry one flow.

    Their tariffs add up if they have one table, and rent the same flows.
    """
    core = reduction.instance
    graph, tariffs, is_free = core.graph, core.tariffs, core.prices.is_free

    def alike(one: Ints, other: Ints, node: Ints) -> Bools:
        first, second = tariffs[one], tariffs[other]
        with np.errstate(invalid="ignore", divide="ignore"):
            shape, like = (each[:, SETUP:FIRST] / each[:, :SETUP] for each in (first, second))
            same = np.asarray(np.isclose(shape, like, rtol=_SAME, atol=0).all(axis=1))
        same &= np.isinf(first[:, RENT]) == np.isinf(second[:, RENT])
        same |= np.isinf(first[:, SETUP]) & np.isinf(second[:, SETUP])
        same &= (first[:, FIRST] == second[:, FIRST]) & ~(is_free[one] | is_free[other])
        # A free link fits any neighbour, but only at one end, or it would join two that differ.
        for link in one, other:
            same |= is_free[link] & (core.tail[link] == node)
        return same & ~np.isin(one, core.quota) & ~np.isin(other, core.quota)

    chain, outer = chains_of(core, alike)
    if len(outer) == len(core.tail):
        return reduction
    ends = np.concatenate((core.tail, core.head))[outer]
    paid, summed = np.where(is_free[:, None], 0.0, tariffs), new_tariffs(len(outer))
    for column in range(FIRST):
        summed[:, column] = np.bincount(chain, paid[:, column])
    for column in FIRST, END, ROLE:
        np.maximum.at(summed[:, column], chain, paid[:, column])
    # A way through a chain is open if all its arcs are.
    is_inner = np.ones(len(core.demand), np.bool_)
    is_inner[ends] = False
    one = graph.first[:-1][is_inner & (np.diff(graph.first) == 2)]
    arriving, leaving = graph.reverse[np.append(one, one + 1)], np.append(one + 1, one)
    way = components(len(graph.head), arriving, leaving)
    ways = core.ways_of(np.bincount(way, ~core.open)[way] == 0).T.ravel()[outer]
    tail, head = ends.T.copy()
    merged = build_core(
        tail, head, Prices(summed, core.prices.pieces), ways, core.demand, core.root
    )
    return reduction.rebuilt(merged, chain).without(merged.is_closed)


@needs(Property.ANY_ROUTE)
def close_unprofitable_arcs(reduction: Reduction[Core]) -> Reduction[Core]:
    """Close an arc if all that can lie behind it would do better on its private way to the root.

    A site gains at most that way's price, less the least that its demand adds on any other. Each
    link behind the arc takes its least fixed cost from those gains.
    """
    core = reduction.instance
    graph, own = core.graph, core.is_entry[core.start] & core.open
    private = own & (graph.head == core.root)
    if not private.any():
        return reduction
    load = core.demand[core.start[own]]
    price = np.zeros(len(own))
    price[own] = core.costs(graph.link[own], load)
    revenue = np.full(len(core.demand), np.inf)
    np.minimum.at(revenue, core.start[private], price[private])
    onward = paths_to_root(core, core.prices.least_rate[graph.link]).distance
    onward[np.isinf(onward)] = 0.0
    fixed = core.prices.least_fixed
    unlimited = 2 * (price[private].sum() + fixed[graph.link].sum()) + 1e-300
    gain = np.where(core.demand[core.start] > 0, unlimited, -fixed[graph.link])
    gain[own] = revenue[core.start[own]] - price[own] - load * onward[graph.head[own]]
    most = np.where(core.open, unlimited, 0.0)
    limit_by_upstream(graph, sweep_order(core), gain, most)
    return with_open_arcs(reduction, most >= -1e-12 * unlimited)


@needs(Property.ANY_ROUTE | Property.CONCAVE)
def close_dominated_arcs(reduction: Reduction[Core], clock: Clock) -> Reduction[Core]:
    """No plan needs an arc if a way round is as cheap at every flow."""
    if clock.expired:
        return reduction
    return with_open_arcs(reduction, arcs_without_detours(reduction.instance, clock))


@needs(Property.ANY_ROUTE)
def solve_small_parts(reduction: Reduction[Core], clock: Clock) -> Reduction[Core]:
    """Parts that meet only at the root are problems of their own. Some have few enough trees."""
    solved, used = best_trees_of_small_parts(reduction.instance, clock)
    return with_trees(reduction, solved, used)


def with_trees(reduction: Reduction[Core], solved: Bools, used: Bools) -> Reduction[Core]:
    """Of the `solved` links, which are whole parts, keep just the `used` ones."""
    return renumber(split_blocks(reduction.without(solved & ~used))) if solved.any() else reduction
