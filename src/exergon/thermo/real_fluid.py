"""Water, steam, refrigerants and heat-transfer liquids through CoolProp."""

from __future__ import annotations

import math
import re
import threading
from collections.abc import Callable
from functools import cache, cached_property, lru_cache
from typing import Any, NamedTuple

from exergon.errors import InputError, unknown
from exergon.measures import PRESSURE, SPECIFIC_ENERGY, SPECIFIC_ENTROPY, TEMPERATURE
from exergon.thermo.dead_state import GAS_CONSTANT, STANDARD_TEMPERATURE, DeadState
from exergon.thermo.exergy import Exergy, exergy_difference
from exergon.thermo.limits import PropertyError
from exergon.thermo.species import Species, find_species, molar_chemical_exergy

_LIQUID = re.compile(r"INCOMP::(\w+)(?:-([0-9.]+)\s*%|\[([0-9.]+)\])?", re.IGNORECASE)
_NOISE = 1e-4
"""J/kg. CoolProp's iterations leave about this much, which must not give a dead stream a unit cost."""


class State(NamedTuple):
    pressure: float
    temperature: float
    enthalpy: float
    entropy: float
    volume: float
    """m³/kg"""


def _coolprop() -> Any:
    from CoolProp import CoolProp

    return CoolProp


@cache
def _names() -> dict[str, str]:
    """CoolProp's name for each fluid, by every lower-case alias."""
    library = _coolprop()
    names = {"steam": "Water"}
    for name in library.get_global_param_string("FluidsList").split(","):
        names |= {alias.lower(): name for alias in (*library.get_aliases(name), name)}
    return names


@cache
def real_fluid(name: str) -> RealFluid:
    """The one instance kept for a CoolProp name, such as ``water``, ``R134a`` or ``INCOMP::MEG-30%``."""
    library = _coolprop()
    if liquid := _LIQUID.fullmatch(name):
        try:
            state = library.AbstractState("INCOMP", liquid[1])
            if liquid[2] or liquid[3]:
                share = [float(liquid[2]) / 100 if liquid[2] else float(liquid[3])]
                (state.set_volu_fractions if state.using_volu_fractions() else state.set_mass_fractions)(share)
        except ValueError:
            raise InputError(f"CoolProp has no liquid '{name}'; see its list of incompressible fluids") from None
        return RealFluid(name, state, boils=False)
    if name.lower() not in _names():
        raise InputError(unknown("fluid", name, ["air", *_names()]))
    proper = _names()[name.lower()]
    return (
        RealFluid(proper, library.AbstractState("HEOS", proper), boils=True) if proper == name else real_fluid(proper)
    )


