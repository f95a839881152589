"""Liquid water for whole arrays, from a table that CoolProp fills once. The state is the enthalpy, in J/kg."""

from __future__ import annotations

from functools import cache

import numpy as np

from exergon.arrays import Array
from exergon.thermo.real_fluid import real_fluid

TEMPERATURES = (273.16, 468.15)
"""K: the table goes from the triple point to just below boiling at its pressure."""
_PRESSURE = 16e5
"""Pa. A bar more or less changes the density and the heat capacity by less than 0.01 %."""
_STATES = 80
"""So many come from CoolProp, and a spline fills in the rest."""
_POINTS = 800
"""Of the table. They are evenly spaced in the enthalpy, so that a look-up needs no search."""


class Water:
    """Linear between the table's points and beyond its ends."""

    def __init__(self) -> None:
        from scipy.interpolate import CubicSpline

        fluid = real_fluid("Water")
        temperatures = np.linspace(*TEMPERATURES, _STATES)
        states = [fluid.at_temperature(_PRESSURE, temperature) for temperature in temperatures]
        enthalpies = [state.enthalpy for state in states]
        self._enthalpies = np.linspace(enthalpies[0], enthalpies[-1], _POINTS)

        def column(values: list[float]) -> Array:
            return np.asarray(CubicSpline(enthalpies, values)(self._enthalpies))

        self._temperatures = column([state.temperature for state in states])
        self._entropies = column([state.entropy for state in states])
        self._volumes = column([state.volume for state in states])
        self._viscosities = column([fluid.viscosity(_PRESSURE, temperature) for temperature in temperatures])

    def _at(self, column: Array, enthalpy: Array) -> Array:
        levels = self._enthalpies
        place = (enthalpy - levels[0]) / (levels[1] - levels[0])
        index = np.clip(place.astype(np.intp), 0, _POINTS - 2)
        found: Array = column.take(index) + (place - index) * np.diff(column).take(index)
        return found

    def enthalpy(self, temperature: Array) -> Array:
        """J/kg, from K. Above the table it is held at the last value."""
        levels, enthalpies = self._temperatures, self._enthalpies
        too_cold_by = np.minimum(temperature - levels[0], 0.0)
        below_the_table = too_cold_by * (enthalpies[1] - enthalpies[0]) / (levels[1] - levels[0])
        return np.asarray(np.interp(temperature, levels, enthalpies) + below_the_table, dtype=float)

    def temperature(self, enthalpy: Array) -> Array:
        """K"""
        return self._at(self._temperatures, enthalpy)

    def volume(self, enthalpy: Array) -> Array:
        """m³/kg"""
        return self._at(self._volumes, enthalpy)

    def viscosity(self, enthalpy: Array) -> Array:
        """Pa·s"""
        return self._at(self._viscosities, enthalpy)

    def exergy(self, enthalpy: Array, ambient_temperature: float) -> Array:
        """h − T0·s in J/kg, of which only differences have a meaning."""
        return enthalpy - ambient_temperature * self._at(self._entropies, enthalpy)


water = cache(Water)
