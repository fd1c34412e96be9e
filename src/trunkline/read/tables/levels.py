"""Which streets are bridges or tunnels, by the columns that OpenStreetMap and its exports use."""

import numpy as np

from trunkline.base.arrays import Bools
from trunkline.read.tables.table import Table

_NO = {"none", "no", "n", "f", "false", "0", "0.0", "building_passage"}


def on_the_level(table: Table) -> Bools:
    level = np.ones(len(table.rows), np.bool_)
    for column, name in enumerate(table.header):
        if name.casefold() in ("bridge", "tunnel"):
            level &= np.array([str(cell).casefold() in _NO for cell in table.cells(column)], bool)
    return level
