"""Sets up the relaxation for an instance, and raises its bound."""

import math
import os

T = lambda n, d: float(os.environ.get(n, d))

import numpy as np

from trunkline.base.arrays import NONE, Bools, Floats, Ints, indices
from trunkline.base.clock import Clock
from trunkline.methods.core.limits.bounds.arcs import new_knapsacks
from trunkline.methods.core.limits.bounds.routes import new_labels
from trunkline.methods.core.limits.bounds.tables import (
    CENTRE,
    FIRST_NU,
    FREE,
    GAMMA,
    KAPPA,
    SCALE,
    SERVED,
    THETA,
    TRENCHES,
    Arcs,
    Case,
    Multipliers,
)
from trunkline.methods.core.limits.bounds.volume import (
    BOUND,
    FACTOR,
    STEPS,
    WEIGHT,
    Means,
    Parts,
    ascend,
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
    HEAD,
    LEAST_FIXED,
    LEAST_RATE,
    PEAK,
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

_MOST_ENTRIES = 3_000_000  # of all sites: with a drop, about 500 MB
_SLICE = 5_000_000  # work between looks at the clock


class Dual:
    """Its instance has the links and nodes of the given one, and with two tiers a third layer."""

    def __init__(self, given: Limited, guide: Design, cost: float, clock: Clock) -> None:
        """Entries spread along the `guide`, a good design. Its `cost` sets the size of steps."""
        self.given, self.clock = given, clock
        self.limited = limited = _with_third_layer(given) if given.has_tiers else given
        self.nodes, self.start = indices(given.is_site), limited.start
        self._link, self._is_open = limited.graph.link, limited.open
        arcs = _arcs(limited, cost / len(self.nodes))
        of = _multipliers(given, limited, guide, cost)
        self.parts = Parts(limited, arcs, of, new_labels(limited), new_knapsacks(limited, of))
        is_street = limited.links[self._link, ROLE] == STREET
        is_lower = limited.links[self._link, TIER] == DISTRIBUTION
        self._span = np.where(is_street & is_lower, limited.terms[self._link, SPAN], 0.0)
        self.follow(guide)
        self._history: list[tuple[float, float]] = []
        service = np.where(given.is_required[self.nodes], SERVED, FREE).astype(np.int32)
        self.case = self.case_of(self._is_open, np.zeros(len(limited.sites), np.bool_), service)
        self.means = self.new_means(T("F0", 0.1), T("A0", 0.1))

    @property
    def work(self) -> int:
        return int(self.parts.labels.counts[1])

    @property
    def bound(self) -> float:
        return float(self.means.state[BOUND])

    @property
    def guidance(self) -> tuple[Floats, Bools]:
        """How much the relaxation uses each arc of the given instance, and whom it mostly serves."""
        served = self.given.is_required
        served[self.nodes[self.means.service > 0.5]] = True
        return self.means.usage[self._link < len(self.given.links)], served

    def stalled(self, cutoff: float) -> bool:
        """Whether the latter half of all steps has closed little of the gap."""
        steps = self.means.state[STEPS]
        self._history.append((steps, self.bound))
        earlier = [bound for then, bound in self._history if then <= steps / 2]
        gap = min(cutoff, 2 * self.bound) - self.bound
        return steps > 20_000 or (
            steps > 1000 and bool(earlier) and self.bound - earlier[-1] <= 0.1 * gap
        )

    def follow(self, guide: Design) -> None:
        limited, used = self.limited, np.zeros(len(self.limited.links), np.bool_)
        used[: len(guide.used)] = guide.used
        is_dug = np.bincount(limited.links[used, TRENCH], minlength=len(used)) > 0
        used |= (limited.links[:, TIER] == TRENCHES) & is_dug[limited.links[:, TRENCH]]
        self._length = self.parts.arcs.scale * np.where(used[self._link], 0.01, 1.0)

    def case_of(self, is_open: Bools, forced: Bools, service: Ints) -> Case:
        limited, forced = self.limited, forced.copy()
        closed = np.where(is_open, 0.0, np.inf)
        paths = limited.paths_to_root(self._length + closed)
        is_open = is_open & np.isfinite(paths.distance[limited.graph.head])
        distance = to_station = np.where(np.isinf(paths.distance), np.inf, 0.0)
        if self.parts.arcs.rate.any():
            distance = limited.paths_to_root(self.parts.arcs.rate + closed).distance
        if limited.rules.reach < math.inf:
            to_station = limited.paths_to_root(self._span + closed).distance
        forced[self.nodes[service == SERVED]] = True
        return Case(is_open, forced, service, distance, to_station, paths.arc)

    def new_means(self, factor: float, weight: float) -> Means:
        state = np.zeros(STEPS + 2)
        state[BOUND], state[FACTOR], state[WEIGHT], state[6] = 0.0, factor, weight, T("PAT", 10)
        return Means(state, np.zeros(len(self._link)), *np.zeros((2, len(self.nodes))))

    def improve(self, work: float, target: float, enough: float) -> None:
        end, state = self.work + work, self.means.state
        while self.work < end and state[BOUND] <= enough and not self.clock.expired:
            left, goals = int(min(end - self.work, _SLICE)), (target, enough, 0.0)
            ascend(self.parts, self.case, self.means, goals, left, 50)
            state[WEIGHT] = max(min(T("A0", 0.1), T("AK", 20) / state[STEPS]), T("AMIN", 0.005))
            state[FACTOR] = max(state[FACTOR], T("FMIN", 1e-3))


def _with_third_layer(limited: Limited) -> Limited:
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


def _arcs(limited: Limited, site_cost: float) -> Arcs:
    links, terms = limited.links[limited.graph.link], limited.terms[limited.graph.link]
    rules, largest = limited.rules, limited.over_tables(limited.sizes[:, CAPACITY], np.maximum)
    draw = least_load_ratio(limited, largest[limited.links[:, ROLE] == FACILITY].max(initial=0.0))
    if rules.split > 0:  # a facility's draw is rounded down by as much as `FITS`
        smallest = limited.sites[limited.is_site, DEMAND].min() * draw / rules.split
        draw *= max(1 - FITS / smallest, 0.0) / rules.split if smallest > 0 else 0.0
    factor = np.where(links[:, TIER] == FEEDER, draw, 1.0)
    peak = np.full(len(links), least_peak(limited))
    if math.isinf(rules.power):
        peak = np.maximum(peak, (limited.sites[:, PEAK] * limited.is_required)[limited.start])
    price = terms[:, DIG] + terms[:, LEAST_FIXED]
    has_capacity = largest[limited.graph.link] < np.inf
    scale = price + site_cost * np.where(
        has_capacity & (links[:, ROLE] != STREET), T("FS", 1.0), T("FL", 0.01)
    )
    scale = np.where(links[:, ROLE] != STREET, scale * T("SS", 1), scale)
    scale = site_cost * (scale / site_cost) ** T("SP", 1)
    return Arcs(factor, terms[:, LEAST_RATE] * factor, scale, peak)


def _multipliers(given: Limited, limited: Limited, guide: Design, cost: float) -> Multipliers:
    nodes, rules = indices(given.is_site), given.rules
    demand, value = given.sites[nodes, DEMAND], given.sites[nodes, VALUE]
    is_trench = (given.links[:, ROLE] == STREET) & (given.links[:, TIER] == DISTRIBUTION)
    dig = given.terms[is_trench & given.has_tiers, DIG]
    width, shared = 1 + (rules.max_drop < math.inf), FIRST_NU + len(nodes) + 2 * len(dig)
    room = _room(limited, len(nodes))
    begin = shared + width * np.append(0, np.cumsum(room.sum(axis=1)))
    twin = nodes + given.root if given.has_tiers else np.full(len(nodes), NONE)
    sites = np.column_stack((nodes, twin, begin[:-1], 0 * nodes, room)).astype(np.int32)
    rows, site_cost = np.zeros((begin[-1], SCALE + 1)), cost / len(nodes)
    rows[THETA, CENTRE], is_optional = 1.0, np.isfinite(value)
    if rules.budget < math.inf and (worth := value[is_optional].sum()) > 0:
        if rules.cost_weight == 0:
            rows[THETA, CENTRE] = cost / (value[is_optional & guide.served[nodes]].sum() or worth)
        rows[THETA, SCALE] = T("TS", 1) * cost / worth**2
    rows[KAPPA, SCALE] = (rules.allowance < math.inf) * cost / demand.sum() ** 2
    rows[GAMMA, SCALE] = (rules.most_sources < math.inf) * site_cost
    rows[FIRST_NU : FIRST_NU + len(nodes), SCALE] = (width > 1) * site_cost * T("NS", 1)
    shares = rows[shared - 2 * len(dig) : shared]
    shares[:, SCALE], shares[:, CENTRE] = (
        np.repeat(dig, 2) * T("DS", 1),
        np.repeat(dig, 2) * T("D0", 0.2),
    )
    return Multipliers(rows, np.empty(len(rows), np.int32), sites, width, shared)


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
