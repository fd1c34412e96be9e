"""The flow model in HiGHS, for the remainders that single precision cannot decide."""

from typing import Any

import highspy
import numpy as np

from trunkline.base.arrays import Bools, Floats
from trunkline.base.clock import Clock
from trunkline.base.highs import new_highs, run_highs
from trunkline.methods.sites.bounds.prices import FlowModel, flow_model
from trunkline.routing.sites.instance import Instance

_SCALED_COST = 1e6  # HiGHS's tolerances are absolute; at this scale they are far below ours
_OPTIONS = {"mip_rel_gap": 1e-10, "mip_feasibility_tolerance": 1e-9}
_ENDS = highspy.HighsModelStatus
_WITH_A_BOUND = _ENDS.kOptimal, _ENDS.kTimeLimit, _ENDS.kInterrupt


def solve_mip(instance: Instance, upper: float, clock: Clock) -> tuple[Bools | None, float]:
    """The links to buy, if HiGHS found a plan, and a lower bound. `upper` is some plan's cost."""
    model, unit = flow_model(instance), upper / _SCALED_COST
    if (highs := _model(model, unit, clock)) is None:
        return None, 0.0
    arcs, plans = len(model.buy), list[Floats]()
    highs.setOptionValue("time_limit", clock.remaining)
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(clock.expired))
    highs.cbMipImprovingSolution.subscribe(
        lambda event: plans.append(np.array(event.data_out.mip_solution[:arcs]))
    )
    bound = 0.0
    if run_highs(highs, clock):
        info = highs.getInfo()
        if info.valid and highs.getModelStatus() in _WITH_A_BOUND:
            bound = max(0.0, info.mip_dual_bound * unit * (1 - 1e-10))
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            plans.append(np.array(highs.getSolution().col_value[:arcs]))
    return np.bincount(model.graph.link, plans[-1] > 0.5) > 0 if plans else None, bound


def _model(model: FlowModel, unit: float, clock: Clock) -> Any:
    """The model, or `None` if the clock expires first.

    The columns are `buy[a]`, then `ride[j, a]` and `rent[j, a]`. Each site sends one unit to node
    0, and rides only on bought arcs.
    """
    graph, sites, arcs = model.graph, len(model.node), len(model.buy)
    prices = (model.buy, np.zeros(sites * arcs), np.outer(model.weight, model.rent).ravel())
    cost, highs = np.concatenate(prices) / unit, new_highs(_OPTIONS)
    # No good plan pays a price far above a whole plan's, and one would swamp HiGHS's tolerances.
    usable = cost <= 2 * _SCALED_COST
    columns = np.arange(len(cost), dtype=np.int32)
    highs.addVars(len(columns), np.zeros(len(columns)), usable.astype(np.float64))
    highs.changeColsCost(len(columns), columns, np.where(usable, cost, 0.0))
    highs.changeColsIntegrality(arcs, columns[:arcs], np.ones(arcs, np.uint8))

    ride, rent = columns[arcs:].reshape(2, sites, arcs)
    pairs = np.stack((ride, np.broadcast_to(columns[:arcs], ride.shape)), axis=-1).ravel()
    starts, signs = np.arange(0, len(pairs), 2, dtype=np.int32), np.tile((1.0, -1.0), ride.size)
    bounds = np.full(ride.size, -np.inf), np.zeros(ride.size)
    highs.addRows(ride.size, *bounds, len(pairs), starts, pairs, signs)
    away = slice(graph.first[1], arcs)  # the root needs no row
    for site in range(sites):
        if clock.expired:
            return None
        out_and_in = [f[site, a] for f in (ride, rent) for a in (away, graph.reverse[away])]
        flows = np.stack(out_and_in, axis=-1).ravel()
        supply = (np.arange(1, len(graph.first) - 1) == model.node[site]).astype(np.float64)
        starts, signs = 4 * (graph.first[1:-1] - graph.first[1]), np.resize((1.0, -1.0), len(flows))
        highs.addRows(len(supply), supply, supply, len(flows), starts, flows, signs)
    return highs
