"""A first bound: the dual ascent of rent-or-buy, on prices that lie below each arc's pieces.

It is as strong as there where arcs have only a rent and a fixed price, as with prizes and
facilities. Elsewhere it is quick, and its moats say how far each site's prices reach.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Bools, Floats, Ints, indices
from trunkline.base.clock import Clock
from trunkline.base.kernels.jit import kernel
from trunkline.base.workers import Workers
from trunkline.methods.core.bounds.pieces import Pieces
from trunkline.methods.sites.bounds.dual_ascent import dual_ascent
from trunkline.methods.sites.bounds.moat import Moat, clear, new_moat, regrow
from trunkline.methods.sites.bounds.prices import Duals, FlowModel, new_prices
from trunkline.methods.sites.bounds.proof import certify
from trunkline.methods.sites.bounds.reduced_cost import reduced_cost_test
from trunkline.routing.core.instance import Core

_ARC_WORK = 6  # an arc in a search, in table rows


class Moats(NamedTuple):
    """An entry for each node of each site's moat."""

    site: Ints
    node: Ints
    level: Floats  # what the site has still to pay from there, for each unit


class Ascent:
    def __init__(self, core: Core, pieces: Pieces, price: float, clock: Clock) -> None:
        """Each unit of an allowance is given back, and its use charged, at this `price`."""
        arc, sites = pieces.arc, indices(core.demand > 0)
        surplus = pieces.rate - pieces.least_rate[arc]
        # Only a piece with a capacity can have a rate below the least one.
        fixed = np.maximum(pieces.fixed + np.minimum(surplus, 0) * pieces.limit, 0.0)
        is_quota = np.isin(core.graph.link[arc], core.quota)
        is_lease = pieces.fixed == 0
        only_leases = np.bincount(arc, ~is_lease)[arc] == 0
        rate = np.maximum(np.where(only_leases, pieces.rate, surplus), 0.0) + price * is_quota
        rent, buy = np.full((2, len(core.open)), np.inf)
        np.minimum.at(rent, arc[is_lease], rate[is_lease])
        np.minimum.at(buy, arc[~is_lease], fixed[~is_lease])
        buy[rent == 0] = 0.0
        by_arc = core.graph._replace(link=np.arange(len(rent), dtype=np.int32))
        never = np.zeros(len(sites), np.bool_)
        self.model = FlowModel(by_arc, rent, buy, sites, core.demand[sites], never)
        self._offset = core.demand @ pieces.potential - price * pieces.limit[is_quota].sum()
        growth = 1.3 if len(core.tail) < 5_000 else 2.0 if len(core.tail) < 40_000 else 3.0
        ascent_clock = clock.leaving(0.5 * clock.remaining)
        prices, arcs = dual_ascent(self.model, new_prices(self.model), ascent_clock, growth)
        self.proof, self.work = certify(self.model, prices, clock, Workers()), _ARC_WORK * arcs
        self.bound = self.proof.bound + float(self._offset)

    @cached_property
    def moats(self) -> Moats:
        prices = self.proof.prices
        room = int(np.minimum(prices.size, len(self.model.graph.first)).sum()) + 1
        moats = Moats(*np.empty((2, room), np.int32), np.empty(room))
        count = _list_moats(self.model, prices, new_moat(self.model), moats)
        return Moats._make(each[:count] for each in moats)

    @property
    def reduced_costs(self) -> Floats:
        """By arc: what a plan that uses it costs beyond the bound. Rent counts as nothing."""
        return np.where(np.isinf(self.model.rent), self.proof.slack, 0.0)

    def needless_arcs(self, cutoff: float, clock: Clock) -> Bools:
        """Those in no plan that costs `cutoff` or less, by a search from each site."""
        room = cutoff * (1 + 1e-11) - self._offset
        return reduced_cost_test(self.model, self.proof, float(room), clock)


@kernel
def _list_moats(model: FlowModel, prices: Duals, moat: Moat, moats: Moats) -> int:
    count = 0
    for site in range(len(model.node)):
        extent = regrow(model, site, prices, moat)
        for node in moat.inside[: min(extent.inside, len(moats.site) - count)]:
            moats.site[count], moats.node[count] = site, node
            moats.level[count] = (extent.radius - moat.level[node]) / model.weight[site]
            count += moats.level[count] > 0
        clear(moat, extent)
    return count
