"""The tables of sizes: the catalogue, and that of the feeder."""

import difflib
import math
from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Floats
from trunkline.base.errors import InputError, Place, quoted, warn
from trunkline.model.amounts import checked_demands, checked_prices
from trunkline.model.catalogue import Size
from trunkline.model.physics import Heat, Physics, Power
from trunkline.options.problem import ProblemOptions
from trunkline.read.files.limits import MOST_SIZES, check_count
from trunkline.read.limits.unused import warn_if_unused
from trunkline.read.prices.physical import (
    CABLE,
    DIAMETER,
    ROUGHNESS,
    cables_of,
    physics_of,
    pipes_of,
)
from trunkline.read.tables.origins import open_table
from trunkline.read.tables.table import Table

NAME, _CAPACITY, _FIXED, _PER_UNIT = ("name", "size"), ("capacity",), ("fixed",), ("per_unit",)
_RESISTANCE, _UPKEEP = ("resistance",), ("upkeep", "maintenance", "heat_loss", "opex")
_HEADER = "name,capacity,fixed,per_unit"
# Such columns come with tables of standard types, and are no misspelling of ours.
_TECHNICAL = *CABLE, *DIAMETER, *ROUGHNESS, "c_nf_per_km", "q_mm2", "type", "outer_diameter_mm"


class Catalogues(NamedTuple):
    """Leases and upkeep are at their present value, and capacities are those left to use."""

    sizes: tuple[Size, ...] | None
    feeder: tuple[Size, ...] | None
    physics: Physics


def read_catalogues(options: ProblemOptions, annuity: float) -> Catalogues:
    physics, upkeep = physics_of(options), options.upkeep_column
    table, feeder_table = (_opened(options, each) for each in ("catalogue", "feeder_catalogue"))
    if upkeep is not None:
        tables = [each for each in (table, feeder_table) if each is not None]
        if not any(each.has([upkeep]) for each in tables):
            tables[0].column([upkeep], "Name the right one with `upkeep_column`.")
        if options.years is None:
            warn("Without `years`, `upkeep_column` counts for one year. Give `years` for more.")
    sizes = feeder = None
    if table is not None:
        sizes = _priced(table, upkeep, annuity, is_rated=physics.medium is not None)
        sizes, physics = _with_resistances(table, sizes, physics, options)
    if feeder_table is not None:
        feeder = _priced(feeder_table, upkeep, annuity, is_rated=False)
    return Catalogues(_usable(sizes, physics), _usable(feeder, physics), physics)


def size_names(table: Table) -> list[str]:
    check_count(table.path, len(table.rows), MOST_SIZES, "sizes", "Keep those that may be laid.")
    name = table.column(NAME)
    table.check_distinct(names := table.texts(name), table.place(name), "Give each size its own.")
    return names


def capacities(numbers: Floats, place: Place) -> Floats:
    """A gap is no limit."""
    limits = np.where(np.isnan(numbers), math.inf, numbers)
    if (empty := limits <= 0).any():
        row = int(empty.argmax())
        raise InputError(
            f"{place(row)}: a capacity of {limits[row]:g} carries "
            "nothing. Give a number above 0, or leave the cell empty for no limit."
        )
    return checked_prices(limits, place)


def _opened(options: ProblemOptions, option: str) -> Table | None:
    if (origin := getattr(options, option)) is None:
        return None
    header = _HEADER
    if option == "catalogue" and options.voltage is not None:
        header = ",".join(("name", "fixed", *CABLE))
    elif option == "catalogue" and options.temperatures is not None:
        header = f"name,fixed,{DIAMETER[0]}"
    elif option == "catalogue" and options.max_drop is not None:
        header += ",resistance"
    if options.upkeep_column is not None:
        header += f",{options.upkeep_column}"
    table = open_table(origin, option, (NAME, _FIXED), header, mark=options.decimal_mark)
    if not table.rows:
        raise InputError(
            f"{table.path}: the catalogue has no sizes. Add a row of {header} for each."
        )
    return table


