"""A priced network from the lines of a map."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from trunkline.base.arrays import NONE, Bools, Ints
from trunkline.base.errors import InputError, counted, quoted
from trunkline.model.geography import Geography
from trunkline.read.layers.layer import STREETS, read_layer
from trunkline.read.maps.drawing import Drawing, layer_drawing
from trunkline.read.maps.gaps import note_gaps
from trunkline.read.maps.lines import Pieces, shares
from trunkline.read.maps.repairs import TOLERANCE
from trunkline.read.prices.per_metre import for_whole_links, no_price_columns, note_flat_prices
from trunkline.read.prices.tariff import Costs
from trunkline.read.request import Reading, Request, Streets
from trunkline.read.tables.links import link_costs, own_prices
from trunkline.read.tables.table import Table

_YES = {"yes", "y", "true", "t", "1", "1.0"}
_NO = {"no", "n", "false", "f", "0", "0.0", "none"}


def layer_streets(origin: Any, request: Request) -> Reading:
    layer, notes = read_layer(origin, request.layer, STREETS, request), request.notes
    drawing = layer_drawing(layer, request).mended(request.snap, notes)
    tolerance = TOLERANCE if request.snap is None else request.snap
    note_gaps(drawing.lines, drawing.spot, drawing.level, drawing.known, tolerance, notes)
    reading = street_network(drawing, request)
    return replace(reading, hint=layer.hint, has_buildings=layer.has_buildings)


def street_network(drawing: Drawing, request: Request) -> Reading:
    lines, spot, table = drawing.lines, drawing.spot, drawing.table
    uses = np.bincount(spot)
    uses[spot[lines.is_end]] += 1
    stops = np.flatnonzero(uses[spot] > 1)
    # Nodes are numbered as the lines reach them, which is the same in every CRS.
    points = stops[np.sort(np.unique(spot[stops], return_index=True)[1])]
    number = np.full(len(uses), NONE, np.int32)
    number[spot[points]] = np.arange(len(points))
    pieces = lines.split(number[spot])
    named = zip(spot[points].tolist(), junction_labels(0, len(points)), strict=True)
    labels = [drawing.ids.get(each, unnamed) for each, unnamed in named]
    row = drawing.row[pieces.line]
    costs, digs = _costs(drawing, row, pieces, request), request.tariff.digs(table, request.notes)
    costs = _with_routes(costs, drawing, pieces, request)
    network = request.tariff.network(labels, pieces.tail, pieces.head, costs, digs and digs.of(row))
    geography = Geography(
        lines.plane.crs,
        lines.xy[points],
        pieces.bends,
        pieces.length,
        np.zeros(len(row), np.bool_),
        row,
        drawing.columns,
        osm_credit=drawing.is_osm,
    )
    by_length = request.tariff.by_cost and request.cost_column is None
    streets = Streets(drawing.level[pieces.line], costs.per_metre(pieces.length), by_length)
    return Reading(str(table.path), network, geography, streets)


def junction_labels(first: int, count: int) -> list[Hashable]:
    return [f"junction {node + 1}" for node in range(first, first + count)]


def _costs(drawing: Drawing, row: Ints, pieces: Pieces, request: Request) -> Costs:
    table, tariff, costs = drawing.table, request.tariff, Costs(pieces.length)
    if request.cost_column is not None:
        costs = _of_pieces(link_costs(table, tariff, request.cost_column), drawing, pieces, request)
    elif not tariff.by_cost:
        costs = _of_pieces(Costs(None, own_prices(table)), drawing, pieces, request)
    elif request.per_metre:
        raise no_price_columns(table.path)
    elif table.has(["rent"]) and table.has(["buy"]):
        request.notes.append("Streets are priced by length, not by the columns rent and buy.")
    if (column := table.find(["owned"])) is None:
        return costs
    owned = _flags(table, column)
    request.notes.append(
        f"Took {counted(int(owned.sum()), 'street')} as already owned, by the column 'owned'."
    )
    return costs._replace(owned=owned[row])


def _with_routes(costs: Costs, drawing: Drawing, pieces: Pieces, request: Request) -> Costs:
    """What a feature adds to a route is for the whole of it, as its own prices are."""
    routes, table, row = request.tariff.routes, drawing.table, drawing.row[pieces.line]
    if request.cost_column not in (None, "length") or request.per_metre:
        routes.refuse_other_costs(table.path)
    span = pieces.length
    if (stated := routes.spans(table, request.cost_column)) is not None:
        span = stated[row] * shares(row if drawing.feature is None else drawing.feature[row], span)
    existing = routes.existing(table, request.tariff.catalogue)
    return costs._replace(span=span, existing=None if existing is None else existing[row])


def _of_pieces(costs: Costs, drawing: Drawing, pieces: Pieces, request: Request) -> Costs:
    """A feature's own prices are for the whole of it, so its pieces share them by length."""
    row = drawing.row[pieces.line]
    feature = row if drawing.feature is None else drawing.feature[row]
    of_row = np.zeros(len(drawing.table.rows))
    of_row[row] = np.bincount(feature, pieces.length)[feature]
    if request.per_metre:
        costs = for_whole_links(costs, of_row)
    else:
        note_flat_prices(costs, of_row, request.cost_column, request.notes)
    share, length, own = shares(feature, pieces.length), costs.length, costs.own
    return Costs(
        pieces.length if length is None else length[row] * share,
        own and (own[0][row] * share, own[1][row] * share),
    )


def _flags(table: Table, column: int) -> Bools:
    words = [str(cell).casefold() for cell in table.cells(column)]
    for row, word in enumerate(words):
        if word not in _YES and word not in _NO:
            raise InputError(
                f"{table.place(column)(row)}: {quoted(word)} is neither yes nor no. "
                "Write one of them, or rename the column."
            )
    return np.array([word in _YES for word in words])
