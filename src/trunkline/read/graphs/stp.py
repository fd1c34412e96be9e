"""Steiner tree and forest instances in SteinLib's STP format, of which PACE's is a subset."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from trunkline.base.errors import InputError, listing, quoted
from trunkline.model.amounts import Rates, checked_prices
from trunkline.model.labels import number_nodes
from trunkline.model.network import Network
from trunkline.read.files.limits import check_lines
from trunkline.read.tables.demands import Demands, Traffic

_OPENING = re.compile(r"^\s*(33d32945|section\s+(comments?|graph)\s*$)", re.I | re.M)
_MOST_DIGITS = 18  # what a 64-bit integer always holds
_MOST_WORDS = 10
_FORMS = {
    "graph": {"e": "E node node cost", "nodes": "Nodes count", "edges": "Edges count"},
    "terminals": {
        "t": "T node",
        "tp": "TP node node",
        "root": "Root node",
        "terminals": "Terminals count",
    },
}
_WORD_COUNTS = {key: len(form.split()) for forms in _FORMS.values() for key, form in forms.items()}
_UNSUPPORTED = {
    **dict.fromkeys(
        ("a", "aa", "arcs"),
        "directed arcs are not supported. List undirected edges as 'E node node cost'.",
    ),
    **dict.fromkeys(
        ("rootp", "tg", "tr", "groups"),
        "prizes and groups are not supported. List terminals as 'T node'.",
    ),
    **dict.fromkeys(
        ("hoplimit", "obstacles"),
        "hop limits and obstacles are not supported. Remove the line to plan without them.",
    ),
}
_REMARKS = {"comment", "comments", "coordinates", "solution", "tree decomposition"}
"""The sections that have no bearing on the optimum."""


class SteinerFile(NamedTuple):
    """`terminals` is `None` where the file has no such section."""

    network: Network
    root: int | None
    terminals: Demands | Traffic | None


@dataclass
class _Contents:
    declared: dict[str, int] = field(default_factory=dict)
    sections: set[str] = field(default_factory=set)
    ends: list[int] = field(default_factory=list)
    costs: list[str] = field(default_factory=list)
    edge_lines: list[int] = field(default_factory=list)
    terminals: list[int] = field(default_factory=list)
    terminal_lines: list[int] = field(default_factory=list)
    has_pairs: bool = False  # if so, `terminals` holds each pair's two ends in turn
    roots: list[int] = field(default_factory=list)


def is_stp(path: Path, text: str) -> bool:
    return path.suffix.lower() in (".stp", ".gr") or _OPENING.search(text[:1000]) is not None


def parse_stp(path: Path, text: str, rates: Rates, notes: list[str]) -> SteinerFile:
    """Nodes are labelled by their numbers. The root is the `Root`, or else the first terminal."""
    check_lines(path, text)
    found = _contents(path, text)
    _check_counts(path, found)
    if ignored := sorted(found.sections - _REMARKS - set(_FORMS)):
        notes.append(
            f"Ignored these sections of {path}, so any limit or cost in them is not in the plan: "
            f"{listing(ignored)}."
        )
    cost = checked_prices(found.costs, lambda edge: f"{path}, line {found.edge_lines[edge]}")
    # Only nodes that are named exist, so a header's count allocates nothing.
    labels, nodes = number_nodes(np.array(found.ends + found.terminals + found.roots, np.int64))
    tail, head = nodes[: len(found.ends)].reshape(-1, 2).T.copy()
    return SteinerFile(
        Network(labels, tail, head, *rates.prices(cost)),
        next(iter(found.roots + ([] if found.has_pairs else found.terminals)), None),
        _terminals(path, found) if "terminals" in found.sections else None,
    )


def _terminals(path: Path, found: _Contents) -> Demands | Traffic:
    def place(entry: int) -> str:
        return f"{path}, line {found.terminal_lines[entry]}"

    labels, weights = list(map(str, found.terminals)), np.ones(len(found.terminal_lines))
    if found.has_pairs:
        return Traffic([(labels[::2], place), (labels[1::2], place)], weights)
    return Demands(labels, weights, place)


def _contents(path: Path, text: str) -> _Contents:
    found, section, last = _Contents(), None, 0
    for number, line in enumerate(text.split("\n"), 1):
        words = line.partition("#")[0].split(maxsplit=_MOST_WORDS)
        if not words:
            continue
        keyword, last = words[0].lower(), number
        try:
            if keyword == "section":
                if section is not None:
                    raise InputError(f"the section {quoted(section)} above needs an END.")
                section = " ".join(words[1:]).lower()
                if section in _FORMS and section in found.sections:
                    raise InputError(
                        f"this is a second section {quoted(section)}. Keep one instance in a file."
                    )
                found.sections.add(section)
            elif keyword == "end":
                section = None
            elif section in _FORMS:
                _add_line(found, _FORMS[section], keyword, words, number)
            elif section is None and (keyword in _WORD_COUNTS or keyword in _UNSUPPORTED):
                raise InputError("this line is outside any section. Move it before the END.")
        except InputError as error:
            raise InputError(f"{path}, line {number}: {error}") from None
    if section is not None:
        raise InputError(
            f"{path}, line {last}: the file stops before the END of the section "
            f"{quoted(section)}. It seems to be cut off: copy or download it again."
        )
    return found


def _add_line(
    found: _Contents, forms: dict[str, str], keyword: str, words: list[str], number: int
) -> None:
    if keyword not in forms:
        expected = " or ".join(map(quoted, forms.values()))
        raise InputError(
            _UNSUPPORTED.get(keyword, f"expected {expected}, not {quoted(' '.join(words))}.")
        )
    if len(words) != _WORD_COUNTS[keyword]:
        raise InputError(
            f"expected {quoted(forms[keyword])}, not {quoted(' '.join(words))}. "
            "Mend the line, and check that the file is not cut off."
        )
    if keyword == "e":
        found.ends += _node(found, words[1]), _node(found, words[2])
        found.costs.append(words[3])
        found.edge_lines.append(number)
    elif keyword in ("t", "tp"):
        if found.terminals and found.has_pairs != (keyword == "tp"):
            raise InputError("terminals (T) and pairs (TP) are mixed. Keep one kind.")
        found.has_pairs = keyword == "tp"
        found.terminals += (_node(found, word) for word in words[1:])
        found.terminal_lines.append(number)
    elif keyword == "root":
        if found.roots:
            raise InputError("this is a second Root. Keep one, or list several with `source`.")
        found.roots.append(_node(found, words[1]))
    else:
        found.declared[keyword] = _whole(words[1])


def _whole(word: str) -> int:
    if not word.isdecimal() or len(word) > _MOST_DIGITS:
        raise InputError(
            f"expected a whole number of at most {_MOST_DIGITS} digits, not {quoted(word)}."
        )
    return int(word)


def _node(found: _Contents, word: str) -> int:
    node = _whole(word)
    count = found.declared.get("nodes")
    if count is not None and not 1 <= node <= count:
        raise InputError(
            f"there is no node {node}: they run from 1 to {count}. "
            "Mend the number, or the count after 'Nodes'."
        )
    return node


def _check_counts(path: Path, found: _Contents) -> None:
    if "graph" not in found.sections:
        raise InputError(f"{path}: there is no 'SECTION Graph'. Give an STP or PACE file.")
    if found.has_pairs and "terminals" not in found.declared:
        raise InputError(
            f"{path}: TP lines may be pairs or prizes, and only the count tells which. "
            "If they are pairs, add a line 'Terminals' that counts both ends."
        )
    if found.has_pairs and found.declared["terminals"] == len(found.terminal_lines):
        raise InputError(
            f"{path}: the file declares one terminal for each TP line, as files with prizes do, "
            "and prizes are not supported. If the lines are pairs, count both ends after "
            "'Terminals'."
        )
    for keyword, count in ("edges", len(found.costs)), ("terminals", len(found.terminals)):
        if found.declared.get(keyword, count) != count:
            raise InputError(
                f"{path}: the file declares {found.declared[keyword]} {keyword} but lists "
                f"{count}. Restore the missing lines, or mend the count."
            )
