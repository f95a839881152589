"""Ideal-gas mixtures: air, flue gas and gaseous fuels. Every number may be a float or an array.

Species i has the mass fraction w_i and the gas constant R_i. The *weights* w_i·R_i, in J/(kg K), add up to the
mixture's gas constant R, and each over that sum is a mole fraction x_i.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cache, cached_property, lru_cache
from operator import mul

import numpy as np

from exergon.measures import ATMOSPHERE
from exergon.rows import Number, Rows, are_many, choose, expm1, log, most, remembering, take
from exergon.thermo import polynomials as nasa
from exergon.thermo.dead_state import GAS_CONSTANT, DeadState, water_vapour_pressure
from exergon.thermo.exergy import Exergy, exergy_difference, mechanical_exergy
from exergon.thermo.limits import PropertyError
from exergon.thermo.polynomials import COEFFICIENTS, Polynomial, in_range
from exergon.thermo.species import molar_chemical_exergy, species

Fractions = Sequence[Number]
"""Mass fractions, in the order of the mixture's species."""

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
_TRACE = 1e-300
"""A mole fraction that stands in for none, in a logarithm."""


@cache
def mixture(names: tuple[str, ...]) -> GasMixture:
    """The one mixture kept for these species."""
    return GasMixture(names)


class Gas:
    """A mixture of one composition, or of one in each row. Temperatures are in K."""

    def __init__(self, weights: list[Number], coefficients: Sequence[Number]) -> None:
        self.weights = weights
        self.gas_constant = sum(weights)
        """J/(kg K)"""
        low, high = COEFFICIENTS, 2 * COEFFICIENTS
        self._polynomials = coefficients[:low], coefficients[low:high], coefficients[high:]

    def of_rows(self, rows: Rows) -> Gas:
        if not are_many(self.gas_constant):
            return self
        coefficients = [take(each, rows) for polynomial in self._polynomials for each in polynomial]
        return Gas([take(weight, rows) for weight in self.weights], coefficients)

    def enthalpy(self, temperature: Number) -> Number:
        """J/kg. It includes that of formation, so that combustion conserves it."""
        temperature = _reached(temperature)
        return nasa.enthalpy(in_range(self._polynomials, temperature), temperature)

    def heat_capacity(self, temperature: Number) -> Number:
        """J/(kg K), at constant pressure."""
        temperature = _reached(temperature)
        return nasa.heat_capacity(in_range(self._polynomials, temperature), temperature)

    def unmixed_entropy(self, temperature: Number) -> Number:
        """Σ w_i·s_i(T) in J/(kg K), at one atmosphere."""
        temperature = _reached(temperature)
        return nasa.entropy(in_range(self._polynomials, temperature), temperature)

    @cached_property
    def log_mole_fractions(self) -> list[Number]:
        if are_many(self.gas_constant):
            return [np.log(np.maximum(weight / self.gas_constant, _TRACE)) for weight in self.weights]
        return [math.log(weight / self.gas_constant if weight > 0 else _TRACE) for weight in self.weights]

    @cached_property
    def entropy_of_mixing(self) -> Number:
        """−R·Σ x_i·ln x_i, in J/(kg K), over the species that are present."""
        present = [weight * (weight > 0) for weight in self.weights]
        return -sum(map(mul, present, self.log_mole_fractions))

    def temperature(self, enthalpy: Number, near: Number = 600.0) -> Number:
        """The temperature at ``enthalpy`` in J/kg, searched from ``near``."""

        def step(polynomial: Polynomial, trial: Number) -> Number:
            return (enthalpy - nasa.enthalpy(polynomial, trial)) / nasa.heat_capacity(polynomial, trial)

        return self._iterate(step, near)

    def isentropic_temperature(self, temperature: Number, pressure_ratio: Number) -> Number:
        """The temperature after a reversible adiabatic change by ``pressure_ratio``, outlet over inlet."""
        rise = self.gas_constant * log(pressure_ratio)
        target = self.unmixed_entropy(temperature) + rise

        def step(polynomial: Polynomial, trial: Number) -> Number:
            """In ln T, in which the entropy is all but linear."""
            return trial * expm1((target - nasa.entropy(polynomial, trial)) / nasa.heat_capacity(polynomial, trial))

        return self._iterate(step, temperature)

    def _iterate(self, step: Callable[[Polynomial, Number], Number], temperature: Number) -> Number:
        """Newton's method. No step more than halves the temperature, or leaves the data."""
        temperature = _reached(temperature)
        for _ in range(_ITERATIONS):
            change = step(in_range(self._polynomials, temperature), temperature)
            if type(change) is np.ndarray:
                return self._iterate_rows(step, temperature, change)
            if abs(change) < _SETTLED:
                return temperature + change
            temperature = min(max(temperature + change, temperature / 2, _COLDEST_REACHED), _HOTTEST_REACHED)
        beyond = "colder" if temperature < _ROOM_TEMPERATURE else "hotter"
        raise PropertyError(f"the gas would be {beyond} than its data reach")

    def _iterate_rows(
        self, step: Callable[[Polynomial, Number], Number], temperature: Number, change: Number
    ) -> Number:
        """A row stands still once it has settled, or has run to an end of the data."""
        for _ in range(_ITERATIONS):
            trial = np.maximum(temperature + change, temperature / 2).clip(_COLDEST_REACHED, _HOTTEST_REACHED)
            moves = (abs(change) >= _SETTLED) & (trial != temperature)
            if not moves.any():
                break
            temperature = np.where(moves, trial, temperature)
            change = step(in_range(self._polynomials, temperature), temperature)
        return np.where(abs(change) < _SETTLED, temperature + change, math.nan)


