"""Warnings of a column that looks meant but that no option names, and of a named one left empty."""

from trunkline.base.errors import quoted, warn
from trunkline.read.tables.table import Names, Table


def warn_if_unused(table: Table, names: Names, remedy: str) -> None:
    for column in table.matching(names)[:1]:
        if any(cell is not None for cell in table.cells(column)):
            warn(f"{table.path}: the column {quoted(table.header[column])} is not used. {remedy}")


def warn_if_empty(table: Table, column: int, option: str) -> None:
    if table.rows and all(cell is None for cell in table.cells(column)):
        name = quoted(table.header[column])
        warn(f"{table.path}: the column {name} is empty. Fill it in, or check `{option}`.")
