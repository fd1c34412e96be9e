"""The tables of demands and of pairs."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Floats
from trunkline.base.errors import Place
from trunkline.model.amounts import checked_demands
from trunkline.read.tables.links import LINK_ENDS
from trunkline.read.tables.table import Table

DEMAND = ("demand", "weight")
NODE = ("node", "site", "node_id", "id")
PAIR_ENDS = (*LINK_ENDS[0], "origin"), (*LINK_ENDS[1], "destination")


class Demands(NamedTuple):
    """Sites as a file names them, not yet looked up in the network."""

    labels: Sequence[Hashable]
    weights: Floats
    place: Place


class Traffic(NamedTuple):
    """Pairs as a file names them. Each of the two ends has its labels and their place."""

    ends: list[tuple[Sequence[Hashable], Place]]
    weights: Floats


def table_demands(table: Table, demand_column: str | None) -> Demands:
    """A table with no column but the nodes gives each a demand of 1."""
    node = table.column(NODE)
    return Demands(table.labels(node), _amounts(table, 1, demand_column), table.place(node))


def table_pairs(table: Table, demand_column: str | None) -> Traffic:
    """A table with no columns but the two ends gives each pair a demand of 1."""
    return Traffic(
        [(table.labels(end), table.place(end)) for end in map(table.column, PAIR_ENDS)],
        _amounts(table, 2, demand_column),
    )


def demand_amounts(table: Table, demand_column: str | None) -> Floats:
    names = [demand_column] if demand_column else DEMAND
    column = table.column(names, "Name the right one with `demand_column`.")
    return checked_demands(table.numbers(column)[0], table.place(column))


def _amounts(table: Table, label_columns: int, demand_column: str | None) -> Floats:
    if len(table.header) == label_columns and demand_column is None:
        return np.ones(len(table.rows))
    return demand_amounts(table, demand_column)
