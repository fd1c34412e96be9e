"""What the primal-dual steps of all bounds share: single precision, over-relaxation, averaging."""

import numpy as np
from numpy.typing import ArrayLike

from trunkline.base.kernels.jit import inlined
from trunkline.base.kernels.lanes import Lanes, Table, spread, store

OVER_RELAXATION = 1.85  # times a step: faster the nearer it is to 2, where it diverges
FLOOR = 1e-15  # keeps values that decay from becoming subnormal, which is slow
AVERAGE_EVERY = 5  # steps between the iterates that are averaged: neighbours are nearly equal


def single(values: ArrayLike) -> Table:
    """Within a range whose products neither overflow nor vanish. Zero stays zero."""
    exact = np.asarray(values, np.float64)
    return np.asarray(np.sign(exact) * abs(exact).clip(1e-12, 1e12), np.float32)


@inlined
def over_relax(table: Table, row: int, old: Lanes, new: Lanes) -> Lanes:
    """Move a row beyond its new value, and return where it lands."""
    beyond = old + spread(OVER_RELAXATION) * (new - old) + spread(FLOOR)
    store(table, row, beyond)
    return beyond
