import numpy as np
import pytest

from instances import brute_force, plain_price, random_instance
from methods.optima import flow_mip, seeds
from trunkline.base.clock import Clock
from trunkline.generate import street_town
from trunkline.methods.choose import best_plan
from trunkline.methods.rent_or_buy.bounds.any_source import HubBounds
from trunkline.methods.rent_or_buy.search.methods import any_source
from trunkline.methods.rounds.settings import Settings
from trunkline.routing.sites.instance import build_instance


def with_site_at_root(instance):
    demand = instance.demand.copy()
    demand[instance.root] = 1.0
    return demand


def rooted(instance, demand, hub):
    return build_instance(instance.tail, instance.head, instance.rent, instance.buy, demand, hub)


@pytest.mark.parametrize("exact", [False, True])
def test_equals_brute_force_over_all_roots(exact):
    for seed in seeds(40):
        instance = random_instance(seed + 1000 * exact, nodes=6, extra_links=2, mixed=seed % 3 == 0)
        demand = with_site_at_root(instance)
        optimum = min(brute_force(rooted(instance, demand, hub)) for hub in range(6))
        outcome = any_source(
            instance._replace(demand=demand), Clock(), Settings(is_exact=exact), best_plan
        )
        chosen = rooted(instance, demand, outcome.details["source"])
        assert plain_price(chosen, np.flatnonzero(outcome.routing.bought)) == pytest.approx(optimum)
        assert outcome.lower_bound == outcome.routing.cost == pytest.approx(optimum), seed


def test_a_search_at_any_one_hub_gives_a_bound_for_all():
    for seed in seeds(20):
        instance = random_instance(seed, nodes=12, extra_links=4, mixed=seed % 4 == 0)
        demand = with_site_at_root(instance)
        optima = [flow_mip(rooted(instance, demand, hub))[0] for hub in range(12)]
        for hub, optimum in enumerate(optima):
            bounds = HubBounds(instance._replace(demand=demand), Clock())
            bounds.add(hub, optimum)
            bounds.weakest(Clock())
            assert bounds.least <= min(optima) * (1 + 1e-8), (seed, hub)


def test_a_town_needs_few_searches():
    town, searches = street_town(2000, 400, seed=2), []
    demand = np.bincount(town.sites, minlength=2000).astype(float)
    instance = build_instance(
        town.tail, town.head, town.length, 8 * town.length, demand, town.sites[0]
    )

    def solver(*given):
        searches.append(0)
        return best_plan(*given)

    outcome = any_source(instance._replace(demand=demand), Clock(), Settings(gap=0.01), solver)
    assert outcome.lower_bound >= 0.99 * outcome.routing.cost
    assert len(searches) <= 10
