"""The multipliers of the relaxation, and the case that they are tried on.

Most w_ka and t_ka are 0 and have no row. A site gets an **entry** for an arc when its route first
uses it, as long as it has room. So its entries spread as a moat does in dual ascent.
"""

from typing import NamedTuple

from trunkline.base.arrays import Bools, Floats, Ints
from trunkline.base.kernels.jit import inlined

# Of a multiplier: its latest value and the running mean of that, and the same for its subgradient.
LATEST, MEAN, GRADIENT, DIRECTION = range(4)
THETA, KAPPA, GAMMA, FIRST_NU = range(4)  # the first rows
NODE, TWIN, BEGIN, USED, ROOM = range(5)  # of a site. `ROOM` has a column for each layer.
TRENCHES = 2  # the third layer
FREE, SERVED, LEFT = range(3)


class Multipliers(NamedTuple):
    """The entries of a site are the rows from `BEGIN`, of which `USED` are taken."""

    rows: Floats  # from `LATEST` to `DIRECTION`
    scale: Floats  # of the steps, for each row before the entries
    arc: Ints  # beside the row of each w_ka
    is_met: Bools  # beside the same: whether a search has come to it since the last `purge`
    sites: Ints  # from `NODE` to `ROOM`. `TWIN` is its node in the third layer, or `NONE`.
    width: int  # rows for each entry: with a drop, t_ka follows w_ka
    first_mu: int  # after the ν_k comes a μ_a for each arc,
    first_share: int  # and then two s_el for each trench
    first_entry: int


class Arcs(NamedTuple):
    """What does not change from case to case."""

    start: Ints
    span: Floats  # what it adds to a route under a reach; negative where the route ends
    factor: Floats  # the least flow that a unit of demand causes on it
    load_ratio: Floats  # the least load that it causes
    rate: Floats  # the least cost that it causes, which routes pay
    peak: Floats  # the load on it is at least that of the peak `peak * flow ** (1 / power)`
    scale: Floats  # of the steps for its w_ka
    drop_scale: Floats  # the same for its t_ka: the drop of a size that is full
    mu_scale: Floats  # the same for its μ_a, from what a unit of demand costs on it in bulk
    most_mu: Floats  # beyond, the arc would take all the demand there is
    demand: float  # of all sites
    site_cost: float  # a good plan's cost for each site


class Case(NamedTuple):
    """The plans that use only `open` arcs, and pass all `forced` nodes."""

    open: Bools
    forced: Bools
    service: Ints  # by site: `FREE`, `SERVED` or `LEFT`
    to_station: Floats  # by node: the shortest span
    way: Ints  # by node: an open arc towards the root, along which entries spread


@inlined
def entries_of(of: Multipliers, site: int) -> range:
    return range(of.sites[site, BEGIN], of.sites[site, BEGIN] + of.sites[site, USED], of.width)


@inlined
def sites_of(of: Multipliers, part: int, parts: int) -> range:
    """One thread's share."""
    return range(len(of.sites) * part // parts, len(of.sites) * (part + 1) // parts)
