"""The streets and buildings in an OpenStreetMap file, as the ids and positions of their nodes.

The file may be in any order, have negative ids, lack nodes and repeat elements, as drawn, clipped
and merged files do.
"""

import bz2
import gzip
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, TypeVar

from trunkline.base.errors import InputError
from trunkline.base.extras import require
from trunkline.read.files.limits import check_compressed
from trunkline.read.files.scratch import scratch_folder
from trunkline.read.files.text import read_bytes
from trunkline.read.osm.elements import Element, Extract, Members, add_relation, add_way
from trunkline.read.osm.vocabulary import is_building

_DELETED = re.compile(rb"<([nwr])\w+\s(?=[^>]*\baction=.delete)[^>]*?\bid=.(-?\d+)")
_Copy = TypeVar("_Copy")


def read_osm_file(path: Path, *, streets: bool, buildings: bool) -> Extract:
    read_bytes(path, 1)
    try:
        if path.suffix.lower() in (".gz", ".bz2"):
            check_compressed(path)
        with scratch_folder() as scratch:
            # An absolute path, because libosmium fetches names that look like addresses.
            file = _File(scratch.plain(path.resolve(), path.resolve().suffix, {}), path.suffix)
            extract = Extract()
            members = _read_relations(file, extract) if buildings else {}
            _read_ways(file, extract, members, streets, buildings)
            _read_nodes(file, extract, buildings)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # osmium has classes of its own, with no common base
        raise InputError(
            f"{path}: this cannot be read as OpenStreetMap data ({str(error)[:200]}). "
            "Check that it is whole, or download it again."
        ) from None
    return extract


class _File:
    def __init__(self, path: Path, suffix: str) -> None:
        self._osmium = require("osmium", "Reading OpenStreetMap data")
        form = {".pbf": "pbf", ".gz": "osm.gz", ".bz2": "osm.bz2"}.get(suffix.lower(), "osm")
        self._file = self._osmium.io.File(str(path), form)
        self._deleted = set() if form == "pbf" else _deleted(path, suffix.lower())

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


def _latest(elements: Iterable[Any], copy: Callable[[Any], _Copy]) -> dict[int, _Copy]:
    """A copy of the newest version of each, by its id. osmium's own objects do not last."""
    versions: dict[int, int] = {}
    copies = {}
    for element in elements:
        if (version := element.version) > versions.get(number := element.id, -1):
            versions[number], copies[number] = version, copy(element)
    return copies


def _read_relations(file: _File, extract: Extract) -> Members:
    def copy(relation: Any) -> tuple[Element, list[tuple[int, str]]]:
        roles = [(member.ref, member.role) for member in relation.members if member.type == "w"]
        return Element("relation", relation.id, dict(relation.tags), []), roles

    members: Members = {}
    for relation, roles in _latest(file.each("relation", "building"), copy).values():
        add_relation(extract, members, relation, roles)
    return members


def _read_ways(
    file: _File, extract: Extract, members: Members, streets: bool, buildings: bool
) -> None:
    def copy(way: Any) -> Element:
        return Element("way", way.id, dict(way.tags), [[node.ref for node in way.nodes]])

    keys = ["highway"] * streets + ["building"] * buildings
    ways = file.each("way", *(() if members else keys))
    if members:
        ways = (way for way in ways if way.id in members or any(key in way.tags for key in keys))
    for way in _latest(ways, copy).values():
        add_way(extract, members, way, streets, buildings)


def _read_nodes(file: _File, extract: Extract, buildings: bool) -> None:
    if buildings:
        tagged = _latest(file.each("node", "building"), lambda node: dict(node.tags))
        extract.buildings += [
            Element("node", number, tags, [[number]])
            for number, tags in tagged.items()
            if is_building(tags["building"])
        ]
    elements = (*extract.streets, *extract.buildings)
    wanted = {node for element in elements for way in element.ways for node in way}
    nodes = (node for node in file.each("node") if node.id in wanted and node.location.valid())
    extract.positions = _latest(nodes, lambda node: (node.lon, node.lat))
    if 2 * len(extract.positions) < len(wanted):  # after `out geom`, the ways hold the positions
        for way in file.each("way", "highway", "building"):
            placed = (node for node in way.nodes if node.location.valid())
            extract.positions.update((node.ref, (node.lon, node.lat)) for node in placed)
