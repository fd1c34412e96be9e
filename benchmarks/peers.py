"""What a planner would write without Trunkline. Each returns a cost and, if it has one, a bound."""

import random

import networkx as nx
import numpy as np
from networkx.algorithms.approximation import steiner_tree

from benchmarks.mip import Mip
from trunkline.routing.sites.instance import Instance


def flow_mip(instance: Instance, seconds: float = np.inf) -> tuple[float, float]:
    """The compact directed flow model in HiGHS, on one thread.

    Each site sends one unit to the root. It rides on arcs that are bought, and rents elsewhere.
    """
    tail = np.concatenate((instance.tail, instance.head))
    head = np.concatenate((instance.head, instance.tail))
    useful = (tail != head) & (tail != instance.root)
    tail, head = tail[useful], head[useful]
    rent, buy = np.tile(instance.rent, 2)[useful], np.tile(instance.buy, 2)[useful]
    sites, arcs, nodes = np.flatnonzero(instance.demand), len(tail), len(instance.demand)
    if len(sites) == 0:
        return 0.0, 0.0

    rents = np.outer(instance.demand[sites], rent).ravel()
    mip = Mip(np.concatenate((buy, np.zeros(len(rents)), rents)), arcs, seconds)
    bought, flows = mip.columns[:arcs], mip.columns[arcs:].reshape(2, len(sites), arcs)
    for site, ride, rented in zip(sites, *flows, strict=True):
        rows, signs = np.tile(np.arange(arcs), 2), np.repeat((1.0, -1.0), arcs)
        mip.add_rows(np.full(arcs, -np.inf), np.zeros(arcs), rows, (ride, bought), signs)
        supply = (np.arange(nodes) == site) * 1.0 - (np.arange(nodes) == instance.root)
        rows, signs = np.concatenate((tail, tail, head, head)), np.repeat((1.0, -1.0), 2 * arcs)
        mip.add_rows(supply, supply, rows, (ride, rented, ride, rented), signs)
    return mip.solve()


def networkx_graph(instance: Instance) -> nx.Graph:
    """The cheapest link between each two nodes of the root's component."""
    graph = nx.Graph()
    for link in np.argsort(-instance.rent).tolist():
        ends = int(instance.tail[link]), int(instance.head[link])
        graph.add_edge(*ends, weight=float(instance.rent[link]))
    return graph.subgraph(nx.node_connected_component(graph, instance.root)).copy()


def networkx_sample(graph: nx.Graph, instance: Instance, ratio: float) -> tuple[float, None]:
    """SimpleCFL on NetworkX's Mehlhorn Steiner tree."""
    draw, missed = random.Random(0).random, 1 - min(1.0, 0.636 / ratio)
    demand = {int(site): float(instance.demand[site]) for site in np.flatnonzero(instance.demand)}
    marked = [site for site, weight in demand.items() if draw() > missed**weight]
    tree = steiner_tree(graph, [instance.root, *marked], method="mehlhorn")
    distance = nx.multi_source_dijkstra_path_length(graph, {instance.root, *tree})
    rent = sum(weight * distance[site] for site, weight in demand.items())
    return ratio * tree.size("weight") + rent, None
