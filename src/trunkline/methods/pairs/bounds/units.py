"""Single precision gets weights and prices near 1, whatever their units."""

import numpy as np

from trunkline.base.arrays import Floats
from trunkline.routing.pairs.instance import PairInstance


def units_of(instance: PairInstance) -> tuple[float, float]:
    """The weight at which a typical link is bought, and what that weight pays to rent it."""
    ratio = min(_typical(instance.buy / instance.rent), float(instance.weight.sum()))
    return ratio, _typical(instance.rent) * ratio


def _typical(values: Floats) -> float:
    return float(np.exp(np.log(values).mean()))
