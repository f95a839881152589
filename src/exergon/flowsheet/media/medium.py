"""What a stream is made of, and its properties as terms.

A stream's state is its pressure and one more unknown: the enthalpy for a real fluid, which is unique through a
phase change, and the temperature for a gas, which needs no iteration.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import ClassVar

from exergon.equations.algebra import Constant, Function, Kind, Term, call, total
from exergon.measures import ATMOSPHERE, PRESSURE_DIFFERENCE, TEMPERATURE, TEMPERATURE_DIFFERENCE
from exergon.thermo import combustion, perfect_gas
from exergon.thermo.dead_state import GAS_CONSTANT, STANDARD_TEMPERATURE, DeadState
from exergon.thermo.exergy import Exergy
from exergon.thermo.gas import VALID_TEMPERATURES, GasMixture, mixture
from exergon.thermo.heat_transfer import Profile
from exergon.thermo.liquids import EXTRAPOLATED_BY, Liquid
from exergon.thermo.real_fluid import RealFluid

_PRESSURE_STEP = 1e-6
"""The share of the pressure over which a slope is taken."""
_ENTHALPY_STEP = 5.0
"""J/kg. It is more than the step in pressure moves the saturation line."""
_SLOPE_WHILE_BOILING = 1e-9
"""K per J/kg. The true slope is zero, which would leave a solver no way out of the two-phase region."""


@dataclass(frozen=True)
class Bound:
    """``margin`` is not negative in a state that the medium can have, and ``scale`` is a large margin.

    ``fault`` gets by how much it is, and gives the words that follow the stream's name.
    """

    margin: Term
    scale: float
    fault: Callable[[float], str]


def _no_colder(temperature: Term, limit: float, where: str) -> Bound:
    words = f"colder than {TEMPERATURE.show(limit)}, where {where}"
    return Bound(temperature - limit, 100.0, lambda by: f"would be {TEMPERATURE_DIFFERENCE.show(by)} {words}")


class Medium(ABC):
    how_to_make_real = "name a fluid of CoolProp"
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

    def ambient_enthalpy(self, dead_state: DeadState) -> Term:
        return self.enthalpy_at(Constant(dead_state.pressure), Constant(dead_state.temperature))

    def bounds(self, pressure: Term, state: Term) -> Iterable[Bound]:
        yield _no_colder(state, 1.0, "its data end")

    def lacks(self, quantity: str) -> str:
        """Why a stream of this medium does not have a quantity that others have."""
        if quantity == "normal_volume_flow":
            return f"A normal or standard volume is for a gas, and {self.name} is none; give a mass_flow, or m3/h."
        return f"{self.name} has no saturated state here, so it cannot boil or condense; {self.how_to_make_real}."

    @property
    def amount(self) -> Term | None:
        """mol/kg, if the medium can be a gas."""
        return None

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
            low, high = fluid.temperature_range
            mild = min(max(STANDARD_TEMPERATURE, low + 0.2 * (high - low)), high)
            self.typical_state = fluid.at_temperature(self.typical_pressure, mild).enthalpy
            self.how_to_make_real = "use a component and specifications for a fluid of one phase"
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
        self._volume = Function(
            lambda p, h: fluid.at_enthalpy(p, h).volume, lambda _, p, h: self._slopes("volume", p, h)
        )
        self.quality = Function(fluid.quality)
        self.saturation_temperature = Function(
            lambda p, x: fluid.saturated(p, x).temperature,
            inverses={0: lambda t, _, x: call(fluid.saturation_pressure, t, x)},
        )
        self.enthalpy_off_saturation = Function(self._enthalpy_off_saturation)

    def _slopes(self, name: str, pressure: float, enthalpy: float) -> tuple[float, float]:
        """By pressure and by enthalpy. A saturated state is a corner, so both are taken on its single-phase side."""
        fluid, step = self.fluid, _ENTHALPY_STEP
        if fluid.boils_at(pressure):
            middle = (fluid.saturated(pressure, 0.0).enthalpy + fluid.saturated(pressure, 1.0).enthalpy) / 2
            step = math.copysign(step, enthalpy - middle)
        here: float = getattr(fluid.at_enthalpy(pressure, enthalpy), name)
        beside: float = getattr(fluid.at_enthalpy(pressure, enthalpy + step), name)
        moved: float = getattr(fluid.at_enthalpy(pressure * (1 - _PRESSURE_STEP), enthalpy + step), name)
        return (beside - moved) / (_PRESSURE_STEP * pressure), (beside - here) / step

    def _temperature_slopes(self, _: float, pressure: float, enthalpy: float) -> tuple[float, float]:
        by_pressure, by_enthalpy = self._slopes("temperature", pressure, enthalpy)
        return by_pressure, max(by_enthalpy, _SLOPE_WHILE_BOILING)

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
        return self._volume(pressure, state)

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
            return Profile(temperature)

        def kink(quality: float) -> float:
            return _crossing(lambda s: fluid.saturated(pressure(s), quality).enthalpy, cold_enthalpy, hot_enthalpy)

        return Profile(temperature, [share for share in (kink(0.0), kink(1.0)) if 1e-9 < share < 1 - 1e-9])

    def exergy(self, dead_state: DeadState, chemical: bool, pressure: float, state: float, *rest: float) -> Exergy:
        physical = self.fluid.exergy(pressure, state, dead_state)
        return physical._replace(chemical=self.fluid.chemical_exergy(dead_state)) if chemical else physical

    def ambient_enthalpy(self, dead_state: DeadState) -> Term:
        return Constant(self.fluid.at_ambient(dead_state.pressure, dead_state.temperature).enthalpy)

    def bounds(self, pressure: Term, state: Term) -> Iterable[Bound]:
        """Only a liquid has states beyond its data."""
        liquid, temperature = self.fluid, self.temperature(pressure, state)
        if not isinstance(liquid, Liquid):
            return
        low, high = liquid.temperature_range
        too_far = f"the data of {self.name}, from {TEMPERATURE.show(low)} to {TEMPERATURE.show(high)}, are too far off"

        def too_hot(by: float) -> str:
            return f"would be at {TEMPERATURE.show(high + EXTRAPOLATED_BY + by)}, where {too_far}"

        def boils(by: float) -> str:
            return f"would boil: {self.name} needs {PRESSURE_DIFFERENCE.show(by)} more to stay liquid"

        if liquid.freezing_point:
            yield _no_colder(temperature, liquid.freezing_point, f"{self.name} freezes")
        yield _no_colder(temperature, low - EXTRAPOLATED_BY, too_far)
        yield Bound(high + EXTRAPOLATED_BY - temperature, 100.0, too_hot)
        yield Bound(pressure - call(liquid.vapour_pressure, temperature), 1e5, boils)

    @cached_property
    def amount(self) -> Term | None:
        return None if isinstance(self.fluid, Liquid) else Constant(1e3 / self.fluid.molar_mass)

    @cached_property
    def composition(self) -> Mapping[str, Term] | None:
        shares = self.fluid.composition
        return {name: Constant(share) for name, share in shares.items()} if shares else None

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
        self._gas_constant = call(lambda *fractions: self.gas.gas_constant(fractions), *self.constants)
        self.how_to_make_real = (
            "write 'fluid: real air'" if name == "air" else "define it under fluids with its fractions and 'real: true'"
        )

    def enthalpy(self, state: Term) -> Term:
        return self._enthalpy(state, *self.constants)

    def entropy(self, pressure: Term, state: Term) -> Term:
        return self._entropy(state, pressure, *self.constants)

    def volume(self, pressure: Term, state: Term) -> Term:
        return self._gas_constant * state / pressure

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

    def bounds(self, pressure: Term, state: Term) -> Iterable[Bound]:
        where = f"its data as an ideal gas end; for a real fluid, {self.how_to_make_real}"
        yield _no_colder(state, VALID_TEMPERATURES[0], where)

    @cached_property
    def amount(self) -> Term:
        return self._gas_constant * (1e3 / GAS_CONSTANT)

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

    @cached_property
    def amount(self) -> Term:
        return self._gas_constant * (1e3 / GAS_CONSTANT)

    @property
    def formation_offset(self) -> Term:
        return self._heating_value

    def heating_value(self, higher: bool = False) -> Term:
        return self._heating_value
