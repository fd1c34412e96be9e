"""The step between the costs of any two plans. A bound may be rounded up to a multiple of it."""

import math
from fractions import Fraction

import numpy as np

from trunkline.base.arrays import Floats
from trunkline.routing.core.instance import Core
from trunkline.routing.core.tariffs import FIXED, LENGTH, RATE, RENT, SETUP, UNIT
from trunkline.routing.limits import instance as limits
from trunkline.routing.limits.instance import Limited
from trunkline.routing.sites.instance import Instance


def cost_granularity(instance: Instance) -> float:
    """The largest decimal that divides the cost of every plan, or 0 where none is evident."""
    return _common_granularity((instance.buy,), (instance.rent, instance.demand))


def core_granularity(core: Core) -> float:
    """The same for the core problem."""
    own = core.open & core.is_entry[core.start]
    shared = np.ones(len(core.tail), np.bool_)
    shared[core.graph.link[own]] = False
    tariffs, pieces, demand = core.tariffs[shared], core.prices.pieces, core.demand
    return _common_granularity(
        (core.costs(core.graph.link[own], demand[core.start[own]]),),
        (tariffs[:, SETUP],),
        (tariffs[:, (RENT, UNIT)], demand),
        (tariffs[:, LENGTH], pieces[:, FIXED]),
        (tariffs[:, LENGTH], pieces[:, RATE], demand),
    )


def limited_granularity(limited: Limited) -> float:
    """The same for the objective of a problem with limits."""
    sizes, terms, value = limited.sizes, limited.terms, limited.sites[:, limits.VALUE]
    if limited.rules.cost_weight == 0:
        return _common_granularity((value,))
    if limited.has_tiers and sizes[:, limits.RATE].any():  # a feeder's flow is no sum of demands
        return 0.0
    return _common_granularity(
        (np.concatenate((value, terms[:, limits.DIG], [limited.rules.site_cost])),),
        (terms[:, limits.LENGTH], sizes[:, limits.FIXED]),
        (terms[:, limits.LENGTH], sizes[:, limits.RATE], limited.sites[:, limits.DEMAND]),
    )


def _common_granularity(*terms: tuple[Floats, ...]) -> float:
    """The same for sums of `terms`, each a product of one value from each of its arrays."""
    common = Fraction(0)
    for term in terms:
        factors = [granularity(values) for values in term]
        if 0 in factors:
            continue
        if None in factors:
            return 0.0
        each = math.prod(filter(None, factors), start=Fraction(1))
        whole = math.gcd(common.numerator * each.denominator, each.numerator * common.denominator)
        common = Fraction(whole, common.denominator * each.denominator)
    return float(common)


def granularity(values: Floats) -> Fraction | None:
    values = values[np.isfinite(values) & (values > 0)]
    for digits in range(7):
        scaled = values * 10**digits
        whole = np.rint(scaled)
        if (whole < 2**50).all() and (abs(scaled - whole) <= 1e-15 * whole).all():
            return Fraction(int(np.gcd.reduce(whole.astype(np.int64))), 10**digits)
    return None
