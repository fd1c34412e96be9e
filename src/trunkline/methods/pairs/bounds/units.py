"""Single precision gets weights and prices near 1, whatever their units."""

import numpy as np
from numpy.typing import ArrayLike

from trunkline.base.arrays import Floats
from trunkline.base.kernels.lanes import Table
from trunkline.routing.pairs.instance import PairInstance


def units_of(instance: PairInstance) -> tuple[float, float]:
    """The weight at which a typical link is bought, and what that weight pays to rent it."""
    ratio = min(_typical(instance.buy / instance.rent), float(instance.weight.sum()))
    return ratio, _typical(instance.rent) * ratio


def single(values: ArrayLike) -> Table:
    """Within a range whose products neither overflow nor vanish. Zero stays zero."""
    exact = np.asarray(values, np.float64)
    return np.where(exact == 0, 0, exact.clip(1e-12, 1e12)).astype(np.float32)


def _typical(values: Floats) -> float:
    return float(np.exp(np.log(values).mean()))
