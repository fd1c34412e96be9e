"""Follows the routes that a plan lists for its pairs."""

import math
from collections.abc import Iterable

import numpy as np

from trunkline.base.arrays import Bools, Floats
from trunkline.base.errors import quoted
from trunkline.model.network import Network
from trunkline.model.pairs import Pairs, pair_labels
from trunkline.model.plan import Route


def listed_flows(
    network: Network, pairs: Pairs, routes: Iterable[Route], carrying: Bools
) -> tuple[Floats, list[str]]:
    """The flows that the routes give, and their faults. They may use only the `carrying` links."""
    numbers = network.saved_numbers()
    ends_of = {
        link: (int(network.tail[link]), int(network.head[link]))
        for link in np.flatnonzero(carrying).tolist()
    }
    waiting = {frozenset(ends): pair for pair, ends in enumerate(pairs.ends.tolist())}
    flow, faults = np.zeros(len(carrying)), []
    for route in routes:
        name = f"The route from {quoted(route.origin)} to {quoted(route.destination)}"
        start, end = numbers.get(route.origin), numbers.get(route.destination)
        if (pair := waiting.pop(frozenset((start, end)), None)) is None:
            faults.append(f"{name} is for no pair of the input.")
        elif not math.isclose(route.demand, weight := pairs.weights[pair], rel_tol=1e-7):
            faults.append(f"{name} carries {route.demand:.12g}, but the pair needs {weight:.12g}.")
        elif _walk(start, route.links, ends_of) != end:
            faults.append(f"{name} does not lead there over the plan's links.")
        else:
            np.add.at(flow, list(route.links), weight)
    missing = pair_labels(network, pairs.ends[list(waiting.values())])
    return flow, faults + [f"The plan lists no route for {quoted(ends)}." for ends in missing]


def _walk(
    node: int | None, links: Iterable[int], ends_of: dict[int, tuple[int, int]]
) -> int | None:
    """Where these links lead from a node, if each starts where the last one ended."""
    for link in links:
        if node is None or node not in (ends := ends_of.get(link, ())):
            return None
        node = sum(ends) - node
    return node
