"""Reads a plan back from JSON. Its shape is checked here, and its figures by `verify`."""

import json
import math
import os
from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from trunkline.base.errors import InputError, quoted
from trunkline.model.plan import (
    FORMATS,
    Baselines,
    Contents,
    Link,
    Opened,
    PlanData,
    Route,
    contents_of,
)
from trunkline.model.problem import ProblemData
from trunkline.read.files.limits import within_memory
from trunkline.read.files.text import read_text

_REMEDY = "Give a plan as Trunkline writes it in JSON."
_LARGEST = 1e200  # above any plan's cost, and still safe to multiply by a price


@within_memory()
def plan_from_file(path: str | os.PathLike[str], problem: ProblemData | None) -> PlanData:
    text = read_text(Path(path))
    try:
        document = json.loads(text, object_pairs_hook=partial(_object, path))
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}: this is not JSON, or it is cut off ({error.msg}). "
            f"{_REMEDY}"
        ) from None
    except (RecursionError, ValueError):
        raise InputError(f"{path}: the JSON is too deep or too long. {_REMEDY}") from None
    plan = _plan(_Fields(document, str(path)), problem)
    if problem is not None and (version := contents_of(plan).format) != problem.format:
        raise InputError(
            f"{path}: the plan has format {version}, and plans for this problem have format "
            f"{problem.format}. Give the prices and choices that this plan was made for."
        )
    if problem is not None and (stranger := _stranger(plan, problem)):
        raise InputError(
            f"{path}: the problem has no {stranger}. Give the problem that this plan was made for."
        )
    return plan


def _object(path: object, fields: list[tuple[str, Any]]) -> dict[str, Any]:
    """Readers of JSON differ on which of two fields of one name counts."""
    values = dict(fields)
    if len(values) < len(fields):
        name = Counter(name for name, _ in fields).most_common(1)[0][0]
        raise InputError(f"{path}: an object has two fields {quoted(name)}. Keep one.")
    return values


def _stranger(plan: PlanData, problem: ProblemData) -> str | None:
    """Something that the plan names and the problem lacks."""
    network, routes = problem.network, (contents_of(plan).routes or {}).values()
    for link in plan.links:
        if not network.has_link(link.index, link.tail, link.head):
            return f"link {link.index} from {quoted(link.tail)} to {quoted(link.head)}"
    for step in (step for route in routes for step in route.links):
        if not 0 <= step < len(network.tail):
            return f"link {quoted(step)}"
    if contents_of(plan).format == 2:
        sizes = [size.name for size in network.catalogue or ()] or ["rent", "buy"]
        if strange := [link.size for link in plan.links if link.size not in sizes]:
            return f"size {quoted(strange[0])}"
    known = network.saved_numbers()
    nodes = [*plan.sources, *(end for route in routes for end in route[:2])]
    nodes += [*plan.unserved, *(each.node for each in plan.opened)]
    return next((f"node {quoted(node)}" for node in nodes if node not in known), None)


@dataclass(frozen=True)
class _Fields:
    """A JSON object whose fields are checked as they are taken."""

    values: Any
    place: str

    def take(self, name: str, kinds: tuple[type, ...], wanted: str, default: Any = None) -> Any:
        if not isinstance(self.values, dict):
            raise InputError(f"{self.place}: expected a JSON object. {_REMEDY}")
        value = self.values.get(name, default)
        if type(value) not in kinds:
            raise self.wrong(name, wanted)
        return value

    def wrong(self, name: str, wanted: str) -> InputError:
        found = quoted(self.values[name]) if name in self.values else "missing"
        return InputError(f'{self.place}: "{name}" must be {wanted}, but is {found}. {_REMEDY}')

    def number(self, name: str) -> float:
        value = self.take(name, (int, float), "a number")
        if not abs(value) <= _LARGEST:
            raise self.wrong(name, f"a finite number below {_LARGEST:g}")
        return float(value)

    def whole(self, name: str) -> int:
        """JSON makes no difference between 3 and 3.0."""
        value = self.take(name, (int, float), "a whole number")
        if not _is_whole(value):
            raise self.wrong(name, "a whole number")
        return int(value)

    def number_or_none(self, name: str) -> float | None:
        return None if self.values.get(name) is None else self.number(name)

    def label(self, name: str) -> Hashable:
        return self._hashable(name, self.take(name, (str, int, float, bool, list), "a label"))

    def labels(self, name: str) -> tuple[Hashable, ...]:
        return tuple(self._hashable(name, item) for item in self.take(name, (list,), "a list", []))

    def entries(self, name: str) -> list["_Fields"]:
        values = enumerate(self.take(name, (list,), "a list"))
        return [_Fields(entry, f"{self.place}, {name}[{at}]") for at, entry in values]

    def _hashable(self, name: str, value: Any, depth: int = 0) -> Hashable:
        if isinstance(value, dict) or depth > 50:
            raise self.wrong(name, "made of text, numbers and short lists")
        if isinstance(value, list):
            return tuple(self._hashable(name, item, depth + 1) for item in value)
        label: Hashable = value
        return label


