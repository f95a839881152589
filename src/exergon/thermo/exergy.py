"""Exergy of matter and of heat."""

from __future__ import annotations

from typing import NamedTuple, TypeVar

import numpy as np

from exergon.arrays import Array

_Value = TypeVar("_Value", float, Array)


class Exergy(NamedTuple):
    """Specific exergy, J/kg. Thermal plus mechanical is the physical exergy."""

    thermal: float
    mechanical: float
    chemical: float = 0.0


def exergy_difference(enthalpy_change: float, entropy_change: float, ambient_temperature: float) -> float:
    """Δe = Δh − T0·Δs in J/kg, from J/kg, J/(kg K) and K."""
    return enthalpy_change - ambient_temperature * entropy_change


def carnot_factor(temperature: _Value, ambient_temperature: float | _Value) -> _Value:
    """Exergy per unit of heat at ``temperature``; negative below ambient, where it flows against the heat."""
    return 1 - ambient_temperature / temperature


def mean_temperature(one: Array, other: Array) -> Array:
    """The temperature in K at which a liquid that goes from one to the other passes its heat: Δh/Δs."""
    excess = one / other - 1
    return other * np.divide(excess, np.log1p(excess), out=np.ones_like(excess), where=excess != 0)
