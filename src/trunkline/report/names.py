"""What people call a network's links and sites, where the input says more than their labels do."""

from collections import defaultdict
from collections.abc import Hashable, Sequence

import numpy as np

from trunkline.base.arrays import Ints
from trunkline.model.geography import Columns
from trunkline.model.plan import Link
from trunkline.model.problem import ProblemData
from trunkline.report.wording import legible

CONNECTOR = "Connector"
_MOST_STEPS = 12  # links, beyond which a street's name no longer says where a node is


def street_names(problem: ProblemData, links: Ints) -> list[str]:
    """The names that the input gives, and "" where it gives none."""
    return _texts(*_link_rows(problem, links), "name")


def link_names(problem: ProblemData, links: Ints) -> list[str]:
    """Such as the street's name, or "" for a link that is best known by its ends."""
    names, geography = street_names(problem, links), problem.geography
    if geography is None or not geography.connector.any():
        return names
    classes = _texts(*_link_rows(problem, links), "highway")
    return [
        CONNECTOR
        if is_connector
        else name or (f"Unnamed way ({kind})" if kind else "Unnamed street")
        for name, kind, is_connector in zip(names, classes, geography.connector[links], strict=True)
    ]


def link_name(problem: ProblemData, link: Link) -> str:
    """Its street, or else a street nearby, or else its ends."""
    name = street_names(problem, np.array([link.index], np.int32))[0]
    if not name and (street := streets_at(problem, [link.head])[0]):
        name = f"near {street.removeprefix('near ')}"
    return name or legible(f"{link.tail} \u2013 {link.head}")


def streets_at(problem: ProblemData, labels: Sequence[Hashable]) -> list[str]:
    """The named streets that meet at each node, or else those that are fewest links away."""
    network, numbers = problem.network, problem.network.saved_numbers()
    names = street_names(problem, np.arange(len(network.tail), dtype=np.int32))
    if not any(names):
        return [""] * len(labels)
    touching = defaultdict(list)
    for tail, head, name in zip(network.tail.tolist(), network.head.tolist(), names, strict=True):
        touching[tail].append((head, name))
        touching[head].append((tail, name))

    def nearest(node: int) -> str:
        seen, rim = {node}, [node]
        for steps in range(_MOST_STEPS):
            if found := sorted({name for at in rim for _, name in touching[at] if name}):
                return "near " * (steps > 0) + " / ".join(found[:2])
            rim = list({other for at in rim for other, _ in touching[at]} - seen)
            seen.update(rim)
        return ""

    return [nearest(numbers[label]) for label in labels]


def site_names(problem: ProblemData, nodes: Ints) -> list[str] | None:
    """Each site's address and name, or "". It is `None` where sites are known by their labels."""
    features = None if problem.geography is None else problem.geography.sites
    if (sites := features or problem.record.sites) is None:
        return None
    row_of = {node: row for row, node in enumerate(sites.node.tolist())}
    rows = [row_of.get(node, -1) for node in nodes.tolist()]
    keys = "name", "address", "addr:street", "addr:place", "addr:housenumber"
    names = []
    for name, address, street, place, number in zip(
        *(_texts(sites.columns, rows, key) for key in keys), strict=True
    ):
        if not address and (street or (place and number)):
            address = f"{street or place} {number}".strip()
        names.append(f"{address} ({name})" if address and name else address or name)
    return names if features or any(names) else None


def called(problem: ProblemData | None, labels: Sequence[Hashable]) -> list[Hashable]:
    """Each node's address or name, and else its label."""
    if problem is None or not labels:
        return list(labels)
    numbers = problem.network.saved_numbers()
    names = site_names(problem, np.array([numbers.get(each, -1) for each in labels], np.int32))
    return [name or label for name, label in zip(names or labels, labels, strict=True)]


def _link_rows(problem: ProblemData, links: Ints) -> tuple[Columns, list[int]]:
    if problem.geography is None:
        return problem.record.link_columns, links.tolist()
    return problem.geography.link_columns, problem.geography.link_row[links].tolist()


def _texts(columns: Columns, rows: list[int], key: str) -> list[str]:
    column = next((values for name, values in columns.items() if name.lower() == key), None)
    values = [None if column is None or row < 0 else column[row] for row in rows]
    if key == "addr:housenumber":  # which a reader may have taken for a number
        numeric = (int, float, np.number)
        values = [f"{v:.12g}" if isinstance(v, numeric) and v == v else v for v in values]
    return [legible(value) if isinstance(value, str) else "" for value in values]
