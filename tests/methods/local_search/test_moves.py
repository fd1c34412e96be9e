import numpy as np
import pytest

from methods.optima import medium, seeds
from trunkline.base.clock import Clock
from trunkline.methods.local_search.anneal import anneal
from trunkline.methods.local_search.crossover import adopt
from trunkline.methods.local_search.primal import Primal
from trunkline.methods.local_search.tree import new_tree, used_arcs
from trunkline.methods.presolve.reduction import Reduction
from trunkline.methods.presolve.two_prices import presolve
from trunkline.methods.rent_or_buy.donors import from_flows
from trunkline.methods.rent_or_buy.search import subproblems
from trunkline.methods.rounds.settings import Means
from trunkline.routing.sites.evaluate import evaluate


def cases(count):
    for seed in seeds(count):
        instance, optimum = medium(seed)
        reduction = presolve(Reduction.identity(instance), Clock())
        if len(reduction.instance.tail):
            yield seed, reduction.instance, optimum - reduction.offset


def random_plan(instance, seed):
    return evaluate(instance, np.random.default_rng(seed).random(len(instance.tail)) < 0.4)


def walked_cost(instance, arcs):
    """Send each site along the arcs, one by one."""
    flow = np.zeros(len(instance.tail))
    for site in np.flatnonzero(instance.demand):
        node, visited = site, set()
        while node != 0:
            assert arcs[node] >= 0 and node not in visited
            visited.add(node)
            flow[instance.graph.link[arcs[node]]] += instance.demand[site]
            node = instance.graph.head[arcs[node]]
    return np.minimum(instance.buy, instance.rent * flow).sum()


def test_incremental_prices_equal_those_of_the_whole_tree():
    for seed, instance, _ in cases(30):
        tree, donor = (new_tree(instance, random_plan(instance, seed + k).paths) for k in (0, 1))
        cost = walked_cost(instance, used_arcs(tree))
        cost += (gain := adopt(tree, used_arcs(donor)))
        assert gain <= 0 and walked_cost(instance, used_arcs(tree)) == pytest.approx(cost), seed
        cost += anneal(instance, tree, 3000, 1.0, seed, Clock())
        assert walked_cost(instance, used_arcs(tree)) == pytest.approx(cost), seed


def test_local_search_alone_nearly_always_finds_the_optimum():
    found = []
    for seed, instance, optimum in cases(30):
        primal = Primal(instance, random_plan(instance, seed), Clock())
        primal.absorb(primal.annealed(20_000, seed))
        primal.absorb(from_flows(primal, 20_000, seed))
        assert primal.routing.cost >= optimum * (1 - 1e-8), seed
        found.append(primal.routing.cost <= optimum * (1 + 1e-8))
    assert np.mean(found) > 0.85


def test_a_part_still_holds_the_plan_that_it_was_made_around(monkeypatch):
    monkeypatch.setattr(subproblems, "NEIGHBOURHOOD_LINKS", 6)
    for seed, instance, _ in cases(30):
        plan, other = random_plan(instance, seed), random_plan(instance, seed + 1)
        within = subproblems.SiteSubproblems(instance, None, 0.0, Means(0, 0, Clock(), None))
        for part in within.neighbourhood(plan, None, seed), within.union(plan, [other.flow > 0]):
            again = evaluate(part.instance, part.project(plan.bought))
            assert again.cost + part.offset <= plan.cost * (1 + 1e-9), seed
