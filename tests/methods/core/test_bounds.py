"""Each source of a bound on the core problem, held against prices worked out apart from it."""

import numpy as np
import pytest

from designs import best_objective, kinds, link_cost, problem_of, random_design
from trunkline import Problem
from trunkline.api.problem import data_of
from trunkline.base.clock import Clock
from trunkline.base.workers import Workers
from trunkline.generate import street_town
from trunkline.methods.core.bounds import dual, pieces
from trunkline.methods.core.bounds.proof import certify
from trunkline.methods.core.bounds.start import start_potentials
from trunkline.methods.core.plans import enumeration
from trunkline.methods.core.plans.primal import Primal
from trunkline.methods.core.presolve.rules import presolve
from trunkline.methods.presolve.reduction import Reduction
from trunkline.model.catalogue import Size
from trunkline.routing.core.instance import build_core
from trunkline.routing.core.sizing import table_of_sizes
from trunkline.routing.core.tariffs import PLAIN, Prices, new_tariffs
from trunkline.translate.core import translate

ROOTED = [kind for kind in kinds() if "any_source" not in kind[1]]


def core_of(given):
    problem = data_of(problem_of(given))
    return translate(problem.network, problem.demand).posed.core


@pytest.mark.parametrize("count", [2, 6, 1000])
@pytest.mark.parametrize("seed", range(12))
def test_pieces_never_exceed_the_price_and_meet_it_where_there_are_enough(seed, count):
    rows = random_design(seed, "mixed" if seed % 2 else "capacities")["catalogue"]
    given = {"cost": [1.0], "catalogue": [row for row in rows if row[2]]}
    sizes = [Size(name, most or np.inf, *prices) for name, most, *prices in given["catalogue"]]
    lines = pieces.lines_below(table_of_sizes(sizes, 12.0, 0.0), 0.01, 12.0, count, count)
    _, _, fixed, rate, limit = lines.T
    edges = [size.capacity * n for size in sizes for n in range(1, 9) if size.capacity * n < 12]
    for flow in [*np.linspace(0.01, 12, 200), *edges, *(edge * (1 + 1e-7) for edge in edges)]:
        fits = np.where(limit > 0, flow <= limit, flow >= -limit)
        least, price = (fixed + rate * flow)[fits].min(), link_cost(given, 0, flow)
        assert least <= price * (1 + 1e-11)
        assert count < 1000 or least == pytest.approx(price, rel=1e-11)


@pytest.mark.parametrize(("prices", "choices"), ROOTED)
def test_no_potentials_prove_more_than_the_optimum(prices, choices, monkeypatch):
    monkeypatch.setattr(enumeration, "MOST_CYCLES", 0)
    random, clock = np.random.default_rng(0), Clock()
    for seed in range(100):
        given = random_design(seed, prices, choices, nodes=7, extra_links=6)
        reduction = presolve(Reduction.identity(core_of(given)), clock)
        if len(reduction.instance.tail) > 0:
            break
    optimum, core = best_objective(given) - reduction.offset, reduction.instance
    primal = Primal(core, False, clock)
    bounds = dual.Dual(core, *primal.ways_of_all(), primal.quota.price, clock, Workers())
    for _ in range(6):
        bounds.improve(optimum, np.inf)
    assert bounds.bound <= optimum * (1 + 1e-9) + 1e-9
    # The LP may cover with a fraction of a site, which in so small a case is most of the cost.
    assert bounds.bound >= (0 if "coverage" in choices else 0.7) * optimum
    lp = bounds.lagrangian
    assert lp.repaired_proof(bounds.within, clock).bound <= optimum * (1 + 1e-9) + 1e-9
    for noise in 1e-4, 1e-2, 1, np.nan:
        values = lp.duals.value.astype(float) * lp.rate_unit
        values *= 1 + noise * random.normal(size=values.shape)
        proof = certify(core, bounds.pieces, lp.groups, lp.layout, values, bounds.within)
        assert proof.bound <= optimum * (1 + 1e-9) + 1e-9


