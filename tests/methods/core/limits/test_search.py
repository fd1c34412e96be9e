"""The promises of a search with limits, on towns too large for brute force."""

import signal
from itertools import permutations

import numpy as np
import pandas
import pytest

import trunkline
from trunkline.api.problem import data_of
from trunkline.generate import street_town
from trunkline.methods.core.limits import search
from trunkline.methods.core.limits.bounds import dual
from trunkline.methods.core.limits.plans import primal
from trunkline.methods.rounds.settings import Settings
from trunkline.routing.limits.evaluate import evaluate
from trunkline.routing.limits.instance import Design
from trunkline.translate.limits import layers_of

_CABLES = {"name": ["thin", "thick"], "capacity": [6, 20], "fixed": [2, 5], "per_unit": [0, 0]}
_STATIONS = {"name": ["small", "large"], "capacity": [8, 25], "cost": [2000, 4000]}
_KINDS = {
    "reach": {"reach": 500},
    "drop": {"max_drop": 300, "max_parallel": 2, "simultaneity": 0.5},
    "pressure": {"max_drop": 1000, "drop_exponent": 2},
    "budget": {"budget": 30_000},
    "tiers": {"reach": 500, "split": 4},
}


def _town(kind, nodes=240):
    streets = street_town(nodes, nodes // 4, seed=2)
    sites, options = streets.sites.tolist(), dict(_KINDS[kind])
    catalogue, stations = pandas.DataFrame(_CABLES), dict.fromkeys(sites[::2], 100)
    if "max_drop" in options:
        catalogue["resistance"] = 0.4, 0.1
    if kind == "tiers":
        options |= {"source": streets.source, "facilities": stations, "feeder_catalogue": catalogue}
        options["facility_sizes"] = pandas.DataFrame(_STATIONS)
    else:
        options |= {"sources": stations, "source_sizes": pandas.DataFrame(_STATIONS)}
    return trunkline.Problem.from_arrays(
        *streets[:3], sites=sites, catalogue=catalogue, dig_price=10, **options
    )


@pytest.fixture(autouse=True)
def _short_searches(monkeypatch):
    monkeypatch.setattr(Settings, "budget", lambda self, usual, clock: 4e7)


@pytest.mark.parametrize("kind", _KINDS)
def test_threads_change_nothing_and_no_bound_passes_another_seeds_plan(kind, monkeypatch):
    monkeypatch.setattr(dual, "_WORTH_THREADS", 0)
    problem = _town(kind)
    one, three = (trunkline.solve(problem, threads=threads) for threads in (1, 3))
    assert (one.links, one.lower_bound) == (three.links, three.lower_bound)
    other = trunkline.solve(problem, seed=5, threads=1)
    for plan, rival in permutations((one, other)):
        assert trunkline.verify(problem, plan) == []
        assert 0.7 * rival.objective < plan.lower_bound <= rival.objective


@pytest.mark.parametrize("kind", _KINDS)
def test_a_start_is_never_made_worse(kind):
    problem = _town(kind)
    start = trunkline.solve(problem, threads=1)
    plan = trunkline.solve(problem, start=start, time_limit=1e-4, seed=1)
    assert plan.objective <= start.objective * (1 + 1e-12)


def test_progress_only_narrows_and_a_gap_ends_the_search():
    seen = []
    plan = trunkline.solve(_town("tiers"), gap=0.2, callback=seen.append)
    assert plan.status == "gap_reached"
    assert [step.cost for step in seen] == sorted((step.cost for step in seen), reverse=True)
    assert [step.lower_bound for step in seen] == sorted(step.lower_bound for step in seen)
    assert (seen[-1].cost, seen[-1].lower_bound) == pytest.approx((plan.cost, plan.lower_bound))


def test_ctrl_c_leaves_a_plan_that_keeps_the_limits():
    problem = _town("drop")
    plan = trunkline.solve(problem, callback=lambda step: signal.raise_signal(signal.SIGINT))
    assert plan.status == "interrupted"
    assert trunkline.verify(problem, plan) == []


def test_a_plan_cooled_in_regions_is_nearly_as_good_as_one_cooled_whole(monkeypatch):
    monkeypatch.setattr(search.Search, "_run_rounds", lambda self, primal: None)
    problem = _town("pressure", 1200)
    whole = trunkline.solve(problem)
    monkeypatch.setattr(primal, "_REGION", 100)
    parted = trunkline.solve(problem)
    assert trunkline.verify(problem, parted) == []
    assert whole.cost != parted.cost < 1.05 * whole.cost


def _cheapest_capacitated_tree(distance, demand, capacity):
    """By subsets: each branch at node 0 is a spanning tree, with one link to that node."""
    count = len(demand) - 1
    spanning, best = [0.0] * 2**count, [0.0] * 2**count
    for subset in range(1, 2**count):
        nodes = [k + 1 for k in range(count) if subset >> k & 1]
        if len(nodes) > 1:
            spanning[subset] = min(
                spanning[subset ^ 1 << (leaf - 1)] + distance[leaf, other]
                for leaf, other in permutations(nodes, 2)
            )
        fits = demand[nodes].sum() <= capacity
        best[subset] = spanning[subset] + distance[0, nodes].min() if fits else np.inf
        part = subset
        while part := (part - 1) & subset:
            best[subset] = min(best[subset], best[part] + best[subset ^ part])
    return best[-1]


@pytest.mark.parametrize("seed", range(3))
def test_a_dense_graph_with_tight_capacities_gets_its_cheapest_tree(seed, monkeypatch):
    monkeypatch.setattr("trunkline.methods.core.limits.plans.makers._FIRST_RECOMBINATION", 0)
    random = np.random.default_rng(seed)
    distance, demand = random.integers(1, 60, (11, 11)), random.integers(1, 10, 11)
    distance = np.minimum(distance, distance.T)
    distance[0] = distance[:, 0] = distance[0] + 60
    tail, head = np.triu_indices(11, 1)
    size = {"name": ["line"], "capacity": [15], "fixed": [1], "per_unit": [0]}
    problem = trunkline.Problem.from_arrays(
        *(tail, head, distance[tail, head]),
        source=0,
        demands=dict(enumerate(demand.tolist()[1:], 1)),
        catalogue=pandas.DataFrame(size),
        max_parallel=1,
    )
    plan = trunkline.solve(problem, threads=1)
    assert plan.lower_bound <= plan.cost == _cheapest_capacitated_tree(distance, demand, 15)


@pytest.mark.parametrize(
    ("feeder", "existing", "links", "cost"),
    [
        (("lease", None, 0, 1), None, 4, 7),  # 5 to lease, and 2 to the site
        (("lease", None, 0, 1), None, 2, 7),  # the same, with no other way
        (("main", 10, 1, 0), "drop", 4, 202),  # only the distribution has something to keep
    ],
)
def test_a_street_that_none_may_dig_is_open_to_one_tier_alone(feeder, existing, links, cost):
    columns = [0, 1, 0, 3], [1, 2, 3, 1], [5, 1, 50, 50], [np.inf, 1, 1, 1], [existing, *[None] * 3]
    tail, head, length, dig, there = (column[:links] for column in columns)
    problem = trunkline.Problem.from_arrays(
        *(tail, head, length),
        source=0,
        demands={2: 1},
        facilities={1: 0},
        catalogue=[("drop", 10, 1, 0)],
        feeder_catalogue=[feeder],
        dig_column=dig,
        **({"existing_column": there} if existing else {}),
    )
    plan = trunkline.solve(problem, method="exact")
    assert (plan.cost, plan.status, trunkline.verify(problem, plan)) == (cost, "optimal", [])


@pytest.mark.parametrize("length", [0.7, 1.1, 1.3, 1.7, 1.9, 2.3, 2.9, 3.1])
def test_a_second_cable_that_costs_a_billionth_of_the_plan_is_still_found(length):
    size = {"name": ["cable"], "capacity": [9], "fixed": [1], "per_unit": [0], "resistance": [1]}
    problem = trunkline.Problem.from_arrays(
        *([0], [1], [length]),
        source=0,
        demands={1: 1},
        catalogue=pandas.DataFrame(size),
        dig_price=1e9,
        max_drop=0.6 * length,
    )
    data = data_of(problem)
    limited = layers_of(data.network, data.demand, data.limits).limited
    plan, floor = evaluate(limited, Design(np.ones(2, bool), limited.is_site), True)
    assert plan.counts.max() == 2
    assert floor == pytest.approx(length * (1e9 + 2), rel=1e-12)
