"""Tells the kinds of network apart, and hands each to its reader."""

import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from trunkline.base.errors import InputError
from trunkline.base.extras import require
from trunkline.read.files.kinds import ARCHIVES, EXTRACTS, JSON, LAYERS
from trunkline.read.files.text import read_bytes, read_text
from trunkline.read.graphs.graphml_gml import is_gml, is_graphml, parse_gml, parse_graphml
from trunkline.read.graphs.network import given_graph, read_graph
from trunkline.read.graphs.sndlib import is_sndlib, parse_sndlib
from trunkline.read.graphs.stp import is_stp, parse_stp
from trunkline.read.located import Skeleton
from trunkline.read.prices.per_metre import no_price_columns
from trunkline.read.request import Reading, Request
from trunkline.read.tables.links import GIVE_RATES, LINK_ENDS, link_ends
from trunkline.read.tables.margins import without_margins
from trunkline.read.tables.origins import is_frame, open_table, path_of, refuse_layer, table_columns
from trunkline.read.tables.table import Table, parse_table
from trunkline.read.workbooks.sheets import is_workbook

_LINKS = LINK_ENDS, "from,to,cost"
_OVERPASS = re.compile(rb'"elements"\s*:\s*\[')
_SNIFFED = 4096  # bytes


def is_osm(origin: object) -> bool:
    path = path_of(origin)
    return path is not None and (path.name.lower().endswith(EXTRACTS) or _is_overpass(path))


def is_layer(origin: Any) -> bool:
    if (path := path_of(origin)) is not None:
        return path.suffix.lower() in (*LAYERS, *ARCHIVES) and not _is_overpass(path)
    return is_frame(origin) and getattr(origin, "active_geometry_name", None) is not None


def _is_overpass(path: Path) -> bool:
    if path.suffix.lower() not in JSON or not os.path.isfile(path):
        return False
    opening = read_bytes(path, _SNIFFED).replace(b"\0", b"")  # in UTF-16 too
    return _OVERPASS.search(opening.partition(b'"Feature')[0]) is not None


def require_maps(purpose: str) -> None:
    """Call this before importing from `trunkline.read.maps`, whose modules import these at once."""
    for module in "shapely", "pyproj":
        require(module, purpose)


def read_network(origin: Any, request: Request) -> Reading:
    path = path_of(origin)
    if is_layer(origin):
        require_maps("Reading a map")
        from trunkline.read.maps.streets import layer_streets

        return layer_streets(origin, request)
    if request.snap is not None and not is_osm(origin):
        raise InputError("`snap` is for a layer of streets or an extract. Leave it out.")
    if is_frame(origin) or isinstance(origin, list) or (path is not None and is_workbook(path)):
        table = open_table(origin, "links", *_LINKS, request.layer, request.decimal_mark)
        return _from_table(table, request)
    if request.layer is not None:
        refuse_layer(path or "The graph", "layer")
    if path is not None and is_osm(path):
        require_maps("Reading a map")
        from trunkline.read.osm.extract import osm_streets

        return osm_streets(path, request)
    if path is not None:
        return _from_text(path, read_text(path, request.sources), request)
    if hasattr(origin, "is_multigraph"):
        return given_graph(origin, request)
    raise InputError(
        "`network` must be a file's path, a DataFrame, a GeoDataFrame or a NetworkX graph, "
        f"or a list of rows, not a {type(origin).__name__}."
    )


def _from_text(path: Path, text: str, request: Request) -> Reading:
    if is_stp(path, text):
        return _from_stp(path, text, request)
    if is_sndlib(text):
        return parse_sndlib(path, text, request)
    if is_graphml(path, text):
        return read_graph(str(path), parse_graphml(path, text), request)
    if is_gml(path, text):
        return read_graph(str(path), parse_gml(path, text), request)
    if text.lstrip().startswith(("<", "{")):
        raise InputError(
            f"{path}: this format is not supported. Give a table of from,to,cost, a GraphML, GML, "
            "STP or native SNDlib file, or a map such as .gpkg, .geojson, .kml or .osm.pbf."
        )
    table = replace(parse_table(path, text, *_LINKS), decimal_mark=request.decimal_mark)
    return _from_table(without_margins(table, LINK_ENDS, request.sources), request)


def _from_table(table: Table, request: Request) -> Reading:
    skeleton, geography = Skeleton(*link_ends(table), {}), None
    ends = [table.column(end) for end in LINK_ENDS]
    columns = table_columns(table, ends) if request.nodes or len(table.header) > 3 else {}
    if request.nodes is not None:
        geography = skeleton.located(request, None, columns)
    # A column that might hold the costs under another name must not give way to lengths.
    named = {table.find([name]) for name in request.tariff.attributes} - {None, *ends}
    is_bare = len(table.header) == len(ends) + len(named)
    measured = geography is not None and (is_bare or request.cost_column == "length")
    network = skeleton.priced(table, request, geography, measured=measured)
    return Reading(str(table.path), network, geography, columns={} if geography else columns)


def _from_stp(path: Path, text: str, request: Request) -> Reading:
    if not request.tariff.by_cost:
        raise InputError(f"{path} gives each link one cost, not two prices. {GIVE_RATES}")
    if request.cost_column is not None:
        raise InputError(f"{path} is an STP file, which has no columns. Leave out `cost_column`.")
    if request.per_metre:
        raise no_price_columns(path)
    if request.tariff.attributes:
        routes, remedy = request.tariff.routes, "Give `dig_price` alone"
        if routes.reach_column or routes.existing_column:
            remedy = f"Leave out `{'reach' if routes.reach_column else 'existing'}_column`"
        raise InputError(f"{path} is an STP file, which has no columns. {remedy}.")
    network, root, demand = parse_stp(path, text, request.tariff, request.notes)
    if request.wants_demand and demand is not None and request.demand_column is not None:
        raise InputError("`demand_column` names a column of `demands`. Give that table too.")
    geography = Skeleton(network.labels, network.tail, network.head, {}).located(request, None, {})
    return Reading(str(path), network, geography, root=root, demand=demand)
