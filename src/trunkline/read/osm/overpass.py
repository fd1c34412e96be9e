"""The JSON that the Overpass API answers with, after `out body`, `out geom` or `out center`."""

import json
from collections import Counter
from pathlib import Path
from typing import Any

from trunkline.base.errors import InputError, quoted
from trunkline.read.files.limits import MOST_OVERPASS_OBJECTS, check_count
from trunkline.read.files.text import read_text
from trunkline.read.osm.elements import Element, Extract, Members, add_relation, add_way
from trunkline.read.osm.vocabulary import is_building

_UNNUMBERED = -(2**60)  # ids below this are ours, for points that the answer gives no id


def read_overpass(path: Path, *, streets: bool, buildings: bool) -> Extract:
    text = read_text(path)
    check_count(path, text.count("{") + text.count("["), MOST_OVERPASS_OBJECTS, "objects")
    try:
        answer = json.loads(text)
        if "error" in (remark := str(answer.get("remark", ""))):
            raise InputError(
                f"{path}: the server stopped before the answer was whole ({quoted(remark)}). "
                "Ask again, for a smaller area or with a longer timeout."
            )
        return _Answer(answer["elements"]).extract(streets, buildings)
    except InputError:
        raise
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError, OverflowError) as e:
        raise InputError(
            f"{path}: this cannot be read as an answer of Overpass ({repr(e)[:200]}). "
            "Check that it is whole, or download it again."
        ) from None


class _Answer:
    """An element often comes twice, the second time with no tags."""

    def __init__(self, elements: list[Any]) -> None:
        self._positions: dict[int, tuple[float, float]] = {}
        self._unnumbered: dict[tuple[float, float], int] = {}
        self._found: dict[str, dict[int, Any]] = {"node": {}, "way": {}, "relation": {}}
        for element in elements:
            if (kind := element["type"]) in self._found:
                self._found[kind].setdefault(_id(element["id"]), {}).update(element)

    def extract(self, streets: bool, buildings: bool) -> Extract:
        extract, ways = Extract([], [], Counter(), self._positions), self._found["way"]
        members: Members = {}
        for number, relation in self._found["relation"].items() if buildings else ():
            own = [each for each in relation.get("members", ()) if each["type"] == "way"]
            for member in (each for each in own if "geometry" in each):
                ways.setdefault(_id(member["ref"]), {"geometry": member["geometry"]})
            roles = [(_id(each["ref"]), str(each.get("role", ""))) for each in own]
            building = Element("relation", number, _tags(relation), [])
            if "center" in relation and not any(way in ways for way, _ in roles):
                building.ways.append([self._point(relation["center"])])
            add_relation(extract, members, building, roles)
        for number, node in self._found["node"].items():
            if "lon" in node:
                self._positions[number] = _position(node)
        for number, way in ways.items():
            element = Element("way", number, _tags(way), [self._nodes(way)])
            add_way(extract, members, element, streets, buildings)
        for number, node in self._found["node"].items() if buildings else ():
            if is_building(_tags(node).get("building")):
                extract.buildings.append(Element("node", number, _tags(node), [[number]]))
        return extract

    def _nodes(self, way: Any) -> list[int]:
        nodes, points = list(map(_id, way.get("nodes", ()))), way.get("geometry")
        if points is not None and not nodes:  # a point outside the box that was asked for is null
            return [_UNNUMBERED if point is None else self._point(point) for point in points]
        if points is not None:
            known = (pair for pair in zip(nodes, points, strict=True) if pair[1] is not None)
            self._positions.update((node, _position(point)) for node, point in known)
        if "center" in way and not any(map(self._positions.__contains__, nodes)):
            return [self._point(way["center"])]
        return nodes

    def _point(self, point: Any) -> int:
        position = _position(point)
        number = self._unnumbered.setdefault(position, _UNNUMBERED - 1 - len(self._unnumbered))
        self._positions[number] = position
        return number


def _id(value: Any) -> int:
    if type(value) is not int or abs(value) >= -_UNNUMBERED:
        raise ValueError(f"{quoted(value)} is no id")
    return value


def _tags(element: Any) -> dict[str, str]:
    return {key: str(value) for key, value in element.get("tags", {}).items()}


def _position(point: Any) -> tuple[float, float]:
    lon, lat = float(point["lon"]), float(point["lat"])
    if not (abs(lon) <= 180 and abs(lat) <= 90):
        raise ValueError(f"there is no place at longitude {lon:g}, latitude {lat:g}")
    return lon, lat
