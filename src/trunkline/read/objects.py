"""Puts a problem together from the caller's graph or arrays."""

from dataclasses import replace
from typing import Any

from trunkline.base.errors import warn
from trunkline.model.problem import ProblemData
from trunkline.model.record import Record, given_options
from trunkline.options.problem import ProblemOptions
from trunkline.read.arrays import LINK_ARRAYS, array_network
from trunkline.read.demands import check_kind, given_demand
from trunkline.read.graphs.geography import graph_geography
from trunkline.read.graphs.networkx import graph_network, node_values
from trunkline.read.prices.tariff import tariff_of


def problem_from_graph(
    graph: Any, weight: str, rent: str, buy: str, options: ProblemOptions
) -> ProblemData:
    check_kind(options)
    notes: list[str] = []
    tariff = tariff_of(options)
    network = graph_network(graph, weight, rent, buy, tariff, notes)
    values: dict[str, Any] = {
        name: node_values(graph, attribute, name)
        for name in ("demands", "revenue_column", "consumers_column")
        if isinstance(attribute := getattr(options, name), str)
    }
    demand, limits = given_demand(network, tariff, replace(options, **values))
    geography = graph_geography(graph, network.tail, network.head)
    return ProblemData(network, demand, geography, _record(options, notes), limits)


def problem_from_arrays(
    links: tuple[Any, Any, Any, Any, Any], sites: Any, options: ProblemOptions
) -> ProblemData:
    """`links` are their tails, heads, costs, rents and prices of buying."""
    check_kind(options, sites)
    notes: list[str] = []
    arrays = {name: array for name in LINK_ARRAYS if (array := getattr(options, name)) is not None}
    titles: dict[str, Any] = {name: name for name in arrays}
    tariff = tariff_of(replace(options, **titles))
    network = array_network(links, arrays, tariff, notes)
    demand, limits = given_demand(network, tariff, options, sites)
    return ProblemData(network, demand, None, _record(options, notes), limits)


def _record(options: ProblemOptions, notes: list[str]) -> Record:
    for note in notes:
        warn(note)
    return Record(given_options(options), notes=tuple(notes))
