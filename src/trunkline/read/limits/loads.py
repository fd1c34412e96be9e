"""The consumers behind each site's demand, and the peaks that they make."""

import math

import numpy as np

from trunkline.base.arrays import Floats, Ints
from trunkline.base.errors import InputError
from trunkline.model.amounts import checked_demands
from trunkline.model.limits import Simultaneity
from trunkline.options.problem import ProblemOptions
from trunkline.read.limits.unused import warn_if_empty, warn_if_unused
from trunkline.read.tables.table import Table

_COUNTS = "consumers", "homes", "households", "dwellings", "flats"


def consumer_counts(
    table: Table, weights: Floats, column_name: str | None, is_simultaneous: bool
) -> Floats | None:
    """An empty cell is one consumer."""
    if column_name is None:
        if is_simultaneous:
            remedy = "Each site is one consumer, unless `consumers_column` names their number."
            others = [at for at in table.matching(_COUNTS) if not _holds(table, at, weights)]
            warn_if_unused(table, [table.header[at] for at in others], remedy)
        elif not any(_holds(table, at, weights) for at in table.matching(_COUNTS[:1])):
            remedy = "It counts only with `simultaneity` and `consumers_column`."
            warn_if_unused(table, _COUNTS[:1], remedy)
        return None
    column = table.column([column_name], "Name the right one with `consumers_column`.")
    warn_if_empty(table, column, "consumers_column")
    counts, place = table.numbers(column, gaps=[column])[0], table.place(column)
    counts = checked_demands(np.where(np.isnan(counts), 1.0, counts), place)
    if (few := (counts < 1) & (weights > 0)).any():
        row = int(few.argmax())
        raise InputError(
            f"{place(row)}: a site with demand cannot have {counts[row]:g} consumers. "
            "Give 1 or more, or leave the cell empty for 1."
        )
    return np.maximum(counts, 1.0)


def _holds(table: Table, column: int, weights: Floats) -> bool:
    """Whether this is the column of the demands themselves."""
    try:
        return bool((table.numbers(column, gaps=[column])[0] == weights).all())
    except InputError:
        return False


def simultaneity_of(
    options: ProblemOptions, sites: Ints, nodes: Ints, weights: Floats, consumers: Floats | None
) -> Simultaneity:
    """`nodes`, `weights` and `consumers` are those of the rows, and `sites` are sorted."""
    if options.simultaneity is None:
        return Simultaneity()
    exponent = options.simultaneity_exponent
    found = Simultaneity(options.simultaneity, 1.0 if exponent is None else exponent)
    kept = np.isin(nodes, sites) & (weights > 0)
    counts = np.ones(kept.sum()) if consumers is None else consumers[kept]
    site, each = np.searchsorted(sites, nodes[kept]), weights[kept] / counts
    peaks = np.zeros(len(sites))
    np.maximum.at(peaks, site, each)
    if (power := found.power) < math.inf:  # as shares of the largest, which cannot overflow
        peaks *= np.bincount(site, counts * (each / peaks[site]) ** power, len(sites)) ** (
            1 / power
        )
    return found._replace(peaks=peaks)
