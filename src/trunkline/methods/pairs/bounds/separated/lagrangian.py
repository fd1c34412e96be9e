"""The separated LP on one set of bundles: its iterates, and the bound that they prove."""

from functools import partial
from itertools import pairwise

import numpy as np

from trunkline.base.arrays import NONE, Floats, Ints, Longs
from trunkline.base.clock import Clock
from trunkline.base.graph.adjacency import build_graph
from trunkline.base.kernels.lanes import Table, new_table
from trunkline.base.workers import Workers
from trunkline.methods.ascent.primal_dual_steps import single
from trunkline.methods.pairs.bounds.separated.bundles import Bundles
from trunkline.methods.pairs.bounds.separated.proof import certify, link_loads
from trunkline.methods.pairs.bounds.separated.separators import WHOLE
from trunkline.methods.pairs.bounds.separated.steps import Flows, Links, move_bundles, move_links
from trunkline.methods.pairs.bounds.units import SLICE, TOLL_SIZE, Paced, units_of
from trunkline.routing.pairs.instance import PairInstance

_PRICE_SIZE = 0.6  # of a leg's price against its flow; half or twice this converges as well
_LEVEL_SIZE = 8.0  # in prices, since levels add those up along a route
_AVERAGE_EVERY = 10  # steps: neighbours are nearly equal, and adding one takes half a step
_THREAD_ROWS = 20_000  # at least, or handing them to a thread takes as long as their step


class Lagrangian(Paced):
    def __init__(self, instance: PairInstance, bundles: Bundles) -> None:
        self._instance, self._bundles = instance, bundles
        self._graph = build_graph(len(bundles.node), bundles.tail, bundles.head)
        self._ratio, self._unit = units_of(instance)
        # Diagonal steps after Pock and Chambolle. Any guess at the size of the duals converges.
        typical = np.minimum(instance.rent * self._ratio, instance.buy) / self._unit
        by_link = _PRICE_SIZE * single(typical).astype(np.float64) ** 0.35
        by_leg = single(np.minimum(bundles.weight / self._ratio, 1.0)).astype(np.float64)
        by_leg = by_leg[by_leg > 0].mean() ** 0.2 * by_leg**0.8
        self._links = self._new_links(by_link, by_leg)
        self._flows = self._new_flows(by_link, by_leg)
        self._mean_price = new_table(len(self._flows.price))
        self._mean_share = np.zeros_like(self._links.share)
        self.size = len(bundles.link) + self._links.toll.size // 8

    def continue_from(self, earlier: "Lagrangian") -> None:
        """Take over the iterate of the same legs on smaller regions. What is new has no price."""
        flows, old = self._flows, earlier._flows
        rows = _within(earlier._bundles.first_row, self._bundles.first_row)
        flows.value[rows] = old.value
        for way in range(2):
            flows.price[2 * rows + way] = old.price[way::2]
        flows.level[_within(earlier._bundles.first_place, self._bundles.first_place)] = old.level
        for name in "share", "turn", "load", "toll":
            getattr(self._links, name)[:] = getattr(earlier._links, name)

    def _new_links(self, by_link: Floats, by_leg: Floats) -> Links:
        bundles, links = self._bundles, len(by_link)
        groups, rows = int(bundles.group[-1]) + 1, np.diff(bundles.first_row)
        turn = np.repeat(bundles.group.astype(np.int64), rows) * links + bundles.link
        legs = np.bincount(turn, np.repeat(by_leg.sum(axis=1), rows), groups * links)
        prices = np.maximum(legs.reshape(groups, links) * by_link, 1e-12)
        tolls = TOLL_SIZE * prices
        turns, ahead, load = np.zeros((3, groups, 2, links), np.float32)
        return Links(
            buy=single(self._instance.buy / self._unit),
            share=np.zeros(links, np.float32),
            turn=turns,
            ahead=ahead,
            load=load,
            toll=np.zeros((groups, links), np.float32),
            share_step=single(1 / (2 * prices[WHOLE] + tolls[WHOLE + 1 :].sum(axis=0))),
            turn_step=single(1 / (prices + tolls)),
            toll_step=single(tolls / 3),
        )

    def _new_flows(self, by_link: Floats, by_leg: Floats) -> Flows:
        graph, tail, head, rent = self._instance[:4]
        bundles, degree = self._bundles, np.diff(graph.first)
        by_node = _LEVEL_SIZE * np.add.reduceat(by_link[graph.link], graph.first[:-1]) / degree
        layout = bundles.first_place, bundles.first_row, bundles.link, bundles.tail, bundles.head
        first_place, first_row, link, tails, heads = (each.view(np.uint32) for each in layout)
        return Flows(
            bundles.group,
            single(bundles.weight / self._ratio),
            bundles.start,
            bundles.goal,
            first_place,
            first_row,
            link,
            tails,
            heads,
            value=new_table(len(link)),
            price=new_table(2 * len(link)),
            level=new_table(len(bundles.node)),
            surplus=new_table(len(bundles.node)),
            rent=single(rent * self._ratio / self._unit),
            flow_step=single(1 / (2 * by_link + by_node[tail] + by_node[head])),
            price_step=single(by_link / 2),
            level_step=single(np.where(bundles.node == NONE, 0, (by_node / degree)[bundles.node])),
            size=single(by_leg),
            inverse_size=single(np.divide(1, by_leg, out=np.zeros_like(by_leg), where=by_leg > 0)),
        )

    def advance(self, steps: int, clock: Clock, workers: Workers) -> None:
        """Take so many steps, and keep the mean of the later half."""
        flows, links, samples = self._flows, self._links, 0
        pull = np.empty_like(links.share)
        tasks = [
            partial(self._move_bundles, slices, new_table(len(pull)), clock)
            for slices in self._slices(workers)
        ]
        self._mean_price[:] = self._mean_share[:] = 0
        for left in range(steps - 1, -1, -1):
            move_links(links, pull)
            workers.run(tasks)
            late = clock.expired
            if late or (left % _AVERAGE_EVERY == 0 and 2 * left < steps):
                self._mean_price += flows.price
                self._mean_share += links.share
                samples += 1
            if late:
                break
        self._mean_price /= samples
        self._mean_share /= samples

    def _slices(self, workers: Workers) -> list[list[int]]:
        """For each thread, the bundles that bound its slices. No group is on two threads."""
        group, first_row = self._bundles.group, self._bundles.first_row
        first = np.searchsorted(group, np.arange(group[-1] + 2))
        borders = []
        for one, end in workers.spans(np.diff(first_row[first]), _THREAD_ROWS):
            rows = np.arange(first_row[first[one]], first_row[first[end]], SLICE)[1:]
            borders.append([first[one], *np.searchsorted(first_row, rows), first[end]])
        return borders

    def _move_bundles(self, borders: list[int], ahead: Table, clock: Clock) -> None:
        for first, end in pairwise(borders):
            if not clock.expired:
                move_bundles(self._flows, self._links, ahead, first, end)

    def bound(self, clock: Clock) -> float:
        """From the mean prices, scaled to fit each link that is not bought in full."""
        instance, bundles, price = self._instance, self._bundles, self._mean_price
        load = link_loads(bundles, price, len(instance.buy))
        scale = np.where(self._mean_share > 0.99, self._unit, instance.buy / np.maximum(load, 1e-9))
        return certify(instance, bundles, self._graph, price, load, scale, clock)


def _within(first: Ints, wider: Ints) -> Longs:
    """Where the items of some runs lie, if each run is the beginning of a `wider` one."""
    return np.arange(first[-1]) + np.repeat((wider - first)[:-1], np.diff(first))
