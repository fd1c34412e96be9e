"""A network from parallel arrays with one entry for each link."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from trunkline.base.arrays import Floats, Ints
from trunkline.base.errors import InputError, quoted
from trunkline.model.amounts import checked_prices
from trunkline.model.geography import column_of
from trunkline.model.labels import number_nodes
from trunkline.model.network import Network
from trunkline.read.prices.tariff import Costs, Tariff
from trunkline.read.tables.origins import column_table

LINK_ARRAYS = "dig_column", "reach_column", "existing_column"
"""The options that are arrays here. Each stands for a column of its own name."""


def array_network(
    links: tuple[Any, ...], arrays: dict[str, Any], tariff: Tariff, notes: list[str]
) -> Network:
    tail, head, cost, rent, buy = links
    count = length_of("tail", tail)
    check_length("head", head, "tail", count)

    def prices(name: str, values: Any) -> Floats:
        check_length(name, values, "tail", count)
        return checked_prices(values, lambda link: f"{name}[{link}]")

    has_own = rent is not None and buy is not None
    if tariff.by_cost and cost is not None and rent is None and buy is None:
        costs = Costs(prices("cost", cost))
    elif not tariff.by_cost and has_own and (cost is None) == (tariff.digging is None):
        own = prices("rent", rent), prices("buy", buy)
        costs = Costs(None if cost is None else prices("cost", cost), own)
    else:
        raise InputError(
            "Price the links in one way: `cost` with `M`, `cost` with `rent_price` and "
            "`buy_price`, `cost` with `catalogue`, or the arrays `rent` and `buy` alone. "
            "Digging always needs `cost`, the length that its price multiplies."
        )
    columns, digs = {}, None
    for name, values in arrays.items():
        check_length(name, values, "tail", count)
        columns[name] = column_of(as_list(values))
    if tariff.digging or arrays:
        table = column_table("The arrays", columns, range(count), "link")
        costs, digs = tariff.with_routes(costs, table), tariff.digs(table, notes)
    labels, ends = _numbered_ends(tail, head)
    return tariff.network(labels, ends[:count], ends[count:], costs, digs)


def length_of(name: str, values: Any) -> int:
    is_array = hasattr(values, "__len__") and not isinstance(values, str | set | dict)
    if not is_array or getattr(values, "ndim", 1) != 1:
        raise InputError(f"`{name}` must be a list or a flat array, not {quoted(values)}.")
    return len(values)


def check_length(name: str, values: Any, other_name: str, count: int) -> None:
    if length_of(name, values) != count:
        raise InputError(
            f"`{name}` has length {len(values)} but `{other_name}` has length {count}. "
            "Give arrays of one length."
        )


def as_list(values: Any) -> list[Any]:
    """Array entries become plain Python values, and list entries stay as they are."""
    return list(values.tolist() if hasattr(values, "tolist") else values)


def _numbered_ends(tail: Any, head: Any) -> tuple[list[Hashable], Ints]:
    if hasattr(tail, "dtype") and hasattr(head, "dtype"):
        arrays = np.asarray(tail), np.asarray(head)
        kinds = {array.dtype.kind for array in arrays}
        if kinds in ({"i"}, {"u"}):  # mixed kinds would be joined as floats
            return number_nodes(np.concatenate(arrays))
    try:
        labels, ends = number_nodes(as_list(tail) + as_list(head))
    except TypeError as error:
        raise InputError(f"`tail` and `head` must hold hashable labels ({error}).") from None
    for node, label in enumerate(labels):
        if label is None or (isinstance(label, float) and np.isnan(label)):
            side, link = divmod(int((ends == node).argmax()), len(tail))
            raise InputError(f"{('tail', 'head')[side]}[{link}] is missing. Name both ends.")
    return labels, ends
