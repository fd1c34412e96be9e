"""A problem at another budget, which may be the first limit that it has."""

from dataclasses import replace

import numpy as np

from trunkline.base.errors import InputError
from trunkline.model.choices import Choices
from trunkline.model.limits import Limits
from trunkline.model.network import Network
from trunkline.model.problem import ProblemData
from trunkline.model.sites import Sites
from trunkline.model.stated import priced_length, restated
from trunkline.read.prices.digging import Digging


def check_budgets(problem: ProblemData) -> None:
    if problem.limits is None and (problem.choices or Choices()).facilities is not None:
        raise InputError(
            "`budgets` do not go with `facilities` that are reached by renting. Give "
            "`feeder_catalogue` too, or list the candidates as `sources`."
        )


def at_budget(problem: ProblemData, budget: float) -> ProblemData:
    """As if it had been read with this `budget`."""
    sites, limits = problem.demand, problem.limits or Limits()
    assert isinstance(sites, Sites)
    choices = sites.choices or Choices(all_demand=float(sites.weights.sum()))
    # A coverage and a budget give every site a revenue of 0, which the user did not state.
    is_stated = bool({"revenue", "revenue_column"} & problem.record.options.keys())
    earns = choices.revenue is not None and (is_stated or bool((choices.revenue != 0).any()))
    if choices.revenue is None:
        choices = replace(choices, revenue=np.zeros(len(sites.nodes)))
    return restated(problem, budget=budget)._replace(
        network=_with_routes(problem) if problem.limits is None else problem.network,
        demand=replace(sites, choices=choices),
        limits=replace(limits, budget=budget, maximises_demand=not earns),
    )


def _with_routes(problem: ProblemData) -> Network:
    """The network with what a plan of format 3 says of its links."""
    network, length = problem.network, priced_length(problem)
    count = len(network.tail)
    span = np.zeros(count) if length is None else length
    if length is not None and problem.geography is not None:  # prices hide an owned street's length
        span = np.where(span == 0, np.nan_to_num(problem.geography.length), span)
    owned = (network.buy == 0) & ((span > 0) | (length is None))
    if network.dig is None:
        dig = np.where(np.isinf(np.minimum(network.rent, network.buy)), np.inf, 0.0)
        others = np.ones(count, np.int32)  # the class of links that no rule prices
        network = replace(network, dig=dig, dig_class=others, dig_classes=Digging().classes)
    return replace(network, span=span, owned=owned)
