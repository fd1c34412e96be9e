"""What people call a map's links and sites, where the input says more than their labels do."""

from trunkline.base.arrays import Ints
from trunkline.model.geography import Columns
from trunkline.model.problem import ProblemData
from trunkline.report.wording import legible


def link_names(problem: ProblemData, links: Ints) -> list[str]:
    """Such as the street's name, or "" for a link that is best known by its ends."""
    if (geography := problem.geography) is None:
        return [""] * len(links)
    rows, connectors = geography.link_row[links].tolist(), geography.connector[links].tolist()
    unnamed = "Street" if geography.connector.any() else ""
    return [
        "Connector" if is_connector else name or unnamed
        for name, is_connector in zip(
            _texts(geography.link_columns, "name", rows), connectors, strict=True
        )
    ]


def site_names(problem: ProblemData, nodes: Ints) -> list[str] | None:
    """Each site's name or else its address, or "". It is `None` without a layer of sites."""
    if problem.geography is None or (sites := problem.geography.sites) is None:
        return None
    row_of = {node: row for row, node in enumerate(sites.node.tolist())}
    rows = [row_of.get(node, -1) for node in nodes.tolist()]
    parts = (
        _texts(sites.columns, key, rows) for key in ("name", "addr:street", "addr:housenumber")
    )
    return [
        name or (street and f"{street} {number}".strip())
        for name, street, number in zip(*parts, strict=True)
    ]


def _texts(columns: Columns, key: str, rows: list[int]) -> list[str]:
    column = next((values for name, values in columns.items() if name.lower() == key), None)
    values = [None if column is None or row < 0 else column[row] for row in rows]
    return [legible(value) if isinstance(value, str) else "" for value in values]
