"""Catalogues of cables and pipes, against load flows worked out here and against tables."""

import cmath
import math
import re

import numpy as np
import pytest

from trunkline import InputError, InputWarning, read_problem
from trunkline.api.problem import data_of
from trunkline.model.physics import Pipe, Water

CABLES = [("thin", 9, 0.642, 0.083, 0.142), ("thick", 24, 0.125, 0.08, 0.36)]
OVERHEAD = [("line", 5, 0.2, 0.4, 0.3), ("bar", 9, 0.3, 0, 0.3)]
PIPES = [("DN25", 200, 28.5), ("DN100", 500, 107.1)]


def read(catalogue, **options):
    links = [("hub", "a", 10)]
    return data_of(
        read_problem(links, demands={"a": 1}, source="hub", catalogue=catalogue, **options)
    )


def load_flow(ohms, kva, power_factor):
    """The last volts and the first amperes of a chain of cables, with a load at each one's end."""
    phase = 400 / math.sqrt(3)
    power = np.array(kva) * 1000 / 3 * cmath.exp(1j * math.acos(power_factor))
    volts = np.full(len(ohms), complex(phase))
    for _ in range(100):
        amperes = np.cumsum(np.conj(power / volts)[::-1])[::-1]
        volts = phase - np.cumsum(ohms * amperes)
    return 100 * (1 - abs(volts[-1]) / phase), abs(amperes[0])


@pytest.mark.parametrize("cables", [CABLES, OVERHEAD])
@pytest.mark.parametrize("power_factor", [0.8, 0.95, 1])
@pytest.mark.parametrize("max_drop", [2, 5, 10])
def test_a_full_cable_at_the_greatest_drop_is_exactly_at_both_limits(
    cables, power_factor, max_drop
):
    sizes = read(
        cables, voltage=400, power_factor=power_factor, max_drop=max_drop
    ).network.catalogue
    for size, (_, _, r, x, max_i) in zip(sizes, cables, strict=True):
        km = max_drop / (size.resistance * size.capacity) / 1000
        found = load_flow(np.array([complex(r, x) * km]), [size.capacity], power_factor)
        assert found == pytest.approx((max_drop, max_i * 1000))


@pytest.mark.parametrize("seed", range(20))
def test_a_route_of_mixed_cables_keeps_the_drop_and_wastes_little(seed):
    rng, cables = np.random.default_rng(seed), CABLES + OVERHEAD
    sizes = read(cables, voltage=400, max_drop=5).network.catalogue
    laid, metres, kva = rng.integers(4, size=8), rng.uniform(1, 9, 8), rng.uniform(0, 9, 8)
    resistance = np.array([sizes[at].resistance for at in laid])
    metres *= 5 / (metres * resistance * np.cumsum(kva[::-1])[::-1]).sum()
    ohms = np.array([complex(*cables[at][2:4]) for at in laid]) * metres / 1000
    assert 4.8 < load_flow(ohms, kva, 0.95)[0] <= 5


def test_stations_too_hold_at_the_lowest_voltage():
    limits = read(CABLES, voltage=400, max_drop=5, spare=0.2, source_sizes=[("T", 400, 1)]).limits
    assert limits.sources.sizes[0].capacity == pytest.approx(400 * 0.95 * 0.8)
    assert (limits.physics.load_unit, limits.physics.drop_unit) == ("kVA", "%")


def test_with_no_greatest_drop_ratings_are_at_full_voltage_with_a_warning():
    with pytest.warns(InputWarning, match="Give `max_drop`"):
        size = read(CABLES, voltage=400).network.catalogue[0]
    assert (size.capacity, size.resistance) == pytest.approx((98.4, 3.974e-4), rel=1e-3)


@pytest.mark.parametrize(
    ("celsius", "density", "viscosity"), [(20, 998.2, 1.002e-3), (80, 971.8, 3.54e-4)]
)
def test_water_is_as_in_the_steam_tables(celsius, density, viscosity):
    assert Water.at(celsius) == pytest.approx((density, viscosity), rel=0.01)


