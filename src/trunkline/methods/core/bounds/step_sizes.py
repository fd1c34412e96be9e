"""Step sizes. A larger primal weight moves a commodity's flows slower and its potentials faster.

Commodities differ a thousandfold in what they come to pay, so each has a weight of its own. It is
balanced from round to round, as the one primal weight of PDLP is (Applegate et al., 2021).
"""

import numpy as np

from trunkline.base.arrays import NONE, Bools, Floats, Longs, indices
from trunkline.base.kernels.jit import kernel
from trunkline.base.kernels.lanes import WIDTH, Table
from trunkline.methods.core.bounds.steps import LAMBDA_STEP, WEIGHT, Flows, Potentials
from trunkline.methods.core.bounds.tables import Layout

_FIRST_WEIGHT, _BY_DEMAND = 3.3, 0.4  # of a usual site, and the power of its demand for the others
_DUAL_SHARE = 0.3  # of the potentials' movement that counts: the rest is idle drift
_POOLING = 0.05  # of the mean movement, added to each commodity's, so that the idle follow the rest
_MOST_CHANGE = 3.0  # the factor on a weight in one round
_SHARE_WEIGHT = 4.0  # of a piece's share, in usual sites: enough to keep it in step with λ
_LAMBDA_STEP = 0.1  # of the largest stable one: λ must not race ahead of the potentials
_IMMOBILE = 1e8  # times that weight, for the share of a coverage's piece, which stays at 1


class StepSizes:
    def __init__(
        self, flows: Flows, duals: Potentials, layout: Layout, demand: Floats, is_quota: Bools
    ) -> None:
        """`demand` and `weight` are by group and lane."""
        self._flows, self._duals, self._layout = flows, duals, layout
        self._demand, self._is_quota = demand, is_quota
        self._sites = layout.node_keys[layout.supply // WIDTH] % len(demand), layout.supply % WIDTH
        self._slowness = 1 / np.repeat(flows.step.astype(np.float64), np.diff(layout.link_first))
        rows, ends = len(layout.original), (layout.tail, layout.head)
        around = np.add(*(np.bincount(end, 1 / self._slowness, rows) for end in ends))
        self._around = around * (layout.original == NONE)
        self._last_flow, self._last_dual = flows.relaxed.copy(), duals.value.copy()
        self.set(_FIRST_WEIGHT * np.where(demand > 0, demand, 1.0).clip(1e-2, 1e5) ** _BY_DEMAND)

    def set(self, weight: Floats) -> None:
        """Potentials get the largest stable steps, by Pock and Chambolle's preconditioning."""
        flows, duals, layout, response = self._flows, self._duals, self._layout, self._duals.step
        self.weight, flows.weight[:] = weight, weight[layout.kind_group] * (flows.demand > 0)
        np.divide(flows.demand, flows.weight, out=flows.response, where=flows.demand > 0)
        response[:] = 0
        _add_responses(flows, flows.demand * flows.response, response)
        copies = indices(layout.original != NONE)
        np.add.at(response.reshape(-1), layout.original[copies], response[copies].sum(axis=1))
        np.divide(0.5, response, out=response, where=response > 0)
        share_weight = _SHARE_WEIGHT * np.exp(np.log(weight[self._sites]).mean())
        flows.piece[:, WEIGHT] = np.where(self._is_quota, _IMMOBILE * share_weight, share_weight)
        steps, exits = np.repeat(flows.step, np.diff(flows.first_piece)), len(duals.node)
        is_new_arc = np.diff(flows.start, prepend=0) != 0
        around = np.bincount(flows.start, steps * is_new_arc, exits)
        duals.node[:, LAMBDA_STEP] = _LAMBDA_STEP * share_weight / np.maximum(around, steps.mean())

    def mark(self) -> None:
        """Measure movement from the present iterates."""
        self._last_flow[:], self._last_dual[:] = self._flows.relaxed, self._duals.value

    def balance(self) -> None:
        """Go halfway to the weights at which flows and potentials would have moved equally far."""
        layout, relaxed = self._layout, self._flows.relaxed
        primal, dual = np.zeros((2, len(self.weight), WIDTH))
        _add_squares(relaxed, self._last_flow, self._slowness, layout.link_keys, primal)
        _add_squares(self._duals.value, self._last_dual, self._around, layout.node_keys, dual)
        primal, dual = primal * self.weight, _DUAL_SHARE * dual * self._demand**2 / self.weight
        primal, dual = (each + _POOLING * each.mean() + 1e-30 for each in (primal, dual))
        factor = np.nan_to_num((dual / primal) ** 0.25, nan=1).clip(1 / _MOST_CHANGE, _MOST_CHANGE)
        self.set((self.weight * factor).clip(1e-2, 1e5))


@kernel
def _add_squares(new: Table, old: Table, factor: Floats, keys: Longs, squares: Floats) -> None:
    """Add up each commodity's squared changes, and make the new values the old ones."""
    for row in range(len(old)):
        group = keys[row] % len(squares)
        for lane in range(WIDTH):
            change, old[row, lane] = new[row, lane] - old[row, lane], new[row, lane]
            squares[group, lane] += factor[row] * change * change


@kernel
def _add_responses(flows: Flows, by_kind: Table, response: Table) -> None:
    for link in range(len(flows.step)):
        for row in range(flows.first[link], flows.first[link + 1]):
            for lane in range(WIDTH):
                each = flows.step[link] * by_kind[flows.kind[row], lane]
                response[flows.tail[row], lane] += each
                response[flows.head[row], lane] += each
