"""The methods for pairs that come with a lower bound. Neither has a proven factor."""

import math

from trunkline.base.clock import Clock
from trunkline.methods.pairs.search.rounds import Search
from trunkline.methods.settings import Settings
from trunkline.routing.outcome import Outcome
from trunkline.routing.pairs.evaluate import PairRouting
from trunkline.routing.pairs.instance import PairInstance

_BUDGET = 1e8  # nodes, links and rows of the LP visited: some seconds


def auto(instance: PairInstance, clock: Clock, settings: Settings) -> Outcome[PairRouting]:
    """Search until the time limit or, with none, for a budget of work that grows with the size."""
    size = min(1 + len(instance.tail) / 10_000, 6)
    budget = _BUDGET * size if math.isinf(clock.limit) else math.inf
    return Search(instance, clock, settings).run(budget)


def exact(instance: PairInstance, clock: Clock, settings: Settings) -> Outcome[PairRouting]:
    """Search until there is a proof."""
    return Search(instance, clock, settings).run(math.inf)
