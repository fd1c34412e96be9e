"""The price of digging each link: its own, or that of the first rule that fits, or the usual."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Floats, Ints
from trunkline.base.errors import InputError, counted, listing, quoted
from trunkline.model.amounts import checked_prices
from trunkline.model.network import DigClass
from trunkline.options.problem import ProblemOptions
from trunkline.read.files.limits import MOST_RULES, check_count
from trunkline.read.tables.origins import open_table
from trunkline.read.tables.table import Table, plain_title
from trunkline.read.tables.values import members, plain_value

_COLUMN, _VALUE, _PRICE = ("column", "attribute", "tag", "key"), ("value",), ("price", "dig_price")


class Rule(NamedTuple):
    column: str
    value: str
    price: float
    place: str


class Digs(NamedTuple):
    """For each link, the price of digging one unit of length, and its entry in `classes`."""

    price: Floats
    kind: Ints

    def of(self, rows: Ints) -> "Digs":
        return Digs(self.price[rows], self.kind[rows])


@dataclass(frozen=True)
class Digging:
    column: str | None = None
    rules: tuple[Rule, ...] = ()
    price: float | None = None

    @property
    def classes(self) -> tuple[DigClass, ...]:
        """The rules in their order, then three more, which are counted from the end."""
        usual = self.price or 0.0
        return (
            *(DigClass(f"{rule.column} = {rule.value}", rule.price) for rule in self.rules),
            DigClass("at the link's own price", math.nan),
            DigClass("other links" if self.rules or self.column else "all links", usual),
            DigClass("connectors", usual),
        )

    @property
    def attributes(self) -> list[str]:
        return [*filter(None, [self.column]), *(rule.column for rule in self.rules)]

    def of_links(self, table: Table, notes: list[str]) -> Digs:
        count = len(table.rows)
        price, kind = np.full(count, np.nan), np.full(count, NONE, np.int32)
        if self.column is not None:
            column = table.column([self.column], "Name the right one with `dig_column`.")
            own = table.numbers(column, gaps=[column])[0]
            checked_prices(np.where(np.isnan(own), 0.0, own), table.place(column))
            price, kind[~np.isnan(own)] = own, len(self.rules)
        first = _first_rules(self.rules, table, notes)
        ruled = np.isnan(price) & (first < len(self.rules))
        kind[ruled] = first[ruled]
        price[ruled] = np.array([rule.price for rule in self.rules])[first[ruled]]
        rest = np.isnan(price)
        price[rest], kind[rest] = self.price or 0.0, len(self.rules) + 1
        if rest.any() and self.price is None and self.attributes:
            notes.append(
                f"Digging is free on {counted(int(rest.sum()), 'link')} with no dig price, such "
                f"as {table.row_place(int(rest.argmax()))}. Give `dig_price` for those."
            )
        return Digs(price, kind)

    def of_connectors(self, count: int, notes: list[str]) -> Digs:
        if count and self.price is None and self.attributes:
            notes.append("Digging is free on the connectors. Give `dig_price` for those.")
        kind = np.full(count, len(self.rules) + 2, np.int32)
        return Digs(np.full(count, self.price or 0.0), kind)


def digging_of(options: ProblemOptions) -> Digging | None:
    """`None` where no option of PRICES is given."""
    column, rules, price = options.dig_column, options.dig_prices, options.dig_price
    if all(
        each is None for each in (column, rules, price, options.catalogue, options.feeder_catalogue)
    ):
        return None
    if column is not None and not isinstance(column, str):
        raise InputError(f"`dig_column` must be a column's name, not {quoted(column)}.")
    return Digging(column, () if rules is None else read_rules(rules, options.decimal_mark), price)


def read_rules(origin: Any, mark: str | None) -> tuple[Rule, ...]:
    if isinstance(origin, dict) and all(isinstance(each, dict) for each in origin.values()):
        origin = [(name, *rule) for name, rules in origin.items() for rule in rules.items()]
    required = _COLUMN, _VALUE, _PRICE
    table = open_table(origin, "dig_prices", required, "column,value,price", mark=mark)
    check_count(table.path, len(table.rows), MOST_RULES, "rules", "Use `dig_column` instead.")
    table.warn_if_empty("rules")
    column, value, price = map(table.column, required)
    prices = checked_prices(table.numbers(price)[0], table.place(price)).tolist()
    places = map(table.row_place, range(len(prices)))
    return tuple(map(Rule, table.texts(column), table.texts(value), prices, places))


def _first_rules(rules: tuple[Rule, ...], table: Table, notes: list[str]) -> Ints:
    """For each row, the first rule that fits it, or else the number of rules."""
    by_column: dict[int, dict[str, int]] = {}
    for number, rule in enumerate(rules):
        if (column := table.find([rule.column])) is None:
            if plain_title(rule.column) in map(plain_title, table.unused):
                continue
            raise InputError(
                f"{rule.place}: the links have no column {quoted(rule.column)}, only "
                f"{listing(table.header, 20) or 'unnamed ones'}. Name one of those, or remove "
                "the rule."
            )
        by_column.setdefault(column, {}).setdefault(plain_value(rule.value), number)
    first, fitting = np.full(len(table.rows), len(rules), np.int32), set[int]()
    for column, numbers in by_column.items():
        texts = ["" if cell is None else str(cell) for cell in table.cells(column)]
        best = {}
        for text in set(texts):
            found = [
                numbers[key] for key in map(plain_value, {text, *members(text)}) if key in numbers
            ]
            best[text] = min(found, default=len(rules))
            fitting.update(found)
        first = np.minimum(first, np.array([best[text] for text in texts], np.int32))
    if idle := [rule for number, rule in enumerate(rules) if number not in fitting]:
        shown = listing([f"{rule.column},{rule.value}" for rule in idle], 5)
        notes.append(
            f"{idle[0].place}: {counted(len(idle), 'dig rule')} "
            f"{'fits' if len(idle) == 1 else 'fit'} no link: {shown}. Check the spelling, and "
            "that no earlier row is the same."
        )
    return first
