"""A gas of constant heat capacity, as textbooks use it. Enthalpy and entropy are zero at 25 °C and 1 atm."""

from __future__ import annotations

import math

from exergon.measures import ATMOSPHERE
from exergon.thermo.dead_state import STANDARD_TEMPERATURE, DeadState
from exergon.thermo.exergy import Exergy, mechanical_exergy, thermal_exergy


def entropy(temperature: float, pressure: float, heat_capacity: float, gas_constant: float) -> float:
    """J/(kg K), from K, Pa and two constants in J/(kg K)."""
    heating = heat_capacity * math.log(temperature / STANDARD_TEMPERATURE)
    return heating - gas_constant * math.log(pressure / ATMOSPHERE)


def exergy(
    temperature: float, pressure: float, heat_capacity: float, gas_constant: float, dead_state: DeadState
) -> Exergy:
    """Physical exergy, from K, Pa and two constants in J/(kg K)."""
    thermal = thermal_exergy(temperature, heat_capacity, dead_state.temperature)
    return Exergy(thermal, mechanical_exergy(pressure, gas_constant, dead_state))
