"""Each target reads one file as the product does. `InputError` is the only error allowed."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fuzz import seeds
from trunkline import Problem, read_plan, read_problem
from trunkline.base.errors import InputError, InputWarning
from trunkline.read.layers.dxf import padded_dxf
from trunkline.read.layers.geojson import without_links
from trunkline.read.layers.kml import bare_kml
from trunkline.read.osm.overpass import read_overpass
from trunkline.read.osm.overture import parsed_rules
from trunkline.read.osm.vocabulary import unpacked_tags
from trunkline.read.tables.bids import read_bids
from trunkline.read.tables.positions import read_nodes
from trunkline.read.tables.scenarios import read_scenarios
from trunkline.read.tables.values import members
from trunkline.read.workbooks.marks import excel_cells
from trunkline.tasks.batch.table import COLUMNS
from trunkline.tasks.verify.faults import verify

_SCENARIO_COLUMNS = COLUMNS


class Target(NamedTuple):
    read: Callable[[Path], None]
    seeds: tuple[str, ...]


def run(name: str, data: bytes, folder: Path) -> None:
    """`folder` is for scratch files."""
    path = folder / "input.txt"
    path.write_bytes(data)
    TARGETS[name].read(path)


@contextmanager
def _refusal_allowed() -> Iterator[None]:
    """A stray warning, such as NumPy's of an overflow, counts as an error."""
    with warnings.catch_warnings(), suppress(InputError):
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", InputWarning)
        warnings.simplefilter("ignore", DeprecationWarning)
        yield


def _problem(network: Path, **options: object) -> None:
    with _refusal_allowed():
        links = read_problem(network, skip_unreachable=True, **options)._data.network
        assert len(links.tail) == len(links.head) == len(links.rent) == len(links.buy)
        assert np.all(links.rent >= 0) and np.all(links.buy >= 0)


@cache
def _file(folder: Path, name: str, text: str) -> Path:
    (folder / name).write_text(text)
    return folder / name


@cache
def _problems(folder: Path) -> list[Problem]:
    links = _file(folder, "links.csv", seeds.LINKS)
    demands = _file(folder, "demands.csv", seeds.DEMANDS)
    return [
        read_problem(links, demands=demands, source="hub", M=10),
        read_problem(links, demands=demands, any_source=True, M=10),
        read_problem(links, pairs=_file(folder, "pairs.csv", seeds.PAIRS), M=10),
    ]


def _tables(path: Path) -> None:
    """The file as each of the six kinds of table."""
    links = _file(path.parent, "links.csv", seeds.LINKS)
    demands = _file(path.parent, "demands.csv", seeds.DEMANDS)
    _problem(path, demands=demands, source="hub", M=10)
    _problem(path, demands=demands, source="hub", decimal_mark="comma")
    _problem(links, demands=path, source="hub", M=10)
    _problem(links, pairs=path, M=10)
    with _refusal_allowed():
        read_nodes(path)
    with _refusal_allowed():
        read_bids(path, _problems(path.parent)[0]._data)
    with _refusal_allowed():
        read_scenarios(path, _SCENARIO_COLUMNS)


def _designs(path: Path) -> None:
    """The file as each table of prices and of choices."""
    links = _file(path.parent, "streets.csv", seeds.STREETS)
    demands = _file(path.parent, "demands.csv", seeds.DEMANDS)
    _problem(links, demands=demands, source="hub", catalogue=path, years=30)
    _problem(links, demands=demands, source="hub", M=10, dig_prices=path, dig_column="dig")
    _problem(links, demands=demands, sources=path, M=10)
    _problem(links, demands=demands, source="hub", facilities=path, M=10)
    _problem(links, demands=path, source="hub", M=10, revenue_column="revenue", coverage=0.5)


def _overpass(path: Path) -> None:
    with _refusal_allowed():
        extract = read_overpass(path, streets=True, buildings=True)
        assert all(abs(lon) <= 180 and abs(lat) <= 90 for lon, lat in extract.positions.values())
        assert all(type(node) is int for street in extract.streets for node in street.ways[0])


def _parts(path: Path) -> None:
    """The file as each part of a map or a workbook that is ours to parse."""
    data = path.read_bytes()
    text = data.decode(errors="replace")
    with _refusal_allowed():
        copy = bare_kml(text, "x")[0]
        assert "<NetworkLink" not in copy and "<href" not in copy
    with _refusal_allowed():
        without_links(without_links(text, "x", True)[0], "x", False)
    with _refusal_allowed():
        padded_dxf(data, "x")
    with suppress(ValueError):
        connectors, flags = parsed_rules(text, text)
        assert all(0 <= share <= 1 for each in (*connectors, *flags) for share in each[1:])
    assert isinstance(unpacked_tags(text), dict) and isinstance(members(text), list)
    assert all(mark.row >= 0 and mark.column >= 0 for mark in excel_cells(data, {b"1": "$"}))


def _network(path: Path) -> None:
    _problem(path, M=10)


def _graphs(path: Path) -> None:
    _problem(path, any_source=True, M=10)


def _plans(path: Path) -> None:
    with _refusal_allowed():
        plan = read_plan(path)
        for problem in _problems(path.parent):
            verify(problem, plan)
        plan.summary()
        read_plan(path, problem=_problems(path.parent)[2])


TARGETS = {
    "tables": Target(_tables, seeds.TABLES),
    "designs": Target(_designs, seeds.DESIGNS),
    "overpass": Target(_overpass, seeds.OVERPASS),
    "parts": Target(_parts, seeds.PARTS),
    "stp": Target(_network, seeds.STP),
    "sndlib": Target(_network, seeds.SNDLIB),
    "graphs": Target(_graphs, seeds.GRAPHS),
    "plans": Target(_plans, seeds.PLANS),
}