def _priced(table: Table, upkeep: str | None, annuity: float, is_rated: bool) -> tuple[Size, ...]:
    """`is_rated` where other columns give the capacities."""
    names, count = size_names(table), len(table.rows)
    columns = _columns(table, upkeep, is_rated)
    present = [column for column in columns if column is not None]
    gaps = columns[0], columns[3]
    numbers = dict(zip(present, table.numbers(*present, gaps=gaps), strict=True))
    capacity = np.full(count, math.inf)
    if columns[0] is not None:
        capacity = capacities(numbers[columns[0]], table.place(columns[0]))
    if columns[3] is not None:
        numbers[columns[3]] = np.where(np.isnan(numbers[columns[3]]), 0.0, numbers[columns[3]])
    fixed, per_unit, yearly = (
        np.zeros(count) if at is None else checked_demands(numbers[at], table.place(at))
        for at in columns[1:]
    )
    for row in np.flatnonzero(fixed + per_unit + yearly == 0)[:1].tolist():
        warn(
            f"{table.row_place(row)}: {quoted(names[row])} costs nothing, so no plan will either. "
            "Give it a price, or remove the row."
        )
    per_unit = np.where(fixed == 0, per_unit * annuity, per_unit)
    figures = capacity, fixed, per_unit, np.zeros(count), yearly * annuity
    return tuple(map(Size, names, *(each.tolist() for each in figures)))


def _columns(table: Table, upkeep: str | None, is_rated: bool) -> list[int | None]:
    """Of capacity, fixed, per_unit and upkeep.

    A column may be absent only where no other could be a misspelling of it.
    """
    known = *NAME, *_CAPACITY, *_FIXED, *_PER_UNIT, *_RESISTANCE, *_UPKEEP, *_TECHNICAL
    titles = {at for name in (*known, upkeep or "name") for at in table.matching([name])}
    others = [title.casefold() for at, title in enumerate(table.header) if at not in titles]
    remedy = f"Give the table the columns {_HEADER}."

    def optional(names: tuple[str]) -> int | None:
        # A data sheet has many columns that are not ours, so there only a like title counts.
        doubts = difflib.get_close_matches(names[0], others) if is_rated else others
        return table.column(names, remedy) if doubts else table.find(names)

    if upkeep is None:
        warn_if_unused(table, _UPKEEP, "To pay it for each metre and year, give `upkeep_column`.")
    if not is_rated and table.has((*CABLE, *DIAMETER)):
        option = "voltage" if table.has(CABLE) else "temperatures"
        table.column(_CAPACITY, f"Add it, or for `catalogue` have it worked out with `{option}`.")
    capacity, fixed, per_unit = (
        optional(_CAPACITY),
        table.column(_FIXED, remedy),
        optional(_PER_UNIT),
    )
    return [capacity, fixed, per_unit, None if upkeep is None else table.find([upkeep])]


def _with_resistances(
    table: Table, sizes: tuple[Size, ...], physics: Physics, options: ProblemOptions
) -> tuple[tuple[Size, ...], Physics]:
    medium, capacity = physics.medium, np.array([size.capacity for size in sizes])
    if isinstance(medium, Power):
        medium, ratings, resistance = cables_of(table, medium, options.max_drop)
        capacity = np.minimum(capacity, ratings)
    elif isinstance(medium, Heat):
        medium, capacity, resistance = pipes_of(table, medium, capacity)
    elif options.max_drop is not None:
        remedy = "`max_drop` needs each size's. Add it, or give `voltage` or `temperatures`."
        column = table.column(_RESISTANCE, remedy)
        resistance = checked_demands(table.numbers(column)[0], table.place(column))
    else:
        warn_if_unused(table, _RESISTANCE, "To limit the drop on each route, give `max_drop`.")
        resistance = np.zeros(len(sizes))
    if medium is None:
        warn_if_unused(table, CABLE, "To plan with the cables' own figures, give `voltage`.")
        warn_if_unused(table, DIAMETER, "To plan with the pipes' own figures, give `temperatures`.")
    else:
        option = "voltage" if isinstance(medium, Power) else "temperatures"
        warn_if_unused(table, _RESISTANCE, f"With `{option}`, it is worked out from the others.")
    figures = zip(sizes, capacity.tolist(), resistance.tolist(), strict=True)
    sizes = tuple(size._replace(capacity=most, resistance=own) for size, most, own in figures)
    return sizes, physics._replace(medium=medium)


def _usable(sizes: tuple[Size, ...] | None, physics: Physics) -> tuple[Size, ...] | None:
    return sizes and tuple(size._replace(capacity=size.capacity * physics.usable) for size in sizes)
