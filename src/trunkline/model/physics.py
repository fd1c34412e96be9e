"""Cables and pipes in the engineer's terms, and the capacities and resistances that they give.

The solver sees only `Size.capacity` and `Size.resistance`. Reports and simulators find here what
those were made from.
"""

import math
from typing import NamedTuple

PASCALS_IN_A_BAR = 1e5
KELVIN = 273.15


class Cable(NamedTuple):
    r_ohm_per_km: float
    x_ohm_per_km: float
    max_i_ka: float


class Pipe(NamedTuple):
    inner_diameter_mm: float
    roughness_mm: float


class Power(NamedTuple):
    """Balanced three-phase power. Loads are in kVA, and drops in percent of the voltage."""

    voltage: float  # between phases, in volts, at each station
    power_factor: float  # lagging
    cables: tuple[Cable, ...] = ()  # beside `Network.catalogue`

    def rating(self, cable: Cable) -> float:
        """In kVA, at the full voltage."""
        return math.sqrt(3) * self.voltage * cable.max_i_ka

    def resistance(self, cable: Cable, max_drop: float) -> float:
        """The drop of one kVA over one metre, such that a sum of `max_drop` is a true drop of it.

        A load draws most current at the lowest voltage v, and the drop w = |z| i of one cable lies
        at an angle a to that: |v + w exp(j a)| = 1. This is convex in w, so it holds for a route of
        mixed cables too.
        """
        impedance = math.hypot(cable.r_ohm_per_km, cable.x_ohm_per_km)
        angle = math.atan2(cable.x_ohm_per_km, cable.r_ohm_per_km) - math.acos(self.power_factor)
        percent = 100 * impedance / self.voltage**2
        if max_drop == math.inf:
            return percent * math.cos(angle)
        lowest = 1 - max_drop / 100
        along = lowest * math.cos(angle)
        allowed = (1 - lowest**2) / (along + math.sqrt(along**2 + 1 - lowest**2))
        return percent * (max_drop / 100) / (allowed * lowest)


class Water(NamedTuple):
    density: float  # kg/m³
    viscosity: float  # Pa s

    @classmethod
    def at(cls, celsius: float) -> "Water":
        """Liquid, by a fit to steam tables and by Vogel's equation."""
        density = 1001.6 - 0.134 * celsius - 0.00293 * celsius**2
        return cls(density, 2.414e-5 * 10 ** (247.8 / (celsius + KELVIN - 140)))

    def gradient(self, pipe: Pipe, mass_flow: float) -> float:
        """In Pa/m for kg/s, by Darcy and Weisbach, with Colebrook's friction factor."""
        bore = pipe.inner_diameter_mm / 1000
        speed = mass_flow / (self.density * math.pi * bore**2 / 4)
        reynolds = max(self.density * speed * bore / self.viscosity, _TURBULENT)
        root, roughness = 7.0, pipe.roughness_mm / pipe.inner_diameter_mm  # 1 / sqrt(friction)
        for _ in range(_ITERATIONS):
            root = -2 * math.log10(roughness / 3.71 + 2.51 * root / reynolds)
        return self.density * speed**2 / (2 * bore * root**2)

    def mass_flow(self, pipe: Pipe, gradient: float) -> float:
        """The inverse of `gradient`, for which Colebrook's equation is explicit."""
        bore = pipe.inner_diameter_mm / 1000
        scale = math.sqrt(2 * bore * gradient / self.density)  # speed * sqrt(friction)
        viscous = 2.51 * self.viscosity / (self.density * bore * scale)
        roughness = pipe.roughness_mm / pipe.inner_diameter_mm / 3.71
        root = max(-2 * math.log10(roughness + viscous), 1.0)
        return root * scale * self.density * math.pi * bore**2 / 4


_TURBULENT = 2300.0  # the least Reynolds number for Colebrook's equation
_ITERATIONS = 20  # each gains about a digit


class Heat(NamedTuple):
    """Hot water in two pipes. Loads are in kW, and drops in bar, for supply and return together."""

    supply: float  # °C
    back: float  # of the return, in °C
    max_gradient: float  # in Pa/m, in either pipe; `inf` where the catalogue gives capacities
    pipes: tuple[Pipe, ...] = ()  # beside `Network.catalogue`

    @property
    def kilojoules_per_kg(self) -> float:
        mean = (self.supply + self.back) / 2
        return (4.179 + 1.05e-5 * (mean - 40) ** 2) * (self.supply - self.back)

    @property
    def waters(self) -> tuple[Water, Water]:
        return Water.at(self.supply), Water.at(self.back)

    def load_at(self, pipe: Pipe, gradient: float) -> float:
        """The greatest load with no more than this gradient in either pipe."""
        if gradient == math.inf:
            return math.inf
        return min(each.mass_flow(pipe, gradient) for each in self.waters) * self.kilojoules_per_kg

    def resistance(self, pipe: Pipe, load: float) -> float:
        """The drop of one metre over the square of the load, which is exact at this load."""
        mass_flow = load / self.kilojoules_per_kg
        pascals = sum(water.gradient(pipe, mass_flow) for water in self.waters)
        return pascals / PASCALS_IN_A_BAR / load**2


class Physics(NamedTuple):
    """What lies behind the capacities and resistances of a problem with limits."""

    medium: Power | Heat | None = None
    spare: float = 0.0  # the share of every capacity that is kept free
    usable: float = 1.0  # the share of a rating that is left, after `spare` and the lowest voltage

    @property
    def load_unit(self) -> str:
        """Empty where the units are the user's own."""
        return "" if self.medium is None else "kVA" if isinstance(self.medium, Power) else "kW"

    @property
    def drop_unit(self) -> str:
        return "" if self.medium is None else "%" if isinstance(self.medium, Power) else "bar"
