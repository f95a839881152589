"""Liquid water for whole arrays, from a table that CoolProp fills once. The state is the enthalpy, in J/kg."""

from __future__ import annotations

from functools import cache

import numpy as np

from exergon.arrays import Array
from exergon.thermo.real_fluid import real_fluid

TEMPERATURES = (273.16, 468.15)
_PRESSURE = 16e5
"""A bar more or less changes the density and the heat capacity by less than 0.01 %."""
_POINTS = 800


class Water:
    """Linear between the table's points and beyond its ends."""

    def __init__(self) -> None:
        from scipy.interpolate import CubicSpline

        fluid, levels = real_fluid("Water"), np.linspace(*TEMPERATURES, 80)
        states = np.array([(*fluid.at_temperature(_PRESSURE, t)[1:], fluid.viscosity(_PRESSURE, t)) for t in levels])
        temperature, enthalpy, entropy, volume, viscosity = states.T
        self._enthalpies = np.linspace(enthalpy[0], enthalpy[-1], _POINTS)
        columns = {"temperature": temperature, "entropy": entropy, "volume": volume, "viscosity": viscosity}
        self._table = {name: CubicSpline(enthalpy, each)(self._enthalpies) for name, each in columns.items()}

    def _at(self, name: str, enthalpy: Array) -> Array:
        table, levels = self._table[name], self._enthalpies
        place = (enthalpy - levels[0]) / (levels[1] - levels[0])
        index = np.clip(place.astype(np.intp), 0, _POINTS - 2)
        found: Array = table[index] + (place - index) * np.diff(table)[index]
        return found

    def enthalpy(self, temperature: Array) -> Array:
        levels, enthalpies = self._table["temperature"], self._enthalpies
        below = np.minimum(temperature - levels[0], 0.0) * (enthalpies[1] - enthalpies[0]) / (levels[1] - levels[0])
        return np.asarray(np.interp(temperature, levels, enthalpies) + below, dtype=float)

    def temperature(self, enthalpy: Array) -> Array:
        return self._at("temperature", enthalpy)

    def volume(self, enthalpy: Array) -> Array:
        """m³/kg"""
        return self._at("volume", enthalpy)

    def viscosity(self, enthalpy: Array) -> Array:
        """Pa·s"""
        return self._at("viscosity", enthalpy)

    def exergy(self, enthalpy: Array, ambient_temperature: float) -> Array:
        """h − T0·s, of which only differences have a meaning."""
        return enthalpy - ambient_temperature * self._at("entropy", enthalpy)


water = cache(Water)
