"""A gas of constant heat capacity, as textbooks use it. Enthalpy and entropy are zero at 25 °C and 1 atm."""

from __future__ import annotations

from exergon.measures import ATMOSPHERE
from exergon.rows import Number, log
from exergon.thermo.dead_state import STANDARD_TEMPERATURE, DeadState
from exergon.thermo.exergy import Exergy, mechanical_exergy, thermal_exergy


def entropy(temperature: Number, pressure: Number, heat_capacity: Number, gas_constant: Number) -> Number:
    """J/(kg K), from K, Pa and two constants in J/(kg K)."""
    heating = heat_capacity * log(temperature / STANDARD_TEMPERATURE)
    return heating - gas_constant * log(pressure / ATMOSPHERE)


def entropy_slopes(temperature: Number, pressure: Number, heat_capacity: Number, gas_constant: Number) -> list[Number]:
    """The derivatives of :func:`entropy` by each argument."""
    by_heat_capacity, by_gas_constant = log(temperature / STANDARD_TEMPERATURE), -log(pressure / ATMOSPHERE)
    return [heat_capacity / temperature, -gas_constant / pressure, by_heat_capacity, by_gas_constant]


def exergy(
    temperature: Number, pressure: Number, heat_capacity: Number, gas_constant: Number, dead_state: DeadState
) -> Exergy:
    """Physical exergy, from K, Pa and two constants in J/(kg K)."""
    thermal = thermal_exergy(temperature, heat_capacity, dead_state.temperature)
    return Exergy(thermal, mechanical_exergy(pressure, gas_constant, dead_state))
