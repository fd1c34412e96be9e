"""What the two LPs for pairs share: their units, and how they count work and time."""

import numpy as np

from trunkline.base.arrays import Floats
from trunkline.base.clock import Clock
from trunkline.routing.pairs.instance import PairInstance

TOLL_SIZE = 0.3  # relative to the prices that it answers
SLICE = 500_000  # rows visited between looks at the clock: about 10 ms
_PROOF_STEPS = 30  # a proof takes about as long as so many steps
_PROOF_SECONDS = 1.2e-6  # for each row: a generous guess


class Paced:
    size: int  # the rows that one step visits, or their equal

    def work_of(self, steps: int) -> int:
        """The work of so many steps and the proof after them."""
        return (steps + _PROOF_STEPS) * self.size + 5_000

    def stepping_clock(self, clock: Clock) -> Clock:
        """A clock for steps, which leaves time to prove what they reach."""
        return clock.leaving(min(_PROOF_SECONDS * self.size, clock.remaining / 3))


def units_of(instance: PairInstance) -> tuple[float, float]:
    """The weight at which a typical link is bought, and what that weight pays to rent it.

    In these, single precision gets weights and prices near 1.
    """
    ratio = min(_typical(instance.buy / instance.rent), float(instance.weight.sum()))
    return ratio, _typical(instance.rent) * ratio


def _typical(values: Floats) -> float:
    return float(np.exp(np.log(values).mean()))
