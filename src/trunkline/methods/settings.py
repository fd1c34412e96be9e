"""What the caller asks of a search, and the constants that both searches use."""

from collections.abc import Callable
from dataclasses import dataclass

from trunkline.base.arrays import Bools

OVER_RELAXATION = 1.85  # times a primal-dual step: faster the nearer it is to 2, where it diverges
FLOOR = 1e-15  # keeps values that decay from becoming subnormal, which is slow
AVERAGE_EVERY = 5  # steps between the iterates that are averaged: neighbours are nearly equal


@dataclass(frozen=True)
class Settings:
    seed: int = 0
    threads: int = 1
    gap: float = 0.0  # stop once this is proven
    start: Bools | None = None  # the bought links of a plan to start from; in the core, all in use
    report: Callable[[float, float], None] = lambda cost, lower_bound: None
