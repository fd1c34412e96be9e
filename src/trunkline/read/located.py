"""Gives a table or a graph its positions, and prices its links by length where it has no costs."""

from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from trunkline.base.arrays import NONE, Floats, Ints, indices
from trunkline.base.errors import InputError, counted, listing, quoted
from trunkline.model.geography import LON_LAT, Columns, Geography, great_circle, link_geography
from trunkline.model.network import Network
from trunkline.read.limits.unused import warn_if_unused
from trunkline.read.prices.per_metre import for_whole_links, no_price_columns, note_flat_prices
from trunkline.read.prices.tariff import Costs
from trunkline.read.request import Request
from trunkline.read.spelling import Names
from trunkline.read.tables.links import link_costs, link_lengths
from trunkline.read.tables.table import Table


@dataclass(frozen=True)
class Skeleton:
    """A network before it has prices."""

    labels: Sequence[Hashable]
    tail: Ints
    head: Ints
    aliases: Mapping[str, int]

    def located(
        self, request: Request, own: Geography | None, columns: Columns
    ) -> Geography | None:
        """The table of nodes adds to the network's `own` positions, and overrides them."""
        given = request.nodes
        if own is not None and own.crs is None and request.crs is not None:
            own = self._placed(own, request.crs)
        if given is None:
            return own
        nodes = Names(self.labels, self.aliases).known(given.labels)
        if (nodes == NONE).all():
            raise InputError(
                f"`nodes` names no node of the network, whose labels are "
                f"{listing(self.labels, 5)}. Use the same labels in both."
            )
        xy = np.full((len(self.labels), 2), np.nan)
        if own is not None and own.crs == (given.crs or request.crs):
            xy[:] = own.xy
        xy[nodes[nodes != NONE]] = given.shapes[nodes != NONE]
        if lacking := self._unplaced(xy):
            request.notes.append(
                f"No position is given for {counted(len(lacking), 'node')}: {listing(lacking)}."
            )
        geography = link_geography(given.crs, xy, self.tail, self.head, columns)
        if given.crs is None and request.crs is not None:
            geography = self._placed(geography, request.crs)
        return replace(geography, osm_credit=own is not None and own.osm_credit)

    def priced(
        self, table: Table, request: Request, geography: Geography | None, *, measured: bool
    ) -> Network:
        """`measured` lets lengths stand in for costs that the table lacks."""

        def measure() -> Floats:
            if geography is None or geography.crs not in (LON_LAT, request.crs or LON_LAT):
                lacking = list(self.labels)
            elif np.isnan(geography.length).any():
                lacking = self._unplaced(geography.xy)
            else:
                request.notes.append("Each link's cost is its great-circle length in metres.")
                return geography.length
            raise InputError(
                f"{table.path}: the links have no cost, weight or length (they have: "
                f"{listing(table.header, 20) or 'nothing'}), and cannot be measured without the "
                f"longitude and latitude of {counted(len(lacking), 'node')}: "
                f"{listing(lacking, 30)}. Give those in `nodes`, a table of "
                "node,lon,lat, or name the costs with `cost_column`."
            )

        tariff = request.tariff
        costs = link_costs(table, tariff, request.cost_column, measure if measured else None)
        costs = _whole(costs, table, request, geography)
        if tariff.is_limited:
            costs = _measured(costs, table, request, geography)
        costs = tariff.with_routes(costs, table, request.cost_column)
        digs = tariff.digs(table, request.notes)
        return tariff.network(self.labels, self.tail, self.head, costs, digs)

    def _placed(self, drawing: Geography, crs: str) -> Geography:
        from trunkline.read.layers.crs import checked_crs
        from trunkline.read.maps.plane import reprojected

        known = indices(np.isfinite(drawing.xy[:, 0]))
        names = [f"The node {quoted(self.labels[node])}" for node in known.tolist()]
        checked_crs(None, crs, drawing.xy[known], "The nodes", names.__getitem__, [])
        lon_lat = np.full_like(drawing.xy, np.nan)
        lon_lat[known] = reprojected(drawing.xy[known], crs, LON_LAT)
        length = great_circle(lon_lat[self.tail], lon_lat[self.head])
        return replace(
            drawing, crs=crs, length=np.where(drawing.length >= 0, drawing.length, length)
        )

    def _unplaced(self, xy: Floats) -> list[Hashable]:
        linked = np.bincount(np.append(self.tail, self.head), minlength=len(xy)) > 0
        return [self.labels[node] for node in indices(linked & np.isnan(xy[:, 0])).tolist()]


def _measured(costs: Costs, table: Table, request: Request, geography: Geography | None) -> Costs:
    """With the links' lengths as their spans, where their costs are known to be something else."""
    routes, is_street = request.tariff.routes, geography is not None and geography.osm_credit
    if request.per_metre or (is_street and request.cost_column not in (None, "length")):
        routes.refuse_other_costs(table.path)
    elif costs.length is not None:
        is_other = table.has([request.cost_column or "cost"]) and request.cost_column != "length"
        if is_other and (routes.drops_by or (routes.has_reach and not routes.reach_column)):
            option = "cost_column" if routes.drops_by else "reach_column"
            remedy = f"Routes are measured by the links' costs, unless `{option}` names it."
            warn_if_unused(table, ["length"], remedy)
        return costs
    if (metres := link_lengths(table)) is None and geography is not None:
        metres = None if np.isnan(geography.length).any() else geography.length
    return costs._replace(span=metres)


def _whole(costs: Costs, table: Table, request: Request, geography: Geography | None) -> Costs:
    """The costs of whole links, where the columns are those of a metre."""
    has_column = request.cost_column != "length" and (request.cost_column or table.has(["cost"]))
    is_priced = costs.own is not None or bool(has_column)
    if not request.per_metre:
        if costs.own is not None or (is_priced and geography and geography.osm_credit):
            with suppress(InputError):  # a column that nothing asked for may hold anything
                if (lengths := link_lengths(table)) is not None:
                    note_flat_prices(costs, lengths, request.cost_column, request.notes)
        return costs
    if not is_priced:
        raise no_price_columns(table.path)
    if (metres := link_lengths(table)) is None and geography is not None:
        metres = geography.length
    if metres is None or np.isnan(metres).any():
        raise InputError(
            f"{table.path}: `per_metre` needs each link's length. Add a column 'length', or give "
            "the positions of the `nodes`."
        )
    return for_whole_links(costs._replace(length=metres) if costs.own else costs, metres)
