"""What a link of the core problem costs at a given flow.

A tariff is a row of six numbers. Flow up to the `ALLOWANCE` is free, and `x` more costs

    min(RENT * x, SETUP + UNIT * x + LENGTH * the cheapest size's price for x)

`OPENS` is 1 on the link that opens a source or a facility, which the local search likes to know.
Sizes are rows of `CAPACITY`, `FIXED` and `PER_UNIT`, by rising `FIXED`.
"""

import numpy as np
from numpy.typing import ArrayLike

from trunkline.base.arrays import Bools, Floats
from trunkline.base.kernels.jit import inlined, kernel
from trunkline.model.catalogue import FITS

RENT, SETUP, UNIT, LENGTH, ALLOWANCE, OPENS = range(6)
CAPACITY, FIXED, PER_UNIT = range(3)


def new_tariffs(
    count: int,
    *,
    rent: ArrayLike = np.inf,
    setup: ArrayLike = 0.0,
    unit: ArrayLike = 0.0,
    length: ArrayLike = 0.0,
    allowance: ArrayLike = 0.0,
    opens: ArrayLike = 0.0,
) -> Floats:
    tariffs = np.empty((count, OPENS + 1))
    for column, values in enumerate((rent, setup, unit, length, allowance, opens)):
        tariffs[:, column] = values
    return tariffs


@inlined
def tariff_cost(tariffs: Floats, sizes: Floats, row: int, flow: float) -> float:
    flow -= tariffs[row, ALLOWANCE]
    if flow <= 0:
        return 0.0
    built = tariffs[row, SETUP] + tariffs[row, UNIT] * flow
    if tariffs[row, LENGTH] > 0:
        least = np.inf
        for size in range(len(sizes)):
            if sizes[size, FIXED] >= least:
                break
            count = 1.0
            if flow > sizes[size, CAPACITY]:
                count = np.ceil(flow / sizes[size, CAPACITY] - FITS)
            least = min(least, sizes[size, FIXED] * count + sizes[size, PER_UNIT] * flow)
        built += tariffs[row, LENGTH] * least
    return float(min(built, tariffs[row, RENT] * flow))


def tariff_costs(tariffs: Floats, sizes: Floats, flow: Floats) -> Floats:
    costs = np.empty(len(flow))
    _price_all(tariffs, sizes, flow, costs)
    return costs


@kernel
def _price_all(tariffs: Floats, sizes: Floats, flow: Floats, costs: Floats) -> None:
    for row in range(len(flow)):
        costs[row] = tariff_cost(tariffs, sizes, row, flow[row])


def marginal_rates(tariffs: Floats, sizes: Floats) -> Floats:
    """What one more unit of flow adds at the least, whatever a link carries already."""
    built = tariffs[:, UNIT] + tariffs[:, LENGTH] * min(sizes[:, PER_UNIT], default=0.0)
    rates = np.minimum(tariffs[:, RENT], np.where(np.isinf(tariffs[:, SETUP]), np.inf, built))
    return np.where(tariffs[:, ALLOWANCE] > 0, 0.0, rates)


def is_free(tariffs: Floats) -> Bools:
    free: Bools = (tariffs[:, RENT] == 0) | ~tariffs[:, SETUP:ALLOWANCE].any(axis=1)
    return free