class RealFluid:
    """One fluid. Every method is a pure function of its arguments."""

    def __init__(self, name: str, state: Any, boils: bool) -> None:
        self.name = name
        self._state = state
        self._library = _coolprop()
        self._lock = threading.Lock()
        self._industrial = self._library.AbstractState("IF97", name) if name == "Water" else None
        self.critical_pressure: float = state.p_critical() if boils else 0.0
        self.lowest_boiling_pressure: float = state.trivial_keyed_output(self._library.iP_triple) if boils else 0.0
        self.temperature_range: tuple[float, float] = (state.Tmin(), state.Tmax())
        remember = lru_cache(maxsize=512)
        self.at_enthalpy: Callable[[float, float], State] = remember(self._at_enthalpy)
        self.at_entropy: Callable[[float, float], State] = remember(self._at_entropy)
        self.at_temperature: Callable[[float, float], State] = remember(self._at_temperature)
        self.saturated: Callable[[float, float], State] = remember(self._saturated)

    def _flash(
        self, pair: int, first: float, second: float, describe: Callable[[], str], liquid: bool = False
    ) -> State:
        state = self._state
        with self._lock:
            try:
                if liquid:
                    state.specify_phase(self._library.iphase_liquid)
                state.update(pair, first, second)
                return State(state.p(), state.T(), state.hmass(), state.smass(), 1 / state.rhomass())
            except (ValueError, RuntimeError):
                raise PropertyError(f"{self.name} has no state at {describe()} within its property data") from None
            finally:
                # A flash that fails can leave the phase that it was trying imposed on the next one.
                if self.critical_pressure:
                    state.unspecify_phase()

    def _refined(self, pair: int, inputs: tuple[float, float], pressure: float, key: int, given: float) -> State | None:
        """Water's state by Newton's method from IAPWS-IF97, which is five times as quick as the general search.

        It is the same state, of IAPWS-95. None near or inside the two-phase region, and wherever it does not settle.
        """
        if self._industrial is None or not self.boils_at(pressure * 1.2) or not self.boils_at(pressure):
            return None
        library, state, boiling = self._library, self._state, self.saturated(pressure, 0.0).temperature
        slope, by_temperature, by_density = state.first_partial_deriv, library.iT, library.iDmass
        with self._lock:
            try:
                self._industrial.update(pair, *inputs)
                temperature, density = self._industrial.T(), self._industrial.rhomass()
                if abs(temperature - boiling) < 0.2 or temperature < self.temperature_range[0] + 0.2:
                    return None
                state.specify_phase(library.iphase_liquid if temperature < boiling else library.iphase_gas)
                for _ in range(5):
                    state.update(library.DmassT_INPUTS, density, temperature)
                    excess, surplus = state.p() - pressure, state.keyed_output(key) - given
                    a, b = slope(library.iP, by_temperature, by_density), slope(library.iP, by_density, by_temperature)
                    c, d = slope(key, by_temperature, by_density), slope(key, by_density, by_temperature)
                    warmer, denser = (
                        (b * surplus - d * excess) / (a * d - b * c),
                        (c * excess - a * surplus) / (a * d - b * c),
                    )
                    if abs(warmer) < 1e-12 * temperature and abs(denser) < 1e-12 * density:
                        return State(pressure, temperature, state.hmass(), state.smass(), 1 / density)
                    temperature, density = temperature + warmer, density + denser
            except (ValueError, RuntimeError, IndexError, ZeroDivisionError):
                pass
            finally:
                state.unspecify_phase()
        return None

    def _at_enthalpy(self, pressure: float, enthalpy: float) -> State:
        def describe() -> str:
            return f"{PRESSURE.show(pressure)} and {SPECIFIC_ENERGY.show(enthalpy)}"

        pair, inputs = self._library.HmassP_INPUTS, (enthalpy, pressure)
        found = self._refined(pair, inputs, pressure, self._library.iHmass, enthalpy)
        return found or self._flash(pair, *inputs, describe)

    def _at_entropy(self, pressure: float, entropy: float) -> State:
        def describe() -> str:
            return f"{PRESSURE.show(pressure)} and {SPECIFIC_ENTROPY.show(entropy)}"

        pair, inputs = self._library.PSmass_INPUTS, (pressure, entropy)
        found = self._refined(pair, inputs, pressure, self._library.iSmass, entropy)
        return found or self._flash(pair, *inputs, describe)

    def _at_temperature(self, pressure: float, temperature: float, liquid: bool = False) -> State:
        def describe() -> str:
            return f"{PRESSURE.show(pressure)} and {TEMPERATURE.show(temperature)}"

        return self._flash(self._library.PT_INPUTS, pressure, temperature, describe, liquid)

    def viscosity(self, pressure: float, temperature: float) -> float:
        """Pa·s"""
        with self._lock:
            self._state.update(self._library.PT_INPUTS, pressure, temperature)
            return float(self._state.viscosity())

    def boils_at(self, pressure: float) -> bool:
        return self.lowest_boiling_pressure <= pressure < self.critical_pressure

    def _saturated(self, pressure: float, quality: float) -> State:
        if not self.boils_at(pressure):
            low, high = PRESSURE.show(self.lowest_boiling_pressure), PRESSURE.show(self.critical_pressure)
            span = f"only between {low} and {high}" if self.critical_pressure else "at no pressure in its data"
            raise PropertyError(f"{self.name} does not boil at {PRESSURE.show(pressure)}: it boils {span}")
        return self._flash(self._library.PQ_INPUTS, pressure, quality, lambda: PRESSURE.show(pressure))

    def saturation_pressure(self, temperature: float, quality: float) -> float:
        if temperature < self.temperature_range[0]:
            raise PropertyError(f"{self.name} is frozen at {TEMPERATURE.show(temperature)}")

        def describe() -> str:
            return f"saturation and {TEMPERATURE.show(temperature)}"

        return self._flash(self._library.QT_INPUTS, quality, temperature, describe).pressure

    def quality(self, pressure: float, enthalpy: float) -> float:
        """The vapour's share of the mass, continued below 0 for liquid and above 1 for superheated vapour."""
        liquid, vapour = self.saturated(pressure, 0.0).enthalpy, self.saturated(pressure, 1.0).enthalpy
        return (enthalpy - liquid) / (vapour - liquid)

    def _at_ambient(self, pressure: float, temperature: float) -> State:
        """The state at the ambient temperature; supercooled, if that is below freezing."""
        try:
            return self.at_temperature(pressure, temperature)
        except PropertyError:
            if not self.critical_pressure:
                raise
            # Also reached on the saturation line, where liquid and vapour have the same exergy.
            return self._at_temperature(pressure, temperature, liquid=True)

    def exergy(self, pressure: float, enthalpy: float, dead_state: DeadState) -> Exergy:
        """Physical exergy, split at the state with the ambient temperature and the stream's pressure."""
        ambient = dead_state.temperature
        entropy = self.at_enthalpy(pressure, enthalpy).entropy
        cooled, dead = self._at_ambient(pressure, ambient), self._at_ambient(dead_state.pressure, ambient)
        thermal = exergy_difference(enthalpy - cooled.enthalpy, entropy - cooled.entropy, ambient)
        mechanical = exergy_difference(cooled.enthalpy - dead.enthalpy, cooled.entropy - dead.entropy, ambient)
        return Exergy(thermal if abs(thermal) > _NOISE else 0.0, mechanical if abs(mechanical) > _NOISE else 0.0)

    @cached_property
    def species(self) -> Species | None:
        """The ideal-gas species that this fluid becomes when it joins a gas, if there is one."""
        return find_species(self.name)

    def _as_ideal_gas(self, temperature: float) -> State:
        return self._flash(self._library.DmolarT_INPUTS, 1e-6, temperature, lambda: TEMPERATURE.show(temperature))

    @cached_property
    def formation_offset(self) -> float:
        """What to add to an enthalpy, in J/kg, to put it on the scale of the gas mixtures."""
        assert self.species
        on_gas_scale = self.species.enthalpy(STANDARD_TEMPERATURE) / self.species.molar_mass
        return on_gas_scale - self._as_ideal_gas(STANDARD_TEMPERATURE).enthalpy

    def chemical_exergy(self, dead_state: DeadState) -> float:
        """J/kg of the fluid as it is at the dead state: liquid, for water."""
        assert self.species
        ambient = dead_state.temperature
        dead, ideal = self._at_ambient(dead_state.pressure, ambient), self._as_ideal_gas(ambient)
        expansion = GAS_CONSTANT * ambient * math.log(ideal.pressure / dead_state.pressure)
        of_ideal = (molar_chemical_exergy(self.species.name, dead_state) + expansion) / self.species.molar_mass
        return of_ideal + exergy_difference(dead.enthalpy - ideal.enthalpy, dead.entropy - ideal.entropy, ambient)
