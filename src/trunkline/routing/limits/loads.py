"""The formulas for loads, counts and drops, which evaluator, search and bound share."""

import numpy as np

from trunkline.base.arrays import Floats
from trunkline.base.kernels.jit import inlined
from trunkline.model.catalogue import FITS
from trunkline.routing.limits.instance import CAPACITY, FIXED, RATE, Rules


@inlined
def joint_peak(one: float, other: float, power: float) -> float:
    """The norm of two peaks, in a form that no power can overflow."""
    high, low = max(one, other), min(one, other)
    if low == 0 or power == np.inf:
        return high
    return float(high * (1 + (low / high) ** power) ** (1 / power))


@inlined
def load_of(rules: Rules, flow: float, peak: float) -> float:
    return rules.share * flow + (1 - rules.share) * peak


@inlined
def draw_of(rules: Rules, load: float) -> float:
    """What a facility takes from its feeder."""
    return float(max(np.ceil(load / rules.split - FITS), 0.0)) if rules.split > 0 else load


@inlined
def fewest(sizes: Floats, row: int, load: float) -> float:
    """How many of a size hold a load."""
    capacity = sizes[row, CAPACITY] * (1 + FITS)
    return 1.0 if load <= capacity else float(np.ceil(load / capacity))


@inlined
def price_of(sizes: Floats, row: int, count: float, flow: float) -> float:
    """For a length of 1."""
    return float(sizes[row, FIXED] * count + sizes[row, RATE] * flow)


@inlined
def raised(rules: Rules, load: float) -> float:
    """What a resistance multiplies."""
    return load if rules.drop_exponent == 1 else load * load
