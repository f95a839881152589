"""A gas of constant heat capacity, as textbooks use it. Enthalpy and entropy are zero at 25 °C and 1 atm."""

from __future__ import annotations

import math

from exergon.measures import ATMOSPHERE
from exergon.thermo.dead_state import STANDARD_TEMPERATURE, DeadState
from exergon.thermo.exergy import Exergy, exergy_difference


def entropy(temperature: float, pressure: float, heat_capacity: float, gas_constant: float) -> float:
    """J/(kg K), from K, Pa and two constants in J/(kg K)."""
    heating = heat_capacity * math.log(temperature / STANDARD_TEMPERATURE)
    return heating - gas_constant * math.log(pressure / ATMOSPHERE)


def exergy(
    temperature: float, pressure: float, heat_capacity: float, gas_constant: float, dead_state: DeadState
) -> Exergy:
    """Physical exergy, from K, Pa and two constants in J/(kg K)."""
    ambient = dead_state.temperature
    thermal = heat_capacity * exergy_difference(temperature - ambient, math.log(temperature / ambient), ambient)
    return Exergy(thermal, gas_constant * ambient * math.log(pressure / dead_state.pressure))
