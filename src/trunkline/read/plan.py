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
from trunkline.model.catalogue import FITS
from trunkline.model.limits import Feeder, Limits
from trunkline.model.plan import (
    FORMATS,
    Baselines,
    Contents,
    Link,
    Opened,
    PlanData,
    Route,
    Served,
    contents_of,
)
from trunkline.model.problem import ProblemData
from trunkline.read.files.limits import within_memory
from trunkline.read.files.text import read_text

_REMEDY = "Give a plan as Trunkline writes it in JSON."
_ACTIONS = "buy", "rent"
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
            f"{problem.format}. Give the prices, choices and limits that this plan was made for."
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
    if contents_of(plan).format > 1 and (size := _strange_size(plan, problem)):
        return size
    known = network.saved_numbers()
    nodes = [*plan.sources, *(end for route in routes for end in route[:2])]
    nodes += [*plan.unserved, *(each.node for each in plan.opened)]
    nodes += [node for site in plan.sites for node in (site.node, site.fed_by)]
    return next((f"node {quoted(node)}" for node in nodes if node not in known), None)


def _strange_size(plan: PlanData, problem: ProblemData) -> str | None:
    limits = problem.limits or Limits()
    feeder = limits.feeder or Feeder(())
    names = {
        "distribution": [size.name for size in problem.network.catalogue or ()] or ["rent", "buy"],
        "feeder": [size.name for size in feeder.catalogue],
        "source": [size.name for size in limits.sources.sizes],
        "facility": [size.name for size in feeder.facilities.sizes],
    }
    sized = [(link.tier, link.size) for link in plan.links]
    stations = [(each.kind, each.size) for each in plan.opened if each.kind and each.size]
    for kind, size in *sized, *stations:
        if size not in names[kind]:
            return f"{'' if kind == 'distribution' else f'{kind} '}size {quoted(size)}"
    return None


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

    def one_of(self, name: str, words: tuple[str, ...], default: str | None = None) -> Any:
        wanted = " or ".join(f'"{word}"' for word in words)
        if (word := self.take(name, (str,), wanted, default)) not in words:
            raise self.wrong(name, wanted)
        return word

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
    links = list(map((_link, _sized_link, _loaded_link)[version - 1], fields.entries("links")))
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
    if version > 1:
        plan = _with_choices(plan, fields)
    return _with_limits(plan, fields) if version == 3 else plan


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


def _with_limits(plan: PlanData, fields: _Fields) -> PlanData:
    opened = (
        replace(
            each,
            kind=entry.one_of("kind", ("source", "facility")),
            size=entry.take("size", (str, type(None)), "text"),
            load=entry.number("load"),
        )
        for each, entry in zip(plan.opened, fields.entries("opened"), strict=True)
    )
    sites = (
        Served(site.label("node"), site.label("fed_by"), site.number("route"), site.number("drop"))
        for site in fields.entries("sites")
    )
    if (site_cost := fields.number_or_none("site_cost")) is None:
        parts = [*(link.cost for link in plan.links), *(each.cost for each in plan.opened)]
        rest = plan.cost - math.fsum(parts)
        site_cost = rest if rest > FITS * plan.cost else 0.0
    plan = replace(plan, opened=tuple(opened), sites=tuple(sites), site_cost=site_cost)
    if fields.one_of("objective_kind", ("money", "demand"), "money") == "demand":
        return replace(plan, _forgone=0.0, _unserved_demand=fields.number("objective"))
    return plan


def _routes(fields: _Fields) -> list[Route]:
    routes = []
    for route in fields.entries("routes"):
        steps = route.take("links", (list,), "a list")
        if not all(map(_is_whole, steps)):
            raise route.wrong("links", "a list of links' indexes")
        ends = route.label("from"), route.label("to")
        routes.append(Route(*ends, route.number("demand"), tuple(map(int, steps))))
    return routes


def _link(fields: _Fields, actions: tuple[str, ...] = _ACTIONS) -> Link:
    action = fields.one_of("action", actions)
    return Link(
        fields.whole("index"),
        fields.label("from"),
        fields.label("to"),
        None if fields.values.get("key") is None else fields.label("key"),
        action,
        fields.number("flow"),
        fields.number("cost"),
    )


def _sized_link(fields: _Fields, actions: tuple[str, ...] = _ACTIONS) -> Link:
    link = _link(fields, actions)
    size, count = fields.take("size", (str,), "text"), fields.whole("count")
    if not abs(count) <= _LARGEST:
        raise fields.wrong("count", f"a whole number below {_LARGEST:g}")
    dig = fields.number_or_none("dig_cost")
    return replace(link, size=size, count=count, dig_cost=math.nan if dig is None else dig)


def _loaded_link(fields: _Fields) -> Link:
    return replace(
        _sized_link(fields, (*_ACTIONS, "keep")),
        tier=fields.one_of("tier", ("distribution", "feeder")),
        load=fields.number("load"),
        length=fields.number("length"),
        drop=fields.number("drop"),
    )
