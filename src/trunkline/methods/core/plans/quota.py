"""An allowance as the local search sees it: a price on its use, which is a little higher beyond it.

Plans can then trade one place for another by way of a small overdraft, which is then repaired.
"""

import numpy as np

from trunkline.base.arrays import indices
from trunkline.base.clock import Clock
from trunkline.methods.local_search.anneal import anneal
from trunkline.methods.local_search.tree import Tree
from trunkline.routing.core.evaluate import CoreRouting
from trunkline.routing.core.instance import Core
from trunkline.routing.core.tariffs import OVERLOAD

_SOFT = 0.1  # the share of the price that is added beyond the allowance, and taken off within it
_RAISES = (2, 2, 3, 4, 8, 1e2, 1e4)  # factors on that addition, until the overdraft ends


class Quota:
    """`price` is for a unit of demand. Without an allowance, this changes nothing."""

    def __init__(self, core: Core, price: float) -> None:
        self._core, self.price = core, price
        self._arcs = indices(core.open & np.isin(core.graph.link, core.quota))
        self._allowance = float(core.prices.of(core.quota).greatest_flow.sum())

    def __bool__(self) -> bool:
        return len(self._arcs) > 0

    def soften(self, tree: Tree) -> None:
        tree.tariffs[self._arcs, OVERLOAD] = 2 * _SOFT * self.price
        tree.rent[self._arcs] = (1 - _SOFT) * self.price

    def merit(self, plan: CoreRouting) -> float:
        """The plan's cost at these prices."""
        core, flow = self._core, plan.flow.copy()
        if not self or np.isinf(plan.paths.distance[core.demand > 0]).any():
            return plan.cost
        over = float(flow[core.quota].sum()) - self._allowance
        flow[core.quota] = 0.0
        cost = float(core.prices.costs(flow).sum())
        return cost + self.price * (over + _SOFT * abs(over))

    def enforce(self, tree: Tree, work: int, seed: int, clock: Clock) -> None:
        """Raise the price of an overdraft until it ends. Then lower that of what is left unused."""
        (arc,), core = self._arcs, self._core
        node, allowance = core.start[arc], self._allowance
        tree.tariffs[arc, OVERLOAD] += 1e-3 * self._usual_price() * (self.price == 0)
        for attempt, factor in enumerate(_RAISES):
            if tree.load[node] > allowance:
                tree.tariffs[arc, OVERLOAD] *= factor
                anneal(core, tree, work, 0.0, seed + attempt, clock)
        tree.tariffs[arc, OVERLOAD] *= _RAISES[-1]
        for attempt, share in enumerate((0.7, 0.4, 0.0)):
            if allowance - tree.load[node] >= core.demand[core.demand > 0].min():
                tree.rent[arc] *= share
                anneal(core, tree, work, 0.0, seed - attempt, clock)

    def _usual_price(self) -> float:
        core = self._core
        costs = core.costs(core.graph.link, np.full(len(core.open), core.demand.max()))
        return float(costs[np.isfinite(costs)].max(initial=0.0) / core.demand.max()) or 1.0
