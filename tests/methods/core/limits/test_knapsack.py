"""One arc's part of the relaxation, against all sizes, counts and sets of sites."""

import itertools

import numpy as np
import pytest

from trunkline.methods.core.limits.bounds import knapsack
from trunkline.methods.core.limits.bounds.setup import arcs_of
from trunkline.routing.limits.instance import SOURCE, STREET, Rules, build_limited


def _enumerated(sizes, rules, demand, gain, nu, priced):
    """`gain` is each site's w + d μ. The link is 2 long, and costs 3 to dig."""
    least = np.inf
    for held in map(np.array, itertools.product((False, True), repeat=len(demand))):
        flow, peak = demand[held].sum(), demand[held].max(initial=0)
        load = rules.share * flow + (1 - rules.share) * peak
        for (fixed, _, capacity, resistance, *_), count in itertools.product(sizes, (1, 2, 3)):
            if load <= capacity * count:
                drop = 2 * resistance * (load / count) ** rules.drop_exponent / rules.max_drop
                spared = nu @ np.maximum(priced - drop, 0)
                least = min(least, 3 + 2 * fixed * count - gain[held].sum() - spared)
    return least


@pytest.mark.parametrize("seed", range(120))
def test_its_minimum_is_never_above_that_of_whole_sites(seed, monkeypatch):
    monkeypatch.setattr(knapsack, "_LONGEST_COUNTED", 500 * (seed % 5 > 0))
    random, is_plain = np.random.default_rng(seed), seed % 3 == 0
    demand = np.ones(6) if is_plain else random.integers(1, 6, 6).astype(float)
    share, exponent = (1.0, 1) if is_plain else (random.choice([1, 0.4]), 1 + seed % 2)
    rules = Rules(share=share, max_drop=20.0**exponent, drop_exponent=exponent)
    sizes = np.array([[1, 0, 2, 2, 3, 1], [3, 0, 5, 0.5, 3, 1], [0, 0, np.inf, 0, 1, 0]], float)
    links = np.array([[0, 6, STREET, 0, 0, 0, 2], [6, 7, SOURCE, 0, 1, 2, 3]])
    sites = np.zeros((8, 3))
    sites[:6] = np.column_stack((demand, demand, np.ones(6)))
    limited = build_limited(links, np.array([[2.0, 3, 0], [1, 0, 0]]), sizes, sites, rules)

    w, nu, priced = random.random((3, 6)) * (random.random((3, 6)) < 0.7) * [[8], [9], [0.6]]
    mu = random.choice([0, 0.4, 2.0])
    loads = np.column_stack((w / demand, demand, w))[w > 0]
    drops = np.column_stack((priced, nu, w))[nu * priced > 0]
    sack, room = knapsack.Knapsack(0, loads, drops, 3.0, mu), knapsack.new_room(6)
    value, _ = knapsack.best_size(limited, arcs_of(limited, 1.0), sack, room, np.inf)

    expected = _enumerated(sizes[:2], rules, demand, w + mu * demand, nu, priced)
    assert value <= expected + 1e-9
    if is_plain:  # equal demands that fill each size leave no fraction
        assert value == pytest.approx(expected, abs=1e-6)
