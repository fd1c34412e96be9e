"""The columns of a catalogue of cables or of pipes, and the capacity and resistance of each."""

import math

import numpy as np

from trunkline.base.arrays import Floats
from trunkline.base.errors import InputError, warn
from trunkline.model.amounts import checked_demands
from trunkline.model.physics import Cable, Heat, Physics, Pipe, Power
from trunkline.options.problem import ProblemOptions
from trunkline.read.tables.table import Table

CABLE = Cable._fields
DIAMETER, ROUGHNESS = ("inner_diameter_mm",), ("roughness_mm", "k_mm")
_POWER_FACTOR = 0.95  # usual for homes
_GRADIENT = 250.0  # Pa/m, a usual limit in district heating
_ROUGHNESS = 0.1  # mm, of steel after some years
_BORES = 5.0, 5000.0  # mm; anything else is in another unit
_MOST_KA = 10.0  # more than any cable carries, so the column is in amperes
# Of its capacity, where a pipe's friction factor is taken. At a half, the worst route errs about as
# much where pipes are full as where a tight drop enlarges them; at 0.4, the first is 6% off.
_PART_LOAD = 0.5


def physics_of(options: ProblemOptions) -> Physics:
    """As yet with no cables or pipes."""
    spare = options.spare or 0.0
    if options.temperatures is not None:
        supply, back = options.temperatures
        return Physics(Heat(supply, back, options.max_gradient or math.inf), spare, 1 - spare)
    if options.voltage is None:
        return Physics(None, spare, 1 - spare)
    sag = options.max_drop
    if sag is None:
        warn(
            "Without `max_drop`, capacities hold at the full `voltage` only: current rises as "
            "voltage falls. Give `max_drop`, such as 5 for 5%."
        )
    power = Power(options.voltage, options.power_factor or _POWER_FACTOR)
    # Current rises as voltage falls, so a rating must hold at the lowest voltage.
    return Physics(power, spare, (1 - spare) * (1 - (sag or 0.0) / 100))


def cables_of(table: Table, power: Power, max_drop: float | None) -> tuple[Power, Floats, Floats]:
    """With each size's rating and resistance."""
    remedy = f"With `voltage`, give each cable its {', '.join(CABLE)}."
    columns = [table.column([name], remedy) for name in CABLE]
    numbers = zip(table.numbers(*columns), map(table.place, columns), strict=True)
    r, x, current = (checked_demands(*each) for each in numbers)
    faulty = (current == 0) | (current > _MOST_KA)
    _refuse(table, columns[2], current, faulty, "Give kiloamperes above 0, such as 0.27 for 270 A.")
    cables = tuple(map(Cable, r.tolist(), x.tolist(), current.tolist()))
    resistance = [power.resistance(cable, max_drop or math.inf) for cable in cables]
    ratings = list(map(power.rating, cables))
    return power._replace(cables=cables), np.array(ratings), np.array(resistance)


def pipes_of(table: Table, heat: Heat, stated: Floats) -> tuple[Heat, Floats, Floats]:
    """With each size's rating and resistance. `stated` are the table's own capacities."""
    column = table.column(DIAMETER, "With `temperatures`, give each pipe its inner diameter.")
    rough = table.find(ROUGHNESS)
    bore, *others = table.numbers(column, *([] if rough is None else [rough]), gaps=[rough])
    faulty = ~((bore >= _BORES[0]) & (bore <= _BORES[1]))
    _refuse(table, column, bore, faulty, "Give millimetres, such as 107.1 for DN100.")
    roughness = np.full(len(bore), _ROUGHNESS)
    if rough is not None:
        roughness = np.where(np.isnan(others[0]), _ROUGHNESS, others[0])
        faulty = ~((roughness >= 0) & (roughness <= bore / 10))
        _refuse(table, rough, roughness, faulty, "Give millimetres, such as 0.1 for steel.")
    if heat.max_gradient == math.inf and np.isinf(stated).any():
        heat = heat._replace(max_gradient=_GRADIENT)
    pipes = tuple(map(Pipe, bore.tolist(), roughness.tolist()))
    ratings = np.minimum([heat.load_at(pipe, heat.max_gradient) for pipe in pipes], stated)
    loads = (ratings * _PART_LOAD).tolist()
    return heat._replace(pipes=pipes), ratings, np.array(list(map(heat.resistance, pipes, loads)))


def _refuse(table: Table, column: int, values: Floats, faulty: np.ndarray, remedy: str) -> None:
    if faulty.any():
        row = int(faulty.argmax())
        raise InputError(f"{table.place(column)(row)}: {values[row]:g} cannot be right. {remedy}")
