"""Networks and their demands in SNDlib's native format."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from trunkline.base.arrays import Floats
from trunkline.base.errors import InputError, Place, listing, quoted
from trunkline.model.amounts import checked_demands, within_range
from trunkline.model.geography import LON_LAT, Columns, link_geography, objects, off_the_globe
from trunkline.model.labels import NodeFinder
from trunkline.read.files.limits import check_count, check_lines
from trunkline.read.located import Skeleton
from trunkline.read.request import Reading, Request
from trunkline.read.tables.demands import Traffic
from trunkline.read.tables.links import GIVE_RATES
from trunkline.read.tables.origins import column_table

_WORD = r"([^\s()]+)"
_NUMBER = r"([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?)"
_ENDS = rf"{_WORD} \( {_WORD} {_WORD} \)"
_SPARE = r"(?: \( \)){0,2}"  # the format lets an entry end in empty brackets
_LONGEST_LINE = 100_000
_SKIPPED = "META", "ADMISSIBLE_PATHS"
_FORMS = {
    "NODES": (re.compile(rf"{_WORD}(?: \( {_NUMBER} {_NUMBER} \))?{_SPARE}"), "name ( lon lat )"),
    "LINKS": (
        re.compile(rf"{_ENDS}{f' {_NUMBER}' * 4} \(((?: {_NUMBER} {_NUMBER})*) \){_SPARE}"),
        "name ( from to ) capacity capacity_cost routing_cost setup_cost ( modules )",
    ),
    "DEMANDS": (
        re.compile(rf"{_ENDS} {_NUMBER} {_NUMBER} {_WORD}{_SPARE}"),
        "name ( from to ) unit demand longest_path",
    ),
}
_FIGURES = "pre_installed_capacity", "pre_installed_capacity_cost", "routing_cost", "setup_cost"
_COSTS = {
    "module_cost": "the price of its smallest module",
    "setup_cost": "its setup cost",
    "routing_cost": "its routing cost",
}

_Section = dict[int, tuple[str, ...]]
"""The fields of each entry, by its line."""


def is_sndlib(text: str) -> bool:
    return re.search(r"^\s*\?SNDlib", text[:2000], re.IGNORECASE | re.MULTILINE) is not None


def parse_sndlib(path: Path, text: str, request: Request) -> Reading:
    if not request.tariff.by_cost:
        raise InputError(f"{path} prices capacity, not renting and buying. {GIVE_RATES}")
    nodes, links, demands = _sections(path, text)

    def place(section: _Section) -> Place:
        return lambda entry: f"{path}, line {list(section)[entry]}"

    labels = [node[0] for node in nodes.values()]
    if len(set(labels)) < len(labels):
        first: dict[str, int] = {}
        entry = next(at for at, label in enumerate(labels) if first.setdefault(label, at) != at)
        raise InputError(f"{place(nodes)(entry)}: this node is listed twice. Keep one line.")
    finder = NodeFinder(labels)
    tail, head = (finder.find([ln[end] for ln in links.values()], place(links)) for end in (1, 2))
    skeleton, columns = Skeleton(labels, tail, head, {}), _link_columns(links)
    xy = np.array([[float(x or "nan") for x in node[1:]] for node in nodes.values()])
    own = None if np.isnan(xy).all() else link_geography(_crs(xy), xy, tail, head, columns)
    geography = skeleton.located(request, own, columns)
    if request.cost_column is None:
        request = replace(request, cost_column=_cost_column(columns, request.notes))
    table = column_table(str(path), columns, list(links), "line")
    network = skeleton.priced(table, request, geography, measured=True)
    request.notes.append("SNDlib's capacities, path limits and admissible paths are ignored.")
    traffic = Traffic(
        [([demand[end] for demand in demands.values()], place(demands)) for end in (1, 2)],
        checked_demands([demand[4] for demand in demands.values()], place(demands)),
    )
    is_used = demands and request.demand_column is None
    return Reading(str(path), network, geography, demand=traffic if is_used else None)


def _sections(path: Path, text: str) -> list[_Section]:
    found: dict[str, _Section] = {name: {} for name in _FORMS}
    section, depth = "", 0
    check_lines(path, text)
    for number, line in enumerate(text.split("\n"), 1):
        check_count(f"{path}, line {number}", len(line), _LONGEST_LINE, "characters", "Split it.")
        words = re.findall(r"[()]|[^\s()]+", line.partition("#")[0])
        if not words or words[0].startswith("?"):
            continue
        if depth == 0:
            section = _opened(f"{path}, line {number}", words)
        elif section == "META" and words != [")"]:
            continue  # free text, whose brackets need not match
        elif section in _FORMS and words != [")"]:
            found[section][number] = _entry(f"{path}, line {number}", section, words)
        depth += words.count("(") - words.count(")")
    if depth:
        raise InputError(
            f"{path}: the section {quoted(section)} is not closed. "
            "The file seems to be cut off: copy or download it again."
        )
    if not found["LINKS"]:
        raise InputError(f"{path}: there are no LINKS. Give a network, not a model or a solution.")
    return list(found.values())


def _opened(place: str, words: list[str]) -> str:
    if words[1:] not in (["("], ["(", ")"]):
        raise InputError(
            f"{place}: this line is outside any section. "
            "Move it into one, such as 'LINKS (' to ')'."
        )
    if (section := words[0].upper()) not in (known := [*_FORMS, *_SKIPPED]):
        raise InputError(
            f"{place}: a network has no section {quoted(words[0])}, only {listing(known)}. "
            "Mend the name, or give a network and not a model or a solution."
        )
    return section


def _entry(place: str, section: str, words: list[str]) -> tuple[str, ...]:
    pattern, form = _FORMS[section]
    if not (match := pattern.fullmatch(line := " ".join(words))):
        raise InputError(
            f"{place}: expected '{form}', not {quoted(line)}. "
            "Mend the line, and check that the file is not cut off."
        )
    figures = " ".join(match.groups("")[1 if section == "NODES" else 3 :]).split()
    figures = figures[:-1] if section == "DEMANDS" else figures
    within_range(np.array(figures, np.float64), figures, lambda _: place)
    return match.groups("")


def _link_columns(links: _Section) -> Columns:
    figures = np.array([link[3:7] for link in links.values()], np.float64)
    modules = [np.array(link[7].split(), np.float64).reshape(-1, 2) for link in links.values()]
    capacity, cost = np.array([min(m.tolist(), default=[np.nan] * 2) for m in modules]).T
    return {
        "id": objects(link[0] for link in links.values()),
        **dict(zip(_FIGURES, figures.T, strict=True)),
        "module_capacity": capacity,
        "module_cost": cost,
    }


def _cost_column(columns: Columns, notes: list[str]) -> str:
    """Most files leave most prices at 0, which would make every link free."""
    for name, meaning in _COSTS.items():
        if columns[name].any() and not np.isnan(columns[name]).any():  # NaN: it has no modules
            notes.append(f"Each link's cost is {meaning} ({name}).")
            return name
    return "length"


def _crs(xy: Floats) -> str | None:
    """Many files hold the pixels of a drawing where longitude and latitude should be."""
    known = xy[~np.isnan(xy[:, 0])]
    return None if off_the_globe(known).any() or (known % 1 == 0).all() else LON_LAT
