"""Ideal-gas mixtures through Cantera: air, flue gas and gaseous fuels."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from operator import mul

from exergon.measures import ATMOSPHERE
from exergon.thermo.dead_state import GAS_CONSTANT, DeadState, water_vapour_pressure
from exergon.thermo.exergy import Exergy, exergy_difference
from exergon.thermo.limits import PropertyError
from exergon.thermo.species import molar_chemical_exergy, species

Fractions = Sequence[float]
"""Mass fractions, in the order of the mixture's species."""

POLYNOMIALS_FROM = 200.0
"""K. Below the NASA polynomials each species keeps its heat capacity, as the gases of air truly do."""
VALID_TEMPERATURES = (50.0, 6000.0)
"""K. Below this even air is solid, and hydrogen's heat capacity is out by a third."""
_REACH = (20.0, 8000.0)
"""How far they are extrapolated, so that a solver can pass through and a check can name what it found."""


@cache
def mixture(names: tuple[str, ...]) -> GasMixture:
    """The one mixture kept for these species."""
    return GasMixture(names)


class GasMixture:
    """A set of species. Enthalpy includes formation, so that combustion conserves it."""

    def __init__(self, names: tuple[str, ...]) -> None:
        import cantera

        self.names = names
        self._phase = cantera.Solution(thermo="ideal-gas", species=[species(name).data for name in names])
        self._lock = threading.Lock()
        self._gas_constants = [GAS_CONSTANT / species(name).molar_mass for name in names]
        self._pure = lru_cache(maxsize=256)(self._pure_properties)

    def _pure_properties(self, temperature: float) -> tuple[list[float], list[float], list[float]]:
        """Each species' h/(R·T), cp/R and s/R at one atmosphere."""
        if not _REACH[0] <= temperature <= _REACH[1]:
            raise PropertyError(f"the gas data do not reach {temperature:.0f} K")
        if temperature < POLYNOMIALS_FROM:
            enthalpies, capacities, entropies = self._pure(POLYNOMIALS_FROM)
            ratio = POLYNOMIALS_FROM / temperature
            return (
                [h * ratio + cp * (1 - ratio) for h, cp in zip(enthalpies, capacities, strict=True)],
                capacities,
                [s - cp * math.log(ratio) for s, cp in zip(entropies, capacities, strict=True)],
            )
        with self._lock:
            phase = self._phase
            phase.TP = temperature, ATMOSPHERE
            return (
                phase.standard_enthalpies_RT.tolist(),
                phase.standard_cp_R.tolist(),
                phase.standard_entropies_R.tolist(),
            )

    def _weights(self, fractions: Fractions) -> list[float]:
        return list(map(mul, fractions, self._gas_constants))

    def gas_constant(self, fractions: Fractions) -> float:
        """J/(kg K)"""
        return sum(self._weights(fractions))

    def mole_fractions(self, fractions: Fractions) -> list[float]:
        total = self.gas_constant(fractions)
        return [weight / total for weight in self._weights(fractions)]

    def enthalpy(self, temperature: float, fractions: Fractions) -> float:
        return temperature * _dot(self._weights(fractions), self._pure(temperature)[0])

    def species_enthalpies(self, temperature: float) -> list[float]:
        """J/kg of each species: the derivative of the enthalpy by its mass fraction."""
        return [temperature * h for h in map(mul, self._gas_constants, self._pure(temperature)[0])]

    def heat_capacity(self, temperature: float, fractions: Fractions) -> float:
        return _dot(self._weights(fractions), self._pure(temperature)[1])

    def entropy(self, temperature: float, pressure: float, fractions: Fractions) -> float:
        weights = self._weights(fractions)
        total = sum(weights)
        mixing = sum(weight * math.log(weight / total) for weight in weights if weight > 0)
        pure = _dot(weights, self._pure(temperature)[2])
        return pure - mixing - total * math.log(pressure / ATMOSPHERE)

    def temperature(self, enthalpy: float, fractions: Fractions, near: float = 600.0) -> float:
        """The temperature at ``enthalpy``, searched from ``near``."""
        weights = self._weights(fractions)

        def step(temperature: float) -> float:
            enthalpies, capacities, _ = self._pure(temperature)
            excess = temperature * _dot(weights, enthalpies) - enthalpy
            return -excess / _dot(weights, capacities)

        return _iterate(step, near)

    def isentropic_temperature(self, temperature: float, pressure_ratio: float, fractions: Fractions) -> float:
        """The temperature after a reversible adiabatic change by ``pressure_ratio``, outlet over inlet."""
        weights = self._weights(fractions)
        target = _dot(weights, self._pure(temperature)[2]) + sum(weights) * math.log(pressure_ratio)

        def step(trial: float) -> float:
            _, capacities, entropies = self._pure(trial)
            shortfall = (target - _dot(weights, entropies)) / _dot(weights, capacities)
            return trial * math.expm1(shortfall)

        return _iterate(step, temperature)

    def condensed_water(self, temperature: float, pressure: float, fractions: Fractions) -> float:
        """The kg of water that is liquid at equilibrium, per kg of mixture."""
        saturated = water_vapour_pressure(temperature) / pressure
        if "H2O" not in self.names or saturated >= 1:
            return 0.0
        index = self.names.index("H2O")
        weights = self._weights(fractions)
        vapour_at_most = (sum(weights) - weights[index]) * saturated / (1 - saturated)
        return max(weights[index] - vapour_at_most, 0.0) / self._gas_constants[index]

    def exergy(self, temperature: float, pressure: float, fractions: Fractions, dead_state: DeadState) -> Exergy:
        """Exergy against a dead state in which the water above saturation has condensed.

        The work that condensation can give counts as thermal exergy, and the chemical exergy is that of the
        saturated gas plus the liquid. Air that would come out slightly negative against a tabulated
        environment gets zero.
        """
        ambient, weights = dead_state.temperature, self._weights(fractions)
        (enthalpies, _, entropies), (dead_enthalpies, _, dead_entropies) = self._pure(temperature), self._pure(ambient)
        frozen_thermal = exergy_difference(
            temperature * _dot(weights, enthalpies) - ambient * _dot(weights, dead_enthalpies),
            _dot(weights, entropies) - _dot(weights, dead_entropies),
            ambient,
        )
        mechanical = sum(weights) * ambient * math.log(pressure / dead_state.pressure)
        condensation, chemical = _at_dead_state(self, tuple(fractions), dead_state)
        return Exergy(frozen_thermal + condensation, mechanical, chemical)

    def chemical_exergy_as_gas(self, fractions: Fractions, dead_state: DeadState) -> float:
        """Σ x·e + R·T0·Σ x·ln x, in J/kg, with nothing condensed."""
        weights = self._weights(fractions)
        total = sum(weights)
        return sum(
            weight
            * (
                molar_chemical_exergy(name, dead_state) / GAS_CONSTANT
                + dead_state.temperature * math.log(weight / total)
            )
            for name, weight in zip(self.names, weights, strict=True)
            if weight > 0
        )


