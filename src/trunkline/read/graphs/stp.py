"""Steiner trees, forests and prizes in SteinLib's STP format, of which PACE's is a subset."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from trunkline.base.errors import InputError, listing, quoted
from trunkline.model.amounts import checked_demands, checked_prices
from trunkline.model.labels import number_nodes
from trunkline.model.network import Network
from trunkline.read.files.limits import check_lines
from trunkline.read.prices.tariff import Costs, Tariff
from trunkline.read.tables.demands import Demands, Traffic
from trunkline.read.tables.origins import column_table

_OPENING = re.compile(r"^\s*(33d32945|section\s+(comments?|graph)\s*$)", re.I | re.M)
_MOST_DIGITS = 18  # what a 64-bit integer always holds
_MOST_WORDS = 10
_FORMS = {
    "graph": {"e": "E node node cost", "nodes": "Nodes count", "edges": "Edges count"},
    "terminals": {
        "t": "T node",
        "tp": "TP node node",
        "root": "Root node",
        "rootp": "RootP node",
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
        ("tg", "tr", "groups"),
        "groups are not supported. List terminals as 'T node'.",
    ),
    "hoplimit": (
        "a hop limit is not read from this file. To keep it, give the links as a table with a "
        "column of 1s, and `reach` with `reach_column`. Or remove the line to plan without it."
    ),
    "obstacles": "obstacles are not supported. Remove the line to plan without them.",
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
    seconds: dict[int, str] = field(default_factory=dict)  # of each TP line: a prize or a node
    has_prize_root: bool = False
    roots: list[int] = field(default_factory=list)

    @property
    def has_prizes(self) -> bool:
        """Only the count tells a prize from the other end of a pair, which counts too."""
        is_counted = self.declared.get("terminals") == len(self.terminals) == len(self.seconds)
        return bool(self.seconds) and (self.has_prize_root or is_counted)


def is_stp(path: Path, text: str) -> bool:
    return path.suffix.lower() in (".stp", ".gr") or _OPENING.search(text[:1000]) is not None


def parse_stp(path: Path, text: str, tariff: Tariff, notes: list[str]) -> SteinerFile:
    """Nodes are labelled by their numbers. With no `Root` or TP, the first terminal is the root."""
    check_lines(path, text)
    found = _contents(path, text)
    _check_counts(path, found)
    if ignored := sorted(found.sections - _REMARKS - set(_FORMS)):
        notes.append(
            f"Ignored these sections of {path}, so any limit or cost in them is not in the plan: "
            f"{listing(ignored)}."
        )
    cost = checked_prices(found.costs, lambda edge: f"{path}, line {found.edge_lines[edge]}")
    others = [] if found.has_prizes else _other_ends(path, found)
    # Only nodes that are named exist, so a header's count allocates nothing.
    named = found.ends + found.terminals + others + found.roots
    labels, nodes = number_nodes(np.array(named, np.int64))
    tail, head = nodes[: len(found.ends)].reshape(-1, 2).T.copy()
    digs = tariff.digs(column_table(str(path), {}, found.edge_lines, "line"), notes)
    return SteinerFile(
        tariff.network(labels, tail, head, Costs(cost), digs),
        next(iter(found.roots + ([] if found.seconds else found.terminals)), None),
        _terminals(path, found, others) if "terminals" in found.sections else None,
    )


def _other_ends(path: Path, found: _Contents) -> list[int]:
    ends = []
    for entry, word in found.seconds.items():
        try:
            ends.append(_node(found, word))
        except InputError as error:
            raise InputError(f"{path}, line {found.terminal_lines[entry]}: {error}") from None
    return ends


def _terminals(path: Path, found: _Contents, others: list[int]) -> Demands | Traffic:
    def place(entry: int) -> str:
        return f"{path}, line {found.terminal_lines[entry]}"

    labels, weights = list(map(str, found.terminals)), np.ones(len(found.terminals))
    if others:
        return Traffic([(labels, place), (list(map(str, others)), place)], weights)
    if not found.has_prizes:
        return Demands(labels, weights, place)
    entries, prizes = list(found.seconds), np.full(len(labels), np.nan)
    prizes[entries] = checked_demands(list(found.seconds.values()), lambda at: place(entries[at]))
    return Demands(labels, weights, place, prizes)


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
        if keyword == "tp":
            found.seconds[len(found.terminals)] = words[2]
        found.terminals.append(_node(found, words[1]))
        found.terminal_lines.append(number)
    elif keyword in ("root", "rootp"):
        if found.roots:
            raise InputError("this is a second Root. Keep one, or list several with `source`.")
        found.roots.append(_node(found, words[1]))
        found.has_prize_root = keyword == "rootp"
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
    terminals = len(found.terminals)
    if found.has_prize_root:  # some files count the root, and some do not
        terminals += found.declared.get("terminals") == terminals + 1
    elif found.seconds and not found.has_prizes:
        if "terminals" not in found.declared:
            raise InputError(
                f"{path}: TP lines may be pairs or prizes, and only the count tells which. Add a "
                "line 'Terminals' that counts both ends of each pair, or each node with a prize."
            )
        if len(found.seconds) < terminals:
            kinds = [entry in found.seconds for entry in range(terminals)]
            line = found.terminal_lines[kinds.index(not kinds[0])]
            raise InputError(
                f"{path}, line {line}: terminals (T) and pairs (TP) are mixed. Keep one kind."
            )
        terminals *= 2
    for keyword, count in ("edges", len(found.costs)), ("terminals", terminals):
        if found.declared.get(keyword, count) != count:
            raise InputError(
                f"{path}: the file declares {found.declared[keyword]} {keyword} but lists "
                f"{count}. Restore the missing lines, or mend the count."
            )
