"""The relaxation's instance, and its multipliers with their first values and their units."""

import math
import os
T = lambda n, d: float(os.environ.get(n, d))

import numpy as np

from trunkline.base.arrays import NONE, Floats, Ints, indices
from trunkline.methods.core.limits.bounds.tables import (
    FIRST_NU, GAMMA, KAPPA, LATEST, MEAN, SCALE, THETA, TRENCHES, Arcs, Multipliers,
)
from trunkline.model.catalogue import FITS
from trunkline.routing.limits.instance import (
    CAPACITY, DEMAND, DIG, DIGS, DISTRIBUTION, END, FACILITY, FEEDER, FIRST, FIXED, HEAD,
    LEAST_FIXED, LEAST_RATE, LENGTH, MOST, PEAK, RATE, RESISTANCE, ROLE, SOURCE, SPAN, STREET, TAIL,
    TIER, TRENCH, VALUE, Design, Limited, build_limited, least_load_ratio, least_peak,
)

_MOST_ENTRIES = 3_000_000  # of all sites: with a drop, about 400 MB


def with_third_layer(limited: Limited) -> Limited:
    """It pays for a trench only where neither tier has a size that would spare the digging."""
    links, count = limited.links.copy(), limited.root // 2
    spares = limited.over_tables(limited.sizes[:, DIGS], np.minimum) == 0
    is_spared = np.bincount(links[spares, TRENCH], minlength=len(links)) > 0
    copied = indices((links[:, TIER] == FEEDER))
    third, terms = links[copied], np.zeros((len(copied), LEAST_FIXED))
    third[:, (TAIL, HEAD)] += count
    third[:, TIER], third[:, FIRST], third[:, END] = (
        TRENCHES,
        len(limited.sizes),
        len(limited.sizes) + 1,
    )
    terms[:, DIG] = limited.terms[copied, DIG] * ~is_spared[third[:, TRENCH]]
    links[links[:, ROLE] == SOURCE, HEAD] += count
    return build_limited(
        np.concatenate((links, third)),
        np.concatenate((limited.terms[:, :LEAST_FIXED], terms)),
        np.concatenate((limited.sizes, [[0, 0, np.inf, 0, 1, 1]])),
        np.concatenate((limited.sites, np.zeros((count, VALUE + 1)))),
        limited.rules,
    )


def arcs_of(limited: Limited, site_cost: float) -> Arcs:
    link, rules, sizes = limited.graph.link, limited.rules, limited.sizes
    links, terms, demand = limited.links[link], limited.terms[link], limited.sites[:, DEMAND].sum()
    is_lower, is_street = links[:, TIER] == DISTRIBUTION, links[:, ROLE] == STREET
    span = np.where(is_lower & is_street & (rules.reach < math.inf), terms[:, SPAN], -1.0)
    factor, ratio = np.where(is_lower, 1.0, _least_draw(limited)), least_load_ratio(limited)
    peak = np.full(len(links), least_peak(limited))
    if math.isinf(rules.power):
        peak = np.maximum(peak, (limited.sites[:, PEAK] * limited.is_required)[limited.start])
    has_capacity = limited.over_tables(sizes[:, CAPACITY], np.maximum)[link] < np.inf
    scale = terms[:, DIG] + terms[:, LEAST_FIXED]
    scale += site_cost * np.where(has_capacity & ~is_street, 1.0, T("FL", 0.01))
    scale *= np.where(is_street, 1, T("SS", 0.6)) * np.array([1, T("S1", 1), T("S2", 1)])[links[:, TIER]]

    full = np.minimum(sizes[:, CAPACITY], demand * ratio)
    drop = sizes[:, RESISTANCE] * full**rules.drop_exponent / rules.max_drop
    drop = np.minimum(limited.over_tables(drop, np.maximum)[link] * terms[:, LENGTH], 1.0)
    held = np.minimum(sizes[:, MOST] * full, demand * ratio)
    bulk = limited.over_tables(sizes[:, FIXED] / full + sizes[:, RATE], np.minimum)[link]
    held = limited.over_tables(held, np.maximum)[link]
    mu_unit = np.maximum(bulk * terms[:, LENGTH] + terms[:, DIG] / held - terms[:, LEAST_RATE], 0.0)
    mu_unit *= np.where(is_lower, ratio if T("RA", 1) else 1, factor)
    most_mu = np.where(held < demand * ratio, np.inf, mu_unit * T("MC", 1.5))
    mu_unit += (has_capacity & ~is_street) * T("MX", 0.1) * site_cost * limited.is_site.sum() / demand
    most_mu[(links[:, TIER] == TRENCHES) | ~limited.open] = 0.0
    tune = np.array([T("MS", 0.25), T("MM", 0.03), T("NP", 0.3), T("NS", 0.1) * site_cost, T("MO", 0.03), T("DI", 0.12), T("BK", 10), T("TAU", 500), T("GC", 1), T("AL", 0.8), T("TC", 0), T("TI", 0.8), T("C0", 6)])
    rates = np.where(is_lower, ratio, factor), terms[:, LEAST_RATE] * factor
    units = scale, T("US", 2) * drop, mu_unit, most_mu
    return Arcs(limited.start, span, factor, *rates, peak, *units, float(demand), site_cost, tune)


