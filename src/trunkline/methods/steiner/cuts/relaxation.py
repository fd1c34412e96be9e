"""The LP over the rows found so far. HiGHS proposes prices, which are made a proof here."""

import math
from typing import Any

import numpy as np

from trunkline.base.arrays import NONE, Bools, Floats, Ints, indices
from trunkline.base.clock import Clock
from trunkline.base.graph.paths import shortest_paths
from trunkline.base.highs import new_highs, run_highs
from trunkline.methods.steiner.cuts.ascent import first_cuts
from trunkline.methods.steiner.cuts.rows import (
    VIOLATED,
    Rows,
    cut_rows,
    leaving_rows,
    stacked,
    violated_balances,
    violated_passages,
)
from trunkline.methods.steiner.cuts.separation import violated_cuts
from trunkline.routing.sites.instance import Instance, root_nodes

_OPTIONS = {
    "presolve": "off",  # it would lose the basis
    "simplex_scale_strategy": 0,  # all entries are 1 or -1
    "dual_simplex_cost_perturbation_multiplier": 0.0,
}
_MEAN_COST = 1e3  # of an arc, as HiGHS sees it: its tolerances are then a part in 10¹⁰
_DEVEX, _STEEPEST_EDGE = 1, 2  # HiGHS's rules for choosing a pivot's row
_FEW_PIVOTS = (
    0.05  # for each row, in a round: steepest edge then takes longer to set up than it saves
)
_SLICE = 2_000_000  # pivots times rows between looks at the clock: about 0.1 s
_PIVOT_WORK = 0.4  # for each entry of the LP, in table rows
_NODE_WORK = 2  # a node searched for a cut
_ROUND_WORK = 1e5  # what Python adds to a round
_EPSILON = float(np.finfo(np.float64).eps)


