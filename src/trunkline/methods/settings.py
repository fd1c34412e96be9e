"""What the caller asks of a search."""

from collections.abc import Callable
from dataclasses import dataclass

from trunkline.base.arrays import Bools


@dataclass(frozen=True)
class Settings:
    seed: int = 0
    threads: int = 1
    gap: float = 0.0  # stop once this is proven
    start: Bools | None = None  # the bought links of a plan to start from; in the core, all in use
    report: Callable[[float, float], None] = lambda cost, lower_bound: None