def _reached(temperature: Number) -> Number:
    """The temperature, if the data reach it."""
    if type(temperature) is np.ndarray:
        return np.where((temperature >= _COLDEST_REACHED) & (temperature <= _HOTTEST_REACHED), temperature, math.nan)
    if not _COLDEST_REACHED <= temperature <= _HOTTEST_REACHED:
        raise PropertyError(f"the gas data do not reach {temperature:.0f} K")
    return temperature


class GasMixture:
    """A set of species. Temperatures are in K and pressures in Pa."""

    def __init__(self, names: tuple[str, ...]) -> None:
        self.names = names
        self.gas_constants = [GAS_CONSTANT / species(name).molar_mass for name in names]
        """J/(kg K) of each species."""
        per_kg = [np.ravel(species(name).polynomials) / species(name).molar_mass for name in names]
        self._coefficients = np.array(per_kg).T
        self._species = [Gas([r], row.tolist()) for r, row in zip(self.gas_constants, per_kg, strict=True)]
        self._of_floats = lru_cache(maxsize=256)(self._sum_floats)
        self._of_arrays = remembering(self._sum_arrays, size=8)
        self._at_dead_state = lru_cache(maxsize=16)(self._find_at_dead_state)

    def of(self, fractions: Fractions) -> Gas:
        """The gas of this composition. Keep it, to ask for many of its states."""
        try:
            return self._of_floats(*fractions)
        except TypeError:  # An array is no key.
            return self._of_arrays(*fractions)

    def _sum_floats(self, *fractions: float) -> Gas:
        return Gas(list(map(mul, fractions, self.gas_constants)), self._coefficients.dot(fractions).tolist())

    def _sum_arrays(self, *fractions: Number) -> Gas:
        coefficients = self._coefficients @ np.array(np.broadcast_arrays(*fractions))
        return Gas(list(map(mul, fractions, self.gas_constants)), list(coefficients))

    def gas_constant(self, fractions: Fractions) -> Number:
        """J/(kg K)"""
        return sum(map(mul, fractions, self.gas_constants))

    def mole_fractions(self, fractions: Fractions) -> list[Number]:
        gas = self.of(fractions)
        return [weight / gas.gas_constant for weight in gas.weights]

    def enthalpy(self, temperature: Number, fractions: Fractions) -> Number:
        """J/kg"""
        return self.of(fractions).enthalpy(temperature)

    def heat_capacity(self, temperature: Number, fractions: Fractions) -> Number:
        """J/(kg K), at constant pressure."""
        return self.of(fractions).heat_capacity(temperature)

    def entropy(self, temperature: Number, pressure: Number, fractions: Fractions) -> Number:
        """J/(kg K): Σ w_i·s_i(T) − R·Σ x_i·ln x_i − R·ln(p / 1 atm)."""
        gas = self.of(fractions)
        return gas.unmixed_entropy(temperature) + gas.entropy_of_mixing - gas.gas_constant * log(pressure / ATMOSPHERE)

    def temperature(self, enthalpy: Number, fractions: Fractions, near: Number = 600.0) -> Number:
        """The temperature at ``enthalpy`` in J/kg, searched from ``near``."""
        return self.of(fractions).temperature(enthalpy, near)

    def isentropic_temperature(self, temperature: Number, pressure_ratio: Number, fractions: Fractions) -> Number:
        """The temperature after a reversible adiabatic change by ``pressure_ratio``, outlet over inlet."""
        return self.of(fractions).isentropic_temperature(temperature, pressure_ratio)

    def species_enthalpies(self, temperature: Number) -> list[Number]:
        """J/kg of each species: the derivative of the enthalpy by its mass fraction."""
        return [each.enthalpy(temperature) for each in self._species]

    def species_entropies(self, temperature: Number) -> list[Number]:
        """J/(kg K) of each species, on its own at one atmosphere."""
        return [each.unmixed_entropy(temperature) for each in self._species]

    def condensed_water(self, temperature: Number, pressure: Number, fractions: Fractions) -> Number:
        """The kg of water that is liquid at equilibrium, per kg of mixture."""
        if "H2O" not in self.names:
            return 0.0
        saturated_share = water_vapour_pressure(temperature) / pressure
        water = self.names.index("H2O")
        # The liquid takes as much from the vapour as from the whole gas.
        vapour = fractions[water] * self.gas_constants[water]
        excess = most(vapour - saturated_share * self.gas_constant(fractions), 0.0)
        return excess / choose(saturated_share < 1, 1 - saturated_share, math.inf) / self.gas_constants[water]

    def exergy(self, temperature: Number, pressure: Number, fractions: Fractions, dead_state: DeadState) -> Exergy:
        """Exergy against a dead state in which the water above saturation has condensed.

        The work that condensation can give counts as thermal exergy, and the chemical exergy is that of the
        saturated gas plus the liquid. Air that would come out slightly negative against a tabulated
        environment gets zero.
        """
        gas = self.of(fractions)
        ambient = dead_state.temperature
        enthalpy, entropy, of_condensing, chemical = self._at_dead_state(gas, dead_state)
        of_cooling = exergy_difference(
            gas.enthalpy(temperature) - enthalpy, gas.unmixed_entropy(temperature) - entropy, ambient
        )
        return Exergy(of_cooling + of_condensing, mechanical_exergy(pressure, gas.gas_constant, dead_state), chemical)

    def _find_at_dead_state(self, gas: Gas, dead_state: DeadState) -> tuple[Number, Number, Number, Number]:
        """The enthalpy, the unmixed entropy, the exergy given up by condensing, and the chemical exergy left."""
        ambient = dead_state.temperature
        fractions = [weight / r for weight, r in zip(gas.weights, self.gas_constants, strict=True)]
        condensed = uncondensed = self._chemical_exergy(gas, dead_state)
        liquid = self.condensed_water(ambient, dead_state.pressure, fractions)
        if are_many(liquid) or liquid > 0:
            water = self.names.index("H2O")
            fractions[water] = fractions[water] - liquid
            of_liquid = liquid * _molar_exergy_of_liquid_water(dead_state) / species("H2O").molar_mass
            condensed = choose(liquid > 0, self.chemical_exergy_as_gas(fractions, dead_state) + of_liquid, uncondensed)
        return gas.enthalpy(ambient), gas.unmixed_entropy(ambient), uncondensed - condensed, most(condensed, 0.0)

    def chemical_exergy_as_gas(self, fractions: Fractions, dead_state: DeadState) -> Number:
        """Σ x_i·e_i + R·T0·Σ x_i·ln x_i, in J/kg, with nothing condensed."""
        return self._chemical_exergy(self.of(fractions), dead_state)

    def _chemical_exergy(self, gas: Gas, dead_state: DeadState) -> Number:
        unmixed = sum(map(mul, gas.weights, _chemical_exergies(self.names, dead_state))) / GAS_CONSTANT
        return unmixed - dead_state.temperature * gas.entropy_of_mixing


@lru_cache(maxsize=64)
def _chemical_exergies(names: tuple[str, ...], dead_state: DeadState) -> list[Number]:
    return [molar_chemical_exergy(name, dead_state) for name in names]


def _molar_exergy_of_liquid_water(dead_state: DeadState) -> Number:
    """J/kmol. It is that of the vapour with which the liquid is in equilibrium."""
    expansion = mechanical_exergy(dead_state.vapour_pressure, GAS_CONSTANT, dead_state)
    return molar_chemical_exergy("H2O", dead_state) + expansion
