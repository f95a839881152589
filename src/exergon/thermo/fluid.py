"""What every fluid of CoolProp has in common: its states, and their exergy."""

from __future__ import annotations

import math
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property, lru_cache
from typing import Any, Literal, NamedTuple

from exergon.measures import PRESSURE, SPECIFIC_ENERGY, SPECIFIC_ENTROPY, TEMPERATURE
from exergon.thermo.dead_state import MOL_PER_KMOL, STANDARD_TEMPERATURE, DeadState
from exergon.thermo.exergy import Exergy, exergy_difference, mechanical_exergy
from exergon.thermo.gas import Fractions, GasMixture, mixture
from exergon.thermo.library import coolprop
from exergon.thermo.limits import PropertyError
from exergon.thermo.species import Species, find_species

Property = Literal["temperature", "enthalpy", "entropy"]
"""What fixes a state beside its pressure. Each rises along an isobar."""
BUBBLE, DEW = 0.0, 1.0
"""The vapour qualities of saturated liquid and of saturated vapour."""
HOTTEST_REACHED = 1.5
"""Times the highest temperature of its data, an equation of state is extrapolated, as in CoolProp's own search."""

_MEASURES = {"temperature": TEMPERATURE, "enthalpy": SPECIFIC_ENERGY, "entropy": SPECIFIC_ENTROPY}
_NOISE = 1e-4
"""J/kg. CoolProp's iterations leave about this much, which must not give a dead stream a unit cost."""
_SLOPE_STEP = 0.01
"""K, over which a heat capacity is measured."""
_VANISHING_DENSITY = 1e-6
"""mol/m³, at which any fluid is an ideal gas."""
_TOO_CLOSE_TO_TELL = 1e-3
"""K. CoolProp cannot tell the phase of a state so close to saturation."""
_HIGHEST_SEARCHED = 1 - 1e-9
_HIGHEST_DEW_POINT = 1 - 1e-6
"""Shares of the critical pressure, at which itself there is no saturated state."""
_AS_GOOD_AS_DRY = 1.0
"""J/kg below saturated vapour, where a solver's rounding may leave a stream that is specified as saturated."""


class State(NamedTuple):
    pressure: float
    """Pa"""
    temperature: float
    """K"""
    enthalpy: float
    """J/kg"""
    entropy: float
    """J/(kg K)"""
    volume: float
    """m³/kg"""

    def towards(self, other: State, share: float) -> State:
        """On the straight line to another state, as from a saturated liquid to its vapour."""
        return State(*[mine + share * (theirs - mine) for mine, theirs in zip(self, other, strict=True)])

    def continued(self, temperature: float, heat_capacity: float) -> State:
        """The state at another temperature, if the heat capacity and the volume stay as they are."""
        enthalpy = self.enthalpy + heat_capacity * (temperature - self.temperature)
        entropy = self.entropy + heat_capacity * math.log(temperature / self.temperature)
        return State(self.pressure, temperature, enthalpy, entropy, self.volume)


def state_of(backend: Any) -> State:
    """The state that one of CoolProp's ``AbstractState`` objects is in."""
    return State(backend.p(), backend.T(), backend.hmass(), backend.smass(), 1 / backend.rhomass())


