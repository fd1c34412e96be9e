"""A plan as the text of a JSON or CSV file."""

import json
from typing import Any

from trunkline.model.plan import FORMAT, Link, PlanData, Route, contents_of, json_value
from trunkline.report.tables.spreadsheet import csv_text, text_cell


def plan_document(plan: PlanData) -> dict[str, Any]:
    figures = {
        "format": FORMAT,
        "method": plan.method,
        "status": plan.status,
        "cost": plan.cost,
        "buy_cost": plan.buy_cost,
        "rent_cost": plan.rent_cost,
        "lower_bound": plan.lower_bound,
        "gap": plan.gap,
        "guarantee": plan.guarantee,
        "seconds": plan.seconds,
        "rent_everything_cost": contents_of(plan).baselines.rent_everything,
        "buy_everything_cost": contents_of(plan).baselines.buy_everything,
        "sources": plan.sources,
        "skipped": plan.skipped,
    }
    lists = {"links": [_link_entry(link) for link in plan.links]}
    if (routes := contents_of(plan).routes) is not None:
        lists["routes"] = [_route_entry(route) for route in routes.values()]
    return {**json_value(figures), **lists, "details": json_value(plan.details)}


def _link_entry(link: Link) -> dict[str, Any]:
    return {
        "index": link.index,
        "from": json_value(link.tail),
        "to": json_value(link.head),
        **({} if link.key is None else {"key": json_value(link.key)}),
        "action": link.action,
        "flow": link.flow,
        "cost": link.cost,
    }


def _route_entry(route: Route) -> dict[str, Any]:
    ends = {"from": json_value(route.origin), "to": json_value(route.destination)}
    return {**ends, "demand": route.demand, "links": list(route.links)}


def plan_json(plan: PlanData) -> str:
    """Strict JSON in ASCII, with one line for each figure, link and route."""
    encode = json.JSONEncoder(allow_nan=False).encode
    lines = []
    for name, value in plan_document(plan).items():
        if name in ("links", "routes") and value:
            text = "[\n    " + ",\n    ".join(map(encode, value)) + "\n  ]"
        else:
            text = encode(value)
        lines.append(f'  "{name}": {text}')
    return "{\n" + ",\n".join(lines) + "\n}\n"


def plan_csv(plan: PlanData) -> str:
    """One row for each link in use."""
    has_keys = any(link.key is not None for link in plan.links)
    rows: list[list[object]] = [
        ["index", "from", "to", *(["key"] * has_keys), "action", "flow", "cost"]
    ]
    for link in plan.links:
        labels = [link.tail, link.head, *([link.key] * has_keys)]
        rows.append([link.index, *map(text_cell, labels), link.action, link.flow, link.cost])
    return csv_text(rows)
