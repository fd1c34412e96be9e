"""Links that each have a table of their own, which evaluator, presolve and bound must all read."""

import itertools
import math

import numpy as np
import pytest

from trunkline.base.arrays import indices
from trunkline.base.clock import Clock
from trunkline.base.workers import Workers
from trunkline.methods.core.bounds.dual import Dual
from trunkline.methods.core.plans import enumeration
from trunkline.methods.core.presolve import rules
from trunkline.methods.presolve.reduction import Reduction
from trunkline.methods.presolve.structure import split_blocks
from trunkline.model.catalogue import Size
from trunkline.routing.core.evaluate import evaluate_core, paths_to_root
from trunkline.routing.core.instance import Core, build_core
from trunkline.routing.core.sizing import table_of_sizes
from trunkline.routing.core.tariffs import MOST, PLAIN, Prices, new_tariffs
from trunkline.routing.properties import Property

CABLES = [Size("small", 2, 1.0, 0.0), Size("large", 5, 1.8, 0.1)]
DUCTS = [Size("duct", math.inf, 1.0, 0.5), Size("trunk", math.inf, 2.5, 0.05)]
PIPES = [Size("pipe", math.inf, 0.2, 0.9), Size("main", math.inf, 4.0, 0.0)]
ONE_CABLE = [Size("only", 4, 0.5, 0.0)]  # and no second beside it


def plain_cost(sizes, length, flow):
    if sizes is ONE_CABLE and flow > 4:
        return math.inf
    prices = (s.fixed * max(1, math.ceil(flow / s.capacity)) + s.per_unit * flow for s in sizes)
    return length * min(prices) if flow else 0.0


def mixed_case(seed, catalogues):
    """A core, and its optimum over every choice of a link for each node."""
    rng, nodes = np.random.default_rng(seed), 6
    tail = np.int32([*range(1, nodes), *rng.integers(1, nodes, size=4)])
    head = np.int32([rng.integers(node) for node in tail])
    demand = np.append(0.0, rng.integers(0, 4, nodes - 1) + np.eye(nodes - 1)[-1])
    length, own = rng.integers(1, 9, len(tail)), rng.integers(len(catalogues), size=len(tail))
    tables = [table_of_sizes(sizes, demand.sum(), 0.0) for sizes in catalogues]
    if catalogues[-1] is ONE_CABLE:
        tables[-1] = tables[-1][:1]
        tables[-1][0, MOST] = 4
    ends = np.cumsum([1, *map(len, tables)])
    tariffs = new_tariffs(len(tail), length=length, rows=(ends[own], ends[own + 1]))
    prices, ways = Prices(tariffs, np.concatenate([PLAIN, *tables])), np.ones((len(tail), 2), bool)

    def cost(exits):
        flow = np.zeros(len(tail))
        for site in indices(demand > 0):
            node = site
            for _ in range(nodes):
                if node != 0:
                    flow[link := exits[node - 1]] += demand[site]
                    node = tail[link] + head[link] - node
            if node != 0:
                return math.inf
        return sum(map(plain_cost, (catalogues[k] for k in own), length, flow))

    choices = [indices((tail == node) | (head == node)) for node in range(1, nodes)]
    optimum = min(map(cost, itertools.product(*choices)))
    return build_core(tail, head, prices, ways, demand, 0), optimum


def solved_by_trial(core, reduction):
    small, used = reduction.instance, np.zeros(len(reduction.instance.tail), bool)
    if len(used) > 0:
        sites, no_costs = indices(small.demand > 0), np.zeros(len(small.open))
        used[enumeration.Enumeration(small).run(sites, np.inf, no_costs, 0.0, 10**7)[1]] = True
    return evaluate_core(core, reduction.expand(used)).cost


@pytest.mark.parametrize("catalogues", [(DUCTS, PIPES), (CABLES, DUCTS), (CABLES, ONE_CABLE)])
def test_presolve_and_bound_hold_where_links_differ_in_their_tables(catalogues, monkeypatch):
    monkeypatch.setattr(enumeration, "MOST_CYCLES", 0)
    shares = []
    for seed in range(25):
        core, optimum = mixed_case(seed, catalogues)
        if optimum == math.inf:
            continue
        reduction = rules.presolve(Reduction.identity(core), Clock())
        assert solved_by_trial(core, reduction) == pytest.approx(optimum, rel=1e-9), seed
        if len((small := reduction.instance).tail) > 0:
            length = np.ones(len(small.open))
            dual = Dual(small, paths_to_root(small, length), length, 0.0, Clock(), Workers())
            for _ in range(5):
                dual.improve(optimum, np.inf)
            shares.append((dual.bound + reduction.offset) / optimum)
    assert len(shares) > 15 and max(shares) <= 1 + 1e-9 and np.mean(shares) > 0.9


@pytest.mark.parametrize(
    ("withheld", "rule"),
    [
        (Property.ANY_ROUTE, split_blocks),
        (Property.ANY_ROUTE, rules.merge_chains),
        (Property.ANY_ROUTE, lambda reduction: rules.solve_small_parts(reduction, Clock())),
        (Property.ANY_ROUTE, lambda reduction: rules.close_dominated_arcs(reduction, Clock())),
        (Property.CONCAVE, lambda reduction: rules.close_dominated_arcs(reduction, Clock())),
    ],
)
def test_a_rule_is_skipped_without_what_it_needs(withheld, rule, monkeypatch):
    wholes = [Reduction.identity(mixed_case(seed, (DUCTS,))[0]) for seed in range(25)]
    assert any(rule(whole) is not whole for whole in wholes)
    monkeypatch.setattr(Core, "has", lambda _, needs: withheld not in needs)
    assert all(rule(whole) is whole for whole in wholes)


def test_a_source_with_a_capacity_is_neither_contracted_nor_taken_for_rent_or_buy():
    tail, head, demand = np.int32([1, 2]), np.int32([0, 1]), np.array([0.0, 0.0, 3.0])
    pieces = np.concatenate([PLAIN, [[0, 5, 0, 0, 5, 1, -1]]])
    for rows, links_left in ((0, 1), 1), ((1, 2), 2):
        tariffs = np.concatenate([new_tariffs(1, rows=rows), new_tariffs(1, rent=1, setup=2)])
        core = build_core(tail, head, Prices(tariffs, pieces), np.ones((2, 2), bool), demand, 0)
        assert len(rules.contract_free_links(Reduction.identity(core)).instance.tail) == links_left
        assert core.has(Property.TWO_PRICES) == core.has(Property.CONCAVE) == (links_left == 1)


def test_a_closed_link_at_a_bare_node_ends_a_chain():
    tail, head, demand = np.int32([1, 2, 1]), np.int32([0, 1, 3]), np.array([0.0, 0.0, 2.0, 0.0])
    prices = Prices(new_tariffs(3, setup=[1, 2, 4], unit=1), PLAIN)
    ways = np.array([[True, True], [True, True], [False, False]])
    core = build_core(tail, head, prices, ways, demand, 0)
    assert solved_by_trial(core, rules.merge_chains(Reduction.identity(core))) == 7