class RealFluid(ABC):
    """One fluid. Every method is a pure function of its arguments, in Pa, K, J/kg and J/(kg K).

    ``at_enthalpy``, ``at_entropy`` and ``at_temperature`` give the state at a pressure and that property, and
    ``saturated`` that at a pressure and a vapour quality. They remember their last states, since the equations of
    one stream ask for the same one many times.
    """

    critical_pressure = 0.0
    """Zero for a liquid whose data have no vapour."""
    lowest_boiling_pressure = 0.0
    highest_pressure = math.inf
    is_blend = False

    def __init__(self, name: str, backend: Any) -> None:
        self.name = name
        self._backend = backend
        self._library = coolprop()
        self._lock = threading.RLock()
        self.temperature_range: tuple[float, float] = (backend.Tmin(), backend.Tmax())
        remember = lru_cache(maxsize=512)
        self.at_enthalpy: Callable[[float, float], State] = remember(lambda p, h: self._at(p, "enthalpy", h))
        self.at_entropy: Callable[[float, float], State] = remember(lambda p, s: self._at(p, "entropy", s))
        self.at_temperature: Callable[[float, float], State] = remember(lambda p, t: self._at(p, "temperature", t))
        self.at_ambient: Callable[[float, float], State] = remember(self._at_ambient)
        self.saturated: Callable[[float, float], State] = remember(self._checked_saturated)

    @abstractmethod
    def _at(self, pressure: float, given: Property, value: float) -> State:
        """Raises :meth:`_no_state` if there is none."""

    def _no_state(self, pressure: float, given: Property, value: float) -> PropertyError:
        where = f"{PRESSURE.show(pressure)} and {_MEASURES[given].show(value)}"
        low, high = map(TEMPERATURE.show, self.temperature_range)
        return PropertyError(f"{self.name} has no state at {where} within its property data ({low} to {high})")

    def viscosity(self, pressure: float, temperature: float) -> float:
        """Pa·s"""
        with self._lock:
            self._backend.update(self._library.PT_INPUTS, pressure, temperature)
            return float(self._backend.viscosity())

    # Boiling

    def boils_at(self, pressure: float) -> bool:
        return self.lowest_boiling_pressure <= pressure < self.critical_pressure

    def _checked_saturated(self, pressure: float, quality: float) -> State:
        if not self.boils_at(pressure):
            low, high = PRESSURE.show(self.lowest_boiling_pressure), PRESSURE.show(self.critical_pressure)
            span = f"only between {low} and {high}" if self.critical_pressure else "at no pressure in its data"
            raise PropertyError(f"{self.name} does not boil at {PRESSURE.show(pressure)}: it boils {span}")
        return self._saturated(pressure, quality)

    def _saturated(self, pressure: float, quality: float) -> State:
        raise NotImplementedError

    def saturated_enthalpies(self, pressure: float) -> tuple[float, float]:
        """Of the liquid and of the vapour."""
        return self.saturated(pressure, BUBBLE).enthalpy, self.saturated(pressure, DEW).enthalpy

    def saturation_pressure(self, temperature: float, quality: float) -> float:
        """Found in ln p, from the saturation temperatures."""
        from scipy.optimize import brentq

        def pressure(logarithm: float) -> float:
            return max(math.exp(logarithm), self.lowest_boiling_pressure)

        def excess(logarithm: float) -> float:
            return self.saturated(pressure(logarithm), quality).temperature - temperature

        # Downwards from the top, since the states of a blend are worked out only as far as they are asked for.
        high = math.log(self.critical_pressure * _HIGHEST_SEARCHED)
        if excess(high) < 0:
            highest = TEMPERATURE.show(self.saturated(pressure(high), quality).temperature)
            raise PropertyError(f"{self.name} does not boil at {TEMPERATURE.show(temperature)}, only up to {highest}")
        while excess(high - 1) > 0:
            high -= 1
            if math.exp(high) < self.lowest_boiling_pressure:
                raise PropertyError(f"{self.name} does not boil at {TEMPERATURE.show(temperature)} within its data")
        return pressure(brentq(excess, high - 1, high, xtol=1e-14))

    def enthalpy_off_saturation(self, pressure: float, quality: float, superheat: float) -> float:
        """The enthalpy ``superheat`` K above the saturated state; subcooling is negative."""
        saturated = self.saturated(pressure, quality)
        if abs(superheat) < _TOO_CLOSE_TO_TELL:
            return saturated.enthalpy
        return self.at_temperature(pressure, saturated.temperature + superheat).enthalpy

    def quality(self, pressure: float, enthalpy: float) -> float:
        """The vapour's share of the mass, continued below 0 for liquid and above 1 for superheated vapour."""
        liquid, vapour = self.saturated_enthalpies(pressure)
        return (enthalpy - liquid) / (vapour - liquid)

    def wetness(self, pressure: float, enthalpy: float) -> float:
        """The liquid's share of the mass, from 0 to 1. It is 0 at a pressure at which the fluid does not boil."""
        if not self.boils_at(pressure):
            return 0.0
        return min(max(1 - self.quality(pressure, enthalpy), 0.0), 1.0)

    def is_gas(self, state: State) -> bool:
        """Whether it is dry vapour, or a supercritical fluid that is warmer than the critical point."""
        if not self.critical_pressure:
            return False
        if state.pressure < self.lowest_boiling_pressure:
            return True
        dew_point = self.saturated(min(state.pressure, self.critical_pressure * _HIGHEST_DEW_POINT), DEW)
        if self.boils_at(state.pressure):
            return state.enthalpy > dew_point.enthalpy - _AS_GOOD_AS_DRY
        return state.temperature > dew_point.temperature

    # The range of the data

    def doubts(self, state: State) -> Iterator[str]:
        """Why a state's properties may be wrong, as words that follow a stream's name."""
        if state.temperature > self.temperature_range[1]:
            limit = TEMPERATURE.show(self.temperature_range[1])
            yield f"is above {limit}, so the properties of {self.name} are extrapolated"
        if state.pressure > self.highest_pressure:
            yield f"is above {PRESSURE.show(self.highest_pressure)}, so the properties of {self.name} are extrapolated"

    # Exergy

    @property
    def _coldest(self) -> float:
        """The lowest temperature at which :meth:`_unfrozen` has a state."""
        return self.temperature_range[0] + _SLOPE_STEP

    def _unfrozen(self, pressure: float, temperature: float) -> State:
        return self.at_temperature(pressure, temperature)

    def _at_ambient(self, pressure: float, temperature: float) -> State:
        """The state at the ambient temperature. It never freezes; below the data its heat capacity is constant.

        That choice adds the same to the exergy of every stream of the fluid, so no fuel or product depends on it.
        """
        if temperature >= self._coldest:
            return self._unfrozen(pressure, temperature)
        edge = self._unfrozen(pressure, self._coldest)
        inside = self._unfrozen(pressure, self._coldest + _SLOPE_STEP)
        heat_capacity = (inside.enthalpy - edge.enthalpy) / _SLOPE_STEP
        return edge.continued(temperature, heat_capacity)

    def exergy(self, pressure: float, enthalpy: float, dead_state: DeadState) -> Exergy:
        """Physical exergy, split at the state with the ambient temperature and the stream's pressure."""
        ambient = dead_state.temperature
        entropy = self.at_enthalpy(pressure, enthalpy).entropy
        cooled = self.at_ambient(pressure, ambient)
        dead = self.at_ambient(dead_state.pressure, ambient)
        thermal = exergy_difference(enthalpy - cooled.enthalpy, entropy - cooled.entropy, ambient)
        mechanical = exergy_difference(cooled.enthalpy - dead.enthalpy, cooled.entropy - dead.entropy, ambient)
        return Exergy(thermal if abs(thermal) > _NOISE else 0.0, mechanical if abs(mechanical) > _NOISE else 0.0)

    # Joining a gas

    @property
    def molar_mass(self) -> float:
        """kg/kmol"""
        return MOL_PER_KMOL * float(self._backend.molar_mass())

    @cached_property
    def species(self) -> Species | None:
        """The one ideal-gas species that this fluid becomes when it joins a gas, if there is one."""
        return find_species(self.name)

    @cached_property
    def composition(self) -> Mapping[str, float] | None:
        """The mass fractions of the ideal-gas species that it becomes, if all are known."""
        return {self.species.name: 1.0} if self.species else None

    def _as_mixture(self) -> tuple[GasMixture, Fractions]:
        assert self.composition
        return mixture(tuple(self.composition)), list(self.composition.values())

    def _as_ideal_gas(self, temperature: float) -> State:
        """By the fluid's own equation of state, at a vanishing pressure."""
        with self._lock:
            self._backend.specify_phase(self._library.iphase_gas)
            try:
                self._backend.update(self._library.DmolarT_INPUTS, _VANISHING_DENSITY, temperature)
                return state_of(self._backend)
            finally:
                self._backend.unspecify_phase()

    @cached_property
    def formation_offset(self) -> float:
        """What to add to an enthalpy, in J/kg, to put it on the scale of the gas mixtures."""
        gas, fractions = self._as_mixture()
        return gas.enthalpy(STANDARD_TEMPERATURE, fractions) - self._as_ideal_gas(STANDARD_TEMPERATURE).enthalpy

    def chemical_exergy(self, dead_state: DeadState) -> float:
        """J/kg of the fluid as it is at the dead state: liquid, for water.

        The tables are for the ideal gas at the dead state. From there it is expanded until the fluid's own equation
        of state is ideal too, and by that equation it is brought back.
        """
        gas, fractions = self._as_mixture()
        ambient = dead_state.temperature
        dead = self.at_ambient(dead_state.pressure, ambient)
        ideal = self._as_ideal_gas(ambient)
        tabulated = gas.chemical_exergy_as_gas(fractions, dead_state)
        expansion = mechanical_exergy(ideal.pressure, gas.gas_constant(fractions), dead_state)
        way_back = exergy_difference(dead.enthalpy - ideal.enthalpy, dead.entropy - ideal.entropy, ambient)
        return tabulated + expansion + way_back
