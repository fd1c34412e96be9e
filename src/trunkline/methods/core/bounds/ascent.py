"""A first bound: the dual ascent of rent-or-buy, on two prices that lie below each arc's pieces.

After `one_line_below`, an arc is rented for each unit or bought once, on top of its descent. A
coverage's capacity is taken into the objective with a multiplier. The ascent has its own proof.

It is as strong as for rent-or-buy where arcs have only those two prices, as with prizes and
facilities. Elsewhere it is quick, and its moats give the LP its first potentials.
"""

from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Bools, Floats, Ints, indices
from trunkline.base.clock import Clock
from trunkline.base.kernels.jit import kernel
from trunkline.base.workers import Workers
from trunkline.methods.ascent.dual_ascent import ARC_WORK, dual_ascent, moat_growth
from trunkline.methods.ascent.moat import Moat, clear, new_moat, regrow
from trunkline.methods.ascent.prices import Duals, FlowModel, new_prices
from trunkline.methods.ascent.proof import certify
from trunkline.methods.ascent.reduced_cost import reduced_cost_test
from trunkline.methods.core.bounds.commodities import Groups
from trunkline.methods.core.bounds.pieces import Pieces, one_line_below
from trunkline.methods.core.bounds.proof import ROUNDING
from trunkline.routing.core.instance import Core
from trunkline.routing.properties import Property

_MOST_SHARING = 64  # sites that pay for a larger size together: beyond, their groups stand in


class Moats(NamedTuple):
    """An entry for each node of each site's moat."""

    site: Ints
    node: Ints
    potential: Floats  # what the site has still to pay from there, for each unit


class Ascent:
    def __init__(self, core: Core, pieces: Pieces, price: float, clock: Clock) -> None:
        """`price` is μ ≥ 0 for the quota's one piece. Each unit pays it, and μ U is given back."""
        assert price >= 0
        pieces, sites = one_line_below(pieces), indices(core.demand > 0)
        arc, fixed, surplus = pieces.arc, pieces.fixed, pieces.rate - pieces.least_rate[pieces.arc]
        is_quota = np.isin(core.graph.link[arc], core.quota)
        is_lease = fixed == 0
        # Beside a bought piece, a lease keeps only its surplus over that one's rate. That drops
        # `least_rate` - `descent`, ≥ 0 on any way to the root, where the clip only mends rounding.
        only_leases = np.bincount(arc, ~is_lease)[arc] == 0
        rate = np.where(only_leases, pieces.reduced_rate, surplus).clip(0.0) + price * is_quota
        rent, buy = np.full((2, len(core.open)), np.inf)
        np.minimum.at(rent, arc[is_lease], rate[is_lease])
        np.minimum.at(buy, arc[~is_lease], fixed[~is_lease])
        self.model = _flow_model(core, rent, buy, sites, core.demand[sites])
        paid, given_back = core.demand @ pieces.distance, price * pieces.limit[is_quota].sum()
        self._offset = paid - given_back - ROUNDING * (paid + given_back)
        prices, arcs = _ascended(self.model, clock)
        self.proof, self.work = certify(self.model, prices, clock, Workers()), ARC_WORK * arcs
        self.bound = self.proof.bound + float(self._offset)
        # Of the sites that pay enough to show in single precision.
        pays = self.proof.distance + self.model.weight * pieces.distance[sites]
        self.usual_demand = float(
            np.exp(np.log(self.model.weight[pays >= 1e-6 * pays.max()]).mean())
        )

    @cached_property
    def moats(self) -> Moats:
        return _moats(self.model, self.proof.prices)

    @property
    def paid_arcs(self) -> Bools:
        return self.proof.slack <= 1e-9 * np.minimum(self.model.buy, 1e300)

    @property
    def reduced_costs(self) -> Floats:
        """By arc: what a plan that uses it costs beyond the bound. 0 if it can be rented."""
        return np.where(np.isinf(self.model.rent), self.proof.slack, 0.0)

    def needless_arcs(self, cutoff: float, clock: Clock) -> Bools:
        """Those in no plan that costs `cutoff` or less, by a search from each site."""
        return reduced_cost_test(self.model, self.proof, float(cutoff - self._offset), clock)


def trunk_moats(
    core: Core, pieces: Pieces, groups: Groups, clock: Clock
) -> list[tuple[Ints, Moats]]:
    """A second ascent, in which to buy an arc is to lay its second size in place of its first.

    Returns the places of its commodities in `Groups`, and their moats. It proves nothing, but it
    starts the LP with the far-reaching potentials that take longest to grow.
    """
    built = indices((pieces.fixed > 0) & (pieces.limit == 0))
    built = built[np.lexsort((pieces.fixed[built], pieces.arc[built]))]
    arc, fixed, rate = pieces.arc[built], pieces.fixed[built], pieces.rate[built]
    is_first = np.diff(arc, prepend=NONE) != 0
    first = indices(is_first[:-1] & ~is_first[1:])
    if len(first) == 0 or not core.has(Property.CONCAVE):
        return []
    rent, buy = np.full((2, len(core.open)), np.inf)
    rent[pieces.arc] = buy[pieces.arc] = 0.0
    rent[arc[first]] = np.maximum(rate[first] - pieces.least_rate[arc[first]], 0.0)
    buy[arc[first]] = fixed[first + 1] - fixed[first]
    break_even = np.median(buy[arc[first]] / np.maximum(rent[arc[first]], 1e-100))
    places, nodes = groups.site_place, groups.sites
    for first_group, end in pairwise([0, *groups.tiers]):
        places, nodes = places[nodes != core.root], nodes[nodes != core.root]
        demands = groups.demand.reshape(-1)[places]
        if len(nodes) > 0 and break_even < _MOST_SHARING * demands.mean():
            model = _flow_model(core, rent, buy, nodes, demands)
            return [(places, _moats(model, _ascended(model, clock)[0]))]
        places, nodes = groups.place[first_group:end], groups.meeting[first_group:end]
    return []


def _flow_model(core: Core, rent: Floats, buy: Floats, nodes: Ints, demands: Floats) -> FlowModel:
    by_arc = core.graph._replace(link=np.arange(len(rent), dtype=np.int32))
    buy = np.where(rent == 0, 0.0, buy)
    return FlowModel(by_arc, rent, buy, nodes, demands, np.zeros(len(nodes), np.bool_))


def _ascended(model: FlowModel, clock: Clock) -> tuple[Duals, int]:
    ascent_clock = clock.leaving(0.5 * clock.remaining)
    growth = moat_growth(len(model.buy) // 2, is_hurried=True)
    return dual_ascent(model, new_prices(model), ascent_clock, growth)


def _moats(model: FlowModel, prices: Duals) -> Moats:
    room = int(np.minimum(prices.size, len(model.graph.first)).sum())
    site, node = np.empty((2, room), np.int32)
    moats = Moats(site, node, np.empty(room))
    count = _list_moats(model, prices, new_moat(model), moats)
    return Moats._make(each[:count] for each in moats)


@kernel
def _list_moats(model: FlowModel, prices: Duals, moat: Moat, moats: Moats) -> int:
    count = 0
    for site in range(len(model.node)):
        extent = regrow(model, site, prices, moat)
        for node in moat.inside[: min(extent.inside, len(moats.site) - count)]:
            moats.site[count], moats.node[count] = site, node
            moats.potential[count] = (extent.radius - moat.level[node]) / model.weight[site]
            count += moats.potential[count] > 0
        clear(moat, extent)
    return count
