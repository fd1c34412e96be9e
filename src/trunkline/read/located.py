"""Gives a table or a graph its positions, and prices its links by length where it has no costs."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from trunkline.base.arrays import NONE, Floats, Ints, indices
from trunkline.base.errors import InputError, counted, listing
from trunkline.model.geography import LON_LAT, Columns, Geography, link_geography
from trunkline.model.network import Network
from trunkline.read.request import Request
from trunkline.read.spelling import Names
from trunkline.read.tables.links import link_costs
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
        if given is None:
            return own
        nodes = Names(self.labels, self.aliases).known(given.labels)
        if (nodes == NONE).all():
            raise InputError(
                f"`nodes` names no node of the network, whose labels are "
                f"{listing(self.labels, 5)}. Use the same labels in both."
            )
        xy = np.full((len(self.labels), 2), np.nan)
        if own is not None and own.crs == given.crs:
            xy[:] = own.xy
        xy[nodes[nodes != NONE]] = given.shapes[nodes != NONE]
        if lacking := self._unplaced(xy):
            request.notes.append(
                f"No position is given for {counted(len(lacking), 'node')}: {listing(lacking)}."
            )
        geography = link_geography(given.crs, xy, self.tail, self.head, columns)
        return replace(geography, osm_credit=own is not None and own.osm_credit)

    def priced(
        self, table: Table, request: Request, geography: Geography | None, *, measured: bool
    ) -> Network:
        """`measured` lets lengths stand in for costs that the table lacks."""

        def measure() -> Floats:
            if geography is None or geography.crs != LON_LAT:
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
        digs = tariff.digs(table, request.notes)
        return tariff.network(self.labels, self.tail, self.head, costs, digs)

    def _unplaced(self, xy: Floats) -> list[Hashable]:
        linked = np.bincount(np.append(self.tail, self.head), minlength=len(xy)) > 0
        return [self.labels[node] for node in indices(linked & np.isnan(xy[:, 0])).tolist()]
