import numpy as np
import pytest

from instances import brute_force, plain_price
from methods.optima import both_kinds, flow_mip, seeds, tiny
from trunkline.base.clock import Clock
from trunkline.generate import street_town
from trunkline.methods.presolve import two_prices as steps
from trunkline.methods.presolve.reduction import Reduction
from trunkline.methods.presolve.structure import split_blocks
from trunkline.routing.sites.evaluate import evaluate, purchases
from trunkline.routing.sites.instance import build_instance


def tidied(instance):
    return split_blocks(steps.contract_free_links(Reduction.identity(instance)))


def test_free_links_and_blocks_keep_the_optimum():
    for seed in seeds(150):
        instance, optimum = tiny(seed)
        smaller = tidied(instance)
        assert brute_force(smaller.instance) + smaller.offset == pytest.approx(optimum), seed


@pytest.mark.parametrize(
    "step",
    [
        steps.merge_chains,
        steps.drop_links_beside_spokes,
        steps.drop_dominated_links,
        steps.clamp_prices,
    ],
)
def test_each_reduction_keeps_the_optimum(step):
    applied = 0
    for seed in seeds(150):
        instance, optimum = tiny(seed)
        before = tidied(instance)
        if len(before.instance.tail) == 0:
            continue
        after = step(before)
        applied += not np.array_equal(before.instance.buy, after.instance.buy)
        assert brute_force(after.instance) + after.offset == pytest.approx(optimum), seed
    assert applied >= 3


def test_presolve_keeps_the_optimum_and_maps_plans_back():
    for name, instance, optimum in both_kinds(90):
        reduction = steps.presolve(Reduction.identity(instance), Clock())
        smaller = reduction.instance
        assert flow_mip(smaller)[0] + reduction.offset == pytest.approx(optimum), name
        plan = evaluate(smaller, np.arange(len(smaller.tail)) % 3 == 0)
        bought = np.flatnonzero(purchases(instance, reduction.expand(plan.flow > 0)))
        assert plain_price(instance, bought) <= (plan.cost + reduction.offset) * (1 + 1e-9), name


def test_streets_shrink_and_are_numbered_from_the_root():
    town = street_town(20_000, 1000, seed=1)
    demand = np.bincount(town.sites, minlength=20_000).astype(float)
    instance = build_instance(
        town.tail, town.head, town.length, 9 * town.length, demand, town.source
    )
    smaller = steps.presolve(Reduction.identity(instance), Clock()).instance
    assert smaller.root == 0
    assert len(smaller.tail) < 0.6 * len(instance.tail)
    assert np.diff(smaller.graph.first).min() >= 2
