"""A plan as the text of a JSON or CSV file."""

import json
from collections.abc import Sequence
from typing import Any

from trunkline.model.plan import (
    Link,
    Opened,
    PlanData,
    Route,
    Served,
    contents_of,
    json_value,
    maximises_demand,
)
from trunkline.report.tables.columns import figures as link_figures, link_fields
from trunkline.report.tables.spreadsheet import csv_text, text_cell

_OF_FORMAT_2 = "revenue", "objective", "shortest_routes_cost", "opened", "unserved"
_OF_FORMAT_3 = "site_cost", "objective_kind"
_LINK_FIELDS = "tier action size count flow load length drop cost dig_cost"  # in format 3


def plan_document(plan: PlanData) -> dict[str, Any]:
    contents = contents_of(plan)
    columns = _LINK_FIELDS.split() if contents.format == 3 else link_fields(plan)
    figures = {
        "format": contents.format,
        "method": plan.method,
        "status": plan.status,
        "cost": plan.cost,
        "buy_cost": plan.buy_cost,
        "rent_cost": plan.rent_cost,
        "site_cost": plan.site_cost,
        "revenue": plan.revenue,
        "objective": plan.objective,
        "objective_kind": "demand" if maximises_demand(plan) else "money",
        "lower_bound": plan.lower_bound,
        "gap": plan.gap,
        "guarantee": plan.guarantee,
        "seconds": plan.seconds,
        "rent_everything_cost": contents.baselines.rent_everything,
        "buy_everything_cost": contents.baselines.buy_everything,
        "shortest_routes_cost": contents.baselines.shortest_routes,
        "sources": plan.sources,
        "skipped": plan.skipped,
        "opened": [_opened_entry(each, contents.format) for each in plan.opened],
        "unserved": plan.unserved,
    }
    later = (*_OF_FORMAT_2 * (contents.format < 2), *_OF_FORMAT_3 * (contents.format < 3))
    figures = {name: value for name, value in figures.items() if name not in later}
    lists = {"links": [_link_entry(link, columns) for link in plan.links]}
    if contents.format == 3:
        lists["sites"] = [_site_entry(site) for site in plan.sites]
    if (routes := contents.routes) is not None:
        lists["routes"] = [_route_entry(route) for route in routes.values()]
    return {**json_value(figures), **lists, "details": json_value(plan.details)}


def _link_entry(link: Link, columns: Sequence[str]) -> dict[str, Any]:
    entry = {"index": link.index, "from": json_value(link.tail), "to": json_value(link.head)}
    if link.key is not None:
        entry["key"] = json_value(link.key)
    for name in columns:
        entry[name] = json_value(getattr(link, name))
    return entry


def _opened_entry(opened: Opened, version: int) -> dict[str, Any]:
    names = "node kind size flow load cost" if version == 3 else "node flow cost"
    return {name: getattr(opened, name) for name in names.split()}


def _site_entry(site: Served) -> dict[str, Any]:
    return {name: json_value(getattr(site, name)) for name in ("node", "fed_by", "route", "drop")}


def _route_entry(route: Route) -> dict[str, Any]:
    ends = {"from": json_value(route.origin), "to": json_value(route.destination)}
    return {**ends, "demand": route.demand, "links": list(route.links)}


def plan_json(plan: PlanData) -> str:
    """Strict JSON in ASCII, with one line for each figure, link, station, site and route."""
    encode = json.JSONEncoder(allow_nan=False).encode
    lines = []
    for name, value in plan_document(plan).items():
        if name in ("links", "routes", "opened", "sites") and value:
            # One call is twice as fast as one for each. No text can hold this unescaped key.
            opening = f'{{"{next(iter(value[0]))}": '
            entries = encode(value)[1:-1].replace(f", {opening}", f",\n    {opening}")
            text = f"[\n    {entries}\n  ]"
        else:
            text = encode(value)
        lines.append(f'  "{name}": {text}')
    return "{\n" + ",\n".join(lines) + "\n}\n"


def plan_csv(plan: PlanData) -> str:
    """One row for each link in use."""
    has_keys, columns = any(link.key is not None for link in plan.links), link_figures(plan)
    rows: list[list[object]] = [["index", "from", "to", *(["key"] * has_keys), *columns]]
    for at, link in enumerate(plan.links):
        labels = [link.tail, link.head, *([link.key] * has_keys)]
        figures = (text_cell(link.size) if n == "size" else columns[n][at] for n in columns)
        rows.append([link.index, *map(text_cell, labels), *figures])
    return csv_text(rows)
