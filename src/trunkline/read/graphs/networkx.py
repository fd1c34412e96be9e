"""A network from a NetworkX graph. Links are numbered in the order of `graph.edges`."""

import math
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from trunkline.base.arrays import Floats
from trunkline.base.errors import InputError, counted, listing, quoted, warn
from trunkline.model.amounts import checked_prices
from trunkline.model.geography import Columns, column_of
from trunkline.model.network import Network
from trunkline.read.prices.tariff import Costs, Tariff
from trunkline.read.tables.origins import column_table

_SAME_PRICE = 1e-6  # a street's two arcs add up the same segments in opposite orders
_OR_GIVE_RATES = "give `M` (or `rent_price` and `buy_price`) to price links by their `weight`"


def graph_network(
    graph: Any, weight: str, rent: str, buy: str, tariff: Tariff, notes: list[str]
) -> Network:
    if not hasattr(graph, "is_multigraph"):
        raise InputError(f"Expected a NetworkX graph, not a {type(graph).__name__}.")
    edges, own, length, digs = edges_of(graph), None, None, None
    if not tariff.by_cost:
        own = (
            _prices(edges, rent, f"name the right one with `rent`, or {_OR_GIVE_RATES}"),
            _prices(edges, buy, f"name the right one with `buy`, or {_OR_GIVE_RATES}"),
        )
    if tariff.by_cost or tariff.digging:
        length = _prices(edges, weight, "or name the right one with `weight`")
    elif tariff.is_limited and all(weight in edge[-1] for edge in edges):
        length = _prices(edges, weight, "")
    costs = Costs(length, own)
    if tariff.digging or tariff.is_limited:
        is_read = tariff.attributes or tariff.is_limited
        columns = edge_columns([edge[-1] for edge in edges]) if is_read else {}
        table = column_table("The graph", columns, [quoted(edge[:-1]) for edge in edges], "edge")
        costs, digs = tariff.with_routes(costs, table, weight), tariff.digs(table, notes)
    numbers = {label: node for node, label in enumerate(graph)}
    tail, head = (np.array([numbers[edge[end]] for edge in edges], np.int32) for end in (0, 1))
    network = tariff.network(list(numbers), tail, head, costs, digs)
    if graph.is_multigraph():
        network = replace(network, keys=[edge[2] for edge in edges])
    if graph.is_directed():
        close_opposite_arcs(network)
    return network


def edges_of(graph: Any) -> list[Any]:
    """Each edge as its two ends, its key in a multigraph, and its attributes."""
    return list(graph.edges(data=True, **({"keys": True} if graph.is_multigraph() else {})))


def edge_columns(edges: Sequence[Mapping[Any, Any]]) -> Columns:
    names = dict.fromkeys(name for edge in edges for name in edge if name != "geometry")
    return {str(name): column_of([edge.get(name) for edge in edges]) for name in names}


def node_values(graph: Any, attribute: str, option: str) -> dict[Hashable, Any]:
    """Of the nodes that have this attribute, which `option` names."""
    demands = {node: data[attribute] for node, data in graph.nodes.items() if attribute in data}
    if not demands:
        present = dict.fromkeys(name for data in graph.nodes.values() for name in data)
        names = listing(list(present)) or "none"
        raise InputError(
            f"No node has the attribute {quoted(attribute)} (nodes have: {names}). "
            f"Give `{option}` as the right attribute, or as a mapping from site to amount."
        )
    return demands


def _prices(edges: list[Any], attribute: str, remedy: str) -> Floats:
    for *edge, data in edges:
        if attribute not in data:
            raise InputError(
                f"Edge {quoted(tuple(edge))} has no attribute {quoted(attribute)} "
                f"(it has: {listing(list(data), 20) or 'none'}). Set it, {remedy}."
            )
    return checked_prices(
        [edge[-1][attribute] for edge in edges],
        lambda link: f"Edge {quoted(edges[link][:-1])}, attribute {quoted(attribute)}",
    )


def close_opposite_arcs(network: Network) -> None:
    """Of two opposite arcs at the same prices, the later is closed, so that links keep numbers."""
    figures = network.rent, network.buy, network.span, network.existing
    alike = [each.tolist() for each in figures if each is not None]
    unpaired: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
    closed = []
    for arc, (tail, head) in enumerate(np.column_stack((network.tail, network.head)).tolist()):
        for twin in unpaired.get((head, tail), ()):
            if all(math.isclose(p[arc], p[twin], rel_tol=_SAME_PRICE) for p in alike):
                unpaired[head, tail].remove(twin)
                closed.append(arc)
                break
        else:
            unpaired[tail, head].append(arc)
    network.close(closed)
    warn(
        "The graph is directed, but direction is ignored: every link carries flow either way. "
        f"{counted(len(closed), 'pair')} of opposite arcs became single links."
    )
