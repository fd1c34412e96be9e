"""A network from a graph, whether it came from a file or from the caller."""

from dataclasses import replace
from typing import Any

import numpy as np

from trunkline.base.errors import InputError, quoted
from trunkline.read.graphs.geography import graph_geography
from trunkline.read.graphs.graphml_gml import GraphFile
from trunkline.read.graphs.networkx import close_opposite_arcs, edge_columns, edges_of
from trunkline.read.located import Skeleton
from trunkline.read.osm.vocabulary import STREET_TAGS, on_the_level, streets_among
from trunkline.read.request import Reading, Request, Streets
from trunkline.read.tables.demands import Demands, demand_amounts, revenues
from trunkline.read.tables.links import link_costs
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
        by_length = request.cost_column in (None, "length") and request.tariff.by_cost
        if by_length:
            request = replace(request, cost_column="length")
        per_metre = 1.0
        if request.cost_column not in (None, "length"):
            costs = link_costs(table, request.tariff, request.cost_column)
            metres = np.ones(len(edges)) if request.per_metre else geography.length
            per_metre = costs.per_metre(metres)
        level, table = (
            on_the_level(columns, len(edges), request.notes),
            replace(table, unused=STREET_TAGS),
        )
        streets = Streets(level, per_metre, by_length)
    else:
        geography = skeleton.located(request, geography, columns)
    network = skeleton.priced(table, request, geography, measured=True)
    if len(edges[0]) == 4 and any(edge[2] is not None for edge in edges):
        network = replace(network, keys=[edge[2] for edge in edges])
    if graph.is_directed():
        close_opposite_arcs(network)
    if streets is not None:  # these are closed and not removed, so that links keep their numbers
        is_street = streets_among(columns, np.zeros(len(edges), np.bool_), request.notes)
        network.close(np.flatnonzero(~is_street).tolist())
    demand = _node_demands(name, file, request) if request.wants_demand else None
    rest = {} if geography else columns
    return Reading(name, network, geography, streets, None, demand, aliases, columns=rest)


def _node_demands(name: str, file: GraphFile, request: Request) -> Demands | None:
    """The nodes that have the attribute are the sites."""
    attribute = request.demand_column or "demand"
    nodes = zip(file.labels, file.graph.nodes.values(), strict=True)
    sites = {label: data for label, data in nodes if attribute in data}
    if not sites:
        return None
    asked = filter(None, (attribute, request.revenue_column, request.consumers_column))
    names = [name for name in dict.fromkeys(asked) if any(name in data for data in sites.values())]
    rows = [[data.get(name) for name in names] for data in sites.values()]
    nodes_named = list(map(quoted, sites))
    table = Table(name, ",", names, rows, nodes_named, "node", decimal_mark=request.decimal_mark)
    revenue, weights = revenues(table, request.revenue_column), demand_amounts(table, attribute)
    consumers = request.consumers(table, weights)
    return Demands(list(sites), weights, table.row_place, revenue, None, consumers)
