"""Puts a problem together from the caller's graph or arrays."""

from dataclasses import replace
from typing import Any

from trunkline.base.errors import warn
from trunkline.model.problem import ProblemData
from trunkline.model.record import Record, given_options
from trunkline.options.problem import ProblemOptions
from trunkline.read.arrays import DIG_ARRAY, array_network
from trunkline.read.demands import check_kind, given_demand
from trunkline.read.graphs.geography import graph_geography
from trunkline.read.graphs.networkx import graph_network, node_values
from trunkline.read.prices.tariff import tariff_of


def problem_from_graph(
    graph: Any, weight: str, rent: str, buy: str, options: ProblemOptions
) -> ProblemData:
    check_kind(options)
    notes: list[str] = []
    network = graph_network(graph, weight, rent, buy, tariff_of(options), notes)
    demands, revenue = options.demands, options.revenue_column
    if isinstance(demands, str):
        demands = node_values(graph, demands, "demands")
    if isinstance(revenue, str):
        revenue = node_values(graph, revenue, "revenue_column")
    demand = given_demand(network, options, demands, revenue)
    geography = graph_geography(graph, network.tail, network.head)
    return ProblemData(network, demand, geography, _record(options, notes))


def problem_from_arrays(
    links: tuple[Any, Any, Any, Any, Any], sites: Any, options: ProblemOptions
) -> ProblemData:
    """`links` are their tails, heads, costs, rents and prices of buying."""
    check_kind(options, sites)
    notes: list[str] = []
    dig = options.dig_column
    tariff = tariff_of(replace(options, dig_column=None if dig is None else DIG_ARRAY))
    network = array_network(*links, dig, tariff, notes)
    demand = given_demand(network, options, options.demands, options.revenue_column, sites)
    return ProblemData(network, demand, None, _record(options, notes))


def _record(options: ProblemOptions, notes: list[str]) -> Record:
    for note in notes:
        warn(note)
    return Record(given_options(options), notes=tuple(notes))
