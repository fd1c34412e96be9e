"""What graphs and map layers say of each link: the plan's figures, then the input's own."""

from collections.abc import Sequence
from typing import Any, TypeAlias

from trunkline.base.arrays import Ints
from trunkline.model.geography import Columns
from trunkline.model.plan import PlanData, contents_of
from trunkline.model.problem import ProblemData

Table: TypeAlias = dict[str, list[Any]]
"""Columns of plain values by name, with `None` for a gap."""

_RESERVED = ("fid", "geom", "geometry", "from", "to", "key")


def link_fields(plan: PlanData) -> tuple[str, ...]:
    if contents_of(plan).format == 1:
        return "action", "flow", "cost"
    return "action", "size", "count", "flow", "cost", "dig_cost"


def figures(plan: PlanData) -> Table:
    return {name: [getattr(link, name) for link in plan.links] for name in link_fields(plan)}


def link_table(problem: ProblemData, links: Ints, figures: Table) -> Table:
    network, geography = problem.network, problem.geography
    table: Table = {
        "index": links.tolist(),
        "from": network.labels_of(network.tail[links]),
        "to": network.labels_of(network.head[links]),
    }
    if network.keys is not None:
        table["key"] = [network.keys[link] for link in links.tolist()]
    # A link of no length is free without being anyone's.
    owned = (network.buy[links] == 0) & (geography is None or geography.length[links] != 0)
    table |= figures | {"owned": owned.tolist()}
    if geography is None:
        return table
    table["metres"] = geography.length[links].tolist()
    table["connector"] = geography.connector[links].tolist()
    return with_attributes(table, geography.link_columns, geography.link_row[links].tolist())


def with_attributes(table: Table, columns: Columns, rows: Sequence[int]) -> Table:
    """A name that is taken, in any case as a GeoPackage sees it, gets `input_` in front."""
    table, taken = dict(table), {name.lower() for name in (*table, *_RESERVED)}
    for name, column in columns.items():
        while not name or name.lower() in taken:
            name = f"input_{name}"
        taken.add(name.lower())
        # Times finer than microseconds would become whole numbers.
        values = (column.astype("M8[us]") if column.dtype.kind == "M" else column).tolist()
        table[name] = [values[row] if row >= 0 else None for row in rows]
    return table


def is_gap(value: object) -> bool:
    return value is None or (isinstance(value, float) and value != value)
