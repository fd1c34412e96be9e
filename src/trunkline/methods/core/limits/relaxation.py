"""The core problem without the limits on routes, for a bound and a plan where routes are long.

Its LP groups sites, so it is far quicker there than a relaxation with a route for each site. It
keeps the capacities and sizes of sources, and prices a budget. It has one tier.
"""

import math
from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Bools, Floats, indices
from trunkline.model.catalogue import FITS, Size
from trunkline.routing.core import tariffs as core
from trunkline.routing.core.instance import Core, build_core
from trunkline.routing.core.sizing import free_up_to, table_of_sizes
from trunkline.routing.limits.instance import (
    CAPACITY,
    DEMAND,
    DIG,
    DIGS,
    END,
    FIRST,
    FIXED,
    HEAD,
    LENGTH,
    RATE,
    ROLE,
    STREET,
    TAIL,
    VALUE,
    Design,
    Limited,
    least_load_ratio,
)


class Relaxation(NamedTuple):
    """Its plans cost `offset` less than their cost plus `theta` times their value left unserved.

    The links of the `Limited` instance come first, and each optional site's own two come next.
    """

    core: Core
    offset: float
    theta: float

    def design(self, limited: Limited, tree: Bools) -> Design:
        count, optional = len(limited.links), indices(limited.is_site & ~limited.is_required)
        served = limited.is_site
        served[optional] = tree[count : count + len(optional)]
        return Design(tree[:count], served)

    def tree(self, limited: Limited, design: Design) -> Bools:
        served = design.served[limited.is_site & ~limited.is_required]
        tree = np.concatenate((design.used, served, ~served))
        return np.append(tree, np.ones(len(self.core.tail) - len(tree), np.bool_))

    def bound(self, limited: Limited, bound: float) -> float:
        """On the objective, from one on the relaxation."""
        rules, total = limited.rules, bound + self.offset
        if math.isinf(rules.budget):
            return total
        value = (total - rules.budget * (1 + 2 * FITS)) / self.theta
        return total + (1 - self.theta) * value if rules.cost_weight else value


def relaxation_of(limited: Limited, theta: float, overload: float) -> Relaxation:
    """Beyond its capacity, a source pays `overload` for each unit, so that there is always a plan."""
    tariffs, pieces = _link_prices(limited, overload)
    optional, count = indices(limited.is_site & ~limited.is_required), len(limited.sites)
    own, (demand, value) = (
        count + np.arange(len(optional)),
        limited.sites[optional][:, (DEMAND, VALUE)].T,
    )
    site_cost, goal = limited.rules.site_cost, limited.root
    certain = np.minimum(site_cost, theta * value)
    tails, heads = [limited.links[:, TAIL], own, own], [limited.links[:, HEAD], optional]
    prices = [tariffs, core.new_tariffs(len(own), setup=site_cost - certain)]
    prices.append(core.new_tariffs(len(own), rent=(theta * value - certain) / demand, setup=np.inf))
    if has_quota := limited.rules.allowance < demand.sum():
        goal, rows = count + len(own), (len(pieces), len(pieces) + 1)
        pieces = np.concatenate((pieces, free_up_to(limited.rules.allowance * (1 + FITS))))
        prices.append(core.new_tariffs(1, rows=rows, role=core.QUOTA))
        tails.append(np.array([goal]))
    heads += [np.full(len(own), goal), np.full(int(has_quota), limited.root)]
    tail, head = (np.concatenate(ends).astype(np.int32) for ends in (tails, heads))
    ways = np.zeros((len(tail), 2), np.bool_)
    ways[:, 0], ways[: len(tariffs), 1] = True, limited.links[:, ROLE] == STREET
    weights = np.concatenate(
        (limited.sites[:, DEMAND] * limited.is_required, demand, [0.0] * has_quota)
    )
    posed = build_core(
        tail, head, core.Prices(np.concatenate(prices), pieces), ways, weights, limited.root
    )
    return Relaxation(posed, math.fsum(certain) + site_cost * limited.is_required.sum(), theta)


def _link_prices(limited: Limited, overload: float) -> tuple[Floats, Floats]:
    """A size that needs no digging counts as a lease, and any number of a size may lie in a link."""
    links, terms, total = limited.links, limited.terms, float(limited.sites[:, DEMAND].sum())
    widening = (1 + 2 * FITS) / least_load_ratio(limited)
    tariffs, tables, rows = core.new_tariffs(len(links)), [core.PLAIN], 1
    order = np.argsort(links[:, FIRST], kind="stable")
    for group in np.split(order, np.flatnonzero(np.diff(links[order, FIRST])) + 1):
        sizes = limited.sizes[links[group[0], FIRST] : links[group[0], END]].copy()
        sizes[:, CAPACITY] *= widening
        length, rent, setup, role = terms[group, LENGTH], np.inf, terms[group, DIG], core.STREET
        if links[group[0], ROLE] != STREET:
            table = _station_table(sizes, total, overload)
            setup, role = setup + table[0, core.FIXED], core.OPENING * (table[0, core.FIXED] > 0)
            table[:, core.FIXED] -= table[0, core.FIXED]
        else:
            if (is_undug := sizes[:, DIGS] == 0).any():
                rent = length * sizes[is_undug, RATE].min()
            built = [Size("", *row[[CAPACITY, FIXED, RATE]]) for row in sizes[~is_undug]]
            table = table_of_sizes(built, total, 0.0) if built else core.PLAIN
            setup = setup if built else np.full(len(group), np.inf)
        if len(table) == 1 and math.isinf(table[0, core.CAPACITY]):
            setup, unit = setup + length * table[0, core.FIXED], length * table[0, core.RATE]
            tariffs[group] = core.new_tariffs(
                len(group), rent=rent, setup=setup, unit=unit, role=role
            )
            continue
        own = np.where(length > 0, rows, 0), np.where(length > 0, rows + len(table), 1)
        tariffs[group] = core.new_tariffs(
            len(group), rent=rent, setup=setup, length=length, rows=own, role=role
        )
        tables.append(table)
        rows += len(table)
    return tariffs, np.concatenate(tables)


def _station_table(sizes: Floats, total: float, overload: float) -> Floats:
    rows, least, rate = [], 0.0, sizes[0, RATE]
    for capacity in np.unique(sizes[:, CAPACITY]).tolist():
        cost = sizes[sizes[:, CAPACITY] >= capacity, FIXED].min()
        if capacity >= total:
            return np.array([*rows, (least, np.inf, cost, rate, np.inf, 1, len(rows))])
        rows.append((least, capacity, cost, rate, capacity, 1, len(rows)))
        least = capacity
    return np.array([*rows, (least, np.inf, cost, rate + overload, np.inf, 1, NONE)])