def _least_draw(limited: Limited) -> float:
    """What a unit of demand takes from its feeder."""
    largest, split = limited.over_tables(limited.sizes[:, CAPACITY], np.maximum), limited.rules.split
    draw = least_load_ratio(limited, largest[limited.links[:, ROLE] == FACILITY].max(initial=0.0))
    if split == 0:
        return draw
    smallest = limited.sites[limited.is_site, DEMAND].min() * draw / split
    # A facility's draw is rounded down by as much as `FITS`.
    return float(draw * max(1 - FITS / smallest, 0.0) / split) if smallest > 0 else 0.0


def multipliers_of(given: Limited, limited: Limited, arcs: Arcs, guide: Design) -> Multipliers:
    nodes, rules = indices(given.is_site), given.rules
    value, cost = given.sites[nodes, VALUE], arcs.site_cost * len(nodes)
    is_trench = (given.links[:, ROLE] == STREET) & (given.links[:, TIER] == DISTRIBUTION)
    dig = np.repeat(given.terms[is_trench & given.has_tiers, DIG], 2)
    first_mu, width = FIRST_NU + len(nodes), 1 + (rules.max_drop < math.inf)
    first_share, room = first_mu + len(arcs.scale), _room(limited, len(nodes))
    begin = first_share + len(dig) + width * np.append(0, np.cumsum(room.sum(axis=1)))
    twin = nodes + given.root if given.has_tiers else np.full(len(nodes), NONE)
    sites = np.column_stack((nodes, twin, begin[:-1], 0 * nodes, room)).astype(np.int32)

    rows = np.zeros((begin[-1], SCALE + 1), order="F")
    first, scale, is_optional = rows[: begin[0], LATEST], rows[:, SCALE], np.isfinite(value)
    first[THETA] = 1.0
    if rules.budget < math.inf and (worth := value[is_optional].sum()) > 0:
        if rules.cost_weight == 0:
            first[THETA] = cost / (value[is_optional & guide.served[nodes]].sum() or worth)
        scale[THETA] = T("TS", 1) * first[THETA] / worth
    scale[KAPPA] = (rules.allowance < math.inf) * T("KS", 1) * cost / arcs.demand**2
    scale[GAMMA] = (rules.most_sources < math.inf) * arcs.site_cost
    typical = arcs.demand / len(nodes)
    scale[first_mu:first_share] = T("MU", 1) * (arcs.most_mu > 0) * arcs.mu_unit / (10 * typical)
    first[first_share:], scale[first_share : begin[0]] = T("D0", 0.2) * dig, T("DS", 0.3) * dig
    rows[: begin[0], MEAN] = first
    entries = np.empty(len(rows), np.int32), np.zeros(len(rows), np.bool_)
    return Multipliers(rows, *entries, sites, width, first_mu, first_share, int(begin[0]))


def _room(limited: Limited, count: int) -> Ints:
    """For each site and layer. Routes in the upper layers are long, and shared by many sites.

    So there every eighth site has four times the room, every 64th sixteen times, and so on.
    """
    tier = limited.links[limited.graph.link[limited.open], TIER]
    arcs, each = np.bincount(tier, minlength=TRENCHES + 1), _MOST_ENTRIES // count
    rank = np.random.default_rng(0).permutation(count)
    level = np.floor(np.log(count / (rank + 1)) / np.log(8))
    upper = np.maximum(T("UR", 60) * 4**level, 20_000 // count)
    return np.minimum(np.column_stack((np.full(count, each), upper, upper)), arcs).astype(np.int32)
