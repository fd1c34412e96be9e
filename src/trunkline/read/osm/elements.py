"""The streets and buildings among OpenStreetMap's elements, whichever file they come from."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from trunkline.read.osm.vocabulary import is_building, is_street


class Element(NamedTuple):
    """`ways` lists the node ids of each of its ways. A node has one way of one id."""

    kind: str
    id: int
    tags: dict[str, str]
    ways: list[list[int]]


Members: TypeAlias = dict[int, list[tuple[Element, str]]]
"""For each way that bounds a building made of several, those buildings and its role in each."""


@dataclass
class Extract:
    streets: list[Element] = field(default_factory=list)
    buildings: list[Element] = field(default_factory=list)
    left_out: Counter[str] = field(default_factory=Counter)  # ways, by their tag `highway`
    positions: dict[int, tuple[float, float]] = field(default_factory=dict)


def add_relation(
    extract: Extract, members: Members, relation: Element, roles: list[tuple[int, str]]
) -> None:
    """Relations come first, and get their ways as those are added."""
    if is_building(relation.tags.get("building")) and relation.tags.get("type") == "multipolygon":
        extract.buildings.append(relation)
        for way, role in roles:
            members.setdefault(way, []).append((relation, role))


def add_way(
    extract: Extract, members: Members, way: Element, streets: bool, buildings: bool
) -> None:
    if streets and (highway := way.tags.get("highway")) is not None:
        if is_street(highway):
            extract.streets.append(way)
        else:
            extract.left_out[highway] += 1
    for building, _ in members.get(way.id, ()):
        building.ways.extend(way.ways)
    # The tags of an inner ring describe what fills the hole, which may be another building.
    is_outline = any(role != "inner" for _, role in members.get(way.id, ()))
    if buildings and not is_outline and is_building(way.tags.get("building")):
        extract.buildings.append(way)
