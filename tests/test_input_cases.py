"""The cases of input-cases.md that concern every method, and a check on that index."""

import re
import tracemalloc

import networkx as nx
import numpy as np
import pytest

from problems import ROOT, town
from trunkline import InputError, Problem, solve, verify

METHODS = "auto", "exact", "derandomized", "sample", "boosted", "limited-independence"
LINKS = ["hub", "a", "a", "b"], ["a", "b", "c", "c"]
COST = np.array([4.0, 1, 2, 9])


def test_the_index_names_tests_that_exist():
    index = (ROOT / "tests" / "input-cases.md").read_text("utf-8")
    names = re.findall(r"`([\w/]+\.py)::(\w+)`", index)
    assert len(names) == index.count("::") > 0
    lost = [n for file, n in names if f"def {n}(" not in (ROOT / "tests" / file).read_text("utf-8")]
    assert lost == []


@pytest.mark.parametrize("method", METHODS)
def test_parts_with_no_demand_change_nothing(method):
    graph = nx.Graph()
    graph.add_weighted_edges_from(zip(*LINKS, COST, strict=True))
    graph.add_edge("x", "y", weight=0)
    graph.add_node("alone")
    problem = Problem.from_networkx(graph, source="hub", demands={"b": 5, "c": 5, "x": 0}, M=2)
    plan = solve(problem, method=method)
    assert (plan.cost, len(plan.links), plan.skipped) == (14, 3, ())


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("price", "demand"), [(1, 1e15), (2**31, 1), (1e49, 1e49), (1e-100, 1e-100)]
)
def test_extreme_sizes_give_the_right_cost(method, price, demand):
    sites = {"b": 5 * demand, "c": 5 * demand}
    problem = Problem.from_arrays(*LINKS, COST * price, source="hub", demands=sites, M=2 * demand)
    plan = solve(problem, method=method)
    assert plan.cost / price / demand == pytest.approx(14)
    assert verify(problem, plan) == []


@pytest.mark.parametrize(
    ("size", "fault"), [(1e300, "too large|above"), (1e-300, "too small|below")]
)
@pytest.mark.parametrize("name", ["cost", "demands", "M"])
def test_sizes_that_could_overflow_or_vanish_are_refused(name, size, fault):
    given = {"cost": COST, "demands": np.ones(1), "M": 1}
    given[name] = given[name] * size
    with pytest.raises(InputError, match=fault):
        Problem.from_arrays(*LINKS, source="hub", sites=["b"], **given)


@pytest.mark.parametrize("method", ["auto", "derandomized", "sample", "boosted"])
def test_few_sites_on_a_large_graph_need_memory_in_proportion_to_it(method):
    def ladder(rungs):
        nodes = np.arange(2 * rungs)
        tail, head = np.append(nodes[:-2], nodes[::2]), np.append(nodes[2:], nodes[1::2])
        cost = 1 + np.random.default_rng(0).random(len(tail))
        return Problem.from_arrays(tail, head, cost, source=0, sites=[11, 20, 31], M=2)

    solve(ladder(20), method=method)  # compiles
    problem = ladder(10_000)
    tracemalloc.start()
    try:
        solve(problem, method=method, time_limit=0.3)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 20_000**2 / 8  # one bit for each pair of nodes


@pytest.mark.parametrize(("method", "options"), [("exact", {}), ("sample", {"samples": 10**9})])
def test_a_time_limit_counts_from_the_call_and_the_true_time_is_reported(method, options, looks):
    problem, before = town(6000, 2000), looks.count
    plan = solve(problem, method=method, time_limit=0.3, threads=1, **options)
    assert plan.status == "time_limit"
    assert 0.25 <= plan.seconds <= (looks.count - before) / 1000 < 0.45
