"""The relaxation's instance, and its multipliers with their first values and their units."""

import math

import numpy as np

from trunkline.base.arrays import NONE, Ints, indices
from trunkline.methods.core.limits.bounds.tables import (
    DIRECTION,
    FIRST_NU,
    GAMMA,
    KAPPA,
    LATEST,
    MEAN,
    THETA,
    TRENCHES,
    Arcs,
    Multipliers,
)
from trunkline.model.catalogue import FITS
from trunkline.routing.limits.instance import (
    CAPACITY,
    DEMAND,
    DIG,
    DIGS,
    DISTRIBUTION,
    END,
    FACILITY,
    FEEDER,
    FIRST,
    FIXED,
    HEAD,
    LEAST_FIXED,
    LEAST_RATE,
    LENGTH,
    MOST,
    PEAK,
    RATE,
    RESISTANCE,
    ROLE,
    SOURCE,
    SPAN,
    STREET,
    TAIL,
    TIER,
    TRENCH,
    VALUE,
    Design,
    Limited,
    build_limited,
    least_load_ratio,
    least_peak,
)

_MOST_ENTRIES = 3_000_000  # of all sites: with a drop, about 350 MB
_FEW_ENTRIES = 20_000  # of all sites, which a district may have in each layer
_UPPER_ROOM = 80  # entries for most sites, in each upper layer
_FREE_ARC = 0.01  # of a site's cost: the scale of an arc that costs nothing
_SCARCE_UNIT = 0.1  # of a unit's cost in a plan: what a station's capacity may add to that
_T_SCALE, _MU_SCALE = 2.0, 0.25  # of a drop, and of a price in bulk: measured on towns
_NU_SCALE = 0.3  # of a site's cost
_TIER_SHARE = 0.25  # of a trench: what each tier pays at first, and the scale of that


def with_third_layer(limited: Limited) -> Limited:
    """It pays for a trench only where neither tier has a size that would spare the digging."""
    links, count = limited.links.copy(), limited.root // 2
    spares = limited.over_tables(limited.sizes[:, DIGS], np.minimum) == 0
    is_spared = np.bincount(links[spares, TRENCH], minlength=len(links)) > 0
    copied = indices(links[:, TIER] == FEEDER)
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
        np.concatenate((limited.given_terms, terms)),
        np.concatenate((limited.sizes, [[0, 0, np.inf, 0, 1, 1]])),
        np.concatenate((limited.sites, np.zeros((count, VALUE + 1)))),
        limited.rules,
    )


def arcs_of(limited: Limited, site_cost: float) -> Arcs:
    link, rules, sizes = limited.graph.link, limited.rules, limited.sizes
    links, terms, demand = limited.links[link], limited.terms[link], limited.sites[:, DEMAND].sum()
    is_lower, is_street = links[:, TIER] == DISTRIBUTION, links[:, ROLE] == STREET
    span = np.where(is_lower & is_street & (rules.reach < math.inf), terms[:, SPAN], -1.0)
    factor, least_ratio = np.where(is_lower, 1.0, _least_draw(limited)), least_load_ratio(limited)
    ratio, peak = np.where(is_lower, least_ratio, factor), np.full(len(link), least_peak(limited))
    if math.isinf(rules.power):
        peak = np.maximum(peak, (limited.sites[:, PEAK] * limited.is_required)[limited.start])

    # A station that is full can be worth far more than its price.
    is_scarce = ~is_street & (limited.over_tables(sizes[:, CAPACITY], np.maximum)[link] < np.inf)
    scale = terms[:, DIG] + terms[:, LEAST_FIXED] + site_cost * np.maximum(is_scarce, _FREE_ARC)
    full = np.minimum(sizes[:, CAPACITY], demand * least_ratio)
    drop = sizes[:, RESISTANCE] * full**rules.drop_exponent / rules.max_drop
    drop = np.minimum(limited.over_tables(drop, np.maximum)[link] * terms[:, LENGTH], 1.0)
    held = limited.over_tables(sizes[:, MOST] * full, np.maximum)[link].clip(
        0, demand * least_ratio
    )
    bulk = limited.over_tables(sizes[:, FIXED] / full + sizes[:, RATE], np.minimum)[link]
    bulk = (bulk * terms[:, LENGTH] + terms[:, DIG] / held - terms[:, LEAST_RATE]).clip(0) * ratio
    most_mu = np.where(held < demand * least_ratio, np.inf, 2 * bulk)
    most_mu[(links[:, TIER] == TRENCHES) | ~limited.open] = 0.0
    bulk += is_scarce * _SCARCE_UNIT * site_cost * limited.is_site.sum() / demand
    scales = scale, _T_SCALE * drop, _MU_SCALE * bulk * (most_mu > 0), most_mu
    rate = terms[:, LEAST_RATE] * factor
    return Arcs(limited.start, span, factor, ratio, rate, peak, *scales, float(demand), site_cost)


def _least_draw(limited: Limited) -> float:
    """What a unit of demand takes from its feeder."""
    largest, split = (
        limited.over_tables(limited.sizes[:, CAPACITY], np.maximum),
        limited.rules.split,
    )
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

    rows, scale = np.zeros((begin[-1], DIRECTION + 1), order="F"), np.zeros(begin[0])
    first, is_optional = rows[: begin[0], LATEST], np.isfinite(value)
    first[THETA] = 1.0
    if rules.budget < math.inf and (worth := value[is_optional].sum()) > 0:
        if rules.cost_weight == 0:
            first[THETA] = cost / (value[is_optional & guide.served[nodes]].sum() or worth)
        scale[THETA] = first[THETA] / worth
    scale[KAPPA] = (rules.allowance < math.inf) * cost / arcs.demand**2
    scale[GAMMA] = (rules.most_sources < math.inf) * arcs.site_cost
    scale[FIRST_NU:first_mu] = _NU_SCALE * arcs.site_cost
    scale[first_mu:first_share] = arcs.mu_scale * len(nodes) / arcs.demand
    first[first_share:] = scale[first_share:] = _TIER_SHARE * dig
    rows[: begin[0], MEAN] = first
    entries = np.empty(len(rows), np.int32), np.zeros(len(rows), np.bool_)
    return Multipliers(rows, scale, *entries, sites, width, first_mu, first_share, int(begin[0]))


def _room(limited: Limited, count: int) -> Ints:
    """For each site and layer. Routes in the upper layers are long, and shared by many sites.

    So there every eighth site has four times the room, every 64th sixteen times, and so on.
    """
    tier = limited.links[limited.graph.link[limited.open], TIER]
    arcs, each = np.bincount(tier, minlength=TRENCHES + 1), max(_MOST_ENTRIES // count, 1)
    rank = np.random.default_rng(0).permutation(count)
    level = np.floor(np.log(count / (rank + 1)) / np.log(8))
    upper = np.maximum(min(_UPPER_ROOM, each / 4) * 4**level, _FEW_ENTRIES // count)
    room = np.column_stack((np.full(count, each), upper, upper))
    return np.asarray(np.minimum(room, arcs), np.int32)
