"""Exergy of matter and of heat."""

from __future__ import annotations

from typing import NamedTuple, TypeVar

import numpy as np

from exergon.arrays import Array
from exergon.rows import Number, log
from exergon.thermo.dead_state import DeadState

_Value = TypeVar("_Value", float, Array)


class Exergy(NamedTuple):
    """Specific exergy, J/kg. Thermal plus mechanical is the physical exergy."""

    thermal: Number
    mechanical: Number
    chemical: Number = 0.0


def exergy_difference(enthalpy_change: Number, entropy_change: Number, ambient_temperature: Number) -> Number:
    """Δe = Δh − T0·Δs in J/kg, from J/kg, J/(kg K) and K."""
    return enthalpy_change - ambient_temperature * entropy_change


def thermal_exergy(temperature: Number, heat_capacity: Number, ambient_temperature: Number) -> Number:
    """cp·(T − T0 − T0·ln(T / T0)) in J/kg, from two temperatures in K and a constant heat capacity in J/(kg K)."""
    warming = temperature - ambient_temperature
    return heat_capacity * exergy_difference(warming, log(temperature / ambient_temperature), ambient_temperature)


def mechanical_exergy(pressure: Number, gas_constant: Number, dead_state: DeadState) -> Number:
    """R·T0·ln(p / p0) of an ideal gas, from Pa. It is in J/kg for R in J/(kg K), and in J/kmol for the molar R."""
    return gas_constant * dead_state.temperature * log(pressure / dead_state.pressure)


def carnot_factor(temperature: _Value, ambient_temperature: float | _Value) -> _Value:
    """1 − T0 / T, from K: the exergy per unit of heat. It is negative below ambient, where it opposes the heat."""
    return 1 - ambient_temperature / temperature


def mean_temperature(one: Array, other: Array) -> Array:
    """The temperature in K at which a liquid that goes from one to the other passes its heat: Δh/Δs."""
    excess = one / other - 1
    return other * np.divide(excess, np.log1p(excess), out=np.ones_like(excess), where=excess != 0)
