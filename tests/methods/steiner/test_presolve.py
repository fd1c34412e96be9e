import itertools

import numpy as np
import pytest

from instances import brute_force
from methods.steiner.cases import (
    all_distances,
    larger,
    random_steiner,
    small,
    steiner_optimum,
    tidy_cases,
)
from trunkline.base.clock import Clock
from trunkline.base.workers import Workers
from trunkline.methods.presolve.parts import each_part, parts_of, rerooted, summed_by_part
from trunkline.methods.presolve.reduction import Reduction
from trunkline.methods.rent_or_buy.bounds.dual import Dual
from trunkline.methods.steiner.presolve.distances import steiner_distance, steiner_distances
from trunkline.methods.steiner.presolve.extension import Evidence, examine
from trunkline.methods.steiner.presolve.replacement import replaced
from trunkline.methods.steiner.presolve.rules import SteinerRules, with_bought
from trunkline.methods.steiner.presolve.short_links import short_links
from trunkline.methods.steiner.presolve.slack import ReducedCosts, by_link, slack_of
from trunkline.methods.steiner.presolve.terminals import nearest_terminals, terminals_of
from trunkline.methods.steiner.primal_dual import steiner_tree
from trunkline.routing.granularity import cost_granularity
from trunkline.routing.sites.evaluate import evaluate


def close_to(optimum):
    return pytest.approx(optimum, rel=1e-9, abs=0)


def assert_keeps(optimum, instance, reduction, seed):
    """The optimum stays, and a tree of what is left maps back to one that costs no more."""
    smaller = reduction.instance
    assert steiner_optimum(smaller) + reduction.offset == close_to(optimum), seed
    tree = evaluate(smaller, np.zeros(len(smaller.tail), np.bool_)).flow > 0
    links = reduction.expand(tree)
    assert evaluate(instance, links).rent_cost == 0, seed
    assert instance.buy[links].sum() <= (smaller.buy[tree].sum() + reduction.offset) * (1 + 1e-9)


def findings(instance, depth, proofs=(), plan=None):
    """With `proofs`, no Steiner distance is known, so that only the slack can speak."""
    terminal = terminals_of(instance)
    known = steiner_distances(instance, instance.buy, terminal, 8, Clock())
    if proofs:
        known.way[:] = known.nearest.distance[:] = np.inf
    plan = np.zeros(len(instance.tail), np.bool_) if plan is None else plan
    slack = slack_of(instance, list(proofs))
    return examine(
        Evidence(instance.graph, instance.buy, terminal, known, slack, plan), depth, Clock()
    )


def plan_and_proofs(instance, seed):
    """A plan that is often not optimal, and ascents from the root and from another terminal."""
    random, part = np.random.default_rng(seed), parts_of(instance)
    length = instance.buy * random.uniform(1, 1.5, len(part))
    plan = steiner_tree(instance.graph, length, np.flatnonzero(terminals_of(instance)))
    cutoff = np.bincount(part, instance.buy * plan) * (1 + 1e-11) - cost_granularity(instance)
    proofs = []
    for rooted in instance, rerooted(instance, part, random):
        proof = Dual(rooted, Clock(), Workers()).proof
        gap = cutoff - summed_by_part(rooted, part, proof.distance)
        proofs.append(ReducedCosts(rooted, by_link(rooted, proof.slack), gap[part]))
    return plan, proofs


def test_no_steiner_distance_is_too_short():
    exact = pairs = 0
    for seed, instance, _ in tidy_cases(small, 60):
        terminal = terminals_of(instance)
        true = all_distances(instance)
        for node in np.flatnonzero(terminal):
            true = np.minimum(true, np.maximum(true[:, [node]], true[node]))
        known = steiner_distances(instance, instance.buy, terminal, 8, Clock())
        for one, other in itertools.combinations(range(len(terminal)), 2):
            ratio = steiner_distance(known, one, other) / true[one, other]
            assert ratio > 1 - 1e-12, seed
            exact, pairs = exact + (ratio < 1 + 1e-12), pairs + 1
    assert exact > 0.95 * pairs


@pytest.mark.parametrize("with_slack", [False, True])
def test_the_tests_on_links_and_nodes_keep_the_optimum(with_slack):
    dropped, gone = np.zeros((2, 3), int)
    for seed, instance, optimum in tidy_cases(small, 150):
        plan, proofs = plan_and_proofs(instance, seed) if with_slack else (None, ())
        for at, depth in enumerate((0, 1, 4)):
            found = findings(instance, depth, proofs, plan)
            reduction, ways = replaced(Reduction.identity(instance), found, found.dropped & False)
            assert_keeps(optimum, instance, reduction, seed)
            dropped[at] += found.dropped.sum()
            gone[at] += (ways[0] != ways[1]).sum()
    assert 0 < dropped[0] < dropped[1] <= dropped[2] - (not with_slack)
    assert gone.min() > 0


def test_short_links_are_in_every_optimum():
    count = 0
    for seed, instance, optimum in tidy_cases(small, 150):
        nearest = nearest_terminals(instance.graph, instance.buy, terminals_of(instance), Clock())
        forced = short_links(instance, instance.buy, nearest)
        for link in np.flatnonzero(forced):
            others, count = np.arange(len(forced)) != link, count + 1
            assert steiner_optimum(instance, others) > optimum * (1 + 1e-9), seed
        assert_keeps(optimum, instance, with_bought(Reduction.identity(instance), forced), seed)
    assert count > 50


@pytest.mark.parametrize(("kind", "count"), [(small, 100), (larger, 24)])
def test_repeated_tests_keep_the_optimum(kind, count):
    left = np.zeros(3)
    for seed, instance, optimum in tidy_cases(kind, count):
        rules, whole = (
            SteinerRules(cost_granularity(instance), Clock()),
            Reduction.identity(instance),
        )
        plan, proofs = plan_and_proofs(instance, seed)
        reductions = whole, rules.exhaust(whole), rules.by_slack(whole, proofs, plan)
        for reduction in reductions[1:]:
            assert_keeps(optimum, instance, reduction, seed)
        left += [len(reduction.instance.tail) for reduction in reductions]
    assert left[1:].max() < 0.8 * left[0]


def test_parts_add_up_from_any_root():
    several = 0
    for seed, instance, optimum in tidy_cases(small, 150):
        part = parts_of(instance)
        rooted = rerooted(instance, part, np.random.default_rng(seed))
        optima = [steiner_optimum(each.alone) for each in each_part(rooted, part, len(part))]
        assert sum(optima) == close_to(optimum), seed
        several += len(optima) > 1
    assert several > 0


def test_bottlenecks_and_short_links_hold_with_rents_at_one_ratio():
    fired = np.zeros(2, int)
    for seed, steiner, _ in tidy_cases(lambda seed: (random_steiner(seed, 6, 2), 0.0), 60):
        if len(steiner.tail) > 9:
            continue
        light = np.random.default_rng(seed).choice([0, 0.5, 1], len(steiner.demand))
        demand = np.append(0.0, np.where(steiner.demand > 0, 2.0, light)[1:])
        whole = Reduction.identity(steiner._replace(rent=steiner.buy / 2, demand=demand))
        nearest = nearest_terminals(steiner.graph, steiner.buy, terminals_of(steiner), Clock())
        dropped, forced = findings(steiner, 0).dropped, short_links(steiner, steiner.buy, nearest)
        optimum = brute_force(whole.instance)
        for each in whole.without(dropped), whole.contracted(forced, steiner.buy[forced].sum()):
            assert brute_force(each.instance) + each.offset == close_to(optimum), seed
        fired += dropped.any(), forced.any()
    assert fired.min() >= 5
