"""Ideal-gas mixtures through Cantera: air, flue gas and gaseous fuels.

Species i has the mass fraction w_i and the gas constant R_i. Cantera gives its properties over R_i, so each property
of a mixture is a sum with the *weights* w_i·R_i, in J/(kg K). The weights add up to the mixture's gas constant R, and
each over that sum is a mole fraction x_i.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from operator import mul
from typing import NamedTuple

from exergon.measures import ATMOSPHERE
from exergon.thermo.dead_state import GAS_CONSTANT, DeadState, water_vapour_pressure
from exergon.thermo.exergy import Exergy, exergy_difference, mechanical_exergy
from exergon.thermo.limits import PropertyError
from exergon.thermo.species import molar_chemical_exergy, species

Fractions = Sequence[float]
"""Mass fractions, in the order of the mixture's species."""

POLYNOMIALS_FROM = 200.0
"""K. Below the NASA polynomials each species keeps its heat capacity, as the gases of air truly do."""
COLDEST_VALID = 50.0
"""K. Below this even air is solid, and hydrogen's heat capacity is out by a third."""
_COLDEST_REACHED = 20.0
_HOTTEST_REACHED = 8000.0
"""K. So far the data are extrapolated, so that a solver can pass through and a check can name what it found."""
_ROOM_TEMPERATURE = 300.0
"""K. A search that fails has run to one end of the data, and this tells which."""
_ITERATIONS = 50
_SETTLED = 1e-4
"""K, of Newton's last step. What is left after it goes with its square."""


class _PureProperties(NamedTuple):
    """Of each species on its own, at one temperature and one atmosphere."""

    enthalpies: list[float]
    """h / (R·T)"""
    heat_capacities: list[float]
    """cp / R"""
    entropies: list[float]
    """s / R"""


@cache
def mixture(names: tuple[str, ...]) -> GasMixture:
    """The one mixture kept for these species."""
    return GasMixture(names)


