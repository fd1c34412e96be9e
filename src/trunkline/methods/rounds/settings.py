"""What the caller asks of a search, and what the search may use."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from trunkline.base.arrays import Bools
from trunkline.base.clock import Clock
from trunkline.base.workers import Workers
from trunkline.routing.sites.evaluate import Routing
from trunkline.routing.sites.instance import Instance


@dataclass(frozen=True)
class Settings:
    seed: int = 0
    threads: int = 1
    gap: float = 0.0  # stop once this is proven
    start: Bools | None = None  # the bought links of a plan to start from; in the core, all in use
    start_hub: int | None = None  # with any source: that of the plan to start from
    report: Callable[[float, float], None] = lambda cost, lower_bound: None
    is_exact: bool = False

    def budget(self, usual: float, clock: Clock) -> float:
        """`exact` goes on to a proof, and `auto` to its time limit or, with none, its `usual`."""
        return usual if math.isinf(clock.limit) and not self.is_exact else math.inf


@dataclass(frozen=True)
class Means:
    """A `nested` search works for another, and starts no search itself."""

    budget: float  # of work
    seed: int
    clock: Clock
    workers: Workers
    nested: bool = False


@contextmanager
def means_of(clock: Clock, settings: Settings, budget: float, closing: float) -> Iterator[Means]:
    """For a search that needs `closing` seconds to stop and to price its plan."""
    own_clock = clock.leaving(closing)
    with Workers(settings.threads) as workers:
        yield Means(budget, settings.seed, own_clock, workers)
    if own_clock.expired:
        clock.expire()


class Found(NamedTuple):
    routing: Routing
    bound: float
    work: float


SiteSolver: TypeAlias = Callable[[Instance, Clock, Settings, float], Found]
"""Solves rent-or-buy for sites within a budget. Methods that need one get it from `choose`."""