def test_friction_is_as_on_moodys_chart():
    water, pipe = Water(1000, 1e-3), Pipe(100, 0.1)  # at 1 m/s, Reynolds' number is 100,000
    mass_flow = 1000 * math.pi * 0.1**2 / 4
    gradient = water.gradient(pipe, mass_flow)
    assert gradient == pytest.approx(0.02217 * 1000 / (2 * 0.1), rel=1e-3)
    assert water.mass_flow(pipe, gradient) == pytest.approx(mass_flow)


@pytest.mark.parametrize(("given", "gradient"), [(None, 250), (100, 100)])
def test_a_full_pipe_loses_the_greatest_gradient_each_way(given, gradient):
    problem = read(PIPES, temperatures="80,50", max_gradient=given)
    assert problem.limits.drop_exponent == 2 and problem.limits.physics.drop_unit == "bar"
    assert problem.record.options["temperatures"] == "80,50"
    for size in problem.network.catalogue:
        assert size.resistance * size.capacity**2 == pytest.approx(2 * gradient / 1e5, rel=0.1)


def test_a_pipes_own_capacity_stands_unless_a_gradient_is_given():
    pipes = [{"name": "DN25", "fixed": 1, "inner_diameter_mm": 28.5, "capacity": 70}]
    assert read(pipes, temperatures=(80, 50)).network.catalogue[0].capacity == 70
    assert read(pipes, temperatures=(80, 50), max_gradient=250).network.catalogue[0].capacity < 55


POWER, HEAT = {"voltage": 400, "max_drop": 5}, {"temperatures": (80, 50)}
NAYY = [{"name": "a", "fixed": 1, "r_ohm_per_km": 0.2, "x_ohm_per_km": 0.1, "max_i_ka": 0.2}]


@pytest.mark.parametrize(
    ("catalogue", "options", "message"),
    [
        ([("a", 1, 0.2, 0.1, 270)], POWER, "entry 1, column 'max_i_ka': 270 cannot be right"),
        ([("a", 1, -0.2, 0.1, 0.2)], POWER, "entry 1, column 'r_ohm_per_km': -0.2 is negative"),
        ([("a", 1, 0.2)], POWER, "no column 'x_ohm_per_km'"),
        ([NAYY[0] | {"per_unt": 1}], POWER, "no column 'per_unit'"),
        ([NAYY[0] | {"capacty": 90}], POWER, "no column 'capacity'"),
        (NAYY, {}, "worked out with `voltage`"),
        (NAYY, HEAT, "no column 'inner_diameter_mm'"),
        (NAYY, POWER | HEAT, "Leave one out"),
        (NAYY, POWER | {"voltage": 0.4}, "such as 400"),
        (NAYY, POWER | {"max_drop": 40}, "is a percentage"),
        (NAYY, POWER | {"drop_exponent": 2}, "exponent is 1"),
        ([("a", 1, 0.1071)], HEAT, "entry 1, column 'inner_diameter_mm': 0.1071 cannot be right"),
        (
            [{"name": "a", "fixed": 1, "inner_diameter_mm": 20, "roughness_mm": 5}],
            HEAT,
            "entry 1, column 'roughness_mm': 5 cannot be right",
        ),
        ([("DN25", 34, 718, 0)], HEAT, "Give each row as (name,fixed,inner_diameter_mm)"),
        (PIPES, {"temperatures": "50,80"}, "the hotter first"),
        (PIPES, {"temperatures": 80}, "such as 80,50"),
    ],
)
def test_figures_that_cannot_be_right_are_refused(catalogue, options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(catalogue, **options)


def test_a_data_sheet_may_have_columns_of_its_own():
    sheet = [NAYY[0] | {"Remarks": "in stock", "weight_kg_per_km": 2300}]
    assert read(sheet, **POWER).network.catalogue == read(NAYY, **POWER).network.catalogue