@lru_cache(maxsize=256)
def _at_dead_state(gas: GasMixture, fractions: tuple[float, ...], dead_state: DeadState) -> tuple[float, float]:
    """The exergy given up by condensing at the dead state, and the chemical exergy that is left; J/kg."""
    uncondensed = gas.chemical_exergy_as_gas(fractions, dead_state)
    liquid = gas.condensed_water(dead_state.temperature, dead_state.pressure, fractions)
    if liquid == 0:
        return 0.0, max(uncondensed, 0.0)
    rest = [fraction - liquid * (name == "H2O") for name, fraction in zip(gas.names, fractions, strict=True)]
    saturation = math.log(water_vapour_pressure(dead_state.temperature) / dead_state.pressure)
    of_liquid = molar_chemical_exergy("H2O", dead_state) + GAS_CONSTANT * dead_state.temperature * saturation
    condensed = gas.chemical_exergy_as_gas(rest, dead_state) + liquid * of_liquid / species("H2O").molar_mass
    return uncondensed - condensed, max(condensed, 0.0)


def _dot(weights: Sequence[float], values: Sequence[float]) -> float:
    total: float = sum(map(mul, weights, values))
    return total


def _iterate(step: Callable[[float], float], temperature: float) -> float:
    """Newton's method on a temperature. Cantera's own solvers start from whatever state was set last."""
    for _ in range(50):
        change = step(temperature)
        if abs(change) < 1e-4:
            return temperature + change
        temperature = min(max(temperature + change, temperature / 2, _REACH[0]), _REACH[1])
    raise PropertyError(f"the gas would be {'colder' if temperature < 300 else 'hotter'} than its data reach")
