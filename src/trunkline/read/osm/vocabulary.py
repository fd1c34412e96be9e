"""One meaning for streets, whoever exported them: their class, their level and their origin."""

import json
import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np

from trunkline.base.arrays import Bools
from trunkline.base.errors import counted
from trunkline.model.geography import Columns, objects
from trunkline.read.tables.values import members

STREET_TAGS = "name", "highway", "surface", "bridge", "tunnel", "rent", "buy", "owned"
BUILDING_TAGS = "name", "building", "addr:street", "addr:housenumber", "building:levels"

_NOT_STREETS = {
    *("motorway", "motorway_link", "raceway"),  # closed to digging
    *("proposed", "planned", "construction", "no", "none"),  # not there yet
    *("abandoned", "razed", "demolished", "dismantled", "removed", "destroyed"),  # or any more
    *("platform", "bus_stop", "corridor", "elevator", "services", "rest_area"),  # not ways to go
    *("river", "stream", "canal", "drain", "water"),  # classes of Geofabrik's and Overture's
    *("rail", "light_rail", "subway", "tram", "monorail", "narrow_gauge", "miniature_railway"),
    *("funicular", "rack", "drag_lift", "chair_lift", "cable_car", "gondola", "goods"),
}
_OTHER_WAYS = "waterway", "railway", "aerialway", "barrier", "man_made", "power", "natural"
_IDS = "osm_id", "osmid", "@id", "osm_way_id"
_ELEMENT = re.compile(r"(?:way|relation)/\d+")
_PACKED = "other_tags", "all_tags", "tags"
_PAIR = re.compile(r'"((?:[^"\\]|\\.)*+)"\s*=>\s*"((?:[^"\\]|\\.)*+)"')
_NO = {"", "none", "nan", "no", "n", "f", "false", "0", "0.0", "building_passage"}


def is_street(highway: str) -> bool:
    """Where ways were merged into one edge, each of them must be a street."""
    return _NOT_STREETS.isdisjoint(members(highway.casefold()))


def is_building(building: object) -> bool:
    return building not in (None, "", "no", "entrance")


def note_left_out(kinds: Counter[str], notes: list[str]) -> None:
    if kinds:
        shown = ", ".join(f"{count:,} {kind[:40]}" for kind, count in kinds.most_common(12))
        notes.append(f"Left out ways that are not streets to dig along: {shown}.")


def texts(columns: Columns, *names: str) -> list[str] | None:
    """The first of these columns that there is, in any letter case, with "" for a gap."""
    titles = {title.casefold(): title for title in reversed(columns)}
    title = next((titles[name] for name in names if name in titles), None)
    if title is None:
        return None
    return ["" if x is None or x != x else str(x).strip() for x in columns[title].tolist()]


def surveyed(columns: Columns) -> Bools | None:
    """Which rows have an id from OpenStreetMap, or `None` for a layer that is not from there."""
    found = [ids for name in _IDS if (ids := texts(columns, name)) is not None]
    if not found and (ids := texts(columns, "id")) and any(map(_ELEMENT.fullmatch, ids[:100])):
        found = [ids]
    if not found:
        return None
    return np.asarray(np.any([[x not in ("", "0", "0.0") for x in ids] for ids in found], axis=0))


def with_tags(columns: Columns, tags: Iterable[str]) -> Columns:
    """With a column for each of these tags, wherever the export keeps it."""
    columns, tags = dict(columns), list(dict.fromkeys(tags))
    for packed in filter(columns.__contains__, _PACKED):
        rows = [unpacked_tags(cell) for cell in columns[packed].tolist()]
        for tag in tags:
            if any(values := [row.get(tag) for row in rows]):
                own = texts(columns, tag.casefold()) or [""] * len(rows)
                title = next((t for t in columns if t.casefold() == tag.casefold()), tag)
                columns[title] = objects(a or b for a, b in zip(own, values, strict=True))
    if texts(columns, "highway") is None and (classes := texts(columns, "fclass")):
        columns["highway"] = objects(re.sub(r"_grade\d$", "", each) or None for each in classes)
        for level in filter(columns.__contains__, ("bridge", "tunnel")):
            spelled = {"T": "yes", "F": None}
            columns[level] = objects(spelled.get(x, x) for x in texts(columns, level) or ())
    return columns


def unpacked_tags(cell: Any) -> dict[str, Any]:
    """From GDAL's "key"=>"value" text, from JSON, or from a mapping or a list of pairs."""
    if isinstance(cell, str) and not cell.startswith("{"):
        pairs = _PAIR.findall(cell)
        return {k: re.sub(r"\\(.)", r"\1", v) if "\\" in v else v for k, v in pairs}
    with suppress(ValueError, TypeError, RecursionError):
        return dict(json.loads(cell) if isinstance(cell, str) else cell or ())
    return {}


def streets_among(columns: Columns, known: Bools, notes: list[str]) -> Bools:
    """A line that is not `known` to OpenStreetMap was drawn by hand, and needs no class."""
    classes = texts(columns, "highway") or [""] * len(known)
    others = {name: values for name in _OTHER_WAYS if (values := texts(columns, name))}
    verdict, has_classes = {each: is_street(each) for each in set(classes)}, any(classes)
    kept, left_out = np.ones(len(known), np.bool_), Counter[str]()
    for row, highway in enumerate(classes):
        kind = None if verdict[highway] else highway
        if not highway and known[row]:
            unclassed = "with no highway tag" if has_classes else None
            kind = next((name for name, values in others.items() if values[row]), unclassed)
        if kind is not None:
            kept[row] = False
            left_out[kind] += 1
    note_left_out(left_out, notes)
    return kept


def on_the_level(columns: Columns, count: int, notes: list[str]) -> Bools:
    """False for a bridge or a tunnel."""
    level = np.ones(count, np.bool_)
    for name in "bridge", "tunnel":
        if cells := texts(columns, name):
            verdict = {cell: _NO.issuperset(members(cell.casefold())) for cell in set(cells)}
            level &= np.array([verdict[cell] for cell in cells], np.bool_)
    # OSMnx gives a merged edge the tags of all its ways, and does not say where each holds.
    ids = texts(columns, "osmid") if not level.all() else None
    merged = np.array([len(members(each)) > 1 for each in ids], np.bool_) if ids else level
    if (partly := merged & ~level).any():
        notes.append(
            f"Sites may join {counted(int(partly.sum()), 'merged edge')} of which some part is a "
            "bridge or a tunnel. To keep them off that part, give the extract, or simplify with "
            "edge_attrs_differ=['bridge', 'tunnel']."
        )
    return level | partly
