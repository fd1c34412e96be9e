"""Random numbers inside kernels. A generator's whole state is the first word of an array."""

from trunkline.base.arrays import Longs
from trunkline.base.kernels.jit import inlined


@inlined
def uniform(state: Longs) -> float:
    """A number in (0, 1], from Knuth's linear congruential generator."""
    state[0] = state[0] * 6364136223846793005 + 1442695040888963407
    return float(((state[0] >> 32) & 0xFFFFFFFF) + 1) / 2.0**32


@inlined
def below(state: Longs, count: int) -> int:
    """A whole number from 0 to `count - 1`."""
    return int((1 - uniform(state)) * count)