class GasMixture:
    """A set of species. Temperatures are in K and pressures in Pa."""

    def __init__(self, names: tuple[str, ...]) -> None:
        import cantera

        self.names = names
        self._phase = cantera.Solution(thermo="ideal-gas", species=[species(name).data for name in names])
        self._lock = threading.Lock()
        self._gas_constants = [GAS_CONSTANT / species(name).molar_mass for name in names]
        self._pure = lru_cache(maxsize=256)(self._pure_properties)

    def _pure_properties(self, temperature: float) -> _PureProperties:
        if not _COLDEST_REACHED <= temperature <= _HOTTEST_REACHED:
            raise PropertyError(f"the gas data do not reach {temperature:.0f} K")
        if temperature < POLYNOMIALS_FROM:
            return _below_the_polynomials(self._pure(POLYNOMIALS_FROM), temperature)
        with self._lock:
            phase = self._phase
            phase.TP = temperature, ATMOSPHERE
            return _PureProperties(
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
        weights = self._weights(fractions)
        gas_constant = sum(weights)
        return [weight / gas_constant for weight in weights]

    def enthalpy(self, temperature: float, fractions: Fractions) -> float:
        """J/kg. It includes that of formation, so that combustion conserves it."""
        return temperature * _dot(self._weights(fractions), self._pure(temperature).enthalpies)

    def species_enthalpies(self, temperature: float) -> list[float]:
        """J/kg of each species: the derivative of the enthalpy by its mass fraction."""
        per_kelvin = map(mul, self._gas_constants, self._pure(temperature).enthalpies)
        return [temperature * each for each in per_kelvin]

    def heat_capacity(self, temperature: float, fractions: Fractions) -> float:
        """J/(kg K), at constant pressure."""
        return _dot(self._weights(fractions), self._pure(temperature).heat_capacities)

    def entropy(self, temperature: float, pressure: float, fractions: Fractions) -> float:
        """J/(kg K): Σ w_i·s_i(T) − R·Σ x_i·ln x_i − R·ln(p / 1 atm)."""
        weights = self._weights(fractions)
        gas_constant = sum(weights)
        unmixed = _dot(weights, self._pure(temperature).entropies)
        mixing = sum([weight * math.log(weight / gas_constant) for weight in weights if weight > 0])
        return unmixed - mixing - gas_constant * math.log(pressure / ATMOSPHERE)

    def temperature(self, enthalpy: float, fractions: Fractions, near: float = 600.0) -> float:
        """The temperature at ``enthalpy`` in J/kg, searched from ``near``."""
        weights = self._weights(fractions)

        def step(trial: float) -> float:
            pure = self._pure(trial)
            excess = trial * _dot(weights, pure.enthalpies) - enthalpy
            return -excess / _dot(weights, pure.heat_capacities)

        return _iterate(step, near)

    def isentropic_temperature(self, temperature: float, pressure_ratio: float, fractions: Fractions) -> float:
        """The temperature after a reversible adiabatic change by ``pressure_ratio``, outlet over inlet."""
        weights = self._weights(fractions)
        target = _dot(weights, self._pure(temperature).entropies) + sum(weights) * math.log(pressure_ratio)

        def step(trial: float) -> float:
            """In ln T, in which the entropy is all but linear."""
            pure = self._pure(trial)
            shortfall = target - _dot(weights, pure.entropies)
            return trial * math.expm1(shortfall / _dot(weights, pure.heat_capacities))

        return _iterate(step, temperature)

    def condensed_water(self, temperature: float, pressure: float, fractions: Fractions) -> float:
        """The kg of water that is liquid at equilibrium, per kg of mixture."""
        saturated_share = water_vapour_pressure(temperature) / pressure
        if "H2O" not in self.names or saturated_share >= 1:
            return 0.0
        water = self.names.index("H2O")
        weights = self._weights(fractions)
        dry_gas = sum(weights) - weights[water]
        vapour_at_most = dry_gas * saturated_share / (1 - saturated_share)
        return max(weights[water] - vapour_at_most, 0.0) / self._gas_constants[water]

    def exergy(self, temperature: float, pressure: float, fractions: Fractions, dead_state: DeadState) -> Exergy:
        """Exergy against a dead state in which the water above saturation has condensed.

        The work that condensation can give counts as thermal exergy, and the chemical exergy is that of the
        saturated gas plus the liquid. Air that would come out slightly negative against a tabulated
        environment gets zero.
        """
        ambient = dead_state.temperature
        weights = self._weights(fractions)
        here, dead = self._pure(temperature), self._pure(ambient)
        enthalpy_change = temperature * _dot(weights, here.enthalpies) - ambient * _dot(weights, dead.enthalpies)
        entropy_change = _dot(weights, here.entropies) - _dot(weights, dead.entropies)
        of_cooling = exergy_difference(enthalpy_change, entropy_change, ambient)
        mechanical = mechanical_exergy(pressure, sum(weights), dead_state)
        of_condensing, chemical = _at_dead_state(self, tuple(fractions), dead_state)
        return Exergy(of_cooling + of_condensing, mechanical, chemical)

    def chemical_exergy_as_gas(self, fractions: Fractions, dead_state: DeadState) -> float:
        """Σ x_i·e_i + R·T0·Σ x_i·ln x_i, in J/kg, with nothing condensed."""
        weights = self._weights(fractions)
        gas_constant = sum(weights)
        of_species = []
        for name, weight in zip(self.names, weights, strict=True):
            if weight > 0:
                unmixed = molar_chemical_exergy(name, dead_state) / GAS_CONSTANT
                mixing = dead_state.temperature * math.log(weight / gas_constant)
                of_species.append(weight * (unmixed + mixing))
        return sum(of_species)


def _below_the_polynomials(coldest: _PureProperties, temperature: float) -> _PureProperties:
    """From the properties at the polynomials' lowest temperature, with constant heat capacities."""
    ratio = POLYNOMIALS_FROM / temperature
    capacities = coldest.heat_capacities
    enthalpies = [h * ratio + cp * (1 - ratio) for h, cp in zip(coldest.enthalpies, capacities, strict=True)]
    entropies = [s - cp * math.log(ratio) for s, cp in zip(coldest.entropies, capacities, strict=True)]
    return _PureProperties(enthalpies, capacities, entropies)


@lru_cache(maxsize=256)
def _at_dead_state(gas: GasMixture, fractions: tuple[float, ...], dead_state: DeadState) -> tuple[float, float]:
    """The exergy given up by condensing at the dead state, and the chemical exergy that is left; J/kg."""
    uncondensed = gas.chemical_exergy_as_gas(fractions, dead_state)
    liquid = gas.condensed_water(dead_state.temperature, dead_state.pressure, fractions)
    if liquid == 0:
        return 0.0, max(uncondensed, 0.0)
    saturated_gas = list(fractions)
    saturated_gas[gas.names.index("H2O")] -= liquid
    of_gas = gas.chemical_exergy_as_gas(saturated_gas, dead_state)
    of_liquid = liquid * _molar_exergy_of_liquid_water(dead_state) / species("H2O").molar_mass
    condensed = of_gas + of_liquid
    return uncondensed - condensed, max(condensed, 0.0)


def _molar_exergy_of_liquid_water(dead_state: DeadState) -> float:
    """J/kmol. It is that of the vapour with which the liquid is in equilibrium."""
    expansion = mechanical_exergy(water_vapour_pressure(dead_state.temperature), GAS_CONSTANT, dead_state)
    return molar_chemical_exergy("H2O", dead_state) + expansion


def _dot(weights: Sequence[float], values: Sequence[float]) -> float:
    total: float = sum(map(mul, weights, values))
    return total


def _iterate(step: Callable[[float], float], temperature: float) -> float:
    """Newton's method on a temperature. Cantera's own solvers start from whatever state was set last."""
    for _ in range(_ITERATIONS):
        change = step(temperature)
        if abs(change) < _SETTLED:
            return temperature + change
        at_most_halved = max(temperature + change, temperature / 2, _COLDEST_REACHED)
        temperature = min(at_most_halved, _HOTTEST_REACHED)
    beyond = "colder" if temperature < _ROOM_TEMPERATURE else "hotter"
    raise PropertyError(f"the gas would be {beyond} than its data reach")
