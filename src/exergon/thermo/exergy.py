"""Exergy of matter and of heat."""

from __future__ import annotations

from typing import NamedTuple


class Exergy(NamedTuple):
    """Specific exergy, J/kg. Thermal plus mechanical is the physical exergy."""

    thermal: float
    mechanical: float
    chemical: float = 0.0


def exergy_difference(enthalpy_change: float, entropy_change: float, ambient_temperature: float) -> float:
    """Δe = Δh − T0·Δs in J/kg, from J/kg, J/(kg K) and K."""
    return enthalpy_change - ambient_temperature * entropy_change


def carnot_factor(temperature: float, ambient_temperature: float) -> float:
    """Exergy per unit of heat at ``temperature``; negative below ambient, where it flows against the heat."""
    return 1 - ambient_temperature / temperature
