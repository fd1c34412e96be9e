"""Turns prices into a lower bound, trusting nothing else that their maker computed."""

from functools import partial
from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Floats
from trunkline.base.clock import SLICE, Clock
from trunkline.base.kernels.jit import kernel
from trunkline.base.workers import Workers
from trunkline.methods.ascent.moat import Moat, clear, new_moat, regrow
from trunkline.methods.ascent.prices import Duals, FlowModel, arc_loads, entries

_EPSILON = float(np.finfo(np.float64).eps)


class Proof(NamedTuple):
    bound: float
    prices: Duals  # feasible
    slack: Floats  # by arc: the buy price, less all prices
    distance: Floats  # by site: no route to the root costs it less


def certify(model: FlowModel, prices: Duals, clock: Clock, workers: Workers) -> Proof:
    """Scale prices down, in place, wherever they exceed the buy price; search every site's distance
    afresh; and lower the sum by more than all rounding can have added.

    A site that the clock leaves no time for counts as 0.
    """
    load = arc_loads(model, prices)
    _scale(prices, np.divide(model.buy, load, out=np.ones_like(load), where=load > model.buy))
    distance = np.zeros(len(model.node))

    def measure(site: int, end: int) -> None:
        moat = new_moat(model)
        while site < end:
            site = _measure(model, prices, moat, distance, site, end)
            if clock.expired:
                return

    workers.run([partial(measure, *span) for span in workers.spans(prices.size, SLICE // 10)])
    margin = 2 * _EPSILON * (len(model.graph.first) + len(distance))
    slack = np.maximum(model.buy - load, 0.0)
    return Proof(float(distance.sum()) * (1 - margin), prices, slack, distance)


@kernel
def _scale(prices: Duals, factor: Floats) -> None:
    for site in range(len(prices.start)):
        for entry in entries(prices, site):
            prices.value[entry] *= factor[prices.arc[entry]]


@kernel
def _measure(
    model: FlowModel, prices: Duals, moat: Moat, distance: Floats, first_site: int, end: int
) -> int:
    work = 0
    for site in range(first_site, end):
        # Stopping at the claimed radius is safe whatever the claim: the way on costs 0 or more.
        extent = regrow(model, site, prices, moat)
        clear(moat, extent)
        distance[site], work = extent.radius, work + extent.size
        if work > SLICE:
            return site + 1
    return end