def town_bounds(radius, monkeypatch):
    """On streets with a lease and two sizes, before any step."""
    monkeypatch.setattr(dual, "FIRST_RADIUS", radius)
    town, clock = street_town(2500, 200, seed=3), Clock()
    sizes = [("lease", None, 0, 1), ("duct", None, 3, 0.3), ("trunk", None, 12, 0.03)]
    problem = data_of(
        Problem.from_arrays(
            town.tail, town.head, town.length, source=town.source, sites=town.sites, catalogue=sizes
        )
    )
    whole = Reduction.identity(translate(problem.network, problem.demand).posed.core)
    core = presolve(whole, clock).instance
    primal = Primal(core, False, clock)
    primal.absorb([primal.annealed(100 * len(core.tail), 0)], 0)
    bounds = dual.Dual(core, *primal.ways_of_all(), 0.0, clock, Workers())
    bounds.build_tables()
    return bounds, primal.routing.cost


def test_a_repair_wins_back_what_potentials_lose_by_overshooting(monkeypatch):
    bounds, cost = town_bounds(4.0, monkeypatch)
    for _ in range(9):
        bounds.improve(cost, np.inf)
    lp, settled = bounds.lagrangian, bounds.bound
    assert 0.97 * cost < settled <= cost
    lp._mean *= 1.03
    assert lp.proof(bounds.within).bound < 0.95 * settled
    assert 0.99 * settled < lp.repaired_proof(bounds.within, Clock()).bound <= cost


@pytest.mark.parametrize("radius", [0.5, 4.0])
def test_sites_start_at_potentials_that_pay_what_their_moats_do(radius, monkeypatch):
    bounds, _ = town_bounds(radius, monkeypatch)
    lp, ascent = bounds.lagrangian, bounds.ascent
    lp.duals.value[:] = 0
    start_potentials(lp, [(lp.groups.site_place, ascent.moats)], 0.0)
    values = lp.duals.value.reshape(-1)[lp.layout.supply] * lp.rate_unit
    paid, proved = bounds.core.demand[lp.groups.sites] @ values, ascent.proof.distance.sum()
    # What a site hands to its group, the members outside its moat do not pay.
    assert (0.99 if radius > 1 else 0.8) * proved < paid <= proved * (1 + 1e-5)


@pytest.mark.parametrize("seed", range(4))
def test_the_rows_of_a_link_hold_each_site_once(seed, monkeypatch):
    monkeypatch.setattr(dual, "DENSE_SIZE", 0)
    monkeypatch.setattr(dual, "FIRST_RADIUS", 0.5)
    given, clock = (
        random_design(seed, "concave", ("coverage",)[: seed % 2], 400, extra_links=500),
        Clock(),
    )
    core = presolve(Reduction.identity(core_of(given)), clock).instance
    bounds = dual.Dual(core, *Primal(core, False, clock).ways_of_all(), 0.0, clock, Workers())
    bounds.improve(np.inf, np.inf)
    layout, is_entry = bounds.lagrangian.layout, core.is_entry
    held = np.add.reduceat(layout.demand.sum(axis=1)[layout.kind], layout.link_first[:-1])
    own = (core.demand * is_entry)[core.tail] + (core.demand * is_entry)[core.head]
    assert held == pytest.approx(np.where(own > 0, own, core.demand.sum()))
    assert len(layout.kind) < len(core.tail) * bounds.lagrangian.groups.tiers[0]


def test_a_capacity_that_holds_all_demand_takes_nothing_from_the_bound():
    """Two cables side by side, of 10 and of 12, each with far more room than the site needs."""
    table = table_of_sizes([Size("cable", 50, 1.0, 0.0)], 1000.0, 0.0)
    tariffs = new_tariffs(2, length=[10.0, 12.0], rows=(1, 1 + len(table)))
    prices, ends = Prices(tariffs, np.concatenate([PLAIN, table])), np.int32([[1, 1], [0, 0]])
    core, clock = build_core(*ends, prices, np.ones((2, 2), bool), np.array([0.0, 1.0]), 0), Clock()
    bounds = dual.Dual(core, *Primal(core, False, clock).ways_of_all(), 0.0, clock, Workers())
    bounds.build_tables()
    lp = bounds.lagrangian
    values = np.full(lp.duals.value.shape, 10.0 - bounds.pieces.distance[1])
    proof = certify(core, bounds.pieces, lp.groups, lp.layout, values, bounds.within)
    assert proof.bound == pytest.approx(10.0)
