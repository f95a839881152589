"""A mixture of ideal gases as a stream's medium: air, flue gas or a gaseous fuel."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property

from exergon.equations.algebra import Function, Term, call
from exergon.flowsheet.media.medium import Bound, Medium, no_colder
from exergon.thermo import profiles
from exergon.thermo.dead_state import GAS_CONSTANT, MOL_PER_KMOL, DeadState
from exergon.thermo.exergy import Exergy
from exergon.thermo.gas import COLDEST_VALID, GasMixture, mixture
from exergon.thermo.heat_transfer import Profile


class IdealGas(Medium):
    """Any medium with p·v = R·T."""

    _gas_constant: Term
    """R, in J/(kg K)."""

    def volume(self, pressure: Term, state: Term) -> Term:
        return self._gas_constant * state / pressure

    @cached_property
    def amount(self) -> Term:
        return self._gas_constant * (MOL_PER_KMOL / GAS_CONSTANT)


class GasMedium(IdealGas):
    """By mass fractions that are given or unknown. They are its ``constants``."""

    def __init__(self, name: str, fractions: Mapping[str, Term]) -> None:
        super().__init__(name, tuple(fractions.values()))
        self._fractions = fractions
        self.gas = mixture(tuple(fractions))
        self._functions = _functions_of(self.gas)
        self._gas_constant = call(lambda *fractions: self.gas.gas_constant(fractions), *self.constants)
        if name == "air":
            self.how_to_make_real = "write 'fluid: real air'"
        else:
            self.how_to_make_real = "define it under fluids with its fractions and 'real: true'"

    def enthalpy(self, state: Term) -> Term:
        return self._functions.enthalpy(state, *self.constants)

    def entropy(self, pressure: Term, state: Term) -> Term:
        return self._functions.entropy(state, pressure, *self.constants)

    def isentropic_enthalpy(self, pressure: Term, state: Term, outlet_pressure: Term) -> Term:
        temperature = self._functions.isentropic_temperature(state, outlet_pressure / pressure, *self.constants)
        return self.enthalpy(temperature)

    def profile(self, *values: float) -> Profile:
        cold, hot, *fractions = values
        return profiles.of_gas(self.gas, cold, hot, fractions)

    def exergy(self, dead_state: DeadState, chemical: bool, pressure: float, state: float, *constants: float) -> Exergy:
        exergy = self.gas.exergy(state, pressure, constants, dead_state)
        return exergy if chemical else exergy._replace(chemical=0.0)

    def bounds(self, pressure: Term, state: Term) -> Iterable[Bound]:
        where = f"its data as an ideal gas end; for a real fluid, {self.how_to_make_real}"
        yield no_colder(state, COLDEST_VALID, where)

    @property
    def composition(self) -> Mapping[str, Term]:
        return self._fractions


@dataclass(frozen=True)
class _Functions:
    """A mixture's properties for use in terms. Each takes the mass fractions last."""

    enthalpy: Function
    """Of the temperature."""
    entropy: Function
    """Of the temperature and the pressure."""
    isentropic_temperature: Function
    """Of the temperature and the pressure ratio."""


@cache
def _functions_of(gas: GasMixture) -> _Functions:
    def enthalpy_slopes(_: float, temperature: float, *fractions: float) -> tuple[float, ...]:
        return gas.heat_capacity(temperature, fractions), *gas.species_enthalpies(temperature)

    temperature = Function(lambda h, *fractions: gas.temperature(h, fractions))
    return _Functions(
        enthalpy=Function(
            lambda t, *fractions: gas.enthalpy(t, fractions),
            slopes=enthalpy_slopes,
            inverses={0: lambda h, _, *fractions: temperature(h, *fractions)},
        ),
        entropy=Function(lambda t, p, *fractions: gas.entropy(t, p, fractions)),
        isentropic_temperature=Function(lambda t, ratio, *fractions: gas.isentropic_temperature(t, ratio, fractions)),
    )
