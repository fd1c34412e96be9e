"""The links of one tier as a forest, with the flows and loads that its demands give."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from trunkline.base.errors import listing
from trunkline.model.limits import Simultaneity
from trunkline.model.network import Network
from trunkline.model.plan import Link
from trunkline.tasks.verify.figures import BrokenError, link_name


class Step(NamedTuple):
    """A link, and the numbers of its ends."""

    link: Link
    upper: int  # nearer the station
    lower: int


class Tier(NamedTuple):
    """A node's flow and load are those of all demand at it and behind it."""

    steps: list[Step]  # each comes after the one above it
    station: dict[int, int]  # of each node that is reached
    flow: dict[int, float]
    load: dict[int, float]

    def sums(self, added: Iterable[float]) -> dict[int, float]:
        """For each node, the sum on its route of what the steps add."""
        total = dict.fromkeys(self.station, 0.0)
        for step, amount in zip(self.steps, added, strict=True):
            total[step.lower] = total[step.upper] + amount
        return total


class Demand(NamedTuple):
    """What a tier must carry, by node, and the words for who needs it from whom."""

    amounts: Mapping[int, float]
    peaks: Mapping[int, float]
    simultaneity: Simultaneity
    taker: str
    giver: str


def tier_of(network: Network, links: Sequence[Link], stations: list[int], demand: Demand) -> Tier:
    steps, station = _forest(network, links, stations)
    if apart := [network.labels[node] for node in demand.amounts if node not in station]:
        raise BrokenError(
            f"The plan does not join every {demand.taker} to an open {demand.giver}: "
            f"not {listing(apart)}."
        )
    walked = {step.link.index for step in steps}
    if spare := [link for link in links if link.index not in walked]:
        raise BrokenError(
            f"{link_name(spare[0])} closes a loop, joins two trees or reaches none. "
            f"A tier is one tree for each {demand.giver}."
        )
    flow = {node: demand.amounts.get(node, 0.0) for node in station}
    peak = {node: demand.peaks.get(node, 0.0) for node in station}
    for _, upper, lower in reversed(steps):
        flow[upper] += flow[lower]
        peak[upper] = _norm(peak[upper], peak[lower], demand.simultaneity.power)
    share = demand.simultaneity.share
    load = {node: share * flow[node] + (1 - share) * peak[node] for node in station}
    return Tier(steps, station, flow, load)


def _forest(
    network: Network, links: Sequence[Link], stations: list[int]
) -> tuple[list[Step], dict[int, int]]:
    touching = defaultdict(list)
    for link in links:
        tail, head = int(network.tail[link.index]), int(network.head[link.index])
        touching[tail].append(Step(link, tail, head))
        touching[head].append(Step(link, head, tail))
    steps, station, order = [], {node: node for node in stations}, list(stations)
    for node in order:
        for step in touching[node]:
            if step.lower not in station:
                station[step.lower] = station[node]
                steps.append(step)
                order.append(step.lower)
    return steps, station


def _norm(one: float, other: float, power: float) -> float:
    """Scaled by the greater, since a high power of either may overflow."""
    less, more = sorted((one, other))
    if less == 0 or math.isinf(power):
        return more
    return more * math.pow(1 + math.pow(less / more, power), 1 / power)
