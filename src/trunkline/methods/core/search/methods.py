"""`auto` and `exact` for the core problem."""

import numpy as np

from trunkline.base.arrays import Bools
from trunkline.base.clock import Clock
from trunkline.methods.core.plans.pruning import private_arcs
from trunkline.methods.core.search.one_source import OneSource
from trunkline.methods.core.search.rounds import Search
from trunkline.methods.presolve.reduction import Reduction
from trunkline.methods.rounds.incumbent import Incumbent
from trunkline.methods.rounds.settings import Settings, means_of
from trunkline.routing.core.evaluate import evaluate_core
from trunkline.routing.core.instance import Core, Posed
from trunkline.routing.granularity import core_granularity

_CLOSING_SECONDS = 2e-6  # for each link: what it takes to stop the search and price its plan


def search(
    posed: Posed, reduction: Reduction[Core], clock: Clock, settings: Settings
) -> tuple[Bools, float]:
    """The links of a plan, and a bound. Unless there are gates, it begins with this `reduction`."""
    core, links = posed.core, len(posed.core.tail)
    incumbent = Incumbent(core_granularity(core), settings.gap, settings.report)

    def offer(tree: Bools) -> None:
        plan = evaluate_core(core, tree)
        if np.count_nonzero(plan.flow[posed.gates]) <= 1:
            incumbent.offer_plan(plan.flow > 0, plan.cost)

    if settings.start is not None:
        offer(settings.start)
    budget = settings.budget(6e8 + 1e5 * links, clock)  # seconds on a town, and a thousand steps
    with means_of(clock, settings, budget, _CLOSING_SECONDS * links) as means:
        if len(posed.gates) > 0:
            OneSource(posed, incumbent, means).run(settings.start)
        else:
            Search(reduction, incumbent, means).run(settings.start)
    if len(private := core.graph.link[private_arcs(core)]) > 0 and not incumbent.optimal:
        offer(np.isin(np.arange(links), private))  # no plan may do worse than serving nobody
    return incumbent.tree, incumbent.bound
