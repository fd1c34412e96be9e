"""The tables of demands and of pairs."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Floats, Longs
from trunkline.base.errors import Place
from trunkline.model.amounts import checked_demands
from trunkline.model.geography import Columns
from trunkline.read.tables.links import LINK_ENDS
from trunkline.read.tables.origins import table_columns
from trunkline.read.tables.table import Table

DEMAND = ("demand", "weight")
NODE = ("node", "site", "node_id", "id")
PAIR_ENDS = (*LINK_ENDS[0], "origin"), (*LINK_ENDS[1], "destination")


class Demands(NamedTuple):
    """Sites as a file names them, not yet looked up in the network."""

    labels: Sequence[Hashable]
    weights: Floats
    place: Place
    revenue: Floats | None = None  # NaN where a site must be served
    columns: Columns | None = None  # the table's others, such as an address
    consumers: Floats | None = None

    def only(self, rows: Longs) -> "Demands":
        return Demands(
            [self.labels[row] for row in rows.tolist()],
            self.weights[rows],
            lambda at: self.place(rows[at]),
            None if self.revenue is None else self.revenue[rows],
            self.columns and {name: values[rows] for name, values in self.columns.items()},
            None if self.consumers is None else self.consumers[rows],
        )


class Traffic(NamedTuple):
    """Pairs as a file names them. Each of the two ends has its labels and their place."""

    ends: list[tuple[Sequence[Hashable], Place]]
    weights: Floats


def table_demands(table: Table, demand_column: str | None, revenue_column: str | None) -> Demands:
    """A table with no columns but the nodes and their revenue gives each a demand of 1."""
    table.warn_if_empty("sites")
    node, revenue = table.column(NODE), revenues(table, revenue_column)
    is_apart = revenue_column is not None and not table.has(DEMAND)
    weights = _amounts(table, 1 + is_apart, demand_column)
    columns = table_columns(table, without=[node]) if len(table.header) > 2 else None
    return Demands(table.labels(node), weights, table.place(node), revenue, columns)


def table_pairs(table: Table, demand_column: str | None) -> Traffic:
    """A table with no columns but the two ends gives each pair a demand of 1."""
    table.warn_if_empty("pairs")
    return Traffic(
        [(table.labels(end), table.place(end)) for end in map(table.column, PAIR_ENDS)],
        _amounts(table, 2, demand_column),
    )


def demand_amounts(table: Table, demand_column: str | None) -> Floats:
    names = [demand_column] if demand_column else DEMAND
    column = table.column(names, "Name the right one with `demand_column`.")
    return checked_demands(table.numbers(column)[0], table.place(column))


def revenues(table: Table, revenue_column: str | None) -> Floats | None:
    if revenue_column is None:
        return None
    column = table.column([revenue_column], "Name the right one with `revenue_column`.")
    return checked_revenues(table.numbers(column, gaps=[column])[0], table.place(column))


def checked_revenues(revenue: Floats, place: Place) -> Floats:
    checked_demands(np.where(np.isnan(revenue), 0.0, revenue), place)
    return revenue + 0.0


def _amounts(table: Table, label_columns: int, demand_column: str | None) -> Floats:
    if len(table.header) == label_columns and demand_column is None:
        return np.ones(len(table.rows))
    return demand_amounts(table, demand_column)