def _is_whole(value: Any) -> bool:
    return type(value) is int or (type(value) is float and value.is_integer())


def _plan(fields: _Fields, problem: ProblemData | None) -> PlanData:
    version = fields.whole("format")
    if version not in FORMATS:
        raise InputError(
            f"{fields.place}: the plan has format {version}, and this version reads formats "
            f"up to {FORMATS[-1]}. Upgrade Trunkline."
        )
    links = [(_link if version == 1 else _sized_link)(entry) for entry in fields.entries("links")]
    details = dict(fields.take("details", (dict,), "an object", {}))
    if details.get("source") is not None:
        details["source"] = _Fields(details, f"{fields.place}, details").label("source")
    ways = "rent_everything", "buy_everything", "shortest_routes"
    baselines = partial(Baselines, *(fields.number_or_none(f"{way}_cost") for way in ways))
    routes = partial(tuple, _routes(fields)) if "routes" in fields.values else None
    plan = PlanData(
        method=fields.take("method", (str,), "text"),
        status=fields.take("status", (str,), "text"),
        cost=fields.number("cost"),
        buy_cost=fields.number("buy_cost"),
        rent_cost=fields.number("rent_cost"),
        lower_bound=fields.number_or_none("lower_bound"),
        gap=fields.number_or_none("gap"),
        guarantee=fields.number_or_none("guarantee"),
        seconds=fields.number_or_none("seconds") or 0.0,
        sources=fields.labels("sources"),
        skipped=fields.labels("skipped"),
        details=details,
        _contents=Contents(problem, partial(tuple, links), baselines, routes, version),
    )
    return plan if version == 1 else _with_choices(plan, fields)


def _with_choices(plan: PlanData, fields: _Fields) -> PlanData:
    opened = (
        Opened(entry.label("node"), entry.number("flow"), entry.number("cost"))
        for entry in fields.entries("opened")
    )
    return replace(
        plan,
        revenue=fields.number("revenue"),
        opened=tuple(opened),
        unserved=fields.labels("unserved"),
        _forgone=fields.number("objective") - plan.cost,
    )


def _routes(fields: _Fields) -> list[Route]:
    routes = []
    for route in fields.entries("routes"):
        steps = route.take("links", (list,), "a list")
        if not all(map(_is_whole, steps)):
            raise route.wrong("links", "a list of links' indexes")
        ends = route.label("from"), route.label("to")
        routes.append(Route(*ends, route.number("demand"), tuple(map(int, steps))))
    return routes


def _link(fields: _Fields) -> Link:
    action = fields.take("action", (str,), '"buy" or "rent"')
    if action not in ("buy", "rent"):
        raise fields.wrong("action", '"buy" or "rent"')
    return Link(
        fields.whole("index"),
        fields.label("from"),
        fields.label("to"),
        None if fields.values.get("key") is None else fields.label("key"),
        action,
        fields.number("flow"),
        fields.number("cost"),
    )


def _sized_link(fields: _Fields) -> Link:
    link, size, count = _link(fields), fields.take("size", (str,), "text"), fields.whole("count")
    if not abs(count) <= _LARGEST:
        raise fields.wrong("count", f"a whole number below {_LARGEST:g}")
    dig = fields.number_or_none("dig_cost")
    return replace(link, size=size, count=count, dig_cost=math.nan if dig is None else dig)
