"""The table of bids."""

from collections.abc import Hashable
from pathlib import Path

from trunkline.base.errors import InputError, quoted
from trunkline.model.amounts import checked_bids
from trunkline.model.labels import NodeFinder
from trunkline.model.problem import ProblemData
from trunkline.options.checks import decimal_mark
from trunkline.read.spelling import respelled
from trunkline.read.tables.demands import NODE
from trunkline.read.tables.origins import open_table

_BID = ("bid",)


def read_bids(path: Path, problem: ProblemData, mark: str | None = None) -> dict[Hashable, float]:
    """Each bid under its node's label in the problem, which the table names as text."""
    labels = problem.network.labels
    mark = mark and decimal_mark("decimal_mark", mark)
    table = open_table(path, "bids", (NODE, _BID), "node,bid", mark=mark, labels=labels)
    table.warn_if_empty("bids")
    node_column, bid_column = table.column(NODE), table.column(_BID)
    amounts = checked_bids(table.numbers(bid_column)[0].tolist(), table.place(bid_column))
    place = table.place(node_column)
    names = [str(label) for label in labels]
    nodes = NodeFinder(names).find(respelled(table.texts(node_column), names), place)
    bids: dict[Hashable, float] = {}
    for row, node in enumerate(nodes.tolist()):
        if labels[node] in bids:
            raise InputError(f"{place(row)}: {quoted(names[node])} bids twice. Keep one row.")
        bids[labels[node]] = float(amounts[row])
    return bids
