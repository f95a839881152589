"""Water, steam and refrigerants of one substance, and the few blends that CoolProp treats as one."""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property

from exergon.measures import PRESSURE, TEMPERATURE
from exergon.rows import Number, are_many
from exergon.thermo.fluid import BUBBLE, DEW, HOTTEST_REACHED, Property, RealFluid, State, state_of
from exergon.thermo.isobars import Isobars
from exergon.thermo.library import coolprop, new_state
from exergon.thermo.limits import PropertyError
from exergon.thermo.species import DRY_AIR, by_mass
from exergon.thermo.states import each_row

_COLDEST_WATER = 238.15
"""K. IAPWS-95 follows supercooled water this far; ten kelvin lower its heat capacity is negative."""
_INDUSTRIAL_ERROR = 0.2
"""K. So close to boiling or freezing, IAPWS-IF97 may give a start in the wrong phase."""
_ON_THE_LINE = 1e-4
"""K. So close to saturation, a pressure and a temperature do not tell liquid from vapour."""
_NEAR_CRITICAL = 0.98
"""Above this share of the critical pressure, CoolProp can give a blend the wrong phase, or a wrong boiling point."""


class PureFluid(RealFluid):
    """Its states are found by Newton's method in density and temperature, to round-off.

    CoolProp's own search is slower, leaves noise that stalls a solver, and near the critical point fails or misses.
    """

    def __init__(self, name: str) -> None:
        library = coolprop()
        backend = new_state("HEOS", name)
        super().__init__(name, backend)
        self._isobars = Isobars(new_state("HEOS", name))
        self._industrial = new_state("IF97", name) if name == "Water" else None
        self.is_blend = backend.fluid_param_string("pure") == "false"
        self._melts = backend.has_melting_line()
        self.critical_pressure = backend.p_critical()
        self.lowest_boiling_pressure = backend.trivial_keyed_output(library.iP_triple)
        self.highest_pressure = backend.pmax()

    def _flash(self, pair: int, first: float, second: float, liquid: bool = False) -> State | None:
        """CoolProp's own search, from one of its pairs of inputs. None if it fails."""
        backend = self._backend
        with self._lock:
            try:
                if liquid:
                    backend.specify_phase(self._library.iphase_liquid)
                backend.update(pair, first, second)
                return state_of(backend)
            except (ValueError, RuntimeError):
                return None
            finally:
                # A flash that fails can leave the phase that it was trying imposed on the next one.
                backend.unspecify_phase()

    def _at(self, pressure: float, given: Property, value: float) -> State:
        if not (0 < pressure < math.inf and math.isfinite(value)):
            raise self._no_state(pressure, given, value)
        near_critical = abs(pressure / self.critical_pressure - 1) <= 1 - _NEAR_CRITICAL
        # A quick way is tried first. Marching is the sure one.
        found = None
        if given != "temperature":
            found = self._from_industrial(pressure, given, value)
        elif not near_critical:
            found = self._flash(self._library.PT_INPUTS, pressure, value)
        found = found or self._marched(pressure, given, value)
        if found is None:
            raise self._no_state(pressure, given, value)
        return found

    def _from_industrial(self, pressure: float, given: Property, value: float) -> State | None:
        """Water's state, of IAPWS-95, with IAPWS-IF97 for a start so close that one or two steps are enough.

        None near or inside the two-phase region, and wherever it does not settle.
        """
        if self._industrial is None or pressure < self.lowest_boiling_pressure:
            return None
        boiling = self.saturated(pressure, BUBBLE).temperature if self.boils_at(pressure) else math.inf
        with self._lock:
            try:
                if given == "enthalpy":
                    self._industrial.update(self._library.HmassP_INPUTS, value, pressure)
                else:
                    self._industrial.update(self._library.PSmass_INPUTS, pressure, value)
                temperature, density = self._industrial.T(), self._industrial.rhomass()
            except (ValueError, RuntimeError, IndexError):
                return None
            freezing = self.temperature_range[0]
            if abs(temperature - boiling) < _INDUSTRIAL_ERROR or temperature < freezing + _INDUSTRIAL_ERROR:
                return None
            return self._isobars.settle(pressure, given, value, temperature, density)

    def _freezing_point(self, pressure: float) -> float:
        if self._melts and pressure > self.lowest_boiling_pressure:
            with self._lock, suppress(ValueError, RuntimeError):
                return float(self._backend.melting_line(self._library.iT, self._library.iP, pressure))
        return self.temperature_range[0]

    def _marched(self, pressure: float, given: Property, value: float) -> State | None:
        """Along the isobar from the nearer saturated state, or from a hot gas where it has none."""
        freezing = self._freezing_point(pressure)
        if given == "temperature" and value < freezing and pressure > self.lowest_boiling_pressure:
            raise PropertyError(
                f"{self.name} is frozen at {TEMPERATURE.show(value)}: it melts at {TEMPERATURE.show(freezing)}"
            )
        with self._lock:
            if self.boils_at(pressure):
                liquid, vapour = self.saturated(pressure, BUBBLE), self.saturated(pressure, DEW)
                of_liquid, of_vapour = getattr(liquid, given), getattr(vapour, given)
                if given == "temperature":
                    self._check_off_the_line(pressure, value, liquid, vapour)
                if of_liquid <= value <= of_vapour:
                    return liquid.towards(vapour, (value - of_liquid) / (of_vapour - of_liquid))
                start: State | None = liquid if value < of_liquid else vapour
            else:
                start = self._isobars.hot_gas(pressure)
            if start is None:
                return None
            return self._isobars.march(start, given, value, freezing, HOTTEST_REACHED * self.temperature_range[1])

    def _check_off_the_line(self, pressure: float, temperature: float, liquid: State, vapour: State) -> None:
        has_no_glide = vapour.temperature - liquid.temperature < _ON_THE_LINE
        if has_no_glide and abs(temperature - liquid.temperature) < _ON_THE_LINE:
            raise PropertyError(
                f"{self.name} boils at {PRESSURE.show(pressure)} and {TEMPERATURE.show(temperature)}, "
                "so these do not fix its state; give a quality in place of one"
            )

    def _saturated(self, pressure: float, quality: float) -> State:
        if self._has_unsure_lines(pressure):
            return self._closing(pressure, BUBBLE).towards(self._closing(pressure, DEW), quality)
        found = self._flash(self._library.PQ_INPUTS, pressure, quality)
        if found is None:
            raise PropertyError(f"{self.name} has no saturated state at {PRESSURE.show(pressure)} in its data")
        return found

    def _has_unsure_lines(self, pressure: float) -> bool:
        return self.is_blend and pressure > _NEAR_CRITICAL * self.critical_pressure

    def _closing(self, pressure: float, quality: float) -> State:
        """A blend's saturated liquid or vapour where its fitted lines and its equation of state part ways.

        The density closes on the critical one with the root of the distance, as for any analytic equation of state.
        """
        last = self.saturated(_NEAR_CRITICAL * self.critical_pressure, quality)
        distance = (self.critical_pressure - pressure) / (self.critical_pressure - last.pressure)
        with self._lock:
            critical_density = self._backend.rhomass_critical()
            density = critical_density + (1 / last.volume - critical_density) * math.sqrt(distance)
            return self._isobars.at_density(pressure, density, last.temperature)

    def _saturation_pressure(self, temperature: float, quality: float) -> float:
        if temperature < self.temperature_range[0]:
            raise PropertyError(f"{self.name} is frozen at {TEMPERATURE.show(temperature)}")
        found = self._flash(self._library.QT_INPUTS, quality, temperature)
        if found is None or self._has_unsure_lines(found.pressure):
            return super()._saturation_pressure(temperature, quality)
        return found.pressure

    @property
    def _coldest(self) -> float:
        return _COLDEST_WATER if self._industrial else super()._coldest

    def _unfrozen(self, pressure: Number, temperature: Number) -> State:
        if are_many(pressure, temperature):
            return each_row(self._unfrozen, pressure, temperature)
        try:
            return self.at_temperature(pressure, temperature)
        except PropertyError:
            # Supercooled; or on the saturation line, where liquid and vapour have the same exergy.
            if found := self._flash(self._library.PT_INPUTS, pressure, temperature, liquid=True):
                return found
            raise

    @cached_property
    def composition(self) -> Mapping[str, float] | None:
        return by_mass(DRY_AIR) if self.name == "Air" else super().composition
