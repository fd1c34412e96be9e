"""A problem at another buy price, revenue, coverage or budget, and a plan priced again for it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from trunkline.api.plan import Plan
from trunkline.base.errors import InputError
from trunkline.model.catalogue import FITS
from trunkline.model.choices import Choices
from trunkline.model.network import Network
from trunkline.model.plan import Baselines, Link, contents_of
from trunkline.model.problem import ProblemData
from trunkline.model.sites import Sites, check_reachable_coverage
from trunkline.model.stated import annuity_of, priced_length, restated, stated_rates
from trunkline.tasks.sweep.budgets import at_budget, check_budgets
from trunkline.tasks.sweep.repricing import at_ratio, warn_of_own_prices


def check_fit(problem: ProblemData, swept: str, values: Sequence[float]) -> None:
    sites = problem.demand
    if swept in ("ratios", "buy_prices"):
        if problem.network.catalogue is not None:
            raise InputError(
                f"A `catalogue` has prices of its own, so `{swept}` has nothing to replace. Sweep "
                "`revenues`, `coverages` or `budgets`, or compare catalogues with the command "
                "batch."
            )
        if swept == "ratios":
            warn_of_own_prices(problem.network)
        elif priced_length(problem) is None:
            raise InputError(
                "`buy_prices` are for one unit of length, and these links have prices of their "
                "own. Sweep `ratios`, or give each link a cost."
            )
    elif not isinstance(sites, Sites):
        raise InputError(f"Pairs are all served, so they take no `{swept}`. Sweep `ratios`.")
    elif swept == "budgets":
        check_budgets(problem)
    elif swept == "coverages":
        if sites.choices is None and len(sites.skipped):
            raise InputError(
                "A coverage is a share of all demand, and this problem has dropped some. State it "
                "with a `coverage` in place of `skip_unreachable`."
            )
        covered = variant(problem, swept, values[-1]).demand
        assert isinstance(covered, Sites)
        check_reachable_coverage(problem.network, covered)


def variant(problem: ProblemData, swept: str, value: float) -> ProblemData:
    if swept == "ratios":
        return at_ratio(problem, value)
    if swept == "buy_prices":
        return _at_buy_price(problem, value)
    if swept == "budgets":
        return at_budget(problem, value)
    sites = problem.demand
    assert isinstance(sites, Sites)
    choices = sites.choices or Choices(all_demand=math.fsum(sites.weights))
    if swept == "revenues":
        choices = replace(choices, revenue=value * annuity_of(problem) * sites.weights)
        problem = restated(problem, revenue=value, revenue_column=None)
        if problem.limits is not None:
            problem = problem._replace(limits=replace(problem.limits, maximises_demand=False))
    else:
        revenue = np.zeros(len(sites.nodes)) if choices.revenue is None else choices.revenue
        choices = replace(choices, revenue=revenue, coverage=value)
        problem = restated(problem, coverage=value)
    return problem._replace(demand=replace(sites, choices=choices))


def _at_buy_price(problem: ProblemData, price: float) -> ProblemData:
    network, length, rates = problem.network, priced_length(problem), stated_rates(problem)
    assert length is not None
    assert rates is not None
    buy = price * length + (0.0 if network.dig is None else network.dig)
    problem = restated(problem, M=None, rent_price=rates.rent, buy_price=price)
    return problem._replace(network=replace(network, buy=buy))


def carried(plan: Plan, problem: ProblemData) -> Plan | None:
    """The same plan at this problem's prices, unless it serves too little or costs too much.

    The plan's labels are the numbers of its nodes.
    """
    network, sites = problem.network, problem.demand
    assert isinstance(sites, Sites)
    choices, unserved = sites.choices or Choices(), np.isin(sites.nodes, np.array(plan.unserved))
    if math.fsum(sites.weights[~unserved]) < choices.coverage * choices.all_demand * (1 - FITS):
        return None
    if choices.revenue is not None:
        earned, forgone = (
            math.fsum(np.nan_to_num(choices.revenue[k])) for k in (~unserved, unserved)
        )
        plan = replace(plan, revenue=earned, _forgone=forgone)
    if network.catalogue is None:
        plan = _repriced(plan, network, may_switch=choices.facilities is None)
    budget = math.inf if problem.limits is None else problem.limits.budget
    return plan if plan.cost <= budget * (1 + FITS) else None


def _repriced(plan: Plan, network: Network, may_switch: bool) -> Plan:
    """Without a catalogue, a link has no capacity and no drop, whether it is bought or rented."""
    contents = contents_of(plan)
    links = tuple(_priced(network, link, may_switch) for link in plan.links)
    if links == plan.links:
        return plan
    buying, renting = (math.fsum(k.cost for k in links if k.action == a) for a in ("buy", "rent"))
    unknown = partial(Baselines, None, None)
    return replace(
        plan,
        cost=buying + renting + math.fsum(each.cost for each in plan.opened) + plan.site_cost,
        buy_cost=buying,
        rent_cost=renting,
        _contents=replace(contents, list_links=partial(tuple, links), find_baselines=unknown),
    )


def _priced(network: Network, link: Link, may_switch: bool) -> Link:
    if link.tier == "feeder":
        return link
    buy, rent = float(network.buy[link.index]), float(network.rent[link.index]) * link.flow
    buys = buy < rent if may_switch and buy != rent else link.action == "buy"
    if not buys:
        return replace(link, action="rent", size="rent", cost=rent, dig_cost=0.0)
    dig = 0.0 if network.dig is None else float(network.dig[link.index])
    if link.action == "buy" and link.dig_cost < dig:  # the feeder in its trench pays for that
        return replace(link, cost=buy - dig)
    return replace(link, action="buy", size="buy", cost=buy, dig_cost=dig)
