"""Step sizes. More mass moves a commodity's flows slower and its levels faster.

Commodities differ a thousandfold in what they come to pay, so each has a mass of its own, which
follows the primal weight of PDLP (Applegate et al., 2021).
"""

import numpy as np

from trunkline.base.arrays import NONE, Bools, Floats, Longs, indices
from trunkline.base.kernels.jit import kernel
from trunkline.base.kernels.lanes import WIDTH, Table
from trunkline.methods.core.bounds.steps import MASS, TOLL_STEP, Flows, Levels
from trunkline.methods.core.bounds.tables import Layout

_FIRST_MASS, _BY_WEIGHT = 3.3, 0.4  # of a usual site, and the power of its weight for the others
_LEVEL_WEIGHT = 0.3  # of levels' movement against flows': much of it is idle drift
_POOLING = 0.05  # of the mean movement, added to each commodity's, so that the idle follow the rest
_MOST_CHANGE = 3.0  # the factor on a mass in one round
_SHARE_MASS = 4.0  # of a piece's share, in sites: enough to keep it in step with the tolls
_TOLL_STEP = 0.1  # of the largest stable one: tolls must not race ahead of the levels
_FIXED_MASS = 1e8  # of the share of an allowance, which is always 1


class Masses:
    def __init__(
        self, flows: Flows, levels: Levels, layout: Layout, weight: Floats, is_quota: Bools
    ) -> None:
        """`weight` and `mass` are by group and lane."""
        self._flows, self._levels, self._layout = flows, levels, layout
        self._weight, self._is_quota = weight, is_quota
        self._sites = layout.node_keys[layout.supply // WIDTH] % len(weight), layout.supply % WIDTH
        self._slowness = 1 / np.repeat(flows.step.astype(np.float64), np.diff(layout.link_first))
        rows, ends = len(layout.original), (layout.tail, layout.head)
        around = np.add(*(np.bincount(end, 1 / self._slowness, rows) for end in ends))
        self._around = around * (layout.original == NONE)
        self._last_flow, self._last_level = flows.relaxed.copy(), levels.value.copy()
        self.set(_FIRST_MASS * np.where(weight > 0, weight, 1.0) ** _BY_WEIGHT)

    def set(self, mass: Floats) -> None:
        """The levels get the largest steps that are stable, by the rule of Pock and Chambolle."""
        flows, levels, layout, response = self._flows, self._levels, self._layout, self._levels.step
        self.mass, flows.mass[:] = mass, mass[layout.kind_group] * (flows.weight > 0)
        np.divide(flows.weight, flows.mass, out=flows.pace, where=flows.weight > 0)
        response[:] = 0
        _add_responses(flows, flows.weight * flows.pace, response)
        copies = indices(layout.original != NONE)
        np.add.at(response.reshape(-1), layout.original[copies], response[copies].sum(axis=1))
        np.divide(0.5, response, out=response, where=response > 0)
        share_mass = _SHARE_MASS * np.exp(np.log(mass[self._sites]).mean())
        flows.piece[:, MASS] = np.where(self._is_quota, _FIXED_MASS * share_mass, share_mass)
        steps, exits = np.repeat(flows.step, np.diff(flows.first_piece)), len(levels.toll)
        is_new_arc = np.diff(flows.start, prepend=0) != 0
        around = np.bincount(flows.start, steps * is_new_arc, exits)
        levels.toll[:, TOLL_STEP] = _TOLL_STEP * share_mass / np.maximum(around, steps.mean())

    def mark(self) -> None:
        """Measure movement from the present iterates."""
        self._last_flow[:], self._last_level[:] = self._flows.relaxed, self._levels.value

    def balance(self) -> None:
        """Go halfway to the masses at which flows and levels would have moved equally far."""
        layout, count = self._layout, len(self.mass)
        by_flow, by_level = np.zeros((2, count, WIDTH))
        _add_squares(
            self._flows.relaxed, self._last_flow, self._slowness, layout.link_keys, by_flow
        )
        _add_squares(self._levels.value, self._last_level, self._around, layout.node_keys, by_level)
        by_flow, by_level = (
            by_flow * self.mass,
            _LEVEL_WEIGHT * by_level * self._weight**2 / self.mass,
        )
        flow, level = (each + _POOLING * each.mean() + 1e-30 for each in (by_flow, by_level))
        factor = np.nan_to_num((level / flow) ** 0.25, nan=1).clip(1 / _MOST_CHANGE, _MOST_CHANGE)
        self.set((self.mass * factor).clip(1e-2, 1e5))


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
