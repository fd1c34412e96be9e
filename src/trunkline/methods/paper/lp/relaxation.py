"""Solves the paper's LP (CFL) by cutting planes, where a fixed budget of work is enough."""

from typing import NamedTuple

import numpy as np

from trunkline.base.clock import Clock
from trunkline.methods.paper.lp.master import Master
from trunkline.methods.paper.lp.point import Point, paths_to_root, priced_point
from trunkline.methods.paper.lp.separation import Separator
from trunkline.methods.paper.uniform import Uniform

_MOST_LINKS = 2_000  # with more, cutting planes do not end within the budget
_MOST_SITES_TIMES_LINKS = 120_000  # likewise
_BUDGET = 2.5e9  # in the units of `Master.work`: a few seconds
_GAP = 1e-8  # relative: just above HiGHS's own tolerances
_STEP = 0.3  # of the way from the centre to the solution: cuts found there are deeper
_SCALED_VALUE = 1e3  # the LP's value in its own units, as HiGHS's tolerances are absolute
_HIGHEST_PRICE = 1e15  # HiGHS takes far higher ones as infinite; a lower price keeps bounds valid


class Relaxation(NamedTuple):
    """The best feasible point that was found, and a proven bound on the value of any."""

    point: Point
    bound: float

    @property
    def optimal(self) -> bool:
        return self.point.value - self.bound <= _GAP * self.point.value


def solve_relaxation(uniform: Uniform, q: float, clock: Clock) -> Relaxation:
    """The optimum of (CFL) if it is within reach. Only an expired clock can change the answer."""
    to_root = paths_to_root(uniform).distance[uniform.sites]
    rent_all = priced_point(uniform, q, np.zeros(len(uniform.cost)), to_root)
    if q * uniform.weights.sum() <= uniform.ratio:
        # A unit of `z` on a link shortens no site's way by more than that link, so it cannot pay.
        return Relaxation(rent_all, rent_all.value)
    # Each site alone must rent or buy its way to the root.
    bound = float((np.minimum(q * uniform.weights, uniform.ratio) * to_root).max())
    start = Relaxation(rent_all, bound)
    if start.optimal or clock.expired or not _is_affordable(uniform):
        return start
    return _cut_until_optimal(Separator(uniform, q), start, clock)


def _is_affordable(uniform: Uniform) -> bool:
    links = len(uniform.graph.head) // 2
    return links <= _MOST_LINKS and len(uniform.sites) * links <= _MOST_SITES_TIMES_LINKS


def _cut_until_optimal(separator: Separator, best: Relaxation, clock: Clock) -> Relaxation:
    """Cuts are sought between the master's solution and the best `z` so far.

    At the master's own `z`, which is mostly 0, nearly every set is a least cut and few are of use.
    The remedy is known as in-out separation.
    """
    unit = best.bound / _SCALED_VALUE
    prices = np.minimum(separator.prices() / unit, _HIGHEST_PRICE)
    master = Master(prices, separator.first)
    solution = np.zeros(len(prices))
    solution[separator.first] = 1.0
    centre, centre_value = np.full(separator.link_count, 0.5), np.inf
    stalls = 0
    while True:
        z = solution[: separator.link_count]
        between = centre + _STEP * (z - centre)
        point, cuts = separator.probe(between, solution, clock)
        if point is None:
            return best
        if point.value < centre_value or not cuts:
            centre, centre_value = between, point.value
        best = improved(best, point)
        if stalls >= 2 or not cuts:
            point, own_cuts = separator.probe(z, solution, clock)
            best, cuts = improved(best, point), cuts or own_cuts
        if best.optimal or not cuts:
            return best

        master.add(cuts)
        solved = master.solve(clock, _BUDGET - separator.work)
        if solved is None:
            return best
        solution, bound = solved, master.bound() * unit
        stalls = 0 if bound > best.bound * (1 + _GAP / 10) else stalls + 1
        best = best._replace(bound=max(bound, best.bound))
        if stalls == 0:  # dropping cuts only after progress rules out cycles
            master.drop_idle_cuts()


def improved(relaxation: Relaxation, point: Point | None) -> Relaxation:
    """The same relaxation, with this point if it is better."""
    if point is None or point.value >= relaxation.point.value:
        return relaxation
    return relaxation._replace(point=point)
