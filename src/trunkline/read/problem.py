"""Puts a problem together from its files, frames or graph."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

from trunkline.base.errors import InputError, warn
from trunkline.model.amounts import rates_of
from trunkline.model.labels import source_labels
from trunkline.model.pairs import Pairs, checked_pairs
from trunkline.model.problem import ProblemData
from trunkline.model.sites import Sites, checked_sites
from trunkline.options.problem import ProblemOptions
from trunkline.read.demands import GIVE_SOURCE, check_kind
from trunkline.read.files.limits import within_memory
from trunkline.read.formats import is_layer, is_osm, read_network, require_maps
from trunkline.read.request import Reading, Request
from trunkline.read.spelling import Names
from trunkline.read.tables.demands import (
    NODE,
    PAIR_ENDS,
    Demands,
    Traffic,
    table_demands,
    table_pairs,
)
from trunkline.read.tables.origins import open_table, refuse_layer
from trunkline.read.tables.positions import LON, Places, read_nodes, source_places, table_sites


@within_memory()
def problem_from_files(options: ProblemOptions) -> ProblemData:
    network, demands, pairs = options.network, options.demands, options.pairs
    source, mark, skip = options.source, options.decimal_mark, options.skip_unreachable
    rates, given = rates_of(options), check_kind(options)
    spots = None if options.source_at is None else source_places(options.source_at)
    if demands is None and pairs is None and options.demand_layer is not None:
        demands = network
    chosen = [] if source is None else source_labels(source)
    places = None if options.nodes is None else read_nodes(options.nodes, mark, chosen)
    columns = options.cost_column, options.demand_column
    wants_demand = demands is None and pairs is None
    request = Request(rates, *columns, options.layer, places, wants_demand, [], mark, chosen)
    reading = read_network(network, request)
    demand = _read_demand(reading, demands, pairs, options.demand_layer, request)
    if not reading.network.labels:
        raise InputError(f"{reading.name} has no nodes. Give it at least one link.")
    if isinstance(demand, Traffic) and given:
        raise InputError(
            f"{reading.name} lists pairs, which have no source. Leave out `{given[0]}`, "
            "or give `demands` too."
        )
    if not (isinstance(demand, Traffic) or given or reading.root is not None):
        at = "" if reading.geography is None else " `source_at` gives the source by its position."
        raise InputError(f"{reading.name} names no source. {GIVE_SOURCE}{at}")
    named = source if given else reading.root
    sources = None if named is None else source_labels(named)
    places = places if reading.streets else None
    if isinstance(demand, Places) or spots or places:
        require_maps("Joining positions to a network")
        from trunkline.read.maps.joining import joined

        reading, demand, sources = joined(
            reading, demand, sources, spots, places, skip, request.notes
        )
    for note in request.notes:
        warn(note)
    geography = reading.geography and replace(reading.geography, notes=tuple(request.notes))
    return ProblemData(reading.network, _found(reading, demand, sources, skip), geography)


def _read_demand(
    reading: Reading, demands: Any, pairs: Any, layer: str | None, request: Request
) -> Demands | Traffic | Places:
    column, mark, labels = request.demand_column, request.decimal_mark, reading.network.labels
    if pairs is not None:
        table = open_table(pairs, "pairs", PAIR_ENDS, "from,to,demand", layer, mark, labels)
        return table_pairs(table, column)
    if demands is None:
        if reading.demand is not None:
            return reading.demand
        if column is not None and not reading.hint:
            raise InputError(
                f"{reading.name} has no sites with the column {column!r}. Check `demand_column`, "
                "or give `demands`, the table that it belongs to."
            )
        raise InputError(
            f"{reading.name} names no sites. Give `demands`, a table of node,demand"
            f"{'' if reading.geography is None else ' or lon,lat,demand or a map of sites'}, "
            f"or `pairs`, a table of from,to,demand.{reading.hint}"
        )
    if is_osm(demands) or is_layer(demands):
        require_maps("Reading a map")
        from trunkline.read.maps.layers import layer_sites
        from trunkline.read.maps.osm import osm_sites

        if is_layer(demands):
            return layer_sites(demands, layer, request)
        if layer is not None:
            refuse_layer(demands, "demand_layer")
        return osm_sites(demands, request)
    table = open_table(demands, "demands", [(*NODE, *LON)], "node,demand", layer, mark, labels)
    # Beside a position, a column such as "id" names the site, and not a node of the network.
    node_names = NODE if reading.geography is None else ("node", "node_id")
    if table.has(LON) and (reading.streets or not table.has(node_names)):
        return table_sites(table, column, request.notes)
    return table_demands(table, column)


def _found(
    reading: Reading, demand: Demands | Traffic, sources: list[Hashable] | None, skip: bool
) -> Sites | Pairs:
    """The demand by the numbers of its nodes."""
    network, names = reading.network, Names(reading.network.labels, reading.aliases)
    if isinstance(demand, Traffic):
        (one, other), place = (names.find(*end) for end in demand.ends), demand.ends[0][1]
        return checked_pairs(network, one, other, demand.weights, place, skip)
    roots = None if sources is None else names.find(sources, lambda _: "`source`")
    nodes = names.find(demand.labels, demand.place)
    return checked_sites(
        network, roots, nodes, demand.weights, demand.place, skip, reading.geography
    )
