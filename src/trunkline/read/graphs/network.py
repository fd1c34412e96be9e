"""A network from a graph, whether it came from a file or from the caller."""

from dataclasses import replace
from typing import Any

import numpy as np

from trunkline.base.errors import InputError, quoted
from trunkline.read.graphs.geography import edge_columns, graph_geography
from trunkline.read.graphs.graphml_gml import GraphFile
from trunkline.read.graphs.networkx import close_opposite_arcs, edges_of
from trunkline.read.located import Skeleton
from trunkline.read.request import Reading, Request, Streets
from trunkline.read.tables.demands import Demands, demand_amounts
from trunkline.read.tables.levels import on_the_level
from trunkline.read.tables.origins import column_table
from trunkline.read.tables.table import Table


def given_graph(graph: Any, request: Request) -> Reading:
    return read_graph("The graph", GraphFile(graph, edges_of(graph), list(graph), {}), request)


def read_graph(name: str, file: GraphFile, request: Request) -> Reading:
    graph, edges, labels, aliases = file
    if not edges:
        raise InputError(f"{name} has no edges. Give it at least one link.")
    numbers = {label: node for node, label in enumerate(graph)}
    tail, head = (np.array([numbers[edge[end]] for edge in edges], np.int32) for end in (0, 1))
    skeleton, attributes = Skeleton(labels, tail, head, aliases), [edge[-1] for edge in edges]
    geography = graph_geography(graph, tail, head, attributes)
    columns = edge_columns(attributes) if geography is None else geography.link_columns
    ends = [quoted((labels[one], labels[other])) for one, other in zip(tail, head, strict=True)]
    table = column_table(name, columns, ends, "edge", request.decimal_mark)
    streets = None
    if geography is not None and geography.osm_credit and geography.crs is not None:
        by_length = request.cost_column in (None, "length")
        streets = Streets(on_the_level(table), request.rates if by_length else None)
        if by_length and request.rates is not None:
            request = replace(request, cost_column="length")
    else:
        geography = skeleton.located(request, geography, columns)
    network = skeleton.priced(table, request, geography, measured=True)
    if len(edges[0]) == 4 and any(edge[2] is not None for edge in edges):
        network = replace(network, keys=[edge[2] for edge in edges])
    if graph.is_directed():
        close_opposite_arcs(network)
    demand = _node_demands(name, file, request) if request.wants_demand else None
    return Reading(name, network, geography, streets, demand=demand, aliases=aliases)


def _node_demands(name: str, file: GraphFile, request: Request) -> Demands | None:
    """The nodes that have the attribute are the sites."""
    attribute = request.demand_column or "demand"
    nodes = zip(file.labels, file.graph.nodes.values(), strict=True)
    sites = {label: data[attribute] for label, data in nodes if attribute in data}
    if not sites:
        return None
    rows = [[value] for value in sites.values()]
    nodes_named = list(map(quoted, sites))
    table = Table(
        name, ",", [attribute], rows, nodes_named, "node", decimal_mark=request.decimal_mark
    )
    return Demands(list(sites), demand_amounts(table, attribute), table.row_place)
