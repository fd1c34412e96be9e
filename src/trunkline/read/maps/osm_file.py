"""The streets and buildings in an OpenStreetMap file, as the ids and positions of their nodes.

The file may be in any order, have negative ids, and lack nodes, as drawn and clipped files do.
"""

import bz2
import gzip
import re
import zlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from trunkline.base.errors import InputError
from trunkline.base.extras import require
from trunkline.read.files.limits import check_compressed
from trunkline.read.files.text import read_bytes

_NOT_STREETS = {
    *("motorway", "motorway_link", "raceway"),  # closed to digging
    *("proposed", "planned", "construction", "abandoned", "razed", "no"),  # not there
    *("platform", "bus_stop", "corridor", "elevator", "services", "rest_area"),  # not ways to go
}
_DELETED = re.compile(rb"<([nwr])\w+\s(?=[^>]*\baction=.delete)[^>]*?\bid=.(-?\d+)")


class Element(NamedTuple):
    """`ways` lists the node ids of each of its ways. A node has one way of one id."""

    kind: str
    id: int
    tags: dict[str, str]
    ways: list[list[int]]


_Members = dict[int, list[tuple[Element, str]]]


@dataclass
class Extract:
    streets: list[Element] = field(default_factory=list)
    buildings: list[Element] = field(default_factory=list)
    left_out: Counter[str] = field(default_factory=Counter)  # ways, by their tag `highway`
    positions: dict[int, tuple[float, float]] = field(default_factory=dict)


def read_extract(path: Path, *, streets: bool, buildings: bool) -> Extract:
    read_bytes(path, 1)
    try:
        if path.suffix.lower() in (".gz", ".bz2"):
            check_compressed(path)
        file, extract = _File(path), Extract()
        members = _building_members(file, extract) if buildings else {}
        _read_ways(file, extract, members, streets, buildings)
        _read_nodes(file, extract, buildings)
    except (RuntimeError, OSError, EOFError, ValueError, zlib.error) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(
            f"{path}: this cannot be read as OpenStreetMap data ({str(error)[:200]}). "
            "Check that it is whole, or download it again."
        ) from None
    return extract


class _File:
    def __init__(self, path: Path) -> None:
        self._osmium = require("osmium", "Reading OpenStreetMap data")
        suffix = path.suffix.lower()
        form = {".pbf": "pbf", ".gz": "osm.gz", ".bz2": "osm.bz2"}.get(suffix, "osm")
        # An absolute path, because libosmium fetches names that look like addresses.
        self._file = self._osmium.io.File(str(path.resolve()), form)
        self._deleted = set() if form == "pbf" else _deleted(path, suffix)

    def each(self, kind: str, *keys: str) -> Iterator[Any]:
        """The elements of one kind, or only those with one of these keys."""
        elements = self._osmium.FileProcessor(self._file, getattr(self._osmium.osm, kind.upper()))
        if keys:
            elements = elements.with_filter(self._osmium.filter.KeyFilter(*keys))
        deleted = {number for letter, number in self._deleted if letter == kind[0]}
        return (element for element in elements if element.visible and element.id not in deleted)


def _deleted(path: Path, suffix: str) -> set[tuple[str, int]]:
    """JOSM keeps what its user has deleted in the file, with a mark that libosmium ignores."""
    opener: Any = {".gz": gzip.open, ".bz2": bz2.open}.get(suffix, open)
    with opener(path, "rb") as file:
        if b"JOSM" not in file.read(500):
            return set()
        file.seek(0)
        marked = (match for line in file if b"delete" in line for match in _DELETED.findall(line))
        return {(letter.decode(), int(number)) for letter, number in marked}


def _is_building(element: Any) -> bool:
    return element.tags.get("building", "no") not in ("no", "entrance")


def _building_members(file: _File, extract: Extract) -> _Members:
    """For each way that bounds a building made of several, those buildings and its role in each."""
    members: _Members = {}
    for relation in file.each("relation", "building"):
        if _is_building(relation) and relation.tags.get("type") == "multipolygon":
            building = Element("relation", relation.id, dict(relation.tags), [])
            extract.buildings.append(building)
            for member in relation.members:
                if member.type == "w":
                    members.setdefault(member.ref, []).append((building, member.role))
    return members


def _read_ways(
    file: _File, extract: Extract, members: _Members, streets: bool, buildings: bool
) -> None:
    for way in file.each("way", *(() if members else ("highway", "building"))):
        highway = way.tags.get("highway") if streets else None
        if highway in _NOT_STREETS:
            extract.left_out[str(highway)] += 1
        is_street = highway is not None and highway not in _NOT_STREETS
        # The tags of an inner ring describe what fills the hole, which may be another building.
        is_outline = any(role != "inner" for _, role in members.get(way.id, ()))
        is_building = buildings and not is_outline and _is_building(way)
        if is_street or is_building or way.id in members:
            element = Element("way", way.id, dict(way.tags), [[node.ref for node in way.nodes]])
            for building, _ in members.get(way.id, ()):
                building.ways.extend(element.ways)
            if is_street:
                extract.streets.append(element)
            if is_building:
                extract.buildings.append(element)


def _read_nodes(file: _File, extract: Extract, buildings: bool) -> None:
    if buildings:
        extract.buildings += [
            Element("node", node.id, dict(node.tags), [[node.id]])
            for node in file.each("node", "building")
            if _is_building(node)
        ]
    elements = (*extract.streets, *extract.buildings)
    wanted = {node for element in elements for way in element.ways for node in way}
    for node in file.each("node"):
        if node.id in wanted and (location := node.location).valid():
            extract.positions[node.id] = location.lon, location.lat
