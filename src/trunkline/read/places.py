"""Reads sites, pairs and candidates, whether they name nodes or give positions."""

from dataclasses import replace
from typing import Any

import numpy as np

from trunkline.base.arrays import NONE
from trunkline.base.errors import InputError
from trunkline.options.problem import ProblemOptions
from trunkline.read.choices.offers import HEADERS, Offers, table_offers
from trunkline.read.formats import is_layer, is_osm, require_maps
from trunkline.read.request import Reading, Request
from trunkline.read.spelling import Names
from trunkline.read.tables.demands import (
    NODE,
    PAIR_ENDS,
    Demands,
    Traffic,
    revenues,
    table_demands,
    table_pairs,
)
from trunkline.read.tables.origins import open_table, refuse_layer, table_columns
from trunkline.read.tables.positions import LON, WKT, Places, X, as_sites, places_at, table_places
from trunkline.read.tables.table import Table

_PLACED = [(*NODE, *LON, *X, *WKT)]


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
        from trunkline.read.osm.extract import osm_sites

        if layer is not None:
            refuse_layer(demands, "demand_layer")
        return osm_sites(demands, request)
    if is_layer(demands):
        require_maps("Reading a map")
        return _layer_sites(demands, layer, request)
    table = open_table(demands, "demands", _PLACED, "node,demand", layer, mark, labels)
    if not _gives_positions(table, reading, request):
        rows = table_demands(table, column, request.revenue_column)
        rows = rows._replace(consumers=request.consumers(table, rows.weights))
        return _in_area(rows, reading, request)
    table.warn_if_empty("sites")
    places, table = _rows_in_area(_table_places(table, "site", request), table, request)
    places = as_sites(places, table, column, request.revenue_column, request.notes)
    return replace(places, consumers=request.consumers(table, places.weights))


def read_offers(
    options: ProblemOptions, reading: Reading, request: Request | None
) -> tuple[Offers, ...]:
    """Without a `request`, as for arrays, candidates can only name nodes."""
    given = [option for option in HEADERS if getattr(options, option) is not None]
    tables = [(option, *_offered(option, options, reading, request)) for option in given]
    if (name := options.capacity_column) and not any(table.has([name]) for _, table, _ in tables):
        tables[0][1].column([name], "Name the right one with `capacity_column`.")
    return tuple(table_offers(*each, options) for each in tables)


def _offered(
    option: str, options: ProblemOptions, reading: Reading, request: Request | None
) -> tuple[Table, Places | None]:
    origin, noun = getattr(options, option), "candidate" if option == "sources" else "facility"
    if request is not None and is_layer(origin):
        require_maps("Reading a map")
        from trunkline.read.layers.layer import SITES, read_layer

        kind = SITES._replace(role=option, option="")
        table, columns, shapes, crs, *_ = read_layer(origin, None, kind, request)
        return table, places_at(table, shapes, crs, columns, noun)
    mark, labels = options.decimal_mark, reading.network.labels
    header = ",".join(filter(None, (HEADERS[option], options.capacity_column)))
    table = open_table(origin, option, _PLACED, header, None, mark, labels)
    if not _gives_positions(table, reading, request):
        return table, None
    if request is None:
        raise InputError(
            f"{table.path}: only read_problem joins positions to a network. Call that, or name "
            "each candidate's node in a column 'node'."
        )
    return table, _table_places(table, noun, request)


def _layer_sites(origin: Any, name: str | None, request: Request) -> Places:
    from trunkline.read.layers.layer import SITES, read_layer
    from trunkline.read.osm.buildings import building_demands, only_buildings

    layer, by_tags = only_buildings(read_layer(origin, name, SITES, request), request)
    places = places_at(layer.table, layer.shapes, layer.crs, layer.columns, "site")
    places, table = _rows_in_area(places, layer.table, request)
    column, notes = request.demand_column, request.notes
    if by_tags:
        weights = building_demands(table, column, notes)
        places = replace(places, weights=weights, revenue=revenues(table, request.revenue_column))
    else:
        places = as_sites(places, table, column, request.revenue_column, notes)
    return replace(places, consumers=request.consumers(table, places.weights))


def _gives_positions(table: Table, reading: Reading, request: Request | None) -> bool:
    """Beside a position, a column such as "id" names the place, and not a node of the network."""
    node_names = NODE if reading.geography is None else ("node", "node_id")
    if not (table.has((*LON, *X, *WKT)) and (reading.streets or not table.has(node_names))):
        return False
    if table.has(LON) or not table.has(NODE) or (request and request.crs and reading.streets):
        return True
    # With no reference system, x and y may be a mere remark on nodes that the rows name.
    named = request.nodes.labels if request and request.nodes else ()
    names = Names([*reading.network.labels, *named], reading.aliases)
    cells = (cell for cell in table.cells(table.column(NODE)) if cell is not None)
    return bool((names.known(list(map(str, cells)) or [""]) == NONE).any())


def _table_places(table: Table, noun: str, request: Request) -> Places:
    if table.has(LON):
        return table_places(table, noun)
    require_maps("Reading positions")
    from trunkline.read.maps.columns import table_shapes

    shapes, crs = table_shapes(table, request.crs, request.notes)
    drawn = [column for column, title in enumerate(table.header) if title.casefold() in WKT]
    return places_at(table, shapes, crs, table_columns(table, drawn), noun)


def _rows_in_area(places: Places, table: Table, request: Request) -> tuple[Places, Table]:
    """Rows are left out before their figures are read, as other districts' may be unfinished."""
    if request.area is None:
        return places, table
    rows = np.flatnonzero(request.area(places.shapes, str(places.crs)))
    return places.only(rows), table.only(rows.tolist())


def _in_area(demands: Demands, reading: Reading, request: Request) -> Demands:
    """For sites that are nodes, or on a map places of `nodes`."""
    if request.area is None:
        return demands
    geography, labels = reading.geography, list(reading.network.labels)
    if geography is None or geography.crs is None:
        raise InputError("`area` needs the sites' positions. Give them in `nodes` (node,lon,lat).")
    xy = geography.xy
    if reading.streets and (named := request.nodes) and named.crs:
        from trunkline.read.maps.plane import reprojected

        labels += named.labels
        xy = np.concatenate((xy, reprojected(named.shapes, named.crs, geography.crs)))
    xy = xy[Names(labels, reading.aliases).find(demands.labels, demands.place)]
    if (lost := np.isnan(xy[:, 0])).any():
        raise InputError(
            f"{demands.place(int(lost.argmax()))}: `area` needs this site's position. "
            "Give it in `nodes`."
        )
    return demands.only(np.flatnonzero(request.area(xy, geography.crs)))


def _own_demand(reading: Reading, request: Request) -> Demands | Traffic | Places:
    if (demand := reading.demand) is not None:
        for name in "revenue", "consumers":
            if getattr(request, f"{name}_column") and getattr(demand, name, None) is None:
                raise InputError(
                    f"`{name}_column` names a column of `demands`. Give that table too."
                )
        return _in_area(demand, reading, request) if isinstance(demand, Demands) else demand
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
