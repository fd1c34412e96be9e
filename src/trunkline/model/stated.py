"""The rates and lengths behind a problem's prices, as its input stated them."""

import math
from dataclasses import replace

import numpy as np

from trunkline.base.arrays import Floats
from trunkline.model.amounts import Rates
from trunkline.model.problem import ProblemData
from trunkline.options.problem import LIMITS, TIERS


def annuity_of(problem: ProblemData) -> float:
    """What turns a price that recurs into the present value that the problem holds."""
    choices = problem.choices
    return 1.0 if choices is None or choices.years is None else choices.years.annuity


def stated_rates(problem: ProblemData) -> Rates | None:
    """`None` with a catalogue, and where links have prices of their own."""
    given = problem.record.options
    if "M" in given:
        return Rates(1.0, float(given["M"]))
    if "rent_price" in given and "buy_price" in given:
        return Rates(float(given["rent_price"]), float(given["buy_price"]))
    return None


def priced_length(problem: ProblemData) -> Floats | None:
    """What each link's prices multiply: 0 where it is owned, and `inf` where it is closed."""
    network, rates = problem.network, stated_rates(problem)
    if network.length is not None or rates is None:
        return network.length
    if 0 < rates.rent < math.inf:
        return network.rent / (rates.rent * annuity_of(problem))
    if not 0 < rates.buy < math.inf:
        return None
    dig = 0.0 if network.dig is None else np.where(np.isfinite(network.dig), network.dig, 0.0)
    return np.asarray((network.buy - dig) / rates.buy)


def stated_limits(problem: ProblemData) -> str:
    """The keywords of its limits and of its second tier, for a message."""
    return ", ".join(f"`{name}`" for name in (*LIMITS, *TIERS) if name in problem.record.options)


def restated(problem: ProblemData, **changes: float | None) -> ProblemData:
    """With other values in its record of the options. `None` takes one out."""
    given = {k: v for k, v in {**problem.record.options, **changes}.items() if v is not None}
    return problem._replace(record=replace(problem.record, options=given))
