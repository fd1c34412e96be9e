"""The flow model in HiGHS, for the remainders that single precision cannot decide."""

from typing import Any

import highspy
import numpy as np

from trunkline.base.arrays import Bools, Floats, Ints, indices
from trunkline.base.clock import Clock
from trunkline.base.highs import new_highs, run_highs
from trunkline.methods.ascent.prices import FlowModel, flow_model
from trunkline.routing.sites.instance import Instance

_SCALED_COST = 1e6  # HiGHS's tolerances are absolute; at this scale they are far below ours
_OPTIONS = {"mip_rel_gap": 1e-10, "mip_feasibility_tolerance": 1e-9}
_ENDS = highspy.HighsModelStatus
_WITH_A_BOUND = _ENDS.kOptimal, _ENDS.kTimeLimit, _ENDS.kInterrupt


def solve_mip(
    instance: Instance, upper: float, clock: Clock, usable: Bools | None = None
) -> tuple[Bools | None, float]:
    """The links to buy, if HiGHS found a plan, and a lower bound. `upper` is some plan's cost.

    `usable`, by site and link, must leave each site its route in some optimal plan.
    """
    model, unit = flow_model(instance), upper / _SCALED_COST
    if usable is None:
        usable = np.ones((len(model.node), len(instance.tail)), np.bool_)
    if (highs := _model(model, usable[:, model.graph.link], unit, clock)) is None:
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


def _model(model: FlowModel, usable: Bools, unit: float, clock: Clock) -> Any:
    """The model, or `None` if the clock expires first.

    The columns are `buy[a]`, then for each site `ride[a]` and `rent[a]` on its `usable` arcs. Each
    site sends one unit to node 0, and rides only on bought arcs.
    """
    graph, highs = model.graph, new_highs(_OPTIONS)
    buy, tail = _add_columns(highs, model.buy / unit), graph.head[graph.reverse]
    highs.changeColsIntegrality(len(buy), buy, np.ones(len(buy), np.uint8))
    for node, weight, is_usable in zip(model.node, model.weight, usable, strict=True):
        if clock.expired:
            return None
        arcs = indices(is_usable & (tail != 0))
        ride = _add_columns(highs, np.zeros(len(arcs)))
        rent = _add_columns(highs, weight * model.rent[arcs] / unit)
        pairs, signs = np.stack((ride, arcs), axis=-1).ravel(), np.tile((1.0, -1.0), len(arcs))
        starts = np.arange(0, len(pairs), 2, dtype=np.int32)
        bounds = np.full(len(arcs), -np.inf), np.zeros(len(arcs))
        highs.addRows(len(arcs), *bounds, len(pairs), starts, pairs, signs)

        ends = np.concatenate((tail[arcs], tail[arcs], graph.head[arcs], graph.head[arcs]))
        order = np.argsort(ends, kind="stable")[(ends == 0).sum() :]  # the root needs no row
        nodes, firsts = np.unique(ends[order], return_index=True)
        flows, signs = np.tile(np.append(ride, rent), 2), np.repeat((1.0, -1.0), 2 * len(arcs))
        supply, starts = (nodes == node).astype(np.float64), firsts.astype(np.int32)
        highs.addRows(len(nodes), supply, supply, len(order), starts, flows[order], signs[order])
    return highs


def _add_columns(highs: Any, cost: Floats) -> Ints:
    # No good plan pays a price far above a whole plan's, and one would swamp HiGHS's tolerances.
    is_open, first = cost <= 2 * _SCALED_COST, highs.getNumCol()
    columns = np.arange(first, first + len(cost), dtype=np.int32)
    highs.addVars(len(cost), np.zeros(len(cost)), is_open.astype(np.float64))
    highs.changeColsCost(len(cost), columns, np.where(is_open, cost, 0.0))
    return columns
