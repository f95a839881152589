"""What a stream is made of, and its properties as terms.

A stream's state is its pressure and one more unknown: the enthalpy for a real fluid, which is unique through a
phase change, and the temperature for a gas, which needs no iteration.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import cache, cached_property
from typing import ClassVar

from exergon.flowsheet.algebra import Constant, Function, Kind, Term, call, total
from exergon.measures import ATMOSPHERE
from exergon.thermo import combustion, perfect_gas
from exergon.thermo.dead_state import STANDARD_TEMPERATURE, DeadState
from exergon.thermo.exergy import Exergy
from exergon.thermo.gas import GasMixture, mixture
from exergon.thermo.heat_transfer import Profile
from exergon.thermo.real_fluid import RealFluid

_SLOPE_WHILE_BOILING = 1e-9
"""K per J/kg. The true slope is zero, which would leave a solver no way out of the two-phase region."""


class Medium(ABC):
    state_kind: ClassVar[Kind] = Kind.TEMPERATURE
    typical_state = 400.0
    typical_pressure = 2 * ATMOSPHERE

    def __init__(self, name: str, constants: tuple[Term, ...] = ()) -> None:
        self.name = name
        self.constants = constants
        """The terms whose values :meth:`profile` and :meth:`exergy` take last."""

    def temperature(self, pressure: Term, state: Term) -> Term:
        return state

    @abstractmethod
    def enthalpy(self, state: Term) -> Term: ...

    @abstractmethod
    def entropy(self, pressure: Term, state: Term) -> Term: ...

    @abstractmethod
    def volume(self, pressure: Term, state: Term) -> Term: ...

    @abstractmethod
    def isentropic_enthalpy(self, pressure: Term, state: Term, outlet_pressure: Term) -> Term: ...

    @abstractmethod
    def enthalpy_at(self, pressure: Term, temperature: Term) -> Term: ...

    def profile_terms(self, pressure: Term, state: Term) -> tuple[Term, ...]:
        """What :meth:`profile` needs to know of each end."""
        return (state,)

    @abstractmethod
    def profile(self, *values: float) -> Profile:
        """The temperatures between a cold end and a hot end."""

    @abstractmethod
    def exergy(self, dead_state: DeadState, chemical: bool, pressure: float, state: float, *rest: float) -> Exergy: ...

    @property
    def composition(self) -> Mapping[str, Term] | None:
        """Mass fractions by species, if the medium can join a gas mixture."""
        return None

    @property
    def formation_offset(self) -> Term | float:
        """What to add to the enthalpy where different fluids mix or react."""
        return 0.0

    def burnt(self) -> dict[str, Term]:
        """The kg of each gas that one kg becomes when it burns; oxygen that it needs is negative."""
        formed: dict[str, list[Term]] = defaultdict(list)
        for name, fraction in (self.composition or {}).items():
            for product, mass in combustion.products(name).items():
                formed[product].append(fraction if mass == 1 else mass * fraction)
        return {product: total(terms) for product, terms in formed.items()}

    def heating_value(self, higher: bool = False) -> Term:
        of = combustion.higher_heating_value if higher else combustion.lower_heating_value
        return total([share * of(name) for name, share in (self.composition or {}).items() if of(name)])


class RealMedium(Medium):
    state_kind = Kind.ENTHALPY

    def __init__(self, fluid: RealFluid) -> None:
        super().__init__(fluid.name)
        self.fluid = fluid
        if fluid.critical_pressure:
            self.typical_pressure = max(fluid.critical_pressure / 10, 1.1 * fluid.lowest_boiling_pressure)
            self.typical_state = 1.02 * fluid.saturated(self.typical_pressure, 1.0).enthalpy
        else:
            self.typical_state = 1e4
        self._enthalpy = Function(lambda p, t: fluid.at_temperature(p, t).enthalpy)
        self._temperature = Function(
            lambda p, h: fluid.at_enthalpy(p, h).temperature,
            self._temperature_slopes,
            {1: lambda t, p, _: self._enthalpy(p, t)},
        )
        self._isentropic = Function(lambda p, s: fluid.at_entropy(p, s).enthalpy, self._enthalpy_slopes)
        self._entropy = Function(
            lambda p, h: fluid.at_enthalpy(p, h).entropy,
            self._entropy_slopes,
            {1: lambda s, p, _: self._isentropic(p, s)},
        )
        self.quality = Function(fluid.quality)
        self.saturation_temperature = Function(
            lambda p, x: fluid.saturated(p, x).temperature,
            inverses={0: lambda t, _, x: call(fluid.saturation_pressure, t, x)},
        )
        self.enthalpy_off_saturation = Function(self._enthalpy_off_saturation)

    def _temperature_slopes(self, temperature: float, pressure: float, enthalpy: float) -> tuple[float, float]:
        by_pressure = (self.fluid.at_enthalpy(pressure * (1 - 1e-6), enthalpy).temperature - temperature) / -1e-6
        by_enthalpy = (self.fluid.at_enthalpy(pressure, enthalpy + 0.5).temperature - temperature) / 0.5
        return by_pressure / pressure, max(by_enthalpy, _SLOPE_WHILE_BOILING)

    def _enthalpy_slopes(self, _: float, pressure: float, entropy: float) -> tuple[float, float]:
        """dh = v·dp + T·ds"""
        state = self.fluid.at_entropy(pressure, entropy)
        return state.volume, state.temperature

    def _entropy_slopes(self, _: float, pressure: float, enthalpy: float) -> tuple[float, float]:
        state = self.fluid.at_enthalpy(pressure, enthalpy)
        return -state.volume / state.temperature, 1 / state.temperature

    def _enthalpy_off_saturation(self, pressure: float, quality: float, superheat: float) -> float:
        """The enthalpy ``superheat`` K above the saturated state; subcooling is negative."""
        saturated = self.fluid.saturated(pressure, quality)
        if abs(superheat) < 1e-3:  # CoolProp cannot tell the phase of a state so close to the line
            return saturated.enthalpy
        return self.fluid.at_temperature(pressure, saturated.temperature + superheat).enthalpy

    def wetness(self, pressure: float, enthalpy: float) -> float:
        return min(max(1 - self.fluid.quality(pressure, enthalpy), 0.0), 1.0) if self.fluid.boils_at(pressure) else 0.0

    def temperature(self, pressure: Term, state: Term) -> Term:
        return self._temperature(pressure, state)

    def enthalpy(self, state: Term) -> Term:
        return state

    def entropy(self, pressure: Term, state: Term) -> Term:
        return self._entropy(pressure, state)

    def volume(self, pressure: Term, state: Term) -> Term:
        return call(lambda p, h: self.fluid.at_enthalpy(p, h).volume, pressure, state)

    def isentropic_enthalpy(self, pressure: Term, state: Term, outlet_pressure: Term) -> Term:
        return self._isentropic(outlet_pressure, self._entropy(pressure, state))

    def enthalpy_at(self, pressure: Term, temperature: Term) -> Term:
        return self._enthalpy(pressure, temperature)

    def profile_terms(self, pressure: Term, state: Term) -> tuple[Term, ...]:
        return pressure, state

    def profile(self, *values: float) -> Profile:
        """The pressure is taken to change in step with the heat."""
        cold_pressure, cold_enthalpy, hot_pressure, hot_enthalpy = values
        fluid = self.fluid

        def pressure(share: float) -> float:
            return (1 - share) * cold_pressure + share * hot_pressure if hot_pressure != cold_pressure else hot_pressure

        def temperature(share: float) -> float:
            return fluid.at_enthalpy(pressure(share), (1 - share) * cold_enthalpy + share * hot_enthalpy).temperature

        if not (fluid.boils_at(cold_pressure) and fluid.boils_at(hot_pressure)):
            return Profile(temperature, samples=10 if fluid.critical_pressure else 2)

        def kink(quality: float) -> float:
            return _crossing(lambda s: fluid.saturated(pressure(s), quality).enthalpy, cold_enthalpy, hot_enthalpy)

        return Profile(temperature, [share for share in (kink(0.0), kink(1.0)) if 1e-9 < share < 1 - 1e-9])

    def exergy(self, dead_state: DeadState, chemical: bool, pressure: float, state: float, *rest: float) -> Exergy:
        physical = self.fluid.exergy(pressure, state, dead_state)
        return physical._replace(chemical=self.fluid.chemical_exergy(dead_state)) if chemical else physical

    @cached_property
    def composition(self) -> Mapping[str, Term] | None:
        return {self.fluid.species.name: Constant(1.0)} if self.fluid.species else None

    @property
    def formation_offset(self) -> Term | float:
        return self.fluid.formation_offset


def _crossing(boundary: Callable[[float], float], start: float, end: float) -> float:
    """The share of the way from ``start`` to ``end`` at which a slowly moving ``boundary`` is met; or NaN."""
    low, high = 0.0, 1.0
    below, above = start - boundary(low), end - boundary(high)
    share = math.nan
    for _ in range(3):
        if below * above >= 0:
            break
        share = low + (high - low) * below / (below - above)
        gap = start + share * (end - start) - boundary(share)
        low, below, high, above = (share, gap, high, above) if gap * below > 0 else (low, below, share, gap)
    return share


@cache
def _gas_functions(gas: GasMixture) -> tuple[Function, Function, Function]:
    temperature = Function(lambda h, *fractions: gas.temperature(h, fractions))
    enthalpy = Function(
        lambda t, *fractions: gas.enthalpy(t, fractions),
        lambda _, t, *fractions: (gas.heat_capacity(t, fractions), *gas.species_enthalpies(t)),
        {0: lambda h, _, *fractions: temperature(h, *fractions)},
    )
    entropy = Function(lambda t, p, *fractions: gas.entropy(t, p, fractions))
    return (
        enthalpy,
        entropy,
        Function(lambda t, ratio, *fractions: gas.isentropic_temperature(t, ratio, fractions)),
    )


class GasMedium(Medium):
    """An ideal-gas mixture, by mass fractions that are given or unknown."""

    def __init__(self, name: str, fractions: Mapping[str, Term]) -> None:
        super().__init__(name, tuple(fractions.values()))
        self._fractions = fractions
        self.gas = mixture(tuple(fractions))
        self._enthalpy, self._entropy, self._isentropic_temperature = _gas_functions(self.gas)

    def enthalpy(self, state: Term) -> Term:
        return self._enthalpy(state, *self.constants)

    def entropy(self, pressure: Term, state: Term) -> Term:
        return self._entropy(state, pressure, *self.constants)

    def volume(self, pressure: Term, state: Term) -> Term:
        return call(lambda *fractions: self.gas.gas_constant(fractions), *self.constants) * state / pressure

    def isentropic_enthalpy(self, pressure: Term, state: Term, outlet_pressure: Term) -> Term:
        return self.enthalpy(self._isentropic_temperature(state, outlet_pressure / pressure, *self.constants))

    def enthalpy_at(self, pressure: Term, temperature: Term) -> Term:
        return self.enthalpy(temperature)

    def profile(self, *values: float) -> Profile:
        cold, hot, *fractions = values
        start, end = self.gas.enthalpy(cold, fractions), self.gas.enthalpy(hot, fractions)

        def temperature(share: float) -> float:
            straight = (1 - share) * cold + share * hot
            return (
                self.gas.temperature(start + share * (end - start), fractions, straight) if 0 < share < 1 else straight
            )

        return Profile(temperature)

    def exergy(self, dead_state: DeadState, chemical: bool, pressure: float, state: float, *rest: float) -> Exergy:
        exergy = self.gas.exergy(state, pressure, rest, dead_state)
        return exergy if chemical else exergy._replace(chemical=0.0)

    @property
    def composition(self) -> Mapping[str, Term]:
        return self._fractions


class PerfectMedium(Medium):
    """A gas of constant heat capacity. A fuel's heating value stands in for its enthalpy of formation."""

    def __init__(self, name: str, cp: Term, gamma: Term, heating_value: Term, chemical_exergy: Term) -> None:
        self._cp = cp
        self._gas_constant = cp * (gamma - 1) / gamma
        self._heating_value = heating_value
        super().__init__(name, (cp, self._gas_constant, chemical_exergy))

    def enthalpy(self, state: Term) -> Term:
        return self._cp * (state - STANDARD_TEMPERATURE)

    def entropy(self, pressure: Term, state: Term) -> Term:
        return call(perfect_gas.entropy, state, pressure, self._cp, self._gas_constant)

    def volume(self, pressure: Term, state: Term) -> Term:
        return self._gas_constant * state / pressure

    def isentropic_enthalpy(self, pressure: Term, state: Term, outlet_pressure: Term) -> Term:
        return self.enthalpy(state * (outlet_pressure / pressure) ** (self._gas_constant / self._cp))

    def enthalpy_at(self, pressure: Term, temperature: Term) -> Term:
        return self.enthalpy(temperature)

    def profile(self, *values: float) -> Profile:
        return Profile(lambda share: (1 - share) * values[0] + share * values[1])

    def exergy(self, dead_state: DeadState, chemical: bool, pressure: float, state: float, *rest: float) -> Exergy:
        physical = perfect_gas.exergy(state, pressure, rest[0], rest[1], dead_state)
        return physical._replace(chemical=rest[2]) if chemical else physical

    @property
    def formation_offset(self) -> Term:
        return self._heating_value

    def heating_value(self, higher: bool = False) -> Term:
        return self._heating_value
