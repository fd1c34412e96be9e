"""A column means nothing until an option names it, so one that looks meant gets a warning."""

from trunkline.base.errors import quoted, warn
from trunkline.read.tables.table import Names, Table


def warn_if_unused(table: Table, names: Names, remedy: str) -> None:
    for column in table.matching(names)[:1]:
        if any(cell is not None for cell in table.cells(column)):
            warn(f"{table.path}: the column {quoted(table.header[column])} is not used. {remedy}")
