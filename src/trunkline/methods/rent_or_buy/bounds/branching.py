"""Branch and bound: an arc is bought, or it is not. Each node goes on from the last one's steps."""

import heapq
import math
from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Floats
from trunkline.methods.ascent.prices import FlowModel
from trunkline.methods.rent_or_buy.bounds.dual import Dual

_STEPS = 120  # at a node, in its first round: enough to settle after one decision
_ROUNDS = 4  # at a node, each twice as long: after that, branching gains more
_WHOLE = 0.02  # a share this near to 0 or 1 is not worth a branch


class _Node(NamedTuple):
    bound: float
    bought: tuple[int, ...]
    banned: tuple[int, ...]


class Branching:
    """Dives into one child of a node, and after a dive takes the node with the least bound."""

    def __init__(self, dual: Dual) -> None:
        self._dual = dual
        self._next: _Node | None = _Node(dual.proof.bound, (), ())
        self._waiting: list[_Node] = []
        self._least_ended = math.inf
        # Where the lightest site may as well rent as buy, a share is in doubt to no effect.
        model = dual.model
        self._stake = np.maximum(model.buy - model.rent * model.weight.min(), 0) + 1e-3 * model.buy
        self.shares: Floats | None = None

    @property
    def bound(self) -> float:
        nodes = [*self._waiting[:1], *([self._next] if self._next else [])]
        return min([self._least_ended, *(node.bound for node in nodes)])

    @property
    def finished(self) -> bool:
        """No node is left. Single precision may still have left the bound short of a proof."""
        return self._next is None and not self._waiting

    def step(self, cutoff: float) -> None:
        """Bound one node, and end it or split it."""
        node, self._next = self._next or heapq.heappop(self._waiting), None
        model, paid = self._model_at(node)
        lagrangian, bound = self._dual.lagrangian, node.bound
        assert lagrangian is not None
        doubt = np.zeros(1)
        for attempt in range(_ROUNDS):
            if bound > cutoff:
                break
            proof = self._dual.bound_under(model, _STEPS << attempt)
            bound, self.shares = max(bound, proof.bound + paid), lagrangian.shares()
            doubt = np.minimum(self.shares, 1 - self.shares) - _WHOLE
            doubt[(model.buy == 0) | np.isinf(model.buy)] = -1.0
            if lagrangian.estimate() + paid < cutoff and doubt.max() > 0:
                break
        if bound > cutoff or doubt.max() <= 0:
            self._least_ended = min(self._least_ended, bound)
            return
        arc = int(np.argmax(doubt * self._stake))
        self._next = _Node(bound, (*node.bought, arc), node.banned)
        heapq.heappush(self._waiting, _Node(bound, node.bought, (*node.banned, arc)))

    def _model_at(self, node: _Node) -> tuple[FlowModel, float]:
        """The buy prices under a node's decisions, and what those have cost already."""
        model = self._dual.model
        graph, buy = model.graph, model.buy.copy()
        for arc in node.bought:  # in a tree, it is the only way out of its tail
            tail = graph.head[graph.reverse[arc]]
            buy[graph.first[tail] : graph.first[tail + 1]] = buy[graph.reverse[arc]] = np.inf
        buy[list(node.banned)], buy[list(node.bought)] = np.inf, 0.0
        return model._replace(buy=buy), float(model.buy[list(node.bought)].sum())
