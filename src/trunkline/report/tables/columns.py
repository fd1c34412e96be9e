"""What graphs and map layers say of each link: the plan's figures, then the input's own."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from trunkline.base.arrays import Bools, Ints
from trunkline.model.geography import Columns
from trunkline.model.plan import PlanData, contents_of
from trunkline.model.problem import ProblemData
from trunkline.report.loads.links import far_ends, loadings
from trunkline.report.loads.stations import feeding, stations_of

Table: TypeAlias = dict[str, list[Any]]
"""Columns of plain values by name, with `None` for a gap."""

_RESERVED = ("fid", "geom", "geometry", "from", "to", "key")


def link_fields(plan: PlanData) -> tuple[str, ...]:
    if contents_of(plan).format == 1:
        return "action", "flow", "cost"
    more = ("tier", "load", "length", "drop") if contents_of(plan).format == 3 else ()
    return "action", "size", "count", "flow", "cost", "dig_cost", *more


def figures(plan: PlanData) -> Table:
    table = {name: [getattr(link, name) for link in plan.links] for name in link_fields(plan)}
    return table | load_figures(plan) if contents_of(plan).format == 3 else table


def load_figures(plan: PlanData) -> Table:
    """Each link's loading, and the station, route and drop at its far end, unless it is feeder."""
    stations, ends = feeding(stations_of(plan)), far_ends(plan)
    names = {node: station.name for node, station in stations.items()}
    return {
        "loading": loadings(plan),
        "station": [end and names.get(end.station) for end in ends],
        "route": [None if end is None or is_gap(end.route) else end.route for end in ends],
        "route_drop": [end and end.drop for end in ends],
    }


def backwards(plan: PlanData, problem: ProblemData) -> Bools:
    """Which links run from the input's head to its tail, as one of format 3 may."""
    if contents_of(plan).format < 3:
        return np.zeros(len(plan.links), np.bool_)
    numbers, tail = problem.network.saved_numbers(), problem.network.tail
    return np.array([numbers[link.tail] != tail[link.index] for link in plan.links], np.bool_)


def link_table(
    problem: ProblemData, links: Ints, figures: Table, turned: Bools | bool = False
) -> Table:
    network, geography = problem.network, problem.geography
    tail, head = network.tail[links], network.head[links]
    table: Table = {
        "index": links.tolist(),
        "from": network.labels_of(np.where(turned, head, tail)),
        "to": network.labels_of(np.where(turned, tail, head)),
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
