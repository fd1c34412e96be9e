"""The multipliers of the relaxation, and the case that they are tried on.

Most w_ka and u_ka are 0 and have no row. A site gets an **entry** for an arc when its route first
uses it, as long as it has room. So its entries spread as a moat does in dual ascent.
"""

from typing import NamedTuple

from trunkline.base.arrays import Bools, Floats, Ints

# Of a multiplier: its best value, the one on trial, that one's subgradient, their running mean, and
# the factor on its steps.
CENTRE, TRIAL, GRADIENT, DIRECTION, SCALE = range(5)
THETA, KAPPA, GAMMA, FIRST_NU = range(4)  # rows. After the ν_k come two s_el for each trench.
NODE, TWIN, BEGIN, USED, ROOM = range(5)  # of a site. `ROOM` has a column for each layer.
TRENCHES = 2  # the third layer
FREE, SERVED, LEFT = range(3)


class Multipliers(NamedTuple):
    """The entries of a site are the rows from `BEGIN`, of which `USED` are taken."""

    rows: Floats  # from `CENTRE` to `SCALE`
    arc: Ints  # beside the row of each w_ka
    sites: Ints  # from `NODE` to `ROOM`. `TWIN` is its node in the third layer, or `NONE`.
    width: int  # rows for each entry: with a drop, u_ka follows w_ka
    shared: int  # rows before the first entry


class Arcs(NamedTuple):
    """What does not change from case to case."""

    factor: Floats  # the least flow that a unit of demand causes on it
    rate: Floats  # the least cost of that, which routes pay
    scale: Floats  # of the steps for its entries
    peak: Floats  # the load on it is at least that of the peak `peak * flow ** (1 / power)`


class Case(NamedTuple):
    """The plans that use only `open` arcs, and pass all `forced` nodes."""

    open: Bools
    forced: Bools
    service: Ints  # by site: `FREE`, `SERVED` or `LEFT`
    distance: Floats  # by node: to the root, at the arcs' `rate`
    to_station: Floats  # by node: the shortest span
    way: Ints  # by node: an open arc towards the root, along which entries spread
