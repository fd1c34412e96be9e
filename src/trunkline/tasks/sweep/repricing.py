"""One problem at other price ratios, and one choice of links priced at each."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Bools, Ints
from trunkline.base.errors import warn
from trunkline.model.network import Network
from trunkline.model.pairs import Pairs
from trunkline.model.problem import ProblemData
from trunkline.model.sites import Sites
from trunkline.model.stated import annuity_of, restated, stated_rates
from trunkline.routing.pairs.evaluate import PairRouting, evaluate_pairs
from trunkline.routing.sites.evaluate import Routing, evaluate
from trunkline.translate.instances import instance_of, pair_instance_of, with_source


class Choice(NamedTuple):
    """The links to buy and, where the plan may choose it, the number of the source."""

    bought: Ints
    source: int | None


class Priced(NamedTuple):
    """A choice at one ratio. With the same routes, its cost elsewhere is on a line."""

    routing: Routing | PairRouting
    source: int | None
    fixed: float
    slope: float

    def cost_at(self, ratio: float) -> float:
        return self.fixed + ratio * self.slope

    @property
    def choice(self) -> Choice:
        return Choice(np.flatnonzero(self.routing.bought).astype(np.int32), self.source)


def at_ratio(problem: ProblemData, ratio: float) -> ProblemData:
    network = problem.network
    dig = 0.0 if network.dig is None else network.dig
    buy = np.where(_swept(network), ratio * network.rent / annuity_of(problem) + dig, network.buy)
    if (rates := stated_rates(problem)) is not None and 0 < rates.rent < math.inf:
        problem = restated(problem, M=None, rent_price=rates.rent, buy_price=ratio * rates.rent)
    return problem._replace(network=replace(network, buy=buy))


def warn_of_own_prices(network: Network) -> None:
    swept = _swept(network)
    dig = 0.0 if network.dig is None else network.dig[swept]
    ratios = (network.buy[swept] - dig) / network.rent[swept]
    if len(ratios) == 0:
        message = "No link has both a rent and a buy price above 0, so the ratio changes nothing."
    elif ratios.max() > ratios.min() * (1 + 1e-9):
        message = (
            f"The links' own buy prices are from {ratios.min():g} to {ratios.max():g} times their "
            "rents. The sweep replaces them with the same ratio on all."
        )
    else:
        return
    warn(message)


def priced(problem: ProblemData, choice: Choice) -> Priced:
    network, demand = problem.network, problem.demand
    bought = np.zeros(len(network.buy), np.bool_)
    bought[choice.bought] = True
    routing: Routing | PairRouting
    if isinstance(demand, Pairs) and demand.shared_end is None:
        routing = evaluate_pairs(pair_instance_of(network, demand), bought)
    elif isinstance(demand, Sites) and choice.source is not None:
        routing = evaluate(instance_of(with_source(network, demand, choice.source)), bought)
    else:
        routing = evaluate(instance_of(problem), bought)
    swept = _swept(network)
    fixed = routing.rent_cost + float(network.buy[routing.bought & ~swept].sum())
    return Priced(routing, choice.source, fixed, float(network.rent[routing.bought & swept].sum()))


def _swept(network: Network) -> Bools:
    """Links that are owned, free to rent, not for sale or not for lease have no ratio."""
    rent, buy = network.rent, network.buy
    return (rent > 0) & (buy > 0) & np.isfinite(rent) & np.isfinite(buy)
