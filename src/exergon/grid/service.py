"""What a grid delivers: heat or cooling.

Chilled water that takes up heat is the mirror image of hot water that gives it off. A cooling grid so counts its
enthalpies with the opposite sign, and the same equations solve it. Wherever the code says heat, hotter or drop, such
a grid means cooling, colder and rise. Temperatures and exergy keep their signs.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np

from exergon.arrays import Array
from exergon.thermo.exergy import carnot_factor
from exergon.thermo.water import Water, water


class _MirroredWater(Water):
    """Its state is minus the enthalpy."""

    def _at(self, column: Array, enthalpy: Array) -> Array:
        return super()._at(column, -enthalpy)

    def enthalpy(self, temperature: Array) -> Array:
        return -super().enthalpy(temperature)

    def exergy(self, enthalpy: Array, ambient_temperature: float) -> Array:
        return -enthalpy - ambient_temperature * self._at(self._entropies, enthalpy)


_mirrored_water = cache(_MirroredWater)


@dataclass(frozen=True)
class Service:
    name: str
    sign: float
    """Of the supply's temperature less the return's."""

    # The words of messages, named after those of a heating grid.
    heat: str
    drop: str
    warm: str
    cool: str
    hottest: str
    above: str
    below: str

    min_temperature: str
    """The key of a thermostatic bypass."""

    @property
    def temperature_drop(self) -> str:
        """The key of a substation's change of temperature."""
        return f"temperature_{self.drop}"

    @property
    def water(self) -> Water:
        return water() if self.sign > 0 else _mirrored_water()

    def said(self, label: str) -> str:
        """A label of ours that speaks of heat, in this service's word. It must hold no name that a user gave."""
        return label.replace("heat", self.heat).replace("Heat", self.heat.capitalize())

    def hotter(self, one: Array, other: Array) -> Array:
        """Of two temperatures, of which either may be NaN for none."""
        hotter: Array = self.sign * np.fmax(self.sign * one, self.sign * other)
        return hotter

    def exergy_per_heat(self, temperature: Array, dead_state: float) -> Array:
        """|1 − T0/T|, on the side of the dead state that the grid works on."""
        return self.sign * carnot_factor(temperature, dead_state)


HEATING = Service("heating", 1.0, "heat", "drop", "warm", "cool", "hottest", "above", "below", "min_temperature")
COOLING = Service("cooling", -1.0, "cooling", "rise", "cold", "warm", "coldest", "below", "above", "max_temperature")
SERVICES = {service.name: service for service in (HEATING, COOLING)}
