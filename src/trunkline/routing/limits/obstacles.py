"""What proves at once that there is no plan, and how dear a plan can be at the most."""

import math
from typing import Literal, NamedTuple

import numpy as np

from trunkline.base.arrays import Bools, Floats, Ints, indices
from trunkline.model.catalogue import FITS
from trunkline.routing.limits.evaluate import is_distribution
from trunkline.routing.limits.instance import (
    CAPACITY,
    DEMAND,
    DIG,
    DISTRIBUTION,
    FACILITY,
    FIXED,
    LENGTH,
    MOST,
    PEAK,
    RATE,
    RESISTANCE,
    ROLE,
    SOURCE,
    SPAN,
    STREET,
    TIER,
    VALUE,
    Limited,
    least_load_ratio,
)

Limit = Literal["reach", "max_drop", "max_parallel", "facilities", "sources", "budget"]


class Obstacle(NamedTuple):
    limit: Limit
    nodes: Ints  # the sites that show it, each by itself, the worst first; none if all together do
    least: float  # no plan exists unless the limit is at least this


def obstacle_in(limited: Limited) -> Obstacle | None:
    if not limited.is_site.any():
        return None
    rules, link, sites = limited.rules, limited.graph.link, limited.sites
    load = rules.share * sites[:, DEMAND] + (1 - rules.share) * sites[:, PEAK]
    is_lower, role = is_distribution(limited, link), limited.links[link, ROLE]
    held = limited.over_tables(limited.sizes[:, CAPACITY] * limited.sizes[:, MOST], np.maximum)[
        link
    ]
    is_station = (role != STREET) & (limited.links[link, TIER] == DISTRIBUTION) & limited.open

    def beyond(limit: Limit, needed: Floats, is_beyond: Bools) -> Obstacle | None:
        nodes = indices(limited.is_required & is_beyond)
        nodes = nodes[np.argsort(-needed[nodes], kind="stable")]
        return Obstacle(limit, nodes, float(needed[nodes[0]])) if len(nodes) else None

    def shortest(length: Floats) -> Floats:
        return limited.paths_to_root(np.where(is_lower, length, 0.0)).distance

    station: Limit = "facilities" if limited.has_tiers else "sources"
    largest = held[is_station].max(initial=0.0)
    found = beyond(
        station, load, (load > largest * (1 + FITS)) | np.isinf(shortest(np.zeros(len(link))))
    )
    if not found and rules.reach < math.inf:
        route = shortest(limited.terms[link, SPAN])
        found = beyond("reach", route, route > rules.reach * (1 + 2 * FITS))
    for capacity in np.unique(held[is_lower & (held < load.max())]).tolist():
        is_cut_off = np.isinf(shortest(np.where(held > capacity, 0.0, np.inf)))
        needed = np.zeros(len(load))
        found = found or beyond("max_parallel", needed, is_cut_off & (load > capacity * (1 + FITS)))
    if not found and rules.max_drop < math.inf:
        least = limited.sizes[:, RESISTANCE] / limited.sizes[:, MOST] ** rules.drop_exponent
        length = (limited.over_tables(least, np.minimum) * limited.terms[:, LENGTH])[link]
        drop = np.nan_to_num(shortest(length)) * load**rules.drop_exponent
        found = beyond("max_drop", drop, drop > rules.max_drop * (1 + 2 * FITS))
    if found:
        return found
    demand = sites[:, DEMAND]
    total = max(demand[limited.is_required].sum(), demand.sum() - rules.allowance)
    total *= least_load_ratio(limited) * (1 - 4 * FITS)
    if total > held[is_station].sum():
        return Obstacle(station, np.empty(0, np.int32), 0.0)
    drawn = total / (rules.split or 1.0) - FITS * np.count_nonzero(role == FACILITY) * bool(
        rules.split
    )
    if drawn > held[(role == SOURCE) & limited.open].sum():
        return Obstacle("sources", np.empty(0, np.int32), 0.0)
    return None


def ceiling_of(limited: Limited) -> float:
    """If there is a plan, there is one whose objective is below this."""
    rules, sizes, sites = limited.rules, limited.sizes, limited.sites
    value = sites[np.isfinite(sites[:, VALUE]), VALUE].sum()
    flow = sites[:, DEMAND].sum()
    flow = max(flow, flow / rules.split + len(sites)) if rules.split else flow
    cost, drops = rules.budget, (sizes[:, RESISTANCE] > 0) & (rules.max_drop < math.inf)
    if np.isfinite(sizes[drops, MOST]).all():
        count = np.where(drops, np.inf, 1 + flow / sizes[:, CAPACITY])
        dearest = sizes[:, FIXED] * np.minimum(count, sizes[:, MOST]) + sizes[:, RATE] * flow
        links = limited.terms[:, LENGTH] @ limited.over_tables(dearest, np.maximum)
        cost = min(cost, links + limited.terms[:, DIG].sum() + rules.site_cost * len(sites))
    return float((value + (cost if rules.cost_weight else 0.0)) * (1 + 1e-6) + 1e-300)
