"""The oriented LP of an instance with finite prices: its iterates, and the bounds they prove."""

import numpy as np
from numpy.typing import ArrayLike

from trunkline.base.arrays import Bools, Floats, Ints
from trunkline.base.clock import Clock
from trunkline.base.kernels.lanes import WIDTH, Table, new_table
from trunkline.methods.ascent.primal_dual_steps import AVERAGE_EVERY, single
from trunkline.methods.pairs.bounds.proof import Proof, certify, link_loads
from trunkline.methods.pairs.bounds.steps import Model, Point, Scratch, Steps, add_load, iterate
from trunkline.methods.pairs.bounds.units import SLICE, TOLL_SIZE, Paced, units_of
from trunkline.routing.pairs.instance import PairInstance

MOST_FLOWS = 6_000_000  # pairs times links; this keeps the tables within 1 GiB


class Lagrangian(Paced):
    """`state` holds the whole iterate, and may be saved and put back between calls."""

    def __init__(self, instance: PairInstance) -> None:
        instance = _heaviest_pairs(instance, max(1, MOST_FLOWS // len(instance.buy)))
        self.instance, self._rows = instance, -(-len(instance.buy) // WIDTH)
        self._ends = _shared_ends(instance)
        ratio, self._unit = units_of(instance)
        nodes = np.column_stack((instance.origin, instance.destination))
        padding = 0, self._rows * WIDTH - len(instance.buy)
        self._model = Model(
            np.pad(instance.tail, padding).astype(np.uint32),
            np.pad(instance.head, padding).astype(np.uint32),
            nodes,
            self._ends,
            single(instance.weight / ratio),
            self._table(instance.rent * ratio / self._unit),
            self._table(instance.buy / self._unit),
            self._table(0.0),
            self._table(1.0),
        )
        self.state, self._point = self._new_point()
        self._mean_state, self._mean = self._new_point()
        by_link, turns = new_table(self._rows), len(self._point.turn)
        surplus = np.zeros(len(instance.graph.first) - 1, np.float32)
        self._scratch = Scratch(
            new_table(turns), new_table(turns), by_link, by_link.ravel(), surplus
        )
        self._steps = self._new_steps(ratio)
        self.size = len(self._point.flow) + len(self._point.toll)

    def _table(self, by_link: ArrayLike) -> Table:
        table = new_table(self._rows)
        table.ravel()[: len(self.instance.buy)] = single(by_link)
        return table

    def _new_point(self) -> tuple[Table, Point]:
        pairs, nodes = len(self._ends), len(self.instance.graph.first) - 1
        ends = int(self._ends.max()) + 1
        cuts = self._rows * np.cumsum((1, 2 * ends, ends, pairs, 4 * pairs))
        state = new_table(int(cuts[-1]) + pairs * nodes // WIDTH + 1)
        share, turn, toll, flow, price, rest = np.split(state, cuts)
        level = rest.ravel()[: pairs * nodes].reshape(pairs, nodes)
        return state, Point(share, turn, toll, flow, price, level)

    def _new_steps(self, ratio: float) -> Steps:
        """Diagonal steps after Pock and Chambolle, from a guess at the size of each dual value.

        Any guess converges. This one was fitted on backbones and streets: prices are smaller where
        more traffic shares them, and need longer steps where routes are long.
        """
        graph, tail, head, rent, buy, _, _, weight = self.instance
        degree = np.diff(graph.first)
        link = single(np.minimum(rent * ratio, buy) / self._unit).astype(np.float64) ** 0.35
        link *= 0.2 * np.sqrt(len(degree) * ratio / weight.sum())
        pair = np.minimum(weight / ratio, 1.0)
        pair = pair.mean() ** 0.2 * pair**0.8
        end = np.bincount(self._ends.ravel(), np.repeat(pair, 2))
        node = np.add.reduceat(link[graph.link], graph.first[:-1]) / degree
        node *= max(2.0, np.sqrt(len(degree)) / 3)  # levels add up along a route
        return Steps(
            share=self._table(1 / (link * (2 * end[0] + TOLL_SIZE * end[1:].sum()))),
            turn=self._table(1 / (link * (1 + TOLL_SIZE))),
            toll=self._table(link * TOLL_SIZE / 3),
            flow=self._table(1 / (4 * link + node[tail] + node[head])),
            price=self._table(link / 2),
            level=single(node / degree),
            pair_size=single(pair),
            end_size=single(end),
        )

    def advance(self, steps: int, bought: Bools, allowed: Bools, clock: Clock) -> None:
        """Take about so many steps within these bounds, and keep the mean of the later half."""
        model, links = self._model, len(bought)
        model.least.ravel()[:links], model.most.ravel()[:links] = bought, allowed
        self._scratch.load[:] = self._mean_state[:] = 0
        add_load(model, self._point, self._scratch.load)
        samples, stride = 0, AVERAGE_EVERY if AVERAGE_EVERY * self.size <= SLICE else 1
        for left in range((steps - 1) // stride * stride, -1, -stride):
            iterate(model, self._steps, self._point, self._scratch, stride)
            late = clock.expired
            if late or (left % AVERAGE_EVERY == 0 and 2 * left < steps):
                self._mean_state += self.state
                samples += 1
            if late:
                break
        self._mean_state /= samples

    def shares(self) -> Floats:
        """How much of each link the LP buys."""
        return self._mean.share.ravel()[: len(self.instance.buy)].astype(np.float64).clip(0, 1)

    def proofs(self, bought: Bools, allowed: Bools, clock: Clock) -> list[Proof]:
        """From the mean prices as they are, and scaled to fit each link that is not bought in full.

        Fitting proves more until the steps have nearly converged.
        """
        price = self._mean.price.reshape(len(self._ends), 4, -1)
        load = link_loads(self._ends, price, len(bought))
        plain = np.full(len(load), self._unit)
        fitted = np.where(self.shares() > 0.99, plain, self.instance.buy / np.maximum(load, 1e-9))
        return [
            certify(self.instance, price, load, scale, bought, allowed, clock)
            for scale in (fitted, plain)
        ]


def _heaviest_pairs(instance: PairInstance, count: int) -> PairInstance:
    """Leaving pairs out makes no plan dearer, so a bound on the rest holds for all."""
    shuffled = np.random.default_rng(0).permutation(len(instance.weight))  # to spread out ties
    kept = np.sort(shuffled[np.argsort(-instance.weight[shuffled], kind="stable")[:count]])
    origin, destination = instance.origin[kept], instance.destination[kept]
    return instance._replace(origin=origin, destination=destination, weight=instance.weight[kept])


def _shared_ends(instance: PairInstance) -> Ints:
    """For each pair's origin and destination, a number from 1 up, or 0 if no other pair has it."""
    nodes = np.column_stack((instance.origin, instance.destination))
    shared = np.bincount(nodes.ravel()) > 1
    return (np.cumsum(shared) * shared).astype(np.int32)[nodes]