class Relaxation:
    """Of a presolved Steiner problem. A tree costs at least `bound` plus the `slack` of its arcs.

    Both are those of the latest round, and hold for the trees that the latest decisions allow.
    """

    def __init__(self, instance: Instance, clock: Clock) -> None:
        self._graph = graph = instance.graph
        self._instance, self._clock, self._cost = instance, clock, instance.buy[graph.link]
        self._terminal = instance.demand > 0
        self._terminal[0] = True
        self._unit, arcs = float(self._cost.mean()) / _MEAN_COST, len(self._cost)
        self._open: Bools = graph.head[graph.reverse] != 0
        self._highs, self._rows = new_highs(_OPTIONS), leaving_rows(graph, np.zeros(0, np.int32))
        self._decides = np.zeros(0, np.int32)  # by row: the node whose branch it serves, or `NONE`
        no_entries = 0, np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0)
        self._highs.addCols(arcs, self._cost / self._unit, np.zeros(arcs), self._most, *no_entries)
        cuts, paid = first_cuts(instance, clock)
        self._add(cut_rows(cuts), NONE)
        self._highs.setBasis(_basis(arcs, paid))
        self._choose_rule(_STEEPEST_EDGE)
        self.bound, self.slack, self.shares = 0.0, self._cost, np.zeros(arcs)
        self.work = float(_NODE_WORK * cuts.work[0])

    @property
    def _most(self) -> Floats:
        """No optimum buys an arc twice, and pivots are quicker without that bound."""
        return np.where(self._open, np.inf, 0.0)

    def improve(self, cutoff: float) -> bool:
        """Pivot for a slice, and at an optimum add what it violates. Say whether to go on."""
        from highspy import HighsModelStatus as Status

        highs, before = self._highs, self.bound
        highs.setOptionValue("simplex_iteration_limit", 1 + _SLICE // (1 + len(self._decides)))
        if not run_highs(highs, self._clock):
            return False
        status, pivots = highs.getModelStatus(), highs.getInfo().simplex_iteration_count
        self._pivots += pivots
        self.work += _ROUND_WORK + _PIVOT_WORK * (pivots + 10) * len(self._rows.arc)
        if status == Status.kInfeasible:
            _, has_ray, ray = highs.getDualRay()
            if has_ray and self._proved(np.zeros_like(self._cost), np.array(ray))[0] > 0:
                self.bound = math.inf
        if status not in (Status.kOptimal, Status.kIterationLimit):
            return False
        solution = highs.getSolution()
        self.bound, self.slack = self._proved(self._cost, np.array(solution.row_dual) * self._unit)
        if status == Status.kIterationLimit:
            return self.bound <= cutoff
        self._choose_rule(
            _DEVEX if self._pivots < _FEW_PIVOTS * len(self._decides) else _STEEPEST_EDGE
        )
        self.shares = np.clip(solution.col_value, 0.0, 1.0)
        if self.bound > cutoff or len((violated := self._violated()).size) == 0:
            return False
        if self.bound > before:  # else the same rows could come and go for ever
            self._drop(np.array(solution.row_value) > self._rows.least + VIOLATED)
        self._add(violated, NONE)
        return True

    def decide(self, inside: tuple[int, ...], outside: tuple[int, ...]) -> None:
        """Allow only the trees with all nodes `inside` and none `outside`."""
        graph, new = self._graph, np.setdiff1d(inside, self._decides).astype(np.int32)
        self._add(leaving_rows(graph, new), new)
        for row in indices(self._decides != NONE):
            self._rows.least[row] = least = float(self._decides[row] in inside)
            self._highs.changeRowBounds(row, least, math.inf)
        self._open = ~np.isin(graph.head, outside)
        self._open &= self._open[graph.reverse] & (graph.head[graph.reverse] != 0)
        arcs = np.arange(len(self._open), dtype=np.int32)
        self._highs.changeColsBounds(len(arcs), arcs, np.zeros(len(arcs)), self._most)
        self.bound = 0.0

    def _choose_rule(self, rule: int) -> None:
        self._highs.setOptionValue("simplex_dual_edge_weight_strategy", rule)
        self._pivots = 0

    def _proved(self, cost: Floats, prices: Floats) -> tuple[float, Floats]:
        """The bound and the slack that any prices of the rows give, less what rounding can add."""
        rows, prices = self._rows, np.maximum(prices, 0.0)
        terms = np.repeat(prices, rows.size)
        slack = cost - np.bincount(rows.arc, terms * rows.sign, len(cost))
        error = np.bincount(rows.arc, terms, len(cost)) + cost
        slack -= error * _EPSILON * (np.bincount(rows.arc, minlength=len(cost)) + 2)
        gain, loss = math.fsum(prices * rows.least), -slack[self._open & (slack < 0)].sum()
        return gain * (1 - 2 * _EPSILON) - float(loss) * (1 + 1e-12), np.maximum(slack, 0.0)

    def _violated(self) -> Rows:
        graph, terminal, shares = self._graph, self._terminal, self.shares
        # Each site's search then ends soon, at one that is nearer to the root on the LP's tree.
        unpaid = self._instance.buy * np.maximum(1 - np.bincount(graph.link, shares), 1e-3)
        order = shortest_paths(graph, unpaid, root_nodes(self._instance)).order[1:]
        cuts = violated_cuts(graph, shares, order[terminal[order]], self._clock)
        self.work += _NODE_WORK * int(cuts.work[0])
        local = (find(graph, terminal, shares) for find in (violated_balances, violated_passages))
        return stacked(cut_rows(cuts), *local)

    def _add(self, rows: Rows, decides: Ints | int) -> None:
        count, first = len(rows.size), (np.cumsum(rows.size) - rows.size).astype(np.int32)
        most = np.full(count, np.inf)
        self._highs.addRows(count, rows.least, most, len(rows.arc), first, rows.arc, rows.sign)
        self._rows = stacked(self._rows, rows)
        self._decides = np.append(self._decides, np.full(count, decides, np.int32))

    def _drop(self, rows: Bools) -> None:
        self._highs.deleteRows(int(rows.sum()), indices(rows))
        self._rows, self._decides = self._rows.only(~rows), self._decides[~rows]


def _basis(arcs: int, paid: Ints) -> Any:
    """Each cut of the ascent is tight, and the arc that it paid for is basic."""
    from highspy import HighsBasis, HighsBasisStatus

    basis, status = HighsBasis(), np.full(arcs, HighsBasisStatus.kLower)
    status[paid] = HighsBasisStatus.kBasic
    basis.col_status, basis.row_status = status.tolist(), [HighsBasisStatus.kLower] * len(paid)
    basis.alien = False
    return basis
