import itertools
import math
import os
import signal
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import trunkline
from problems import DEMANDS, LINKS, ten_nodes, town
from trunkline import Problem
from trunkline.tasks.sweep import ratios as module
from trunkline.tasks.sweep.curve import implied_bounds
from trunkline.tasks.sweep.repricing import at_ratio

RATIOS = [6, 0.5, 2, 30, 3.5, 2]
ENDS = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 0), (1, 3), (4, 5), (2, 5)]
DEMAND = {
    "source": {"source": 0, "demands": {2: 3, 3: 1.5, 5: 4}},
    "two sources": {"source": [0, 3], "demands": {2: 3, 1: 1.5, 5: 4}},
    "any source": {"any_source": True, "demands": {0: 2, 2: 3, 3: 1.5, 5: 4}},
    "pairs": {"pairs": {(0, 2): 3, (1, 5): 4, (3, 4): 2}},
    "pairs with one end": {"pairs": {(0, 2): 3, (5, 0): 4}},
}


def prices(rent, ratio):
    """One link is owned, one is not for sale, and one can only be bought."""
    return [*rent[:-1], math.inf], [0, math.inf, *(ratio * each for each in rent[2:-1]), 9]


def optimum(rent, buy, source=None, any_source=False, demands=None, pairs=None):
    best = math.inf
    for bought in itertools.product([False, True], repeat=len(ENDS)):
        graph = nx.Graph()
        for ends, price, is_bought in zip(ENDS, rent, bought, strict=True):
            graph.add_edge(*ends, weight=0 if is_bought else price)
        far = nx.floyd_warshall(graph)
        if pairs:
            renting = sum(amount * far[a][b] for (a, b), amount in pairs.items())
        else:
            choices = [[node] for node in graph] if any_source else [np.atleast_1d(source)]
            renting = min(
                sum(amount * min(far[site][s] for s in each) for site, amount in demands.items())
                for each in choices
            )
        best = min(best, renting + sum(itertools.compress(buy, bought)))
    return best


@pytest.mark.parametrize("kind", DEMAND)
def test_each_ratio_gets_its_optimum_in_the_order_asked(kind):
    lengths = np.random.default_rng(len(kind)).integers(1, 9, len(ENDS)).tolist()

    def problem(ratio):
        rent, buy = prices(lengths, ratio)
        return trunkline.Problem.from_arrays(*np.array(ENDS).T, rent=rent, buy=buy, **DEMAND[kind])

    plans = trunkline.sweep(problem(7), RATIOS, method="exact", threads=1)
    for ratio, plan in zip(RATIOS, plans, strict=True):
        assert plan.cost == pytest.approx(optimum(*prices(lengths, ratio), **DEMAND[kind]))
        assert (plan.status, plan.lower_bound, plan.method) == ("optimal", plan.cost, "exact")
        assert trunkline.verify(problem(ratio), plan) == []


def test_each_search_starts_from_the_nearest_ratio_already_solved(monkeypatch):
    searches, search = {}, module._search

    def watched(problem, options, ratio, start):
        found = search(problem, options, ratio, start)
        origin = [other for other, (_, choice) in searches.items() if choice is start]
        searches[ratio] = origin, found.choice
        return found

    monkeypatch.setattr(module, "_search", watched)
    trunkline.sweep(ten_nodes(), [1, 2, 3, 5, 8, 9, 20], threads=1)
    origins = {ratio: origin for ratio, (origin, _) in searches.items()}
    assert origins == {5: [], 2: [5], 9: [5], 1: [2], 3: [2], 8: [9], 20: [9]}


def test_hurried_plans_still_have_concave_and_rising_costs():
    problem, ratios = town(), np.arange(2, 14, 0.5)
    plans = trunkline.sweep(problem, ratios, time_limit=0, threads=1)
    slopes = np.diff([plan.cost for plan in plans])
    assert slopes.min() >= 0
    assert np.diff(slopes).max() <= 1e-6
    assert {plan.status for plan in plans} == {"time_limit"}
    for ratio, plan in zip(ratios, plans, strict=True):
        assert trunkline.verify(Problem(at_ratio(problem._data, ratio)), plan) == []


def test_after_ctrl_c_other_ratios_get_sound_plans_and_bounds():
    ratios, seen = [1, 2, 4, 8, 16], []

    def interrupt(ratio):
        seen.append(ratio)
        os.kill(os.getpid(), signal.SIGINT)

    plans = trunkline.sweep(ten_nodes(), ratios, threads=1, callback=interrupt)
    assert seen == [4]
    assert [plan.status for plan in plans] == 2 * ["interrupted"] + ["optimal"] + 2 * [
        "interrupted"
    ]
    assert [plan.lower_bound for plan in plans] == [17.5, 35, 70, 70, 70]
    assert plans[0].guarantee is None
    for ratio, plan in zip(ratios, plans, strict=True):
        problem = trunkline.read_problem(LINKS, demands=DEMANDS, source="hub", M=ratio)
        assert plan.lower_bound <= trunkline.solve(problem, threads=1).cost <= plan.cost
        assert trunkline.verify(problem, plan) == []


def test_labels_are_the_callers_even_if_they_cannot_be_pickled():
    hub, site = (lambda: 0), (lambda: 1)
    problem = trunkline.Problem.from_arrays([hub], [site], [1], source=hub, demands={site: 3}, M=1)
    cheap, dear = trunkline.sweep(problem, [2, 4], threads=1)
    assert cheap.bought == dear.rented == [(hub, site)]


def test_prices_that_the_sweep_replaces_or_cannot_change_get_a_warning():
    problem = ten_nodes()
    for buy, words in (np.ones(11), "replaces them"), (np.zeros(11), "changes nothing"):
        other = Problem(problem._data._replace(network=replace(problem._data.network, buy=buy)))
        with pytest.warns(trunkline.InputWarning, match=words):
            (plan,) = trunkline.sweep(other, [4], threads=1)
        assert plan.cost == 70 * buy[0]


@pytest.mark.parametrize("ratios", [[], 4, "2,5", [0], [-1], [math.nan], [math.inf], ["2"], [True]])
def test_bad_ratios_are_refused(ratios):
    with pytest.raises(trunkline.InputError, match="`ratios`"):
        trunkline.sweep(ten_nodes(), ratios)


def test_a_method_that_takes_no_start_is_refused():
    with pytest.raises(trunkline.InputError, match="auto or exact"):
        trunkline.sweep(ten_nodes(), [2], method="sample")


def test_bounds_follow_the_chord_and_never_fall():
    proved = {2: 10, 3: 1, 6: 18, 8: 17}
    assert implied_bounds([1, 2, 3, 6, 8, 99], proved) == [5, 10, 12, 18, 18, 18]


@settings(deadline=None, max_examples=60)
@given(
    st.lists(st.tuples(st.integers(0, 99), st.integers(0, 20)), min_size=1, max_size=5),
    st.dictionaries(st.integers(1, 15), st.floats(0, 1), min_size=1),
)
def test_implied_bounds_stay_below_the_least_of_any_lines(lines, tightness):
    least = {ratio: min(a + ratio * b for a, b in lines) for ratio in range(1, 17)}
    proved = {ratio: share * least[ratio] for ratio, share in tightness.items()}
    for ratio, bound in zip(least, implied_bounds(list(least), proved), strict=True):
        assert proved.get(ratio, 0) <= bound <= least[ratio] * (1 + 1e-12)
