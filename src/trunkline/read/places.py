"""Reads sites, pairs and candidates, whether they name nodes or give positions."""

from typing import Any

from trunkline.base.errors import InputError
from trunkline.options.problem import ProblemOptions
from trunkline.read.choices.offers import HEADERS, Offers, table_offers
from trunkline.read.formats import is_layer, is_osm, require_maps
from trunkline.read.request import Reading, Request
from trunkline.read.tables.demands import (
    NODE,
    PAIR_ENDS,
    Demands,
    Traffic,
    table_demands,
    table_pairs,
)
from trunkline.read.tables.origins import open_table, refuse_layer
from trunkline.read.tables.positions import LON, Places, as_sites, table_places
from trunkline.read.tables.table import Table


def read_demand(
    reading: Reading, demands: Any, pairs: Any, layer: str | None, request: Request
) -> Demands | Traffic | Places:
    column, mark, labels = request.demand_column, request.decimal_mark, reading.network.labels
    if pairs is not None:
        table = open_table(pairs, "pairs", PAIR_ENDS, "from,to,demand", layer, mark, labels)
        return table_pairs(table, column)
    if demands is None:
        return _own_demand(reading, request)
    if is_osm(demands):
        require_maps("Reading a map")
        from trunkline.read.maps.osm import osm_sites

        if layer is not None:
            refuse_layer(demands, "demand_layer")
        return osm_sites(demands, request)
    if is_layer(demands):
        require_maps("Reading a map")
        from trunkline.read.maps.layers import SITES, layer_places

        places, table = layer_places(demands, layer, SITES, "site", request)
    else:
        required = [(*NODE, *LON)]
        table = open_table(demands, "demands", required, "node,demand", layer, mark, labels)
        if not _gives_positions(table, reading):
            return table_demands(table, column, request.revenue_column)
        places = table_places(table, "site")
    return as_sites(places, table, column, request.revenue_column, request.notes)


def read_offers(
    options: ProblemOptions, reading: Reading, request: Request | None
) -> Offers | None:
    """Without a `request`, as for arrays, candidates can only name nodes."""
    option, noun = (
        ("sources", "candidate") if options.facilities is None else ("facilities", "facility")
    )
    if (origin := getattr(options, option)) is None:
        return None
    if request is not None and is_layer(origin):
        require_maps("Reading a map")
        from trunkline.read.maps.layers import SITES, layer_places

        kind = SITES._replace(role=option, option="")
        places, table = layer_places(origin, None, kind, noun, request)
        return table_offers(option, table, places)
    mark, labels = options.decimal_mark, reading.network.labels
    table = open_table(origin, option, [(*NODE, *LON)], HEADERS[option], None, mark, labels)
    if not _gives_positions(table, reading):
        return table_offers(option, table, None)
    if request is None:
        raise InputError(
            f"{table.path}: only read_problem joins positions to a network. Call that, or name "
            "each candidate's node in a column 'node'."
        )
    return table_offers(option, table, table_places(table, noun))


def _gives_positions(table: Table, reading: Reading) -> bool:
    """Beside a position, a column such as "id" names the place, and not a node of the network."""
    node_names = NODE if reading.geography is None else ("node", "node_id")
    return table.has(LON) and (reading.streets is not None or not table.has(node_names))


def _own_demand(reading: Reading, request: Request) -> Demands | Traffic | Places:
    if (demand := reading.demand) is not None:
        if request.revenue_column is not None and getattr(demand, "revenue", None) is None:
            raise InputError("`revenue_column` names a column of `demands`. Give that table too.")
        return demand
    if request.demand_column is not None and not reading.hint:
        raise InputError(
            f"{reading.name} has no sites with the column {request.demand_column!r}. Check "
            "`demand_column`, or give `demands`, the table that it belongs to."
        )
    raise InputError(
        f"{reading.name} names no sites. Give `demands`, a table of node,demand"
        f"{'' if reading.geography is None else ' or lon,lat,demand or a map of sites'}, "
        f"or `pairs`, a table of from,to,demand.{reading.hint}"
    )
